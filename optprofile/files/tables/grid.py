"""A table file of any format as the rows of cells that its user sees."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import groupby
from pathlib import Path

from optprofile.base import events
from optprofile.base.language import _
from optprofile.files.decoding import decode
from optprofile.files.inputs import read_input, unpacked
from optprofile.files.tables.cells import Row
from optprofile.files.tables.ods_rows import is_ods, ods_sheets
from optprofile.files.tables.sheet import SAVE_AS, Sheet, column_letters
from optprofile.files.tables.text_rows import text_sheet
from optprofile.files.tables.xlsx_rows import OLD_EXCEL_MARK, is_workbook, workbook_sheets
from optprofile_models.errors import InputError, Message

MAX_TABLE_MB = 20
_RUNS_SHOWN = 20
# Some programs export a web page or XML, and name it .xls.
_MARKUP = re.compile(r"\s*<(\?xml|!doctype|html|table|meta)", re.IGNORECASE)


def read_sheets(
    path: Path, holds: Callable[[Sheet], object] = bool, limit_mb: int = MAX_TABLE_MB
) -> list[Sheet]:
    """The visible sheets that hold anything: at least one. Raises `InputError`.

    Whatever is hidden or filtered out is left out, with a warning that names it. `holds` tells
    the sheets that hold what is sought; nothing is said of the others, unless none does.
    """
    sheets = [sheet for sheet in _all_sheets(path, limit_mb) if sheet.rows]
    is_alone = len(sheets) == 1
    # A sheet may show its table only once what is hidden is gone.
    sought = [s for s in sheets if is_alone or holds(s) or holds(_without_hidden(s))]
    for sheet in sought or sheets:
        _warn_of_hidden(sheet, path, is_alone)
    seen = [_without_hidden(sheet) for sheet in sheets if not sheet.hidden]
    if filled := [sheet for sheet in seen if sheet.rows]:
        return filled
    raise InputError(
        Message(
            "{0}: {1}.",
            path,
            Message("all that it holds is hidden") if sheets else Message("the file is empty"),
        )
    )


def _all_sheets(path: Path, limit_mb: int) -> list[Sheet]:
    content = unpacked(read_input(path, limit_mb), path, limit_mb)
    if content.startswith(OLD_EXCEL_MARK):
        from optprofile.files.tables.xls_rows import xls_sheets

        return xls_sheets(content, path)
    if is_workbook(content):
        return (ods_sheets if is_ods(content) else workbook_sheets)(content, path)
    text = decode(content, path)
    if _MARKUP.match(text):
        raise InputError(Message("{0}: this is a web page or XML, not a table. {1}", path, SAVE_AS))
    return [text_sheet(text, path)]


def _without_hidden(sheet: Sheet) -> Sheet:
    """A hidden column is blanked, so that the others keep their places."""
    if not sheet.hidden_rows and not sheet.hidden_columns:
        return sheet
    rows = []
    for row in sheet.rows:
        cells = tuple("" if k in sheet.hidden_columns else c for k, c in enumerate(row.cells))
        if row.number not in sheet.hidden_rows and any(cell != "" for cell in cells):
            rows.append(Row(row.number, cells))
    return replace(sheet, rows=rows)


def _warn_of_hidden(sheet: Sheet, path: Path, is_alone: bool) -> None:
    if sheet.hidden:
        note = _("{file}: sheet {name} is hidden, and is left out.")
        events.warn(note.format(file=path, name=sheet.name))
        return
    where = str(path) if is_alone else f"{path}, {sheet.name}"
    if rows := [row.number for row in sheet.rows if row.number in sheet.hidden_rows]:
        note = _("{file}: hidden or filtered rows are left out: row {list}.")
        events.warn(note.format(file=where, list=_runs(rows, str)))
    filled = (k for row in sheet.rows for k, cell in enumerate(row.cells) if cell != "")
    if columns := sheet.hidden_columns and sheet.hidden_columns.intersection(filled):
        note = _("{file}: hidden columns are left out: column {list}.")
        events.warn(note.format(file=where, list=_runs(columns, column_letters)))


def _runs(numbers: Iterable[int], shown: Callable[[int], str]) -> str:
    """Such as 3, 7–9."""
    groups = groupby(enumerate(sorted(numbers)), key=lambda pair: pair[1] - pair[0])
    runs = [[number for _place, number in group] for _key, group in groups]
    texts = ["–".join(map(shown, sorted({run[0], run[-1]}))) for run in runs[:_RUNS_SHOWN]]
    return ", ".join(texts + ["…"] * (len(runs) > _RUNS_SHOWN))
