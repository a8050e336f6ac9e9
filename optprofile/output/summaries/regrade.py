"""A regrading in words and tables, for the terminal, the report and the workbook."""

from collections.abc import Iterator

from optprofile.base import words
from optprofile.base.language import _, number
from optprofile.checks.bundles import on_route
from optprofile.checks.governing import gravest_first, park_uses
from optprofile.checks.result import Design
from optprofile.existing.regrading_cautions import blunder_note
from optprofile.output.document import Block, Bullets, Column, Table, Text, Tone, Value
from optprofile.output.summaries.design import miss_list, miss_words, retarders_a_track
from optprofile.output.summaries.design_tables import bundle_table
from optprofile.output.summaries.economics import money_unit
from optprofile.output.summaries.heading import case_heading
from optprofile.output.summaries.lifts import has_several_tracks, least_lift_note
from optprofile.output.summaries.solver_note import solver_note
from optprofile.studies.regrading_result import Regrading, RegradingOption

_LISTED = 8


def regrade_summary(result: Regrading) -> list[Block]:
    return [
        *case_heading(result.case),
        *verdict(result),
        *bundle_table(result),
        *option_blocks(result),
    ]


def outcome(result: Regrading) -> Text:
    """The one sentence that every output carries."""
    figures = {
        "volume": number(result.earthwork_m3, 0),
        "power": number(max(plan.park_power_m for plan in result.plans), 3),
        "retarders": retarders_a_track(result.park_retarders),
        "allowed": retarders_a_track(result.park_retarders_allowed),
    }
    if not result.needs_work and result.ok:
        sentence = _(
            "No regrading is needed. As it lies, the hump needs {power} m of park power, "
            "{retarders}."
        )
    elif result.ok:
        sentence = _(
            "Regrade {volume} m³. The hump then meets every constraint, and needs {power} m of "
            "park power, {retarders}."
        )
    elif result.status == "failed":
        sentence = _(
            "The solver stopped before it could confirm the least earthwork. This profile takes "
            "{volume} m³ and meets every constraint, but a better one may exist."
        )
    elif result.feasible and result.rounding:
        figures["step"] = number(result.rounding.step_permille, 3, trim=True)
        sentence = _(
            "No profile was found with grades in steps of {step}‰. The one below is not rounded. "
            "It takes {volume} m³, and meets every constraint."
        )
    elif smallest := result.smallest_limits:
        sides = (("--max-lift-m", smallest.max_lift_m), ("--max-lower-m", smallest.max_lower_m))
        figures["limits"] = " ".join(
            f"{flag} {number(m, 6, trim=True)}" for flag, m in sides if m is not None
        )
        sentence = _(
            "No profile was found within the limits of the work. The smallest limits that work "
            "are {limits}. The profile below is for those, and takes {volume} m³."
        )
    else:
        sentence = _(
            "No regrading was found that works with {allowed}, however deep. The profile below "
            "misses the constraints least, and is not a design."
        )
    return Text(sentence.format(**figures), "good" if result.ok else "bad")


def verdict(result: Regrading) -> Iterator[Block]:
    yield outcome(result)
    if not result.feasible and not result.smallest_limits and result.case.fixed_stretches:
        yield Text(_("The fixed stretches may be the cause. Try with fewer of them."))
    yield from (Text(caution, "warning") for caution in result.cautions)
    if result.blunders_m and not has_several_tracks(result):
        yield Text(blunder_note(result.blunders_m), "warning")
    if has_several_tracks(result):
        note = _("All levelled tracks are regraded together. The track {name} is shown.")
        yield Text(note.format(name=result.track))
    if (rounding := result.rounding) and rounding.found:
        note = _("The grades are in steps of {step}‰. Unrounded, the work is {volume} m³.")
        step = number(rounding.step_permille, 3, trim=True)
        yield Text(note.format(step=step, volume=number(result.unrounded_earthwork_m3 or 0.0, 0)))
    yield solver_note(result.solver)
    if result.baseline and (misses := gravest_first(result.baseline.misses)):
        items = [miss_words(result.baseline, miss) for miss in misses[:_LISTED]]
        title = _("What the hump misses today ({count})").format(count=len(misses))
        if not result.needs_work and all(miss.unit == "‰" for miss in misses):
            title = _("These misses are too small to need work")
        yield Bullets(title, items)
    yield from miss_list(result, _LISTED)
    yield _work_table(result)
    yield grade_table(result)


def _titles(result: Regrading) -> tuple[str, str]:
    is_design = result.feasible or result.smallest_limits
    return _("today"), _("regraded") if is_design else _("least violating")


def _installed(design: Design) -> int:
    return max(use.installed for use in park_uses(design).values())


def _work_table(result: Regrading) -> Table:
    assert result.baseline
    designs = (result.baseline, result)
    rows: list[list[Value]] = [
        [_("Park power needed, m"), *(max(p.park_power_m for p in d.plans) for d in designs)],
        [_("Park retarders a track, needed"), *(design.park_retarders for design in designs)],
        [_("Park retarders a track, installed"), *(_installed(design) for design in designs)],
        [_("Height, m"), *(design.height_m for design in designs)],
        [_("Level of the crest's break, m"), *(design.case.crest_level_m for design in designs)],
        [_("Fill, m³"), None, round(result.fill_m3)],
        [_("Lowering, m³"), None, round(result.lowering_m3)],
        [_("Greatest lift, m"), None, result.greatest_lift_m],
        [_("Greatest lowering, m"), None, result.greatest_lowering_m],
    ]
    note = _("Volumes are for a formation {width} m wide, with side slopes of 1:{slope}.").format(
        width=number(result.formation_width_m, 2, trim=True),
        slope=number(result.side_slope, 2, trim=True),
    )
    if not (prices := result.case.economics) or "formation_width_m" not in prices.model_fields_set:
        note += " " + _("The width is assumed. Set economics.formation_width_m.")
    if result.needs_work:
        note += " " + least_lift_note(result)
    return Table(_("Result"), [Column(""), *(Column(t, 3) for t in _titles(result))], rows, note)


