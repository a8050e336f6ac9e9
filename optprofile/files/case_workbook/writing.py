"""A case as a workbook that is made to be edited."""

from collections.abc import Iterator, Sequence
from io import BytesIO
from typing import Any

from openpyxl import Workbook
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from optprofile.base.words import reconstruction_notice
from optprofile.files.case_text import inline_text
from optprofile.files.case_workbook import layout, rule_sheet
from optprofile.files.case_workbook.comment_rows import HEADINGS, comment_rows
from optprofile.files.case_workbook.layout import Keys, SheetPlan, Slot, sheet_plans
from optprofile.files.tables.xlsx_rows import escape
from optprofile_models.hump.case import Case
from optprofile_models.hump.rule_set import RuleSet

_HEADING_FILL, _INPUT_FILL = (PatternFill("solid", fgColor=c) for c in ("DDE5F0", "FFF9E5"))
_HINT_FONT, _FILLED_TAB = Font(name="Calibri", size=11, color="666666"), "2F5597"
_WIDEST, _ROWS_WITH_CHOICES = 70, 1000


def workbook_bytes(case: Case, text: str) -> bytes:
    """`text` is the case as TOML, whose comments the workbook keeps."""
    data = case.to_data()
    if isinstance(case.rules, RuleSet):
        del data["rules"]
    book = Workbook()
    book.remove(book.worksheets[0])
    for plan in sheet_plans():
        write_sheet(book.create_sheet(plan.name), plan, data)
    if isinstance(case.rules, RuleSet):
        write_rules(book.create_sheet(rule_sheet.SHEET), case.rules)
    if notice := reconstruction_notice(case):
        main = book[layout.MAIN_SHEET]
        put(main, main.max_row + 2, 4, notice).font = Font(name="Calibri", size=11, bold=True)
    write_comments(book.create_sheet(layout.COMMENTS_SHEET, 1), text)
    return _saved(book)


def write_sheet(sheet: Any, plan: SheetPlan, data: dict[str, Any]) -> None:
    write = _write_values if plan.shape == "values" else _write_rows
    if write(sheet, plan, data):
        sheet.sheet_properties.tabColor = _FILLED_TAB
    _fit(sheet)


def rules_workbook_bytes(rules: RuleSet) -> bytes:
    book = Workbook()
    book.worksheets[0].title = rule_sheet.SHEET
    write_rules(book.worksheets[0], rules)
    return _saved(book)


def write_rules(sheet: Any, rules: RuleSet) -> None:
    _put_headings(sheet, rule_sheet.HEADINGS)
    for row, values in enumerate(rule_sheet.rule_rows(rules), start=2):
        _, meaning, value, source, clause = (
            put(sheet, row, column, each) for column, each in enumerate(values, start=1)
        )
        meaning.font = _HINT_FONT
        value.fill = source.fill = clause.fill = _INPUT_FILL
        value.alignment = Alignment(horizontal="left")
        meaning.alignment = Alignment(wrap_text=True)
        # Excel would make a date of clause 5.1.
        source.number_format = clause.number_format = "@"
    _fit(sheet)
    sheet.column_dimensions["C"].width = 18
    sheet.sheet_properties.tabColor = _FILLED_TAB


def _saved(book: Workbook) -> bytes:
    stream = BytesIO()
    book.save(stream)
    return stream.getvalue()


def value_under(data: Any, keys: Keys) -> Any:
    for key in keys:
        data = data.get(key) if isinstance(data, dict) else None
    return data


def put(sheet: Any, row: int, column: int, value: Any) -> Any:
    cell = sheet.cell(row, column)
    if isinstance(value, list | tuple | dict):
        value = inline_text(value)
    if isinstance(value, str) and value:
        # Excel would take "=A1" for a formula and "1-2" for a date, now or at the next edit.
        cell.value, cell.data_type = escape(value), "s"
        cell.quotePrefix = value[0] in "=+-@'"
    elif isinstance(value, float):
        # openpyxl would write 16 digits, and a float may need 17.
        cell.value, cell.data_type = inline_text(value), "n"
    elif value != "":
        cell.value = value
    return cell


def _put_headings(sheet: Any, headings: Sequence[str]) -> None:
    for column, heading in enumerate(headings, start=1):
        cell = put(sheet, 1, column, heading)
        cell.font, cell.fill = Font(name="Calibri", size=11, bold=True), _HEADING_FILL
    sheet.freeze_panes = "A2"


