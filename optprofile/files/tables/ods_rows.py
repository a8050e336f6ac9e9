"""The sheets of an .ods workbook, the format of LibreOffice, as rows of cells."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from io import BytesIO
from xml.parsers import expat

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from optprofile.files.tables.cells import Cell, trimmed
from optprofile.files.tables.sheet import (
    Sheet,
    date_cell,
    error_cell,
    filled_rows,
    guard_size,
    shown_number,
    uncomputed_cell,
)
from optprofile.files.tables.xlsx_rows import opened_archive

_CELL_TAGS = ("table:table-cell", "table:covered-table-cell")
_MAX_COLUMNS, _MAX_ROWS = 16_384, 1_048_576


def is_ods(content: bytes) -> bool:
    return content.startswith(b"PK") and b"META-INF/manifest.xml" in content


def ods_sheets(content: bytes, name: object) -> list[Sheet]:
    with opened_archive(content, name) as archive:
        marks = _marks(archive.read("content.xml"), name)
        book = CalamineWorkbook.from_filelike(BytesIO(content))
        return [
            Sheet(
                about.name,
                list(filled_rows(_rows(book, about.name, marks[about.name]))),
                hidden=about.visible != SheetVisibleEnum.Visible,
                hidden_rows=marks[about.name].hidden_rows,
                hidden_columns=marks[about.name].hidden_columns,
            )
            for about in book.sheets_metadata
        ]


@dataclass
class _Marks:
    """What calamine does not tell of a sheet: it gives 5% as 0.05, and an error as a blank."""

    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    types: dict[tuple[int, int], str] = field(default_factory=dict)
    # The places that the reading has come to. One tag may stand for many rows or columns.
    rows: range = range(1, 1)
    cells: range = range(0)
    columns: range = range(0)
    width: int = 0

    def take(self, tag: str, attributes: dict[str, str], name: object) -> None:
        across = int(attributes.get("table:number-columns-repeated", 1))
        is_hidden = attributes.get("table:visibility", "visible") != "visible"
        if tag == "table:table-column":
            self.columns = range(self.columns.stop, min(self.columns.stop + across, _MAX_COLUMNS))
            self.hidden_columns.update(self.columns if is_hidden else ())
        elif tag == "table:table-row":
            down = int(attributes.get("table:number-rows-repeated", 1))
            self.rows, self.cells = range(self.rows.stop, self.rows.stop + down), range(0)
            last = min(self.rows.stop, _MAX_ROWS)
            self.hidden_rows.update(range(self.rows.start, last) if is_hidden else ())
        elif tag in _CELL_TAGS:
            self.cells = range(self.cells.stop, self.cells.stop + across)
            kind = attributes.get("calcext:value-type") or attributes.get("office:value-type")
            kind = kind or ("uncomputed" if "table:formula" in attributes else None)
            if kind:
                self.width = max(self.width, self.cells.stop)
                guard_size(self.width * (self.rows.stop - 1), name)
            if kind in ("percentage", "error", "uncomputed"):
                self.types |= {(row, column): kind for row in self.rows for column in self.cells}


def _marks(xml: bytes, name: object) -> dict[str, _Marks]:
    sheets: list[tuple[str, _Marks]] = []

    def start(tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            sheets.append((attributes.get("table:name", ""), _Marks()))
        elif sheets:
            sheets[-1][1].take(tag, attributes, name)

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.Parse(xml, True)
    return dict(sheets)


def _rows(book: CalamineWorkbook, sheet: str, marks: _Marks) -> Iterator[list[Cell]]:
    for number, row in enumerate(book.get_sheet_by_name(sheet).to_python(False), start=1):
        values = [*row, *[""] * (marks.width - len(row))]
        yield [_cell(v, number, k, marks.types.get((number, k))) for k, v in enumerate(values)]


def _cell(value: object, row: int, column: int, kind: str | None) -> Cell:
    if kind == "error":
        return error_cell(row, column, value or "of a formula")
    if kind == "uncomputed":
        return uncomputed_cell(row, column)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return shown_number(value, "%" if kind == "percentage" else "")
    return trimmed(value) if isinstance(value, str) else date_cell(row, column)
