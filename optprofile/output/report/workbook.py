"""`result.xlsx`: the report's chapters, a sheet each, with numbers as numbers.

A sum is a live formula, stored with its value, so that a reader that never calculates sees it too.
"""

import re
from collections.abc import Callable, Sequence
from functools import cache
from io import BytesIO
from math import ceil
from textwrap import wrap
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.utility import xl_rowcol_to_cell

from optprofile.checks.result import Result
from optprofile.output.document import (
    Block,
    Bullets,
    Column,
    Formula,
    Heading,
    Table,
    Text,
    Tone,
    Value,
    printable,
)
from optprofile.output.report.chapters import (
    Chapter,
    Picture,
    chapters,
    document_title,
    program_name,
)
from optprofile.output.summaries.heading import case_heading
from optprofile_models.hump.case import Case

# Widths are in Excel's unit, which is one digit.
_NARROWEST, _WIDEST, _LEAST_PAGE_WIDTH = 6, 60, 100
_LETTER, _PADDING = 1.15, 2
_LINE_PT, _TALLEST_PT = 15, 409
_A4 = 9
_LOOKS: dict[str, dict[str, Any]] = {
    "plain": {},
    "good": {"bg_color": "#E6F4EF"},
    "bad": {"bg_color": "#FBE0E2"},
    "warning": {"bg_color": "#FDF3DC"},
    "note": {"italic": True, "font_color": "#505050"},
    "head": {"bg_color": "#E4E4E4", "bold": True},
    "bold": {"bold": True},
    "title": {"bold": True, "font_size": 14},
}
_LEFT: dict[str, Any] = {"align": "left", "indent": 1}
_RULE: dict[str, Any] = {"bottom": 1, "bottom_color": "#BBBBBB"}


def result_xlsx(result: Result) -> bytes:
    return chapters_xlsx(result.case, document_title(result), chapters(result))


def chapters_xlsx(case: Case, title: str, parts: Sequence[Chapter]) -> bytes:
    """Any report on a case."""
    stream = BytesIO()
    with Workbook(stream, {"in_memory": True, "nan_inf_to_errors": True}) as book:
        book.set_properties({"title": title, "author": program_name()})

        @cache
        def style(look: str, **more: Any) -> Any:
            return book.add_format({"valign": "top", "text_wrap": True} | _LOOKS[look] | more)

        for chapter in parts:
            _Sheet(book.add_worksheet(chapter.title), style, chapter).fill(case_heading(case))
    return stream.getvalue()


class _Sheet:
    def __init__(self, sheet: Any, style: Callable[..., Any], chapter: Chapter) -> None:
        self.sheet, self.style, self.row = sheet, style, 0
        self.blocks = [block for block in chapter.blocks if not isinstance(block, Picture)]
        self.tables = [block for block in chapter.blocks if isinstance(block, Table)]
        self.widths = _column_widths(self.tables)

    def fill(self, heading: Sequence[Block]) -> None:
        for index, width in enumerate(self.widths):
            self.sheet.set_column(index, index, width)
        for block in heading:
            self._block(block)
        for block in self.blocks:
            self.row += 1
            self._block(block)
        self.sheet.hide_gridlines(2)
        self.sheet.set_paper(_A4)
        self.sheet.set_landscape()
        self.sheet.fit_to_pages(1, 0)

    def _block(self, block: Block) -> None:
        match block:
            case Heading():
                self._paragraph(block.text, "title")
            case Text():
                self._paragraph(block.text, block.tone)
            case Bullets():
                self._paragraph(block.title, "bold")
                for item in block.items:
                    self._paragraph(item, block.tone)
            case Table():
                self._table(block)

    def _paragraph(self, text: str, look: str) -> None:
        if (last := len(self.widths) - 1) > 0:
            self.sheet.merge_range(self.row, 0, self.row, last, "", self.style(look, **_LEFT))
        self._text(0, text, look, _LEFT)
        scale = 1.4 if look == "title" else 1.0
        self._end_row(scale * _line_count(text, sum(self.widths) / scale))

    def _end_row(self, lines: float) -> None:
        """Not every program fits a row to its wrapped text, and none does to a merged cell."""
        self.sheet.set_row(self.row, min(lines * _LINE_PT + 1, _TALLEST_PT))
        self.row += 1

    def _table(self, table: Table) -> None:
        self._paragraph(table.title, "bold")
        head_row, plain = self.row, list[Tone](["plain"] * len(table.rows))
        self._table_row(table.columns, [c.title for c in table.columns], "head", head_row)
        for values, tone in zip(table.rows, table.tones or plain, strict=True):
            self._table_row(table.columns, values, tone, head_row)
        if table.grouped and len(self.tables) == 1:
            self.sheet.autofilter(head_row, 0, self.row - 1, len(table.columns) - 1)
            self.sheet.repeat_rows(head_row)
            # Many frozen rows would fill a small screen.
            if len(self.blocks) <= 2:
                self.sheet.freeze_panes(head_row + 1, 0)
        if table.note:
            # An empty row keeps the note out of the range that Excel sorts and filters.
            self.row += 1
            self._paragraph(table.note, "note")

    def _table_row(
        self, columns: Sequence[Column], values: Sequence[Value], look: str, head_row: int
    ) -> None:
        for index, (column, value) in enumerate(zip(columns, values, strict=True)):
            more = _RULE | (_LEFT if column.decimals is None else {"align": "right"})
            if isinstance(value, float) and column.decimals is not None:
                more["num_format"] = _number_format(column, value)
            if value is None or value == "":
                self.sheet.write_blank(self.row, index, None, self.style(look, **more))
            elif isinstance(value, str):
                self._text(index, value, look, more)
            elif isinstance(value, Formula):
                cells = (xl_rowcol_to_cell(head_row + 1 + row, at) for row, at in value.cells)
                formula, style = "=" + value.pattern.format(*cells), self.style(look, **more)
                self.sheet.write_formula(self.row, index, formula, style, float(value))
            else:
                self.sheet.write_number(self.row, index, value, self.style(look, **more))
        texts = [(v, w) for v, w in zip(values, self.widths, strict=False) if isinstance(v, str)]
        self._end_row(max((_line_count(text, width) for text, width in texts), default=1))

    def _text(self, column: int, text: str, look: str, more: dict[str, Any]) -> None:
        """Text stays text, also after someone edits the cell."""
        text = printable(text)
        if text.lstrip().startswith(("=", "+", "-", "@")):
            more = more | {"quote_prefix": True}
        # XlsxWriter takes a text between these two tags for its own XML, and does not escape it.
        if text.startswith("<r>") and text.endswith("</r>"):
            text += " "
        self.sheet.write_string(self.row, column, text, self.style(look, **more))


def _line_count(text: str, width: float) -> int:
    letters = int((width - _PADDING) / _LETTER)
    return 1 if len(text) <= letters else len(wrap(text, letters)) or 1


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
