"""A user's workbook with only those cells rewritten in which a case differs from it."""

import re
import warnings
from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass, field
from io import BytesIO
from typing import Any
from zipfile import ZipFile

from openpyxl import load_workbook

from optprofile.base.language import _
from optprofile.files.case_workbook import formulas, layout, rule_sheet, writing
from optprofile.files.case_workbook.cell_values import folded
from optprofile.files.case_workbook.layout import SheetPlan, sheet_plans
from optprofile.files.row_matching import matched_rows
from optprofile_models.hump.rule_set import RuleSet

Data = dict[str, Any]
# The parts of a file that openpyxl drops, or writes back poorer.
_FRAGILE_PARTS = re.compile(
    "xl/(charts|chartsheets|pivot|threadedComments|ctrlProps|embeddings|slicer|activeX|richData"
    "|diagrams|vbaProject|connections|queryTables)"
)
_SHAPE = re.compile(rb"<(\w+:)?(sp|cxnSp|grpSp)[ >]")
_NOTE_PX = (280, 110)


class UnusualLayoutError(Exception):
    """The cells of the case cannot be told from the user's own."""


def updated_workbook(
    content: bytes, old: Data, new: Data, comments: str | None = None
) -> tuple[bytes, list[str]]:
    """The workbook that states `new` in place of `old`, and a sentence for each loss.

    `comments` is TOML to write the sheet of comments from, if that must change too.
    """
    with warnings.catch_warnings(record=True) as dropped:
        warnings.simplefilter("always")
        book = load_workbook(BytesIO(content), rich_text=True)
        computed = load_workbook(BytesIO(content), data_only=True)
    values = {c: computed[c.parent.title][c.coordinate].value for c in formulas.formula_cells(book)}
    update = _Update(book, values)
    for plan in sheet_plans():
        update.table(plan, old, new)
    update.rules(old.get("rules"), new.get("rules"))
    if comments is not None:
        writing.write_comments(update.anew(layout.COMMENTS_SHEET), comments)
    update.settle_formulas()
    if _has_fragile_parts(content) or any("will be" in str(each.message) for each in dropped):
        update.losses.append(_("Charts, shapes and other objects may be lost or look different."))
    for cell in (cell for sheet in book.worksheets for cell in _cells(sheet) if cell.comment):
        # openpyxl does not read a note's size, and its own shows three lines.
        cell.comment.width, cell.comment.height = _NOTE_PX
    return formulas.saved_with_values(book, update.values), update.losses


def _has_fragile_parts(content: bytes) -> bool:
    with ZipFile(BytesIO(content)) as archive:
        names = archive.namelist()
        drawings = (archive.read(n) for n in names if re.fullmatch(r"xl/drawings/\w+\.xml", n))
        return any(map(_FRAGILE_PARTS.match, names)) or any(map(_SHAPE.search, drawings))


def _cells(sheet: Any) -> Iterator[Any]:
    return (cell for row in sheet.iter_rows() for cell in row)


def _address(cell: Any) -> str:
    return f"{cell.parent.title}!{cell.coordinate}"


def _rule_rows(rules: Data) -> dict[str, Data]:
    rows = rule_sheet.rule_rows(RuleSet.from_data(rules))
    return {row[0]: dict(zip(rule_sheet.HEADINGS[2:], row[2:], strict=True)) for row in rows}


def _item_rows(plan: SheetPlan, data: Data) -> list[Data]:
    return [
        dict(zip(writing.leading_headings(plan), names, strict=True))
        | {slot.heading: writing.value_under(item, slot.keys) for slot in plan.slots}
        for names, item in writing.item_rows(plan, data)
    ]


