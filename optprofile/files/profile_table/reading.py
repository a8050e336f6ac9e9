"""The profile in a table file, or in LandXML."""

from dataclasses import dataclass, replace
from pathlib import Path
from statistics import median
from typing import Any

from optprofile.base import events
from optprofile.base.language import _
from optprofile.files.inputs import read_input
from optprofile.files.measurements import placed
from optprofile.files.profile_table.columns import PROFILE, lacking_headings, with_pairs_parted
from optprofile.files.profile_table.crest import descent_of
from optprofile.files.profile_table.geometry import geometry_of
from optprofile.files.profile_table.kinds import Positions, kinds_of
from optprofile.files.profile_table.landxml import is_landxml, landxml_geometry
from optprofile.files.profile_table.lines import Line, read_lines
from optprofile.files.profile_table.names import kinds_named
from optprofile.files.profile_table.rows import TableFaults
from optprofile.files.tables.cells import Row
from optprofile.files.tables.finding import find_table
from optprofile.files.tables.grid import MAX_TABLE_MB, read_sheets
from optprofile.files.tables.headings import mentions
from optprofile.files.tables.sheet import Sheet
from optprofile.files.tables.table import Table
from optprofile_models.errors import InputError, Message, joined
from optprofile_models.hump.profile import MAX_ELEMENTS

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


def read_profile(path: Path, positions: Positions) -> ProfileTable:
    """`positions` tells the kinds that the table does not name. Raises `InputError`."""
    if is_landxml(content := read_input(path, MAX_TABLE_MB)):
        sheets, name, table = [], "", Table((), (), (), where=str(path), line=Message("point"))
    else:
        sheets = read_sheets(path, holds=_table_on)
        name, table = _chosen(path, sheets)
    try:
        whole = geometry_of(read_lines(table)) if sheets else landxml_geometry(content, path)
        shape = descent_of(whole)
        if len(shape.elements) > MAX_ELEMENTS:
            problem = Message(
                "has {0} elements; the limit is {1}", len(shape.elements), MAX_ELEMENTS
            )
            raise TableFaults((None, problem))
        kinds, notes = kinds_of(shape.elements, shape.lengths_m, positions)
    except TableFaults as refused:
        message = table.told(refused.faults)
        is_long = len(table.body) > 2 * _DENSE_ELEMENTS
        raise InputError(
            joined("\n", (message, _survey_hint(path))) if is_long else message
        ) from None
    if len(shape.elements) >= _DENSE_ELEMENTS and median(shape.lengths_m) <= _DENSE_LENGTH_M:
        # Said at once, since the case may yet refuse such a profile.
        note = _("The table gives {count} short elements.").format(count=len(shape.elements))
        events.warn(Message("{0} {1}", note, _survey_hint(path)))
    columns = zip(shape.elements, kinds, shape.lengths_m, shape.grades_permille, strict=True)
    notes = [*shape.notes, *notes]
    if len(sheets) > 1:
        notes.insert(0, _("The profile is read from sheet {name}.").format(name=name))
    return ProfileTable(
        [_element(*values) for values in columns],
        [table.place(line.row) for line in shape.elements],
        shape.levels_m[0],
        notes,
        shape.approach_grade_permille,
    )


def _survey_hint(path: Path) -> str:
    hint = _("If it is a levelling, fit a profile to it with: optprofile survey CASE {file}")
    return hint.format(file=path)


def _chosen(path: Path, sheets: list[Sheet]) -> tuple[str, Table]:
    found = {s.name: table for s, where in placed(path, sheets) if (table := _table_on(s, where))}
    if not found:
        problem = Message(
            "{0}: {1}. A profile needs columns of lengths and grades, or of chainages and "
            "levels, such as 'Length, m' and 'Grade, ‰'.",
            path,
            lacking_headings(sheets[0].rows),
        )
        raise InputError(problem)
    by_name = [n for n in found if mentions(n, ("*profil*", "профіл*", "профил*", "纵断面"))]
    if len(found) > 1 and len(by_name) != 1:
        problem = Message(
            "{0}: several sheets hold a profile ({1}). Name only one of them 'profile'.",
            path,
            ", ".join(map(repr, found)),
        )
        raise InputError(problem)
    name = next(iter(by_name or found))
    return name, found[name]


def _table_on(sheet: Sheet, where: str = "") -> Table | None:
    if table := find_table(sheet, PROFILE, where, with_pairs_parted):
        return table
    # A table that runs across the page has a row for each heading, so only a few.
    rows = [row for row in sheet.rows[:30] if sum(cell != "" for cell in row.cells) > 2]
    width = min(max((len(row.cells) for row in rows), default=0), 2 * MAX_ELEMENTS)
    turned = (Row(k + 1, tuple(row.cell(k) for row in rows)) for k in range(width))
    across = Sheet("", [row for row in turned if any(cell != "" for cell in row.cells)])
    table = find_table(across, PROFILE, where, with_pairs_parted)
    return replace(table, line=Message("column")) if table else None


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
