"""The sheets of an .ods workbook, the format of LibreOffice, as rows of cells."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from io import BytesIO

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from optprofile.files.tables.cells import Cell, trimmed
from optprofile.files.tables.sheet import (
    Expansion,
    Sheet,
    date_cell,
    error_cell,
    filled_rows,
    places_below,
    shown_number,
    uncomputed_cell,
)
from optprofile.files.tables.xlsx_rows import opened_archive, scan_xml
from optprofile_models.errors import Message

_CELL_TAGS = ("table:table-cell", "table:covered-table-cell")
_TEXT_ATTRIBUTES = (
    "table:formula",
    "office:string-value",
    "office:date-value",
    "office:time-value",
)


def is_ods(content: bytes) -> bool:
    return content.startswith(b"PK") and b"META-INF/manifest.xml" in content


def ods_sheets(content: bytes, name: object) -> list[Sheet]:
    with opened_archive(content, name) as archive:
        marks = _marks(archive.read("content.xml"), name)
        book = CalamineWorkbook.from_filelike(BytesIO(content))
        return [
            Sheet(
                about.name,
                list(filled_rows(_rows(book, about.name, mark))),
                hidden=about.visible != SheetVisibleEnum.Visible,
                hidden_rows=places_below(mark.hidden_rows, mark.height + 1),
                hidden_columns=places_below(mark.hidden_columns, mark.width),
            )
            for about in book.sheets_metadata
            for mark in [marks[about.name]]
        ]


@dataclass
class _Marks:
    """What calamine does not tell of a sheet: it gives 5% as 0.05, and an error as a blank.

    calamine unpacks all sheets at once, and ends the process if memory runs out. So they are
    counted here first.
    """

    expansion: Expansion
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    types: dict[tuple[int, int], str] = field(default_factory=dict)
    # The places that the reading has come to. One tag may stand for many rows or columns.
    rows: range = range(1, 1)
    cells: range = range(0)
    columns: range = range(0)
    # From A1 to the last cell that holds anything.
    width: int = 0
    height: int = 0
    is_filled: bool = False

    def take(self, tag: str, attributes: dict[str, str]) -> None:
        is_hidden = attributes.get("table:visibility", "visible") != "visible"
        if tag == "table:table-column":
            self.columns = _next(self.columns, attributes, "table:number-columns-repeated")
            self.hidden_columns += [self.columns] * is_hidden
        elif tag == "table:table-row":
            self.rows = _next(self.rows, attributes, "table:number-rows-repeated")
            self.cells, self.is_filled = range(0), False
            self.hidden_rows += [self.rows] * is_hidden
        elif tag in _CELL_TAGS:
            self.cells = _next(self.cells, attributes, "table:number-columns-repeated")
            self._take_cell(attributes)
        elif tag.startswith("text:"):
            # A line break, a tab, or a run of spaces.
            self.take_letters(max(int(attributes.get("text:c", 1)), 1))

    def take_letters(self, count: int) -> None:
        # calamine takes no text from a cell with no type of value.
        if self.is_filled:
            self.expansion.add(letters=count * len(self.rows) * len(self.cells))

    def _take_cell(self, attributes: dict[str, str]) -> None:
        kind = attributes.get("calcext:value-type") or attributes.get("office:value-type")
        kind = kind or ("uncomputed" if "table:formula" in attributes else None)
        self.is_filled = bool(kind) or any(key.startswith("office:") for key in attributes)
        if self.is_filled:
            before = self.width * self.height
            self.width, self.height = max(self.width, self.cells.stop), self.rows.stop - 1
            self.expansion.add(cells=self.width * self.height - before)
            self.take_letters(sum(len(attributes.get(key, "")) for key in _TEXT_ATTRIBUTES))
        if kind in ("percentage", "error", "uncomputed"):
            self.types |= {(row, column): kind for row in self.rows for column in self.cells}


def _next(last: range, attributes: dict[str, str], repeats: str) -> range:
    return range(last.stop, last.stop + max(int(attributes.get(repeats, 1)), 1))


def _marks(xml: bytes, name: object) -> dict[str, _Marks]:
    sheets: list[tuple[str, _Marks]] = []
    expansion = Expansion(name)

    def start(tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            expansion.add(sheets=1)
            sheets.append((attributes.get("table:name", ""), _Marks(expansion)))
        elif sheets:
            sheets[-1][1].take(tag, attributes)

    def text(letters: str) -> None:
        if sheets:
            sheets[-1][1].take_letters(len(letters))

    scan_xml(xml, start, text)
    return dict(sheets)


def _rows(book: CalamineWorkbook, sheet: str, marks: _Marks) -> Iterator[list[Cell]]:
    for number, row in enumerate(book.get_sheet_by_name(sheet).to_python(False), start=1):
        values = [*row, *[""] * (marks.width - len(row))]
        yield [_cell(v, number, k, marks.types.get((number, k))) for k, v in enumerate(values)]


def _cell(value: object, row: int, column: int, kind: str | None) -> Cell:
    if kind == "error":
        return error_cell(row, column, value or Message("of a formula"))
    if kind == "uncomputed":
        return uncomputed_cell(row, column)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return shown_number(value, "%" if kind == "percentage" else "")
    return trimmed(value) if isinstance(value, str) else date_cell(row, column, value)
