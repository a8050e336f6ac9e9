"""A profile's levels as a polynomial, an exponential and a rational function.

Each is a function of x, which runs from -1 at the crest to 1 at the end: powers of the chainage
itself would span 23 orders of magnitude at degree 9. All are fitted by least squares.
"""

from collections.abc import Callable, Sequence
from typing import Literal

import numpy as np
from numpy.polynomial import chebyshev, polynomial
from scipy.optimize import least_squares, minimize_scalar

from optprofile_models.compiled import Floats

CurveKind = Literal["polynomial", "exponential", "rational"]

# The exponent's rates that are tried first. At 0 the function is a constant.
_RATES = np.concatenate([-np.geomspace(100, 1e-3, 60), np.geomspace(1e-3, 5, 30)])
# A denominator below this is nearly a pole, at which rounded coefficients would not serve.
_LEAST_DENOMINATOR = 1e-4


def curve_level_m(kind: CurveKind, coefficients: Sequence[float], x: Floats) -> Floats:
    """Coefficients rise in power. A rational function has its numerator's first."""
    if kind == "polynomial":
        return np.asarray(polynomial.polyval(x, coefficients))
    if kind == "exponential":
        constant, factor, rate = coefficients
        return np.asarray(constant + factor * np.exp(rate * (x + 1)))
    degree = len(coefficients) // 2
    above, below = coefficients[: degree + 1], [1.0, *coefficients[degree + 1 :]]
    return np.asarray(polynomial.polyval(x, above) / polynomial.polyval(x, below))


def fit_polynomial(x: Floats, level_m: Floats, degree: int) -> Floats:
    """Fitted in Chebyshev's basis, which is well conditioned, and given in plain powers."""
    powers = chebyshev.cheb2poly(chebyshev.chebfit(x, level_m, degree))
    return np.pad(powers, (0, degree + 1 - len(powers)))


def fit_exponential(x: Floats, level_m: Floats) -> Floats:
    def terms(rate: float) -> Floats:
        return np.column_stack([np.ones_like(x), np.exp(rate * (x + 1))])

    def cost(rate: float) -> float:
        return float(np.sum(_linear_fit(terms(rate), level_m)[1] ** 2))

    best = int(np.argmin([cost(rate) for rate in _RATES]))
    around = _RATES[max(best - 1, 0) : best + 2]
    around = around[np.sign(around) == np.sign(_RATES[best])]
    rate = minimize_scalar(cost, bounds=(around[0], around[-1]), options={"xatol": 1e-10}).x
    return np.append(_linear_fit(terms(rate), level_m)[0], rate)


def fit_rational(x: Floats, level_m: Floats, degree: int) -> Floats:
    """The best of several local searches that has no pole on the profile.

    Each degree also starts from the answer of the one below, so a higher degree is never worse.
    """
    below: Floats = np.zeros(0)
    for n in range(1, degree + 1):
        residuals = _rational_residuals(x, level_m, n)
        starts = [np.append(below, 0.0), np.zeros(n), _linearised_denominator(x, level_m, n)]
        starts = [start for start in starts if _has_no_pole(start)]
        found = [least_squares(residuals, start, max_nfev=100).x for start in starts]
        usable = [*starts, *filter(_has_no_pole, found)]
        below = usable[int(np.argmin([np.sum(residuals(each) ** 2) for each in usable]))]
    return np.append(_linear_fit(_rational_terms(x, below, degree), level_m)[0], below)


def _linear_fit(terms: Floats, level_m: Floats) -> tuple[Floats, Floats]:
    """The weights of the terms, and the residuals."""
    weights = np.linalg.lstsq(terms, level_m)[0].astype(float)
    return weights, terms @ weights - level_m


def _rational_terms(x: Floats, below: Floats, degree: int) -> Floats:
    denominator = np.maximum(polynomial.polyval(x, [1.0, *below]), _LEAST_DENOMINATOR / 10)
    return np.asarray(polynomial.polyvander(x, degree) / denominator[:, None])


def _rational_residuals(x: Floats, level_m: Floats, degree: int) -> Callable[[Floats], Floats]:
    """For a given denominator the best numerator is a linear fit, so only the first is searched."""
    return lambda below: _linear_fit(_rational_terms(x, below, degree), level_m)[1]


def _linearised_denominator(x: Floats, level_m: Floats, degree: int) -> Floats:
    powers = polynomial.polyvander(x, degree)
    terms = np.column_stack([powers, -level_m[:, None] * powers[:, 1:]])
    return _linear_fit(terms, level_m)[0][degree + 1 :]


def _has_no_pole(below: Floats) -> bool:
    denominator = polynomial.Polynomial([1.0, *below]).trim(1e-14)
    extremes = np.clip([-1.0, 1.0, *denominator.deriv().roots().real], -1.0, 1.0)
    return bool(denominator(extremes).min() >= _LEAST_DENOMINATOR)
