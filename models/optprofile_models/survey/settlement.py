"""What the elements leave unexplained, parted into the track's own waves and the noise.

The waves are a Gaussian process. Their length and height are those that make the levels most
likely, so a track that lies true is not smoothed at all, and one that has settled keeps its sags.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from optprofile_models.compiled import Floats
from optprofile_models.survey.elements import USUAL_NOISE_M

# Points are averaged over short stretches, so the work does not grow with their number.
_STRETCH_M, _MOST_STRETCHES = 1.0, 400
_WAVE_LENGTHS_M = (2.5, 5.0, 10.0, 20.0, 40.0)
_WAVE_TO_NOISE = 0.2 * 3.0 ** np.arange(7)
# Twice the gain in log likelihood that waves must bring. Noise alone seldom does.
_EVIDENCE = 8.0
# Levels are written to the millimetre.
_LEAST_NOISE_M = 0.0005


class Stretches:
    """The short stretches that hold points."""

    def __init__(self, at_m: Floats) -> None:
        width_m = max(_STRETCH_M, float(np.ptp(at_m)) / _MOST_STRETCHES)
        _, self.of_point, self.counts = np.unique(
            np.floor(at_m / width_m + 0.5), return_inverse=True, return_counts=True
        )
        self.at_m = self.means(at_m)

    def means(self, values: Floats) -> Floats:
        means: Floats = np.bincount(self.of_point, values) / self.counts
        return means


def _alike(a_m: Floats, b_m: Floats, length_m: float) -> Floats:
    alike: Floats = np.exp(-0.5 * np.minimum(((a_m[:, None] - b_m) / length_m) ** 2, 100.0))
    return alike


@dataclass(frozen=True)
class Settlement:
    """`wave_m` is the waves' typical height, and 0 where the levels show none.

    `cost` is minus twice the log likelihood, but for a constant for each point.
    """

    stretches: Stretches
    misfit_m: Floats
    cost: float
    noise_m: float
    wave_m: float
    length_m: float

    def _waves(self, at_m: Floats) -> Floats:
        return self.wave_m**2 * _alike(at_m, self.stretches.at_m, self.length_m)

    @property
    def covariance(self) -> Floats:
        """Of the stretches' mean levels about the elements."""
        return self._waves(self.stretches.at_m) + np.diag(self.noise_m**2 / self.stretches.counts)

    def waves_m(self, at_m: Floats) -> Floats:
        """How far the track lies above its elements."""
        return self._waves(at_m) @ np.linalg.solve(self.covariance, self.misfit_m)

    def expected_m(self, at_m: Floats, play_at: Floats, play: Floats) -> tuple[Floats, Floats]:
        """The misfit that the levels foretell at other places, and its variance.

        `play` is how the unknowns may move the stretches' levels, and `play_at` those at `at_m`.
        """
        between = self._waves(at_m) + play_at @ play.T
        weights = cho_solve(cho_factor(self.covariance + play @ play.T), between.T).T
        before = self.wave_m**2 + (play_at**2).sum(axis=1)
        return weights @ self.misfit_m, np.maximum(before - (weights * between).sum(axis=1), 0.0)


def settlement_of(stretches: Stretches, misfit_m: Floats, play: Floats) -> Settlement:
    """`misfit_m` is by point. `play` is by stretch and unknown, in units of the noise."""
    at_m, means_m = stretches.at_m, stretches.means(misfit_m)
    within = float(((misfit_m - means_m[stretches.of_point]) ** 2).sum())
    plain = np.diag(1.0 / stretches.counts) + play @ play.T
    # The unknowns take up some of the misfit, so fewer points are left to show the noise.
    spare = max(len(misfit_m) - int((np.linalg.svd(play, compute_uv=False) > 1).sum()), 1)

    def tried(ratio: float, length_m: float, alike: Floats) -> tuple[float, float, float, float]:
        factor = cho_factor(plain + ratio**2 * alike, check_finite=False)
        squares = within + means_m @ cho_solve(factor, means_m, check_finite=False)
        noise_m = max(float(np.sqrt(squares / spare)), _LEAST_NOISE_M)
        cost = squares / noise_m**2 + 2 * (
            spare * np.log(noise_m / USUAL_NOISE_M) + np.log(factor[0].diagonal()).sum()
        )
        return cost + (_EVIDENCE if ratio else 0.0), noise_m, ratio * noise_m, length_m

    # Waves shorter than the step between points cannot be told from noise.
    step_m = min(float(np.median(np.diff(at_m))), _WAVE_LENGTHS_M[-1])
    alike = {each: _alike(at_m, at_m, each) for each in _WAVE_LENGTHS_M if each > 0.9 * step_m}
    trials = [tried(ratio, each, alike[each]) for each, ratio in product(alike, _WAVE_TO_NOISE)]
    best = min(tried(0.0, _WAVE_LENGTHS_M[-1], plain), *trials)
    return Settlement(stretches, means_m, *best)
