"""The integrator has the last word: every figure of a design comes from here."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cache, cached_property
from math import sqrt
from typing import NamedTuple

import numpy as np

from optprofile_models.compiled import Floats
from optprofile_models.hump.layout import RouteLayout
from optprofile_models.problem.constraints import (
    TOLERANCE,
    Label,
    Station,
    label_with,
    rule_sum,
)
from optprofile_models.problem.evaluator import Evaluator, Values
from optprofile_models.problem.problem import Problem
from optprofile_models.problem.rolling_rules import RUNNERS
from optprofile_models.problem.runs import OPEN
from optprofile_solvers.builds import Build
from optprofile_solvers.park_count import ParkCount

# Rows are reported to this many decimals, which hides the last bits of floating point.
_DECIMALS = 5


@dataclass(frozen=True, kw_only=True)
class Constraint(Label):
    """A constraint as replayed. `margin` is `value` against `limit`; below 0 is a miss.

    An interval is the time between the runners at the crest, plus `follower_s`, when the follower
    arrives, less `leader_s`, when the leader has cleared. Each counts from its own crest.
    """

    name: str = field(init=False)
    value: float
    limit: float
    margin: float
    binding: bool = field(init=False)
    missed: bool = field(init=False)
    leader_s: float | None = None
    follower_s: float | None = None

    @property
    def label(self) -> Label:
        """Which constraint this is, without what the replay found."""
        return Label(*(getattr(self, each.name) for each in fields(Label)))

    def __post_init__(self) -> None:
        own = self.__dict__
        tolerance, margin = TOLERANCE[own["unit"]], own["margin"]
        own["name"] = _name(own["kind"], own["subject"], own["runner"])
        own["binding"], own["missed"] = -tolerance <= margin <= tolerance, margin < -tolerance


@cache
def _name(kind: str, subject: str | None, runner: str | None) -> str:
    order = {"good": "good_then_bad", "bad": "bad_then_good"}
    who = order[runner] if kind == "interval" and runner else runner
    return ".".join(filter(None, (kind, None if subject == "element" else subject, who)))


def judged(label: Label, value: float, limit: float, *, at_most: bool) -> Constraint:
    margin = round(float(limit - value if at_most else value - limit), _DECIMALS) + 0.0
    # A whole throat has thousands, and a frozen class's own __init__ is five times slower.
    found, own = object.__new__(Constraint), label.__dict__.copy()
    own["value"], own["limit"], own["margin"] = float(value), float(limit), margin
    object.__setattr__(found, "__dict__", own)
    found.__post_init__()
    return found


@dataclass(frozen=True)
class RetarderUse:
    """One retarder in a braking plan.

    Speeds are the good runner's as it reaches the retarder and has left it, and None past a stop.
    """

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
    `park_power_m` is the good runner's need, or with `park_for_both_runners` the greater one.
    `park_retarders` is the least count that holds this plan, each count with its own length.
    Under margins these two are of the worst corner, and all else is of the hump as drawn.
    """

    route: str
    weather: str
    out_of_service: int | None
    retarders: tuple[RetarderUse, ...]
    sets_park_power: bool
    park_power_m: float
    good_runner_at_park_mps: float | None
    bad_runner_at_park_mps: float | None
    good_runner_park_power_m: float = 0.0
    bad_runner_park_power_m: float = 0.0
    park_retarders: int = 0


@dataclass(frozen=True)
class Replay:
    """`park_power_m` is that of the weathers that size the park, and `park_retarders` of all.

    `may_do_with` has a retarder fewer for each route on which other plans might do with that.
    """

    park_power_m: float
    park_retarders: int
    height_m: float
    plans: tuple[BrakingPlan, ...]
    constraints: tuple[Constraint, ...]
    may_do_with: Mapping[str, int]

    @cached_property
    def misses(self) -> list[Constraint]:
        return [constraint for constraint in self.constraints if constraint.missed]

    @property
    def feasible(self) -> bool:
        return not self.misses


