"""The report's tables of braking, retarders and constraints."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from optprofile.base import words
from optprofile.base.language import _, number
from optprofile.checks.bundles import bundle_designs
from optprofile.checks.governing import failed_plans, is_sized, park_uses, track_uses
from optprofile.checks.result import Design
from optprofile.output.document import Column, Table, Tone, Value
from optprofile.output.summaries.bundles import bundle_title
from optprofile.output.summaries.design_tables import no_need_note, park_columns, park_figures
from optprofile_models.hump.layout import BrakePosition, RouteLayout, retarders_for
from optprofile_models.problem.constraints import TOLERANCE, Label
from optprofile_solvers.replay import BrakingPlan, Constraint


def when_columns() -> list[Column]:
    return [Column(_("Route")), Column(_("Conditions"))]


def when(item: BrakingPlan | Label) -> list[Value]:
    route = item.route and words.route_name(item.route)
    return [route, words.conditions(item.weather, item.out_of_service)]


def retarder_braking_table(design: Design) -> Table:
    bad_is_braked = any(use.bad_runner_braking_m for plan in design.plans for use in plan.retarders)
    axles = design.case.on_axles
    columns = [
        *when_columns(),
        Column(_("Position")),
        Column(_("No."), 0),
        Column(_("Type")),
        Column(_("Starts at, m"), 2),
        Column(_("Power, m"), 3),
        Column(_("Braking, m"), 3),
        Column(_("Entry speed of the first axle, m/s") if axles else _("Entry speed, m/s"), 2),
        Column(_("Exit speed of the last axle, m/s") if axles else _("Exit speed, m/s"), 2),
        *([Column(_("Braking of the bad runner, m"), 3)] if bad_is_braked else []),
    ]
    rows: list[list[Value]] = [
        [
            *when(plan),
            words.position_name(use.position),
            use.number,
            words.retarder_name(use.retarder),
            use.start_m,
            use.power_m,
            use.braking_m,
            use.entry_mps,
            use.exit_mps,
            *([use.bad_runner_braking_m] if bad_is_braked else []),
        ]
        for plan in design.plans
        for use in plan.retarders
    ]
    note = _(
        "The energy height that each retarder takes from the good runner, and that runner's "
        "speeds. Each plan leaves the least to the park position."
    )
    return Table(_("Braking by each retarder"), columns, rows, note, grouped=2)


def park_table(design: Design) -> Table:
    columns = [*when_columns(), *park_columns()]
    rows = [[*when(plan), *park_figures(plan)] for plan in design.plans]
    note = _("A dash means that the car stops before it gets there.")
    if design.case.on_axles:
        note += " " + _("A speed is taken as the first axle reaches the park position.")
    return Table(_("Arrival at the park position"), columns, rows, note)


def retarders_needed(design: Design) -> Table:
    columns = [
        Column(_("Route")),
        Column(_("Position")),
        Column(_("Type")),
        Column(_("Power installed, m"), 3),
        Column(_("Power needed, m"), 3),
        Column(_("Retarders installed"), 0),
        Column(_("Retarders needed"), 0),
        Column(_("Used in the braking plan"), 0),
    ]
    rows: list[list[Value]] = []
    tones: list[Tone] = []
    rules = [each for each in design.constraints if each.kind == "descent_power"]
    failed = {route for route, *_conditions in failed_plans(design)}
    for route, use in park_uses(design).items():
        plans, park = [plan for plan in design.plans if plan.route == route], use.layout.park
        shown = words.route_name(route)
        whole_m = max((each.value for each in rules if each.route == route), default=0.0)
        needs = _descent_needs(use.layout, plans, whole_m)
        for each, (needed_m, needed, used) in zip(use.layout.descent, needs, strict=True):
            figures = [each.power_m, needed_m, len(each.retarders), needed, used]
            rows.append([shown, words.position_name(each.position), _types([each]), *figures])
            tones.append("plain")
        need_m, count = (None, None) if route in failed else (use.test.value, use.retarders)
        at_park: list[Value] = [use.layout.park_power_m, need_m, use.installed, count]
        rows.append([shown, words.position_name("park"), _types(park), *at_park, None])
        tones.append("bad" if use.test.missed and route not in failed else "plain")
    note = _(
        "Needed is the greatest braking over all conditions, in whole retarders of the position's "
        "first type, plus one where a retarder is out of service, or more if the rule of the "
        "descent's power asks for it. Entry speeds and intervals can "
        "make the plan use more, so check the case again before you remove a retarder."
    )
    if (margins := design.case.margins) and margins.retarder_wear:
        worn = _("The count is of worn retarders, which keep {share}% of the installed power.")
        note += " " + worn.format(share=number(100 * (1 - margins.retarder_wear), 1, trim=True))
    if failed:
        note += " " + no_need_note()
    return Table(_("Retarders needed at each position"), columns, rows, note, tones)


def greatest_needs(design: Design) -> Table:
    """Of the positions that are equipped alike, the one that needs most."""
    every, chosen = retarders_needed(design), dict[tuple[Value, ...], int]()
    needs = [(row[6] or 0, round(float(row[4] or 0), 4)) for row in every.rows]
    for k, (_route, position, kind, _power_m, _need_m, installed, *_rest) in enumerate(every.rows):
        key = position, kind, installed
        chosen[key] = max(chosen.get(key, k), k, key=needs.__getitem__)
    rows, tones = (
        [every.rows[k] for k in chosen.values()],
        [every.tones[k] for k in chosen.values()],
    )
    return replace(every, title=_("The greatest need at each position"), rows=rows, tones=tones)


def park_counts(design: Design) -> Iterator[Table]:
    """Tracks that need as many park retarders, and have as many, share a row."""
    uses = track_uses(design)
    groups: dict[tuple[int, int], list[str]] = {}
    for name, use in uses.items():
        if design.case.plan and is_sized(design) and not use.by_skates:
            groups.setdefault((use.retarders, use.installed), []).append(name)
    columns = [Column(_("On tracks")), Column(_("Park power needed, m"), 3)]
    columns += [Column(_("Retarders needed"), 0), Column(_("Retarders installed"), 0)]
    ordered = sorted(groups.items(), reverse=True)
    rows: list[list[Value]] = [
        [_in_ranges(names, list(uses)), max(uses[name].test.value for name in names), *counts]
        for counts, names in ordered
    ]
    tones: list[Tone] = ["bad" if needed > has else "plain" for (needed, has), _names in ordered]
    if rows:
        note = _("The counts are for each track, and the power is the greatest among them.")
        yield Table(_("Park retarders, track by track"), columns, rows, note, tones)


def _in_ranges(names: Sequence[str], every: Sequence[str]) -> str:
    """Neighbours from left to right are named by the first and the last."""
    runs = [list(run) for is_in, run in groupby(every, key=set(names).__contains__) if is_in]
    return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 2 else ", ".join(run) for run in runs)


def bundle_rows(design: Design) -> Iterator[Table]:
    """A row for each bundle, from the first element on which they may differ."""
    own = [k for k, each in enumerate(design.case.profile) if each.bundle_offsets_permille]
    if not own:
        return
    crest_m = design.case.crest_level_m or 0.0
    rows: list[list[Value]] = [
        [
            bundle_title(design.case, bundle),
            " / ".join(number(e.grade_permille, 2) for e in each.profile[own[0] :]),
            " / ".join(number(crest_m - e.drop_m, 3) for e in each.profile[own[0] :]),
        ]
        for bundle, each in enumerate(bundle_designs(design), start=1)
    ]
    span = {"first": own[0] + 1, "last": len(design.profile)}
    columns = [Column(""), Column(_("Grades of elements {first} to {last}, ‰").format(**span))]
    yield Table(_("The profile of each bundle"), [*columns, Column(_("Their end levels, m"))], rows)


def _types(positions: Sequence[BrakePosition]) -> str:
    return " + ".join(words.retarder_name(each.retarders[0].type.name) for each in positions)


def _descent_needs(
    layout: RouteLayout, plans: Sequence[BrakingPlan], whole_m: float
) -> list[tuple[float, int, int]]:
    """What the plans brake, and what the rule of the descent's `whole_m` of power asks beyond."""
    descent = layout.descent
    needs = [_need(each, plans, layout.unworn) for each in descent]
    for k, each in reversed(list(enumerate(descent))):
        others_m = sum(needs[j][1] * other.each_m for j, other in enumerate(descent) if j != k)
        # The first position takes all that the later ones, as they are installed, cannot.
        share_m = min(whole_m - others_m, each.power_m if k else whole_m)
        count = retarders_for(share_m - TOLERANCE["m"], each.each_m)
        needs[k] = max(needs[k][0], share_m), max(needs[k][1], count), needs[k][2]
    return needs


