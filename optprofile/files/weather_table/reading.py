"""Reading the records of a weather station."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from optprofile.base import events
from optprofile.files.tables.cells import Row, cell_number
from optprofile.files.tables.columns import Column
from optprofile.files.tables.finding import ROWS_SEARCHED, find_table
from optprofile.files.tables.grid import read_sheets
from optprofile.files.tables.headings import TOTALS, mentions
from optprofile.files.tables.sheet import Sheet
from optprofile.files.tables.table import Table
from optprofile.files.tables.units import SPEED
from optprofile.files.weather_table.columns import (
    CALM,
    METEOSTAT_BULK,
    RECORDS,
    USUAL_SPEED_UNITS,
)
from optprofile.files.weather_table.times import is_date, times_h
from optprofile_models.climate.records import Records
from optprofile_models.compiled import Floats
from optprofile_models.errors import InputError, Message

MAX_RECORDS_MB = 200
# Archives hold slips. Faults in more rows than this share mean that a column is misread.
_MOST_FAULTY = 0.01
_FAULTS_SHOWN, _FOOT_ROWS = 3, 5
_ROLES = ("temperature_c", "wind_mps", "compass_deg")
# Programs write these for a missing value.
_MISSING = {"nan", "na", "n/a", "#n/a", "<na>", "null", "none"}


def read_records(paths: Sequence[Path]) -> tuple[Records, int]:
    """The usable records of all files, and how many rows were left out. Raises `InputError`."""
    found = np.concatenate([rows for path in paths for rows in _tables_of(path)])
    usable = found[~np.isnan(found[:, :3]).any(axis=1)]
    records = Records(*usable.T.copy())
    if len(np.unique(records.at_h)) < 2:
        raise InputError(
            Message("{0}: fewer than two records have both a temperature and a wind.", paths[0])
        )
    compass_deg = records.compass_deg[records.wind_mps > 0]
    if np.isnan(compass_deg).sum() > len(compass_deg) / 2:
        raise InputError(Message("{0}: most winds have no direction.", paths[0]))
    return records, len(found) - len(usable)


def _tables_of(path: Path) -> list[Floats]:
    sheets, found, others = read_sheets(path, limit_mb=MAX_RECORDS_MB), [], []
    for sheet in sheets:
        where = str(path) if len(sheets) == 1 else f"{path}, {sheet.name}"
        if table := _table(_with_headings(sheet, where), where):
            found.append(_read(table))
        else:
            others.append(sheet.name)
    if not found:
        raise InputError(
            Message(
                "{0}: no weather records were found. Give an export of rp5, hourly records of "
                "Meteostat, or a table with headings such as 'Time', 'Temperature, °C', "
                "'Wind, m/s' and 'Wind direction'.",
                path,
            )
        )
    for name in others:
        events.warn(Message("{0}: sheet {1} holds no weather records.", path, name))
    return found


def _table(sheet: Sheet, where: str) -> Table | None:
    """Archives leave their last columns empty. That is no sign of commas within the headings."""
    table = find_table(replace(sheet, separator=None), RECORDS, where)
    if table and {len(row.cells) for row in table.body[:1]} == {len(table.columns)}:
        return replace(table, separator=sheet.separator)
    return find_table(sheet, RECORDS, where)


def _with_headings(sheet: Sheet, where: str) -> Sheet:
    """Meteostat's older bulk files have none. Their rows are a date, an hour and eleven values."""
    rows = sheet.rows[:ROWS_SEARCHED]
    if not all(is_date(row.cell(0)) and cell_number(row.cell(1)) in range(24) for row in rows):
        return sheet
    # A workbook keeps no empty cells at the end of a row.
    least = len(METEOSTAT_BULK) if sheet.separator else METEOSTAT_BULK.index("wspd") + 1
    if not least <= max(len(row.cells) for row in rows) <= len(METEOSTAT_BULK):
        return sheet
    events.warn(Message("{0} has no headings, and is read as a bulk file of Meteostat.", where))
    return replace(sheet, rows=[Row(0, METEOSTAT_BULK), *sheet.rows])


def _read(table: Table) -> Floats:
    """A row for each record, in the order of `Records`. What is missing or faulty is NaN."""
    # A row with one cell is a remark, and totals stand at the foot.
    rows = [row for row in table.rows() if any(row.cells[1:])]
    rows[-_FOOT_ROWS:] = [r for r in rows[-_FOOT_ROWS:] if not mentions(r.cell(0), TOTALS)]
    table.refuse_shifted(rows)
    columns = [table.one(role, rows) for role in _ROLES]
    if not rows or None in columns:
        # One year of a station may lack an instrument.
        return np.full((len(rows), len(Records._fields)), np.nan)
    values = [_values(table, column, rows) for column in columns if column]
    found = np.array([times_h(table, rows), *values], dtype=float).T
    _at_h, _celsius, wind_mps, compass_deg = found.T
    wind_mps[(compass_deg == CALM) & np.isnan(wind_mps)] = 0.0
    compass_deg[compass_deg < 0] = np.nan
    if len(set(compass_deg[compass_deg > 0].tolist())) > 7 and np.nanmax(compass_deg) <= 36:
        problem = Message("no direction is above 36. Give degrees, not tens of them or points")
        raise table.error(problem)
    found[np.isin([row.number for row in rows], _faulty_rows(table, len(rows)))] = np.nan
    return found


def _values(table: Table, column: Column, rows: Sequence[Row]) -> list[float | None]:
    cells = [row.cell(column.index) for row in rows]
    if missing := {cell for cell in set(cells) if str(cell).casefold() in _MISSING}:
        cells = ["" if cell in missing else cell for cell in cells]
    is_bare = any(map(cell_number, cells))
    if column.role == "wind_mps" and not column.unit and is_bare:
        units = (unit for name, unit in USUAL_SPEED_UNITS.items() if mentions(column.heading, name))
        if not (unit := next(units, None)):
            problem = Message("{0!r} names no unit. Add m/s or km/h to it", column.heading[:60])
            raise table.error(problem)
        column = replace(column, unit=SPEED.mentioned(unit, unit))
    return table.checked(column, rows, column.values(cells))


def _faulty_rows(table: Table, count: int) -> list[int]:
    faulty = sorted({row for row, _problem in table.faults if row})
    if len(faulty) > _MOST_FAULTY * count:
        table.refuse()
    if faulty:
        first = [fault for fault in table.faults if fault[0] in faulty[:_FAULTS_SHOWN]]
        left_out = Message("Rows that cannot be read, and are left out: {0}.", len(faulty))
        events.warn(left_out + "\n" + table.told(first))
    return faulty
