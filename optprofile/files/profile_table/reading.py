"""The profile in a table file."""

from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any

from optprofile.base import events
from optprofile.base.language import _
from optprofile.files.profile_table.columns import Table, find_table, lacking_headings
from optprofile.files.profile_table.crest import descent_of
from optprofile.files.profile_table.geometry import geometry_of
from optprofile.files.profile_table.kinds import Positions, kinds_of
from optprofile.files.profile_table.lines import Line, read_lines
from optprofile.files.profile_table.names import kinds_named
from optprofile.files.profile_table.rows import TableFaults
from optprofile.files.tables.cells import Row
from optprofile.files.tables.grid import read_sheets
from optprofile.files.tables.headings import mentions
from optprofile.files.tables.sheet import Sheet
from optprofile_models.errors import InputError
from optprofile_models.hump.profile import MAX_ELEMENTS

_FAULTS_SHOWN = 20
# A designed profile has fewer elements than this, or longer ones.
_DENSE_ELEMENTS, _DENSE_LENGTH_M = 15, 25.0


@dataclass(frozen=True)
class ProfileTable:
    """Elements as in a case file, the place of each in the file, and what a user should be told."""

    elements: list[dict[str, Any]]
    places: list[str]
    crest_level_m: float | None
    notes: list[str]
    approach_grade_permille: float | None = None


@dataclass(frozen=True)
class _Found:
    sheet: Sheet
    table: Table
    # What the table's rows are in the file: a table may run across the page.
    line_word: str


def read_profile(path: Path, positions: Positions) -> ProfileTable:
    """`positions` tells the kinds that the table does not name. Raises `InputError`."""
    sheets = read_sheets(path, holds=_table_on)
    found = _chosen(path, sheets)
    where = f"{path}, sheet {found.sheet.name!r}" if len(sheets) > 1 else str(path)
    try:
        lines = read_lines(found.table, cells_may_shift=found.sheet.separator in (",", " "))
        shape = descent_of(geometry_of(lines))
        if len(shape.elements) > MAX_ELEMENTS:
            problem = f"has {len(shape.elements)} elements; the limit is {MAX_ELEMENTS}"
            raise TableFaults((None, problem))
        kinds = kinds_of(shape.elements, shape.lengths_m, positions)
    except TableFaults as refused:
        message = _message(where, found.line_word, refused)
        is_long = len(found.table.body) > 2 * _DENSE_ELEMENTS
        raise InputError(f"{message}\n{_survey_hint(path)}" if is_long else message) from None
    if len(shape.elements) >= _DENSE_ELEMENTS and median(shape.lengths_m) <= _DENSE_LENGTH_M:
        # Said at once, since the case may yet refuse such a profile.
        note = _("The table gives {count} short elements.").format(count=len(shape.elements))
        events.warn(f"{note} {_survey_hint(path)}")
    columns = zip(shape.elements, kinds.kinds, shape.lengths_m, shape.grades_permille, strict=True)
    notes = [*shape.notes, *kinds.notes]
    if len(sheets) > 1:
        notes.insert(0, _("The profile is read from sheet {name}.").format(name=found.sheet.name))
    return ProfileTable(
        [_element(*values) for values in columns],
        [f"{where}, {found.line_word} {line.row}" for line in shape.elements],
        shape.crest_level_m,
        notes,
        shape.approach_grade_permille,
    )


def _survey_hint(path: Path) -> str:
    hint = _("If it is a levelling, fit a profile to it with: optprofile survey CASE {file}")
    return hint.format(file=path)


def _chosen(path: Path, sheets: list[Sheet]) -> _Found:
    found = [table for sheet in sheets if (table := _table_on(sheet))]
    if not found:
        raise InputError(
            f"{path}: {lacking_headings(sheets[0].rows)}. A profile needs columns of lengths and "
            "grades, or of chainages and levels, such as 'Length, m' and 'Grade, ‰'."
        )
    by_name = [
        each
        for each in found
        if mentions(each.sheet.name, ("*profil*", "профіл*", "профил*", "纵断面"))
    ]
    if len(found) > 1 and len(by_name) != 1:
        names = ", ".join(repr(each.sheet.name) for each in found)
        raise InputError(
            f"{path}: several sheets hold a profile ({names}). Name only one of them 'profile'."
        )
    return (by_name or found)[0]


def _table_on(sheet: Sheet) -> _Found | None:
    if table := find_table(sheet.rows, split_at_commas=sheet.separator in (",", " ")):
        return _Found(sheet, table, "row")
    # A table that runs across the page has a row for each heading, so only a few.
    rows = [row for row in sheet.rows[:30] if sum(cell != "" for cell in row.cells) > 2]
    width = min(max((len(row.cells) for row in rows), default=0), 2 * MAX_ELEMENTS)
    turned = (Row(k + 1, tuple(row.cell(k) for row in rows)) for k in range(width))
    table = find_table([row for row in turned if any(cell != "" for cell in row.cells)])
    return _Found(sheet, table, "column") if table else None


def _element(line: Line, kind: str, length_m: float, grade_permille: float) -> dict[str, Any]:
    element = {
        "kind": kind,
        # A name that only tells the kind is not kept, so all spellings give the same case.
        "name": line.name or ("" if kinds_named(line.label) else line.label) or None,
        "length_m": length_m,
        "grade_permille": grade_permille,
        "min_grade_permille": line.values.get("min_grade"),
        "max_grade_permille": line.values.get("max_grade"),
    }
    return {key: value for key, value in element.items() if value is not None}


def _message(where: str, line_word: str, refused: TableFaults) -> str:
    lines = []
    for row, problem in refused.faults[:_FAULTS_SHOWN]:
        place = f"{where}, {line_word} {row}" if row else where
        lines.append(f"{place}: {problem}" + ("" if problem.endswith("?") else "."))
    if (more := len(refused.faults) - _FAULTS_SHOWN) > 0:
        lines.append(f"{where}: and {more} more faults.")
    return "\n".join(lines)
