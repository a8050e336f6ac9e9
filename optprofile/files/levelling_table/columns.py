"""The columns of a levelling."""

import re

from optprofile.files.measurements import NOTES, NUMBER, OF_A_TRACKS_NAME, TRACK_WORDS
from optprofile.files.profile_table.columns import (
    CHAINAGE_NAMES,
    DISTANCE_NAMES,
    FOREIGN_NAMES,
    GRADE_NAMES,
    HEIGHT_SYMBOLS,
    LENGTH_NAMES,
    LEVEL_NAMES,
    PLUS,
)
from optprofile.files.tables.cells import cell_number
from optprofile.files.tables.columns import IN, Layout, Spec
from optprofile.files.tables.headings import is_only, phrases, without, words
from optprofile.files.tables.units import LENGTH
from optprofile_models.errors import Message

# The first of these that a table has gives its levels.
LEVEL_ROLES = ("level", "height", "rail", "numbered")
PLACE_ROLES = ("along", "plus", "x", "degrees")
READINGS = ("backsight", "intermediate", "foresight")
PICKETS = phrases("пк, пікет*, пикет*, picket*")
SIDES = {
    "left": phrases("left, l, lh, лів*, лев*, л, links, linke*"),
    "right": phrases("right, r, rh, прав*, пр, п, rechts, rechte*"),
}
_RAIL = phrases("rl, tor, rail*, рейк*, рейок, рельс*, гр, вгр, нитк*, нить, нити")
_LEVELS = (*LEVEL_NAMES, *phrases("height*, висот*, высот*, höhe, alt, hгр"))
_OF_A_LEVEL = (
    *(*LENGTH.words, *IN, *_LEVELS, *_RAIL, *HEIGHT_SYMBOLS, *SIDES["left"], *SIDES["right"]),
    *phrases("z, of, head, top, reduced, measured, головк*, верх*, факт*, існ*, сущ*, абс*"),
)
_NOT_THE_RAIL = {
    phrases("design*, planned, proposed, проект*, проєкт*, червон*, красн*, soll*"): Message(
        "is designed, not measured"
    ),
    phrases(
        "ground, terrain, ballast, sleeper*, formation, земл*, баласт*, балласт*, шпал*, бровк*, "
        "брівк*, gelände*, 地面"
    ): Message("is not the level of the rail"),
    phrases("below, depth, нижче, ниже, глибин*, глубин*"): Message("is a depth, not a level"),
}
_OTHER = phrases(
    "cross*, cant, superelev*, gauge, twist, offset, rise, fall, lift, diff*, correction, rms, "
    "error, accuracy, sigma, antenna, target, prism, rod, перевищ*, превыш*, підвищ*, возвыш*, "
    "перекіс, перекос*, шаблон*, ширин*, зміщ*, смещ*, поправк*, похибк*, погрешн*, скп, ско, "
    "антен*, віх*, вех*, überhöhung"
)
_CODE = phrases("code, description, desc, feature, код, опис*")


def _length(role: str, names: str = "", symbols: str = "") -> Spec:
    unless = () if role == "instrument" else LEVEL_NAMES
    beside = phrases("coord*, координат*, staff, reading*, відлік*, отсч*")
    return Spec(role, phrases(names), LENGTH, symbols=phrases(symbols), unless=unless, words=beside)


LEVELLING = Layout(
    (
        Spec("refused", _LEVELS, also=sum(_NOT_THE_RAIL, ()), refused=_NOT_THE_RAIL),
        Spec("other", (*NOTES, *FOREIGN_NAMES, *_OTHER, *sum(_NOT_THE_RAIL, ()))),
        Spec("other", GRADE_NAMES, unless=DISTANCE_NAMES),
        Spec("code", _CODE),
        Spec("degrees", phrases("lat, latitude, lon, long, longitude, широта, довгота, долгота")),
        _length("instrument", "instrument*, collimation, горизонт", "hi, ih, hpc, hoc, гі, ги, гп"),
        _length("backsight", "backsight*, back, задн*, rückblick, 后视", "bs, b s"),
        _length("foresight", "foresight*, fore, передн*, vorblick, 前视", "fs, f s"),
        _length("intermediate", "inter*, проміжн*, промеж*, zwischenblick, 中视", "is, ifs, i s"),
        _length("intermediate", "reading*, staff, відлік*, отсч*"),
        Spec("track", TRACK_WORDS, when=lambda heading: is_only(heading, OF_A_TRACKS_NAME)),
        Spec("level", LEVEL_NAMES, LENGTH, symbols=("z",), words=_OF_A_LEVEL, qualifiers=SIDES),
        PLUS,
        _length("x", "easting*, east, rechtswert, схід, восток", "x, e"),
        _length("y", "northing*, north, hochwert, північ, север", "y"),
        Spec("height", _LEVELS, LENGTH, symbols=("h",), words=_OF_A_LEVEL, qualifiers=SIDES),
        Spec(
            "point",
            NUMBER,
            symbols=("n",),
            unless=(*TRACK_WORDS, *PICKETS, *DISTANCE_NAMES, "chainage"),
        ),
        Spec(
            "along",
            (
                *CHAINAGE_NAMES,
                *DISTANCE_NAMES,
                *LENGTH_NAMES,
                *PICKETS,
                *phrases("km, кілометр*, километр*"),
            ),
            LENGTH,
            symbols=("s", "l", "at", "ch", "pk", "position", "from"),
        ),
        Spec("level", TRACK_WORDS, LENGTH, qualifiers=SIDES),
        Spec("rail", (*_RAIL, *SIDES["left"], *SIDES["right"]), LENGTH, qualifiers=SIDES),
        Spec("point", phrases("point*, name, точк*, точок, точек, назв*")),
        Spec("numbered", dimension=LENGTH, when=lambda heading: cell_number(heading) is not None),
    ),
    lambda roles: (
        any(role in roles for role in (*PLACE_ROLES, "point"))
        and any(role in roles for role in (*LEVEL_ROLES, *READINGS, "refused"))
    ),
    numbered=True,
)


def track_name(heading: str) -> str:
    """What a heading says beside "level", the rail and the unit."""
    parts = re.split(r"[\s,;:()\[\]*]+", heading)
    return " ".join(part for part in parts if words(part) and without(part, _OF_A_LEVEL))
