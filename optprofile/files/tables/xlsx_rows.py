"""The sheets of an xlsx workbook as rows of cells."""

import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from io import BytesIO
from typing import Any
from xml.parsers import expat

from optprofile.files.tables.cells import Cell, trimmed
from optprofile.files.tables.sheet import (
    SAVE_AS,
    Expansion,
    date_cell,
    error_cell,
    filled_rows,
    places_below,
    shown_number,
    uncomputed_cell,
)
from optprofile.files.tables.sheet import Sheet as Sheet
from optprofile_models.errors import InputError, Message

MAX_UNPACKED_BYTES = 50 * 1024 * 1024
_MAX_COLUMNS = 16_384
_VALUE_TAGS = ("v", "f", "t", "is")
_ZIP_MARK, OLD_EXCEL_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    """By content, since a file's suffix often lies."""
    return content.startswith((_ZIP_MARK, OLD_EXCEL_MARK))


@contextmanager
def opened_archive(content: bytes, name: object) -> Iterator[zipfile.ZipFile]:
    """The parts of an xlsx or ods file. Whatever fails in reading them becomes `InputError`."""
    try:
        with zipfile.ZipFile(BytesIO(content)) as archive:
            # `zipfile` never unpacks more than a member declares, so the sum can be trusted.
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise InputError(
                    Message("{0}: the workbook unpacks to more than the limit of 50 MB.", name)
                )
            yield archive
    except InputError:
        raise
    except Exception as error:
        # A damaged file fails in zipfile, zlib, the XML parser or the library, each in its own way.
        raise InputError(
            Message("{0}: the workbook is damaged ({1}). {2}", name, error, SAVE_AS)
        ) from None


def workbook_sheets(content: bytes, name: object) -> list[Sheet]:
    """Every sheet. A formula gives the value that the spreadsheet last computed for it."""
    if content.startswith(OLD_EXCEL_MARK):
        raise InputError(
            Message("{0}: this is an old .xls file, or has a password. {1}", name, SAVE_AS)
        )
    with opened_archive(content, name) as archive, warnings.catch_warnings():
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError(Message("{0}: this is not an xlsx workbook. {1}", name, SAVE_AS))
        # openpyxl warns of styles and extensions that it would not write back.
        warnings.simplefilter("ignore")
        never_computed = b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
        _guard_parts(archive, name)
        return list(_Reader(Expansion(name), never_computed).sheets(content, archive))


def scan_xml(
    xml: bytes,
    start: Callable[[str, dict[str, str]], None],
    text: Callable[[str], None] | None = None,
) -> None:
    """Pass over a part's tags and text, and keep nothing."""

    def refuse_entity(*_declaration: object) -> None:
        raise ValueError("it declares an XML entity")

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.CharacterDataHandler = start, text
    # No spreadsheet writes entities, and they expand without bound.
    parser.EntityDeclHandler = refuse_entity
    parser.Parse(xml, True)


def _guard_parts(archive: zipfile.ZipFile, name: object) -> None:
    """openpyxl makes an object of each tag, such as a style or a shared text, as of a cell."""
    expansion = Expansion(name)

    def count(tag: str, _attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if tag not in _VALUE_TAGS:
            expansion.add(sheets=tag == "sheet", cells=1)

    for member in archive.infolist():
        # A picture is no XML. A damaged part matters only if openpyxl needs it.
        with suppress(expat.ExpatError):
            scan_xml(archive.read(member), count)


def escape(text: str) -> str:
    """Text that a cell gives back unchanged. The format writes awkward characters as _x000D_."""
    text = re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", text)
    awkward = "[\x00-\x1f\ufffe\uffff]" if trimmed(text) == text else "[^!-~\U00010000-\U0010ffff]"
    return re.sub(awkward, lambda found: f"_x{ord(found[0]):04X}_", text)


def unescape(text: str) -> str:
    return re.sub("_x(?![dD][89a-fA-F])([0-9A-Fa-f]{4})_", lambda m: chr(int(m[1], 16)), text)


@dataclass
class _Marks:
    """What openpyxl does not tell when it streams a sheet's values."""

    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: list[range] = field(default_factory=list)
    formulas: set[str] = field(default_factory=set)
    row: int = 0
    cell: str = ""

    def take(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "c":
            self.cell = attributes.get("r", "")
        elif tag == "f":
            self.formulas.add(self.cell)
        elif tag == "row":
            self.row = int(float(attributes.get("r", self.row + 1)))
            self.hidden_rows.update([self.row] * _is_hidden(attributes, "ht"))
        elif tag == "col" and "min" in attributes and _is_hidden(attributes, "width"):
            last = min(int(attributes["max"]), _MAX_COLUMNS)
            self.hidden_columns.append(range(max(int(attributes["min"]), 1) - 1, last))


def _is_hidden(attributes: dict[str, str], size: str) -> bool:
    return attributes.get("hidden") in ("1", "true") or float(attributes.get(size, 1)) == 0


@dataclass
class _Reader:
    expansion: Expansion
    never_computed: bool

    def sheets(self, content: bytes, archive: zipfile.ZipFile) -> Iterator[Sheet]:
        from openpyxl import load_workbook

        book: Any = load_workbook(
            BytesIO(content), read_only=True, data_only=True, keep_links=False
        )
        for sheet in book.worksheets:
            marks = _Marks()
            scan_xml(archive.read(sheet._worksheet_path), marks.take)
            rows = list(filled_rows(self._rows(sheet, marks)))
            width = max((len(row.cells) for row in rows), default=0)
            yield Sheet(
                sheet.title,
                rows,
                hidden=sheet.sheet_state != "visible",
                hidden_rows=marks.hidden_rows,
                hidden_columns=places_below(marks.hidden_columns, width),
            )

    def _rows(self, sheet: Any, marks: _Marks) -> Iterator[list[Cell]]:
        # Some programs declare a wrong size, and rows beyond it would be lost.
        sheet.reset_dimensions()
        for row in sheet.rows:
            self.expansion.add_row([cell.value for cell in row])
            yield [self._cell(cell, marks) for cell in row]

    def _cell(self, cell: Any, marks: _Marks) -> Cell:
        value = cell.value
        # Programs that write formulas without computing them leave nothing, or a zero.
        is_stand_in = value is None or (self.never_computed and value == 0)
        if (
            is_stand_in
            and cell.data_type == "n"
            and getattr(cell, "coordinate", 0) in marks.formulas
        ):
            return uncomputed_cell(cell.row, cell.column - 1)
        if value is None:
            return ""
        if cell.data_type == "e":
            return error_cell(cell.row, cell.column - 1, value)
        if isinstance(value, bool):
            return str(value).lower()
        if isinstance(value, str):
            return unescape(trimmed(value))
        if not isinstance(value, int | float):
            return date_cell(cell.row, cell.column - 1, value)
        return shown_number(value, cell.number_format)
