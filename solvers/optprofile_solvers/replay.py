"""The integrator has the last word: every figure of a design comes from here."""

from collections.abc import Iterator
from dataclasses import dataclass, field, fields, replace
from math import sqrt

import numpy as np

from optprofile_models.compiled import Floats
from optprofile_models.hump.layout import retarders_for
from optprofile_models.hump.plan import Retarder
from optprofile_models.programme.constraints import TOLERANCE, Label, Station, park_need_m
from optprofile_models.programme.evaluator import Evaluator, Values
from optprofile_models.programme.runs import OPEN
from optprofile_models.rolling.integrator import LEAST_AT_M, LEAST_SQUARE, SPEED_MPS

# Margins are reported to this many decimals, which hides the last bits of floating point.
_DECIMALS = 5


@dataclass(frozen=True, kw_only=True)
class Constraint(Label):
    """A constraint as replayed. `margin` is `value` against `limit`; below 0 is a miss."""

    name: str = field(init=False)
    value: float
    limit: float
    margin: float
    binding: bool = field(init=False)
    missed: bool = field(init=False)

    @property
    def label(self) -> Label:
        """Which constraint this is, without what the replay found."""
        return Label(*(getattr(self, each.name) for each in fields(Label)))

    def __post_init__(self) -> None:
        order = {"good": "good_then_bad", "bad": "bad_then_good"}
        who = order[self.runner] if self.kind == "interval" and self.runner else self.runner
        subject = None if self.subject == "element" else self.subject
        tolerance = TOLERANCE[self.unit]
        object.__setattr__(self, "name", ".".join(filter(None, (self.kind, subject, who))))
        object.__setattr__(self, "binding", abs(self.margin) <= tolerance)
        object.__setattr__(self, "missed", self.margin < -tolerance)


def judged(label: Label, value: float, limit: float, *, at_most: bool) -> Constraint:
    margin = round(float(limit - value if at_most else value - limit), _DECIMALS) + 0.0
    return Constraint(**vars(label), value=float(value), limit=float(limit), margin=margin)


@dataclass(frozen=True)
class RetarderUse:
    """One retarder in a braking plan. Speeds are the good runner's, and None past a stop."""

    position: str
    number: int
    retarder: str
    start_m: float
    end_m: float
    power_m: float
    braking_m: float
    bad_runner_braking_m: float
    entry_mps: float | None
    exit_mps: float | None


@dataclass(frozen=True)
class BrakingPlan:
    """The braking on one route in one weather, and what it leaves to the park position.

    `retarders` are those of the descent, then any park retarders ahead of a skate.
    """

    route: str
    weather: str
    out_of_service: int | None
    retarders: tuple[RetarderUse, ...]
    sets_park_power: bool
    park_power_m: float
    good_runner_at_park_mps: float | None
    bad_runner_at_park_mps: float | None


@dataclass(frozen=True)
class Replay:
    park_power_m: float
    park_retarders: int
    height_m: float
    plans: tuple[BrakingPlan, ...]
    constraints: tuple[Constraint, ...]

    @property
    def feasible(self) -> bool:
        return not any(constraint.missed for constraint in self.constraints)


def replay(evaluator: Evaluator, design: Floats) -> Replay:
    """Roll a design again and judge every constraint.

    A constraint that a stopped runner never reaches has no value and is left out; the stop is
    itself a miss.
    """
    values = evaluator.evaluate(design)
    scenarios = evaluator.programme.scenarios
    plans = tuple(_plan(evaluator, design, values, index) for index in range(len(scenarios)))
    sizing = [
        (plan.park_power_m, next(r.type.power_m for r in scenario.retarders if not r.on_descent))
        for plan, scenario in zip(plans, scenarios, strict=True)
        if plan.sets_park_power
    ]
    return Replay(
        park_power_m=max(power_m for power_m, _ in sizing),
        park_retarders=max(retarders_for(*pair) for pair in sizing),
        height_m=round(float(values.height_m[0]), 9),
        plans=plans,
        constraints=(*_rolling_constraints(evaluator, values), *_rules(evaluator, design, values)),
    )


