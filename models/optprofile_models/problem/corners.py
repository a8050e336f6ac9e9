"""The corners of a case's margins: the ways in which the hump may be built and worked.

A corner is a sign for the level of each break, from the crest to the profile's end: "+" is high by
`level_m`, "-" low, and "0" as drawn. A last ">" says that the train is pushed faster.
"""

from collections.abc import Iterable

import numpy as np

from optprofile_models.compiled import Floats
from optprofile_models.hump.case import Case
from optprofile_models.hump.margins import NO_MARGINS

_SIGNS, _FASTER = "-0+", ">"


def corner_of(signs: Iterable[int], *, is_faster: bool) -> str:
    return "".join(_SIGNS[sign + 1] for sign in signs) + _FASTER * is_faster


def signs_of(corner: str) -> list[int]:
    return [_SIGNS.index(sign) - 1 for sign in corner.removesuffix(_FASTER)]


def rises_m(case: Case, corner: str) -> Floats:
    """How far each break lies above its level as drawn."""
    level_m = (case.margins or NO_MARGINS).level_m
    return np.array([level_m * sign for sign in signs_of(corner)])


def speed_share(case: Case, corner: str | None) -> float:
    is_faster = corner is not None and corner.endswith(_FASTER)
    return 1.0 + (case.margins or NO_MARGINS).humping_speed_reserve * is_faster


def tilts_permille(rises_m: Floats, ends_m: Floats) -> Floats:
    """What such rises of its two ends add to each element's grade."""
    return -1000.0 * np.diff(rises_m) / np.diff(ends_m, prepend=0.0)
