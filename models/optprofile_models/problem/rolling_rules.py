"""The runs, braking variables and constraints of each scenario."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

from optprofile_models.hump.case import Case, RunnerName
from optprofile_models.hump.layout import (
    EntryLimit,
    Parting,
    SeparatingElement,
    partings,
    retarder_place,
    route_layouts,
)
from optprofile_models.hump.plan import Retarder
from optprofile_models.hump.skate_zone import longest_walk_s, skate_zone
from optprofile_models.hump.tree.throat import branches
from optprofile_models.problem.constraints import (
    Cap,
    Interval,
    Label,
    ParkNeed,
    SpeedFloor,
    Station,
    label_with,
    park_need_m,
    station,
)
from optprofile_models.problem.corners import speed_share
from optprofile_models.problem.runs import OPEN, AtCorner, Run, Scenario, scenarios_of
from optprofile_models.rolling.car import runner_gravity_mps2, runner_reach_m
from optprofile_models.rolling.clearing import stall_speed_mps
from optprofile_models.rolling.resistance import energy_height_m

RUNNERS: tuple[RunnerName, ...] = ("good", "bad")
ORDERS: tuple[tuple[RunnerName, RunnerName], ...] = (("bad", "good"), ("good", "bad"))
# A check chooses the braking anew, and its test of park power has no tolerance.
PARK_RESERVE_M = 1e-4


class BrakingVariable(NamedTuple):
    label: Label
    scenario: int
    power_m: float


class RunnerRuns(NamedTuple):
    """A runner as planned, and at the two ends of the exit-speed error (the same without one)."""

    planned: int
    fast: int
    slow: int


class RollingRules:
    """Of all routes, or of some. Braking variables count from `first_variable`.

    No grade and no humping speed has a part in them.
    """

    def __init__(
        self,
        case: Case,
        first_variable: int,
        routes: frozenset[str] | None,
        park_retarders: Mapping[str, int] | None,
        corners: Iterable[AtCorner],
    ) -> None:
        self._case, self._first_variable, self.layouts = case, first_variable, route_layouts(case)
        self.scenarios: list[Scenario] = []
        self.runs: list[Run] = []
        self.braking: list[BrakingVariable] = []
        self.intervals: list[Interval] = []
        self.caps: list[Cap] = []
        self.floors: list[SpeedFloor] = []
        # The needs that a working plan keeps as low as it can.
        self.needs: list[ParkNeed] = []
        # For each scenario and runner: with the park position open, and as it reaches a skate.
        self.open_runs: list[dict[str, RunnerRuns]] = []
        self.skate_runs: list[dict[str, RunnerRuns]] = []
        self._cars = {name: case.runner(name) for name in RUNNERS}
        self.reach_m = {name: runner_reach_m(case, car) for name, car in self._cars.items()}
        self._gravity_mps2 = {n: runner_gravity_mps2(case, car) for n, car in self._cars.items()}
        self._partings, self._branches = partings(case), branches(case)
        self._told_apart: dict[tuple[str, ...], list[str]] = {}
        self._turning_off: dict[tuple[Any, ...], int] = {}
        self.sizing_runners = RUNNERS if case.robust.park_for_both_runners else RUNNERS[:1]
        rolled = [each for name, each in self.layouts.items() if routes is None or name in routes]
        drawn = {each.at(None): each for each in scenarios_of(case, rolled)}
        built = (replace(drawn[at._replace(corner=None)], corner=at.corner) for at in corners)
        for scenario in (*drawn.values(), *built):
            self._add_scenario(scenario)
            if (count := (park_retarders or {}).get(scenario.layout.route.name)) is not None:
                self._limit_park_needs(count)

    def _add_scenario(self, scenario: Scenario) -> None:
        self._conditions = Label(
            "",
            "",
            route=scenario.layout.route.name,
            weather=scenario.weather,
            out_of_service=scenario.out_of_service,
            corner=scenario.corner,
        )
        self.scenarios.append(scenario)
        self._first_interval, layout = len(self.intervals), scenario.layout
        runs: dict[str, RunnerRuns] = {
            name: self._add_runs(name, self._descent_braking(name)) for name in RUNNERS
        }
        self.open_runs.append(runs)
        for element in layout.separating:
            if not scenario.is_out(element.place):
                self.intervals += [self._separated(runs, element, *order) for order in ORDERS]
        for parting in self._partings[layout.route.name]:
            for other in self._different_ways(parting):
                self.intervals += self._intervals_between(runs, parting, other)
        # A skate behind park retarders is reached by other runs, which those retarders slow.
        limits = [limit for limit in layout.entry_limits if limit.index <= layout.park[0].first]
        self.caps += [self._cap(name, runs[name], limit) for name in RUNNERS for limit in limits]
        self._add_floor("good", runs["good"], layout.park[-1].end_m + self.reach_m["good"])
        self._add_floor("bad", runs["bad"], layout.route.design_point_m)
        self.needs += [self.park_need(len(self.scenarios) - 1, n) for n in self.sizing_runners]
        self.skate_runs.append(self._add_skate(runs))
        if (share := speed_share(self._case, scenario.corner)) != 1.0:
            own = slice(self._first_interval, None)
            self.intervals[own] = [
                i._replace(head_start_share=1 / share) for i in self.intervals[own]
            ]
        if (
            self._case.limits.descent_power
            and scenario.sets_park_power
            and not (scenario.out_of_service or scenario.corner)
        ):
            self._add_descent_power()

    def park_need(self, scenario: int, runner: RunnerName, count: int | None = None) -> ParkNeed:
        """Where the park position ends: as installed, or with this count of retarders."""
        end_m = self.scenarios[scenario].layout.park_end_m(count) + self.reach_m[runner]
        return ParkNeed(
            scenario,
            station(self.open_runs[scenario][runner].fast, end_m),
            self._gravity_mps2[runner],
            self._case.limits.park_exit_speed_mps,
        )

    @cached_property
    def places(self) -> dict[Label, int]:
        """Where each braking variable stands in a design."""
        return {each.label: k for k, each in enumerate(self.braking, start=self._first_variable)}

    @cached_property
    def stations_m(self) -> list[set[float]]:
        """For each run, the chainages at which something is asked of it."""
        stations: list[Station] = [s for i in self.intervals for s in (i.leader, i.follower)]
        stations += [c.station for c in self.caps] + [f.station for f in self.floors]
        stations += [need.station for need in self.needs]
        by_run: list[set[float]] = [{0.0} for _ in self.runs]
        for run, at_m in stations:
            by_run[run].add(at_m)
        for index, car in enumerate(self.runs):
            if car.reference is not None:
                by_run[index].update(car.exits_m)
                by_run[car.reference].update(car.exits_m)
        return by_run

    def at_park(self, scenario: int, runner: RunnerName) -> Station:
        start_m = self.scenarios[scenario].layout.park[0].start_m
        return station(self.open_runs[scenario][runner].planned, start_m - self.reach_m[runner])

    def planned_retarders(self, scenario: int) -> range:
        """Those of the descent, then any park retarders ahead of a skate."""
        layout = self.scenarios[scenario].layout
        return range((layout.skates or layout.park[0]).first)

    def passing(self, scenario: int, retarder: int) -> tuple[Station, Station]:
        """The good runner as it reaches a retarder, and as it has left it."""
        run, reach_m = self.skate_runs[scenario]["good"].planned, self.reach_m["good"]
        own = self.scenarios[scenario].layout.retarders[retarder]
        return station(run, own.start_m - reach_m), station(run, own.end_m + reach_m)

    def shown_stations(self, more_retarders: int = 0) -> Iterator[Station]:
        """What a braking plan tells beside the constraints, and what counts its park retarders."""
        for index, scenario in enumerate(self.scenarios):
            for retarder in self.planned_retarders(index):
                yield from self.passing(index, retarder)
            for runner in RUNNERS:
                yield from (self.at_park(index, runner), self.park_need(index, runner).station)
            for count in range(scenario.layout.park_retarders + more_retarders + 1):
                yield from (self.park_need(index, n, count).station for n in self.sizing_runners)

    def _limit_park_needs(self, count: int) -> None:
        layout = self.scenarios[-1].layout
        for runner in self.sizing_runners:
            need = self.park_need(len(self.scenarios) - 1, runner, count)
            label = self._label("park_power", "m", at_m=layout.park[0].start_m, runner=runner)
            limit_m = layout.park_power_with_m(count) - PARK_RESERVE_M - park_need_m(need, 0.0)
            per_square = energy_height_m(1.0, need.gravity_mps2)
            self.caps.append(Cap(label, need.station, limit_m, 0.0, per_square))

    def _label(self, kind: str, unit: str, **more: Any) -> Label:
        return label_with(self._conditions, kind=kind, unit=unit, **more)

    def _variable(self, runner: RunnerName, retarder: Retarder) -> int:
        label = self._label("capacity", "m", runner=runner, **vars(retarder_place(retarder)))
        power_m = self.scenarios[-1].layout.unworn * retarder.type.power_m
        self.braking.append(BrakingVariable(label, len(self.scenarios) - 1, power_m))
        return self._first_variable + len(self.braking) - 1

    def _descent_braking(self, runner: RunnerName) -> tuple[int, ...]:
        scenario = self.scenarios[-1]
        braked = runner == "good" or self._case.robust.bad_runner_is_braked
        return tuple(
            self._variable(runner, r)
            if braked and r.on_descent and not scenario.is_out(r)
            else OPEN
            for r in scenario.layout.retarders
        )

    def _add_runs(self, runner: RunnerName, braking: tuple[int, ...]) -> RunnerRuns:
        planned = len(self.runs)
        run = Run(len(self.scenarios) - 1, self.scenarios[-1].layout, runner, braking)
        self.runs.append(run)
        error_mps = self._case.robust.exit_speed_error_mps
        if runner == "bad" or error_mps == 0:
            return RunnerRuns(planned, planned, planned)
        descent, reach_m = self.scenarios[-1].layout.descent, self.reach_m[runner]
        exits_m = tuple(station(planned, each.end_m + reach_m).at_m for each in descent)
        missed = replace(run, reference=planned, exits_m=exits_m)
        self.runs += [replace(missed, exit_error_mps=sign * error_mps) for sign in (1, -1)]
        return RunnerRuns(planned, planned + 1, planned + 2)

    def _separated(
        self,
        runs: dict[str, RunnerRuns],
        element: SeparatingElement,
        leader: RunnerName,
        follower: RunnerName,
        other_route: str | None = None,
    ) -> Interval:
        first, second = self._cars[leader], self._cars[follower]
        return Interval(
            self._label(
                "interval", "s", runner=leader, other_route=other_route, **vars(element.place)
            ),
            len(self.scenarios) - 1,
            station(runs[leader].slow, element.occupied_m(first.length_m, first.wheelbase_m)[1]),
            station(
                runs[follower].fast, element.occupied_m(second.length_m, second.wheelbase_m)[0]
            ),
            element.needed_s,
        )

    def _different_ways(self, parting: Parting) -> list[str]:
        """Of other routes that are one track until a car is clear, the nearest speaks for all."""
        if parting.others not in self._told_apart:
            ways: dict[str, str] = {}
            clear_m = parting.fouling.start_m + self._cars["bad"].length_m
            for name in parting.others:
                # A branch is felt from the insulated section ahead of its turnout.
                felt = sum(switch.start_m < clear_m for switch in self.layouts[name].switches)
                ways.setdefault(self._branches[name].path[felt].name, name)
            self._told_apart[parting.others] = list(ways.values())
        return self._told_apart[parting.others]

    def _intervals_between(
        self, runs: dict[str, RunnerRuns], parting: Parting, other: str
    ) -> Iterator[Interval]:
        """The good runner on this track and the bad one on another, at their fouling point."""
        off = self._bad_runner_turning_off(self.runs[runs["bad"].planned], parting, other)
        both, own = {"good": runs["good"], "bad": RunnerRuns(off, off, off)}, parting.fouling
        mirrored = replace(own, start_m=own.end_m, end_m=own.start_m)
        for order, element in zip(ORDERS, (mirrored, own), strict=True):
            yield self._separated(both, element, *order, other_route=other)

    def _bad_runner_turning_off(self, staying: Run, parting: Parting, other: str) -> int:
        """Ahead of the turnout it is braked as if it stayed, and behind it not at all."""
        layout = self.layouts[other]
        shared = sum(retarder.start_m < parting.turnout_m for retarder in layout.retarders)
        braking = staying.braking[:shared] + (OPEN,) * (len(layout.retarders) - shared)
        key = (other, self.scenarios[-1].weather, self.scenarios[-1].corner, braking)
        if key not in self._turning_off:
            self._turning_off[key] = len(self.runs)
            self.runs.append(Run(staying.scenario, layout, "bad", braking))
        return self._turning_off[key]

    def _cap(self, runner: RunnerName, runs: RunnerRuns, limit: EntryLimit) -> Cap:
        label = self._label("entry_speed", "m/s", runner=runner, **vars(limit.place))
        return Cap(label, station(runs.fast, limit.start_m - self.reach_m[runner]), limit.limit_mps)

    def _add_floor(self, runner: RunnerName, runs: RunnerRuns, to_m: float, **place: Any) -> None:
        # A leader must also get as far as it needs to clear the last element.
        own = self.intervals[self._first_interval :]
        cleared_m = [i.leader.at_m for i in own if i.leader.run == runs.slow]
        end = station(runs.slow, max([to_m, *cleared_m]))
        label = self._label("no_stall", "m/s", runner=runner, at_m=end.at_m, **place)
        self.floors.append(SpeedFloor(label, end, stall_speed_mps(self._case.limits)))

    def _add_descent_power(self) -> None:
        """The descent can stop the good runner, with a reserve."""
        layout = self.scenarios[-1].layout
        self.runs.append(
            Run(len(self.scenarios) - 1, layout, "good", (OPEN,) * len(layout.retarders))
        )
        end_m = layout.descent[-1].end_m
        per_square = energy_height_m(1.0, self._gravity_mps2["good"])
        self.caps.append(
            Cap(
                self._label("descent_power", "m", at_m=round(end_m, 6)),
                station(len(self.runs) - 1, end_m + self.reach_m["good"]),
                layout.descent_power_m,
                per_mps=0.0,
                per_square=self._case.limits.descent_power * per_square,
            )
        )

    def _add_skate(self, open_runs: dict[str, RunnerRuns]) -> dict[str, RunnerRuns]:
        layout = self.scenarios[-1].layout
        if layout.skates is None:
            return open_runs
        runs = dict(open_runs)
        ahead = [r for each in layout.park[:-1] for r in each.retarders]
        # Park retarders ahead of the skate slow the cars for it, so those are runs of their own.
        for name in RUNNERS if ahead else ():
            on_descent = self.runs[open_runs[name].planned].braking
            braking = tuple(
                self._variable(name, r) if r in ahead else variable
                for r, variable in zip(layout.retarders, on_descent, strict=True)
            )
            runs[name] = self._add_runs(name, braking)
            self.caps.append(self._cap(name, runs[name], layout.entry_limits[-1]))
        self.intervals += self._skate_intervals(runs, layout.skates.start_m)
        for name in RUNNERS if ahead else ():
            self._add_floor(name, runs[name], layout.skates.start_m, subject="skate")
        return runs

    def _skate_intervals(self, runs: dict[str, RunnerRuns], at_m: float) -> Iterator[Interval]:
        """The worker must be free, and have walked over, before the next cut arrives."""
        skates, tracks = self._case.skates, self._case.tracks
        if skates.workers is None or tracks is None or skates.workers >= tracks:
            return
        for leader, follower in ORDERS:
            leader_base_m = self._cars[leader].wheelbase_m
            zone = skate_zone(self.scenarios[-1].layout.retarders, skates, leader_base_m)
            yield Interval(
                self._label("interval", "s", runner=leader, subject="skate", at_m=at_m),
                len(self.scenarios) - 1,
                station(runs[leader].slow, zone.braking_m - leader_base_m / 2),
                station(runs[follower].fast, zone.control_m - self._cars[follower].wheelbase_m / 2),
                longest_walk_s(skates, tracks, skates.workers),
                clearing_m=zone.clearing_m,
                clear_mps=skates.exit_speed_mps,
            )