def _need(
    brake: BrakePosition, plans: Sequence[BrakingPlan], unworn: float
) -> tuple[float, int, int]:
    """A descent position's greatest braking, the retarders that hold it, and how many are used."""
    position, each_m = brake.position, unworn * brake.each_m
    numbers = {retarder.number for retarder in brake.retarders}
    greatest_m, needed, used = 0.0, 0, set[int]()
    for plan in plans:
        uses = [use for use in plan.retarders if use.position == position and use.number in numbers]
        power_m = max(sum(u.braking_m for u in uses), sum(u.bad_runner_braking_m for u in uses))
        # Braking within the replay's tolerance is the solver's noise, and needs no retarder.
        count = retarders_for(power_m - TOLERANCE["m"], each_m)
        spare = bool(count and plan.out_of_service and position == "second")
        greatest_m, needed = max(greatest_m, power_m), max(needed, count + spare)
        used |= {u.number for u in uses if u.braking_m + u.bad_runner_braking_m > TOLERANCE["m"]}
    return greatest_m, needed, len(used)


def state_of(constraints: Sequence[Constraint | None]) -> tuple[str, Tone]:
    judged = [constraint for constraint in constraints if constraint]
    if any(constraint.missed for constraint in judged):
        return _("missed"), "bad"
    if len(judged) < len(constraints):
        return _("not reached"), "bad"
    if any(constraint.binding for constraint in judged):
        return _("binding"), "warning"
    return _("met"), "plain"


