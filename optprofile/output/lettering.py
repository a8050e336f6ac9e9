"""Measuring, shortening and spacing the labels of figures and drawings."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

import matplotlib as mpl
import numpy as np
from anyascii import anyascii
from matplotlib.ft2font import FT2Font
from scipy.optimize import isotonic_regression

from optprofile.output.document import printable

_EM = 100


@cache
def _font() -> FT2Font:
    font = FT2Font(str(Path(mpl.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")))
    font.set_size(_EM, 72)
    return font


def _has_glyph(sign: str) -> bool:
    return bool(_font().get_char_index(ord(sign)))


def drawable(text: str) -> str:
    """What the font lacks is spelt in Latin letters, not drawn as empty boxes."""
    signs = printable(text).replace("\ufffd", "?")
    return "".join(sign if _has_glyph(sign) else anyascii(sign) for sign in signs)


@cache
def _advance_em(sign: str) -> float:
    if not _has_glyph(sign):
        return 1.0
    return _font().load_char(ord(sign)).linearHoriAdvance / 65536 / _EM


def text_width(text: str, size: float) -> float:
    """In the unit of `size`. DejaVu Sans is wide, so what fits in it fits in Arial too."""
    return size * sum(map(_advance_em, text))


def fitted(text: str, width: float, size: float) -> str:
    """The text, cut short with an ellipsis if it is wider than `width`."""
    if text_width(text, size) <= width:
        return text
    ends = np.cumsum([_advance_em(sign) for sign in "…" + text]) * size
    return text[: max(int(np.searchsorted(ends, width)) - 1, 0)] + "…"


def wrapped(text: str, width: float, size: float, most: int = 10) -> list[str]:
    """At `most` lines no wider than `width`, broken at spaces."""
    lines = [""]
    for word in text.split():
        joined = f"{lines[-1]} {word}".lstrip()
        if not lines[-1] or len(lines) == most or text_width(joined, size) <= width:
            lines[-1] = joined
        else:
            lines.append(word)
    return [fitted(line, width, size) for line in lines]


def spread(
    wanted: Sequence[float], widths: Sequence[float], left: float, right: float
) -> list[float]:
    """The centres nearest to the ascending `wanted` at which labels do not overlap.

    Labels that cannot all fit between `left` and `right` run over on the right.
    """
    if not wanted:
        return []
    packed = np.cumsum(widths) - np.asarray(widths) / 2
    # Less their packed centres, labels are apart exactly when their positions do not fall.
    shifts = isotonic_regression(np.asarray(wanted) - packed).x
    centres: list[float] = (
        packed + np.maximum(np.minimum(shifts, right - sum(widths)), left)
    ).tolist()
    return centres
