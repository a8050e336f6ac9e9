"""Ohar's search: a gentle and a fast head, and descent on the second position or switch zone."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar

from optprofile_models.compiled import Floats
from optprofile_models.errors import InputError, Message
from optprofile_models.hump.profile import drop_m
from optprofile_models.problem.box import Box
from optprofile_models.problem.evaluator import Evaluator
from optprofile_models.problem.problem import Problem
from optprofile_models.problem.rows import Rows
from optprofile_solvers.contract import Abilities, Answer, Options, Solver
from optprofile_solvers.ohar.braking import BrakingRule
from optprofile_solvers.ohar.grades import FLAT, STEEP, Grades

_HEAD_KINDS = ("speed", "first_brake", "intermediate")
_SCAN_POINTS = 6
_MAX_SWEEPS = 6
_FINEST_PERMILLE = 1e-3
# In metres of park power: a gain that is only the noise of the braking rule's bisection.
_NO_GAIN_M = 5e-5


class OharSolver(Solver):
    """The dissertation's procedure, under the constraints of the problem."""

    def __init__(self, abilities: Abilities, options: Options) -> None:
        super().__init__(abilities, options)
        self._departures: list[str] = []

    @property
    def description(self) -> str:
        limit = "the best that Ohar's procedure finds, which need not be the optimum"
        return f"ohar ({'; '.join([limit, *self._departures])})"

    def search(self, problem: Problem, *, is_near: bool) -> "_Search":
        if len(problem.stretches.chains) > 1:
            raise InputError("Ohar's procedure knows one profile only, not one for each bundle.")
        self._tell_departures(problem)
        return _Search(problem)

    def _tell_departures(self, problem: Problem) -> None:
        """What the case asks for that the procedure does not provide for."""
        case, box = problem.case, problem.box
        braked = {variable.label.position for variable in problem.rolling.braking}
        found = {
            Message("the height stays as given"): problem.height is None
            and box.free[problem.grades].any(),
            Message("the lengths stay as given"): box.free[problem.ends].any(),
            Message(
                "the bad runner is not braked on the descent"
            ): case.robust.bad_runner_is_braked,
            Message("a lone descent position brakes by his rule for the second"): any(
                all(brake.position != "second" for brake in route.brakes) for route in case.routes
            ),
            Message("park retarders brake as little as the skates need"): "park" in braked,
        }
        for departure, applies in found.items():
            if applies and departure not in self._departures:
                self._departures.append(departure)
                self.options.warn(
                    Message("Ohar's procedure does not cover all of this case: {0}.", departure)
                )


@dataclass(frozen=True)
class _Trial:
    design: Floats
    power_m: float
    worst_miss: float
    merit_m: float
    is_good: bool = True


def _better(kept: _Trial, other: _Trial) -> _Trial:
    return other if other.merit_m < kept.merit_m - _NO_GAIN_M else kept


