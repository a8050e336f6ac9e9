"""The units of a profile table, in a heading or beside a number."""

import re
from collections.abc import Mapping

from optprofile.files.tables.cells import Cell, cell_number, not_a_number
from optprofile.files.tables.headings import mentions, without

# Each unit's spellings, and its size in metres or in ‰. None is a unit that is refused.
# The order counts: mm/m is not mm.
Units = Mapping[tuple[str, ...], float | None]
GRADE_UNITS: Units = {
    ("‰", "промил*", "проміл*", "тисячн*", "тысячн*", "mm/m", "m/km", "ppt"): 1.0,
    ("%", "percent*", "per cent", "pct", "відсот*", "процент*"): 10.0,
    ("m/m",): 1000.0,
    ("degrees", "deg", "°", "град*", "rad"): None,
    ("a ratio", "ratio", "1:n", "1:x"): None,
}
LENGTH_UNITS: Units = {
    ("km", "kilomet*", "кілометр*", "километр*"): 1000.0,
    ("mm", "millimet*", "міліметр*", "миллиметр*"): 0.001,
    ("cm", "centimet*", "сантиметр*"): 0.01,
    ("m", "metre*", "meter*", "метр*"): 1.0,
    ("ft", "feet", "foot", "фут*"): None,
}
UNIT_WORDS = (*(word for names in (*GRADE_UNITS, *LENGTH_UNITS) for word in names), "in", "в", "у")
PICKET_M = 100.0
_STATION = re.compile(r"(пк|pk|км|km|sta\.?)?\s*(\d{1,4})\s*(?:\+\s*((\d{1,3})(?:[.,]\d+)?))?")
_NUMBER_AND_UNIT = re.compile(r"([^%‰]{0,30}?\d)\s*([^\d\s.,].{0,12})")


def unit_size(text: Cell, units: Units) -> float | None:
    """The size of the unit that a text names, if it names one. Raises `ValueError`."""
    for names, size in units.items():
        if mentions(text, names):
            if size is None:
                wanted = "‰ or %" if units is GRADE_UNITS else "metres"
                raise ValueError(f"{text!r} is given as {names[0]}; give it in {wanted}")
            return size
    return None


def measure(cell: Cell, units: Units, heading_size: float | None) -> float:
    """A cell in metres or in ‰, which are the units where none is named. Raises `ValueError`."""
    if (value := cell_number(cell)) is not None:
        return value * (heading_size or 1.0)
    parts = _NUMBER_AND_UNIT.fullmatch(cell) if isinstance(cell, str) else None
    value, size = (cell_number(parts[1]), unit_size(parts[2], units)) if parts else (None, None)
    if parts is None or value is None or size is None or without(parts[2], UNIT_WORDS):
        raise ValueError(not_a_number(cell))
    if heading_size not in (None, size):
        raise ValueError(f"{cell!r} is not in the unit of its heading")
    return value * size


def station_m(cell: Cell) -> float | None:
    """A chainage written as pickets of 100 m (ПК1+19.5, 1+19.5) or as kilometres (0+119.5)."""
    found = _STATION.fullmatch(cell.casefold()) if isinstance(cell, str) else None
    if found is None or not (found[1] or found[3]):
        return None
    mark, whole, plus, digits = found.groups("")
    in_km = mark in ("км", "km") or (len(digits) == 3 and mark not in ("пк", "pk"))
    return int(whole) * (1000.0 if in_km else PICKET_M) + (cell_number(plus) or 0.0)
