"""The data of a case, read from the sheets of a workbook."""

import re
import tomllib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from openpyxl.utils import get_column_letter

from optprofile.base.language import _
from optprofile.files.case_workbook import layout, rule_sheet
from optprofile.files.case_workbook.cell_values import Dates, as_number, field_value, folded
from optprofile.files.case_workbook.comment_rows import template_text
from optprofile.files.case_workbook.layout import SheetPlan, sheet_plans
from optprofile.files.places import placed
from optprofile.files.tables.cells import Cell, Row, Unreadable, cell_text
from optprofile.files.tables.xlsx_rows import Sheet, workbook_sheets
from optprofile.files.toml_text import as_comment
from optprofile_models.errors import CaseError, Fault, InputError, Message, suggest
from optprofile_models.hump.case import Case
from optprofile_models.hump.field_faults import field_path

Data = dict[str, Any]
Location = tuple[str | int, ...]
# An older workbook may have a sheet of the user's own by such a name. Ours has a column of keys.
_LATER_SHEETS = ("margins", "service")


@dataclass
class Book:
    """`places` gives each field's cell, and `template` is TOML with the workbook's comments."""

    data: Data = field(default_factory=dict)
    places: dict[str, str] = field(default_factory=dict)
    template: str = ""
    notes: list[str] = field(default_factory=list)


def read_workbook(content: bytes, path: Path) -> Book:
    """Raises `InputError` for what cannot be read. The case itself is not yet checked."""
    sheets = {folded(sheet.name): sheet for sheet in workbook_sheets(content, path)}
    if layout.MAIN_SHEET not in sheets:
        problem = Message(
            "{0}: not a case workbook, as it has no sheet {1!r}. `optprofile convert` makes "
            "one; a table of a profile alone goes with --profile.",
            path,
            layout.MAIN_SHEET,
        )
        raise InputError(problem)
    reader = _Reader(Dates(content))
    for plan in sheet_plans():
        if plan.name == "plan" and "plan.branches" not in sheets:
            # An older workbook may have a sheet of the user's own by this name.
            continue
        if plan.name in _LATER_SHEETS and not _has_keys(sheets.get(plan.name)):
            continue
        if (sheet := sheets.pop(plan.name, None)) and sheet.rows:
            reader.read(plan, sheet)
    book = reader.book
    if (own := sheets.get(rule_sheet.SHEET)) and rule_sheet.heading_row(own) is not None:
        reader.read_rules(sheets.pop(rule_sheet.SHEET))
    if comments := sheets.pop(layout.COMMENTS_SHEET, None):
        book.template = template_text(comments.rows)
        with suppress(ValueError, RecursionError):
            _restore_empty_tables(book.data, tomllib.loads(book.template))
    if reader.comments:
        book.template = "\n".join([book.template.rstrip(), "", *reader.comments, ""]).lstrip()
    for name, sheet in sheets.items():
        reader.pass_over(name, sheet)
    if reader.faults:
        raise CaseError([*reader.faults, *_other_faults(reader)], str(path))
    return book


def _has_keys(sheet: Sheet | None) -> bool:
    return sheet is not None and any(layout.KEY in map(folded, row.cells) for row in sheet.rows)


def _other_faults(reader: "_Reader") -> Iterator[Fault]:
    """What else is wrong with the case, so that an unreadable cell hides nothing."""
    try:
        Case.from_data(reader.book.data)
    except CaseError as error:
        named = {fault.field for fault in reader.faults}
        faults = (placed(fault, reader.book.places) for fault in error.faults)
        yield from (fault for fault in faults if fault.field not in named)


