"""The two design weathers of a hump, from the records of a weather station."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from optprofile.base import events
from optprofile.base.language import _, number
from optprofile.base.out_folder import PathLike
from optprofile.checks.balances import run_end_m
from optprofile.checks.solving import checked
from optprofile.files.case_file import Source, as_path, case_source, with_source
from optprofile.files.weather_table.reading import read_records
from optprofile.layout.azimuth import hump_azimuth_deg
from optprofile_models.climate import records as station
from optprofile_models.climate.ranking import WEATHER_OF, Ranking
from optprofile_models.compiled import Floats
from optprofile_models.errors import InputError, Message
from optprofile_models.hump.case import Case, RunnerName
from optprofile_models.hump.provenance import Origin
from optprofile_models.hump.weather import Weather
from optprofile_models.rolling.trajectory import roll_runner

# Assumed.
SHARE_PERCENT = 0.5
_MOST_PERCENT = 50.0
# A month with less than this part of its due share of the records is thin.
_THIN_MONTH = 0.6
_FEW_YEARS = 5
_SUFFIXES = (".csv", ".tsv", ".txt", ".xls", ".xlsx", ".ods", ".gz")


@dataclass(frozen=True)
class WeatherRun:
    """The bad runner in an adverse weather, or the good one in a favourable, with no braking.

    `route` is where the bad runner does worst, or the good one best. `speed_mps` is at `end_m`: the
    design point, or the end of the park position. It is 0 if the runner stops, at `stopped_at_m`.
    `compass_deg` is where the wind comes from, clockwise from north.
    """

    temperature_c: float
    wind_mps: float
    wind_from_deg: float
    compass_deg: float
    route: str
    end_m: float
    speed_mps: float
    stopped_at_m: float | None


@dataclass(frozen=True)
class RosePoint:
    """Winds from one point of the compass: per cent of the time, for each class of speed."""

    compass_deg: float
    wind_from_deg: float
    shares_percent: tuple[float, ...]


@dataclass(frozen=True)
class DesignWeather:
    """`case` has the weathers `adverse` and `favourable`, in place of the two that were `given`.

    `years` is the time that the `records` stand for, without the gaps. `rose_speeds_mps` part the
    rose's classes. `stopping_h_per_year` is the time in which the bad runner stops before its
    design point on at least one track.
    """

    name: str
    reconstruction: bool
    azimuth_deg: float
    share_percent: float
    adverse: WeatherRun
    favourable: WeatherRun
    given_adverse: WeatherRun
    given_favourable: WeatherRun
    adverse_recorded: str
    favourable_recorded: str
    stopping_h_per_year: float
    records: int
    rows_left_out: int
    first_record: str
    last_record: str
    years: float
    calm_percent: float
    variable_percent: float
    rose_speeds_mps: tuple[float, ...]
    rose: tuple[RosePoint, ...]
    case: Case = field(repr=False, metadata={"json": False})


def weather(
    case: Case,
    records: PathLike | Sequence[PathLike],
    *,
    azimuth_deg: float | None = None,
    share_percent: float = SHARE_PERCENT,
) -> DesignWeather:
    """Find the adverse and the favourable weather in a station's records.

    They are the records in which the bad runner loses more, and the good runner less, than in all
    but a share of the time. The method is ours, and no norm's.

    Args:
        case: The hump.
        records: A table of times, temperatures and winds, or several, or a folder of them.
        azimuth_deg: The way that cars roll at the crest, clockwise from north. By default it is
            the case's, or else that of a plan from a map.
        share_percent: The share of the time that may be worse than each weather. Assumed.

    Returns:
        Both weathers, the wind rose, and the case with those weathers. `convert` writes that case.

    Raises:
        InputError: The records cannot be read, or the azimuth is not known.

    Example:
        >>> import optprofile, pathlib
        >>> _ = pathlib.Path("station.csv").write_text(
        ...     "Time;T;Wind, m/s;Wind direction\\n"
        ...     "01.01.2020 00:00;-15;7;N\\n01.01.2020 03:00;-9;3;S\\n"
        ... )
        >>> case = optprofile.load_case("small-12")
        >>> found = optprofile.weather(case, "station.csv", azimuth_deg=30)
        >>> found.adverse.wind_mps, found.adverse.wind_from_deg
        (7.0, 30.0)
    """
    if not 0 <= share_percent <= _MOST_PERCENT:
        problem = Message("The share must be 0 to {0:g}%, not {1:g}.", _MOST_PERCENT, share_percent)
        raise InputError(problem)
    source, paths = case_source(case), record_paths(records)
    case = checked(case)
    azimuth_deg = hump_azimuth_deg(case, azimuth_deg)
    case = case.replace(azimuth_deg=azimuth_deg)
    events.progress(_("Reading the weather records"))
    read, left_out = read_records(paths)
    hours = station.durations_h(read.at_h)
    years = float(hours.sum() / station.HOURS_PER_YEAR)
    _warn_of_few(read, hours, years)

    events.progress(_("Rolling the runners in each weather"))
    met = station.conditions(read, hours, azimuth_deg)
    rankings = {who: Ranking(case, who, _ends_m(case, who), met.weathers) for who in WEATHER_OF}
    chosen = {
        WEATHER_OF[who]: ranking.at_share(met.shares, share_percent / 100)
        for who, ranking in rankings.items()
    }
    first, last = _time(read.at_h.min()), _time(read.at_h.max())
    found = case.replace(
        weather={name: _weather(case, name, met.weathers[k]) for name, k in chosen.items()},
        provenance=case.provenance.replace(
            values=_origins(case, paths, first, last, share_percent)
        ),
    )
    kept = (*source.paths, *(path.absolute() for path in paths))
    is_calm, percents = read.wind_mps == 0, 100 * hours / hours.sum()
    return DesignWeather(
        name=case.name,
        reconstruction=case.provenance.reconstruction,
        azimuth_deg=azimuth_deg,
        share_percent=share_percent,
        adverse=_run(found, "bad", azimuth_deg),
        favourable=_run(found, "good", azimuth_deg),
        given_adverse=_run(case, "bad", azimuth_deg),
        given_favourable=_run(case, "good", azimuth_deg),
        adverse_recorded=_time(met.last_at_h[chosen["adverse"]]),
        favourable_recorded=_time(met.last_at_h[chosen["favourable"]]),
        stopping_h_per_year=rankings["bad"].stopping_share(met.shares) * station.HOURS_PER_YEAR,
        records=len(hours),
        rows_left_out=left_out,
        first_record=first,
        last_record=last,
        years=years,
        calm_percent=float(percents[is_calm].sum()),
        variable_percent=float(percents[~is_calm & np.isnan(read.compass_deg)].sum()),
        rose_speeds_mps=station.ROSE_SPEEDS_MPS,
        rose=_rose(read, hours, azimuth_deg),
        case=with_source(found, Source(source.text, kept)),
    )


def record_paths(records: PathLike | Sequence[PathLike]) -> list[Path]:
    """A folder stands for its tables: Meteostat gives a file for each year."""
    named = records if isinstance(records, list | tuple) else [records]
    paths = []
    for path in (as_path(each, "records") for each in named):  # type: ignore[arg-type]
        within = sorted(path.glob("[!.~]*.*")) if os.path.isdir(path) else []
        paths += [p for p in within if p.suffix.lower() in _SUFFIXES] or [path]
    if not paths:
        raise InputError(Message("Name at least one file of weather records."))
    return paths


def _ends_m(case: Case, runner: RunnerName) -> dict[str, float]:
    return {route.name: run_end_m(case, route.name, runner) for route in case.routes}


def _time(at_h: float) -> str:
    return f"{datetime(1970, 1, 1) + timedelta(minutes=round(60 * at_h)):%Y-%m-%d %H:%M}"


def _warn_of_few(read: station.Records, hours: Floats, years: float) -> None:
    thin = np.flatnonzero(12 * station.month_shares(read.at_h, hours) < _THIN_MONTH) + 1
    if len(thin):
        note = Message(
            "These months have few records or none: {0}. The weathers and the hours a year hold "
            "only for the seasons that the records cover.",
            ", ".join(map(str, thin)),
        )
        events.warn(note)
    elif round(years, 1) < _FEW_YEARS:
        events.warn(Message("The records cover {0:.1f} years, and may miss a hard winter.", years))


def _weather(case: Case, name: str, row: Floats) -> Weather:
    temperature_c, wind_mps, from_deg = row.tolist()
    try:
        return case.named_weather(name).replace(
            temperature_c=temperature_c, wind_mps=wind_mps, wind_from_deg=from_deg
        )
    except InputError:
        problem = Message(
            "The design weather would be {0:g} °C with {1:g} m/s of wind, which a case cannot "
            "hold. Check the units of the records, or take a greater share.",
            temperature_c,
            wind_mps,
        )
        raise InputError(problem) from None


def _origins(case: Case, paths: list[Path], first: str, last: str, percent: float) -> list[Origin]:
    """In place of what was said of the weather. The snow stays, and so does its origin."""
    note = _(
        "Temperatures and winds from the records {files}, {first} to {last}. The weather is worse "
        "in {share}% of the time. The method is optprofile's own, and no norm's."
    ).format(
        files=paths[0].name[:100] + ", …" * (len(paths) > 1),
        first=first[:10],
        last=last[:10],
        share=number(percent, 3, trim=True),
    )
    old = [row for row in case.provenance.values if _is_of_the_air(row.field)]
    new = [Origin(field="weather", status="inferred", note=note)]
    kept = [row for row in case.provenance.values if row not in old]
    if (
        case.weather.adverse.snow_npkn
        and any(row.status == "assumed" for row in old)
        and not any("snow_npkn" in row.field for row in kept)
    ):
        new.append(Origin(field="weather.adverse.snow_npkn", status="assumed"))
    return kept + new


def _is_of_the_air(key: str) -> bool:
    return key.partition(".")[0].casefold() == "weather" and "snow" not in key


def _run(case: Case, runner: RunnerName, azimuth_deg: float) -> WeatherRun:
    name, runs = WEATHER_OF[runner], []
    air = case.named_weather(name)
    for route, end_m in _ends_m(case, runner).items():
        run = roll_runner(case, case.route(route), case.runner(runner), name, end_m)
        runs.append(
            WeatherRun(
                temperature_c=air.temperature_c,
                wind_mps=air.wind_mps,
                wind_from_deg=air.wind_from_deg,
                compass_deg=round(azimuth_deg - air.wind_from_deg, 6) % 360,
                route=route,
                end_m=end_m,
                speed_mps=float(run.speed_mps.sum()),
                stopped_at_m=run.stopped_at_m,
            )
        )
    # Mirrored tracks tie, and the first of them is named.
    return (min if runner == "bad" else max)(
        runs, key=lambda r: round(r.speed_mps + (r.stopped_at_m or r.end_m) - r.end_m, 6)
    )


def _rose(read: station.Records, hours: Floats, azimuth_deg: float) -> tuple[RosePoint, ...]:
    points = zip(
        station.POINTS_DEG.tolist(),
        station.wind_from_deg(station.POINTS_DEG, azimuth_deg).round(6).tolist(),
        map(tuple, (100 * station.rose_shares(read, hours)).tolist()),
        strict=True,
    )
    return tuple(RosePoint(*point) for point in points)
