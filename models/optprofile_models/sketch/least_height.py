"""The lowest profile over which the bad runner still reaches every design point."""

import numpy as np
from scipy.optimize import minimize

from optprofile_models.compiled import Floats
from optprofile_models.hump.case import Case
from optprofile_models.problem.box import Box
from optprofile_models.problem.constraints import TOLERANCE, Label
from optprofile_models.problem.evaluator import Evaluator, seeds_of
from optprofile_models.problem.problem import SHARED, Problem
from optprofile_models.problem.rows import Rows

_DECIMALS = 6


def lowest_grades_permille(case: Case, hardest: str) -> list[float] | None:
    """The grades of least whole drop, or None where none were found.

    They keep the grade rules, and on them the unbraked bad runner keeps the least speed to every
    design point in adverse weather. No other constraint is asked. The search starts on the route
    `hardest` alone, and takes in any other on which the runner then falls short.
    """
    whole = Problem(case.replace(height_m="free", robust=None, skates=None))
    on_all, routes = _unbraked(whole)[1], {hardest}
    asked = np.flatnonzero([*map(_is_asked, on_all.labels)])
    while (grades := _lowest_on(whole.derive(routes=frozenset(routes)))) is not None:
        design = whole.given.copy()
        design[whole.grades] = grades
        spare_mps = on_all(design)[0][asked]
        worst = str(on_all.labels[asked[spare_mps.argmin()]].route)
        if worst in routes or spare_mps.min() >= 0:
            break
        routes.add(worst)
    return grades


def _unbraked(problem: Problem) -> tuple[Box, Rows]:
    box = problem.box.fixing(problem.braking, 0.0)
    return box, Rows(Evaluator(problem.within(box)))


def _lowest_on(problem: Problem) -> list[float] | None:
    box, margins = _unbraked(problem)
    rows = np.flatnonzero((margins.scenarios == SHARED) | [*map(_is_asked, margins.labels)])
    free = np.flatnonzero(box.free)
    # The search moves each element's drop in metres, so that all its variables weigh alike.
    per_permille = problem.lengths_m(problem.given)[free] / 1000

    seeds = seeds_of(problem, free, np.arange(len(free)), 1 / per_permille)

    def design(drops_m: Floats) -> Floats:
        found = box.lower.copy()
        found[free] = drops_m / per_permille
        return found

    def rolled(drops_m: Floats) -> Floats:
        found: Floats = margins(design(drops_m))[0][rows]
        return found

    drops_m = box.clip(problem.given)[free] * per_permille
    if len(free):
        found = minimize(
            np.sum,
            drops_m,
            jac=np.ones_like,
            method="SLSQP",
            bounds=np.column_stack([box.lower[free], box.upper[free]]) * per_permille[:, None],
            constraints={
                "type": "ineq",
                "fun": rolled,
                "jac": lambda x: margins.jacobian(design(x), seeds)[rows],
            },
            options={"ftol": 1e-7, "maxiter": 200},
        )
        if not found.success:
            return None
        drops_m = found.x
    if rolled(drops_m).min() < -TOLERANCE["‰"]:
        return None
    grades: list[float] = np.round(design(drops_m)[problem.grades], _DECIMALS).tolist()
    return grades


def _is_asked(label: Label) -> bool:
    return (label.kind, label.runner, label.weather) == ("no_stall", "bad", "adverse")
