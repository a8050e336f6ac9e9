"""The customary tables of losses, energy heights, speeds and times, with their sums as formulas."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from math import sqrt

from optprofile.base import words
from optprofile.base.language import _, number
from optprofile.checks.balances import RunBalance, bad_runner_balances, sizing_balances
from optprofile.checks.governing import deciding_routes, failed_plans, sizing_plan
from optprofile.checks.result import Design
from optprofile.output.document import Block, Column, Formula, Table, Text, Value, column_sum
from optprofile_models.hump.case import Case
from optprofile_models.rolling.resistance import energy_height_m

_END, _LENGTH, _GRADE, _DROP, _BASIC, _AIR, _TURNS, _SNOW, _BRAKING = range(1, 10)
_HEIGHT, _SPEED, _TAKEN, _TIME = range(10, 14)


def balance_blocks(
    design: Design, hardest: Sequence[tuple[str, str]], easiest: str
) -> Iterator[Block]:
    """The good runner is also followed where it needs most park power, and to the worst miss."""
    yield how_to_follow(design.case)
    deciding = deciding_routes(design)[:1]
    for route in dict.fromkeys((easiest, sizing_plan(design).route, *deciding)):
        for run in sizing_balances(design, route):
            yield element_table(design, run)
            if run.positions:
                yield position_table(design, run)
    yield from (element_table(design, run) for run in bad_runner_balances(design, hardest))


def how_to_follow(case: Case) -> Text:
    text = _(
        "Each energy height is the one before it, plus the drop, less the four losses and the "
        "braking. The speed is √(2 g′ h). The losses and times are summed along the integrator's "
        "run, with the park position open."
    )
    whose = _("The car rolls as a point, so a speed is that of its centre.")
    if case.on_axles:
        whose = _(
            "Each speed and time is taken as the car's centre passes that chainage. Its grade is "
            "the mean under its axles, on the vertical curves. The time is 0 when the centre "
            "would pass the crest if it were still pushed."
        )
    return Text(f"{text} {whose}")


def _title(subject: str, run: RunBalance) -> str:
    when = words.conditions(run.plan.weather, run.plan.out_of_service)
    route = _("route {name}").format(name=words.route_name(run.plan.route))
    return f"{subject}: {words.runner_name(run.runner)}, {when}, {route}"


def element_table(design: Design, run: RunBalance) -> Table:
    balance, ends_m = run.by_element, [element.end_m for element in design.profile]
    gravity, at_m, time_s = balance.gravity_mps2, balance.released_at_m, balance.time_s
    height_m = energy_height_m(balance.speed_mps, gravity)
    first = Formula(height_m, f"{{}}^2/(2*{gravity!r})", (0, _SPEED))
    rows: list[list[Value]] = [
        [_("start"), at_m, *[None] * 8, first, balance.speed_mps, None, time_s]
    ]
    for row, each in enumerate(balance.stretches, start=1):
        length_m, lost = each.end_m - each.start_m, each.losses_m
        height_m += each.drop_m - sum(lost) - each.braking_m
        terms = (row - 1, _HEIGHT), (row, _DROP), (row, _BASIC), (row, _BRAKING)
        speed_mps = sqrt(2 * gravity * max(height_m, 0.0))
        speed = Formula(speed_mps, f"SQRT(2*{gravity!r}*MAX({{}},0))", (row, _HEIGHT))
        rows.append(
            [
                min(bisect_left(ends_m, each.end_m - 1e-6) + 1, len(ends_m)),
                each.end_m,
                Formula(length_m, "{}-{}", (row, _END), (row - 1, _END)),
                1000 * each.drop_m / length_m,
                Formula(each.drop_m, "{}*{}/1000", (row, _LENGTH), (row, _GRADE)),
                *(lost.basic, lost.air, lost.turns, lost.snow, each.braking_m),
                Formula(height_m, "{}+{}-SUM({}:{})", *terms),
                # At a stop the root would turn the last micrometre of the sums into a speed.
                speed if each.speed_mps else 0.0,
                each.time_s - time_s,
                Formula(each.time_s, "{}+{}", (row - 1, _TIME), (row, _TAKEN)),
            ]
        )
        time_s = each.time_s
    summed = (_LENGTH, *range(_DROP, _HEIGHT), _TAKEN)
    rows.append([_("total"), *(column_sum(rows, k) if k in summed else None for k in range(1, 14))])
    columns = [
        Column(_("No."), 0),
        Column(_("To, m"), 2),
        Column(_("Run, m"), 2),
        Column(_("Grade, ‰"), 2),
        Column(_("Drop h, m"), 3),
        Column(_("Basic loss, m"), 3),
        Column(_("Air loss, m"), 3),
        Column(_("Switch and curve loss, m"), 3),
        Column(_("Snow loss, m"), 3),
        Column(_("Braked, m"), 3),
        Column(_("Energy height, m"), 3),
        Column(_("v, m/s"), 2),
        Column(_("Δt, s"), 2),
        Column(_("t, s"), 2),
    ]
    return Table(_title(_("Energy heights"), run), columns, rows, _element_note(design.case, run))


def _element_note(case: Case, run: RunBalance) -> str:
    balance = run.by_element
    start = _("g′ is {gravity} m/s². The car leaves the train at {at} m.").format(
        gravity=number(balance.gravity_mps2, 4), at=number(balance.released_at_m, 2, trim=True)
    )
    if balance.stops:
        return start + " " + _("It STOPS at the end of the last row.")
    if run.runner == "good" and case.on_axles:
        return start + " " + _("The last row ends as its last axle leaves the park position.")
    if run.runner == "good":
        return start + " " + _("The last row ends as it has left the park position.")
    return start + " " + _("The last row ends at the design point.")


def position_table(design: Design, run: RunBalance) -> Table:
    rows: list[list[Value]] = []
    need_m = 0.0
    for row, each in enumerate(run.positions):
        terms = [each.start_height_m, each.drop_m, each.losses_m, each.exit_m]
        need_m = max(terms[0] + terms[1] - terms[2] - terms[3], 0.0)
        need = Formula(need_m, "MAX({}+{}-{}-{},0)", *((row, column) for column in range(2, 6)))
        start = Formula(terms[0], "{}", (row - 1, 5)) if row else terms[0]
        name = words.position_name(each.position)
        rows.append([name, each.end_m, start, *terms[1:], need, each.installed_m])
    columns = [
        Column(_("Position")),
        Column(_("To, m"), 2),
        Column(_("Energy height at the start, m"), 3),
        Column(_("Drop h, m"), 3),
        Column(_("Losses, m"), 3),
        Column(_("Energy height at the exit, m"), 3),
        Column(_("Power needed, m"), 3),
        Column(_("Power installed, m"), 3),
    ]
    note = _(
        "Each row runs from the exit of the position before it. The power needed is the energy "
        "height at the start, plus the drop, less the losses and the energy height at the exit."
    )
    if design.case.on_axles:
        note += " " + _("The exit is where the last axle leaves.")
    if run.positions[-1].position == "park" and run.plan.park_power_m > need_m + 0.0005:
        raised = _(
            "This is the run as planned. The error of the exit speed raises the park position's "
            "need to {power} m."
        )
        if design.case.margins:
            raised = _("This is the hump as drawn. At its worst the park position needs {power} m.")
        note += " " + raised.format(power=number(run.plan.park_power_m, 3))
    if (run.plan.route, run.plan.weather, run.plan.out_of_service) in failed_plans(design):
        note += " " + _("This plan misses a constraint, so these figures size no retarder.")
    return Table(_title(_("Power at each position"), run), columns, rows, note)
