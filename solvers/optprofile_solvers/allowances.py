"""How far each break may settle or rise alone, with the braking chosen anew."""

from functools import cache

import numpy as np

from optprofile_models.bracket import boundary
from optprofile_models.compiled import Floats
from optprofile_models.problem.constraints import Label
from optprofile_models.problem.problem import Problem
from optprofile_solvers.builds import Builder, speeds_of

FARTHEST_MM = 200


class Allowances:
    """A few routes set most limits. So each is sought on those, and then proved on all."""

    def __init__(self, problem: Problem, design: Floats) -> None:
        self._breaks, self._routes = len(problem.case.profile) + 1, frozenset[str]()

        @cache
        def builders(routes: frozenset[str] | None) -> list[Builder]:
            part = problem.derive(routes=routes)
            own = part.design_from(problem, design)
            return [Builder(part, own, is_faster=each) for each in speeds_of(problem.case)]

        self._builders = builders

    def of(self, number: int, sign: int) -> tuple[int, Label | None]:
        """In whole millimetres, with what is missed beyond. Breaks count from 0 at the crest."""

        @cache
        def miss(routes: frozenset[str] | None, by_mm: int) -> Label | None:
            rises_m = sign * by_mm / 1000 * np.eye(self._breaks)[number]
            found = (builder.worst_miss(rises_m) for builder in self._builders(routes))
            return next(filter(None, found), None)

        most_mm, beyond = FARTHEST_MM, None
        while True:
            if self._routes and miss(self._routes, most_mm):
                most_mm = boundary(0, most_mm, lambda mm: not miss(self._routes, mm))
                beyond = miss(self._routes, most_mm + 1)
            other = miss(None, most_mm) if most_mm else None
            if other is None or other.route in self._routes:
                return most_mm, beyond
            self._routes |= {str(other.route)}
