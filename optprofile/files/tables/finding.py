"""Finding the headings of a table on a sheet, below its titles and over one row or several."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import takewhile, zip_longest

from optprofile.files.tables.cells import Cell, Row, cell_number, cell_text, is_blank
from optprofile.files.tables.columns import IN, UNKNOWN, Layout, spec_of
from optprofile.files.tables.headings import is_only, mentions, without, words
from optprofile.files.tables.sheet import Sheet
from optprofile.files.tables.stations import is_station
from optprofile.files.tables.table import Table
from optprofile.files.tables.units import UNIT_WORDS

ROWS_SEARCHED = 100
ROWS_SAMPLED = 12
_LIKE_A_NUMBER = re.compile(
    r"\W{0,3}\d|(пк|pk|км|km|sta\.?|from|від|от|von)\s*-?\d|[il]\s*=", re.IGNORECASE
)


def is_like_a_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or is_station(cell) or bool(_LIKE_A_NUMBER.match(cell))


def find_table(
    sheet: Sheet, layout: Layout, where: str = "", parted: Callable[[Table], Table] | None = None
) -> Table | None:
    """The first headings that suffice. `parted` splits the columns that hold two things."""
    rows, found = sheet.rows, None
    for taken in (1, 2):
        for index, row in enumerate(rows[:ROWS_SEARCHED]):
            if found and index < found[1]:
                continue
            if found and any(map(is_like_a_number, row.cells)):
                break
            head = list(rows[index : index + taken])
            numbers = [n for r in head for c in r.cells if (n := cell_number(c)) is not None]
            if numbers and not (layout.numbered and taken == 1 and _are_whole(numbers)):
                continue
            below = rows[index + taken : index + taken + 2]
            head += takewhile(partial(_is_subheading, layout, row), below)
            start, headings = index + len(head), _joined(head)
            sample = rows[start : start + ROWS_SAMPLED]
            if sheet.separator in (",", " "):
                headings = _units_rejoined(layout, headings, sample)
            columns = tuple(layout.column(k, text) for k, text in enumerate(headings))
            table = Table(columns, head, sample, sheet.separator, where)
            roles = {column.role for column in (parted(table) if parted else table).columns}
            # A title may name the columns too, so the last headings above the numbers count.
            if layout.suffices(roles) and not (found and len(roles) < found[2]):
                found = table, start, len(roles)
        if found:
            table = replace(found[0], body=rows[found[1] :])
            return parted(table) if parted else table
    return None


def _are_whole(numbers: Sequence[float]) -> bool:
    return all(number.is_integer() for number in numbers)


def _is_subheading(layout: Layout, top: Row, row: Row) -> bool:
    """A row of units, or of the names that stand under a merged heading."""
    filled = {k: cell for k, cell in enumerate(row.cells) if not is_blank(cell)}
    # A title is no heading, though the headings below it may be mere symbols.
    if len(filled) > 1 and sum(cell != "" for cell in top.cells) == 1:
        return False
    known = (*UNIT_WORDS, *IN, "#", *(w for s in layout.specs for w in (*s.symbols, *s.words)))
    if not any(without(cell, known) for cell in filled.values()):
        return any(map(words, filled.values()))
    first = next(k for k, cell in enumerate(top.cells) if cell != "")
    merged = {j for k in filled if k > first and top.cell(k) == "" for j in (k - 1, k)}
    numbers = {k for k, cell in filled.items() if is_like_a_number(cell)}
    if numbers and not (layout.numbered and numbers < merged | {first} and first not in numbers):
        return False
    if not _are_whole([cell_number(filled[k]) or 0.0 for k in numbers]):
        return False
    dimensions = {k: spec_of(layout, cell_text(top.cell(k))).dimension for k in filled}
    has_unit = any(own and mentions(filled[k], own.words) for k, own in dimensions.items())
    return len(filled) > 1 and (bool(merged) or has_unit)


def _joined(head: Sequence[Row]) -> list[str]:
    """A merged cell keeps its text in its first column only."""
    spanning: list[Cell] = [""] * len(head)
    headings = []
    for cells in zip_longest(*(row.cells for row in head), fillvalue=""):
        first = next((k for k, cell in enumerate(cells) if cell != ""), 0)
        spanning[first:] = cells[first:]
        headings.append(
            " ".join(_as_unit(cell, k) for k, cell in enumerate(spanning) if cell != "")
        )
    return headings


def _as_unit(cell: Cell, depth: int) -> str:
    """A short word under a name stands where a unit does, and must be known as one."""
    text = cell_text(cell)
    is_short = "/" in text or (len(text) < 5 and text.isalpha())
    return f"({text})" if depth and is_short else text


def _units_rejoined(layout: Layout, headings: list[str], sample: Sequence[Row]) -> list[str]:
    """Without quotes, a comma or a space parts "Length, m" into two cells.

    A cell such as t or km may be a heading of its own. The width of the rows below decides.
    """
    width = max((k + 1 for row in sample for k, c in enumerate(row.cells) if c != ""), default=0)
    spare = max((k + 1 for k, text in enumerate(headings) if text), default=0) - width
    joined = headings[:1]
    for text, following in zip_longest(headings[1:], headings[2:], fillvalue=""):
        before, own = spec_of(layout, joined[-1]), spec_of(layout, text)
        units = before.dimension.words if before.dimension else ()
        is_free = own is UNKNOWN or own.role == before.role
        if is_only(text, units):
            is_unit = (is_free or spare > 0) and not layout.column(0, joined[-1]).unit
        elif text[:1].islower() and mentions(text.split()[0], units):
            is_unit = spare > 0
        else:
            is_short = text.islower() and len(text) < 5 and not mentions(joined[-1], units)
            is_unit = own is UNKNOWN and spare > 0 and (is_short or is_only(text, UNIT_WORDS))
        is_unit |= joined[-1].count("(") > joined[-1].count(")") or (text[:1] == "°" and spare > 0)
        if joined[-1] and (is_unit or (text in IN and spare > 1 and is_only(following, units))):
            joined[-1] += f", {text}"
            spare -= 1
        else:
            joined.append(text)
    return joined
