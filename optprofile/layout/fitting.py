"""A profile's levels as formulas."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from optprofile.checks.one_profile import with_one_profile
from optprofile_models.compiled import Floats
from optprofile_models.errors import InputError, Message
from optprofile_models.hump.case import Case
from optprofile_models.hump.level_curves import (
    CurveKind,
    curve_level_m,
    fit_exponential,
    fit_polynomial,
    fit_rational,
)
from optprofile_models.hump.profile import chainages_m, drops_m

MAX_DEGREE, MAX_RATIONAL_DEGREE = 20, 6
# Coefficients are rounded to what is printed before their error is measured.
DECIMALS = 9
_FITTED_POINTS, _TESTED_POINTS = 1000, 50_001


@dataclass(frozen=True)
class FittedCurve:
    """A level in metres as `formula` of x. `coefficients` follow the order of `names`."""

    kind: CurveKind
    formula: str
    names: tuple[str, ...]
    coefficients: tuple[float, ...]
    max_error_m: float
    max_error_at_m: float
    rms_error_m: float


@dataclass(frozen=True)
class Fit:
    """A profile as formulas. In each `x = 2 s / length_m - 1`, with s the chainage."""

    name: str
    reconstruction: bool
    length_m: float
    crest_level_m: float
    best: CurveKind
    polynomial: FittedCurve
    exponential: FittedCurve
    rational: FittedCurve

    @property
    def curves(self) -> tuple[FittedCurve, FittedCurve, FittedCurve]:
        return self.polynomial, self.exponential, self.rational

    def level_m(self, curve: FittedCurve, at_m: ArrayLike) -> Floats:
        return curve_level_m(curve.kind, curve.coefficients, _x(at_m, self.length_m))


def fit(case: Case, degree: int = 9, *, rational_degree: int = 2) -> Fit:
    """Fit formulas to the levels of the profile as given.

    Args:
        case: The hump. All its tracks must share one profile.
        degree: The degree of the polynomial.
        rational_degree: The degree of both parts of the rational function.

    Returns:
        Three formulas with their errors in metres. `best` has the least greatest error.

    Example:
        >>> import optprofile
        >>> optprofile.fit(optprofile.load_case("large-32")).polynomial.max_error_m < 0.1
        True
    """
    case = with_one_profile(case)
    _check_degree(Message("The polynomial's degree"), degree, MAX_DEGREE)
    _check_degree(Message("The rational function's degree"), rational_degree, MAX_RATIONAL_DEGREE)
    length_m = chainages_m(case.profile)[-1]
    # The middles of equal stretches weigh every metre alike; a grid with ends favours the ends.
    at_m = (np.arange(_FITTED_POINTS) + 0.5) * length_m / _FITTED_POINTS
    x, level_m = _x(at_m, length_m), profile_level_m(case, at_m)
    curves = (
        _curve(case, "polynomial", fit_polynomial(x, level_m, degree)),
        _curve(case, "exponential", fit_exponential(x, level_m)),
        _curve(case, "rational", fit_rational(x, level_m, rational_degree)),
    )
    best = min(curves, key=lambda curve: round(curve.max_error_m, 6)).kind
    crest_m = case.crest_level_m or 0.0
    return Fit(case.name, case.provenance.reconstruction, length_m, crest_m, best, *curves)


def profile_level_m(case: Case, at_m: Floats) -> Floats:
    below_m = np.interp(at_m, chainages_m(case.profile), drops_m(case.profile))
    return (case.crest_level_m or 0.0) - below_m


def _check_degree(what: str, degree: object, most: int) -> None:
    if isinstance(degree, bool) or not isinstance(degree, int) or not 1 <= degree <= most:
        raise InputError(
            Message("{0} must be a whole number from 1 to {1}, not {2!r}.", what, most, degree)
        )


def _x(at_m: ArrayLike, length_m: float) -> Floats:
    return np.asarray(np.multiply(at_m, 2 / length_m) - 1)


def _curve(case: Case, kind: CurveKind, fitted: Floats) -> FittedCurve:
    coefficients = tuple(round(value, DECIMALS) + 0.0 for value in fitted.tolist())
    breaks_m = chainages_m(case.profile)
    # The greatest error is mostly at a grade break, which no even grid would hit.
    at_m = np.append(np.linspace(0.0, breaks_m[-1], _TESTED_POINTS), breaks_m)
    errors_m = curve_level_m(kind, coefficients, _x(at_m, breaks_m[-1]))
    errors_m = np.abs(errors_m - profile_level_m(case, at_m))
    worst = int(np.argmax(errors_m))
    rms_m = float(np.sqrt(np.mean(errors_m[:_TESTED_POINTS] ** 2)))
    formula, names = _formula(kind, len(coefficients))
    return FittedCurve(
        kind, formula, names, coefficients, float(errors_m[worst]), float(at_m[worst]), rms_m
    )


def _formula(kind: CurveKind, count: int) -> tuple[str, tuple[str, ...]]:
    names = tuple(f"a{k}" for k in range(count))
    if kind == "exponential":
        return "a0 + a1*exp(a2*(x + 1))", names
    if kind == "polynomial":
        return _series(names), names
    degree = count // 2
    above, below = names[: degree + 1], tuple(f"b{k}" for k in range(1, degree + 1))
    return f"({_series(above)}) / ({_series(('1', *below))})", above + below


def _series(names: tuple[str, ...]) -> str:
    powers = ["", "*x", *(f"*x^{k}" for k in range(2, len(names)))]
    return " + ".join(name + power for name, power in zip(names, powers, strict=True))
