"""Reading a user's own rule set, from TOML or a workbook."""

import os
from pathlib import Path
from typing import Any

from optprofile.base.language import _
from optprofile.files.decoding import decode
from optprofile.files.inputs import read_input
from optprofile.files.places import placed
from optprofile.files.tables.xlsx_rows import is_workbook, workbook_sheets
from optprofile.files.toml_text import toml_data
from optprofile_models.errors import CaseError, Fault, InputError, suggest
from optprofile_models.hump.rule_set import RULE_SET_NAMES, RuleSet


def names_a_file(rules: object, path: Path) -> bool:
    """A bundled name never does. A bare word that is no file is taken for a misspelt name."""
    if isinstance(rules, str) and rules in RULE_SET_NAMES:
        return False
    return bool(path.suffix) or os.path.isfile(path)


def no_such_set(name: object) -> InputError:
    return InputError(
        f"There is no rule set or file {name!r}. {suggest(str(name), RULE_SET_NAMES)}"
    )


def read_rules(path: Path) -> tuple[RuleSet, list[str]]:
    """The set, and what the user should be told. Raises `InputError`, with every fault."""
    content = read_input(path)
    places: dict[str, str] = {}
    faults: list[Fault] = []
    if is_workbook(content):
        data, places, faults = _from_workbook(content, path)
    elif not (data := toml_data(decode(content, path), path)):
        raise InputError(f"{path}: the file is empty. `optprofile rules` gives a set to edit.")
    elif isinstance(data.get("rules"), dict):
        # A saved case holds its rules.
        data = data["rules"]
    elif "profile" in data:
        raise InputError(f"{path}: this is a case, not a rule set. See `optprofile rules`.")
    data = {"name": path.stem} | data
    try:
        rules = RuleSet.from_data(data)
    except CaseError as error:
        faults += [placed(fault, places) for fault in error.faults]
    if faults:
        raise CaseError(faults, str(path))
    return rules, source_notes(data, rules)


def source_notes(given: dict[str, Any], rules: RuleSet) -> list[str]:
    """Tell of each changed value that lost the source which the user had left beside it."""
    changed = []
    for key, _meaning, rule in rules.each_rule():
        head, _dot, kind = key.partition(".")
        row = given.get(head, {}).get(kind) if kind else given.get(head)
        if isinstance(row, dict) and row.get("source", rule.source) != rule.source:
            changed.append(key)
    note = _(
        "In the rules, a changed value still has our source beside it, so it counts as assumed: "
        "{keys}. Write your own source there."
    )
    return [note.format(keys=", ".join(changed))] if changed else []


def _from_workbook(
    content: bytes, path: Path
) -> tuple[dict[str, Any], dict[str, str], list[Fault]]:
    from optprofile.files.case_workbook import layout, rule_sheet

    sheets = {sheet.name.casefold(): sheet for sheet in workbook_sheets(content, path)}
    if rule_sheet.SHEET in sheets or layout.MAIN_SHEET in sheets:
        sheets = {name: sheet for name, sheet in sheets.items() if name == rule_sheet.SHEET}
    for sheet in sheets.values():
        if rule_sheet.heading_row(sheet) is not None:
            return rule_sheet.read_rule_sheet(sheet)
    raise InputError(
        f"{path}: no sheet holds rules under the headings {', '.join(rule_sheet.HEADINGS)}. "
        "`optprofile rules NAME --out FILE.xlsx` makes one."
    )