def _offer_choices(sheet: Any, slot: Slot, cells: str) -> None:
    if slot.choices:
        listed = ",".join(str(c).upper() if isinstance(c, bool) else c for c in slot.choices)
        choices = DataValidation(type="list", formula1=f'"{listed}"', allow_blank=True)
        choices.add(cells)
        sheet.add_data_validation(choices)


def _default(slot: Slot) -> str:
    if slot.field.is_required():
        return "required"
    if slot.field.default is None:
        return ""
    return inline_text(slot.field.default).strip('"') + (f" ({slot.source})" if slot.source else "")


def _write_values(sheet: Any, plan: SheetPlan, data: dict[str, Any]) -> bool:
    """A row for every key, so that the sheet shows what can be set. Returns whether any is."""
    _put_headings(sheet, (layout.KEY, layout.VALUE, layout.DEFAULT, layout.MEANING, layout.COMMENT))
    values = [value_under(data, (*plan.keys, *slot.keys)) for slot in plan.slots]
    for row, (slot, value) in enumerate(zip(plan.slots, values, strict=True), start=2):
        put(sheet, row, 1, slot.heading)
        cell = put(sheet, row, 2, value)
        cell.fill, cell.alignment = _INPUT_FILL, Alignment(horizontal="left")
        cell.number_format = "@" if slot.types == {str} else "General"
        _offer_choices(sheet, slot, cell.coordinate)
        put(sheet, row, 3, _default(slot)).font = _HINT_FONT
        put(sheet, row, 4, slot.field.description).font = _HINT_FONT
    return any(value is not None for value in values)


def item_rows(plan: SheetPlan, data: dict[str, Any]) -> Iterator[tuple[list[str], dict[str, Any]]]:
    """Each row, after its owner's name and the name that is its key, where it has those."""
    owners = [([], data)] if plan.owner is None else item_rows(plan.owner, data)
    for names, owner in owners:
        owner_name = (names or [owner[layout.NAME]]) if plan.owner else []
        items = value_under(owner, plan.keys) or ()
        if isinstance(items, dict):
            yield from (([*owner_name, name], item) for name, item in items.items())
        elif not isinstance(items, str):
            yield from ((owner_name, item) for item in items)


def leading_headings(plan: SheetPlan) -> list[str]:
    owner = [plan.owner_heading] if plan.owner_heading else []
    return [*owner, layout.NAME] if plan.shape == "named" else owner


def _write_rows(sheet: Any, plan: SheetPlan, data: dict[str, Any]) -> bool:
    leading = leading_headings(plan)
    _put_headings(sheet, [*leading, *(slot.heading for slot in plan.slots), layout.COMMENT])
    text_columns = list(range(1, len(leading) + 1))
    for column, slot in enumerate(plan.slots, start=len(leading) + 1):
        letter, default = get_column_letter(column), _default(slot)
        meaning = f"{slot.field.description}\n{default or 'optional'}"
        sheet.cell(1, column).comment = Comment(meaning, "optprofile", height=90, width=280)
        _offer_choices(sheet, slot, f"{letter}2:{letter}{_ROWS_WITH_CHOICES}")
        text_columns += [column] if slot.types == {str} else []
    for column in text_columns:
        sheet.column_dimensions[get_column_letter(column)].number_format = "@"
    for row, (names, item) in enumerate(item_rows(plan, data), start=2):
        values = [*names, *(value_under(item, slot.keys) for slot in plan.slots)]
        for column, value in enumerate(values, start=1):
            cell = put(sheet, row, column, value)
            cell.number_format = "@" if column in text_columns else "General"
    return bool(sheet.max_row > 1)


def write_comments(sheet: Any, text: str) -> None:
    _put_headings(sheet, HEADINGS)
    for row, cells in enumerate(comment_rows(text), start=2):
        for column, value in enumerate(cells, start=1):
            put(sheet, row, column, value)
        sheet.row_dimensions[row].hidden = not cells[0]
    sheet.column_dimensions["A"].width, sheet.column_dimensions["B"].width = 100, 30
    for column in range(len(HEADINGS) + 1, sheet.max_column + 1):
        sheet.column_dimensions[get_column_letter(column)].hidden = True


def _fit(sheet: Any) -> None:
    for cells in sheet.columns:
        widest = max(len(str(cell.value or "")) for cell in cells)
        sheet.column_dimensions[cells[0].column_letter].width = min(max(widest + 3, 12), _WIDEST)
