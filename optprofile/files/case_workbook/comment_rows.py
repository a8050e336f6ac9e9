"""The lines of a TOML file as the rows of a sheet, so that its comments and layout survive.

A row shows a line's comment, and what it stands beside. Hidden columns hold the rest of the line.
That is only ever a layout: the values of a case come from the other sheets.
"""

import json
import re
from collections.abc import Iterator, Sequence

from optprofile.files.tables.cells import Row, cell_text
from optprofile.files.toml_text import as_comment, comments

HEADINGS = ("comment", "beside")
# Excel allows a cell 32,767 characters, and an escaped character takes seven.
_CELL_CHARACTERS = 4000


def comment_rows(text: str) -> list[list[str]]:
    starts = {start for start, _ in comments(text)}
    rows: list[list[str]] = []
    waiting: list[list[str]] = []
    for line in re.finditer(r"[^\n]*\n|[^\n]+", text):
        body = line[0].rstrip(" \t\r\n")
        cut = next(
            (m.start() for m in re.finditer("#", body) if line.start() + m.start() in starts), None
        )
        code, comment = (body, "") if cut is None else (body[:cut], body[cut:])
        if len(comment) > _CELL_CHARACTERS:
            code, comment = body, ""
        hidden = json.dumps([code, line[0][len(body) :]])
        chunks = range(0, len(hidden), _CELL_CHARACTERS)
        rows.append([comment, "", *(hidden[k : k + _CELL_CHARACTERS] for k in chunks)])
        waiting += rows[-1:] if comment else []
        if code.strip():
            for row in waiting:
                row[1] = code.partition("=")[0].strip(" \t{")[:60]
            waiting = []
    return rows


def template_text(rows: Sequence[Row]) -> str:
    return "".join(_lines(rows))


def _lines(rows: Sequence[Row]) -> Iterator[str]:
    for row in rows:
        comment = cell_text(row.cell(0))
        if comment == HEADINGS[0]:
            continue
        try:
            code, end = map(str, json.loads("".join(map(cell_text, row.cells[2:]))))
        except (ValueError, TypeError, RecursionError):
            # A row that the user added.
            code, end = "", "\n"
        yield code + (as_comment(comment) if comment else "") + (end or ("\n" * (row != rows[-1])))
