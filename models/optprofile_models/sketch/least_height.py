"""The lowest profile over which the bad runner still reaches every design point."""

import numpy as np
from scipy.optimize import minimize

from optprofile_models.compiled import Floats
from optprofile_models.hump.case import Case
from optprofile_models.programme.constraints import TOLERANCE, Label
from optprofile_models.programme.evaluator import Evaluator, probes_of
from optprofile_models.programme.margins import SHARED, Margins
from optprofile_models.programme.programme import Box, Programme

_DECIMALS = 6


def lowest_grades_permille(case: Case, hardest: str) -> list[float] | None:
    """The grades of least whole drop, or None where none were found.

    They keep the grade rules, and on them the unbraked bad runner keeps the least speed to every
    design point in adverse weather. No other constraint is asked. The search starts on the route
    `hardest` alone, and takes in any other on which the runner then falls short.
    """
    whole = Programme(case.replace(height_m="free", robust=None, skates=None))
    on_all, routes = _unbraked(whole)[1], {hardest}
    asked = np.flatnonzero([*map(_is_asked, on_all.labels)])
    while (grades := _lowest_on(whole.changed(routes=frozenset(routes)))) is not None:
        design = whole.given.copy()
        design[whole.grades] = grades
        spare_mps = on_all(design)[0][asked]
        worst = str(on_all.labels[asked[spare_mps.argmin()]].route)
        if worst in routes or spare_mps.min() >= 0:
            break
        routes.add(worst)
    return grades


def _unbraked(programme: Programme) -> tuple[Box, Margins]:
    box = programme.box.fixing(programme.braking, 0.0)
    return box, Margins(Evaluator(programme), box)


def _lowest_on(programme: Programme) -> list[float] | None:
    box, margins = _unbraked(programme)
    rows = np.flatnonzero((margins.scenarios == SHARED) | [*map(_is_asked, margins.labels)])
    free = np.flatnonzero(box.free)
    # The search moves each element's drop in metres, so that all its variables weigh alike.
    per_permille = programme.lengths_m(programme.given)[free] / 1000

    probes = probes_of(free, np.arange(len(free)), 1 / per_permille, len(box.lower))

    def design(drops_m: Floats) -> Floats:
        found = box.lower.copy()
        found[free] = drops_m / per_permille
        return found

    def rolled(drops_m: Floats) -> Floats:
        found: Floats = margins(design(drops_m))[0][rows]
        return found

    drops_m = box.clip(programme.given)[free] * per_permille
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
                "jac": lambda x: margins.slopes(design(x), probes)[rows],
            },
            options={"ftol": 1e-7, "maxiter": 200},
        )
        if not found.success:
            return None
        drops_m = found.x
    if rolled(drops_m).min() < -TOLERANCE["‰"]:
        return None
    grades: list[float] = np.round(design(drops_m)[programme.grades], _DECIMALS).tolist()
    return grades


def _is_asked(label: Label) -> bool:
    return (label.kind, label.runner, label.weather) == ("no_stall", "bad", "adverse")
