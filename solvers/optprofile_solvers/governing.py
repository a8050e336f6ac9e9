"""Many routes, few of which matter: solve on those, roll all, and add any that does worse."""

from dataclasses import replace

import numpy as np

from optprofile_models.compiled import Floats
from optprofile_models.programme.margins import SHARED, Margins
from optprofile_models.programme.programme import NO_GOAL, Box, Programme
from optprofile_solvers.contract import Answer, Options, Solver
from optprofile_solvers.descent.solver import CoordinateDescent

FEW_ROUTES = 4
# In metres of park power: a need that is no greater than the optimum's.
_SAME_M = 1e-4


def has_many_routes(programme: Programme) -> bool:
    return programme.routes is None and len(programme.layouts) > FEW_ROUTES


class OnGoverningRoutes:
    """Wraps a solver. What is optimal on some routes and no worse on the rest is optimal on all.

    On a fixed profile the routes are independent, and coordinate descent brakes them all at once.
    """

    def __init__(self, programme: Programme, options: Options, chosen: type[Solver]) -> None:
        self._programme, self._options, self._chosen = programme, options, chosen
        self._on_all = CoordinateDescent(programme, options)
        self._names = list(programme.layouts)
        number = {name: k for k, name in enumerate(self._names)}
        self._route_of = np.array([number[s.layout.route.name] for s in programme.scenarios])
        self._last: tuple[Programme, Solver] | None = None

    @property
    def description(self) -> str:
        chosen = (self._last or self._part(set(self._names[:1])))[1].description
        if self._chosen is CoordinateDescent:
            return chosen
        return f"{chosen} on the governing tracks, with coordinate descent to brake the others"

    def solve(self, box: Box, start: Floats | None = None) -> Answer:
        programme, evaluations = self._programme, 0
        if start is None or not programme.moves_profile(box):
            braked = self._on_all.braked(box, box.clip(programme.given if start is None else start))
            start, evaluations = braked.design, braked.evaluations
            if not programme.moves_profile(box) and self._chosen is CoordinateDescent:
                return braked
        routes = self._first_routes(box, start)
        if programme.moves_profile(box) and len(programme.park_goal.weights) > 1:
            # The need of every track counts.
            routes = set(self._names)
        while True:
            answer = self._solved_on(routes, box, start)
            start, evaluations = answer.design, evaluations + answer.evaluations
            if not programme.moves_profile(box):
                return replace(answer, evaluations=evaluations)
            own = np.isin(self._names, list(routes))
            needs_m, misses_m, _ = self._by_route(box, start)
            braked = self._on_all.braked(box, start)
            start, evaluations = braked.design, evaluations + braked.evaluations
            # Where the governing routes already fail, more routes cannot help.
            worse = set() if misses_m[own].any() else self._worse(box, start, needs_m[own].max())
            if worse <= routes:
                found = replace(answer, design=start, evaluations=evaluations)
                return replace(found, routes=tuple(sorted(routes)), has_working_plans=True)
            routes |= worse

    def _part(self, routes: set[str]) -> tuple[Programme, Solver]:
        if self._last is None or self._last[0].routes != frozenset(routes):
            part = self._programme.changed(routes=routes)
            self._last = part, self._chosen(part, self._options)
        return self._last

    def _solved_on(self, routes: set[str], box: Box, design: Floats) -> Answer:
        """The other routes keep their braking."""
        own = self._programme.variables_on(routes)
        answer = self._part(routes)[1].solve(Box(box.lower[own], box.upper[own]), design[own])
        design = design.copy()
        design[own] = answer.design
        return replace(answer, design=design)

    def _by_route(self, box: Box, design: Floats) -> tuple[Floats, Floats, Floats]:
        """Each route's need, its weighted misses, and its margin against a stall."""
        programme = self._programme
        margins = Margins.of(self._on_all.evaluator, box.fixing(programme.shape, 0.0))
        rows, needs_m = margins(design)
        found = np.zeros((3, len(self._names)))
        sizing, rolled = programme.park_goal.of_needs != NO_GOAL, margins.scenarios != SHARED
        np.maximum.at(found[0], self._route_of[margins.need_scenarios[sizing]], needs_m[sizing])
        np.add.at(
            found[1], self._route_of[margins.scenarios[rolled]], margins.missed_m(rows)[rolled]
        )
        found[2] = np.inf
        ends = margins.bad_runner_ends
        np.minimum.at(found[2], self._route_of[margins.scenarios[ends]], rows[ends])
        return found[0], found[1], found[2]

    def _first_routes(self, box: Box, design: Floats) -> set[str]:
        needs_m, misses_m, stalls = self._by_route(box, design)
        known = self._last[0].routes if self._last and self._programme.moves_profile(box) else None
        chosen = [needs_m.argmax(), stalls.argmin(), *([misses_m.argmax()] * int(misses_m.any()))]
        return {self._names[k] for k in chosen} | set(known or ())

    def _worse(self, box: Box, design: Floats, power_m: float) -> set[str]:
        needs_m, misses_m, _ = self._by_route(box, design)
        worse = {misses_m.argmax()} if misses_m.any() else set()
        worse |= {needs_m.argmax()} if needs_m.max() > power_m + _SAME_M else set()
        return {self._names[k] for k in worse}
