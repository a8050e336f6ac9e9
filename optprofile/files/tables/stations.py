"""Chainages written as pickets (ПК1+19,5), as stations (1+19.5) or as kilometres (K0+119.5)."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from optprofile.files.tables.cells import Cell, Row, cell_number, plain_signs
from optprofile.files.tables.columns import Column
from optprofile.files.tables.units import FOOT_M, Unit

PICKET_M, KILOMETRE_M = 100.0, 1000.0
# No two rows of a hump's profile are so far apart.
_LONGEST_STEP_M = 1000.0
_STATION = re.compile(
    r"(?P<minus>-)?\s*(?:(?:км|km)\s*(?P<km>\d{1,4})[\s,]*(?=п|p))?"
    r"(?:(?P<picket>[пp][кk]|sta|ch)|(?P<in_km>км|km|[a-z]{0,2}[kк]))?\.?\s*"
    r"(?P<whole>-?\d{1,5}(?P<tenths>[.,]\d)?)\s*"
    r"(?:(?P<sign>[+-])\s*(?P<plus>(?P<digits>\d{1,3})(?:[.,]\d+)?))?\s*[mм]?"
)


def is_station(cell: Cell) -> bool:
    return _parts(cell) is not None


def _parts(cell: Cell) -> re.Match[str] | None:
    found = _STATION.fullmatch(plain_signs(cell).casefold()) if isinstance(cell, str) else None
    # With no mark before it, 0-30 is a range.
    return found if found and (found["picket"] or found["in_km"] or found["sign"] == "+") else None


def _size_m(parts: Sequence[re.Match[str] | None]) -> float:
    in_km = any(p and not p["picket"] and (p["in_km"] or len(p["digits"] or "") > 2) for p in parts)
    return KILOMETRE_M if in_km else PICKET_M


def counted_in_m(cells: Sequence[Cell]) -> tuple[float, ...]:
    """What a column counts ahead of the metres: kilometres, pickets, both or none."""
    if not (parts := [part for cell in cells if (part := _parts(cell))]):
        return ()
    return (KILOMETRE_M, PICKET_M) if any(part["km"] for part in parts) else (_size_m(parts),)


def picket_text(at_m: float, counted_m: Sequence[float]) -> str:
    """A chainage as 1240, 12+40, 1+240 or км 1 ПК2+40. All of them are read back."""
    left_m, counts = round(abs(at_m), 2), []
    sign = "-" if at_m < 0 < left_m else ""
    for size_m in counted_m:
        counts.append(int(left_m // size_m))
        left_m = round(left_m % size_m, 2)
    whole, _point, rest = f"{left_m:.2f}".partition(".")
    digits = {PICKET_M: 2, KILOMETRE_M: 3}[counted_m[-1]] if counts else 1
    ahead = ("", "{0}+", "км {0} ПК{1}+")[len(counts)].format(*counts)
    return f"{sign}{ahead}{whole.zfill(digits)}" + f".{rest}".rstrip("0").rstrip(".")


def stations_m(cells: Sequence[Cell]) -> list[float | None]:
    """The chainages of a column that is written in stations; None for its other cells.

    A cell such as +30 counts from the picket above it, and a bare 12 is picket 12.
    """
    parts = [_parts(cell) for cell in cells]
    if not any(parts):
        return [None] * len(cells)
    size_m = _size_m(parts)
    found: list[float | None] = []
    bare = set()
    picket_m = 0.0
    for cell, part in zip(cells, parts, strict=True):
        number = cell_number(cell)
        if part:
            picket_m, plus_m = _picket_and_plus_m(part, size_m)
            found.append(picket_m + plus_m)
        elif number is not None and str(cell).startswith("+"):
            found.append(picket_m + number)
        elif number is not None:
            bare.add(len(found))
            found.append(picket_m := number * size_m)
        else:
            found.append(None)
    steps_m = [after - before for before, after in pairwise(m for m in found if m is not None)]
    if not any(all(0 <= way * m < _LONGEST_STEP_M for m in steps_m) for way in (1, -1)):
        # The bare numbers cannot be pickets, so they are metres.
        return [None if index in bare else at_m for index, at_m in enumerate(found)]
    return found


def _picket_and_plus_m(part: re.Match[str], size_m: float) -> tuple[float, float]:
    """ПК0-60, ПК-1+40, -ПК0+60 and -0+60 are all 60 m before zero."""
    if part["picket"] and part["picket"] not in ("sta", "ch"):
        size_m = PICKET_M
    elif part["picket"] and len(part["digits"] or "") > 2:
        size_m = 1000.0
    elif part["tenths"] and part["sign"]:
        # The German 12,3+45.
        size_m = 1000.0
    whole = cell_number(part["whole"]) or 0.0
    plus_m = cell_number((part["sign"] or "") + (part["plus"] or "")) or 0.0
    sign = -1 if part["minus"] or (part["whole"].startswith("-") and not whole) else 1
    return sign * (1000 * int(part["km"] or 0) + whole * size_m), sign * plus_m


def places_m(
    rows: Sequence[Row], along: Column, plus: Column | None = None
) -> list[float | ValueError | None]:
    """Each row's chainage, as `Column.values` gives it. `plus` holds the metres past a picket.

    A field book writes a picket once, and then only the metres past it.
    """
    cells = [row.cell(along.index) for row in rows]
    # A station in feet is 100 ft long.
    size = FOOT_M if along.unit == Unit(FOOT_M) else 1.0
    if plus and along.unit != Unit(1000):
        along = replace(along, unit=Unit(PICKET_M * size))
    pluses = plus.values([row.cell(plus.index) for row in rows]) if plus else [None] * len(rows)
    found, picket_m = [], None
    for at_m, station_m, past_m in zip(along.values(cells), stations_m(cells), pluses, strict=True):
        at_m = at_m if station_m is None else station_m * size
        if past_m is not None:
            at_m = picket_m if at_m is None else at_m
            if isinstance(at_m, float):
                picket_m = at_m
                at_m = at_m + past_m if isinstance(past_m, float) else past_m
        elif isinstance(at_m, float) and (station_m is not None or plus):
            picket_m = at_m // PICKET_M * PICKET_M if size == 1 else None
        elif isinstance(at_m, float) and picket_m is not None and 0 < at_m < PICKET_M:
            # Excel drops the sign of +30.
            at_m += picket_m
        found.append(at_m)
    return found
