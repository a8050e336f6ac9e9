"""Whether a profile as given works at a humping speed, and the greatest speed at which it does."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import ceil

from optprofile.base import events
from optprofile.base.language import _, number
from optprofile.design.checking import installed_park_power
from optprofile.design.result import Design
from optprofile.design.solving import Solving
from optprofile_models.hump.case import MAX_HUMPING_SPEED_MPS, Case
from optprofile_models.operation.throughput import daily_capacity
from optprofile_models.programme.constraints import TOLERANCE
from optprofile_models.programme.programme import Programme
from optprofile_models.rolling.grades import Shape
from optprofile_solvers.replay import BrakingPlan, Constraint, replay

# Speeds are tried in whole hundredths of a metre a second.
_STEPS_PER_MPS = 100
_FIRST_STRIDE = 16
_SLOWEST_MPS = 0.1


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


class Trials:
    """Judges variants of a case with one solver, and remembers which one really ran."""

    def __init__(
        self, solver: str, ipopt: str | None, surveyed: Mapping[str, Shape] | None = None
    ) -> None:
        self._choice, self._surveyed = (solver, ipopt), surveyed
        self._done: dict[str, Trial] = {}
        self.solver = solver

    def run(self, case: Case) -> Trial:
        key = case.model_dump_json(warnings=False)
        if key not in self._done:
            self._done[key] = self._solved(case)
        return self._done[key]

    def _solved(self, case: Case) -> Trial:
        solving = Solving(Programme(case, surveyed=self._surveyed), *self._choice)
        solved = solving.solve(solving.programme.box_as_given)
        self.solver = solving.solver.description
        design = solving.design(solved)
        rolling = (constraint for constraint in design.constraints if constraint.route)
        trial = Trial(design, (*rolling, *installed_park_power(design)))
        if trial.misses and not solved.answer.converged:
            message = _(
                "The solver stopped early at {speed} m/s, so the answer may be too cautious."
            )
            events.warn(message.format(speed=number(case.humping_speed_mps, 2)))
        return trial

    def speed_limit(self, case: Case, failing_mps: float = MAX_HUMPING_SPEED_MPS) -> SpeedLimit:
        """Bisect for the step from which the push is too fast, going no higher than `failing_mps`.

        Too slow a push also fails, by a stall. That needs no solver to tell, and sends the
        search upwards, so a narrow range of working speeds is found too.
        """
        least_mps = max(case.limits.min_speed_mps, _SLOWEST_MPS)
        below = ceil(round(least_mps * _STEPS_PER_MPS, 9)) - 1
        above = round(failing_mps * _STEPS_PER_MPS) + 1
        lower: Trial | Constraint | None = None
        upper: Trial | None = None
        step, stride = round(case.humping_speed_mps * _STEPS_PER_MPS), _FIRST_STRIDE
        while above - below > 1:
            step = min(max(step, below + 1), above - 1)
            variant = case.replace(humping_speed_mps=step / _STEPS_PER_MPS)
            shown = number(variant.humping_speed_mps, 2)
            events.progress(_("Trying a humping speed of {speed} m/s").format(speed=shown))
            outcome = _stall(variant, self._surveyed) or self.run(variant)
            if isinstance(outcome, Trial) and outcome.misses:
                above, upper = step, outcome
            else:
                below, lower = step, outcome
            # Striding out from the given speed spares the solver hopeless ones, which take longest.
            step = min(max((below + above) // 2, step - stride), step + stride)
            stride *= 2
        return _limit(case, below / _STEPS_PER_MPS, lower, upper)


def _stall(case: Case, surveyed: Mapping[str, Shape] | None) -> Constraint | None:
    """A runner that is too slow with every retarder open."""
    programme = Programme(case, surveyed=surveyed)
    constraints = replay(programme, programme.given).constraints
    return next((c for c in constraints if c.kind == "no_stall" and c.missed), None)


def _limit(
    case: Case, speed_mps: float, lower: Trial | Constraint | None, upper: Trial | None
) -> SpeedLimit:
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
