"""The summary of the design weather."""

from collections.abc import Iterator
from itertools import pairwise

from optprofile.base import words
from optprofile.base.language import _, number
from optprofile.layout.design_weather import DesignWeather, WeatherRun
from optprofile.output.document import Block, Column, Table, Text
from optprofile.output.summaries.heading import case_heading


def point_names() -> list[str]:
    return _("N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW").split()


def speed_classes(found: DesignWeather) -> list[str]:
    edges = [number(mps, 1, trim=True) for mps in found.rose_speeds_mps]
    return [f"< {edges[0]}", *map("–".join, pairwise(edges)), f"≥ {edges[-1]}"]


def weather_line(name: str, run: WeatherRun) -> str:
    line = _("{weather}: {temperature} °C, wind {wind} m/s from azimuth {compass}°")
    return (line if run.wind_mps else _("{weather}: {temperature} °C, calm")).format(
        weather=words.capitalised(words.weather_name(name)),
        temperature=number(run.temperature_c, 1, trim=True),
        wind=number(run.wind_mps, 2, trim=True),
        compass=number(run.compass_deg, 1, trim=True),
    )


def still_line(found: DesignWeather) -> str:
    return _("Calm: {calm}% of the time. Wind without a direction: {variable}%.").format(
        calm=number(found.calm_percent, 1), variable=number(found.variable_percent, 1)
    )


def weather_summary(found: DesignWeather) -> Iterator[Block]:
    yield from case_heading(found.case)
    yield Text(weather_line("adverse", found.adverse) + ".", "good")
    yield Text(weather_line("favourable", found.favourable) + ".", "good")
    if found.adverse.temperature_c > 0 or found.favourable.temperature_c < 0:
        yield Text(_("Wind matters more than temperature, so either may come from any season."))
    stopping = _(
        "On this profile the bad runner would stop short of a design point in {hours} hours a year."
    )
    hours = found.stopping_h_per_year
    yield Text(stopping.format(hours=number(hours, 1 if hours < 10 else 0, trim=True)))
    if found.adverse.stopped_at_m is not None:
        too_low = _("It stops in the adverse weather too. `optprofile height` finds the height.")
        yield Text(too_low, "warning")
    yield Text(
        _(
            "Records: {count}, from {first} to {last}. Years covered: {years}. Rows left out for "
            "a missing or faulty value: {left}."
        ).format(
            count=found.records,
            first=found.first_record[:10],
            last=found.last_record[:10],
            years=number(found.years, 2, trim=True),
            left=found.rows_left_out,
        )
    )
    yield _weathers(found)
    yield _rose(found)


def _weathers(found: DesignWeather) -> Table:
    note = _(
        "The bad runner loses more than in the adverse weather, and the good one less than in the "
        "favourable, in {share}% of the time. The share is assumed unless you give it. The method "
        "is ours, and no norm's. Both roll unbraked, with the case's snow, in the wind as the "
        "station measured it: the bad one to the design point, and the good one to the end of the "
        "park position. Wind from 0° is a head wind at the crest, and from 90° it blows from the "
        "left."
    )
    runs = (
        ("adverse", found.adverse_recorded[:10], found.adverse),
        ("adverse", _("before"), found.given_adverse),
        ("favourable", found.favourable_recorded[:10], found.favourable),
        ("favourable", _("before"), found.given_favourable),
    )
    return Table(
        _("The design weathers"),
        [
            Column(_("Weather")),
            Column(_("Record")),
            Column("°C", 1),
            Column(_("Wind, m/s"), 2),
            Column(_("To the axis, °"), 1),
            Column(_("Route")),
            Column(_("End speed, m/s"), 2),
            Column(_("Stops at, m"), 1),
        ],
        [
            (
                *(words.weather_name(name), record, run.temperature_c, run.wind_mps),
                *(run.wind_from_deg, run.route, run.speed_mps, run.stopped_at_m),
            )
            for name, record, run in runs
        ],
        note.format(share=number(found.share_percent, 3, trim=True)),
    )


def _rose(found: DesignWeather) -> Table:
    title = _("Wind rose, % of the time. Cars roll towards {azimuth}°")
    classes = [Column(_("{speeds} m/s").format(speeds=each), 2) for each in speed_classes(found)]
    return Table(
        title.format(azimuth=number(found.azimuth_deg, 1, trim=True)),
        [Column(_("Compass")), Column(_("To the axis, °"), 1), *classes, Column(_("All winds"), 2)],
        [
            (name, point.wind_from_deg, *point.shares_percent, sum(point.shares_percent))
            for name, point in zip(point_names(), found.rose, strict=True)
        ],
        still_line(found),
    )