class _Grid:
    """A sheet under its row of headings. A row is held by its first cell, which moves with it."""

    def __init__(self, sheet: Any, headings: set[str]) -> None:
        rows = ({folded(str(c.value)): c for c in row if c.value} for row in sheet.iter_rows())
        if (top := next((row for row in rows if headings & row.keys()), None)) is None:
            raise UnusualLayoutError
        self.sheet, self.columns = sheet, {heading: cell.column for heading, cell in top.items()}
        self.top = sheet.cell(next(iter(top.values())).row, 1)
        own = [self.columns[heading] for heading in headings & top.keys()]
        self.rows = [
            row[0]
            for row in sheet.iter_rows(min_row=self.top.row + 1)
            if any(str(row[k - 1].value).strip() not in ("", "None") for k in own)
        ]

    def cell(self, row: Any, heading: str) -> Any:
        if heading not in self.columns:
            self.columns[heading] = self.sheet.max_column + 1
            self.sheet.cell(self.top.row, self.columns[heading], heading)
        return self.sheet.cell(row.row, self.columns[heading])


@dataclass
class _Update:
    """`values` are those of the formulas, `changed` and `moved` the titles of sheets."""

    book: Any
    values: dict[Any, Any]
    changed: set[str] = field(default_factory=set)
    moved: set[str] = field(default_factory=set)
    losses: list[str] = field(default_factory=list)

    def table(self, plan: SheetPlan, old: Data, new: Data) -> None:
        sheet = self._sheet(plan.name)
        if plan.shape != "values":
            before, after = _item_rows(plan, old), _item_rows(plan, new)
        else:
            # A row that is no slot's names a file, or holds one entry of a table.
            stated = self._keyed_rows(sheet) if sheet and old != new else ()
            keys = [*(slot.heading for slot in plan.slots), *stated]
            before, after = ([self._values(plan, keys, data)] for data in (old, new))
        if before == after:
            return
        if sheet is None:
            writing.write_sheet(self.book.create_sheet(plan.name), plan, new)
        elif plan.shape == "values":
            self._by_key(sheet, before[0], after[0])
        else:
            self._by_order(sheet, plan, before, after)

    def rules(self, old: Any, new: Any) -> None:
        sheet = self._sheet(rule_sheet.SHEET)
        if isinstance(old, dict) and isinstance(new, dict) and sheet:
            self._by_key(sheet, _rule_rows(old), _rule_rows(new))
        elif isinstance(new, dict):
            writing.write_rules(self.anew(rule_sheet.SHEET), RuleSet.from_data(new))
        elif isinstance(old, dict) and sheet:
            self.book.remove(self.anew(rule_sheet.SHEET))
            self.losses.append(_("Sheet {name} will be removed.").format(name=sheet.title))

    def anew(self, name: str) -> Any:
        if (sheet := self._sheet(name)) is None:
            return self.book.create_sheet(name)
        if name == rule_sheet.SHEET and not self._keyed_rows(sheet):
            raise UnusualLayoutError
        self._lose(list(_cells(sheet)))
        self.changed.add(sheet.title)
        place = self.book.index(sheet)
        self.book.remove(sheet)
        return self.book.create_sheet(sheet.title, place)

    def settle_formulas(self) -> None:
        """Excel computes the user's own anew. Those of the case would then change the case."""
        cells = list(formulas.formula_cells(self.book))
        for title in sorted(self.moved):
            sheet = self.book[title]
            is_tied = sheet.merged_cells.ranges or sheet.tables or sheet.conditional_formatting
            if is_tied or any(title in formulas.sheets_read_by(cell) for cell in cells):
                loss = _(
                    "Rows move on sheet {name}, and formulas and formats will not follow them."
                )
                self.losses.append(loss.format(name=title))
        stale = set(formulas.outdated(self.book, self.changed))
        for cell in cells:
            # A reader takes a formula's 0 for a value that was never computed.
            if (cell in stale or self.values[cell] == 0) and self._is_of_the_case(cell):
                self._put(cell, self.values[cell])
            elif cell in stale:
                del self.values[cell]

    def _is_of_the_case(self, cell: Any) -> bool:
        plan = next((p for p in sheet_plans() if p.name == folded(cell.parent.title)), None)
        own = {layout.VALUE, *(slot.heading for slot in plan.slots)} if plan else set()
        own |= {layout.VALUE} if folded(cell.parent.title) == rule_sheet.SHEET else set()
        above = (cell.parent.cell(row, cell.column).value for row in range(1, cell.row))
        return any(folded(str(value)) in own for value in above)

    def _sheet(self, name: str) -> Any:
        return next((sheet for sheet in self.book.worksheets if folded(sheet.title) == name), None)

    def _values(self, plan: SheetPlan, keys: Sequence[str], data: Data) -> dict[str, Data]:
        slots, found = {slot.heading for slot in plan.slots} - {"rules"}, {}
        for key in keys:
            value = writing.value_under(data, (*plan.keys, *key.split(".")))
            has_own_sheet = isinstance(value, dict | list) and key not in slots
            found[key] = {layout.VALUE: None if has_own_sheet else value}
        return found

    def _keyed_rows(self, sheet: Any) -> dict[str, Any]:
        if all(folded(str(cell.value)) != layout.KEY for cell in _cells(sheet)):
            return {}
        grid = _Grid(sheet, {layout.KEY})
        return {folded(str(grid.cell(row, layout.KEY).value)): row for row in grid.rows}

    def _by_key(self, sheet: Any, old: dict[str, Data], new: dict[str, Data]) -> None:
        grid, rows = _Grid(sheet, {layout.KEY}), self._keyed_rows(sheet)
        for key in (key for key in old | new if old.get(key) != new.get(key)):
            row, before = rows.get(folded(key)), old.get(key, {})
            if row is None:
                row, before = sheet.cell(sheet.max_row + 1, 1), {}
                self._put(grid.cell(row, layout.KEY), key)
            self._write(grid, row, before, new.get(key) or dict.fromkeys([layout.KEY, *before]))

    def _by_order(self, sheet: Any, plan: SheetPlan, old: list[Data], new: list[Data]) -> None:
        grid = _Grid(sheet, set((old or new)[0]))
        rows, was = grid.rows, matched_rows(old, new)
        if len(rows) != len(old):
            raise UnusualLayoutError
        if (owner := plan.owner_heading) in grid.columns:
            # The rows of several routes may stand in any order.
            order = {row[owner]: k for k, row in enumerate(old)}
            rows.sort(key=lambda row: order.get(str(grid.cell(row, str(owner)).value), 0))
        self.moved |= {sheet.title} if len(old) != len(new) else set()
        self.changed |= self.moved
        for row in (rows[k] for k in set(range(len(old))) - set(was.values())):
            own = {grid.cell(row, heading) for heading in old[0].keys() & grid.columns}
            self._lose(sheet[row.row], own)
            sheet.delete_rows(row.row)
        last = grid.top
        for k, item in enumerate(new):
            last = rows[was[k]] if k in was else self._row_after(grid, last)
            self._write(grid, last, old[was[k]] if k in was else {}, item)

    def _row_after(self, grid: _Grid, row: Any) -> Any:
        grid.sheet.insert_rows(row.row + 1)
        for above in grid.sheet[row.row] if row is not grid.top else ():
            grid.sheet.cell(row.row + 1, above.column)._style = copy(above._style)
        return grid.sheet.cell(row.row + 1, 1)

    def _write(self, grid: _Grid, row: Any, old: Data, new: Data) -> None:
        for heading, value in new.items():
            if value != old.get(heading) or heading == layout.KEY:
                self._put(grid.cell(row, heading), value)

    def _put(self, cell: Any, value: Any) -> None:
        if cell.data_type == "f":
            loss = _("The formula in {cell} will be replaced by a value.")
            self.losses.append(loss.format(cell=_address(cell)))
            del self.values[cell]
        if cell.is_date or (cell.number_format == "@" and not isinstance(value, str | None)):
            cell.number_format = "General"
        cell.value = None
        writing.put(cell.parent, cell.row, cell.column, value)
        self.changed.add(cell.parent.title)

    def _lose(self, cells: Sequence[Any], own: set[Any] | None = None) -> None:
        """Of cells that are removed: their notes, and what stands beside the case's `own`."""
        for cell in cells:
            self.values.pop(cell, None)
            if cell.comment or (own is not None and cell not in own and cell.value is not None):
                loss = _("Your note in {cell} will be removed with its row.")
                self.losses.append(loss.format(cell=_address(cell)))
