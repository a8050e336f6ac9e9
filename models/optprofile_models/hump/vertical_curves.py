"""The circular curves that round the grade breaks, and what each overlaps."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from optprofile_models.hump.case import Case
from optprofile_models.hump.layout import route_layouts
from optprofile_models.hump.profile import chainages_m, drops_m, tangent_m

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
    """The curve at the start of element `number`; the first is at the crest.

    A falling grade is positive, so the approach is negative. `break_level_m` is where the two
    grades meet, and `level_m` is on the curve at that chainage.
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

    def level_at_m(self, at_m: float) -> float:
        """Between its ends. At a hump's grades the circle and this parabola are the same."""
        along_m = at_m - self.start_m
        on_grade_m = self.start_level_m - 0.001 * self.grade_before_permille * along_m
        return on_grade_m + _offset_m(along_m, self.radius_m, self.shape == "crest")


def approach_permille(case: Case) -> float:
    """The upgrade over which real cars are pushed to the crest."""
    given = case.approach_grade_permille
    return APPROACH_GRADE_PERMILLE if given is None else given


def drawn_approach_permille(case: Case) -> float:
    """A point never feels the approach, so for it none is assumed."""
    return approach_permille(case) if case.on_axles else case.approach_grade_permille or 0.0


def vertical_curves(case: Case) -> tuple[VerticalCurve, ...]:
    """A curve at every break of grade."""
    grades = [0.0 - drawn_approach_permille(case)]
    grades += [element.grade_permille for element in case.profile]
    radii, crest_m = case.vertical_curves, case.crest_level_m or 0.0
    breaks = zip(chainages_m(case.profile), drops_m(case.profile), grades, grades[1:], strict=False)
    curves = [
        _curve(number, at_m, crest_m - drop_m, before, after, radius_m)
        for number, (at_m, drop_m, before, after) in enumerate(breaks, start=1)
        for radius_m in [radii.crest_radius_m if number == 1 else radii.radius_m]
    ]
    curves = [curve for curve in curves if curve.tangent_m >= _LEAST_M]
    retarders = _retarder_routes(case)
    return tuple(replace(c, overlaps=tuple(_overlaps(c, curves, retarders))) for c in curves)


def _curve(
    number: int, at_m: float, level_m: float, before: float, after: float, radius_m: float
) -> VerticalCurve:
    reach_m = tangent_m(radius_m, after - before)
    return VerticalCurve(
        number=number,
        at_m=at_m,
        shape="crest" if after > before else "sag",
        grade_before_permille=before,
        grade_after_permille=after,
        radius_m=radius_m,
        tangent_m=_tidy(reach_m),
        start_m=_tidy(at_m - reach_m),
        end_m=_tidy(at_m + reach_m),
        start_level_m=_tidy(level_m + 0.001 * before * reach_m),
        break_level_m=_tidy(level_m),
        level_m=_tidy(level_m + _offset_m(reach_m, radius_m, after > before)),
        end_level_m=_tidy(level_m - 0.001 * after * reach_m),
    )


def _offset_m(along_m: float, radius_m: float, is_crest: bool) -> float:
    """How far a curve lies above its tangent, this far from where it leaves it."""
    return along_m**2 / (2.0 * radius_m) * (-1.0 if is_crest else 1.0)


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
