"""A levelled hump, and the new profiles that meet it at both ends.

The far ends keep their levels, so the grades give the crest's. A levelled approach turns about its
first point to reach that crest. Any other stays where it is, and so does the crest's break.
Grades are by stretch, and a chain is the profile of all tracks, or of one bundle.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf
from typing import NamedTuple

import numpy as np

from optprofile_models.compiled import Floats, Ints
from optprofile_models.costs.earthwork import is_worked
from optprofile_models.hump.case import Case
from optprofile_models.hump.profile import Element, chainages_m, drop_m, tangent_m
from optprofile_models.hump.rules import grade_bounds
from optprofile_models.hump.stretches import Stretches, stretches, with_grades
from optprofile_models.hump.vertical_curves import approach_permille
from optprofile_models.regrading.rails import Points, Rails, Way
from optprofile_models.rolling.grades import (
    Rounding,
    Shape,
    profile_arrays,
    profile_shape,
    rounding_of,
    shape_drops_m,
)
from optprofile_models.survey.elements import Mask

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


NO_LIMITS = WorkLimits()


class Band(NamedTuple):
    """The least and the greatest level of the new rail at some places."""

    at_m: Floats
    chains: Ints
    low_m: Floats
    high_m: Floats


def in_the_yard(case: Case) -> list[int]:
    """The elements that have no rule for their grade."""
    return [k for k, e in enumerate(case.profile) if k and e.kind in ("park_brake", "yard")]


def regraded_profile(case: Case, designed: Case, grades: Sequence[float]) -> list[Element]:
    """A sorting track without bounds must have its element's grade, so bundles need bounds."""
    profile, each = with_grades(case, grades), stretches(case).each
    for k in in_the_yard(case):
        own = [grade for grade, s in zip(grades, each, strict=True) if s.element == k]
        low, high = designed.profile[k].min_grade_permille, designed.profile[k].max_grade_permille
        reach = [*own, *(bound for bound in (low, high) if bound is not None)]
        if len(set(reach)) > 1 or profile[k].bundle_offsets_permille:
            profile[k] = profile[k].replace(
                min_grade_permille=min(reach) if low is None else low,
                max_grade_permille=max(reach) if high is None else high,
            )
    return profile


