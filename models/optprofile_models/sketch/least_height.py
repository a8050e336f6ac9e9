"""The lowest profile over which the bad runner still reaches every design point."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import minimize

from optprofile_models.compiled import Floats, Ints
from optprofile_models.hump.case import Case
from optprofile_models.hump.margins import NO_MARGINS
from optprofile_models.problem.box import Box
from optprofile_models.problem.constraints import TOLERANCE, Label
from optprofile_models.problem.evaluator import Evaluator, seeds_of
from optprofile_models.problem.problem import Problem
from optprofile_models.problem.rows import Rows
from optprofile_models.problem.variables import SHARED

_DECIMALS = 6
# How far each break lies above its level as drawn, from the crest on.
Rises = tuple[float, ...]


def lowest_grades_permille(case: Case, hardest: str) -> list[float] | None:
    """The grades of least whole drop, or None where none were found.

    They keep the grade rules, and on them the unbraked bad runner keeps the least speed to every
    design point, in every weather and with the levels out by the case's margin. No other constraint
    is asked. The search starts on the route `hardest` as drawn, and takes in any other route or
    corner of the levels at which the runner then falls short.
    """
    # The other further conditions and margins are about braking, or help the bad runner.
    weathers = {"weathers": case.robust.weathers, "wind_rose": case.robust.wind_rose}
    whole = Problem(case.replace(height_m="free", robust=weathers, skates=None, margins=None))
    level_m = (case.margins or NO_MARGINS).level_m
    on_all, routes, corners = _unbraked(whole)[1], {hardest}, [(0.0,) * (len(case.profile) + 1)]
    asked = np.flatnonzero([*map(_is_asked, on_all.labels)])
    while (grades := _lowest_on(whole.derive(routes=frozenset(routes)), corners)) is not None:
        design = whole.given.copy()
        design[whole.grades] = grades
        spare_mps, corner = _at_worst_corner(on_all, asked, design, level_m)
        worst = str(on_all.labels[asked[spare_mps.argmin()]].route)
        if (worst in routes and corner in corners) or spare_mps.min() >= 0:
            break
        routes.add(worst)
        corners += [corner] * (corner not in corners)
    return grades


def _at_worst_corner(
    rows: Rows, asked: Ints, design: Floats, level_m: float
) -> tuple[Floats, Rises]:
    """The spare speeds with each break high or low, whichever slows the slowest run."""
    problem = rows.evaluator.problem

    def spare_mps(rises_m: Floats) -> Floats:
        found_mps: Floats = rows(problem.with_rises(design, rises_m))[0][asked]
        return found_mps

    each_m = level_m * np.eye(len(problem.case.profile) + 1)
    drawn_mps, worst_m = spare_mps(0 * each_m[0]), 0 * each_m[0]
    if level_m:
        gains_mps = np.array([spare_mps(rises_m) - drawn_mps for rises_m in each_m])
        row = (drawn_mps - abs(gains_mps).sum(axis=0)).argmin()
        worst_m = np.where(gains_mps[:, row] > 0, -level_m, level_m)
    return spare_mps(worst_m), tuple(worst_m.tolist())


def _unbraked(problem: Problem) -> tuple[Box, Rows]:
    box = problem.box.fixing(problem.braking, 0.0)
    return box, Rows(Evaluator(problem.within(box)))


def _lowest_on(problem: Problem, corners: Sequence[Rises]) -> list[float] | None:
    box, margins = _unbraked(problem)
    asked = np.array([*map(_is_asked, margins.labels)])
    # The grade rules are judged at the first corner, which is the profile as drawn.
    drawn = asked | (margins.scenarios == SHARED)
    parts = [(np.array(each), np.flatnonzero(asked if any(each) else drawn)) for each in corners]
    free = np.flatnonzero(box.free)
    # The search moves each element's drop in metres, so that all its variables weigh alike.
    per_permille = problem.lengths_m(problem.given)[free] / 1000

    seeds = seeds_of(problem, free, np.arange(len(free)), 1 / per_permille)

    def design(drops_m: Floats) -> Floats:
        found = box.lower.copy()
        found[free] = drops_m / per_permille
        return found

    def builds(drops_m: Floats) -> list[tuple[Floats, Ints]]:
        return [(problem.with_rises(design(drops_m), rises_m), rows) for rises_m, rows in parts]

    def rolled(drops_m: Floats) -> Floats:
        return np.concatenate([margins(built)[0][rows] for built, rows in builds(drops_m)])

    def slopes(drops_m: Floats) -> Floats:
        return np.vstack([margins.jacobian(built, seeds)[rows] for built, rows in builds(drops_m)])

    drops_m = box.clip(problem.given)[free] * per_permille
    if len(free):
        found = minimize(
            np.sum,
            drops_m,
            jac=np.ones_like,
            method="SLSQP",
            bounds=np.column_stack([box.lower[free], box.upper[free]]) * per_permille[:, None],
            constraints={"type": "ineq", "fun": rolled, "jac": slopes},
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
    return (label.kind, label.runner) == ("no_stall", "bad")
