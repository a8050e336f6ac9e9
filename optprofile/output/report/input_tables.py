"""The report's tables of inputs, and of the assumed values among them."""

from collections.abc import Iterator

from optprofile.base import words
from optprofile.base.language import _, number
from optprofile.checks.governing import governing_routes
from optprofile.checks.result import Result
from optprofile.output.document import Block, Column, Table, Text, Value
from optprofile.output.report.further_values import further_values
from optprofile.output.report.input_values import bound_values, input_values
from optprofile.output.report.sources import is_assumed, source_name
from optprofile_models.hump.cars import DRAG_ANGLES_DEG
from optprofile_models.hump.case import Case
from optprofile_models.hump.laws import LAWS
from optprofile_models.hump.plan import Route
from optprofile_models.hump.rule_set import RuleSet
from optprofile_models.hump.rules import grade_bounds
from optprofile_models.hump.stretches import has_bundle_profiles


def _value_columns(last: str) -> list[Column]:
    return [Column(_("Group")), Column(_("Quantity")), Column(_("Value"), 4, True), Column(last)]


def input_blocks(result: Result) -> list[Block]:
    case = result.given_case
    values = (*input_values(result), *further_values(result))
    rows = [[v.group, v.quantity, v.value, source_name(v.source)] for v in values]
    return [
        Table(_("Values and their sources"), _value_columns(_("Source")), rows, grouped=1),
        _given_profile_table(case),
        weather_table(case),
        _plan_table(case, governing_routes(result)),
        _body_table(case),
    ]


def _given_profile_table(case: Case) -> Table:
    columns = [
        Column(_("No."), 0),
        Column(_("Element")),
        Column(_("Length, m"), 2),
        Column(_("Grade, ‰"), 2),
        Column(_("Least grade, ‰"), 2),
        Column(_("Source")),
        Column(_("Greatest grade, ‰"), 2),
        Column(_("Source")),
    ]
    rows: list[list[Value]] = [
        [
            index,
            words.kind_name(element.kind),
            element.length_m,
            element.grade_permille,
            bounds.low_permille,
            source_name(bounds.low.source),
            bounds.high_permille,
            source_name(bounds.high.source),
        ]
        for index, (element, bounds) in enumerate(
            zip(case.profile, grade_bounds(case), strict=True), start=1
        )
    ]
    if has_bundle_profiles(case):
        columns.append(Column(_("Each bundle adds, ‰")))
        for row, element in zip(rows, case.profile, strict=True):
            offsets = element.bundle_offsets_permille or ()
            row.append("; ".join(number(each, 2, trim=True) for each in offsets) or None)
    return Table(_("The profile as given, and its grade bounds"), columns, rows)


def weather_table(case: Case) -> Table:
    columns = [
        Column(_("Conditions")),
        Column(_("Temperature, °C"), 2, trim=True),
        Column(_("Wind, m/s"), 2, trim=True),
        Column(_("Wind from, °"), 2, trim=True),
        Column(_("Snow and frost, N/kN"), 3, trim=True),
    ]
    rows: list[list[Value]] = [
        [words.weather_name(name), w.temperature_c, w.wind_mps, w.wind_from_deg, w.snow_npkn]
        for name, w in case.all_weathers().items()
    ]
    note = _("A wind from 0° is a head wind at the crest. Angles are positive to the left.")
    return Table(_("Weather"), columns, rows, note)


def _plan_table(case: Case, shown: list[str]) -> Table:
    columns = [
        Column(_("Route")),
        Column(_("Element")),
        Column(_("Starts at, m"), 2),
        Column(_("Length, m"), 2),
        Column(_("Turn, °"), 2),
    ]
    rows = [
        [words.route_name(route.name), *feature]
        for route in map(case.route, shown)
        for feature in sorted(_features(case, route), key=lambda feature: feature[1])
    ]
    note = _("The governing tracks alone.") if len(shown) < len(case.routes) else None
    return Table(_("Track plan"), columns, rows, note, grouped=1)


def _features(case: Case, route: Route) -> Iterator[tuple[str, float, float | None, float | None]]:
    for name, turns in (
        (_("switch"), route.facing_switches),
        (_("trailing switch"), tuple(each for each in route.switches if each.trailing)),
        (_("curve"), route.curves),
    ):
        for index, turn in enumerate(sorted(turns, key=lambda turn: turn.start_m), start=1):
            yield f"{name} {index}", turn.start_m, turn.length_m, turn.turn_deg
    for brake in route.brakes:
        kind = case.retarder_type(brake.retarder)
        # The name as typed shows when another type's values stand in for it.
        typed = "" if brake.retarder in (kind.name, *kind.aliases[:1]) else f" ({brake.retarder})"
        equipment = f"{brake.count} × {words.retarder_name(kind.name)}{typed}"
        name = f"{words.position_name(brake.position)}: {equipment}"
        yield name, brake.start_m, round(brake.count * kind.length_m, 6), None
    yield _("snow acts from here"), route.snow_from_m, None, None
    yield _("fouling point"), route.fouling_point_m, None, None
    yield _("design point"), route.design_point_m, None, None


def _body_table(case: Case) -> Table:
    columns = [Column(""), Column(_("Area, m²"), 1)]
    columns += [Column(f"Cx {angle:g}°", 2) for angle in DRAG_ANGLES_DEG]
    rows: list[list[Value]] = []
    for name in ("good", "bad"):
        body_name = case.runner(name).body
        body = case.body(body_name)
        source = _("the case") if body_name in case.bodies else _("teaching text")
        cx_row = body.cx_leading
        if (law := LAWS[case.resistance_law]).head_wind_only:
            cx_row, source = (1.0,) * len(cx_row), f"{source}; Cx: {source_name(law.source)}"
        rows.append([words.runner_name(name), body.area_m2, *cx_row, source])
    return Table(_("Air drag"), [*columns, Column(_("Source"))], rows)


def assumed_blocks(result: Result, *, brief: bool = False) -> Iterator[Block]:
    """`brief` leaves out the rules, which the checklist gives with their sources."""
    case = result.given_case
    yield Text(
        _("The result claims no compliance with a design norm. Check each value for your hump.")
    )
    values = [*input_values(result), *further_values(result), *bound_values(case)]
    if brief:
        by_rules = (f"limits.{key}" for key in RuleSet.model_fields)
        told = ("profile[", "rules.", *by_rules)
        values = [each for each in values if not each.key.startswith(told)]
    if rows := [[v.group, v.quantity, v.value, v.key] for v in values if is_assumed(v.source)]:
        note = _("These defaults have no published source. Each key overrides one in the case.")
        if brief:
            note += " " + _("Assumed rules are marked in the checklist.")
        columns = _value_columns(_("Key in the case"))
        yield Table(_("Assumed defaults"), columns, rows, note, grouped=1)
    if case.economics:
        yield Text(
            _("The costs rest on further assumed values, which are listed with them."), "note"
        )
    if origins := case.provenance.values:
        yield Table(
            _("How well the case's own values are known"),
            [Column(_("Quantity")), Column(_("Status")), Column(_("Note"))],
            [[origin.field, source_name(origin.status), origin.note] for origin in origins],
        )
