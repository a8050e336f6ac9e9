"""Finding the headings of a profile table, and what each column holds."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import takewhile, zip_longest
from typing import Literal

from optprofile.files.profile_table.pairs import Pair, as_along_and_down, as_range
from optprofile.files.profile_table.units import ONE_IN, UNIT_WORDS, says_one_in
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
# So many rows show whether a column has two numbers in a cell.
_ROWS_SAMPLED = 12


# Columns that name a length, a grade or a level of something other than the profile.
_FOREIGN = phrases(
    "ground, terrain, curve*, radius, tangent*, step, change, difference, Δi, drop, note*, "
    "comment*, remark*, земл*, робоч*, рабоч*, крив*, радіус*, радиус*, тангенс*, різниц*, "
    "разн*, перепад*, приміт*, примеч*, комент*, коммент*, gelände*, *bogen*, *differenz, "
    "*unterschied, *änderung, ausrund*, *merkung*, 地面, 半径, 曲线, 切线, 差, 备注"
)
_GRADE = phrases(
    "grade*, gradient*, slope*, incline*, ухил*, уклон*, укл, ух, похил*, крутизн*, "
    "*neigung, *gefälle, steigung, neig, 坡度, 坡率, 纵坡"
)
_LEVEL = phrases(
    "level*, elev*, altitude, відм*, отм*, позначк*, познач, рівень, уровень, ргр, угр, "
    "schienenhöhe, gleishöhe, sollhöhe, anfangshöhe, endhöhe, höhe ü*, höhe nn, höhe nhn, "
    "schienenoberkante, sok, kote, gradientenhöhe, 高程, 标高"
)
_CHAINAGE = phrases(
    "chainage*, station*, sta, пікет*, пикет*, пк, координат*, абсцис*, cumul*, running, "
    "total length, нарост*, нараст*, сумарн*, суммарн*, Σ, Σl, kilometrierung, 里程, 桩号, 累计"
)
_CREST = phrases("crest, вершин*, горб*, вг, *gipfel, 峰顶")
_LENGTH = phrases("length*, len, довж*, дов, длин*, дл, протяж*, *länge, 长度, 坡长")
_DISTANCE = phrases("distance*, dist, відст*, віддал*, расст*, abstand, entfernung, strecke, 距离")
_NAME = phrases(
    "kind, type, name, element*, section, segment, part, description, point, елем*, элем*, ділян*, "
    "дільниц*, участ*, уч, назв*, наймен*, наимен*, тип, вид, точк*, "
    "*abschnitt, bezeichnung, bereich, art, typ, punkt, 名称, 坡段, 区段, 类型, 点名"
)
_NUMBER = phrases("#, no, nr, number, номер, з/п, п/п, nummer, 序号, 编号")
_START = phrases("start*, begin*, почат*, поч, начал*, нач, anfang*, 起点, 起始, 始点, 起")
_END = phrases("end, кінц*, кінець, кін, конц*, конец, конеч*, кон, ende, endhöhe, 终点, 终止, 止")
_FROM, _TO = words("from від от з von"), words("to до по bis")
_MIN, _MAX = phrases("min*, least, мін*, мин*, 最小"), phrases("max*, greatest, макс*, 最大")
_SYMBOLS: dict[str, Role] = {
    **dict.fromkeys(("i", "ii"), "grade"),
    **dict.fromkeys(("l", "li"), "length"),
    **dict.fromkeys(("s", "x", "at"), "distance"),
    **dict.fromkeys(("h", "height", *words("висота высота höhe")), "height"),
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


# Every row may be a heading, so a sheet of prose asks about the same texts again and again.
@lru_cache(maxsize=16384)
def role_of(heading: str) -> Role:
    if mentions(heading, _FOREIGN):
        return "other"
    rest = without(heading, UNIT_WORDS)
    is_start = mentions(heading, _START) or (bool(rest) and rest[-1] in _FROM)
    is_end = mentions(heading, _END) or (bool(rest) and rest[-1] in _TO)
    if len(rest) == 2 and mentions(heading, _CHAINAGE):
        is_start, is_end = is_start or rest[0] in _FROM, is_end or rest[0] in _TO
    side = 2 if is_end else 0 if is_start else 1
    is_along = mentions(heading, (*_LENGTH, *_DISTANCE))
    if mentions(heading, _LEVEL) and not mentions(heading, ("‰", "%")):
        return LEVELS[side]
    # "Length of the grade" is a length.
    is_extent = (is_along or mentions(heading, _CHAINAGE)) and not mentions(heading, ("‰", "%"))
    if (mentions(heading, _GRADE) and not is_extent) or says_one_in(heading):
        return _grade_role(heading)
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
    if not rest and words(heading) == ("km",):
        return "chainage"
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
            start = index + len(head)
            sample = _parted(Table(columns, head, rows[start : start + _ROWS_SAMPLED]))
            if _give_a_profile({column.role for column in sample.columns}):
                return _parted(Table(columns, head, rows[start:]))
    return None


def _parted(table: Table) -> Table:
    """The table with two columns in place of each that has two numbers in a cell."""
    roles = {column.role for column in table.columns}
    for column in reversed(table.columns):
        halves: tuple[Column, Column] | None = _two_in_a_heading(column)
        part: Callable[[Cell], Pair | None] = as_range
        if halves:
            part = partial(as_along_and_down, along_first=halves[0].role in _ALONG)
            halves = halves if halves[0].role in _ALONG else (halves[1], halves[0])
        elif column.role in LEVELS:
            halves = replace(column, role="start_level"), replace(column, role="end_level")
        # Beside a column of lengths, 1–2 is the name of an element.
        elif column.role in _ALONG or (roles & set(_DOWN) and not roles & set(_ALONG)):
            halves = replace(column, role="start"), replace(column, role="end")
        cells = [c for row in table.body[:_ROWS_SAMPLED] if (c := row.cell(column.index)) != ""]
        if halves and sum(part(cell) is not None for cell in cells) > len(cells) / 2:
            table = _with_halves(table, halves, part)
    return table


def _two_in_a_heading(column: Column) -> tuple[Column, Column] | None:
    """Such as "Grade/length", in the heading's order. Units may stand last for both."""
    heading = column.heading
    for cut in re.finditer(r"[\W_]+", heading[:80]):
        texts = heading[: cut.end()], heading[cut.end() :]
        left, right = (role_of(re.sub("[‰%]", "", text)) for text in texts)
        if left != right and _give_a_profile({left, right}):
            # A grade's unit is never taken for a length's, but a level's may be.
            own = (heading, heading) if "grade" in (left, right) else texts
            return Column(column.index, own[0], left), Column(column.index, own[1], right)
    return None


def _with_halves(
    table: Table, halves: tuple[Column, Column], part: Callable[[Cell], Pair | None]
) -> Table:
    at = halves[0].index
    headings = [row.cells for row in table.head]

    def parted(row: Row) -> Row:
        if row.cells in headings or at >= len(row.cells):
            return row
        pair = part(row.cells[at]) or (row.cells[at], "")
        return Row(row.number, (*row.cells[:at], *pair, *row.cells[at + 1 :]))

    columns = (*table.columns[:at], *halves, *table.columns[at + 1 :])
    numbered = tuple(replace(column, index=index) for index, column in enumerate(columns))
    return Table(numbered, table.head, [parted(row) for row in table.body])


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
    known = (*ONE_IN, *UNIT_WORDS, *_START, *_END, *_MIN, *_MAX, *_FROM, *_TO, *_SYMBOLS)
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
