"""The customary tables of losses, energy heights, speeds and times, with their sums as formulas."""

from bisect import bisect_left
from collections.abc import Iterator
from math import sqrt

from optprofile.base import words
from optprofile.base.language import _, number
from optprofile.checks.balances import RunBalance, governing_balances
from optprofile.checks.result import Design
from optprofile.output.document import Block, Column, Formula, Table, Text, Value, column_sum
from optprofile.output.summaries.real_cars import rolling_name
from optprofile_models.rolling.resistance import energy_height_m

_END, _LENGTH, _GRADE, _DROP, _BASIC, _AIR, _TURNS, _SNOW, _BRAKING = range(1, 10)
_HEIGHT, _SPEED, _TAKEN, _TIME = range(10, 14)


def balance_blocks(design: Design) -> Iterator[Block]:
    case = design.case
    how = _(
        "Each energy height is the one before it, plus the drop, less the four losses and the "
        "braking. The speed is √(2 g′ h). The losses and times are summed along the integrator's "
        "run, with the park position open."
    )
    yield Text(_("Rolling") + f": {rolling_name(case)}. {how}")
    if case.on_axles:
        yield Text(
            _(
                "Chainages are those of the car's centre. Its grade is the mean under its axles, "
                "on the vertical curves, and so differs from the element's. The time is 0 when "
                "the centre would pass the crest if it were still pushed."
            )
        )
    for run in governing_balances(design):
        yield _element_table(design, run)
        if run.positions:
            yield _position_table(run)


def _title(subject: str, run: RunBalance) -> str:
    when = words.conditions(run.plan.weather, run.plan.out_of_service)
    route = _("route {name}").format(name=words.route_name(run.plan.route))
    return f"{subject}: {words.runner_name(run.runner)}, {when}, {route}"


def _element_table(design: Design, run: RunBalance) -> Table:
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
    return Table(_title(_("Energy heights"), run), columns, rows, _element_note(run))


def _element_note(run: RunBalance) -> str:
    balance = run.by_element
    start = _("g′ is {gravity} m/s². The car leaves the train at {at} m.").format(
        gravity=number(balance.gravity_mps2, 4), at=number(balance.released_at_m, 2, trim=True)
    )
    if balance.stops:
        return start + " " + _("It STOPS at the end of the last row.")
    if run.runner == "good":
        return start + " " + _("The last row ends as it has left the park position.")
    return start + " " + _("The last row ends at the design point.")


def _position_table(run: RunBalance) -> Table:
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
    if run.positions[-1].position == "park" and run.plan.park_power_m > need_m + 0.0005:
        note += " " + _(
            "This is the run as planned. The error of the exit speed raises the park position's "
            "need to {power} m."
        ).format(power=number(run.plan.park_power_m, 3))
    return Table(_title(_("Power at each position"), run), columns, rows, note)
