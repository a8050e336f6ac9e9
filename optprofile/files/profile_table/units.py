"""The units of a profile table, in a heading or beside a number."""

import re
from collections.abc import Mapping

from optprofile.files.tables.cells import Cell, cell_number, not_a_number, plain_signs
from optprofile.files.tables.headings import mentions, phrases, without

FOOT_M = 0.3048
# Each unit's spellings, and its size in metres or in ‰. None is a unit that is refused.
# The order counts: mm/m is not mm.
Units = Mapping[tuple[str, ...], float | None]
GRADE_UNITS: Units = {
    phrases("‰, промил*, проміл*, тисячн*, тысячн*, promille, 千分, mm/m, m/km, ppt"): 1.0,
    phrases("%, percent*, per cent, pct, відсот*, процент*, prozent, 百分"): 10.0,
    ("m/m", "ft/ft"): 1000.0,
    phrases("degrees, deg, °, град*, grad, rad"): None,
    ("a ratio", "ratio"): None,
}
LENGTH_UNITS: Units = {
    phrases("km, kilometre*, kilometer*, кілометр*, километр*, 千米, 公里"): 1000.0,
    phrases("mm, millimet*, міліметр*, миллиметр*, 毫米"): 0.001,
    phrases("cm, centimet*, zentimet*, сантиметр*, 厘米"): 0.01,
    phrases("ft, feet, foot, фут*, fuß, 英尺"): FOOT_M,
    phrases("yd, yds, yards"): 3 * FOOT_M,
    phrases("m, metre*, meter*, метр*, 米"): 1.0,
    phrases("miles, mi, chains, inch*"): None,
}
# Under such a heading, 18 is a grade of 1 in 18.
ONE_IN = phrases("1 in, one in, 1:n, 1:x, 1:m, 1 zu")
# As words, "Track 1, m" and "Track 1 in m" are the same as 1:m and 1 in m.
_FIRST_IN_METRES = re.compile(r"1\s*(?:[,;(\[]|in\b)[\s(\[]*[mм]\b", re.IGNORECASE)
UNIT_WORDS = (*(word for names in (*GRADE_UNITS, *LENGTH_UNITS) for word in names), "in", "в", "у")
_NUMBER_AND_UNIT = re.compile(r"([^%‰]{0,30}?\d)\s*([^\d\s.,].{0,12})")
_RATIO = re.compile(r"([+-]?)\s*1\s*(?:in|zu|к|[:/∶])\s*(.{1,20})", re.IGNORECASE)
# British tables write the direction after a ratio.
_DIRECTION = re.compile(r"(1\D.*\d)\s*\(?(?:(r|rising|up)|f|falling|down)\)?", re.IGNORECASE)
_LEVEL = phrases("level, flat, horizontal, горизонт*, площадка, waagerecht, eben, 平坡, 平")
_FOOT_MARK = re.compile(r"(?<=\d)\s*['′’]$")


def unit_size(text: Cell, units: Units) -> float | None:
    """The size of the unit that a text names, if it names one. Raises `ValueError`."""
    for names, size in units.items():
        if mentions(text, names):
            if size is None:
                wanted = "‰ or %" if units is GRADE_UNITS else "metres"
                raise ValueError(f"{text!r} is given as {names[0]}; give it in {wanted}")
            return size
    return None


def says_one_in(heading: str) -> bool:
    """Whether the column holds the 18 of a grade of 1 in 18."""
    return mentions(_FIRST_IN_METRES.sub("", heading), ONE_IN)


def measure(cell: Cell, units: Units, heading_size: float | None) -> float:
    """A cell in metres or in ‰, which are the units where none is named. Raises `ValueError`."""
    if (value := cell_number(cell)) is not None:
        return value * (heading_size or 1.0)
    value, size = _with_unit(cell, units)
    if heading_size not in (None, size):
        raise ValueError(f"{cell!r} is not in the unit of its heading")
    return value * size


def _with_unit(cell: Cell, units: Units) -> tuple[float, float]:
    text = _FOOT_MARK.sub(" ft", cell) if isinstance(cell, str) else ""
    parts = _NUMBER_AND_UNIT.fullmatch(text)
    value, size = (cell_number(parts[1]), unit_size(parts[2], units)) if parts else (None, None)
    if parts is None or value is None or size is None or without(parts[2], UNIT_WORDS):
        raise ValueError(not_a_number(cell))
    return value, size


def has_other_unit(cell: Cell, units: Units) -> bool:
    """Whether a cell names a unit other than metres or ‰."""
    try:
        return (units is GRADE_UNITS and bool(_ratio(cell))) or _with_unit(cell, units)[1] != 1
    except ValueError:
        return False


def grade_permille(cell: Cell, heading: str) -> float:
    """A grade in any unit, or as 1 in 18, or the word "level". Raises `ValueError`."""
    if (ratio := _ratio(cell)) is not None:
        return ratio
    if cell == "∞" or (mentions(cell, _LEVEL) and not without(cell, _LEVEL)):
        return 0.0
    if not says_one_in(heading) and not re.search(r"\b1\s*:\W*$", heading):
        return measure(cell, GRADE_UNITS, unit_size(heading, GRADE_UNITS))
    if (run := cell_number(cell)) is None:
        raise ValueError(not_a_number(cell))
    return 1000 / run if run else 0.0


def _ratio(cell: Cell) -> float | None:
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
