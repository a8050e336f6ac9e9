"""The level of the rail. Each break is rounded by a parabola, and where two overlap, they add."""

from typing import Any, NamedTuple

import numpy as np

from optprofile_models.compiled import Floats, formula


@formula
def rounded_beyond_m(beyond_m: Any, tangent_m: Any) -> Any:
    """The length over which a rounded break has changed the grade, at a place `beyond_m` past it.

    Times the change, it is the drop that the break adds. Serves Pyomo too; the tangent is above 0.
    """
    entered, left = beyond_m + tangent_m, beyond_m - tangent_m
    return beyond_m / 2 + (entered * abs(entered) - left * abs(left)) / (8 * tangent_m)


class Rail(NamedTuple):
    """A line through `level_m` at chainage 0, falling by `first_permille`, and its breaks."""

    level_m: float
    first_permille: float
    breaks_m: Floats
    changes_permille: Floats
    tangents_m: Floats

    def levels_m(self, at_m: Floats | float) -> Floats:
        places_m = np.ravel(at_m).astype(float)
        drops_mm = self.first_permille * places_m
        for break_m, change, tangent_m in zip(*self[2:], strict=True):
            beyond_m = places_m - break_m
            changed_m, on_curve = np.maximum(beyond_m, 0.0), np.abs(beyond_m) < tangent_m
            if on_curve.any():
                changed_m[on_curve] = rounded_beyond_m(beyond_m[on_curve], tangent_m)
            drops_mm += change * changed_m
        return np.reshape(self.level_m - 0.001 * drops_mm, np.shape(at_m))
