"""A body's drag coefficient against the angle of the air."""

from functools import cache

import numpy as np

from optprofile_models.compiled import Floats, inlined
from optprofile_models.hump.cars import DRAG_ANGLES_DEG

# With this many pieces the table is within 0.00001 of the curve.
_PIECES = 512


@cache
def drag_curve(cx_row: tuple[float, ...]) -> Floats:
    """PCHIP through a row of Cx mirrored about 0°, as even cubic pieces, constant first.

    The pieces are laid over the air's cross share, `across / (along + across)`. That spares the
    kernel both a search and an arctangent, which would be half of its work.
    """
    from scipy.interpolate import CubicHermiteSpline, PchipInterpolator

    angles_deg = [-angle for angle in DRAG_ANGLES_DEG[:0:-1]] + list(DRAG_ANGLES_DEG)
    curve = PchipInterpolator(angles_deg, cx_row[:0:-1] + cx_row)
    shares = np.linspace(0.0, 1.0, _PIECES + 1)
    yaws_deg = np.degrees(np.arctan2(shares, 1 - shares))
    deg_per_piece = np.degrees(1 / (shares**2 + (1 - shares) ** 2)) / _PIECES
    slopes = curve(yaws_deg, 1) * deg_per_piece
    pieces = CubicHermiteSpline(np.arange(_PIECES + 1), curve(yaws_deg), slopes)
    return np.ascontiguousarray(pieces.c[::-1].T)


@inlined
def drag_coefficient(curve: Floats, along_mps: float, across_mps: float) -> float:
    place = _PIECES * abs(across_mps) / (abs(along_mps) + abs(across_mps) + 1e-300)
    piece = max(0, min(int(place), _PIECES - 1))
    x = place - piece
    cx: float = curve[piece, 0] + x * (
        curve[piece, 1] + x * (curve[piece, 2] + x * curve[piece, 3])
    )
    return cx
