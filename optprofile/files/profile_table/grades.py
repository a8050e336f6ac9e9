"""A grade as people write it: in any unit, as 1 in 18, or as the word "level"."""

import re

from optprofile.files.tables.cells import Cell, cell_number, not_a_number, plain_signs
from optprofile.files.tables.columns import Column
from optprofile.files.tables.headings import is_only, mentions, phrases
from optprofile.files.tables.units import GRADE

# Under such a heading, 18 is a grade of 1 in 18.
ONE_IN = phrases("1 in, one in, 1:n, 1:x, 1:m, 1 zu")
# As words, "Track 1, m" and "Track 1 in m" are the same as 1:m and 1 in m.
_FIRST_IN_METRES = re.compile(r"1\s*(?:[,;(\[]|in\b)[\s(\[]*[mм]\b", re.IGNORECASE)
_RATIO = re.compile(r"([+-]?)\s*1\s*(?:in|zu|к|[:/∶])\s*(.{1,20})", re.IGNORECASE)
# British tables write the direction after a ratio.
_DIRECTION = re.compile(r"(1\D.*\d)\s*\(?(?:(r|rising|up)|f|falling|down)\)?", re.IGNORECASE)
_LEVEL = phrases("level, flat, horizontal, горизонт*, площадка, waagerecht, eben, 平坡, 平")


def says_one_in(heading: str) -> bool:
    """Whether the column holds the 18 of a grade of 1 in 18."""
    is_open = bool(re.search(r"\b1\s*:\W*$", heading))
    return is_open or mentions(_FIRST_IN_METRES.sub("", heading), ONE_IN)


def grade_permille(cell: Cell, column: Column | None = None) -> float:
    """Raises `ValueError`."""
    if (ratio := ratio_permille(cell)) is not None:
        return ratio
    if cell == "∞" or is_only(cell, _LEVEL):
        return 0.0
    if not (column and says_one_in(column.heading)):
        return GRADE.measure(cell, column.unit if column else None)
    if (run := cell_number(cell)) is None:
        raise ValueError(not_a_number(cell))
    return 1000 / run if run else 0.0


def ratio_permille(cell: Cell) -> float | None:
    text = plain_signs(cell) if isinstance(cell, str) else ""
    if directed := _DIRECTION.fullmatch(text):
        text = f"{'-' if directed[2] else ''}{directed[1]}"
    found = _RATIO.fullmatch(text)
    if found is None:
        return None
    if re.fullmatch(r"[1-9],\d{3}", found[2]):
        # Nobody means a railway grade of 1 in 1.667.
        return float(f"{found[1]}1000") / int(found[2].replace(",", ""))
    run = float("inf") if found[2] == "∞" else cell_number(found[2])
    return float(f"{found[1]}1000") / run if run else None
