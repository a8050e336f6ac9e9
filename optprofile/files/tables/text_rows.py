"""The rows of a CSV or text file, whatever parts its cells."""

import csv
import re
from collections.abc import Iterator
from functools import cache
from io import StringIO
from itertools import pairwise

from optprofile.files.tables.cells import Row, cell_number, trimmed
from optprofile.files.tables.sheet import Sheet
from optprofile_models.errors import InputError, Message

_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*$', re.IGNORECASE | re.MULTILINE)
_GAP = re.compile(" {2,}")
# The spaces of "1 in 18" and "0 - 30" part no cells.
_WITHIN_A_CELL = re.compile(r"(?<=\d) (in|zu|to|[:/–-]) (?=\d)")
_SAMPLE_LINES = 300


def text_sheet(text: str, name: object) -> Sheet:
    text = re.sub(r"\r*\n|\r", "\n", text)
    try:
        if declared := _DECLARED.match(text):
            return Sheet("", list(_separated(text, declared[1]))[1:], separator=declared[1])
        separator = _separator("\n".join(text.split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES]))
        rows = _aligned(text) if separator == " " else _separated(text, separator)
        return Sheet("", list(rows), separator=separator)
    except csv.Error as error:
        raise InputError(Message("{0}: cannot be read as a table: {1}.", name, error)) from None


def _separator(sample: str) -> str:
    """The sign that gives most numbers. A comma comes late, as it may be a decimal one."""
    parted = {sign: [r for r in _separated(sample, sign) if len(r.cells) > 1] for sign in "\t;|,"}
    parted[" "] = [row for row in _aligned(_WITHIN_A_CELL.sub(":", sample)) if len(row.cells) > 1]
    numbers = {
        sign: sum(cell_number(cell) is not None for row in rows for cell in row.cells)
        for sign, rows in parted.items()
    }
    lines = sum(bool(line.strip()) for line in sample.split("\n"))
    likely = [
        sign
        for sign in "\t;|"
        if numbers[sign] > max(numbers.values()) / 2 or len(parted[sign]) > lines / 2
    ]
    best = max(likely or ", ", key=numbers.__getitem__)
    # A sign that parts no row of headings is within the cells of a table of one column.
    is_headed = any(all(cell_number(cell) is None for cell in row.cells) for row in parted[best])
    return best if likely or is_headed or len(parted[best]) == lines else ";"


def _separated(text: str, separator: str) -> Iterator[Row]:
    reader = csv.reader(StringIO(text), delimiter=separator, skipinitialspace=separator != " ")
    # A long table repeats its texts, and then holds each of them once.
    number, shared = 1, cache(trimmed)
    for fields in reader:
        if any(cells := tuple(map(shared, fields))):
            yield Row(number, cells)
        number = reader.line_num + 1


def _aligned(text: str) -> Iterator[Row]:
    """Columns parted by runs of spaces, or by single ones where the file has no such runs."""
    lines = {n: line for n, line in enumerate(text.split("\n"), start=1) if trimmed(line)}
    gapped = {n: line for n, line in lines.items() if _GAP.search(line.strip())}
    if len(gapped) <= len(lines) / 2:
        yield from (Row(n, tuple(trimmed(line).split())) for n, line in lines.items())
        return
    split = {n: tuple(_GAP.split(trimmed(line))) for n, line in lines.items()}
    edges = _column_edges(list(gapped.values())[:_SAMPLE_LINES])
    # Where the columns line up, an empty cell keeps its place.
    if len(edges) - 1 == max(map(len, split.values())) and len(lines) <= _SAMPLE_LINES:
        split |= {
            n: tuple(trimmed(line[start:end]) for start, end in pairwise(edges))
            for n, line in gapped.items()
        }
    yield from (Row(n, cells) for n, cells in split.items())


def _column_edges(lines: list[str]) -> list[int]:
    """The start, the places where every line has a run of spaces, and the end."""
    inked = {place for line in lines for place, letter in enumerate(line) if letter != " "}
    overlay = "".join("x" if place in inked else " " for place in range(max(inked) + 1))
    return [0, *(gap.end() for gap in _GAP.finditer(overlay) if gap.start()), len(overlay)]
