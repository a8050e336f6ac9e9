"""The columns of weather records, and the wind's direction in words."""

import re
from collections.abc import Collection
from dataclasses import replace

from optprofile.files.tables.cells import Cell, cell_text
from optprofile.files.tables.columns import Column, Layout, Spec
from optprofile.files.tables.headings import phrases, words
from optprofile.files.tables.units import ANGLE, SPEED, TEMPERATURE
from optprofile_models.climate.records import POINTS_DEG
from optprofile_models.errors import Message

CALM, VARIABLE = -1.0, -2.0
# The headings that Meteostat's older bulk files leave out.
METEOSTAT_BULK = phrases("date,hour,temp,dwpt,rhum,prcp,snow,wdir,wspd,wpgt,pres,tsun,coco")
# These headings name no unit. Meteostat's is km/h, and rp5's is m/s.
USUAL_SPEED_UNITS = {("wspd",): "km/h", ("ff",): "m/s"}

_POINTS = phrases("N,NNE,NE,ENE,E,ESE,SE,SSE,S,SSW,SW,WSW,W,WNW,NW,NNW")
# Languages put the parts of a point in different orders.
_DEG_OF = {"".join(sorted(name)): float(deg) for name, deg in zip(_POINTS, POINTS_DEG, strict=True)}
_IN_WORDS = re.compile(
    "(?P<N>north|півн|север)|(?P<S>south|півд|ю[гж])"
    "|(?P<E>east|сх[іо]д|восто)|(?P<W>west|зах[іо]д|запад)"
)
_IN_LETTERS = re.compile("(?P<N>n|пн|с(?!х))|(?P<S>s|пд|ю)|(?P<E>e|сх|в)|(?P<W>w|зх|з)")
_CALM = re.compile("calm|no wind|штил|безвітр|безветр")
_VARIABLE = re.compile(r"variab|^vrb$|^var$|перемен|змін|мінлив|нестійк|неустойч|^990$")
_TOWARDS = re.compile(r"\b(to|towards?|на)\b")


def _compass_deg(cell: Cell, _column: Column) -> float:
    """Where the wind comes from, or `CALM`, or `VARIABLE`."""
    text = cell_text(cell).casefold()
    if _CALM.search(text):
        return CALM
    if _VARIABLE.search(text):
        return VARIABLE
    if re.search(r"\d", text):
        if not 0 <= (degrees := ANGLE.measure(cell)) <= 360:
            raise ValueError(Message("must be 0 to 360°, not {0:g}", degrees))
        return degrees
    letters = re.sub(r"\W", "", text)
    parts = _IN_WORDS.finditer(text) if _IN_LETTERS.sub("", letters) else _IN_LETTERS.finditer(text)
    point = "".join(sorted(str(part.lastgroup) for part in parts))
    if point not in _DEG_OF or _TOWARDS.search(text):
        raise ValueError(Message("{0!r} does not say where the wind comes from", cell))
    return _DEG_OF[point]


def _only(role: str, listed: str) -> Spec:
    names = {words(name) for name in phrases(listed)}
    return Spec(role, when=lambda heading: words(heading) in names)


def _suffices(roles: Collection[str]) -> bool:
    has_date = "time" in roles or "year" in roles
    return has_date and {"temperature_c", "wind_mps", "compass_deg"} <= set(roles)


_WIND = phrases("wind*, вітер, вітру, ветер, ветра")
_DIRECTION = phrases("dir*, winddir*, from, deg*, °, напрям*, направл*, румб*, звідки, откуда")
_NOT_READ = phrases(
    "source, flag, gust*, peak, max*, min, minim*, dew*, chill, feels, apparent, soil, ground, "
    "порив*, порыв*, макс*, мін, мінім*, мин, миним*, роси, росы, ґрунт*, почв*, відчут*, ощущ*"
)
_COMPASS = Spec(
    "compass_deg",
    phrases("wdir, dd, напрям*, направлен*, direction"),
    refused={phrases("to, toward*, куди, куда"): Message("must say where the wind is from")},
    parse=_compass_deg,
)
RECORDS = Layout(
    (
        # The station's name follows, and may hold any word.
        Spec("time", phrases("local time, місцевий час, местное время")),
        Spec("other", _NOT_READ),
        _only("year", "year, рік, год"),
        _only("month", "month, місяць, месяц"),
        _only("day", "day, день, число"),
        _only("minute", "minute, хвилина, минута"),
        Spec(
            "time",
            phrases("date*, time*, hour, дата, час, время, година, срок, строк"),
            unless=(*_WIND, "zone", "wspd"),
        ),
        _COMPASS,
        replace(_COMPASS, names=_WIND, also=_DIRECTION, unless=SPEED.words),
        # rp5's ff10 and ff3 are gusts.
        Spec("other", when=lambda heading: re.match(r"ff\d", heading.casefold())),
        Spec(
            "wind_mps",
            (*_WIND, *phrases("wspd, ff, speed, швидкість, скорость")),
            SPEED,
            (0, 75),
            words=("mean", "avg"),
        ),
        Spec(
            "temperature_c",
            phrases("temp*, tavg, темп*, °c, °f"),
            TEMPERATURE,
            (-70, 60),
            symbols=("t",),
            words=phrases("air, повітря, воздуха"),
            refused={("tavg",): Message("is a mean of a day or more. Take the hourly records")},
        ),
    ),
    _suffices,
)
