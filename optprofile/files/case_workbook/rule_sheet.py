"""A rule set as a sheet with a row for each rule, in a case's workbook or in one of its own."""

from typing import Any

from openpyxl.utils import get_column_letter

from optprofile.files.case_workbook.cell_values import as_flag, as_number, folded
from optprofile.files.tables.cells import Cell, Unreadable, cell_text
from optprofile.files.tables.xlsx_rows import Sheet
from optprofile_models.errors import Fault, Message
from optprofile_models.hump.rule_set import BY_TYPE, DEFAULT_RULES, RuleSet, bundled_rules

SHEET = "rules"
HEADINGS = ("key", "meaning", "value", "source", "clause")
_TEXTS = ("name", "note", "based_on")


def rule_rows(rules: RuleSet) -> list[tuple[Any, ...]]:
    about = {key: field.description for key, field in RuleSet.model_fields.items()}
    rows = [(key, about[key], getattr(rules, key), "", "") for key in _TEXTS]
    each = [(key, meaning, r.value, r.source, r.clause) for key, meaning, r in rules.each_rule()]
    # This row stands even with no type under it, lest the types of `based_on` come back.
    types = (
        BY_TYPE,
        Message("a row for each retarder type follows: this key, a dot, the type"),
        "",
        "",
        "",
    )
    by_type = [row for row in each if row[0].startswith(BY_TYPE)]
    return [*rows, *(row for row in each if row not in by_type), types, *by_type]


def heading_row(sheet: Sheet) -> int | None:
    """The index of the row of headings, if this is a sheet of rules."""
    rows = enumerate(sheet.rows)
    return next((k for k, row in rows if {"key", "value"} <= set(map(folded, row.cells))), None)


def read_rule_sheet(sheet: Sheet) -> tuple[dict[str, Any], dict[str, str], list[Fault]]:
    """The set's data, the cell of each key, and the cells that cannot be read."""
    top = heading_row(sheet) or 0
    headings = [folded(cell) for cell in sheet.rows[top].cells]
    columns = {name: headings.index(name) if name in headings else None for name in HEADINGS}
    data: dict[str, Any] = {}
    places: dict[str, str] = {}
    faults = []
    for row in sheet.rows[top + 1 :]:
        cells = {name: row.cell(column) for name, column in columns.items()}
        head, _, kind = cell_text(cells["key"]).partition(".")
        head, kind = folded(head), kind.strip()
        key = f"{head}.{kind}" if kind else head
        letter = get_column_letter(headings.index("value") + 1)
        place = Message("sheet {0!r}, cell {1}{2}", sheet.name, letter, row.number)
        try:
            if not key and cells["value"] != "":
                raise ValueError("the value has no key beside it")
            if key and key in places:
                raise ValueError("is given twice")
            places[key] = place
            if head == BY_TYPE:
                types = data.setdefault(BY_TYPE, {})
                if kind:
                    types[kind] = _rule(head, cells)
                elif cells["value"] != "":
                    raise ValueError(Message("needs a retarder type, as in {0}.KZ-5", BY_TYPE))
            elif key in _TEXTS:
                data |= {key: _text(cells["value"])} if cells["value"] != "" else {}
            elif key:
                data[key] = _rule(key, cells)
        except ValueError as error:
            faults.append(Fault(key or "key", Message("{0} [{1}]", error, place)))
    return data, places, faults


def _rule(key: str, cells: dict[str, Cell]) -> dict[str, Any]:
    rule: dict[str, Any] = {"clause": _text(cells["clause"])}
    rule |= {"source": _text(cells["source"])} if cells["source"] != "" else {}
    if key not in RuleSet.model_fields:
        return rule
    is_flag = key != BY_TYPE and isinstance(bundled_rules(DEFAULT_RULES).rule(key).value, bool)
    return {"value": (as_flag if is_flag else as_number)(cells["value"])} | rule


def _text(cell: Cell) -> str:
    if isinstance(cell, Unreadable):
        raise ValueError(cell.cause)
    return cell_text(cell)
