"""Whether a profile as given works at a humping speed, and the greatest speed at which it does."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from math import ceil, floor
from typing import NamedTuple

from optprofile.base import events
from optprofile.base.language import _, number
from optprofile.checks.checking import installed_park_power
from optprofile.checks.result import Design
from optprofile.checks.solving import design_of, named_solver
from optprofile_models.bracket import boundary
from optprofile_models.hump.case import MAX_HUMPING_SPEED_MPS, Case
from optprofile_models.operation.throughput import daily_capacity
from optprofile_models.problem.constraints import TOLERANCE
from optprofile_models.problem.problem import Problem
from optprofile_models.rolling.grades import Shape
from optprofile_solvers.registry import QUICK_SOLVER
from optprofile_solvers.replay import BrakingPlan, Constraint, replay
from optprofile_solvers.solving import judge

# Speeds are tried in whole hundredths of a metre a second.
_STEPS_PER_MPS = 100
_FIRST_STRIDE = 16
_SLOWEST_MPS = 0.1
# After this many trials the margins have proved a poor guide, and halving takes over.
_GUIDED_TRIALS = 7
_FEW_ROUTES = 2


@dataclass(frozen=True)
class Trial:
    """The best braking found, replayed. `constraints` are those of `check` that are not about
    the grades alone, which no speed, staff or braking changes."""

    design: Design
    constraints: tuple[Constraint, ...]

    @property
    def misses(self) -> list[Constraint]:
        """The worst first."""
        missed = (constraint for constraint in self.constraints if constraint.missed)
        return sorted(missed, key=lambda miss: miss.margin / TOLERANCE[miss.unit])

    @property
    def rule_misses(self) -> tuple[Constraint, ...]:
        return tuple(miss for miss in self.design.misses if not miss.route)


@dataclass(frozen=True, kw_only=True)
class SpeedLimit:
    """The greatest humping speed, to 0.01 m/s, or None if no speed was found to work.

    `plans` is the braking whose replay proves it. `limited_by` is the worst miss at
    `missed_at_mps`, one step faster, and `also_binding` is what else is at its limit there. A
    runner stalls at `stalls_up_to_mps` and below; that is given only when no speed works.
    """

    max_humping_speed_mps: float | None
    cars_per_day: float | None
    limited_by: Constraint | None
    missed_at_mps: float | None
    stalls_up_to_mps: float | None
    also_binding: tuple[Constraint, ...] = field(repr=False)
    plans: tuple[BrakingPlan, ...] = field(repr=False)


class _Bracket(NamedTuple):
    """The last step that is not too fast, what was found there, and the trial one step faster."""

    step: int
    lower: Trial | Constraint | None
    upper: Trial | None


class Trials:
    """Judges variants of a case with one solver, and remembers which one really ran.

    With `surveyed`, the cars of each route roll over that shape in place of the profile.
    `routes` names the only ones to roll on.
    """

    def __init__(
        self,
        solver: str,
        ipopt: str | None,
        surveyed: Mapping[str, Shape] | None = None,
        routes: frozenset[str] | None = None,
    ) -> None:
        self._solver, self._surveyed, self._routes = named_solver(solver, ipopt), surveyed, routes
        self._first: Problem | None = None
        self._done: dict[str, Trial] = {}
        self.solver = solver

    def run(self, case: Case) -> Trial:
        return self._run(self._problem(case))

    def _problem(self, case: Case) -> Problem:
        self._first = self._first or Problem(case, surveyed=self._surveyed, routes=self._routes)
        return self._first.derive(case=case)

    def _run(self, problem: Problem) -> Trial:
        key = problem.case.model_dump_json(warnings=False)
        if key not in self._done:
            self._done[key] = self._solved(problem)
        return self._done[key]

    def _solved(self, problem: Problem) -> Trial:
        solved = judge(problem, self._solver)
        self.solver, design = solved.description, design_of(solved)
        rolling = (constraint for constraint in design.constraints if constraint.route)
        trial = Trial(design, (*rolling, *installed_park_power(design)))
        if trial.misses and not solved.answer.converged and self._routes is None:
            message = _(
                "The solver stopped early at {speed} m/s, so the answer may be too cautious."
            )
            events.warn(message.format(speed=number(problem.case.humping_speed_mps, 2)))
        return trial

    def speed_limit(self, case: Case, failing_mps: float = MAX_HUMPING_SPEED_MPS) -> SpeedLimit:
        """Find the step from which the push is too fast, going no higher than `failing_mps`.

        The quickest solver first searches one route. That only says where to begin: the verdicts
        on both sides of the limit are this solver's, on every route.
        """
        step, stride = round(case.humping_speed_mps * _STEPS_PER_MPS), _FIRST_STRIDE
        if not self._solver.abilities.is_quick or len(case.routes) > _FEW_ROUTES:
            routes = frozenset([self._tightest_route(case)])
            scout = Trials(QUICK_SOLVER, None, self._surveyed, routes)
            step, stride = scout._search(case, failing_mps, step, stride).step, 1
        return _limit(case, self._search(case, failing_mps, step, stride))

    def _tightest_route(self, case: Case) -> str:
        """In the latest trial, or else at the case's own speed."""
        if len(case.routes) == 1:
            return case.routes[0].name
        trial = next(reversed(self._done.values()), None) or self.run(case)
        parks = (c for c in trial.constraints if c.name == "park_power")
        return str((trial.misses or sorted(parks, key=lambda c: c.margin))[0].route)

    def _search(self, case: Case, failing_mps: float, step: int, stride: int) -> _Bracket:
        """Too slow a push also fails, by a stall. That needs no solver to tell, and sends the
        search upwards, so a narrow range of working speeds is found too."""
        least_mps = max(case.limits.min_speed_mps, _SLOWEST_MPS)
        found: dict[int, Trial | Constraint] = {}

        def tried() -> list[Trial]:
            return [each for each in found.values() if isinstance(each, Trial)]

        def is_slow_enough(at: int) -> bool:
            problem = self._problem(case.replace(humping_speed_mps=at / _STEPS_PER_MPS))
            shown = number(at / _STEPS_PER_MPS, 2)
            events.progress(_("Trying a humping speed of {speed} m/s").format(speed=shown))
            stall = _stall(problem) if all(trial.misses for trial in tried()) else None
            found[at] = outcome = stall or self._run(problem)
            return not (isinstance(outcome, Trial) and outcome.misses)

        def guess(below: int, above: int) -> int:
            if not found:
                return step
            likely = (s for s in _steps_at_limits(tried()) if below - 1 <= s <= above + 1)
            aim = min(likely if len(tried()) < _GUIDED_TRIALS else (), default=(below + above) // 2)
            # Striding out from the first speed spares the solver hopeless ones, which take longest.
            last, reach = next(reversed(found)), stride * 3 ** (len(found) - 1)
            return min(max(aim, last - reach), last + reach)

        slowest = ceil(round(least_mps * _STEPS_PER_MPS, 9)) - 1
        below = boundary(slowest, round(failing_mps * _STEPS_PER_MPS) + 1, is_slow_enough, guess)
        upper = found.get(below + 1)
        return _Bracket(below, found.get(below), upper if isinstance(upper, Trial) else None)


def _steps_at_limits(tried: Sequence[Trial]) -> Iterator[int]:
    """Where the park power, and each thing that was missed, would just hold.

    Each is on the line through its two least margins. A margin that the braking holds at 0 says
    nothing. Intervals grow evenly with the time to push a metre, so the line is drawn over that.
    """
    missed = {miss.name for trial in tried for miss in trial.misses}
    for name in {"park_power"} | missed:
        points = []
        for trial in tried:
            own = (c for c in trial.constraints if c.name == name)
            worst = min(own, key=lambda c: c.margin, default=None)
            if worst and (name == "park_power" or not worst.binding):
                points.append((worst.margin, 1 / trial.design.case.humping_speed_mps))
        if len(points) > 1:
            (near, near_pace), (far, far_pace) = sorted(points, key=lambda p: abs(p[0]))[:2]
            slope = (far - near) / (far_pace - near_pace)
            if slope > 0 and (pace := near_pace - near / slope) > 0:
                yield floor(_STEPS_PER_MPS / pace)


def _stall(problem: Problem) -> Constraint | None:
    """A runner that is too slow with every retarder open."""
    constraints = replay(problem, problem.given).constraints
    return next((c for c in constraints if c.kind == "no_stall" and c.missed), None)


def _limit(case: Case, found: _Bracket) -> SpeedLimit:
    speed_mps, lower, upper = found.step / _STEPS_PER_MPS, found.lower, found.upper
    stall = lower if isinstance(lower, Constraint) else None
    proof = lower if isinstance(lower, Trial) else None
    worst, missed_at_mps = stall, speed_mps if stall else None
    if upper:
        worst, missed_at_mps = upper.misses[0], upper.design.case.humping_speed_mps
    return SpeedLimit(
        max_humping_speed_mps=speed_mps if proof else None,
        cars_per_day=daily_capacity(case.traffic, speed_mps) if proof else None,
        limited_by=worst,
        missed_at_mps=missed_at_mps,
        stalls_up_to_mps=speed_mps if stall else None,
        also_binding=_beside(upper.misses[0], upper) if upper else (),
        plans=proof.design.plans if proof else (),
    )


def _beside(worst: Constraint, trial: Trial) -> tuple[Constraint, ...]:
    """What keeps the braking of the same route and weather from mending the worst miss."""
    where = (worst.route, worst.weather, worst.out_of_service)
    return tuple(
        c
        for c in trial.constraints
        if c is not worst
        and (c.binding or c.missed)
        and (c.route, c.weather, c.out_of_service) == where
    )
