"""The sheets of an .xls workbook, the format of Excel 97 to 2003, as rows of cells."""

from collections.abc import Iterator
from io import StringIO
from typing import Any

import xlrd  # type: ignore[import-untyped]

from optprofile.files.tables.cells import Cell, trimmed
from optprofile.files.tables.sheet import (
    SAVE_AS,
    Expansion,
    Sheet,
    date_cell,
    error_cell,
    filled_rows,
    shown_number,
)
from optprofile_models.errors import InputError, Message


def xls_sheets(content: bytes, name: object) -> list[Sheet]:
    try:
        # The formatting tells what is hidden, and which numbers are percentages.
        book = xlrd.open_workbook(
            file_contents=content,
            formatting_info=True,
            ragged_rows=True,
            on_demand=True,
            logfile=StringIO(),
        )
        expansion = Expansion(name)
        expansion.add(sheets=book.nsheets)
        # The format bounds one sheet, so each is counted before the next is unpacked.
        return [_sheet(book.sheet_by_index(k), expansion) for k in range(book.nsheets)]
    except InputError:
        raise
    except Exception as error:
        # A damaged file fails in many ways. A workbook with a password starts as an .xls does.
        raise InputError(
            Message(
                "{0}: the workbook is damaged, or has a password ({1}). {2}", name, error, SAVE_AS
            )
        ) from None


def _sheet(sheet: Any, expansion: Expansion) -> Sheet:
    for index in range(sheet.nrows):
        expansion.add_row(sheet.row_values(index))
    rows, columns = sheet.rowinfo_map.items(), sheet.colinfo_map.items()
    return Sheet(
        sheet.name,
        list(filled_rows(list(_cells(sheet, index)) for index in range(sheet.nrows))),
        hidden=bool(sheet.visibility),
        hidden_rows={index + 1 for index, row in rows if row.hidden},
        hidden_columns={index for index, column in columns if column.hidden or not column.width},
    )


def _cells(sheet: Any, index: int) -> Iterator[Cell]:
    for column, cell in enumerate(sheet.row(index)):
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            shown = sheet.book.format_map.get(sheet.book.xf_list[cell.xf_index].format_key)
            yield shown_number(cell.value, getattr(shown, "format_str", None) or "")
        elif cell.ctype == xlrd.XL_CELL_DATE:
            yield date_cell(index + 1, column, _moment(cell.value, sheet.book.datemode))
        elif cell.ctype == xlrd.XL_CELL_ERROR:
            yield error_cell(index + 1, column, xlrd.error_text_from_code.get(cell.value))
        elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
            yield str(bool(cell.value)).lower()
        else:
            yield trimmed(cell.value)


def _moment(days: float, datemode: int) -> object:
    try:
        moment = xlrd.xldate_as_datetime(days, datemode)
    except (OverflowError, ValueError):
        return ""
    return moment.time() if days < 1 else moment
