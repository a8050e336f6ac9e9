"""The report's tables of braking, retarders, intervals and other constraints."""

from collections.abc import Iterator, Sequence

from optprofile.base import words
from optprofile.base.language import _
from optprofile.checks.governing import pair_intervals, park_uses
from optprofile.checks.result import Design
from optprofile.output.document import Column, Table, Tone, Value
from optprofile.output.summaries.design_tables import park_columns, park_figures
from optprofile_models.hump.layout import BrakePosition, retarders_for
from optprofile_models.problem.constraints import TOLERANCE, Label
from optprofile_models.problem.problem import Problem
from optprofile_solvers.replay import BrakingPlan, Constraint

_MOST_PAIRS = 10


def _when_columns() -> list[Column]:
    return [Column(_("Route")), Column(_("Conditions"))]


def _when(item: BrakingPlan | Label) -> list[Value]:
    return [
        item.route and words.route_name(item.route),
        words.conditions(item.weather, item.out_of_service),
    ]


def retarder_braking_table(design: Design) -> Table:
    bad_is_braked = any(use.bad_runner_braking_m for plan in design.plans for use in plan.retarders)
    columns = [
        *_when_columns(),
        Column(_("Position")),
        Column(_("No."), 0),
        Column(_("Type")),
        Column(_("Starts at, m"), 2),
        Column(_("Power, m"), 3),
        Column(_("Braking, m"), 3),
        Column(_("Entry speed, m/s"), 2),
        Column(_("Exit speed, m/s"), 2),
        *([Column(_("Braking of the bad runner, m"), 3)] if bad_is_braked else []),
    ]
    rows: list[list[Value]] = [
        [
            *_when(plan),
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
    columns = [*_when_columns(), *park_columns()]
    rows = [[*_when(plan), *park_figures(plan)] for plan in design.plans]
    note = _("A dash means that the car stops before it gets there.")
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
    for route, use in park_uses(design).items():
        plans, park = [plan for plan in design.plans if plan.route == route], use.layout.park
        rule = (
            c.value for c in design.constraints if (c.kind, c.route) == ("descent_power", route)
        )
        needs = _descent_needs(use.layout.descent, plans, max(rule, default=0.0))
        for each, (needed_m, needed, used) in zip(use.layout.descent, needs, strict=True):
            figures = [each.power_m, needed_m, len(each.retarders), needed, used]
            rows.append([route, words.position_name(each.position), _types([each]), *figures])
            tones.append("plain")
        figures = [use.test.limit, use.test.value, use.installed, use.retarders]
        rows.append([route, words.position_name("park"), _types(park), *figures, None])
        tones.append("bad" if use.test.missed else "plain")
    note = _(
        "Needed is the greatest braking over all conditions, in whole retarders of the position's "
        "first type, plus one where a retarder is out of service, or more if the rule of the "
        "descent's power asks for it. Entry speeds and intervals can "
        "make the plan use more, so check the case again before you remove a retarder."
    )
    return Table(_("Retarders needed at each position"), columns, rows, note, tones)


def _types(positions: Sequence[BrakePosition]) -> str:
    return " + ".join(words.retarder_name(each.retarders[0].type.name) for each in positions)


def _descent_needs(
    descent: Sequence[BrakePosition], plans: Sequence[BrakingPlan], whole_m: float
) -> list[tuple[float, int, int]]:
    """What the plans brake, and what the rule of the descent's `whole_m` of power asks beyond."""
    needs = [_need(each, plans) for each in descent]
    for k, each in reversed(list(enumerate(descent))):
        others_m = sum(needs[j][1] * other.each_m for j, other in enumerate(descent) if j != k)
        # The first position takes all that the later ones, as they are installed, cannot.
        share_m = min(whole_m - others_m, each.power_m if k else whole_m)
        count = retarders_for(share_m - TOLERANCE["m"], each.each_m)
        needs[k] = max(needs[k][0], share_m), max(needs[k][1], count), needs[k][2]
    return needs


def _need(brake: BrakePosition, plans: Sequence[BrakingPlan]) -> tuple[float, int, int]:
    """A descent position's greatest braking, the retarders that hold it, and how many are used."""
    position, each_m = brake.position, brake.each_m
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


def _state(constraints: Sequence[Constraint | None]) -> tuple[str, Tone]:
    judged = [constraint for constraint in constraints if constraint]
    if any(constraint.missed for constraint in judged):
        return _("missed"), "bad"
    if len(judged) < len(constraints):
        return _("not reached"), "bad"
    if any(constraint.binding for constraint in judged):
        return _("binding"), "warning"
    return _("met"), "plain"


def interval_table(design: Design) -> Table:
    """The problem lists every element, also those that a stopped car never reaches."""
    judged = {c.label: c for c in design.constraints}
    columns = [*_when_columns(), Column(_("Separating element")), Column(_("Needed, s"), 2)]
    for leader in ("good", "bad"):
        order = words.capitalised(words.order_name(leader))
        columns.append(Column(_("{order}: interval, s").format(order=order), 2))
        columns.append(Column(_("{order}: margin, s").format(order=order), 2))
    rows: list[list[Value]] = []
    tones: list[Tone] = []
    problem = Problem(design.case, routes=frozenset(plan.route for plan in design.plans))
    intervals = [each for each in problem.intervals if not each.label.other_route]
    for first, second in zip(intervals[::2], intervals[1::2], strict=True):
        labels = sorted((first.label, second.label), key=lambda label: label.runner != "good")
        pair = [judged.get(one) for one in labels]
        figures = [x for c in pair for x in ((c.value, c.margin) if c else (None, None))]
        needed_s = next((c.limit for c in pair if c), first.needed_s)
        state, tone = _state(pair)
        rows.append([*_when(first.label), words.place_name(first.label), needed_s, *figures, state])
        tones.append(tone)
    note = _(
        "The interval is the time from the leader's clearing an element to the follower's "
        "arriving. The margin is that less the time needed."
    )
    return Table(_("Intervals"), [*columns, Column(_("State"))], rows, note, tones, grouped=2)


def pair_table(design: Design) -> Iterator[Table]:
    if pairs := pair_intervals(design):
        title = _("Intervals between two tracks")
        shown = pairs[:_MOST_PAIRS]
        note = _("The tightest {shown} of {count} pairs of tracks, each by its tightest interval.")
        note = note.format(shown=len(shown), count=len(pairs))
        yield constraint_table(title, shown, name_route=True, note=note)


def constraint_table(
    title: str,
    constraints: Sequence[Constraint],
    *,
    name_route: bool,
    toned: bool = True,
    note: str | None = None,
) -> Table:
    columns = [
        Column(_("Constraint")),
        Column(_("Unit")),
        Column(_("Value"), 3),
        Column(_("Limit"), 3),
        Column(_("Margin"), 3),
        Column(_("State")),
    ]
    states = [_state([constraint]) for constraint in constraints]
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
    return Table(title, columns, rows, note, [tone for _name, tone in states] if toned else ())