def _speed_mps(evaluator: Evaluator, values: Values, station: Station) -> float | None:
    return float(values.states[0, evaluator.row(station), SPEED_MPS]) or None


def _rolling_constraints(evaluator: Evaluator, values: Values) -> Iterator[Constraint]:
    programme = evaluator.programme
    for interval, value_s in zip(programme.intervals, values.intervals_s[0], strict=True):
        if all(_speed_mps(evaluator, values, s) for s in (interval.leader, interval.follower)):
            yield judged(interval.label, value_s, interval.needed_s, at_most=False)
    for cap, speed_mps in zip(programme.caps, values.entry_speeds_mps[0], strict=True):
        if speed_mps > 0:
            yield judged(cap.label, speed_mps, cap.limit_mps, at_most=True)
    for floor in programme.floors:
        states = values.states[0, evaluator.rows_up_to(floor.station)]
        # Clipping makes the first stop the least, not the stand-in's deepest deficit.
        squares = np.maximum(states[:, LEAST_SQUARE], 0.0)
        slowest = int(np.argmin(squares))
        label = replace(floor.label, at_m=float(states[slowest, LEAST_AT_M]))
        yield judged(label, sqrt(squares[slowest]), floor.limit_mps, at_most=False)


def _rules(evaluator: Evaluator, design: Floats, values: Values) -> Iterator[Constraint]:
    programme = evaluator.programme
    if height := programme.height:
        drop_m = float(values.height_m[0])
        too_high = drop_m > height.height_m
        limit_m = height.height_m + (height.tolerance_m if too_high else -height.tolerance_m)
        yield judged(height.label, drop_m, limit_m, at_most=too_high)
    # A grade step is two rules under one label. The nearer one speaks for both.
    nearest: dict[Label, Constraint] = {}
    for rule, value in zip(programme.rules, values.rules[0], strict=True):
        sign = -1.0 if rule.label.kind == "element_length" else 1.0
        found = judged(rule.label, sign * value, sign * rule.limit, at_most=sign > 0)
        nearest[rule.label] = min(nearest.get(rule.label, found), found, key=lambda c: c.margin)
    yield from nearest.values()
    for label, (variable, side) in programme.bound_labels.items():
        limit = (programme.box.upper if side > 0 else programme.box.lower)[variable]
        yield judged(label, design[variable], limit, at_most=side > 0)


def _plan(evaluator: Evaluator, design: Floats, values: Values, index: int) -> BrakingPlan:
    rolling = evaluator.programme.rolling
    scenario, open_runs = rolling.scenarios[index], rolling.open_runs[index]
    good, bad = (rolling.skate_runs[index][name].planned for name in ("good", "bad"))

    def speed_mps(run: int, at_m: float) -> float | None:
        return _speed_mps(evaluator, values, Station(run, at_m))

    def use(place: int, retarder: Retarder) -> RetarderUse:
        variables = (rolling.runs[run].braking[place] for run in (good, bad))
        good_m, bad_m = (0.0 if k == OPEN else float(design[k]) for k in variables)
        return RetarderUse(
            retarder.position,
            retarder.number,
            retarder.type.name,
            round(retarder.start_m, 6),
            round(retarder.end_m, 6),
            retarder.type.power_m,
            good_m,
            bad_m,
            speed_mps(good, retarder.start_m),
            speed_mps(good, retarder.end_m),
        )

    need = rolling.park_need(index)
    park_m = next(r.start_m for r in scenario.retarders if not r.on_descent)
    return BrakingPlan(
        scenario.route.name,
        scenario.weather_name,
        scenario.out_of_service,
        tuple(
            use(place, retarder)
            for place, retarder in enumerate(scenario.retarders)
            if retarder.on_descent or rolling.runs[good].braking[place] != OPEN
        ),
        scenario.sets_park_power,
        max(0.0, float(park_need_m(need, speed_mps(*need.station) or 0.0))),
        speed_mps(open_runs["good"].planned, park_m),
        speed_mps(open_runs["bad"].planned, park_m),
    )