class _Search:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._margins, box = problem, Rows(Evaluator(problem)), problem.box
        self.rule = BrakingRule(self._margins)
        self.given = box.clip(problem.given)
        self.history: list[tuple[int, float, float]] = []
        self._best: _Trial | None = None
        kinds = [element.kind for element in problem.case.profile]
        free = [int(k) for k in np.flatnonzero(box.free[problem.grades])]
        self._head = [k for k in free if kinds[k] in _HEAD_KINDS]
        self._second = [k for k in free if kinds[k] == "second_brake"]
        self._zone = [k for k in free if kinds[k] == "switch_zone"]
        self._others = sorted({*free} - {*self._head, *self._second, *self._zone})

    def run(self, box: Box, start: Floats, to_beat_m: float, *, elastic: bool) -> _Trial:
        """The procedure builds its own profiles, so `start` is not used."""
        if box.free[self._problem.grades].any():
            return _better(self.descend(FLAT), self.descend(STEEP))
        return self.judged(self.given)

    def answer(self, best: _Trial) -> Answer:
        design = self.rule.lightened(best.design)
        return Answer(design, True, self._margins.evaluator.evaluations, tuple(self.history))

    def judged(self, design: Floats) -> _Trial:
        """Brake a profile by the rule. The history follows the best trial so far."""
        design = self.rule.apply(design)
        rows, needs_m = self._margins(design)
        power_m = self._margins.park_power_m(needs_m)
        worst_miss = self._margins.worst_miss(rows)
        trial = _Trial(design, power_m, worst_miss, power_m + self._margins.misses_m(rows))
        self._best = best = _better(self._best or trial, trial)
        self.history.append((self._margins.evaluator.evaluations, best.power_m, best.worst_miss))
        return trial

    def descend(self, head: int) -> _Trial:
        """The best profile with a gentle (`FLAT`) or a fast (`STEEP`) head."""
        grades = self._open_grades()
        flattest = grades.pushing(self._zone + self._second, FLAT)
        if self._too_fast(self._design(flattest, head)) or not self._has_second_position():
            grades, searched = grades.pushing(self._second, STEEP), self._zone
        else:
            grades, searched = grades.pushing(self._zone, FLAT), self._second
        best = self.judged(self._design(grades.pushing(searched, FLAT), head))
        for _ in range(_MAX_SWEEPS if len(searched) > 1 else 1):
            before = best
            for element in searched:
                held = grades
                for other in (k for k in searched if k != element):
                    held = held.nearest(other, best.design[other])
                best = _better(best, self._line_search(held, element, head))
            if best is before:
                break
        return best

    def _open_grades(self) -> Grades:
        problem = self._problem
        lengths_m = problem.lengths_m(problem.given)
        as_given_m = drop_m(problem.given[problem.grades], lengths_m)
        height_m = problem.height.height_m if problem.height else as_given_m
        grades = Grades(problem, self.given, height_m)
        for element in self._others:
            grades = grades.nearest(element, self.given[element])
        return grades

    def _design(self, grades: Grades, head: int) -> Floats:
        design = self.given.copy()
        design[self._problem.grades] = grades.pushing(self._head, head).values
        return design

    def _has_second_position(self) -> bool:
        return any(cap.label.position == "second" for cap in self._problem.caps)

    def _too_fast(self, unbraked: Floats) -> bool:
        """Whether the good runner reaches a second position above its entry limit."""
        speeds_mps = self._margins.evaluator.evaluate(unbraked).caps[0]
        return any(
            speed_mps > cap.limit
            for cap, speed_mps in zip(self._problem.caps, speeds_mps, strict=True)
            if (cap.label.runner, cap.label.position, cap.label.number) == ("good", "second", 1)
        )

    def _line_search(self, grades: Grades, element: int, head: int) -> _Trial:
        """Scan one grade from end to end, then close in around the best point."""
        trials: list[_Trial] = []

        def merit_m(grade_permille: float) -> float:
            trials.append(self.judged(self._design(grades.setting(element, grade_permille), head)))
            return trials[-1].merit_m

        least, greatest = grades.extreme(element, FLAT), grades.extreme(element, STEEP)
        if greatest - least < _FINEST_PERMILLE:
            merit_m(least)
            return trials[0]
        scan = np.linspace(least, greatest, _SCAN_POINTS)
        at = int(np.argmin([merit_m(grade) for grade in scan]))
        best = trials[at]
        inward = {0: least + _FINEST_PERMILLE, _SCAN_POINTS - 1: greatest - _FINEST_PERMILLE}
        if at in inward and merit_m(inward[at]) >= best.merit_m:
            return best
        around = scan[max(at - 1, 0)], scan[min(at + 1, _SCAN_POINTS - 1)]
        minimize_scalar(merit_m, bounds=around, options={"xatol": _FINEST_PERMILLE})
        return _better(best, min(trials, key=lambda trial: trial.merit_m))