def constraint_table(
    title: str, constraints: Sequence[Constraint], name_route: bool, *, toned: bool = True
) -> Table:
    columns = [
        Column(_("Constraint")),
        Column(_("Unit")),
        Column(_("Value"), 3),
        Column(_("Limit"), 3),
        Column(_("Margin"), 3),
        Column(_("State")),
    ]
    states = [state_of([constraint]) for constraint in constraints]
    rows: list[list[Value]] = [
        [
            words.describe(c, name_route=name_route),
            words.unit_name(c.unit),
            c.value,
            c.limit,
            c.margin,
            state,
        ]
        for c, (state, _tone) in zip(constraints, states, strict=True)
    ]
    return Table(title, columns, rows, None, [tone for _name, tone in states] if toned else ())


def every_constraint(design: Design) -> Table:
    """To be filtered by route. An interval has its two times."""
    listed = constraint_table(_("Every constraint"), design.constraints, name_route=False)
    columns = [Column(_("Route")), *listed.columns, Column(_("t₁, s"), 2), Column(_("t₂, s"), 2)]
    rows = [
        [each.route and words.route_name(each.route), *row, each.leader_s, each.follower_s]
        for each, row in zip(design.constraints, listed.rows, strict=True)
    ]
    return replace(listed, columns=columns, rows=rows, grouped=1)
