"""Reading a user's own rule set, from TOML or a workbook."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from optprofile.base.language import _
from optprofile.files.decoding import decode
from optprofile.files.inputs import read_input
from optprofile.files.places import placed
from optprofile.files.tables.xlsx_rows import is_workbook, workbook_sheets
from optprofile.files.toml_text import toml_data
from optprofile_models.errors import CaseError, Fault, InputError, Message, suggest
from optprofile_models.hump.rule_set import DEFAULT_RULES, RULE_SET_NAMES, RuleSet, bundled_rules

_HEADING = ("name", "note")


def names_a_file(rules: object, path: Path) -> bool:
    """A bundled name never does. A bare word that is no file is taken for a misspelt name."""
    if isinstance(rules, str) and rules in RULE_SET_NAMES:
        return False
    return bool(path.suffix) or os.path.isfile(path)


def no_such_set(name: object) -> InputError:
    return InputError(
        Message("There is no rule set or file {0!r}. {1}", name, suggest(str(name), RULE_SET_NAMES))
    )


def read_rules(
    path: Path, named: Callable[[], RuleSet | None] = lambda: None
) -> tuple[RuleSet, list[str]]:
    """The set, and what the user should be told. Raises `InputError`, with every fault.

    `named` gives the set that the case names. It is asked if the file names no base of its own.
    """
    content = read_input(path)
    places: dict[str, str] = {}
    faults: list[Fault] = []
    if is_workbook(content):
        data, places, faults = _from_workbook(content, path)
    elif not (data := toml_data(decode(content, path), path)):
        problem = Message("{0}: the file is empty. `optprofile rules` gives a set to edit.", path)
        raise InputError(problem)
    elif isinstance(data.get("rules"), dict):
        # A saved case holds its rules.
        data = data["rules"]
    elif "profile" in data:
        problem = Message("{0}: this is a case, not a rule set. See `optprofile rules`.", path)
        raise InputError(problem)
    data = {"name": path.stem} | data
    base = named() if _lacks_base(data) else None
    try:
        rules = RuleSet.from_data(_with_base(data, base) if base else data)
    except CaseError as error:
        faults += [placed(fault, places) for fault in error.faults]
    if faults:
        raise CaseError(faults, str(path))
    return rules, source_notes(data, rules) + ([] if base else base_notes(data, str(path)))


def own_rules(own: object, file: Path | None, case: str) -> RuleSet:
    """The set of a case, from its `rules` or from the file that they name."""
    if file:
        return read_rules(file)[0]
    try:
        if isinstance(own, dict):
            return RuleSet.from_data(own)
    except CaseError as error:
        faults = (replace(fault, field=f"rules.{fault.field}") for fault in error.faults)
        raise CaseError(faults, case) from None
    return bundled_rules(DEFAULT_RULES if own is None else str(own))


def _lacks_base(given: dict[str, Any]) -> bool:
    """Whether it leaves rules out, and does not say where they come from."""
    is_named = "based_on" in given or given.get("name") in RULE_SET_NAMES
    return not is_named and not set(RuleSet.model_fields) - {*_HEADING, "based_on"} <= set(given)


def _with_base(given: dict[str, Any], base: RuleSet) -> dict[str, Any]:
    inherited = {key: rule for key, rule in base.to_data().items() if key not in _HEADING}
    return inherited | {"based_on": base.based_on} | given


def base_notes(given: dict[str, Any], where: str) -> list[str]:
    note = Message(
        "{0}: the rules that are left out come from {1}. To choose the set, write based_on there.",
        where,
        DEFAULT_RULES,
    )
    return [note] if _lacks_base(given) else []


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
    problem = Message(
        "{0}: no sheet holds rules under the headings {1}. `optprofile rules NAME --out "
        "FILE.xlsx` makes one.",
        path,
        ", ".join(rule_sheet.HEADINGS),
    )
    raise InputError(problem)
