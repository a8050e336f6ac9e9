"""The summary of a simulation."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from optprofile.base import words
from optprofile.base.language import N_, _, number
from optprofile.operation.simulation_result import Simulation, SimulationMeasures
from optprofile.output.document import Block, Column, Table, Text, Value
from optprofile.output.summaries.heading import case_heading
from optprofile.output.summaries.service import service_blocks, way_of_braking
from optprofile_models.hump.case import Case
from optprofile_models.hump.skate_zone import park_skate


class _Line(NamedTuple):
    key: str
    title: str
    decimals: int


_LINES = (
    _Line("unseparated_share", N_("Unseparated pairs, %"), 3),
    _Line("catch_up_share", N_("Catch-ups, %"), 3),
    _Line("stall_share", N_("Stalls, %"), 3),
    _Line("fast_entry_share", N_("Above an entry speed, %"), 2),
    _Line("missed_skate_share", N_("Skate worker too late, %"), 2),
    _Line("overspeed_share", N_("Couplings above 5 km/h, %"), 2),
    _Line("gap_share", N_("Cuts that leave a gap, %"), 2),
    _Line("gap_per_car_m", N_("Gap for each car, m"), 2),
    _Line("park_power_used_m", N_("Mean park power used, m"), 3),
    _Line("full_park_share", N_("Park position at full power, %"), 2),
    _Line("cars_per_day", N_("Cars a day, without delays"), 0),
    _Line("cars_per_day_with_delays", N_("Cars a day, with delays"), 0),
)


def humps_of(result: Simulation) -> list[Simulation]:
    return [result] if result.against is None else [result, result.against]


def extent(result: Simulation) -> str:
    """What was simulated, in one line."""
    speeds = dict.fromkeys(number(h.humping_speed_mps, 2, trim=True) for h in humps_of(result))
    return _(
        "Trains: {trains}. Cuts: {cuts}. Tracks: {tracks}. Speed: {speed} m/s. Seed: {seed}."
    ).format(
        trains=result.trains,
        cuts=result.cuts,
        tracks=result.tracks,
        speed=" / ".join(speeds),
        seed=result.seed,
    )


def simulation_summary(result: Simulation, sources: Sequence[str]) -> Iterator[Block]:
    """`sources` name the two humps of a comparison."""
    yield from case_heading(result.case)
    if result.failed_trains:
        lost = _("Trains that failed to run, and are in no figure below: {count}.")
        yield Text(lost.format(count=result.failed_trains), "bad")
    yield Text(extent(result))
    weathers = "; ".join(map(words.weather_name, result.weathers))
    yield Text(_("Each train meets one of: {weathers}.").format(weathers=weathers))
    if result.against:
        yield Text(f"A: {sources[0]}. B: {sources[1]}.")
        notice = words.reconstruction_notice(result.against.case)
        if notice and notice != words.reconstruction_notice(result.case):
            yield Text(f"B: {notice}", "warning")
    marks = (" (A)", " (B)") if result.against else ("",)
    for hump, mark in zip(humps_of(result), marks, strict=True):
        yield from service_blocks(hump.service, mark) if hump.service else ()
    yield from _measures(result)
    if result.pairs:
        yield from map(_partings, humps_of(result), marks)
    yield from _notes(result)


def _has_skates(case: Case) -> bool:
    return any(park_skate(case.retarders_on(route)) for route in case.routes)


def _cells(measures: SimulationMeasures, line: _Line) -> tuple[str, Value]:
    scale = 100 if line.key.endswith("_share") else 1
    value = number(scale * getattr(measures, line.key), line.decimals)
    interval = getattr(measures, f"{line.key}_ci")
    return value, interval and " … ".join(number(scale * end, line.decimals) for end in interval)


def _measures(result: Simulation) -> Iterator[Table]:
    has_skates = any(_has_skates(hump.case) for hump in humps_of(result))
    lines = [line for line in _LINES if has_skates or line.key != "missed_skate_share"]
    interval = Column(_("95% interval"))
    titles = ("A", "B") if result.against else (_("Estimate"),)
    yield Table(
        _("In service"),
        [Column(""), *(column for title in titles for column in (Column(title, 0), interval))],
        [
            [_(line.title), *(cell for hump in humps_of(result) for cell in _cells(hump, line))]
            for line in lines
        ],
        None if result.trains > 1 else _("One train gives no confidence interval."),
    )
    if result.difference:
        yield Table(
            _("The difference, train by train"),
            [Column(""), Column("A − B", 0), interval],
            [[_(line.title), *_cells(result.difference, line)] for line in lines],
            _("A difference whose interval takes in 0 may be chance."),
        )


def _partings(hump: Simulation, mark: str) -> Table:
    titles = (_("Parting switch"), _("Pairs"), _("Unseparated"), _("Of these, at a retarder"))
    return Table(
        _("Where pairs part") + mark,
        [Column(title, 0) for title in titles],
        [(row.switch, row.pairs, row.unseparated, row.at_retarder) for row in hump.partings],
    )


def _notes(result: Simulation) -> Iterator[Text]:
    case = result.case
    errors = _(
        "The controller errs by {resistance} N/kN in a cut's resistance, and a brake position by "
        "{speed} m/s in its exit speed (standard deviations). Whatever [traffic] does not give is "
        "assumed, so compare profiles by these figures rather than forecast a yard's own."
    )
    yield Text(
        errors.format(
            resistance=number(case.traffic.resistance_error_npkn, 3, trim=True),
            speed=number(case.traffic.exit_speed_error_mps, 3, trim=True),
        ),
        "note",
    )
    ways = [way_of_braking(hump.case) for hump in humps_of(result)]
    if ways[0] != ways[-1]:
        ways = [f"A: {ways[0]}", f"B: {ways[-1]}"]
    yield from (Text(way, "note") for way in dict.fromkeys(ways))
    if case.tracks is None:
        yield Text(
            _("The case gives no `tracks`, so their number follows from its switches."), "note"
        )
    if case.plan is None:
        ladder = _("The case has no plan, so its tracks are taken to part on a symmetric ladder.")
        yield Text(ladder, "note")
    if not case.on_axles:
        yield Text(_("Cuts roll on their axles here, although the case rolls points."), "note")
    if _has_skates(case) and case.skates.workers is None:
        yield Text(_("The case gives no `skates.workers`, so no worker is ever late."), "note")
