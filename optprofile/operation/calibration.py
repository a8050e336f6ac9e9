"""Tying the rolling model to measured runs of single cars."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from math import isfinite

import numpy as np

from optprofile.base import events
from optprofile.base.language import _
from optprofile.base.out_folder import PathLike
from optprofile.base.results import NOT_IN_JSON
from optprofile.checks.solving import checked
from optprofile.files.case_file import Source, as_path, case_source, with_source
from optprofile.files.runs import read_runs
from optprofile_models.calibration.estimate import Estimate, Fitting
from optprofile_models.calibration.runs import (
    CarModel,
    Linear,
    MeasuredCar,
    fitted_keys,
    permitted,
    telling,
)
from optprofile_models.compiled import Floats
from optprofile_models.errors import InputError, Message
from optprofile_models.hump.case import Case

BASIC = "basic_resistance"
_KINDS = ("speed_mps", "time_s")
_DECIMALS = 4


@dataclass(frozen=True)
class CalibratedCoefficient:
    """`low` to `high` is the 95% interval of `estimate`. All are None where the runs are silent.

    `calibrated` is what the calibrated case has: `given`, unless it is `determined`.
    `confused_with` names the coefficients, or `basic_resistance`, that it cannot be told from.
    """

    given: float
    estimate: float | None
    low: float | None
    high: float | None
    determined: bool
    calibrated: float
    confused_with: tuple[str, ...]


@dataclass(frozen=True)
class CalibratedCar:
    """A car's basic resistance with the calibrated coefficients, and its 95% interval."""

    car: str
    route: str
    mass_t: float
    readings: int
    basic_resistance_npkn: float
    low_npkn: float
    high_npkn: float


@dataclass(frozen=True)
class ReadingResidual:
    """A reading less the model. `kind` is speed_mps or time_s, and gives the unit.

    `held_out` is with coefficients fitted without this car, and `as_given` with the case's.
    """

    car: str
    at_m: float
    kind: str
    held_out: float
    as_given: float


@dataclass(frozen=True)
class ReadingScatter:
    """Standard deviations of one kind of reading. Two are None where no reading is spare."""

    readings: int
    noise: float
    noise_is_assumed: bool
    held_out: float | None
    as_given: float | None


@dataclass(frozen=True)
class LeftOutCar:
    """`reason` is too_few_readings or misfit. A misfit has its worst reading less the model."""

    car: str
    reason: str
    at_m: float | None = None
    kind: str | None = None
    off_by: float | None = None


@dataclass(frozen=True)
class Calibration:
    """`coefficients` are by their keys in the case, and `scatter` by the kind of reading."""

    name: str
    reconstruction: bool
    rolling: str
    coefficients: Mapping[str, CalibratedCoefficient]
    scatter: Mapping[str, ReadingScatter]
    cars: tuple[CalibratedCar, ...] = field(repr=False)
    left_out: tuple[LeftOutCar, ...]
    residuals: tuple[ReadingResidual, ...] = field(repr=False)
    case: Case = field(repr=False, metadata=NOT_IN_JSON)


def calibrate(case: Case, runs: PathLike, *, weather: str | None = None) -> Calibration:
    """Estimate the switch, curve and air coefficients and each car's resistance from measured runs.

    Args:
        case: The hump, with its profile as it lies.
        runs: A table of speeds or times of single cars at known chainages.
        weather: The name of the case's weather, for the cars whose own the table does not give.

    Returns:
        The estimates with their 95% intervals, the residuals, and the calibrated `case`.

    Raises:
        InputError: The table cannot be read, or none of its cars can be fitted.

    Example:
        >>> import optprofile, pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     runs = pathlib.Path(folder, "runs.csv")
        ...     _ = runs.write_text("Car;Mass, t;Speed at 30 m;Speed at 250 m\\n1;85;5.567;7.312")
        ...     case = optprofile.load_case("large-32")
        ...     found = optprofile.calibrate(case, runs, weather="favourable")
        >>> round(found.cars[0].basic_resistance_npkn, 1)
        0.5
    """
    source, case, path = case_source(case), checked(case), as_path(runs, Message("table of runs"))
    measured = read_runs(path, case, weather)
    events.progress(_("Fitting the runs"))
    cars, left_out = _telling_cars(case, measured)
    if not cars:
        problem = Message(
            "{0}: no car has enough readings. Each needs two speeds or three times past the "
            "crest, with no closed retarder between them.",
            path,
        )
        raise InputError(problem)
    usual = fitted_keys(case)
    given = np.array([getattr(case.coefficients, key) for key in usual])
    fitting = Fitting([CarModel(case, car) for car in cars], given, np.array([*usual.values()]))
    found = fitting.estimate()
    if found is None:
        problem = Message("{0}: no car's readings fit this hump. Are the units right?", path)
        raise InputError(problem)
    events.progress(_("Testing on cars that are held out"))
    held_out = fitting.held_out(found)
    as_given = dict(zip(held_out, fitting.settled(given, [*held_out]), strict=True))
    coefficients = dict(_coefficients([*usual], given, found))
    calibrated = _calibrated(case, coefficients, int(found.good.sum()))
    return Calibration(
        case.name,
        case.provenance.reconstruction,
        case.rolling,
        coefficients,
        dict(_scatter(cars, found, held_out, as_given)),
        tuple(_calibrated_cars(cars, found)),
        (*left_out, *_misfits(cars, found)),
        tuple(r for k in held_out for r in _residuals(cars[k], found, held_out[k], as_given[k])),
        with_source(calibrated, Source(source.text, (*source.paths, path.absolute()))),
    )


