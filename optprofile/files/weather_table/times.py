"""The time of each record, from one column or from several."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date

from optprofile.files.tables.cells import Cell, Row, Unreadable, cell_text
from optprofile.files.tables.table import Table
from optprofile_models.errors import Message

_DATE = re.compile(r"(\d{1,4})([-./])(\d\d?)\2(\d{1,4})")
_CLOCK = re.compile(
    r"(\d\d?)(?:[.,]0|:(\d\d)(?::\d\d(?:\.\d+)?)?)? ?(?:([ap])m)? ?(?:z|utc|[+-]\d\d:?\d\d)?"
)
_EPOCH = date(1970, 1, 1)


def moment_text(cell: Cell) -> str:
    return (cell.moment or cell.cause) if isinstance(cell, Unreadable) else cell_text(cell)


def is_date(cell: Cell) -> bool:
    return bool(_DATE.match(moment_text(cell)))


def times_h(table: Table, rows: Sequence[Row]) -> list[float | None]:
    """Hours from 1970 on the records' own clock, or None with a fault in the table."""
    dates, clocks = _texts(table, rows)
    is_day_first = _is_day_first(table, set(dates))
    days_h = {text: _day_h(text, is_day_first) for text in set(dates)}
    clocks_h = {text: _clock_h(text) for text in set(clocks)}
    if len(clocks_h) == 1 and len(days_h) > 1:
        problem = Message(
            "the records have one time of day, or none. Daily values hide the storms: "
            "take the hourly records"
        )
        raise table.error(problem)
    found: list[float | None] = []
    for row, day, clock in zip(rows, dates, clocks, strict=True):
        day_h, clock_h = days_h[day], clocks_h[clock]
        if day_h is None or clock_h is None:
            problem = Message("{0!r} is no date and time", f"{day} {clock}".strip()[:60])
            table.faults.append((row.number, problem))
        found.append(None if day_h is None or clock_h is None else day_h + clock_h)
    return found


def _texts(table: Table, rows: Sequence[Row]) -> tuple[list[str], list[str]]:
    """Each row's date, and its time of day."""

    def texts(index: int) -> list[str]:
        return [moment_text(row.cell(index)) for row in rows]

    columns = [texts(column.index) for column in table.filled("time")]
    dated = [each for each in columns if any(map(_DATE.match, each[:100]))]
    clocks = next((each for each in columns if not any(each is own for own in dated)), None)
    if clocks and (minutes := table.filled("minute")):
        clocks = [f"{h}:{m:0>2}" for h, m in zip(clocks, texts(minutes[0].index), strict=True)]
    if dated:
        # Of a date and a date with its time, the latter counts.
        whole = max(dated, key=lambda each: len(set(each[:100])))
        parts = [(text.replace("T", " ", text[10:11] == "T")).partition(" ") for text in whole]
        own = [clock for _day, _space, clock in parts]
        return [part[0] for part in parts], own if len(set(own)) > 1 else clocks or own
    calendar = [table.filled(role) for role in ("year", "month", "day")]
    if not all(calendar):
        raise table.error(Message("no column holds dates such as 31.01.2020 or 2020-01-31"))
    days = zip(*(texts(each[0].index) for each in calendar), strict=True)
    return ["-".join(day) for day in days], clocks or [""] * len(rows)


def _is_day_first(table: Table, dates: set[str]) -> bool:
    """With slashes, only a day beyond the 12th tells the order."""
    slashed = [
        m for text in dates if (m := _DATE.fullmatch(text)) and m[2] == "/" and m[1][2:] == ""
    ]
    day_first, month_first = (any(int(m[k]) > 12 for m in slashed) for k in (1, 3))
    if slashed and day_first == month_first:
        problem = Message(
            "dates such as {0} do not tell the day from the month. Write them as 31.01.2020",
            min(m[0] for m in slashed),
        )
        raise table.error(problem)
    return not month_first


def _day_h(text: str, is_day_first: bool) -> float | None:
    if parts := _DATE.fullmatch(text.rstrip(",")):
        year, month, day = (int(parts[k]) for k in (1, 3, 4))
        if len(parts[1]) < 3:
            year, day = day, year
            month, day = (month, day) if is_day_first or parts[2] != "/" else (day, month)
            year += 0 if year > 99 else 2000 if year < 60 else 1900
        with suppress(ValueError):
            return 24.0 * (date(year, month, day) - _EPOCH).days
    return None


def _clock_h(text: str) -> float | None:
    # A spreadsheet may show midnight as the date alone.
    if not (parts := _CLOCK.fullmatch(text.strip().lower() or "0")):
        return None
    hour, minute = int(parts[1]), int(parts[2] or 0)
    hour = hour % 12 + 12 * (parts[3] == "p") if parts[3] else hour
    return hour + minute / 60 if hour <= 24 and minute < 60 else None
