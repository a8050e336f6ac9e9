"""The length of a drawing's unit."""

from collections.abc import Sequence
from math import log

import numpy as np
import shapely

from optprofile.files.plan_drawing.faults import Sheet
from optprofile.files.plan_drawing.names import TypeNames
from optprofile.files.plan_drawing.outlines import fits, outlines, sides_m
from optprofile.files.plan_drawing.segments import pairs
from optprofile.files.plan_drawing.shapes import Shapes, Stroke, scaling
from optprofile_models.errors import Message

UNITS_M = {"m": 1.0, "mm": 1e-3, "cm": 1e-2, "dm": 0.1, "km": 1e3, "in": 0.0254, "ft": 0.3048}
# The values of $INSUNITS. The US survey foot is a foot to two parts in a million.
_CODES = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m", 7: "km", 14: "dm", 21: "ft"}
# Half of a throat's track lies within about this distance of its middle.
_LEAST_M, _USUAL_M, _MOST_M = 15.0, 150.0, 5000.0
_USUAL_UNITS = ("m", "mm", "cm")
# Three retarders in one outline look like one in feet, so a rare unit must fit this closely.
_CLOSE_SHARE = 0.02


def unit_m(code: object, drawn: Shapes, type_in: TypeNames, sheet: Sheet) -> float:
    """Templates leave their own unit in many files, so sizes in the drawing test it."""
    stated, size = _CODES.get(code) if isinstance(code, int) else None, _spread(drawn.strokes)
    possible = [unit for unit in UNITS_M if _LEAST_M <= size * UNITS_M[unit] <= _MOST_M]
    likeliest = min(_USUAL_UNITS, key=lambda unit: abs(log(size * UNITS_M[unit] / _USUAL_M)))
    unit = stated if stated and stated in possible else likeliest
    witness = Message("By its size")
    if not _retarders_fit(drawn, unit, type_in, closely=False):
        others = (u for u in possible if _retarders_fit(drawn, u, type_in, u not in _USUAL_UNITS))
        if other := next(others, None):
            unit, witness = other, Message("By the lengths of its retarders")
    if stated is None:
        sheet.note(Message("the drawing states no unit. {0}, it is read in {1}.", witness, unit))
    elif unit != stated:
        sheet.note(
            Message(
                "the drawing states {0!r} as its unit. {1}, it is read in {2}.",
                stated,
                witness,
                unit,
            )
        )
    return UNITS_M[unit]


def _retarders_fit(drawn: Shapes, unit: str, type_in: TypeNames, closely: bool) -> bool:
    """Whether most of them are as long as the type that their block or the nearest text names."""
    move = scaling(UNITS_M[unit])
    named = [(move(each.at), kind) for each in drawn.captions if (kind := type_in(each.text))]
    tree = shapely.STRtree(shapely.points(pairs(at for at, _kind in named)))
    fitting = []
    for each in outlines(drawn.retarders.moved(move), type_in, Sheet("")):
        if kind := each.type or (named[int(tree.nearest(each.hull))][1] if named else None):
            length_m = sides_m(each.hull)[1]
            is_close = abs(length_m - kind.length_m) <= _CLOSE_SHARE * kind.length_m
            fitting.append(is_close if closely else fits(kind, length_m))
    return 2 * sum(fitting) > len(fitting)


def _spread(strokes: Sequence[Stroke]) -> float:
    """Medians by length, which a stray line far away does not move."""
    ends = np.array([(each.start, each.end) for each in strokes])
    weights = np.repeat(abs(ends[:, 0] - ends[:, 1]), 2)

    def median(values: np.ndarray) -> float:
        return float(np.quantile(values.ravel(), 0.5, weights=weights, method="inverted_cdf"))

    middle = complex(median(ends.real), median(ends.imag))
    return max(median(abs(ends - middle)), median(weights))
