"""A cell as the value of a case's field."""

import re
import tomllib
import warnings
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, time, timedelta
from functools import cached_property
from io import BytesIO
from typing import Any

from optprofile.files.case_workbook.layout import Slot
from optprofile.files.tables.cells import Cell, Unreadable, cell_number, cell_text, not_a_number
from optprofile_models.errors import Message

_FLAGS = dict.fromkeys(("true", "yes", "1", "так", "да", "істина", "истина"), True)
_FLAGS |= dict.fromkeys(("false", "no", "0", "ні", "нет", "хибність", "ложь"), False)


def folded(heading: Cell) -> str:
    return "_".join(cell_text(heading).casefold().split())


def field_value(cell: Cell, slot: Slot | None) -> Any:
    """What fits no type is passed on, for the case to refuse. Raises `ValueError`."""
    if isinstance(cell, Unreadable):
        raise ValueError(cell.cause)
    types, text = slot.types if slot else set(), cell_text(cell)
    if slot and slot.is_angle:
        return text if (angle := cell_number(cell)) is None else angle
    if slot and slot.is_turnout_type:
        return cell
    if types & {float, int} and (len(types) == 1 or cell_number(cell) is not None):
        number = as_number(cell)
        return int(number) if int in types and number.is_integer() else number
    if bool in types:
        return as_flag(cell)
    if types & {tuple, dict}:
        with suppress(ValueError, RecursionError):
            return tomllib.loads(f"value = {text}")["value"]
        if dict in types:
            raise ValueError("must be written like { adverse = 4.2, favourable = 1.8 }")
    return text if str in types or not types else folded(text)


def as_number(cell: Cell) -> float:
    if isinstance(cell, str) and re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", cell):
        problem = Message("the text {0!r} may be thousands or a decimal; enter a number", cell)
        raise ValueError(problem)
    if (number := cell_number(cell)) is None:
        raise ValueError(not_a_number(cell))
    return number


def as_flag(cell: Cell) -> bool | str:
    return _FLAGS.get(cell_text(cell).casefold(), cell_text(cell))


@dataclass
class Dates:
    """Finds what was typed, where Excel has made a date of 1/6 or a time of 4:43:50."""

    content: bytes

    @cached_property
    def _dates(self) -> dict[tuple[str, str], object]:
        from openpyxl import load_workbook

        dates: dict[tuple[str, str], object] = {}
        with warnings.catch_warnings(), suppress(Exception):
            warnings.simplefilter("ignore")
            # Unless it streams, openpyxl makes an object for each cell of a merged range.
            book: Any = load_workbook(
                BytesIO(self.content), read_only=True, data_only=True, keep_links=False
            )
            for sheet in book.worksheets:
                sheet.reset_dimensions()
                cells = (cell for row in sheet.rows for cell in row if cell.data_type == "d")
                dates |= {(sheet.title, cell.coordinate): cell.value for cell in cells}
        return dates

    def typed(self, sheet: str, address: str, slot: Slot) -> str | None:
        value = self._dates.get((sheet, address))
        if isinstance(value, time):
            value = timedelta(hours=value.hour, minutes=value.minute, seconds=value.second)
        if isinstance(value, timedelta):
            whole, rest = divmod(round(value.total_seconds()), 3600)
            if slot.is_angle:
                return f"{whole}°{rest // 60}′{rest % 60}″"
            return f"1/{rest // 60}" if whole == 1 and rest % 60 == 0 else None
        # 1/6 is the first of June or the sixth of January, by the country.
        if slot.is_turnout_type and isinstance(value, date) and 1 in (value.day, value.month):
            return f"1/{value.day * value.month}"
        return None
