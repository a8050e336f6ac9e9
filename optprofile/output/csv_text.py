"""A table as a CSV file that Excel opens in the language of its text."""

import csv
from io import StringIO

from optprofile.base.language import language, number
from optprofile.output.document import Table, Value, printable

_DECIMALS = 6
# A spreadsheet would run a cell that begins so.
_FORMULA_SIGNS = ("=", "+", "-", "@")


def csv_bytes(table: Table) -> bytes:
    """Ukrainian has decimal commas, and so parts its cells with semicolons."""
    stream = StringIO()
    writer = csv.writer(stream, delimiter=";" if language() == "uk" else ",")
    for row in ([column.title for column in table.columns], *table.rows):
        writer.writerow(map(_cell, row))
    return stream.getvalue().encode("utf-8-sig")


def _cell(value: Value) -> str:
    if value is None:
        return ""
    if isinstance(value, str):
        text = printable(value)
        return f"'{text}" if text.lstrip().startswith(_FORMULA_SIGNS) else text
    return number(value, _DECIMALS, trim=True)