@dataclass
class _Reader:
    dates: Dates
    book: Book = field(default_factory=Book)
    faults: list[Fault] = field(default_factory=list)
    comments: list[str] = field(default_factory=list)
    # For each sheet whose rows own others: the rows by name, with their locations.
    owners: dict[str, dict[str, tuple[Data, Location]]] = field(default_factory=dict)

    def read(self, plan: SheetPlan, sheet: Sheet) -> None:
        known = {layout.KEY} if plan.shape == "values" else {s.heading for s in plan.slots}
        top = next((row for row in sheet.rows if known & set(map(folded, row.cells))), None)
        headings = [folded(cell) for cell in top.cells] if top else []
        where = Message("sheet {0!r}", sheet.name)
        if top is None or (plan.shape == "values" and layout.VALUE not in headings):
            wanted = [s.heading for s in plan.slots] if plan.shape != "values" else ["key", "value"]
            self.faults.append(
                Fault(where, Message("has no row of headings: {0}", ", ".join(wanted)))
            )
        elif twice := [text for text in headings if text and headings.count(text) > 1]:
            self.faults.append(Fault(where, Message("has two columns {0!r}; keep one", twice[0])))
        else:
            if plan.keys and plan.owner is None:
                self.book.places[field_path(plan.keys)] = where
            read_row = self._read_value if plan.shape == "values" else self._read_item
            for row in (row for row in sheet.rows if row.number > top.number):
                read_row(
                    plan, self._cells(where, headings, self._as_typed(plan, sheet, headings, row))
                )

    def read_rules(self, sheet: Sheet) -> None:
        data, places, faults = rule_sheet.read_rule_sheet(sheet)
        if "rules" in self.book.data:
            problem = Message(
                "is also given by sheet {0!r}; clear the cell or delete the sheet", sheet.name
            )
            self.faults.append(placed(Fault("rules", problem), self.book.places))
        self.book.data["rules"] = data
        self.book.places["rules"] = Message("sheet {0!r}", sheet.name)
        self.book.places |= {f"rules.{key}": place for key, place in places.items()}
        self.faults += [replace(fault, field=f"rules.{fault.field}") for fault in faults]

    def _as_typed(self, plan: SheetPlan, sheet: Sheet, headings: Sequence[str], row: Row) -> Row:
        cells = list(row.cells)
        for slot in (s for s in plan.slots if s.is_angle or s.is_turnout_type):
            index = headings.index(slot.heading) if slot.heading in headings else None
            if index is not None and isinstance(row.cell(index), Unreadable):
                address = f"{get_column_letter(index + 1)}{row.number}"
                cells[index] = self.dates.typed(sheet.name, address, slot) or cells[index]
        return replace(row, cells=tuple(cells))

    def pass_over(self, name: str, sheet: Sheet) -> None:
        """A sheet of the user's own is left alone, but a misspelt one would be a silent loss."""
        known = [plan.name for plan in sheet_plans() if plan.name != "plan"]
        known = [name for name in known if name not in _LATER_SHEETS or _has_keys(sheet)]
        if sheet.rows and get_close_matches(name, known, cutoff=0.85):
            self.faults.append(
                Fault(
                    Message("sheet {0!r}", sheet.name),
                    Message("unknown. {0}", suggest(name, known)),
                )
            )
        elif sheet.rows:
            note = _("Sheet {name} is no part of a case, and is left out.")
            self.book.notes.append(note.format(name=sheet.name))

    def _cells(self, where: str, headings: Sequence[str], row: Row) -> dict[str, tuple[Cell, str]]:
        """Each heading's cell with its address. What stands under no heading is a comment."""
        cells: dict[str, tuple[Cell, str]] = {}
        for index in range(max(len(headings), len(row.cells))):
            heading, cell = headings[index] if index < len(headings) else "", row.cell(index)
            if heading not in ("", layout.COMMENT):
                cells[heading] = (
                    cell,
                    Message("{0}, cell {1}{2}", where, get_column_letter(index + 1), row.number),
                )
            elif cell != "" and not isinstance(cell, Unreadable):
                self.comments.append(
                    as_comment(Message("{0}, row {1}: {2}", where, row.number, cell_text(cell)))
                )
        return cells

    def _read_value(self, plan: SheetPlan, cells: dict[str, tuple[Cell, str]]) -> None:
        (key, _place), (cell, place) = cells[layout.KEY], cells[layout.VALUE]
        if key != "":
            self._set(plan, self.book.data, (), (*plan.keys, *folded(key).split(".")), cell, place)
        elif cell != "":
            self.faults.append(Fault(place, "the value has no key beside it"))

    def _read_item(self, plan: SheetPlan, cells: dict[str, tuple[Cell, str]]) -> None:
        if all(cell == "" for cell, _place in cells.values()):
            return
        row_place = re.sub(r"cell [A-Z]+(\d+)$", r"row \1", next(iter(cells.values()))[1])
        item: Data = {}
        name = cell_text(cells.get(layout.NAME, ("", ""))[0])
        try:
            location = self._add(plan, item, name, cells)
        except ValueError as error:
            self.faults.append(Fault(row_place, str(error)))
            return
        self.book.places[field_path(location)] = row_place
        self.owners.setdefault(plan.name, {}).setdefault(name, (item, location))
        for heading, (cell, place) in cells.items():
            if heading != plan.owner_heading and (heading, plan.shape) != (layout.NAME, "named"):
                self._set(plan, item, location, tuple(heading.split(".")), cell, place)

    def _add(
        self, plan: SheetPlan, item: Data, name: str, cells: dict[str, tuple[Cell, str]]
    ) -> Location:
        """Put a row into its table, and return its location. Raises `ValueError`."""
        holder, location = self._owner(plan, cells)
        empty: Any = {} if plan.shape == "named" else []
        table = _table_at(holder, plan.keys[:-1]).setdefault(plan.keys[-1], empty)
        if not isinstance(table, type(empty)):
            raise ValueError(Message("{0} is also given as a single value; keep one", plan.name))
        if plan.shape == "list":
            table.append(item)
            return (*location, *plan.keys, len(table) - 1)
        if not name or name in table:
            raise ValueError(
                Message("the name {0!r} is used twice", name)
                if name
                else Message("the name is missing")
            )
        table[name] = item
        return (*location, *plan.keys, name)

    def _owner(self, plan: SheetPlan, cells: dict[str, tuple[Cell, str]]) -> tuple[Data, Location]:
        if plan.owner is None or plan.owner_heading is None:
            return self.book.data, ()
        owners = self.owners.get(plan.owner.name, {})
        name = cell_text(cells.get(plan.owner_heading, ("", ""))[0])
        if not name and len(owners) == 1:
            return next(iter(owners.values()))
        if name not in owners:
            problem = (
                Message("{0!r} is not on sheet {1!r}", name, plan.owner.name)
                if name
                else Message("is missing")
            )
            raise ValueError(
                Message("the {0} {1}. {2}", plan.owner_heading, problem, suggest(name, owners))
            )
        return owners[name]

    def _set(
        self, plan: SheetPlan, holder: Data, at: Location, keys: layout.Keys, cell: Cell, place: str
    ) -> None:
        path = field_path((*at, *keys))
        if cell == "":
            self.book.places.setdefault(path, place)
            return
        own_keys = keys[len(plan.keys) :] if plan.shape == "values" else keys
        slot = next((slot for slot in plan.slots if slot.keys == own_keys), None)
        self.book.places[path] = place
        try:
            table = _table_at(holder, keys[:-1])
            if keys[-1] in table:
                raise ValueError("is given twice")
            # An entry of a table of numbers may have a row of its own.
            in_table = any(s.keys == own_keys[:-1] and dict in s.types for s in plan.slots)
            table[keys[-1]] = as_number(cell) if in_table else field_value(cell, slot)
        except ValueError as error:
            self.faults.append(placed(Fault(path, str(error)), self.book.places))


def _table_at(data: Data, keys: layout.Keys) -> Data:
    for key in keys:
        data = data.setdefault(key, {})
        if not isinstance(data, dict):
            raise ValueError(Message("{0} is also given as a single value; keep one", key))
    return data


def _restore_empty_tables(data: Any, original: Any) -> None:
    """An empty table, such as a bare [economics], leaves no trace on any sheet."""
    if isinstance(data, list) and isinstance(original, list):
        for item, original_item in zip(data, original, strict=False):
            _restore_empty_tables(item, original_item)
    elif isinstance(data, dict) and isinstance(original, dict):
        for key, value in original.items():
            if key in data:
                _restore_empty_tables(data[key], value)
            elif _is_empty(value):
                data[key] = value


def _is_empty(value: Any) -> bool:
    return value == [] or (isinstance(value, dict) and all(map(_is_empty, value.values())))
