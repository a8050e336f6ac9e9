"""The work for a new profile: the lifts, their volume, and the rail that results."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from optprofile_models.compiled import Floats, Ints
from optprofile_models.costs.earthwork import fill_and_cut_m3, lifts_m
from optprofile_models.hump.case import Case
from optprofile_models.hump.economics import Economics
from optprofile_models.regrading.rails import Way
from optprofile_models.regrading.site import NO_LIMITS, STILL_M, Site, WorkLimits
from optprofile_models.rolling.grades import Shape
from optprofile_models.survey.levelling import with_waves

# Assumed. A smaller lift is within the scatter of an ordinary levelling.
USUAL_LEAST_LIFT_M = 0.005
# A case holds a dense levelling as this many means.
_MOST_POINTS = 1000


@dataclass(frozen=True)
class Lifts:
    """The work for these grades, which keep the `limits`. What is under `least_m` is left out."""

    site: Site
    grades_permille: Floats
    least_m: float
    limits: WorkLimits = NO_LIMITS

    def _lifts_m(self, at_m: Floats, chains: Ints, level_m: Floats, smoothed_m: Floats) -> Floats:
        new_m = self.site.levels_m(self.grades_permille, at_m, chains)
        # Only a reading's noise can pass a limit, and that is no work.
        lifts_m = (new_m - level_m).round(3).clip(-self.limits.lower_m, self.limits.lift_m)
        is_work = np.abs(lifts_m) >= self.least_m
        if self.least_m:
            is_work &= np.abs(new_m - smoothed_m) > STILL_M
        return np.asarray(lifts_m * is_work + 0.0)

    @cached_property
    def at_points_m(self) -> Floats:
        """In whole millimetres. A lowering is negative."""
        site, points = self.site, self.site.points
        lifts_m = self._lifts_m(points.at_m, site.rails.chains, points.level_m, points.smoothed_m)
        return np.where(site.worked, lifts_m, 0.0)

    @cached_property
    def greatest_m(self) -> WorkLimits:
        """At the points and the breaks."""
        lifts_m = self._lifts_m(*self.site.limited)
        return WorkLimits(*(float((side * lifts_m).max(initial=0.0)) + 0.0 for side in (1, -1)))

    @property
    def _prices(self) -> Economics:
        return self.site.case.economics or Economics()

    @cached_property
    def fill_and_lowering_m3(self) -> tuple[float, float]:
        """The tracks share the formation, so a branch counts once, by the share that it serves."""
        rails, total_m3 = self.site.rails, np.zeros(2)
        for way in rails.ways:
            own = rails.along(way)
            volumes_m3 = fill_and_cut_m3(
                rails.points.at_m[own], self.at_points_m[own], self._prices
            )
            total_m3 += way.share * np.array(volumes_m3)
        return float(total_m3[0]), float(total_m3[1])

    def shape(self, way: Way) -> Shape:
        """The new profile where a point is worked, and the rail as it lies where it is not."""
        site, own = self.site, self.site.rails.along(way)
        at_m, shape = site.points.at_m[own], site.shape(self.grades_permille, way.chain)
        stays = (self.at_points_m[own] == 0) & (bool(self.least_m) | ~site.worked[own])
        off_m = site.points.smoothed_m[own] - site.levels_m(self.grades_permille, at_m, way.chain)
        last_m = min(at_m[-1], site.end_m)
        return with_waves(shape, lambda s: np.interp(s, at_m, stays * off_m), at_m[0], last_m)

    def levelling(self, case: Case) -> list[dict[str, float]]:
        """One line under the regraded case's profile, from which the same volume is worked."""
        rails = self.site.rails
        at_m = np.unique(rails.points.at_m)
        each_m = [
            way.share * np.interp(at_m, rails.points.at_m[own], self.at_points_m[own], 0, 0)
            for way in rails.ways
            for own in [rails.along(way)]
        ]
        depth_m = np.copysign(np.abs(each_m).sum(axis=0), np.sum(each_m, axis=0))
        group = np.arange(len(at_m)) * min(_MOST_POINTS, len(at_m)) // len(at_m)
        at_m, depth_m = (np.bincount(group, each) / np.bincount(group) for each in (at_m, depth_m))
        for _ in range(3):
            if found_m3 := sum(fill_and_cut_m3(at_m, depth_m, self._prices)):
                depth_m *= sum(self.fill_and_lowering_m3) / found_m3
        at_m = at_m.round(6)
        rail_m = lifts_m(case.replace(fixed_stretches=()), at_m.clip(max=self.site.end_m), 0 * at_m)
        rows = np.transpose([at_m, (rail_m - depth_m).round(8)]).tolist()
        return [{"at_m": place_m, "level_m": level_m} for place_m, level_m in rows]
