"""The report's tables of braking, retarders, intervals and other constraints."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from optprofile.base import words
from optprofile.base.language import _
from optprofile.design.result import Design
from optprofile.output.document import Column, Table, Text, Tone, Value
from optprofile.output.summaries.design import park_columns, park_figures
from optprofile_models.hump.layout import retarders_for
from optprofile_models.hump.plan import Retarder
from optprofile_models.programme.constraints import TOLERANCE, Label
from optprofile_models.programme.programme import Programme
from optprofile_solvers.replay import BrakingPlan, Constraint


def _when_columns() -> list[Column]:
    return [Column(_("Route")), Column(_("Conditions"))]


def _when(item: BrakingPlan | Label) -> list[Value]:
    return [item.route, words.conditions(item.weather, item.out_of_service)]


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
        "speeds. Adverse weather has the least braking that meets the constraints."
    )
    return Table(_("Braking by each retarder"), columns, rows, note, grouped=2)


def park_table(design: Design) -> Table:
    columns = [*_when_columns(), *park_columns()]
    rows = [[*_when(plan), *park_figures(plan)] for plan in design.plans]
    note = _("A dash means that the car stops before it gets there.")
    return Table(_("Arrival at the park position"), columns, rows, note)


def retarders_needed(design: Design) -> Iterator[Table | Text]:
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
    for route in design.case.routes:
        plans = [plan for plan in design.plans if plan.route == route.name]
        for position, group in groupby(design.case.retarders_on(route), lambda r: r.position):
            retarders = list(group)
            installed_m = sum(retarder.type.power_m for retarder in retarders)
            needed_m, needed, used = _need(retarders, plans)
            types = " + ".join(dict.fromkeys(words.retarder_name(r.type.name) for r in retarders))
            where = [route.name, words.position_name(position), types]
            rows.append([*where, installed_m, needed_m, len(retarders), needed, used])
            tones.append("bad" if needed_m > installed_m + TOLERANCE["m"] else "plain")
    note = _(
        "Needed is the greatest braking over all conditions, in whole retarders of the position's "
        "first type, plus one where a retarder is out of service. Entry speeds and intervals can "
        "make the plan use more, so check the case again before you remove a retarder."
    )
    yield Table(_("Retarders needed at each position"), columns, rows, note, tones)
    if tracks := design.case.tracks:
        total = _("Park retarders needed on all tracks: {tracks} × {each} = {total}.")
        each = design.park_retarders
        yield Text(total.format(tracks=tracks, each=each, total=tracks * each))


def _need(
    retarders: Sequence[Retarder], plans: Sequence[BrakingPlan]
) -> tuple[float, int, int | None]:
    """One position's greatest braking, the retarders that hold it, and how many the plans use."""
    position, each_m = retarders[0].position, retarders[0].type.power_m
    if position == "park":
        power_m = max(plan.park_power_m for plan in plans if plan.sets_park_power)
        return power_m, retarders_for(power_m, each_m), None
    greatest_m, needed, used = 0.0, 0, set[int]()
    for plan in plans:
        uses = [use for use in plan.retarders if use.position == position]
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
    """The programme lists every element, also those that a stopped car never reaches."""
    judged = {c.label: c for c in design.constraints}
    columns = [*_when_columns(), Column(_("Separating element")), Column(_("Needed, s"), 2)]
    for leader in ("good", "bad"):
        order = words.capitalised(words.order_name(leader))
        columns.append(Column(_("{order}: interval, s").format(order=order), 2))
        columns.append(Column(_("{order}: margin, s").format(order=order), 2))
    rows: list[list[Value]] = []
    tones: list[Tone] = []
    intervals = Programme(design.case).intervals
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


def constraint_table(
    title: str, constraints: Sequence[Constraint], *, name_route: bool, toned: bool = True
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
    return Table(title, columns, rows, None, [tone for _name, tone in states] if toned else ())
