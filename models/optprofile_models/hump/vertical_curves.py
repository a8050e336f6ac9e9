"""The circular curves that round the grade breaks, and what each overlaps."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from optprofile_models.hump.case import Case
from optprofile_models.hump.layout import route_layouts
from optprofile_models.hump.profile import drop_m, tangent_m
from optprofile_models.hump.rail import Rail
from optprofile_models.hump.whole_profile import Grade, whole_profile

# Less than a millimetre cannot be set out, so it is neither a curve nor an overlap.
_LEAST_M = 0.001
_DECIMALS = 6
# Assumed, for a case without `approach_grade_permille`.
APPROACH_GRADE_PERMILLE = 8.0


@dataclass(frozen=True)
class CurveOverlap:
    """What a curve runs into, over `length_m`.

    For a `curve`, `number` is that curve's. For a `retarder`, it counts within the `position`,
    and `routes` are those that have this retarder there.
    """

    subject: Literal["curve", "retarder"]
    number: int
    length_m: float
    position: str | None = None
    routes: tuple[str, ...] = ()


@dataclass(frozen=True)
class VerticalCurve:
    """The curve at the start of element `number`: 1 at the crest, and below 0 on the approach.

    A falling grade is positive, so the approach is negative. `break_level_m` is where the two
    grades meet, and `level_m` is on the rail at that chainage. Where curves overlap, the levels
    of each include the others.
    """

    number: int
    at_m: float
    shape: Literal["crest", "sag"]
    grade_before_permille: float
    grade_after_permille: float
    radius_m: float
    tangent_m: float
    start_m: float
    end_m: float
    start_level_m: float
    break_level_m: float
    level_m: float
    end_level_m: float
    overlaps: tuple[CurveOverlap, ...] = ()
    _rail: Rail | None = field(default=None, repr=False, compare=False, metadata={"json": False})

    def level_at_m(self, at_m: float) -> float:
        """The rail's level between the curve's ends. At a hump's grades a circle is a parabola."""
        before, after = self.grade_before_permille, self.grade_after_permille
        own = (np.array([each]) for each in (self.at_m, after - before, self.tangent_m))
        rail = self._rail or Rail(self.break_level_m + 0.001 * before * self.at_m, before, *own)
        return float(rail.levels_m(at_m))


def approach_permille(case: Case) -> float:
    """The upgrade over which real cars are pushed to the crest."""
    given = case.approach_grade_permille
    return APPROACH_GRADE_PERMILLE if given is None else given


def drawn_approach_permille(case: Case) -> float:
    """A point never feels the approach, so for it none is assumed."""
    return approach_permille(case) if case.on_axles else case.approach_grade_permille or 0.0


def drawn_rail(case: Case) -> Rail:
    """The rail as it is set out. Real cars roll on the same one."""
    first_permille, grades = _broken_grades(case)
    changes = np.diff([first_permille, *(each.grade_permille for each in grades)])
    tangents_m = np.array([_radius_m(case, each) for each in grades]) * tangent_m(1.0, changes)
    breaks_m = np.array([each.start_m for each in grades])
    first_drop_m = grades[0].start_drop_m - drop_m([first_permille], [grades[0].start_m])
    level_m = (case.crest_level_m or 0.0) - first_drop_m
    return Rail(level_m, first_permille, breaks_m, changes, tangents_m)


def _broken_grades(case: Case) -> tuple[float, list[Grade]]:
    """The grade ahead of the first break, and the elements that start with a break."""
    grades = whole_profile(case)
    if case.approach:
        return grades[0].grade_permille, grades[1:]
    return 0.0 - drawn_approach_permille(case), grades


def _radius_m(case: Case, after: Grade) -> float:
    radii = case.vertical_curves
    return radii.crest_radius_m if after.number == 1 else radii.radius_m


def vertical_curves(case: Case) -> tuple[VerticalCurve, ...]:
    """A curve at every break of grade of the whole profile."""
    rail, (first_permille, elements) = drawn_rail(case), _broken_grades(case)
    grades = [first_permille, *(element.grade_permille for element in elements)]
    places_m = rail.breaks_m[:, None] + rail.tangents_m[:, None] * np.array([-1, 0, 1])
    rows = zip(places_m.tolist(), rail.levels_m(places_m).tolist(), elements, strict=True)
    curves = [
        VerticalCurve(
            number=element.number,
            at_m=at_m,
            shape="crest" if grades[k + 1] > grades[k] else "sag",
            grade_before_permille=grades[k],
            grade_after_permille=grades[k + 1],
            radius_m=_radius_m(case, element),
            tangent_m=_tidy(float(rail.tangents_m[k])),
            start_m=_tidy(start_m),
            end_m=_tidy(end_m),
            start_level_m=_tidy(levels_m[0]),
            break_level_m=_tidy((case.crest_level_m or 0.0) - element.start_drop_m),
            level_m=_tidy(levels_m[1]),
            end_level_m=_tidy(levels_m[2]),
            _rail=rail,
        )
        for k, ((start_m, at_m, end_m), levels_m, element) in enumerate(rows)
    ]
    curves = [curve for curve in curves if curve.tangent_m >= _LEAST_M]
    retarders = _retarder_routes(case)
    return tuple(replace(c, overlaps=tuple(_overlaps(c, curves, retarders))) for c in curves)


def _tidy(value_m: float) -> float:
    return round(value_m, _DECIMALS) + 0.0


# A retarder's start, end, position and number, with the routes that share it.
_RetarderRoutes = dict[tuple[float, float, str, int], list[str]]


def _retarder_routes(case: Case) -> _RetarderRoutes:
    """A skate is laid on the rail by hand, and a curve does it no harm."""
    found: _RetarderRoutes = {}
    for name, layout in route_layouts(case).items():
        for retarder in layout.retarders:
            if not retarder.is_skate:
                key = (retarder.start_m, retarder.end_m, retarder.position, retarder.number)
                found.setdefault(key, []).append(name)
    return found


def _overlaps(
    curve: VerticalCurve, curves: Sequence[VerticalCurve], retarders: _RetarderRoutes
) -> Iterator[CurveOverlap]:
    def shared_m(start_m: float, end_m: float) -> float:
        is_near = start_m < curve.end_m and curve.start_m < end_m
        return _tidy(min(curve.end_m, end_m) - max(curve.start_m, start_m)) if is_near else 0.0

    for other in curves:
        if other is not curve and (length_m := shared_m(other.start_m, other.end_m)) >= _LEAST_M:
            yield CurveOverlap("curve", other.number, length_m)
    for (start_m, end_m, position, number), routes in sorted(retarders.items()):
        if (length_m := shared_m(start_m, end_m)) >= _LEAST_M:
            yield CurveOverlap("retarder", number, length_m, position, tuple(routes))
