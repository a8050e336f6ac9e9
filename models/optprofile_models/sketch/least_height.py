"""The lowest profile over which the bad runner still reaches every design point."""

from functools import lru_cache

import numpy as np
from scipy.optimize import minimize

from optprofile_models.compiled import Floats
from optprofile_models.hump.case import Case
from optprofile_models.programme.constraints import TOLERANCE, Label
from optprofile_models.programme.evaluator import Evaluator
from optprofile_models.programme.margins import SHARED, Margins
from optprofile_models.programme.programme import Programme

_STEP_M = 1e-6
_DECIMALS = 6


def lowest_grades_permille(case: Case) -> list[float] | None:
    """The grades of least whole drop, or None where none were found.

    They keep the grade rules, and on them the unbraked bad runner keeps the least speed to every
    design point in adverse weather. No other constraint is asked.
    """
    programme = Programme(case.replace(height_m="free", robust=None, skates=None))
    box = programme.box.fixing(programme.braking, 0.0)
    margins = Margins(Evaluator(programme), box)
    rows = (margins.scenarios == SHARED) | [_is_asked(label) for label in margins.labels]
    free = np.flatnonzero(box.free)
    # The search moves each element's drop in metres, so that all its variables weigh alike.
    per_permille = programme.lengths_m(programme.given)[free] / 1000

    def designs(drops_m: Floats) -> Floats:
        found = np.tile(box.lower, (len(drops_m), 1))
        found[:, free] = drops_m / per_permille
        return found

    @lru_cache(maxsize=1)
    def rolled(*drops_m: float) -> tuple[Floats, Floats]:
        nudged_m = np.array(drops_m) + _STEP_M * np.eye(len(free) + 1, len(free), k=-1)
        values = margins(designs(nudged_m))[0][:, rows]
        return values[0], (values[1:] - values[0]).T / _STEP_M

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
                "fun": lambda x: rolled(*x)[0],
                "jac": lambda x: rolled(*x)[1],
            },
            options={"ftol": 1e-7, "maxiter": 200},
        )
        if not found.success:
            return None
        drops_m = found.x
    if rolled(*drops_m)[0].min() < -TOLERANCE["‰"]:
        return None
    grades: list[float] = np.round(designs(drops_m[None])[0, programme.grades], _DECIMALS).tolist()
    return grades


def _is_asked(label: Label) -> bool:
    return (label.kind, label.runner, label.weather) == ("no_stall", "bad", "adverse")
