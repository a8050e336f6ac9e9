"""A case as TOML, keeping the comments and layout of the file that it came from."""

import json
import re
import tomllib
from collections import Counter
from contextlib import suppress
from typing import Any

import tomlkit
from tomlkit.items import AoT, InlineTable, KeyType, SingleKey

from optprofile.files.row_matching import matched_rows
from optprofile.files.toml_text import as_comment, comments
from optprofile_models.hump.case import FORMAT, Case

# Lists of these are written as [[tables]]. Every other list has one inline table to a line.
_LONG_ITEMS = ("routes", "branches")
# The keys that mark a table as short enough for one line: a rule's, and a turnout's.
_SHORT_TABLES = {"value", "left"}
Data = dict[str, Any]


def case_text(case: Case, template: str = "") -> str:
    """`template` with only those values rewritten in which the case differs from it.

    A comment whose place is gone moves to the end. A profile, a plan or rules that the template
    names by a file are written out, so that the text stands alone.
    """
    data = case.to_data() if template.strip() else {"format": FORMAT} | case.to_data()
    return data_text(data, template)


def data_text(data: Data, template: str) -> str:
    if _holds(template, data):
        return template
    original = template.replace("\r\n", "\n")
    text = ""
    # tomlkit fails in many ways on unusual layouts, such as a table that is split in two.
    with suppress(Exception):
        text = _edited(original, data)
    if not _holds(text, data):
        text = toml_text(data)
    kept = Counter(comment for _, comment in comments(text))
    lost = []
    for _, comment in comments(original):
        kept[comment] -= 1
        lost += [as_comment(comment)] if kept[comment] < 0 else []
    if lost:
        text = "\n".join([text.rstrip("\n"), "", *lost, ""])
    is_windows = 2 * template.count("\r\n") > template.count("\n")
    return text.replace("\n", "\r\n") if is_windows else text


def toml_text(data: Data) -> str:
    return _edited("", data)


def _holds(text: str, data: Data) -> bool:
    try:
        return tomllib.loads(text) == data
    except (ValueError, RecursionError):
        return False


def _edited(template: str, data: Data) -> str:
    document = tomlkit.parse(template)
    _update_table(document, data)
    return tomlkit.dumps(document)


def _update_table(table: Any, data: Data) -> None:
    for key in [key for key in table if key not in data]:
        del table[key]
    # A value that followed a [table] would become part of it.
    for key, value in sorted(data.items(), key=lambda pair: _is_table(*pair)):
        if key in table and isinstance(table[key], str) and isinstance(value, dict):
            # A file's name gives way to its contents, which belong among the tables.
            del table[key]
        if key not in table or not _updated_in_place(table[key], value):
            is_inline = isinstance(table, InlineTable)
            table[key if key in table else _key(key)] = (
                _inline(value) if is_inline else _item(key, value)
            )


def _updated_in_place(old: Any, new: Any) -> bool:
    if isinstance(new, dict) and isinstance(old, dict):
        _update_table(old, new)
        return True
    if _is_rows(old) and _is_rows(new):
        _update_rows(old, new)
        return True
    return bool(old == new)


def _is_rows(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(row, dict) for row in value)


def _update_rows(old: Any, new: list[Data]) -> None:
    """Where rows come or go, each comment stays with its own."""
    was = matched_rows(old.unwrap(), new)
    for k in sorted(set(range(len(old))) - set(was.values()), reverse=True):
        del old[k]
    for k, row in enumerate(new):
        if k in was:
            _update_table(old[k], row)
        else:
            old.insert(k, _item("", row) if isinstance(old, AoT) else _inline(row))


def _is_table(key: str, value: Any) -> bool:
    if isinstance(value, dict):
        return not any(not isinstance(value.get(mark, {}), dict) for mark in _SHORT_TABLES)
    return isinstance(value, list) and key in _LONG_ITEMS


def _item(key: str, value: Any) -> Any:
    if isinstance(value, dict) and _is_table(key, value):
        only_tables = bool(value) and all(_is_table(*pair) for pair in value.items())
        table = tomlkit.table(is_super_table=only_tables)
        _update_table(table, value)
        return table
    if _is_table(key, value):
        tables = tomlkit.aot()
        for item in value:
            tables.append(_item("", item))
        return tables
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return tomlkit.value("".join(["[\n", *(f"  {inline_text(row)},\n" for row in value), "]"]))
    return _inline(value)


def _inline(value: Any) -> Any:
    return tomlkit.value(inline_text(value))


def _key(key: str) -> SingleKey:
    text = _key_text(key)
    return SingleKey(key, KeyType.Bare if text == key else KeyType.Basic, original=text)


def _key_text(key: str) -> str:
    return key if re.fullmatch("[A-Za-z0-9_-]+", key) else inline_text(key)


def inline_text(value: Any) -> str:
    """A value on one line. tomlkit's own escapes are of a later TOML than Python reads."""
    if isinstance(value, dict):
        pairs = (f"{_key_text(key)} = {inline_text(item)}" for key, item in value.items())
        return f"{{ {', '.join(pairs)} }}" if value else "{}"
    if isinstance(value, list):
        return f"[{', '.join(map(inline_text, value))}]"
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
