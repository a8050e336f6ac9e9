"""The length of a drawing's unit."""

from collections.abc import Sequence
from math import log

import numpy as np

from optprofile.base.language import _
from optprofile.files.plan_drawing.faults import Sheet
from optprofile.files.plan_drawing.shapes import Stroke

UNITS_M = {"m": 1.0, "mm": 1e-3, "cm": 1e-2, "dm": 0.1, "km": 1e3, "in": 0.0254, "ft": 0.3048}
# The values of $INSUNITS. The US survey foot is a foot to two parts in a million.
_CODES = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m", 7: "km", 14: "dm", 21: "ft"}
# Half of a throat's track lies within about this distance of its middle.
_LEAST_M, _USUAL_M, _MOST_M = 15.0, 150.0, 5000.0


def unit_m(code: object, strokes: Sequence[Stroke], sheet: Sheet) -> float:
    """Templates leave their own unit in many files. The retarders' lengths test a guess later."""
    stated, size = _CODES.get(code) if isinstance(code, int) else None, _spread(strokes)
    if stated and _LEAST_M <= size * UNITS_M[stated] <= _MOST_M:
        return UNITS_M[stated]
    guess = min(("m", "mm", "cm"), key=lambda unit: abs(log(size * UNITS_M[unit] / _USUAL_M)))
    if stated is None:
        note = _("the drawing states no unit. By its size, it is read in {unit}.")
    else:
        note = _("the drawing states {stated} as its unit. By its size, it is read in {unit}.")
    if guess != stated:
        sheet.note(note.format(stated=stated, unit=guess))
    return UNITS_M[guess]


def _spread(strokes: Sequence[Stroke]) -> float:
    """Medians by length, which a stray line far away does not move."""
    ends = np.array([(each.start, each.end) for each in strokes])
    weights = np.repeat(abs(ends[:, 0] - ends[:, 1]), 2)

    def median(values: np.ndarray) -> float:
        return float(np.quantile(values.ravel(), 0.5, weights=weights, method="inverted_cdf"))

    middle = complex(median(ends.real), median(ends.imag))
    return max(median(abs(ends - middle)), median(weights))
