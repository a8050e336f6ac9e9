"""The columns of a table of measured runs."""

import re
from dataclasses import replace

from optprofile.files.measurements import MASSES, NOTES, TRACK_WORDS
from optprofile.files.profile_table.columns import CHAINAGE_NAMES, DISTANCE_NAMES, PLUS
from optprofile.files.tables.cells import Cell, cell_number, cell_text
from optprofile.files.tables.columns import Column, Layout, Spec
from optprofile.files.tables.headings import is_only, phrases, without
from optprofile.files.tables.stations import stations_m
from optprofile.files.tables.units import ANGLE, LENGTH, RESISTANCE, SPEED, TEMPERATURE, TIME
from optprofile_models.errors import Message

READINGS = ("speed_mps", "time_s")
_NAMES = {
    "body": {
        "gondola": phrases("gondola, напіввагон, піввагон, полувагон, пв"),
        "boxcar": phrases("boxcar, критий, крытый, кр"),
        "flat": phrases("flat, платформа, пл"),
        "tank": phrases("tank, цистерна, цс"),
        "hopper": phrases("hopper, хопер, хоппер"),
    },
    "weather": {
        "favourable": phrases("favourable, favorable, сприятлив*, благоприятн*"),
        "adverse": phrases("adverse, несприятлив*, неблагоприятн*"),
    },
    "braked": {"yes": phrases("yes, true, так, да"), "no": phrases("no, false, ні, нет")},
}
_PLACE = re.compile(r"(?:пк|pk)\s*\d+(?:\s*\+\s*\d+(?:[.,]\d+)?)?", re.IGNORECASE)
_METRES = re.compile(r"(-?\d+(?:[.,]\d+)?)[\s_]*([mм]|ft)(?![^\W_]|/)", re.IGNORECASE)
_CLOCK = re.compile(r"(?:(\d{1,2}):)?(\d{1,2}):(\d{1,2}(?:[.,]\d+)?)")


def place_in(heading: str) -> float | None:
    """The chainage in a heading such as "Speed at 30 m"."""
    if picket := _PLACE.search(heading):
        return stations_m([picket[0]])[0]
    metres = _METRES.search(heading)
    return LENGTH.measure(f"{metres[1]} {metres[2]}") if metres else None


def _named(cell: Cell, column: Column) -> str:
    names = _NAMES[column.role]
    return next((name for name, spelt in names.items() if is_only(cell, spelt)), cell_text(cell))


def _yes_or_no(cell: Cell, column: Column) -> bool:
    value, name = cell_number(cell), _named(cell, column)
    if value is None and name not in ("yes", "no"):
        raise ValueError(Message("must be yes or no, not {0!r}", name[:40]))
    return bool(value) or name == "yes"


def _one(cell: Cell, _column: Column) -> int:
    if cell_number(cell) != 1:
        raise ValueError(Message("only the runs of single cars can be used"))
    return 1


def _seconds(cell: Cell, column: Column) -> float:
    if clock := _CLOCK.fullmatch(cell_text(cell)):
        hours, minutes, seconds = (cell_number(part) or 0.0 for part in clock.groups(""))
        return 3600 * hours + 60 * minutes + seconds
    return TIME.measure(cell, column.unit)


