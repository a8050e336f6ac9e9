"""A body's drag coefficient against the angle of the air."""

from functools import cache
from math import factorial

import numpy as np

from optprofile_models.compiled import Floats, formula
from optprofile_models.hump.cars import DRAG_ANGLES_DEG

_PIECE_DEG = 10.0
_PIECES = 9


@cache
def drag_curve(cx_row: tuple[float, ...]) -> Floats:
    """PCHIP through a row of Cx mirrored about 0°, as one cubic for every 10°.

    Even pieces spare the kernel a search. Row k holds the coefficients, constant first.
    """
    from scipy.interpolate import PchipInterpolator

    angles_deg = [-angle for angle in DRAG_ANGLES_DEG[:0:-1]] + list(DRAG_ANGLES_DEG)
    curve = PchipInterpolator(angles_deg, cx_row[:0:-1] + cx_row)
    starts_deg = _PIECE_DEG * np.arange(_PIECES)
    return np.column_stack([curve(starts_deg, order) / factorial(order) for order in range(4)])


@formula
def drag_coefficient(curve: Floats, yaw_deg: float) -> float:
    piece = max(0, min(int(yaw_deg / _PIECE_DEG), _PIECES - 1))
    x = yaw_deg - _PIECE_DEG * piece
    cx: float = curve[piece, 0] + x * (
        curve[piece, 1] + x * (curve[piece, 2] + x * curve[piece, 3])
    )
    return cx
