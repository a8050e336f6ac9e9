"""The switch, curve and air coefficients that fit many cars best, and how well they are known."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtri, stdtrit

from optprofile_models.calibration.runs import CarModel, Linear
from optprofile_models.compiled import Floats

Mask = NDArray[np.bool_]

# Assumed, of a speed in m/s and of a time in s, where too few readings are spare to show it.
ASSUMED_NOISE = (0.05, 0.05)
_LEAST_NOISE, _LEAST_SPARE = 0.001, 4.0
# In usual sizes of a coefficient. So weak a pull to the case decides only where runs are silent.
_SPREAD = 3.0
# A coefficient whose interval reaches farther to either side than this share of its usual size.
_LOOSE = 0.5
_ALIKE = 0.9
# The share of faultless tables in which noise alone would cost a car.
_FALSE_ALARMS = 0.01
FOLDS = 5
_MOST_STEPS, _ROUNDS = 20, 8


@dataclass(frozen=True)
class Estimate:
    """`half_widths` are of 95% intervals about `best`, and infinite where the runs are silent.

    `used` is `best` where `determined`, but fitted again with the others at the case's values.
    `alike` is True for two coefficients of which the runs give only a blend, and on its diagonal
    for one that they cannot tell from the cars' own resistance. `fits` is by car, with `used`.
    """

    best: Floats
    half_widths: Floats
    determined: Mask
    used: Floats
    alike: Mask
    noise: Floats
    noise_is_assumed: Mask
    good: Mask
    fits: Sequence[Linear]
    basic_half_widths_npkn: Floats


class Fitting:
    """`given` are the case's coefficients, and `usual` their usual sizes."""

    def __init__(self, cars: Sequence[CarModel], given: Floats, usual: Floats) -> None:
        self._cars, self._given, self._usual = cars, given, usual
        self._pull = np.diag((_SPREAD * usual) ** -2.0)
        self._noise, self._spare = np.array(ASSUMED_NOISE), np.zeros(2)

    def settled(self, values: Floats, chosen: Sequence[int] | NDArray[np.intp]) -> list[Linear]:
        return [self._cars[k].settle(values, self._noise) for k in chosen]

    def _information(self, fits: Sequence[Linear]) -> Floats:
        return sum((fit.slopes.T @ fit.slopes for fit in fits), self._pull)

    def _solved(
        self, start: Floats, free: Mask, chosen: NDArray[np.intp], *, robust: bool = False
    ) -> tuple[Floats, list[Linear]]:
        """Gauss-Newton steps. `robust` weighs down the cars that fit worse than most."""
        values = np.where(free, start, self._given)
        for _ in range(_MOST_STEPS):
            fits = self.settled(values, chosen)
            weights = np.ones(len(fits))
            if robust:
                scores = _scores(fits)
                weights /= 1 + scores / (4 * max(_median_of_positive(scores), 1e-6))
            information, slope = self._pull.copy(), self._pull @ (values - self._given)
            for weight, fit in zip(weights, fits, strict=True):
                information += weight * fit.slopes.T @ fit.slopes
                slope += weight * fit.slopes.T @ fit.misfits
            step = np.zeros(len(values))
            step[free] = -np.linalg.solve(information[np.ix_(free, free)], slope[free])
            if -step @ slope < 1e-3:
                break
            values = values + step / max(1.0, float(np.abs(step / self._usual).max()))
        return values, fits

    def _learn_noise(self, fits: Sequence[Linear], chosen: NDArray[np.intp], robust: bool) -> None:
        """Speeds and times each have their own."""
        is_time = np.concatenate([self._cars[k].car.is_time for k in chosen])
        misfits = np.concatenate([fit.misfits for fit in fits])
        slopes = np.vstack([fit.slopes for fit in fits])
        by_coefficients = (slopes @ np.linalg.inv(self._information(fits)) * slopes).sum(axis=1)
        spare = np.concatenate([fit.spare for fit in fits]) - by_coefficients
        for kind, own in enumerate((~is_time, is_time)):
            self._spare[kind], shown = spare[own].sum(), own & (spare > 0.01)
            if self._spare[kind] < _LEAST_SPARE:
                self._noise[kind] = ASSUMED_NOISE[kind]
                continue
            variance = (misfits[own] ** 2).sum() / self._spare[kind]
            if robust:
                variance = np.median(misfits[shown] ** 2 / spare[shown]) / chdtri(1, 0.5)
            self._noise[kind] = max(self._noise[kind] * np.sqrt(variance), _LEAST_NOISE)

    def _without_misfits(self) -> tuple[Mask, Floats]:
        """Leave out the cars that no resistance explains, such as one that was braked."""
        every, free = np.arange(len(self._cars)), np.ones(len(self._given), bool)
        values, good = self._given, np.ones(len(every), bool)
        for done in range(_ROUNDS):
            robust, before, chosen = done < 2, self._noise.copy(), every[good]
            values, fits = self._solved(values, free, chosen, robust=robust)
            self._learn_noise(fits, chosen, robust)
            fits = self.settled(values, every)
            spare = np.array([max(fit.spare.sum(), 1.0) for fit in fits])
            squares = np.array([fit.misfits @ fit.misfits for fit in fits])
            # The noise is itself uncertain, and the more so the fewer readings show it.
            leeway = 1 + 4 / np.sqrt(max(self._spare.sum(), _LEAST_SPARE))
            next_good = squares <= leeway * chdtri(spare, _FALSE_ALARMS / len(every))
            same = np.array_equal(next_good, good) and np.allclose(before, self._noise, rtol=0.02)
            if (same and not robust) or not next_good.any():
                return next_good, values
            good = next_good
        return good, values

    def estimate(self) -> Estimate | None:
        """None if no car fits."""
        good, values = self._without_misfits()
        if not good.any():
            return None
        chosen, free = np.flatnonzero(good), np.ones(len(values), bool)
        best, fits = self._solved(values, free, chosen)
        information = self._information(fits)
        covariance = np.asarray(np.linalg.inv(information), float)
        # A gust errs all the readings of a car alike. The scatter between cars shows that.
        by_car = np.array([fit.slopes.T @ fit.misfits for fit in fits]) @ covariance
        errors = np.sqrt(np.maximum(covariance.diagonal(), (by_car**2).sum(axis=0)))
        assumed = self._spare < _LEAST_SPARE
        factor = float(stdtrit(np.inf if assumed.all() else self._spare[~assumed].sum(), 0.975))
        half_widths = np.where(errors < _SPREAD * self._usual / 2, factor * errors, np.inf)

        free = self._determined(best, information, factor * errors / np.sqrt(covariance.diagonal()))
        used = best if free.all() else self._solved(best, free, chosen)[0]
        fits = self.settled(used, range(len(good)))
        # A value that is kept may be wrong by as much as the runs allow, or by its own size.
        doubt = np.minimum(np.abs(best - self._given) + half_widths, self._usual) / factor
        of_used = _with_held(information, free, doubt)
        variances = [f.basic_variance + f.basic_slopes @ of_used @ f.basic_slopes for f in fits]
        return Estimate(
            best,
            half_widths,
            free,
            used,
            self._alike(covariance, half_widths > _LOOSE * self._usual, ~free, fits),
            self._noise.copy(),
            assumed,
            good,
            fits,
            factor * np.sqrt(variances),
        )

    def _determined(self, best: Floats, information: Floats, factors: Floats) -> Mask:
        """Keep the case's value, the loosest first, for each that is loose and agrees with it."""
        free = np.ones(len(best), bool)
        while free.any():
            covariance = np.linalg.inv(information[np.ix_(free, free)])
            away = covariance @ (information @ (best - self._given))[free]
            widths = factors[free] * np.sqrt(covariance.diagonal())
            looseness = np.where(np.abs(away) <= widths, widths / self._usual[free], 0.0)
            if looseness.max() <= _LOOSE:
                break
            free[np.flatnonzero(free)[looseness.argmax()]] = False
        return free

    def _alike(self, covariance: Floats, loose: Mask, held: Mask, fits: Sequence[Linear]) -> Mask:
        errors = np.sqrt(covariance.diagonal())
        alike = np.abs(covariance / np.outer(errors, errors)) > _ALIKE
        alike &= loose[:, None] | loose
        shown = sum(fit.slopes.T @ fit.slopes for fit in fits)
        taken = sum(fit.basic_slopes**2 / max(fit.basic_variance, 1e-12) for fit in fits)
        np.fill_diagonal(alike, held & (taken > _ALIKE**2 * (taken + np.diagonal(shown)) + 1e-9))
        return np.asarray(alike)

    def held_out(self, found: Estimate) -> dict[int, Linear]:
        """Each good car against coefficients that were fitted without it. None for a lone car."""
        chosen, fits = np.flatnonzero(found.good), dict[int, Linear]()
        for fold in range(min(FOLDS, len(chosen)) if len(chosen) > 1 else 0):
            out = chosen[fold::FOLDS]
            values, _fits = self._solved(found.used, found.determined, np.setdiff1d(chosen, out))
            fits |= zip(out.tolist(), self.settled(values, out), strict=True)
        return dict(sorted(fits.items()))


def _scores(fits: Sequence[Linear]) -> Floats:
    return np.array(
        [f.misfits @ f.misfits / s if (s := f.spare.sum()) > 0.5 else 0.0 for f in fits]
    )


def _median_of_positive(values: Floats) -> float:
    return float(np.median(values[values > 0])) if values.any() else 1.0


def _with_held(information: Floats, free: Mask, held_errors: Floats) -> Floats:
    """The covariance of coefficients of which some were fitted, and the others only assumed."""
    covariance, follows = np.zeros_like(information), np.eye(len(free))[:, ~free]
    covariance[np.ix_(free, free)] = np.linalg.inv(information[np.ix_(free, free)])
    follows = (follows - covariance @ information[:, ~free]) * held_errors[~free]
    return np.asarray(covariance + follows @ follows.T)
