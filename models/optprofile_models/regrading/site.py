"""A levelled track, and the new profiles that meet it at both ends.

The far end keeps its level, so the grades give the crest's. A levelled approach turns about its
first point to reach that crest. Any other stays where it is, and so does the crest's break.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from math import inf
from typing import NamedTuple

import numpy as np

from optprofile_models.compiled import Floats
from optprofile_models.costs.earthwork import is_worked
from optprofile_models.hump.case import Case
from optprofile_models.hump.profile import chainages_m, drop_m, tangent_m
from optprofile_models.hump.rules import grade_bounds
from optprofile_models.hump.vertical_curves import approach_permille
from optprofile_models.rolling.grades import (
    profile_arrays,
    profile_shape,
    rounding_of,
    shape_drops_m,
)
from optprofile_models.survey.elements import Mask
from optprofile_models.survey.levelling import LevellingFit

# A rail this near the smoothed levelling has not moved.
STILL_M = 0.002
# More unlevelled track than this, at either end of the profile, is left alone.
_LONGEST_UNLEVELLED_M = 10.0
# An approach can turn if it is levelled for this many of the crest's longest tangent.
_LEAST_APPROACH = 1.25
_STEEPEST_APPROACH_PERMILLE = 100.0


class WorkLimits(NamedTuple):
    lift_m: float = inf
    lower_m: float = inf


class Band(NamedTuple):
    """The least and the greatest level of the new rail at some chainages."""

    at_m: Floats
    low_m: Floats
    high_m: Floats


class Points(NamedTuple):
    """One level for each chainage. Where only a blunder was read, it is the smoothed level."""

    at_m: Floats
    level_m: Floats
    smoothed_m: Floats
    is_blunder: Mask


def points_of(fit: LevellingFit) -> Points:
    at_m, place = np.unique(fit.at_m.round(3) + 0.0, return_inverse=True)
    counts, smoothed_m = np.bincount(place, fit.good), fit.smoothed_levels_m(at_m)
    means_m = np.bincount(place, fit.good * fit.level_m) / np.maximum(counts, 1)
    level_m = np.where(counts > 0, means_m.round(6), smoothed_m.round(3))
    return Points(at_m, level_m, smoothed_m, counts == 0)


@dataclass(frozen=True)
class Site:
    """`case` has the fitted profile, and `designed` is the hump as it was designed."""

    case: Case
    designed: Case
    fit: LevellingFit
    points: Points
    has_waves: bool = True

    def without_waves(self) -> "Site":
        """The site as if the rail lay on its fitted elements."""
        level_m = self.fit.element_levels_m(self.points.at_m)
        points = self.points._replace(level_m=level_m, smoothed_m=level_m)
        return replace(self, points=points, has_waves=False)

    def _old_levels_m(self, at_m: Floats) -> Floats:
        return (self.fit.smoothed_levels_m if self.has_waves else self.fit.element_levels_m)(at_m)

    @cached_property
    def grades_permille(self) -> Floats:
        return profile_arrays(self.case)[0]

    @cached_property
    def _ends_m(self) -> Floats:
        return profile_arrays(self.case)[1]

    @cached_property
    def ties_m(self) -> Floats:
        """The first levelled point, and the profile's end."""
        return np.array([self.points.at_m[0], self._ends_m[-1]])

    @cached_property
    def tie_levels_m(self) -> Floats:
        return self._old_levels_m(self.ties_m)

    @cached_property
    def worked(self) -> Mask:
        return is_worked(self.case, self.points.at_m)

    @cached_property
    def _straight_m(self) -> float:
        """A chainage on the approach that no curve at the crest reaches."""
        change_permille = approach_permille(self.case) + grade_bounds(self.case)[0].high_permille
        reach_m = tangent_m(self.case.vertical_curves.crest_radius_m, change_permille)
        return -_LEAST_APPROACH * float(reach_m)

    @cached_property
    def approach_turns(self) -> bool:
        is_levelled = self.fit.measured[self.fit.elements.grades[0]]
        return bool(is_levelled and self.ties_m[0] <= self._straight_m)

    @cached_property
    def approach_range_permille(self) -> tuple[float, float]:
        """A flatter approach would not press the couplings together."""
        today_permille = self.approach_permille(self.grades_permille)
        least = min(today_permille, approach_permille(self.case), approach_permille(self.designed))
        return max(least, 0.0), _STEEPEST_APPROACH_PERMILLE

    @cached_property
    def track_ranges_permille(self) -> dict[int, tuple[float, float]]:
        """A sorting track has no rule. It may lie anywhere between its design and today."""
        ranges, last = {}, len(self.case.profile) - 1
        bounds = zip(grade_bounds(self.case), grade_bounds(self.designed), strict=True)
        for k, (element, both) in enumerate(zip(self.case.profile, bounds, strict=True)):
            if k and element.kind in ("park_brake", "yard"):
                grades = [g for each in both for g in (each.low_permille, each.high_permille)]
                if k == last:
                    # The last grade must be able to run into a sag at the very end.
                    sag_m = self.fit.element_levels_m(self.ties_m)[1] - self.tie_levels_m[1]
                    grades.append(element.grade_permille + 1000 * float(sag_m) / element.length_m)
                low, high = element.min_grade_permille, element.max_grade_permille
                ranges[k] = (
                    min(grades) if low is None else low,
                    max(grades) if high is None else high,
                )
        return ranges

    def crest_level_m(self, grades_permille: Floats) -> float:
        lengths_m = np.diff(self._ends_m, prepend=0.0)
        return float(self.tie_levels_m[1] + drop_m(grades_permille, lengths_m))

    def approach_permille(self, grades_permille: Floats) -> float:
        if not self.approach_turns:
            return approach_permille(self.case)
        rise_m = self.crest_level_m(grades_permille) - self.tie_levels_m[0]
        return float(-1000 * rise_m / self.ties_m[0])

    def levels_m(self, grades_permille: Floats, at_m: Floats) -> Floats:
        """Of the new rail, with its vertical curves."""
        rounding = rounding_of(self.case, on_axles=True)._replace(
            approach_permille=self.approach_permille(grades_permille)
        )
        shape = profile_shape(grades_permille, self._ends_m, rounding)
        return self.crest_level_m(grades_permille) - shape_drops_m(shape, at_m)

    def regraded(self, grades_permille: Floats) -> Case:
        changes: dict[str, object] = {
            "crest_level_m": round(self.crest_level_m(grades_permille), 5),
            "profile": [
                element.to_data() | {"grade_permille": grade}
                for element, grade in zip(self.case.profile, grades_permille.tolist(), strict=True)
            ],
        }
        if self.approach_turns:
            approach = self.possible_approach(self.approach_permille(grades_permille))
            changes["approach_grade_permille"] = round(approach, 4)
        return self.case.replace(**changes)

    @staticmethod
    def possible_approach(grade_permille: float) -> float:
        return min(max(grade_permille, 0.0), _STEEPEST_APPROACH_PERMILLE)

    @cached_property
    def unlevelled_m(self) -> list[tuple[float, float]]:
        ends = ((0.0, float(self.ties_m[0])), (float(self.points.at_m[-1]), float(self.ties_m[1])))
        return [(start, end) for start, end in ends if end - start > _LONGEST_UNLEVELLED_M]

    @cached_property
    def holds(self) -> list[Band]:
        """An approach that cannot turn, the fixed stretches, and what is not levelled."""
        start_m = np.array([self._straight_m])
        level_m = (self.case.crest_level_m or 0.0) + drop_m(
            [approach_permille(self.case)], [start_m]
        )
        start = Band(start_m, level_m - STILL_M / 2, level_m + STILL_M / 2)
        spans_m = [(each.start_m, each.end_m) for each in self.case.fixed_stretches]
        held = (self._held(*span_m) for span_m in (*spans_m, *self.unlevelled_m))
        return [*([] if self.approach_turns else [start]), *(b for b in held if len(b.at_m))]

    def _held(self, start_m: float, end_m: float) -> Band:
        """No element follows a sag, so over one the rail may keep the line of its element."""
        start_m, end_m = max(start_m, min(self.ties_m[0], 0.0)), min(end_m, self.ties_m[1])
        at_m = np.union1d(self.points.at_m, [start_m, end_m, *chainages_m(self.case.profile)])
        at_m = at_m[(at_m >= start_m) & (at_m <= end_m)]
        both_m = np.array([self._old_levels_m(at_m), self.fit.element_levels_m(at_m)])
        return Band(at_m, both_m.min(axis=0) - STILL_M, both_m.max(axis=0) + STILL_M)

    @cached_property
    def limited(self) -> tuple[Floats, Floats, Floats]:
        """The chainages at which work is limited, with their surveyed and smoothed levels.

        The work is often deepest at a break, which may lie between two points.
        """
        breaks_m = np.setdiff1d(chainages_m(self.case.profile)[:-1], self.points.at_m)
        old_m = self._old_levels_m(breaks_m)
        columns = np.hstack([self.points[:3], [breaks_m, old_m, old_m]])
        at_m, level_m, smoothed_m = columns[:, is_worked(self.case, columns[0])]
        return at_m, level_m, smoothed_m

    def within(self, limits: WorkLimits) -> Band:
        """A reading's noise is no work, so a limit of 0 still lets the rail stay."""
        at_m, level_m, smoothed_m = self.limited
        return Band(
            at_m,
            np.minimum(level_m - limits.lower_m, smoothed_m - STILL_M),
            np.maximum(level_m + limits.lift_m, smoothed_m + STILL_M),
        )

    def limits_needed(self, grades_permille: Floats) -> WorkLimits:
        still = self.within(WorkLimits(0.0, 0.0))
        new_m = self.levels_m(grades_permille, still.at_m)
        lifts_m = new_m - self.limited[1]
        return WorkLimits(
            float(lifts_m[new_m > still.high_m].max(initial=0.0)),
            float((-lifts_m[new_m < still.low_m]).max(initial=0.0)),
        )
