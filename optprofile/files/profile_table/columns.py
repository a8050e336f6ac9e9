"""Finding the headings of a profile table, and what each column holds."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import takewhile, zip_longest
from typing import Literal

from optprofile.files.profile_table.units import UNIT_WORDS
from optprofile.files.tables.cells import Cell, Row, cell_number, cell_text
from optprofile.files.tables.headings import mentions, phrases, without, words

Role = Literal[
    "number",
    "name",
    "length",
    "distance",
    "chainage",
    "start",
    "end",
    "plus",
    "grade",
    "min_grade",
    "max_grade",
    "level",
    "start_level",
    "end_level",
    "height",
    "other",
]
CHAINAGES: tuple[Role, Role, Role] = ("start", "chainage", "end")
LEVELS: tuple[Role, Role, Role] = ("start_level", "level", "end_level")
GRADES: tuple[Role, ...] = ("grade", "min_grade", "max_grade")
_ALONG: tuple[Role, ...] = ("length", "distance", *CHAINAGES)
_DOWN: tuple[Role, ...] = ("grade", "height", *LEVELS)
# Headings are looked for among this many rows.
_ROWS_SEARCHED = 100


# Columns that name a length, a grade or a level of something other than the profile.
_FOREIGN = phrases(
    "ground, terrain, curve*, radius, tangent*, step, change, difference, Δi, drop, note*, "
    "comment*, remark*, земл*, робоч*, рабоч*, крив*, радіус*, радиус*, тангенс*, різниц*, "
    "разн*, перепад*, приміт*, примеч*, комент*, коммент*"
)
_GRADE = phrases("grade*, gradient*, slope*, incline*, ухил*, уклон*, укл, ух, похил*, крутизн*")
_LEVEL = phrases(
    "level*, elev*, altitude, відм*, отм*, позначк*, познач, рівень, уровень, ргр, угр"
)
_CHAINAGE = phrases(
    "chainage*, station*, sta, пікет*, пикет*, пк, координат*, абсцис*, cumul*, running, "
    "total length, нарост*, нараст*, сумарн*, суммарн*, Σ, Σl"
)
_CREST = phrases("crest, вершин*, горб*, вг")
_LENGTH = phrases("length*, len, довж*, дов, длин*, дл, протяж*")
_DISTANCE = phrases("distance*, dist, відст*, віддал*, расст*")
_NAME = phrases(
    "kind, type, name, element*, section, segment, part, description, point, елем*, элем*, ділян*, "
    "дільниц*, участ*, уч, назв*, наймен*, наимен*, тип, вид, точк*"
)
_NUMBER = phrases("#, no, nr, number, номер, з/п, п/п")
_START = phrases("start*, begin*, почат*, поч, начал*, нач")
_END = phrases("end, кінц*, кінець, кін, конц*, конец, конеч*, кон")
_FROM, _TO = words("from від от з"), words("to до по")
_MIN, _MAX = phrases("min*, least, мін*, мин*"), phrases("max*, greatest, макс*")
_SYMBOLS: dict[str, Role] = {
    **dict.fromkeys(("i", "ii"), "grade"),
    **dict.fromkeys(("l", "li"), "length"),
    **dict.fromkeys(("s", "x", "at"), "distance"),
    **dict.fromkeys(("h", "height", *words("висота высота")), "height"),
    "z": "level",
    "n": "number",
    **dict.fromkeys(("plus", *words("плюс")), "plus"),
}


@dataclass(frozen=True)
class Column:
    """`scale` is the size of the column's unit, where the heading does not tell it."""

    index: int
    heading: str
    role: Role
    scale: float | None = None


@dataclass(frozen=True)
class Table:
    """`head` holds the rows of headings, and `body` every row below them."""

    columns: tuple[Column, ...]
    head: Sequence[Row]
    body: Sequence[Row]


def role_of(heading: str) -> Role:
    if mentions(heading, _FOREIGN):
        return "other"
    rest = without(heading, UNIT_WORDS)
    is_start = mentions(heading, _START) or (bool(rest) and rest[-1] in _FROM)
    is_end = mentions(heading, _END) or (bool(rest) and rest[-1] in _TO)
    side = 2 if is_end else 0 if is_start else 1
    is_along = mentions(heading, (*_LENGTH, *_DISTANCE))
    if mentions(heading, _GRADE):
        return _grade_role(heading)
    if mentions(heading, _LEVEL):
        return LEVELS[side]
    if mentions(heading, _CHAINAGE) or (is_along and (side != 1 or mentions(heading, _CREST))):
        return CHAINAGES[side]
    if is_along:
        return "length" if mentions(heading, _LENGTH) else "distance"
    return _role_of_short(heading, side)