@dataclass(frozen=True)
class Site:
    """`case` has the fitted profile, and `designed` is the hump as it was designed.

    Where tracks of one profile end at several levels, it meets them as `limits` allow.
    """

    case: Case
    designed: Case
    rails: Rails
    limits: WorkLimits = NO_LIMITS

    @property
    def points(self) -> Points:
        return self.rails.points

    @cached_property
    def stretches(self) -> Stretches:
        return stretches(self.case)

    @cached_property
    def grades_permille(self) -> Floats:
        return np.array([each.grade_permille for each in self.stretches.each])

    @cached_property
    def _ends_m(self) -> Floats:
        return profile_arrays(self.case)[1]

    @cached_property
    def start_m(self) -> float:
        """The first levelled point."""
        return float(self.points.at_m.min())

    @property
    def end_m(self) -> float:
        return float(self._ends_m[-1])

    @cached_property
    def _start_level_m(self) -> float:
        return float(self.points.smoothed_m[self.points.at_m == self.start_m].mean())

    def _last_m(self, way: Way) -> float:
        return float(self.points.at_m[self.rails.along(way)[-1]])

    @cached_property
    def _ways_by_chain(self) -> list[list[Way]]:
        chains = range(len(self.stretches.chains))
        return [[way for way in self.rails.ways if way.chain == chain] for chain in chains]

    @cached_property
    def old_ends_m(self) -> dict[Way, float]:
        """The level at the profile's end. A levelling that stops short of the others has none."""
        return {
            way: float(self.rails.levels_m(way, self._ends_m[-1:])[0])
            for ways in self._ways_by_chain
            for reach_m in [min(max(map(self._last_m, ways)), self.end_m)]
            for way in ways
            if self._last_m(way) >= reach_m - _LONGEST_UNLEVELLED_M
        }

    @cached_property
    def end_levels_m(self) -> Floats:
        """Of each chain."""
        levels_m = []
        for ways in self._ways_by_chain:
            old_m = [self.old_ends_m[way] for way in ways if way in self.old_ends_m]
            low_m, high_m = max(old_m) - self.limits.lower_m, min(old_m) + self.limits.lift_m
            levels_m.append(sorted((low_m, sum(old_m) / len(old_m), high_m))[1])
        return np.array(levels_m)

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
        fits = (way.fit for way in self.rails.ways)
        is_levelled = any(fit.measured[fit.elements.grades[0]] for fit in fits)
        return is_levelled and self.start_m <= self._straight_m

    @cached_property
    def approach_range_permille(self) -> tuple[float, float]:
        """A flatter approach would not press the couplings together."""
        today_permille = self.approach_permille(self.grades_permille)
        least = min(today_permille, approach_permille(self.case), approach_permille(self.designed))
        return max(least, 0.0), _STEEPEST_APPROACH_PERMILLE

    @cached_property
    def track_ranges_permille(self) -> dict[int, tuple[float, float]]:
        """A sorting track has no rule. It may lie anywhere between its design and today."""
        ranges, both = {}, (*self.stretches.each, *stretches(self.designed).each)
        for k in in_the_yard(self.case):
            grades = [each.grade_permille for each in both if each.element == k]
            if k == len(self._ends_m) - 1:
                # The last grade must be able to run into a sag at the very end.
                sags_m = self._ends_over_ties_m(self.grades_permille)
                own = self.grades_permille[[chain[k] for chain in self.stretches.chains]]
                grades += (own + 1000 * sags_m / self.case.profile[k].length_m).tolist()
            given = self.designed.profile[k]
            low, high = given.min_grade_permille, given.max_grade_permille
            ranges[k] = (min(grades) if low is None else low, max(grades) if high is None else high)
        return ranges

    def _ends_over_ties_m(self, grades_permille: Floats) -> Floats:
        """If the crest lay as it was fitted."""
        ends_m = (self.case.crest_level_m or 0.0) - self._drops_m(grades_permille)
        return np.asarray(ends_m - self.end_levels_m)

    @cached_property
    def _chains(self) -> Ints:
        return np.array(self.stretches.chains)

    def _drops_m(self, grades_permille: Floats) -> Floats:
        lengths_m = np.diff(self._ends_m, prepend=0.0)
        return np.asarray(drop_m(grades_permille[self._chains].T, lengths_m))

    def crest_level_m(self, grades_permille: Floats) -> float:
        """Of several chains, `holds` makes each agree with this mean."""
        return float(np.mean(self.end_levels_m + self._drops_m(grades_permille)))

    def approach_permille(self, grades_permille: Floats) -> float:
        if not self.approach_turns:
            return self._rounding.approach_permille
        return -1000 * (self.crest_level_m(grades_permille) - self._start_level_m) / self.start_m

    @cached_property
    def _rounding(self) -> Rounding:
        return rounding_of(self.case, on_axles=True)

    def shape(self, grades_permille: Floats, chain: int) -> Shape:
        approach = self.approach_permille(grades_permille)
        rounding = self._rounding._replace(approach_permille=approach)
        return profile_shape(grades_permille[self._chains[chain]], self._ends_m, rounding)

    def levels_m(self, grades_permille: Floats, at_m: Floats, chains: Ints | int) -> Floats:
        """Of the new rail, with its vertical curves."""
        drops_m, chains = np.empty(len(at_m)), np.broadcast_to(chains, len(at_m))
        for chain in np.unique(chains):
            own = chains == chain
            drops_m[own] = shape_drops_m(self.shape(grades_permille, chain), at_m[own])
        return self.crest_level_m(grades_permille) - drops_m

    def regraded(self, grades_permille: Floats) -> Case:
        changes: dict[str, object] = {
            "crest_level_m": round(self.crest_level_m(grades_permille), 5),
            "profile": regraded_profile(self.case, self.designed, grades_permille.tolist()),
        }
        if self.approach_turns:
            approach = self.possible_approach(self.approach_permille(grades_permille))
            changes["approach_grade_permille"] = round(approach, 4)
        return self.case.replace(**changes)

    @staticmethod
    def possible_approach(grade_permille: float) -> float:
        return min(max(grade_permille, 0.0), _STEEPEST_APPROACH_PERMILLE)

    def unlevelled_m(self, chain: int) -> list[tuple[float, float]]:
        ends = (0.0, self.start_m), (max(map(self._last_m, self._ways_by_chain[chain])), self.end_m)
        return [(start, end) for start, end in ends if end - start > _LONGEST_UNLEVELLED_M]

    @cached_property
    def holds(self) -> list[Band]:
        """An approach that cannot turn, the far ends, fixed stretches and what is not levelled."""
        return [band for band in self._holds() if len(band.at_m)]

    def _holds(self) -> Iterator[Band]:
        if not self.approach_turns:
            at_m, crest_m = np.array([self._straight_m]), self.case.crest_level_m or 0.0
            level_m = crest_m + drop_m([approach_permille(self.case)], [at_m])
            yield Band(at_m, np.zeros(1, int), level_m - STILL_M / 2, level_m + STILL_M / 2)
        fixed_m = [(each.start_m, each.end_m) for each in self.case.fixed_stretches]
        for chain, end_m in enumerate(self.end_levels_m[:, None]):
            if len(self.end_levels_m) > 1:
                yield Band(self._ends_m[-1:], np.array([chain]), end_m - STILL_M, end_m + STILL_M)
            yield from (self._held(chain, *span) for span in (*fixed_m, *self.unlevelled_m(chain)))

    def _held(self, chain: int, start_m: float, end_m: float) -> Band:
        """No element follows a sag, so over one the rail may keep the line of its element."""
        start_m, end_m = max(start_m, min(self.start_m, 0.0)), min(end_m, self.end_m)
        at_m = np.union1d(self.points.at_m, [start_m, end_m, *chainages_m(self.case.profile)])
        at_m = at_m[(at_m >= start_m) & (at_m <= end_m)]
        old_m = np.array(
            [
                self.rails.levels_m(way, at_m, has_waves=has_waves)
                for way in self._ways_by_chain[chain]
                for has_waves in (True, False)
            ]
        )
        chains = np.full(len(at_m), chain)
        return Band(at_m, chains, old_m.min(axis=0) - STILL_M, old_m.max(axis=0) + STILL_M)

    @cached_property
    def limited(self) -> tuple[Floats, Ints, Floats, Floats]:
        """The places at which work is limited: chainages, chains, surveyed and smoothed levels.

        The work is often deepest at a break, which may lie between two points.
        """
        points, breaks_m = self.points, np.array(chainages_m(self.case.profile)[:-1])
        parts = [np.array([points.at_m, self.rails.chains, points.level_m, points.smoothed_m])]
        for k, branch in enumerate(self.rails.branches):
            reach_m = max(map(self._last_m, branch.ways)) + _LONGEST_UNLEVELLED_M
            own = branch.holds(breaks_m) & (breaks_m < reach_m)
            at_m = np.setdiff1d(breaks_m[own], points.at_m[points.branch == k])
            old_m = branch.levels_m(at_m, has_waves=self.rails.has_waves)
            parts.append(np.array([at_m, np.full(len(at_m), branch.ways[0].chain), old_m, old_m]))
        columns = np.hstack(parts)
        at_m, chains, level_m, smoothed_m = columns[:, is_worked(self.case, columns[0])]
        return at_m, chains.astype(int), level_m, smoothed_m

    def within(self, limits: WorkLimits) -> Band:
        """A reading's noise is no work, so a limit of 0 still lets the rail stay."""
        at_m, chains, level_m, smoothed_m = self.limited
        return Band(
            at_m,
            chains,
            np.minimum(level_m - limits.lower_m, smoothed_m - STILL_M),
            np.maximum(level_m + limits.lift_m, smoothed_m + STILL_M),
        )

    def limits_needed(self, grades_permille: Floats, room_m: float = 0.0) -> WorkLimits:
        """The least within which the rail lies, with `room_m` to spare."""
        still = self.within(WorkLimits(0.0, 0.0))
        new_m = self.levels_m(grades_permille, still.at_m, still.chains)
        lifts_m = new_m - self.limited[2]
        return WorkLimits(
            float((room_m + lifts_m[new_m + room_m > still.high_m]).max(initial=0.0)),
            float((room_m - lifts_m[new_m - room_m < still.low_m]).max(initial=0.0)),
        )
