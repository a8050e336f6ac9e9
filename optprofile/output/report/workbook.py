"""`result.xlsx`: the report's chapters, a sheet each, with numbers as numbers."""

import re
from collections.abc import Sequence
from functools import cache
from io import BytesIO
from math import ceil
from textwrap import wrap

from openpyxl import Workbook
from openpyxl.cell.cell import Cell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.properties import PageSetupProperties
from openpyxl.worksheet.worksheet import Worksheet

from optprofile.design.result import Result
from optprofile.output.document import (
    Block,
    Bullets,
    Column,
    Heading,
    Table,
    Text,
    Tone,
    Value,
    printable,
)
from optprofile.output.report.chapters import Chapter, chapters, document_title, program_name
from optprofile.output.summaries.heading import case_heading

# Widths are in Excel's unit, which is one digit.
_NARROWEST, _WIDEST, _LEAST_PAGE_WIDTH = 6, 60, 100
_LETTER, _PADDING = 1.15, 2
_LINE_PT, _TALLEST_PT = 15, 409
_A4 = 9
_FILLS = {"good": "E6F4EF", "bad": "FBE0E2", "warning": "FDF3DC", "head": "E4E4E4"}
_RULE = Border(bottom=Side("thin", color="BBBBBB"))
_BOLD, _TITLE, _NOTE = (
    Font("Calibri", size=11, bold=True),
    Font("Calibri", size=14, bold=True),
    Font("Calibri", size=11, italic=True, color="505050"),
)
# Excel reads _x000D_ in a text as the control code of that number.
_EXCEL_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")


def result_xlsx(result: Result) -> bytes:
    book = Workbook()
    book.remove(book.worksheets[0])
    book.properties.title = document_title(result)
    book.properties.creator = program_name()
    for chapter in chapters(result):
        _Sheet(book.create_sheet(chapter.title), chapter).fill(case_heading(result.case))
    stream = BytesIO()
    book.save(stream)
    return stream.getvalue()


class _Sheet:
    def __init__(self, sheet: Worksheet, chapter: Chapter) -> None:
        self.sheet, self.blocks, self.row = sheet, chapter.blocks, 1
        self.tables = [block for block in chapter.blocks if isinstance(block, Table)]
        self.widths = _column_widths(self.tables)

    def fill(self, heading: Sequence[Block]) -> None:
        for index, width in enumerate(self.widths, start=1):
            self.sheet.column_dimensions[get_column_letter(index)].width = width
        for block in heading:
            self._block(block)
        for block in self.blocks:
            self.row += 1
            self._block(block)
        self.sheet.sheet_view.showGridLines = False
        self.sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        setup = self.sheet.page_setup
        setup.paperSize, setup.orientation, setup.fitToHeight = _A4, "landscape", 0

    def _block(self, block: Block) -> None:
        match block:
            case Heading():
                self._paragraph(block.text, font=_TITLE)
            case Text():
                self._paragraph(block.text, block.tone)
            case Bullets():
                self._paragraph(block.title, font=_BOLD)
                for item in block.items:
                    self._paragraph(item, block.tone)
            case Table():
                self._table(block)

    def _paragraph(self, text: str, tone: Tone = "plain", font: Font | None = None) -> None:
        cell = self._cell(1, text, tone, "left")
        if font := font or (_NOTE if tone == "note" else None):
            cell.font = font
        row = self.row
        self.sheet.merge_cells(None, row, 1, row, len(self.widths))
        scale = 1.4 if font is _TITLE else 1.0
        self._end_row(scale * _line_count(text, sum(self.widths) / scale))

    def _end_row(self, lines: float) -> None:
        """Not every program fits a row to its wrapped text, and none does to a merged cell."""
        self.sheet.row_dimensions[self.row].height = min(lines * _LINE_PT + 1, _TALLEST_PT)
        self.row += 1

    def _table(self, table: Table) -> None:
        self._paragraph(table.title, font=_BOLD)
        head_row = self.row
        for cell in self._table_row(table.columns, [c.title for c in table.columns], "head"):
            cell.font = _BOLD
        for index, values in enumerate(table.rows):
            self._table_row(table.columns, values, table.tones[index] if table.tones else "plain")
        if table.grouped and len(self.tables) == 1:
            last = f"{get_column_letter(len(table.columns))}{self.row - 1}"
            self.sheet.auto_filter.ref = f"A{head_row}:{last}"
            self.sheet.freeze_panes = f"A{head_row + 1}"
            self.sheet.print_title_rows = f"{head_row}:{head_row}"
        if table.note:
            # An empty row keeps the note out of the range that Excel sorts and filters.
            self.row += 1
            self._paragraph(table.note, "note")

    def _table_row(
        self, columns: Sequence[Column], values: Sequence[Value], tone: str
    ) -> list[Cell]:
        cells = []
        for index, (column, value) in enumerate(zip(columns, values, strict=True), start=1):
            cell = self._cell(index, value, tone, "left" if column.decimals is None else "right")
            cell.border = _RULE
            if isinstance(value, float) and column.decimals is not None:
                cell.number_format = _number_format(column, value)
            cells.append(cell)
        texts = [(v, w) for v, w in zip(values, self.widths, strict=False) if isinstance(v, str)]
        self._end_row(max((_line_count(text, width) for text, width in texts), default=1))
        return cells

    def _cell(self, column: int, value: Value, tone: str, side: str) -> Cell:
        cell = self.sheet.cell(self.row, column)
        assert isinstance(cell, Cell)
        if isinstance(value, str):
            cell.value = _EXCEL_ESCAPE.sub("_x005F_", printable(value))
            # Text stays text, also after someone edits the cell.
            cell.data_type = "s"
            if value.lstrip().startswith(("=", "+", "-", "@")):
                cell.quotePrefix = True
        else:
            cell.value = value
        cell.alignment = _alignment(side)
        if tone in _FILLS:
            cell.fill = _fill(tone)
        return cell


def _line_count(text: str, width: float) -> int:
    return len(wrap(text, int((width - _PADDING) / _LETTER))) or 1


@cache
def _alignment(side: str) -> Alignment:
    if side == "left":
        return Alignment("left", "top", wrap_text=True, indent=1)
    return Alignment("right", "top", wrap_text=True)


@cache
def _fill(tone: str) -> PatternFill:
    return PatternFill("solid", fgColor=_FILLS[tone])


def _number_format(column: Column, value: float) -> str:
    """The digits that the page shows. The cell keeps the rest."""
    fraction = re.search(r"[.,](\d+)", column.shown(value))
    return "0." + "0" * len(fraction[1]) if fraction else "#,##0"


def _column_widths(tables: Sequence[Table]) -> list[float]:
    widths: list[float] = []
    for table in tables:
        widths += [_NARROWEST] * (len(table.columns) - len(widths))
        for index, column in enumerate(table.columns):
            # A title may wrap onto about three lines.
            title = max([len(column.title) / 3, *map(len, column.title.split())])
            longest = max([title, *(len(column.shown(row[index])) for row in table.rows)])
            widths[index] = max(widths[index], min(ceil(_LETTER * longest + _PADDING + 1), _WIDEST))
    # Sentences are merged across the columns, and need the room to be read.
    spare = _LEAST_PAGE_WIDTH - sum(widths)
    return [*widths, spare] if spare > 0 else widths