def grade_table(result: Regrading) -> Table:
    assert result.baseline
    approaches = [d.case.approach_grade_permille for d in (result.baseline, result)]
    rows: list[list[Value]] = [
        [None, _("approach"), None, 0.0, *(None if a is None else 0.0 - a for a in approaches)]
    ]
    pairs = zip(
        *(on_route(d, result.route).profile for d in (result.baseline, result)), strict=True
    )
    for k, (old, new) in enumerate(pairs, start=1):
        name = new.name or words.kind_name(new.kind)
        rows.append([k, name, new.length_m, new.end_m, old.grade_permille, new.grade_permille])
    columns = [Column(_("No."), 0), Column(_("Element")), Column(_("Length, m"), 2, trim=True)]
    columns.append(Column(_("Ends at, m"), 2, trim=True))
    columns += [Column(_("Grade {which}, ‰").format(which=title), 2) for title in _titles(result)]
    title = _("Profile of the track {name}") if result.profile_is_mean else _("Profile")
    return Table(title.format(name=result.track or result.route), columns, rows)


def option_blocks(result: Regrading) -> Iterator[Block]:
    if len(result.curve) > 1:
        yield _curve_table(result.curve)
    if result.steps:
        yield _step_table(result.steps)
    if result.curve_solver and len(result.curve) > 1:
        yield Text(_("On so many tracks, coordinate descent finds these other options."), "note")
    if (costs := result.costs) and result.needs_work:
        sentence = _(
            "This earthwork costs {cost}, and the running costs fall by {saving} a year ({unit}). "
            "Payback in years: {years}; with the spared retarders counted at their price: {resale}."
        )
        if costs.running_saving_per_year <= 0:
            sentence = _(
                "This earthwork costs {cost} ({unit}). It does not lower the running costs, so it "
                "has no payback."
            )
        yield Text(
            sentence.format(
                cost=number(costs.earthwork_cost, 0),
                saving=number(costs.running_saving_per_year, 0),
                unit=money_unit(costs.currency, costs.illustrative),
                years=Column("", 1).shown(_years(costs.payback_without_resale_years)),
                resale=Column("", 1).shown(_years(costs.payback_years)),
            )
        )
    elif result.case.economics and result.feasible and result.needs_work:
        yield Text(_("No payback is given: the case lacks prices. `economics` names them."), "note")
    is_priced = result.costs or any(step.costs for step in result.steps)
    if is_priced:
        note = _(
            "With fewer retarders, more cuts may couple too fast. The savings here leave out that "
            "damage. `economics OLD NEW` simulates it, and gives its price."
        )
        yield Text(note, "warning")
    if is_priced and not _works_today(result):
        note = _(
            "Today the hump misses constraints. The payback leaves out what mending them saves."
        )
        yield Text(note, "note")


def _works_today(result: Regrading) -> bool:
    misses = result.baseline.misses if result.baseline else ()
    return not result.needs_work or all(miss.kind == "park_power" for miss in misses)


def _years(years: float | None) -> Value:
    return _("never") if years is None else years


def _depth_columns() -> list[Column]:
    return [Column(_("Greatest lift, m"), 3), Column(_("Greatest lowering, m"), 3)]


def _curve_table(curve: tuple[RegradingOption, ...]) -> Table:
    rows: list[list[Value]] = []
    for before, each in zip((None, *curve), curve, strict=False):
        more_m3 = each.earthwork_m3 - before.earthwork_m3 if before and before.feasible else 0.0
        saved_mm = 1000 * (before.park_power_m - each.park_power_m) if before else 0.0
        bought = saved_mm / more_m3 if more_m3 >= 0.5 else None
        figures = (each.park_power_m, each.park_retarders, bought)
        rows.append([each.earthwork_m3, *figures, each.greatest_lift_m, each.greatest_lowering_m])
    columns = [Column(_("Earthwork, m³"), 0), Column(_("Park power needed, m"), 3)]
    columns += [Column(_("Park retarders a track"), 0), Column(_("Power saved, mm per m³"), 2)]
    note = _("From doing nothing to the least park power, with no limit on lift or lowering.")
    if not curve[0].feasible:
        note += " " + _("The first row misses constraints, so its power is no fair measure.")
    tones: list[Tone] = ["plain" if each.feasible else "bad" for each in curve]
    return Table(_("What each cubic metre buys"), columns + _depth_columns(), rows, note, tones)


def _step_table(steps: tuple[RegradingOption, ...]) -> Table:
    columns = [Column(_("Park retarders a track"), 0), Column(_("Earthwork, m³"), 0)]
    columns += _depth_columns()
    rows: list[list[Value]] = [
        [s.park_retarders, s.earthwork_m3, s.greatest_lift_m, s.greatest_lowering_m] for s in steps
    ]
    note = None
    if priced := next((step.costs for step in steps if step.costs), None):
        columns += [Column(_("Earthwork cost"), 0), Column(_("Running saving a year"), 0)]
        columns.append(Column(_("Payback, years"), 1))
        for row, step in zip(rows, steps, strict=True):
            costs = step.costs
            row += [costs.earthwork_cost, costs.running_saving_per_year] if costs else [None, None]
            row.append(_years(costs.payback_without_resale_years) if costs else None)
        note = _("Money is in {unit}. Retarders that are no longer needed bring no money back.")
        note = note.format(unit=money_unit(priced.currency, priced.illustrative))
    return Table(_("Least earthwork for each number of park retarders"), columns, rows, note)