_WIND = phrases("wind*, headwind, tailwind, crosswind, вітер, *вітру, ветер, *ветра")
_TOWARDS = phrases("toward*, blowing to, куди, куда, навігац*, навигац*")
_DIRECTION = phrases("from, dir*, angle, напрям*, кут, направл*, угол, звідки, откуда")
_COMPASS = phrases("azimuth, heading, bearing, compass, north, азимут*, півноч*, север*")
_OF_THE_WIND = {
    "head": phrases("head, headwind, зустрічн*, встречн*"),
    "tail": phrases("tail, tailwind, попутн*"),
}
_NOT_THE_WIND = phrases("gust*, max*, cross*, side, порив*, порыв*, макс*, бічн*, боков*")
_NOT_THE_AIR = phrases("rail*, bearing*, box, dew, рейк*, рейок, рельс*, букс*, роси, росы")
_NOT_A_CLOCK = phrases("interval, split, lap, between, Δt, dt, інтервал*, интервал*, між, между")
_NOT_A_PLACE = phrases(
    "between, previous, remaining, end, між, между, попередн*, предыдущ*, кінця, конца"
)
_UNREAD = phrases(
    "date, дата, humping, розпуск*, роспуск*, true, error, похибк*, погрешн*, mean, average, "
    "середн*, средн*, design*, calc*, розрахунк*, расчетн*, limit, допуст*"
)
_CAR = phrases("car, wagon, run, cut, id, #, no, вагон*, відчеп*, отцеп*, дослід*, опыт*, номер")
_WIND_FROM = Spec(
    "wind_from_deg",
    _WIND,
    ANGLE,
    (-360, 360),
    also=(*_DIRECTION, *_TOWARDS, *_COMPASS, *ANGLE.words),
    unless=SPEED.words,
    qualifiers={"towards": _TOWARDS},
    refused={_COMPASS: Message("is by the compass. Count from a head wind at the crest")},
)
RUNS = Layout(
    (
        # "Wind to" says where it blows, but "Wind angle to the track" does not.
        replace(
            _WIND_FROM,
            also=(),
            when=lambda heading: without(heading, ANGLE.words)[-1:] == ("to",),
            qualifiers={"towards": ("to",)},
        ),
        _WIND_FROM,
        Spec(
            "wind_mps",
            _WIND,
            SPEED,
            (-30, 30),
            words=("mean", "avg"),
            qualifiers=_OF_THE_WIND,
            refused={_NOT_THE_WIND: Message("is not the mean speed of the whole wind")},
        ),
        Spec("other", (*NOTES, *_UNREAD), unless=("temp*", "темп*")),
        Spec("snow_npkn", phrases("snow*, сніг*, снег*"), RESISTANCE, (0, 10)),
        Spec(
            "temperature_c",
            phrases("temp*, темп*, °c, °f, t °, t k, t f"),
            TEMPERATURE,
            (-60, 60),
            words=("air",),
            refused={_NOT_THE_AIR: Message("is not the temperature of the air")},
        ),
        Spec("weather", phrases("weather, погод*, умови, условия"), parse=_named),
        *MASSES,
        Spec(
            "body",
            phrases("body, type, кузов*, тип, рід, род"),
            unless=("bearing", "sensor"),
            parse=_named,
        ),
        Spec(
            "braked",
            phrases("brak*, гальм*, загальм*, тормо*, заторм*"),
            unless=SPEED.words,
            parse=_yes_or_no,
        ),
        Spec(
            "speed_mps",
            phrases("speed*, velocity, v, швидк*, скорост*"),
            SPEED,
            (0.001, 12),
            words=phrases("in, out, exit, at, car, gps, obs, факт*"),
        ),
        Spec(
            "time_s",
            phrases("time*, час, время, Δt, dt"),
            TIME,
            symbols=("t",),
            refused={_NOT_A_CLOCK: Message("is not a time on one clock. Add the intervals up")},
            parse=_seconds,
        ),
        PLUS,
        Spec(
            "at_m",
            (*CHAINAGE_NAMES, *DISTANCE_NAMES, *phrases("position, km, шлях, шляху, длина пути")),
            LENGTH,
            symbols=("s", "x", "at", "l", "length", "довжина", "длина"),
            refused={_NOT_A_PLACE: Message("is not counted from the crest. Give chainages")},
        ),
        Spec("track", TRACK_WORDS),
        Spec("cars", phrases("cars, wagons, вагонів, вагонов"), unless=("#", "номер*"), parse=_one),
        Spec("car", _CAR, unless=LENGTH.words),
    ),
    lambda roles: any(role in roles for role in READINGS) and len({*roles} - {"other"}) > 1,
    numbered=True,
)
