"""A CSV, text or xlsx file as rows of cells."""

from pathlib import Path

from optprofile.files.decoding import decode
from optprofile.files.inputs import read_input
from optprofile.files.tables.text_rows import text_sheet
from optprofile.files.tables.xlsx_rows import Sheet, is_workbook, workbook_sheets
from optprofile_models.errors import InputError


def read_sheets(path: Path) -> list[Sheet]:
    """The visible sheets that hold anything: at least one. Raises `InputError`."""
    content = read_input(path)
    if is_workbook(content):
        sheets = workbook_sheets(content, path)
    else:
        sheets = [text_sheet(decode(content, path), path)]
    if filled := [sheet for sheet in sheets if sheet.rows and not sheet.hidden]:
        return filled
    raise InputError(f"{path}: the file is empty.")
