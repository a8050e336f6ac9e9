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
    angles_deg, cx = np.array(DRAG_ANGLES_DEG), np.array(cx_row)
    shares = np.linspace(0.0, 1.0, _PIECES + 1)
    yaws_deg = np.degrees(np.arctan2(shares, 1 - shares))
    between = np.minimum(np.searchsorted(angles_deg, yaws_deg, "right"), len(cx) - 1) - 1
    widths_deg, per_deg = np.diff(angles_deg), _pchip_slopes(angles_deg, cx)
    coarse = _cubics(cx, per_deg[:-1] * widths_deg, per_deg[1:] * widths_deg)[between].T
    x = (yaws_deg - angles_deg[between]) / widths_deg[between]
    values = coarse[0] + x * (coarse[1] + x * (coarse[2] + x * coarse[3]))
    deg_per_piece = np.degrees(1 / (shares**2 + (1 - shares) ** 2)) / _PIECES
    slopes = (coarse[1] + x * (2 * coarse[2] + 3 * x * coarse[3])) / widths_deg[between]
    slopes *= deg_per_piece
    return _cubics(values, slopes[:-1], slopes[1:])


def _cubics(values: Floats, start_slopes: Floats, end_slopes: Floats) -> Floats:
    """Hermite's cubic from each value to the next, over a unit's width."""
    rises = np.diff(values)
    cubes = start_slopes + end_slopes - 2 * rises
    return np.column_stack([values[:-1], start_slopes, rises - start_slopes - cubes, cubes])


def _pchip_slopes(x: Floats, y: Floats) -> Floats:
    """Fritsch and Butland's slopes, level at the first point as the mirror makes it.

    SciPy has them too, but importing its interpolation would add a second to every command.
    """
    h = np.diff(x)
    chords, slopes = np.diff(y) / h, np.zeros(len(x))
    for k in np.flatnonzero(chords[:-1] * chords[1:] > 0):
        before, after = 2 * h[k + 1] + h[k], h[k + 1] + 2 * h[k]
        slopes[k + 1] = (before + after) / (before / chords[k] + after / chords[k + 1])
    last = ((2 * h[-1] + h[-2]) * chords[-1] - h[-1] * chords[-2]) / (h[-1] + h[-2])
    slopes[-1] = np.median([0.0, last, 3 * chords[-1]])
    return slopes


@inlined
def drag_coefficient(curve: Floats, along_mps: float, across_mps: float) -> float:
    place = _PIECES * abs(across_mps) / (abs(along_mps) + abs(across_mps) + 1e-300)
    piece = max(0, min(int(place), _PIECES - 1))
    x = place - piece
    cx: float = curve[piece, 0] + x * (
        curve[piece, 1] + x * (curve[piece, 2] + x * curve[piece, 3])
    )
    return cx
