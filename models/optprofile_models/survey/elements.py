"""A case's elements and vertical curves as a function of their unknowns, and its fit to levels."""

from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

from optprofile_models.compiled import Floats
from optprofile_models.hump.case import Case
from optprofile_models.hump.profile import MAX_GRADE_PERMILLE, tangent_m
from optprofile_models.hump.rail import Rail, rounded_beyond_m
from optprofile_models.rolling.grades import profile_arrays, rounding_of

Mask = NDArray[np.bool_]

# The noise of an ordinary levelling. It only scales the search; the true noise is estimated.
USUAL_NOISE_M = 0.003
# Points farther before the crest lie on grades that the case lacks.
APPROACH_M = 50.0
_LEAST_TANGENT_M = 0.001
# A break moves by less than half of either neighbour, so the elements keep their order.
_MOST_SHIFT = 0.45
_MOST_CREST_SHIFT_M = 10.0
_RADII_M = (1.0, 5000.0)


class Elements:
    """The unknowns are one vector: a level, the grades, the breaks' chainages and two radii.

    The approach is the first grade, falling like the others, and the crest is the first break.
    The level is that of the first element's line at chainage 0.
    """

    def __init__(self, case: Case) -> None:
        grades_permille, ends_m = profile_arrays(case)
        approach_permille, *radii_m = rounding_of(case, on_axles=True)
        count, lengths_m = len(ends_m), np.diff(ends_m, prepend=0.0)
        # One grade is fitted to the approach, so its earlier elements are left out.
        self.start_m = -min(APPROACH_M, case.approach[-1].length_m if case.approach[1:] else inf)
        self.end_m = float(ends_m[-1])
        self.grades = 1 + np.arange(count + 1)
        self.breaks = count + 2 + np.arange(count)
        self.radii = 2 * count + 2 + np.arange(2)
        breaks_m = np.append(0.0, ends_m[:-1])
        self.design = np.hstack([0.0, -approach_permille, grades_permille, breaks_m, radii_m])
        back_m = np.append(_MOST_CREST_SHIFT_M, _MOST_SHIFT * lengths_m[:-1])
        on_m = _MOST_SHIFT * lengths_m
        on_m[0] = min(on_m[0], _MOST_CREST_SHIFT_M)
        steepest = np.full(count, MAX_GRADE_PERMILLE)
        least_m, most_m = np.minimum(radii_m, _RADII_M[0]), np.maximum(radii_m, _RADII_M[1])
        self._lower = np.hstack([-np.inf, -steepest[0], -steepest, breaks_m - back_m, least_m])
        self._upper = np.hstack([np.inf, 0.0, steepest, breaks_m + on_m, most_m])
        # How far each unknown may well be from the design. It decides only where levels are silent.
        self.spreads = np.hstack([1.0, np.full(count + 1, 20.0), np.full(count, 15.0), 500, 500])

    def grades_of(self, free: Mask) -> Mask:
        """Of these unknowns, the level and the grades."""
        return np.asarray(free & (np.arange(len(free)) < self.breaks[0]))

    def rounded_breaks(self, values: Floats) -> tuple[Floats, Floats, Floats]:
        """Each break's chainage, change of grade and tangent."""
        changes = np.diff(values[self.grades])
        tangents_m = self._radius_at_breaks(values) * tangent_m(1.0, changes)
        return values[self.breaks], changes, np.maximum(tangents_m, _LEAST_TANGENT_M)

    def _radius_at_breaks(self, values: Floats) -> Floats:
        return np.repeat(values[self.radii], [1, len(self.breaks) - 1])

    def levels_m(self, values: Floats, at_m: Floats) -> Floats:
        breaks_m, changes, tangents_m = self.rounded_breaks(values)
        approach_at_0_m = values[0] - 0.001 * changes[0] * breaks_m[0]
        rail = Rail(approach_at_0_m, values[self.grades[0]], breaks_m, changes, tangents_m)
        return rail.levels_m(at_m)

    def slopes(self, values: Floats, at_m: Floats) -> Floats:
        """The change of each level with each unknown."""
        breaks_m, changes, tangents_m = self.rounded_breaks(values)
        beyond_m = at_m[:, None] - breaks_m
        within = np.clip(beyond_m / tangents_m, -1.0, 1.0)
        # A longer curve lies farther from its break, and both a radius and a change lengthen it.
        bulge_m = tangents_m * (1 - within**2) / 4
        by_change = rounded_beyond_m(beyond_m, tangents_m) + bulge_m
        by_change[:, 0] += breaks_m[0]
        by_grade = -np.diff(np.column_stack([at_m, by_change]), axis=1, append=0.0)
        by_break = -changes * (1 + within) / 2
        by_break[:, 0] += changes[0]
        by_radius = changes * bulge_m / self._radius_at_breaks(values)
        drops_mm = [by_grade, by_break, by_radius[:, 0], by_radius[:, 1:].sum(axis=1)]
        return np.column_stack([np.ones(len(at_m)), -0.001 * np.column_stack(drops_mm)])

    def fit(self, start: Floats, free: Mask, at_m: Floats, levels_m: Floats, **loss: Any) -> Floats:
        """Robust least squares over the free unknowns. The others take the design's values."""
        values = np.where(free, start, self.design)
        pull = self._pull()[free]

        def misfit_m(unknowns: Floats) -> Floats:
            values[free] = unknowns
            from_design = pull * (unknowns - self.design[free])
            return np.append(self.levels_m(values, at_m) - levels_m, from_design)

        def slopes(unknowns: Floats) -> Floats:
            values[free] = unknowns
            return np.vstack([self.slopes(values, at_m)[:, free], np.diag(pull)])

        bounds = (self._lower[free], self._upper[free])
        loss = {"loss": "soft_l1", "f_scale": 3 * USUAL_NOISE_M} | loss
        values[free] = least_squares(
            misfit_m,
            np.clip(values[free], *bounds),
            slopes,
            bounds,
            x_scale="jac",
            ftol=1e-6,
            xtol=None,
            gtol=1e-12,
            max_nfev=100,
            **loss,
        ).x
        return values

    def _pull(self) -> Floats:
        """The weight that draws each unknown to the design. The level has no design."""
        return np.append(0.0, USUAL_NOISE_M / self.spreads[1:])

    def covariance(self, values: Floats, free: Mask, at_m: Floats, of_levels: Floats) -> Floats:
        """Of the fitted unknowns, given that of the levels. Those held have none."""
        slopes, pull = self.slopes(values, at_m)[:, free], self._pull()[free]
        inverse = np.linalg.inv(slopes.T @ slopes + np.diag(pull**2))
        scatter = slopes.T @ of_levels @ slopes + np.diag((pull * USUAL_NOISE_M) ** 2)
        covariance = np.zeros((len(values), len(values)))
        covariance[np.ix_(free, free)] = inverse @ scatter @ inverse
        return covariance