def _telling_cars(
    case: Case, measured: Sequence[MeasuredCar]
) -> tuple[list[MeasuredCar], list[LeftOutCar]]:
    pairs = [(car, telling(case, car)) for car in measured]
    cars = [kept for _car, kept in pairs if len(kept.at_m)]
    if lost := sum(len(car.at_m) - len(kept.at_m) for car, kept in pairs if len(kept.at_m)):
        note = _(
            "Readings that are left out, as they lie before the crest, in a closed retarder or "
            "alone between two: {count}."
        )
        events.warn(note.format(count=lost))
    return cars, [
        LeftOutCar(car.name, "too_few_readings") for car, kept in pairs if not len(kept.at_m)
    ]


def _tidy(value: float) -> float:
    return round(float(value), _DECIMALS) + 0.0


def _coefficients(
    keys: Sequence[str], given: Floats, found: Estimate
) -> Iterator[tuple[str, CalibratedCoefficient]]:
    for k, key in enumerate(keys):
        best, width = found.best[k], found.half_widths[k]
        interval = [_tidy(best + side * width) if isfinite(width) else None for side in (0, -1, 1)]
        used = _tidy(permitted(key, found.used[k]))
        if found.determined[k] and used != _tidy(found.used[k]):
            note = _(
                "The runs give {key} a value that no case may have, so the nearest is taken. "
                "Are the profile, the plan and the wind right?"
            )
            events.warn(note.format(key=f"coefficients.{key}"))
        alike = (BASIC if j == k else keys[j] for j in np.flatnonzero(found.alike[k]).tolist())
        yield (
            key,
            CalibratedCoefficient(
                float(given[k]),
                interval[0],
                interval[1],
                interval[2],
                bool(found.determined[k]),
                used if found.determined[k] else float(given[k]),
                tuple(alike),
            ),
        )


def _calibrated(case: Case, coefficients: Mapping[str, CalibratedCoefficient], cars: int) -> Case:
    fitted = {key: each.calibrated for key, each in coefficients.items() if each.determined}
    if not fitted:
        return case
    note = _("Fitted to measured runs. Cars: {count}.").format(count=cars)
    new = [{"field": f"coefficients.{key}", "status": "inferred", "note": note} for key in fitted]
    old = [each for each in case.provenance.values if each.field not in {n["field"] for n in new}]
    return case.replace(
        coefficients=case.coefficients.replace(**fitted),
        provenance=case.provenance.replace(values=[*old, *new]),
    )


def _calibrated_cars(cars: Sequence[MeasuredCar], found: Estimate) -> Iterator[CalibratedCar]:
    for k in np.flatnonzero(found.good).tolist():
        car, basic, width = cars[k], found.fits[k].basic_npkn, found.basic_half_widths_npkn[k]
        interval = (_tidy(basic), _tidy(basic - width), _tidy(basic + width))
        yield CalibratedCar(car.name, car.route.name, car.runner.mass_t, len(car.at_m), *interval)


def _off_by(car: MeasuredCar, found: Estimate, fit: Linear) -> Floats:
    return np.asarray(-fit.misfits * found.noise[car.is_time.astype(int)])


def _misfits(cars: Sequence[MeasuredCar], found: Estimate) -> Iterator[LeftOutCar]:
    for k in np.flatnonzero(~found.good).tolist():
        car, fit = cars[k], found.fits[k]
        worst = (fit.misfits**2 / np.maximum(fit.spare, 0.01)).argmax()
        kind, off_by = _KINDS[int(car.is_time[worst])], _off_by(car, found, fit)[worst]
        yield LeftOutCar(car.name, "misfit", float(car.at_m[worst]), kind, _tidy(off_by))


def _residuals(car: MeasuredCar, found: Estimate, *fits: Linear) -> Iterator[ReadingResidual]:
    held_out, as_given = (_off_by(car, found, fit) for fit in fits)
    for k, at_m in enumerate(car.at_m.tolist()):
        kind = _KINDS[int(car.is_time[k])]
        yield ReadingResidual(car.name, at_m, kind, _tidy(held_out[k]), _tidy(as_given[k]))


def _scatter(
    cars: Sequence[MeasuredCar], found: Estimate, *trials: Mapping[int, Linear]
) -> Iterator[tuple[str, ReadingScatter]]:
    def deviation(fits: Mapping[int, Linear], kind: int) -> float | None:
        """Over the spare readings only, since a car's own unknowns take up the others."""
        own = [(fit, cars[k].is_time == kind) for k, fit in fits.items()]
        spare = sum(fit.spare[rows].sum() for fit, rows in own)
        squares = sum((fit.misfits[rows] ** 2).sum() for fit, rows in own)
        return _tidy(found.noise[kind] * np.sqrt(squares / spare)) if spare > 0.5 else None

    for kind, name in enumerate(_KINDS):
        if count := sum(
            int((cars[k].is_time == kind).sum()) for k in np.flatnonzero(found.good).tolist()
        ):
            noise, assumed = _tidy(found.noise[kind]), bool(found.noise_is_assumed[kind])
            yield (
                name,
                ReadingScatter(count, noise, assumed, *(deviation(fits, kind) for fits in trials)),
            )
