"""The columns of a profile table."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from optprofile.files.measurements import NUMBER
from optprofile.files.profile_table.grades import ONE_IN, grade_permille, says_one_in
from optprofile.files.profile_table.pairs import Pair, as_along_and_down, as_range
from optprofile.files.tables.cells import Cell, Row, cell_text
from optprofile.files.tables.columns import IN, Column, Layout, Spec, spec_of
from optprofile.files.tables.finding import ROWS_SAMPLED, ROWS_SEARCHED
from optprofile.files.tables.headings import is_only, mentions, phrases, without, words
from optprofile.files.tables.table import Table
from optprofile.files.tables.units import GRADE, LENGTH
from optprofile_models.errors import Message

Role = str
CHAINAGES = ("start", "chainage", "end")
LEVELS = ("start_level", "level", "end_level")
GRADES = ("grade", "min_grade", "max_grade")
_ALONG = ("length", "distance", *CHAINAGES)
_DOWN = ("grade", "height", *LEVELS)

# Columns that name a length, a grade or a level of something other than the profile.
FOREIGN_NAMES = phrases(
    "ground, terrain, curve*, radius, tangent*, step, change, difference, Δi, drop, note*, "
    "comment*, remark*, земл*, робоч*, рабоч*, крив*, радіус*, радиус*, тангенс*, різниц*, "
    "разн*, перепад*, приміт*, примеч*, комент*, коммент*, gelände*, *bogen*, *differenz, "
    "*unterschied, *änderung, ausrund*, *merkung*, 地面, 半径, 曲线, 切线, 差, 备注"
)
GRADE_NAMES = phrases(
    "grade*, gradient*, slope*, incline*, ухил*, уклон*, укл, ух, похил*, крутизн*, "
    "*neigung, *gefälle, steigung, neig, 坡度, 坡率, 纵坡"
)
LEVEL_NAMES = phrases(
    "level*, elev*, altitude, відм*, отм*, позначк*, познач, рівень, уровень, ргр, угр, "
    "schienenhöhe, gleishöhe, sollhöhe, anfangshöhe, endhöhe, höhe ü*, höhe nn, höhe nhn, "
    "schienenoberkante, sok, kote, gradientenhöhe, 高程, 标高"
)
CHAINAGE_NAMES = phrases(
    "chainage*, station*, sta, пікет*, пикет*, пк, координат*, абсцис*, cumul*, running, "
    "total length, нарост*, нараст*, сумарн*, суммарн*, Σ, Σl, kilometrierung, 里程, 桩号, 累计"
)
_CREST = phrases("crest, вершин*, горб*, вг, *gipfel, 峰顶")
LENGTH_NAMES = phrases("length*, len, довж*, дов, длин*, дл, протяж*, *länge, 长度, 坡长")
DISTANCE_NAMES = phrases(
    "distance*, dist, відст*, віддал*, расст*, abstand, entfernung, strecke, 距离"
)
_NAME = phrases(
    "kind, type, name, element*, section, segment, part, description, point, елем*, элем*, ділян*, "
    "дільниц*, участ*, уч, назв*, наймен*, наимен*, тип, вид, точк*, "
    "*abschnitt, bezeichnung, bereich, art, typ, punkt, 名称, 坡段, 区段, 类型, 点名"
)
_START = phrases("start*, begin*, почат*, поч, начал*, нач, anfang*, 起点, 起始, 始点, 起")
_END = phrases("end, кінц*, кінець, кін, конц*, конец, конеч*, кон, ende, endhöhe, 终点, 终止, 止")
_FROM, _TO = words("from від от з von"), words("to до по bis")
_MIN, _MAX = phrases("min*, least, мін*, мин*, 最小"), phrases("max*, greatest, макс*, 最大")
HEIGHT_SYMBOLS = phrases("h, height, висота, высота, höhe")
_SIGNS = ("‰", "%")
_UNITS = (*GRADE.words, *LENGTH.words, *IN)
_BESIDE = (*_START, *_END, *_FROM, *_TO, *_MIN, *_MAX, *_NAME, *ONE_IN)
_EXTENT = (*LENGTH_NAMES, *DISTANCE_NAMES)


def _is_side(heading: str, named: tuple[str, ...], preposition: tuple[str, ...]) -> bool:
    """A preposition counts in "Level from" and in "From station", but not in a longer phrase."""
    rest = without(heading, _UNITS)
    ends = rest if len(rest) == 2 and mentions(heading, CHAINAGE_NAMES) else rest[-1:]
    return mentions(heading, named) or any(word in preposition for word in ends)


def _sided(roles: tuple[str, str, str], spec: Spec) -> tuple[Spec, Spec]:
    def side(role: str, *said: tuple[str, ...]) -> Spec:
        return replace(spec, role=role, when=lambda h: spec.fits(h) and _is_side(h, *said))

    return side(roles[2], _END, _TO), side(roles[0], _START, _FROM)


def _graded(**named: Any) -> tuple[Spec, ...]:
    spec = Spec("grade", dimension=GRADE, words=_BESIDE, parse=grade_permille, **named)
    return (
        replace(spec, role="min_grade", also=_MIN),
        replace(spec, role="max_grade", also=_MAX),
        spec,
    )


def _length(role: str, names: tuple[str, ...] = (), **named: Any) -> Spec:
    return Spec(role, names, LENGTH, words=_BESIDE, **named)


def _is_bare(heading: str) -> bool:
    return is_only(heading, (*_UNITS, *_BESIDE))


_LEVEL = _length("level", LEVEL_NAMES, unless=_SIGNS)
_CHAINAGE = _length("chainage", CHAINAGE_NAMES)
_CHAINAGES = (*_sided(CHAINAGES, _CHAINAGE), _CHAINAGE)
PLUS = _length(
    "plus", when=re.compile(r"(?i)(.* )?\(?(\+|plus|плюс\w*)\)?([ ,(]+[mм]\)?)?").fullmatch
)
PROFILE = Layout(
    (
        Spec("other", FOREIGN_NAMES),
        *_sided(LEVELS, _LEVEL),
        _LEVEL,
        # "Length of the grade" is a length.
        *_graded(names=GRADE_NAMES, unless=(*_EXTENT, *CHAINAGE_NAMES)),
        *_graded(names=GRADE_NAMES, when=lambda heading: mentions(heading, _SIGNS)),
        *_graded(when=says_one_in),
        *_CHAINAGES,
        *_sided(CHAINAGES, _length("", _EXTENT)),
        _length("chainage", _EXTENT, also=_CREST),
        _length("length", LENGTH_NAMES),
        _length("distance", DISTANCE_NAMES),
        # The rest name no quantity in words: a symbol, a unit, "from", or a name.
        *_graded(symbols=("i", "ii")),
        *_graded(names=_SIGNS, when=_is_bare),
        *_sided(LEVELS, _length("", symbols=(*HEIGHT_SYMBOLS, "z"))),
        *_sided(CHAINAGES, _length("", symbols=("l", "li", "s", "x", "at"))),
        *_sided(CHAINAGES, _length("", when=_is_bare)),
        _length("chainage", when=lambda heading: words(heading) == ("km",)),
        _length("length", symbols=("l", "li")),
        _length("distance", symbols=("s", "x", "at")),
        _length("height", symbols=HEIGHT_SYMBOLS),
        _length("level", symbols=("z",)),
        PLUS,
        Spec("number", NUMBER, symbols=("n",), words=_BESIDE),
        Spec("name", _NAME),
    ),
    lambda roles: any(role in roles for role in _ALONG) and any(role in roles for role in _DOWN),
)


def with_pairs_parted(table: Table) -> Table:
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
            own = _as(column, column.heading, _CHAINAGES[-1])
            halves = replace(own, role="start"), replace(own, role="end")
        cells = [c for row in table.body[:ROWS_SAMPLED] if (c := row.cell(column.index)) != ""]
        if halves and sum(part(cell) is not None for cell in cells) > len(cells) / 2:
            table = _with_halves(table, halves, part)
    return table


def _two_in_a_heading(column: Column) -> tuple[Column, Column] | None:
    """Such as "Grade/length", in the heading's order. Units may stand last for both."""
    heading = column.heading
    for cut in re.finditer(r"[\W_]+", heading[:80]):
        texts = heading[: cut.end()], heading[cut.end() :]
        left, right = (spec_of(PROFILE, re.sub("[‰%]", "", text)) for text in texts)
        if PROFILE.suffices(roles := {left.role, right.role}):
            # A grade's unit is never taken for a length's, but a level's may be.
            own = (heading, heading) if "grade" in roles else texts
            return _as(column, own[0], left), _as(column, own[1], right)
    return None


