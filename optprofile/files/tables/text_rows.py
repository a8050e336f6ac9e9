"""The rows of a CSV or text file, whatever parts its cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from io import StringIO

from optprofile.files.tables.cells import Row, cell_number, trimmed
from optprofile_models.errors import InputError

_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*$', re.IGNORECASE | re.MULTILINE)
_SAMPLE_LINES = 300


def text_rows(text: str, name: object) -> list[Row]:
    text = re.sub(r"\r*\n|\r", "\n", text)
    try:
        if declared := _DECLARED.match(text):
            return list(_separated(text, declared[1]))[1:]
        separator = _separator("\n".join(text.split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES]))
        return list(_separated(text, separator) if separator else _aligned(text))
    except csv.Error as error:
        raise InputError(f"{name}: cannot be read as a table: {error}.") from None


def _separator(sample: str) -> str | None:
    """The sign that parts most rows of numbers. A comma comes last: it may be a decimal one."""
    scores = {sign: _rows_with_numbers(sample, sign) for sign in "\t;|,"}
    for sign in "\t;|":
        if scores[sign] and scores[sign] >= max(scores.values()) / 2:
            return sign
    spaced = sum(map(_has_numbers, _aligned(sample)))
    return "," if scores[","] >= spaced else None


def _rows_with_numbers(sample: str, separator: str) -> int:
    return sum(map(_has_numbers, _separated(sample, separator)))


def _has_numbers(row: Row) -> bool:
    return len(row.cells) > 1 and any(cell_number(cell) is not None for cell in row.cells)


def _separated(text: str, separator: str) -> Iterator[Row]:
    reader = csv.reader(StringIO(text), delimiter=separator, skipinitialspace=separator != " ")
    number = 1
    for fields in reader:
        if any(cells := tuple(map(trimmed, fields))):
            yield Row(number, cells)
        number = reader.line_num + 1


def _aligned(text: str) -> Iterator[Row]:
    """Columns parted by runs of spaces, or by single ones where the file has no such runs."""
    lines = [(n, line) for n, line in enumerate(text.split("\n"), start=1) if trimmed(line)]
    gaps = Counter(bool(re.search(r"\S {2,}\S", line)) for _, line in lines)
    gap = r" {2,}" if gaps[True] > gaps[False] else r" +"
    for number, line in lines:
        yield Row(number, tuple(re.split(gap, trimmed(line))))