def replay(problem: Problem, design: Floats, builds: Sequence[Build] = ()) -> Replay:
    """Roll a design and its `builds` again, and judge every constraint where it is the tightest.

    A constraint that a stopped runner never reaches has no value and is left out; the stop is
    itself a miss.
    """
    own = [(None, problem, design), *((b.corner, b.problem, b.design) for b in builds)]
    rolls = [_rolled(*each) for each in own]
    plans = tuple(_plan(rolls, design, k) for k in range(len(problem.rolling.scenarios)))
    fewer = {route: most - 1 for route, most in park_counts(plans).items() if most}
    fewer = fewer if len(problem.rolling.sizing_runners) > 1 else {}
    for index, plan in enumerate(plans):
        count = fewer.get(plan.route)
        if count is not None and not all(roll.park.may_do_with(index, count) for roll in rolls):
            del fewer[plan.route]
    return Replay(
        park_power_m=max(plan.park_power_m for plan in plans if plan.sets_park_power),
        park_retarders=max(plan.park_retarders for plan in plans),
        may_do_with=fewer,
        height_m=round(float(problem.height_m(design)), 9),
        plans=plans,
        constraints=(*_rolling_constraints(rolls), *_rules(problem, design)),
    )


def park_counts(plans: Iterable[BrakingPlan]) -> dict[str, int]:
    """By route, the park retarders that hold every plan."""
    counts: dict[str, int] = {}
    for plan in plans:
        counts[plan.route] = max(counts.get(plan.route, 0), plan.park_retarders)
    return counts


def park_constraints(
    layouts: Mapping[str, RouteLayout], plans: Iterable[BrakingPlan]
) -> Iterator[Constraint]:
    """On each route, the plan that needs most against what the park position holds."""
    worst: dict[str, BrakingPlan] = {}
    for plan in plans:
        worst[plan.route] = max(worst.get(plan.route, plan), plan, key=lambda p: p.park_power_m)
    for name, plan in worst.items():
        layout = layouts[name]
        label = Label(
            "park_power",
            "m",
            layout.park[0].start_m,
            route=name,
            weather=plan.weather,
            out_of_service=plan.out_of_service,
        )
        found = judged(label, plan.park_power_m, layout.park_held_m, at_most=True)
        # No tolerance here, so that a design never passes while it needs one more retarder.
        object.__setattr__(found, "missed", not layout.park_holds(plan.park_power_m))
        yield found


class _Roll(NamedTuple):
    corner: str | None
    evaluator: Evaluator
    values: Values
    park: ParkCount


def _rolled(corner: str | None, problem: Problem, design: Floats) -> _Roll:
    evaluator = Evaluator(problem)
    values = evaluator.evaluate(design)
    return _Roll(
        corner, evaluator, values, ParkCount(evaluator, design, values.readings.speeds_mps[0])
    )


def _least(values: Floats) -> Iterator[tuple[int, float]]:
    """For each column, the row with its least value, and that value. Noise keeps the first row."""
    rows = np.where(values.min(axis=0) < values[0] - 10.0**-_DECIMALS, values.argmin(axis=0), 0)
    return zip(rows.tolist(), values[rows, np.arange(len(rows))].tolist(), strict=True)


