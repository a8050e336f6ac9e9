"""A case as TOML, keeping the comments and layout of the file that it came from."""

import tomllib
from typing import Any

import tomlkit
from tomlkit.items import AoT, InlineTable

from optprofile_models.hump.case import FORMAT, Case

# Lists of these are written as [[tables]]. Every other list has one inline table to a line.
_LONG_ITEMS = ("routes",)


def case_text(case: Case, template: str = "") -> str:
    """`template` with only those values rewritten in which the case differs from it."""
    data = {"format": FORMAT} | case.to_data()
    document = tomlkit.parse(template)
    _update_table(document, data)
    text = tomlkit.dumps(document)
    # What is written must read back as the very same case.
    if tomllib.loads(text) != data:
        raise AssertionError("The case did not survive being written as TOML.")
    return text


def _update_table(table: Any, data: dict[str, Any]) -> None:
    for key in [key for key in table if key not in data]:
        del table[key]
    for key, value in data.items():
        if key not in table or not _updated_in_place(table[key], value):
            is_inline = isinstance(table, InlineTable)
            table[key] = _inline(value) if is_inline else _item(key, value)


def _updated_in_place(old: Any, new: Any) -> bool:
    if isinstance(new, dict) and isinstance(old, dict):
        _update_table(old, new)
        return True
    if isinstance(new, list) and isinstance(old, list | AoT) and len(old) == len(new):
        return all(_updated_in_place(a, b) for a, b in zip(old, new, strict=True))
    return bool(old == new)


def _item(key: str, value: Any) -> Any:
    if isinstance(value, dict):
        only_tables = bool(value) and all(isinstance(item, dict) for item in value.values())
        table = tomlkit.table(is_super_table=only_tables)
        _update_table(table, value)
        return table
    if isinstance(value, list) and key in _LONG_ITEMS:
        tables = tomlkit.aot()
        for item in value:
            tables.append(_item("", item))
        return tables
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return _inline(value).multiline(True)
    return _inline(value)


def _inline(value: Any) -> Any:
    if isinstance(value, dict):
        table = tomlkit.inline_table()
        table.update({key: _inline(item) for key, item in value.items()})
        return table
    if isinstance(value, list):
        array = tomlkit.array()
        array.extend(_inline(item) for item in value)
        return array
    return int(value) if isinstance(value, float) and value.is_integer() else value
