"""The runs, braking variables and constraints of each scenario."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from optprofile_models.hump.case import Case, RunnerName
from optprofile_models.hump.plan import Retarder
from optprofile_models.hump.skate_zone import longest_walk_s, park_skate, skate_zone
from optprofile_models.programme.constraints import (
    Interval,
    Label,
    ParkNeed,
    SpeedCap,
    SpeedFloor,
    Station,
)
from optprofile_models.programme.runs import OPEN, Run, Scenario
from optprofile_models.rolling.track import runner_gravity_mps2

RUNNERS: tuple[RunnerName, ...] = ("good", "bad")
ORDERS: tuple[tuple[RunnerName, RunnerName], ...] = (("bad", "good"), ("good", "bad"))
# A car must really move, even where a case sets its least speed to 0.
LEAST_MOVING_MPS = 0.05


class BrakingVariable(NamedTuple):
    label: Label
    scenario: int
    power_m: float


class RunnerRuns(NamedTuple):
    """A runner as planned, and at the two ends of the exit-speed error (the same without one)."""

    planned: int
    fast: int
    slow: int


@dataclass
class RollingRules:
    """Collects what `add_scenario` defines. Braking variables count from `first_variable`."""

    case: Case
    first_variable: int
    scenarios: list[Scenario] = field(default_factory=list)
    runs: list[Run] = field(default_factory=list)
    braking: list[BrakingVariable] = field(default_factory=list)
    intervals: list[Interval] = field(default_factory=list)
    caps: list[SpeedCap] = field(default_factory=list)
    floors: list[SpeedFloor] = field(default_factory=list)
    needs: list[ParkNeed] = field(default_factory=list)
    # For each scenario and runner: with the park position open, and as it reaches a skate.
    open_runs: list[dict[str, RunnerRuns]] = field(default_factory=list)
    skate_runs: list[dict[str, RunnerRuns]] = field(default_factory=list)
    _first_interval: int = 0

    def add_scenario(self, scenario: Scenario) -> None:
        self.scenarios.append(scenario)
        self._first_interval = len(self.intervals)
        runs: dict[str, RunnerRuns] = {
            name: self._add_runs(name, self._descent_braking(name)) for name in RUNNERS
        }
        self.open_runs.append(runs)
        self.intervals += self._intervals(runs)
        park = [r for r in scenario.retarders if not r.on_descent]
        entries = [r for r in scenario.retarders if r.on_descent] + park[:1]
        self.caps += [self._cap(name, runs[name], r) for name in RUNNERS for r in entries]
        self._add_floor("good", runs["good"], park[-1].end_m)
        self._add_floor("bad", runs["bad"], scenario.route.design_point_m)
        if scenario.sets_park_power:
            self.needs.append(self.park_need(len(self.scenarios) - 1))
        self.skate_runs.append(self._add_skate(runs))

    def park_need(self, scenario: int) -> ParkNeed:
        end = Station(
            self.open_runs[scenario]["good"].fast, self.scenarios[scenario].retarders[-1].end_m
        )
        gravity_mps2 = runner_gravity_mps2(self.case, self.case.runners.good)
        return ParkNeed(end, gravity_mps2, self.case.limits.park_exit_speed_mps)

    def _label(self, kind: str, unit: str, **more: Any) -> Label:
        scenario = self.scenarios[-1]
        return Label(
            kind,
            unit,
            route=scenario.route.name,
            weather=scenario.weather_name,
            out_of_service=scenario.out_of_service,
            **more,
        )

    def _variable(self, runner: RunnerName, retarder: Retarder) -> int:
        label = self._label("capacity", "m", runner=runner, **_place(retarder))
        self.braking.append(BrakingVariable(label, len(self.scenarios) - 1, retarder.type.power_m))
        return self.first_variable + len(self.braking) - 1

    def _descent_braking(self, runner: RunnerName) -> tuple[int, ...]:
        scenario = self.scenarios[-1]
        braked = runner == "good" or self.case.robust.brake_bad_runner
        return tuple(
            self._variable(runner, r)
            if braked and r.on_descent and not scenario.is_out(r)
            else OPEN
            for r in scenario.retarders
        )

    def _add_runs(self, runner: RunnerName, braking: tuple[int, ...]) -> RunnerRuns:
        planned = len(self.runs)
        run = Run(len(self.scenarios) - 1, runner, braking)
        self.runs.append(run)
        error_mps = self.case.robust.exit_speed_error_mps
        if runner == "bad" or error_mps == 0:
            return RunnerRuns(planned, planned, planned)
        ends_m = {r.position: r.end_m for r in self.scenarios[-1].retarders if r.on_descent}
        missed = replace(run, reference=planned, exits_m=tuple(ends_m.values()))
        self.runs += [replace(missed, exit_error_mps=sign * error_mps) for sign in (1, -1)]
        return RunnerRuns(planned, planned + 1, planned + 2)

    def _intervals(self, runs: dict[str, RunnerRuns]) -> Iterator[Interval]:
        scenario, reserve_s = self.scenarios[-1], self.case.limits.interval_reserve_s
        switches = sorted(scenario.route.switches, key=lambda switch: switch.start_m)
        fouling_m = scenario.route.fouling_point_m
        # Each separating element: its name, its end, the size of a car on it, and the time needed.
        elements: list[tuple[dict[str, Any], float, str, float]] = [
            (
                {"subject": "switch", "number": n, "at_m": s.start_m},
                s.end_m,
                "wheelbase_m",
                reserve_s,
            )
            for n, s in enumerate(switches, start=1)
        ]
        elements += [
            (_place(r), r.end_m, "wheelbase_m", r.type.switching_time_s)
            for r in scenario.retarders
            if r.on_descent and not scenario.is_out(r)
        ]
        elements += [
            ({"subject": "fouling_point", "at_m": fouling_m}, fouling_m, "length_m", reserve_s)
        ]
        for place, end_m, size, needed_s in sorted(
            elements, key=lambda element: element[0]["at_m"]
        ):
            for leader, follower in ORDERS:
                yield self._interval(
                    self._label("interval", "s", runner=leader, **place),
                    Station(runs[leader].slow, end_m + getattr(self.case.runner(leader), size) / 2),
                    Station(
                        runs[follower].fast,
                        place["at_m"] - getattr(self.case.runner(follower), size) / 2,
                    ),
                    needed_s,
                )

    def _interval(
        self, label: Label, leader: Station, follower: Station, needed_s: float, **clearing: float
    ) -> Interval:
        runners, speed_mps = self.case.runners, self.case.humping_speed_mps
        crest_interval_s = (runners.good.length_m + runners.bad.length_m) / (2 * speed_mps)
        # A station before the crest is passed while the car is still pushed.
        pushed_s = min(follower.at_m, 0.0) / speed_mps
        follower = Station(follower.run, max(follower.at_m, 0.0))
        return Interval(label, leader, follower, crest_interval_s + pushed_s, needed_s, **clearing)

    def _cap(self, runner: RunnerName, runs: RunnerRuns, retarder: Retarder) -> SpeedCap:
        place = _place(retarder)
        if not retarder.on_descent:
            place |= {"subject": "skate" if retarder.is_skate else "park", "number": None}
        label = self._label("entry_speed", "m/s", runner=runner, **place)
        return SpeedCap(label, Station(runs.fast, retarder.start_m), retarder.type.max_entry_mps)

    def _add_floor(self, runner: RunnerName, runs: RunnerRuns, to_m: float, **place: Any) -> None:
        # A leader must also get as far as it needs to clear the last element.
        own = self.intervals[self._first_interval :]
        cleared_m = [i.leader.at_m for i in own if i.leader.run == runs.slow]
        to_m = max([to_m, *cleared_m])
        label = self._label("no_stall", "m/s", runner=runner, at_m=to_m, **place)
        limit_mps = max(self.case.limits.min_speed_mps, LEAST_MOVING_MPS)
        self.floors.append(SpeedFloor(label, Station(runs.slow, to_m), limit_mps))

    def _add_skate(self, open_runs: dict[str, RunnerRuns]) -> dict[str, RunnerRuns]:
        retarders = self.scenarios[-1].retarders
        skate = park_skate(retarders)
        if skate is None:
            return open_runs
        runs = dict(open_runs)
        ahead = [r for r in retarders if not r.on_descent and not r.is_skate]
        # Park retarders ahead of the skate slow the cars for it, so those are runs of their own.
        for name in RUNNERS if ahead else ():
            on_descent = self.runs[open_runs[name].planned].braking
            braking = tuple(
                self._variable(name, r) if r in ahead else variable
                for r, variable in zip(retarders, on_descent, strict=True)
            )
            runs[name] = self._add_runs(name, braking)
            self.caps.append(self._cap(name, runs[name], skate))
        self.intervals += self._skate_intervals(runs, skate)
        for name in RUNNERS if ahead else ():
            self._add_floor(name, runs[name], skate.start_m, subject="skate")
        return runs

    def _skate_intervals(self, runs: dict[str, RunnerRuns], skate: Retarder) -> Iterator[Interval]:
        """The worker must be free, and have walked over, before the next cut arrives."""
        skates, tracks = self.case.skates, self.case.tracks
        if skates.workers is None or tracks is None or skates.workers >= tracks:
            return
        for leader, follower in ORDERS:
            leader_base_m = self.case.runner(leader).wheelbase_m
            zone = skate_zone(self.scenarios[-1].retarders, skates, leader_base_m)
            control_m = zone.control_m - self.case.runner(follower).wheelbase_m / 2
            yield self._interval(
                self._label("interval", "s", runner=leader, subject="skate", at_m=skate.start_m),
                Station(runs[leader].slow, max(zone.braking_m - leader_base_m / 2, 0.0)),
                Station(runs[follower].fast, control_m),
                longest_walk_s(skates, tracks, skates.workers),
                clearing_m=zone.clearing_m,
                clear_mps=skates.exit_speed_mps,
            )


def _place(retarder: Retarder) -> dict[str, Any]:
    return {
        "subject": "retarder",
        "position": retarder.position,
        "number": retarder.number,
        "at_m": round(retarder.start_m, 6),
    }