def _role_of_short(heading: str, side: int) -> Role:
    """A heading that names no quantity in words: a symbol, a unit, "from", or a name."""
    rest = without(heading, (*UNIT_WORDS, *_START, *_END, *_FROM, *_TO, *_MIN, *_MAX, *_NAME))
    # A symbol may carry an index, and any more words make it something else.
    symbol = _SYMBOLS.get(rest[0]) if rest and all(len(word) < 3 for word in rest[1:]) else None
    if symbol == "grade" or (not rest and mentions(heading, ("‰", "%"))):
        return _grade_role(heading)
    if side != 1 and symbol in ("height", "level"):
        return LEVELS[side]
    if side != 1 and (symbol or not rest):
        return CHAINAGES[side]
    if symbol or heading == "+":
        return symbol or "plus"
    if mentions(heading, _NUMBER):
        return "number"
    return "name" if mentions(heading, _NAME) else "other"


def _grade_role(heading: str) -> Role:
    if mentions(heading, _MIN):
        return "min_grade"
    return "max_grade" if mentions(heading, _MAX) else "grade"


def find_table(rows: Sequence[Row], *, split_at_commas: bool = False) -> Table | None:
    """The first headings that give a profile. They may take several rows."""
    for taken in (1, 2):
        for index in range(min(len(rows), _ROWS_SEARCHED)):
            head = list(rows[index : index + taken])
            if any(cell_number(cell) is not None for row in head for cell in row.cells):
                continue
            head += takewhile(_is_subheading, rows[index + taken : index + taken + 2])
            headings = _joined(head)
            headings = _units_rejoined(headings) if split_at_commas else headings
            columns = tuple(Column(k, text, role_of(text)) for k, text in enumerate(headings))
            if _give_a_profile({column.role for column in columns}):
                return Table(columns, head, rows[index + len(head) :])
    return None


def lacking_headings(rows: Sequence[Row]) -> str:
    """What the likeliest row of headings lacks, for a message."""
    for row in rows[:_ROWS_SEARCHED]:
        roles = {role_of(cell_text(cell)) for cell in row.cells}
        if len(row.cells) > 1 and roles & {*_ALONG, *_DOWN}:
            lacking = "grades or levels" if roles & set(_ALONG) else "lengths or chainages"
            shown = ", ".join(repr(cell_text(cell)[:40]) for cell in row.cells[:12] if cell != "")
            return f"none of the headings in row {row.number} ({shown}) stands for {lacking}"
    return "no row of headings was found, so it is not known which column holds what"


def _give_a_profile(roles: Collection[Role]) -> bool:
    return any(role in roles for role in _ALONG) and any(role in roles for role in _DOWN)


def _is_subheading(row: Row) -> bool:
    """A row of units, or of words such as "start" and "end" under a merged heading."""
    known = (*UNIT_WORDS, "ft", "deg", "°", *_START, *_END, *_MIN, *_MAX, *_FROM, *_TO, *_SYMBOLS)
    texts = [cell for cell in row.cells if words(cell)]
    return bool(texts) and not any(without(cell, known) for cell in texts)


def _joined(head: Sequence[Row]) -> list[str]:
    headings: list[str] = []
    spanning: Cell = ""
    for top, *below in zip_longest(*(row.cells for row in head), fillvalue=""):
        # A merged cell keeps its text in its first column only.
        spanning = top if top != "" or not any(below) else spanning
        headings.append(" ".join(cell_text(cell) for cell in (spanning, *below) if cell != ""))
    return headings


def _units_rejoined(headings: list[str]) -> list[str]:
    """Without quotes, a comma or a space parts "Length, m" into two cells."""
    joined: list[str] = []
    for text in headings:
        is_unit = words(text) and not without(text, UNIT_WORDS)
        if is_unit and joined and without(joined[-1], UNIT_WORDS) == words(joined[-1]):
            joined[-1] += f" {text}"
        else:
            joined.append(text)
    return joined
