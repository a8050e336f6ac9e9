"""Pydantic's findings about single fields, put into a designer's words."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from optprofile_models.errors import CaseError, Fault, suggest

_RANGE_WORDS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}
_RANGE_ERRORS = {"greater_than", "greater_than_equal", "less_than", "less_than_equal"}
_TYPE_WORDS = {
    "float_type": "must be a number, without quotes and with a decimal point",
    "int_type": "must be a whole number",
    "bool_type": "must be true or false",
    "string_type": "must be text in quotes",
    "string_too_short": "must not be empty",
    "string_unicode": "must be valid Unicode text",
    "finite_number": "must be a finite number",
    "tuple_type": "must be a list",
    "model_type": "must be a table",
    "dict_type": "must be a table",
}
_COUNT_WORDS = {
    "too_long": "has too many entries; the limit is {max_length}",
    "too_short": "has too few entries; it needs at least {min_length}",
    "string_too_long": "is too long; the limit is {max_length} characters",
}
_SHOWN_CHARACTERS = 60
_LONGEST_KEY = 500
MAX_FAULTS = 200


def field_path(location: Sequence[str | int]) -> str:
    """`routes[1].brakes[2].count`, counting from 1 as people do."""
    parts = (f"[{p + 1}]" if isinstance(p, int) else f".{p[:_LONGEST_KEY]}" for p in location)
    return "".join(parts).removeprefix(".") or "case"


def shown(value: object) -> str:
    """A value as a fault quotes it."""
    if isinstance(value, int) and abs(value) > 10**_SHOWN_CHARACTERS:
        return "a huge number"
    text = repr(value) if isinstance(value, str) else str(value)
    if isinstance(value, bool | float):
        text = text.lower() if isinstance(value, bool) else f"{value:.10g}"
    return text if len(text) <= _SHOWN_CHARACTERS else text[:_SHOWN_CHARACTERS] + "..."


def field_faults(root: type[BaseModel], error: ValidationError) -> Iterator[Fault]:
    """One fault for each thing that pydantic refused."""
    return at_most(_each_fault(root, error.errors(include_url=False)))


def at_most(faults: Iterator[Fault]) -> Iterator[Fault]:
    """Nobody reads thousands of faults, and finding the nearest key for each takes long."""
    yield from islice(faults, MAX_FAULTS)
    if next(faults, None):
        yield Fault("case", f"has more faults than these {MAX_FAULTS}")


def _each_fault(root: type[BaseModel], details: list[ErrorDetails]) -> Iterator[Fault]:
    with_faulty_rows = {detail["loc"][:k] for detail in details for k in range(len(detail["loc"]))}
    for detail in details:
        cause = detail.get("ctx", {}).get("error")
        if isinstance(cause, CaseError):
            yield from (_within(detail["loc"], fault) for fault in cause.faults)
        elif not (detail["type"] == "too_short" and detail["loc"] in with_faulty_rows):
            # Pydantic also calls a list too short when it has left faulty rows out.
            value = detail["input"]
            quoted = None if isinstance(value, dict | list | tuple) else shown(value)
            yield Fault(field_path(detail["loc"]), _problem(root, detail), quoted)


def _within(location: Sequence[str | int], fault: Fault) -> Fault:
    """A table names its faults by its own keys, and itself as "case"."""
    if not location:
        return fault
    own = "" if fault.field == "case" else f".{fault.field}"
    return replace(fault, field=field_path(location) + own)


def _problem(root: type[BaseModel], detail: ErrorDetails) -> str:
    kind, location, context = detail["type"], detail["loc"], detail.get("ctx", {})
    if kind == "value_error":
        return str(context["error"])
    if kind in _TYPE_WORDS:
        return _TYPE_WORDS[kind]
    if kind in _COUNT_WORDS:
        return _COUNT_WORDS[kind].format(**context)
    fields = _fields_around(root, location)
    key = str(location[-1])[:_LONGEST_KEY] if location else ""
    if kind == "extra_forbidden" and len(location) > 1 and key in _only_at_top(root):
        return "belongs at the top of the file, above the first [table]"
    if kind == "extra_forbidden":
        return f"unknown key. {suggest(key, fields)}"
    if key not in fields:
        return detail["msg"]
    field = fields[key]
    if kind == "missing":
        return f"is missing. Give {field.description}."
    if kind == "literal_error":
        return f"is not known. {suggest(shown(detail['input']), _choices(field.annotation))}"
    if kind in _RANGE_ERRORS:
        return _range_problem(key, field, detail["input"])
    return detail["msg"]


def _only_at_top(root: type[BaseModel]) -> set[str]:
    """In TOML, a key that is added at the end of a file falls into the last table."""
    fields = root.model_fields.items()
    single = {key for key, field in fields if key == "profile" or not _section_in(field.annotation)}
    return single - {"name"}


def _range_problem(key: str, field: FieldInfo, value: float) -> str:
    limits = {
        name: getattr(rule, name)
        for rule in field.metadata
        for name in _RANGE_WORDS
        if hasattr(rule, name)
    }
    words = " and ".join(f"{_RANGE_WORDS[name]} {limit:g}" for name, limit in limits.items())
    if key.endswith("_mps") and value > limits.get("le", value) >= value / 3.6:
        return f"must be {words} m/s. If this is km/h, write {value / 3.6:.2f}."
    return f"must be {words} ({field.description})"


def _fields_around(root: type[BaseModel], location: Sequence[str | int]) -> dict[str, FieldInfo]:
    """The fields of the table that holds the last key of a location."""
    section = root
    for part in location[:-1]:
        if isinstance(part, str) and part in section.model_fields:
            section = _section_in(section.model_fields[part].annotation) or section
    return section.model_fields


def _section_in(annotation: Any) -> type[BaseModel] | None:
    if get_origin(annotation) is None and isinstance(annotation, type):
        return annotation if issubclass(annotation, BaseModel) else None
    return next(filter(None, map(_section_in, get_args(annotation))), None)


def _choices(annotation: Any) -> list[str]:
    if get_origin(annotation) is Literal:
        return [str(choice) for choice in get_args(annotation)]
    return [choice for inner in get_args(annotation) for choice in _choices(inner)]