def _rolling_constraints(rolls: Sequence[_Roll]) -> Iterator[Constraint]:
    problem, course = rolls[0].evaluator.problem, rolls[0].evaluator.course

    def at(label: Label, row: int) -> Label:
        return label_with(label, corner=rolls[row].corner) if row else label

    moving = np.array([roll.values.readings.speeds_mps[0] > 0 for roll in rolls])
    reached = (
        moving[:, course.rolls.intervals["leader"]] & moving[:, course.rolls.intervals["follower"]]
    )
    intervals_s = np.where(reached, [roll.values.intervals_s[0] for roll in rolls], np.inf)
    followers = course.rolls.intervals["follower"]
    arrivals_s = [roll.values.readings.times_s[0, followers].tolist() for roll in rolls]
    for k, (row, value_s) in enumerate(_least(intervals_s)):
        if value_s < np.inf:
            interval, follower_s = problem.intervals[k], arrivals_s[row][k]
            found = judged(at(interval.label, row), value_s, interval.needed_s, at_most=False)
            head_start_s = rolls[row].evaluator.problem.head_start_s * interval.head_start_share
            # On a skate the leader clears later than its station tells.
            vars(found).update(leader_s=head_start_s + follower_s - value_s, follower_s=follower_s)
            yield found
    caps = np.array([roll.values.caps[0] for roll in rolls])
    caps[1:, [cap.label.kind == "descent_power" for cap in problem.caps]] = 0.0
    for cap, (row, turned) in zip(problem.caps, _least(-caps), strict=True):
        # The park position has one test of its own.
        if turned < 0 and cap.label.kind != "park_power":
            yield judged(at(cap.label, row), -turned, cap.limit, at_most=True)
    # Clipping makes the first stop the least, not the stand-in's deepest deficit.
    squares = np.maximum([roll.values.readings.least_squares[0] for roll in rolls], 0.0)
    for floor in problem.floors:
        span = course.rows_up_to(floor.station)
        row, slowest = divmod(int(squares[:, span].argmin()), span.stop - span.start)
        at_m = max(float(rolls[row].values.readings.least_at_m[span][slowest]), 0)
        label = label_with(at(floor.label, row), at_m=at_m)
        yield judged(label, sqrt(squares[row, span][slowest]), floor.limit_mps, at_most=False)


def _rules(problem: Problem, design: Floats) -> Iterator[Constraint]:
    variables = design.tolist()
    if height := problem.height:
        drop_m = float(problem.height_m(design))
        too_high = drop_m > height.height_m
        limit_m = height.height_m + (height.tolerance_m if too_high else -height.tolerance_m)
        yield judged(height.label, drop_m, limit_m, at_most=too_high)
    # A grade step is two rules under one label. The nearer one speaks for both.
    nearest: dict[Label, Constraint] = {}
    for rule in problem.rules:
        if rule.cost is not None:
            continue
        sign = -1.0 if rule.is_least else 1.0
        found = judged(
            rule.label,
            sign * (rule_sum(rule, variables) + rule.constant),
            sign * rule.limit,
            at_most=sign > 0,
        )
        nearest[rule.label] = min(nearest.get(rule.label, found), found, key=lambda c: c.margin)
    yield from nearest.values()
    for label, (variable, side) in problem.bound_labels.items():
        limit = (problem.permitted.upper if side > 0 else problem.permitted.lower)[variable]
        yield judged(label, variables[variable], limit, at_most=side > 0)


def _plan(rolls: Sequence[_Roll], design: Floats, index: int) -> BrakingPlan:
    _, evaluator, values, count = rolls[0]
    rolling = evaluator.problem.rolling
    scenario = rolling.scenarios[index]
    good, bad = (rolling.runs[rolling.skate_runs[index][name].planned] for name in RUNNERS)

    def speed_mps(at: Station) -> float | None:
        return float(values.readings.speeds_mps[0, evaluator.course.row(at)]) or None

    def use(place: int) -> RetarderUse:
        retarder, variables = (
            scenario.layout.retarders[place],
            (good.braking[place], bad.braking[place]),
        )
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
            *map(speed_mps, rolling.passing(index, place)),
        )

    needs_m = {runner: max(0.0, count.need_m(index, runner)) for runner in RUNNERS}
    return BrakingPlan(
        scenario.layout.route.name,
        scenario.weather,
        scenario.out_of_service,
        tuple(map(use, rolling.planned_retarders(index))),
        scenario.sets_park_power,
        max(
            0.0,
            *(roll.park.need_m(index, name) for roll in rolls for name in rolling.sizing_runners),
        ),
        speed_mps(rolling.at_park(index, "good")),
        speed_mps(rolling.at_park(index, "bad")),
        needs_m["good"],
        needs_m["bad"],
        max(roll.park.retarders(index) for roll in rolls),
    )
