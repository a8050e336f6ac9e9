"""One case bound to one solver: solves, and replays each answer."""

from dataclasses import dataclass

import numpy as np
from immutabledict import immutabledict

from optprofile.base import events
from optprofile.base.words import solver_name
from optprofile.checks.result import Design, ProfileElement
from optprofile_models.compiled import Floats
from optprofile_models.errors import InputError
from optprofile_models.hump.case import Case, validated
from optprofile_models.hump.profile import chainages_m, drops_m
from optprofile_models.hump.stretches import centred, with_grades
from optprofile_models.hump.vertical_curves import vertical_curves
from optprofile_models.programme.programme import Box, Programme
from optprofile_solvers.contract import Answer, Options, Solver
from optprofile_solvers.governing import OnGoverningRoutes, has_many_routes
from optprofile_solvers.registry import abilities, solver_class
from optprofile_solvers.replay import Replay, replay

# An interior-point answer stops just short of its bounds, and a case file should not say 6.9999998.
_ON_BOUND, _DECIMALS = 2e-6, 6
_LEVEL_DECIMALS = 5


def checked(case: Case) -> Case:
    if not isinstance(case, Case):
        raise InputError(f"A Case is needed, not {type(case).__name__}. Use optprofile.load_case.")
    return centred(validated(case))


@dataclass(frozen=True)
class Solved:
    """A solver's answer, the tidied design vector that was replayed, and the replay."""

    answer: Answer
    vector: Floats
    replay: Replay
    lacks_working_plans: bool

    @property
    def good(self) -> bool:
        return self.replay.feasible and self.answer.converged

    @property
    def proved(self) -> bool:
        """Feasible without leaning on the tolerances, as a search for a boundary must be."""
        return all(constraint.margin >= 0 for constraint in self.replay.constraints)

    @property
    def power_m(self) -> float:
        return self.replay.park_power_m


def _warn(message: str) -> None:
    events.warn(solver_name(message))


class Solving:
    def __init__(
        self,
        programme: Programme,
        solver: str,
        ipopt: str | None = None,
        *,
        one_start: bool = False,
    ) -> None:
        self.programme = programme
        chosen, options = solver_class(solver), Options(ipopt, _warn, one_start)
        self.solver: Solver = (
            OnGoverningRoutes(programme, options, chosen)
            if has_many_routes(programme) and abilities(solver).finds_optimum
            else chosen(programme, options)
        )
        self._choice, self._answers = (solver, ipopt), list[Answer]()
        self._last_designed: tuple[Solved, Design] | None = None

    def also(self, programme: Programme, *, one_start: bool = False) -> "Solving":
        """The same solver on another programme. Their evaluations are counted together."""
        other = Solving(programme, *self._choice, one_start=one_start)
        other._answers = self._answers
        return other

    @property
    def evaluations(self) -> int:
        return sum(answer.evaluations for answer in self._answers)

    def solve(self, box: Box | None = None, start: Floats | None = None) -> Solved:
        box = box or self.programme.box
        answer = self.solver.solve(box, start)
        self._answers.append(answer)
        vector = np.round(answer.design, _DECIMALS)
        for bound in (box.lower, box.upper):
            vector = np.where(np.abs(answer.design - bound) < _ON_BOUND, bound, vector)
        return Solved(
            answer,
            vector,
            replay(self.programme, vector),
            self.programme.moves_profile(box) and not answer.has_working_plans,
        )

    def _worked(self, solved: Solved) -> Solved:
        """With working plans: on each route, each weather leaves the least to the park position.

        An optimum has that only where the park power is set.
        """
        if not (solved.lacks_working_plans and solved.replay.feasible):
            return solved
        shape, vector = self.programme.shape, solved.vector
        plans = self.solve(self.programme.box.fixing(shape, vector[shape]), vector)
        return plans if plans.replay.feasible else solved

    def design(self, solved: Solved) -> Design:
        """The figures of a solve, with the case rewritten to its profile."""
        if self._last_designed is None or self._last_designed[0] is not solved:
            self._last_designed = solved, self._design(solved)
        return self._last_designed[1]

    def _design(self, solved: Solved) -> Design:
        programme, found = self.programme, self._worked(solved).replay
        case = programme.case
        if not np.array_equal(solved.vector[programme.shape], programme.given[programme.shape]):
            profile = with_grades(case, solved.vector[programme.grades].tolist())
            if programme.free_lengths:
                lengths_m = np.round(programme.lengths_m(solved.vector), 9).tolist()
                profile = [e.replace(length_m=m) for e, m in zip(profile, lengths_m, strict=True)]
            case = case.replace(crest_level_m=_crest_level_m(case, found.height_m), profile=profile)
        braking_m: dict[str, dict[str, tuple[float, ...]]] = {}
        for plan in found.plans:
            if plan.out_of_service is None:
                on_descent = tuple(
                    use.braking_m for use in plan.retarders if use.position != "park"
                )
                braking_m.setdefault(plan.route, {})[plan.weather] = on_descent
        return Design(
            feasible=found.feasible,
            park_power_m=found.park_power_m,
            park_retarders=found.park_retarders,
            height_m=found.height_m,
            profile=profile_elements(case),
            braking_m=immutabledict({k: immutabledict(v) for k, v in braking_m.items()}),
            plans=found.plans,
            constraints=found.constraints,
            vertical_curves=vertical_curves(case),
            case=case,
        )


def _crest_level_m(given: Case, height_m: float) -> float | None:
    """The sorting tracks stay where they are, so another height moves the crest."""
    if given.crest_level_m is None:
        return None
    rise_m = round(height_m - drops_m(given.profile)[-1], _LEVEL_DECIMALS)
    return round(given.crest_level_m + rise_m, 9)


def profile_elements(case: Case) -> tuple[ProfileElement, ...]:
    at_m, below_m = chainages_m(case.profile), drops_m(case.profile)
    return tuple(
        ProfileElement(
            e.kind,
            e.name,
            e.length_m,
            e.grade_permille,
            at_m[k],
            at_m[k + 1],
            round(below_m[k + 1], 9),
        )
        for k, e in enumerate(case.profile)
    )