def _as(column: Column, heading: str, spec: Spec) -> Column:
    """A heading may be shared with a grade in mm/m."""
    own = heading if spec.dimension is GRADE else " ".join(without(heading, ("mm/m", "m/km")))
    try:
        unit = spec.dimension.mentioned(own, heading) if spec.dimension else None
    except ValueError as error:
        return Column(column.index, heading, spec.role, spec, None, error.args[0])
    return Column(column.index, heading, spec.role, spec, unit)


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
    return replace(table, columns=numbered, body=[parted(row) for row in table.body])


def lacking_words(*, has_along: bool) -> str:
    return Message("grades or levels") if has_along else Message("lengths or chainages")


def lacking_headings(rows: Sequence[Row]) -> str:
    """What the likeliest row of headings lacks, for a message."""
    for row in rows[:ROWS_SEARCHED]:
        roles = {spec_of(PROFILE, cell_text(cell)).role for cell in row.cells}
        if len(row.cells) > 1 and roles & {*_ALONG, *_DOWN}:
            shown = ", ".join(repr(cell_text(cell)[:40]) for cell in row.cells[:12] if cell != "")
            found = (row.number, shown, lacking_words(has_along=bool(roles & set(_ALONG))))
            return Message("none of the headings in row {0} ({1}) stands for {2}", *found)
    return Message("no row of headings was found, so it is not known which column holds what")
