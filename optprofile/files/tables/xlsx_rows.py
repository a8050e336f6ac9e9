"""The sheets of an xlsx workbook as rows of cells."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from io import BytesIO
from typing import Any

from optprofile.files.tables.cells import Cell, Row, Unreadable, cell_text, trimmed
from optprofile_models.errors import InputError

MAX_UNPACKED_BYTES = 50 * 1024 * 1024
MAX_CELLS = 2_000_000
_MAX_ROWS = 1_048_576
_ZIP_MARK, _OLD_EXCEL_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SAVE_AS = "Save it as an Excel workbook (.xlsx), without a password."


@dataclass(frozen=True)
class Sheet:
    """A text file is one sheet with no name, and with the sign that parts its cells."""

    name: str
    rows: list[Row]
    hidden: bool = False
    separator: str | None = None


def is_workbook(content: bytes) -> bool:
    """By content, since a file's suffix often lies."""
    return content.startswith((_ZIP_MARK, _OLD_EXCEL_MARK))


def workbook_sheets(content: bytes, name: object) -> list[Sheet]:
    """Every sheet. A formula gives the value that the spreadsheet last computed for it."""
    if content.startswith(_OLD_EXCEL_MARK):
        raise InputError(f"{name}: this is an old .xls file, or has a password. {_SAVE_AS}")
    try:
        with zipfile.ZipFile(BytesIO(content)) as archive:
            # `zipfile` never unpacks more than a member declares, so the sum can be trusted.
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise InputError(f"{name}: the workbook unpacks to more than the limit of 50 MB.")
            if "xl/workbook.xml" not in archive.namelist():
                raise InputError(f"{name}: this is not an xlsx workbook. {_SAVE_AS}")
            never_computed = b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it would not write back.
            warnings.simplefilter("ignore")
            return list(_Reader(name, never_computed).sheets(content))
    except InputError:
        raise
    except Exception as error:
        # A damaged file fails in zipfile, zlib, the XML parser or openpyxl, each in its own way.
        raise InputError(f"{name}: the workbook is damaged ({error}). {_SAVE_AS}") from None


def escape(text: str) -> str:
    """Text that a cell gives back unchanged. The format writes awkward characters as _x000D_."""
    text = re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", text)
    awkward = "[\x00-\x1f\ufffe\uffff]" if trimmed(text) == text else "[^!-~\U00010000-\U0010ffff]"
    return re.sub(awkward, lambda found: f"_x{ord(found[0]):04X}_", text)


def unescape(text: str) -> str:
    return re.sub("_x(?![dD][89a-fA-F])([0-9A-Fa-f]{4})_", lambda m: chr(int(m[1], 16)), text)


@dataclass
class _Reader:
    name: object
    never_computed: bool
    cells_seen: int = 0

    def sheets(self, content: bytes) -> Iterator[Sheet]:
        from openpyxl import load_workbook

        values, formulas = (
            load_workbook(BytesIO(content), read_only=True, data_only=only, keep_links=False)
            for only in (True, False)
        )
        for sheet, twin in zip(values.worksheets, formulas.worksheets, strict=True):
            yield Sheet(sheet.title, list(self._rows(sheet, twin)), sheet.sheet_state != "visible")

    def _rows(self, values: Any, formulas: Any) -> Iterator[Row]:
        # Some programs declare a wrong size, and rows beyond it would be lost.
        values.reset_dimensions()
        formulas.reset_dimensions()
        for number, (row, twin) in enumerate(zip(values.rows, formulas.rows, strict=True), 1):
            self.cells_seen += len(row)
            if self.cells_seen > MAX_CELLS or number > _MAX_ROWS:
                raise InputError(
                    f"{self.name}: the workbook has more than the limit of {MAX_CELLS:,} cells."
                )
            cells = [self._cell(c, f.data_type == "f") for c, f in zip(row, twin, strict=True)]
            while cells and cells[-1] == "":
                cells.pop()
            if cells:
                yield Row(number, tuple(cells))

    def _cell(self, cell: Any, is_formula: bool) -> Cell:
        value = cell.value
        # Programs that write formulas without computing them leave nothing, or a zero.
        is_stand_in = value is None or (self.never_computed and value == 0)
        if is_formula and is_stand_in and cell.data_type == "n":
            return Unreadable(
                f"cell {cell.coordinate} holds a formula with no computed value; "
                "open the workbook in a spreadsheet program and save it"
            )
        if value is None:
            return ""
        if cell.data_type == "e":
            return Unreadable(f"cell {cell.coordinate} holds the error {value}")
        if isinstance(value, bool):
            return str(value).lower()
        if isinstance(value, str):
            return unescape(trimmed(value))
        if not isinstance(value, int | float):
            return Unreadable(
                f"cell {cell.coordinate} holds a date or time, which Excel makes of entries such "
                "as 1.5; format the cell as a number and type it again"
            )
        # A cell shown as 5% holds 0.05. A sign in quotes or after a backslash is only a label.
        if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format):
            return f"{cell_text(100.0 * value)}%"
        return float(value)
