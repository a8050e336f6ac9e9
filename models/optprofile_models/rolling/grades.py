"""The profile as a car feels it: breaks rounded by parabolas, and the mean under its axles.

Where two curves overlap, their changes of grade add. A point meets every break sharp.
"""

from itertools import pairwise
from math import inf
from typing import NamedTuple

import numpy as np

from optprofile_models.compiled import Floats, formula, kernel
from optprofile_models.hump.case import Case
from optprofile_models.hump.profile import chainages_m, drop_m, tangent_m
from optprofile_models.hump.rail import Rail
from optprofile_models.hump.stretches import route_grades_permille
from optprofile_models.hump.vertical_curves import approach_permille
from optprofile_models.hump.whole_profile import has_outer_elements, whole_profile
from optprofile_models.rolling.cells import SAME_M, in_order
from optprofile_models.rolling.tables import BREAK, GRADE, Table


class Shape(NamedTuple):
    """The grade ahead of all breaks, and the breaks.

    The hump's come first, from the crest down, and any `OuterBreaks` follow them.
    """

    first_permille: float
    breaks: Table


class Rounding(NamedTuple):
    """What gives a profile its shape beside its elements. A point has radii of 0."""

    approach_permille: float
    crest_radius_m: float
    radius_m: float


def rounding_of(case: Case, *, on_axles: bool) -> Rounding:
    radii = case.vertical_curves
    if not on_axles:
        return Rounding(0.0, 0.0, 0.0)
    return Rounding(float(approach_permille(case)), radii.crest_radius_m, radii.radius_m)


def profile_arrays(case: Case, route: str | None = None) -> tuple[Floats, Floats]:
    """Each element's grade, and the chainage of its end.

    Where bundles have their own grades, these are the route's, and without one, their mean.
    """
    grades = (
        route_grades_permille(case, route) if route else [e.grade_permille for e in case.profile]
    )
    return np.array(grades), np.array(chainages_m(case.profile)[1:])


class OuterBreaks:
    """The breaks of the sorting tracks, then those of the approach, which a point never feels."""

    def __init__(self, case: Case, *, on_axles: bool) -> None:
        self._radius_m = rounding_of(case, on_axles=on_axles).radius_m
        grades, count = whole_profile(case), len(case.profile)
        approach = grades[: len(case.approach)] if on_axles else []
        tracks = [each for each in grades if each.number >= count]
        rows = [
            (after.start_m, after.grade_permille - before.grade_permille)
            for before, after in (*pairwise(tracks), *pairwise(approach))
        ]
        self._breaks = np.zeros(len(rows), BREAK)
        self._breaks["at_m"], self._breaks["change_permille"] = np.reshape(rows, (-1, 2)).T
        self._first_permille = approach[0].grade_permille if approach else None
        # The grade behind the first break, if that is where the hump's last element ends.
        self.track_permille = tracks[1].grade_permille if case.sorting_tracks else None

    def __len__(self) -> int:
        return len(self._breaks)

    def added_to(self, hump: Shape, last_permille: float) -> Shape:
        """`last_permille` is the grade of the hump's last element."""
        if not len(self):
            return hump
        own = self._breaks.copy()
        if self.track_permille is not None:
            own["change_permille"][0] = self.track_permille - last_permille
        own["tangent_m"] = tangent_m(self._radius_m, own["change_permille"])
        first = hump.first_permille if self._first_permille is None else self._first_permille
        return Shape(first, np.concatenate([hump.breaks, own], dtype=BREAK))


def case_shape(case: Case, route: str | None = None, *, on_axles: bool) -> Shape:
    grades_permille, ends_m = profile_arrays(case, route)
    hump = profile_shape(grades_permille, ends_m, rounding_of(case, on_axles=on_axles))
    if not has_outer_elements(case):
        return hump
    return OuterBreaks(case, on_axles=on_axles).added_to(hump, grades_permille[-1])


@kernel
def profile_shape(grades_permille: Floats, ends_m: Floats, rounding: Rounding) -> Shape:
    """The last grade runs on past the profile's end."""
    breaks, before = np.empty(len(grades_permille), BREAK), -rounding.approach_permille
    for k in range(len(breaks)):
        radius_m = rounding.radius_m if k else rounding.crest_radius_m
        breaks[k].at_m = ends_m[k - 1] if k else 0.0
        breaks[k].change_permille = grades_permille[k] - before
        breaks[k].tangent_m = tangent_m(radius_m, grades_permille[k] - before)
        before = grades_permille[k]
    return Shape(-rounding.approach_permille, breaks)


def shape_drops_m(shape: Shape, at_m: Floats) -> Floats:
    """The depth of the rail below the crest's break."""
    breaks = (shape.breaks[key] for key in ("at_m", "change_permille", "tangent_m"))
    later = shape.breaks[1:]
    on_approach_m = drop_m(later["change_permille"], np.maximum(-later["at_m"], 0.0))
    return 0.0 - Rail(on_approach_m, shape.first_permille, *breaks).levels_m(at_m)


@kernel
def mean_grades(shape: Shape, axles_m: Floats, shares: Floats) -> Table:
    """The mean grade under the axles, against the chainage of the car's middle."""
    most = 2 * len(shape.breaks) * len(axles_m)
    places_m, jumps, bends, count = np.empty(most), np.zeros(most), np.zeros(most), 0
    for each in shape.breaks:
        for axle in range(len(axles_m)):
            at_m, change = each.at_m - axles_m[axle], shares[axle] * each.change_permille
            if each.tangent_m < SAME_M:
                places_m[count], jumps[count] = at_m, change
                count += 1
            else:
                places_m[count], places_m[count + 1] = at_m - each.tangent_m, at_m + each.tangent_m
                bends[count] = change / (2 * each.tangent_m)
                bends[count + 1] = -bends[count]
                count += 2
    order, grades = in_order(places_m[:count]), np.empty(count + 1, GRADE)
    grade, bend = shape.first_permille, 0.0
    grades[0].start_m, grades[0].grade_permille, grades[0].permille_per_m = -inf, grade, bend
    for row in range(count):
        k, stretch = order[row], grades[row + 1]
        grade += jumps[k] + (bend * (places_m[k] - grades[row].start_m) if row else 0.0)
        # What is left when the bends of a curve cancel is rounding.
        bend = bend + bends[k] if abs(bend + bends[k]) > 1e-9 else 0.0
        stretch.start_m, stretch.grade_permille, stretch.permille_per_m = places_m[k], grade, bend
    return grades


@formula
def grade_at(grades: Table, row: int, at_m: float) -> float:
    """On the stretch `row`, or on its extension."""
    stretch = grades[row]
    along_m = at_m - stretch.start_m if row else 0.0
    grade_permille: float = stretch.grade_permille + stretch.permille_per_m * along_m
    return grade_permille


@formula
def stretch_end_m(grades: Table, row: int) -> float:
    end_m: float = grades[row + 1].start_m if row + 1 < len(grades) else inf
    return end_m
