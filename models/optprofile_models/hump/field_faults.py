"""Pydantic's findings about single fields, put into a designer's words."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import reduce
from itertools import islice
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from optprofile_models.errors import CaseError, Fault, Message, fixed_text, suggest

_RANGE_WORDS = {
    "gt": Message("above"),
    "ge": Message("at least"),
    "lt": Message("below"),
    "le": Message("at most"),
}
_RANGE_ERRORS = {"greater_than", "greater_than_equal", "less_than", "less_than_equal"}
_TYPE_WORDS = {
    "float_type": Message("must be a number, without quotes and with a decimal point"),
    "int_type": Message("must be a whole number"),
    "bool_type": Message("must be true or false"),
    "string_type": Message("must be text in quotes"),
    "string_too_short": Message("must not be empty"),
    "string_unicode": Message("must be valid Unicode text"),
    "finite_number": Message("must be a finite number"),
    "tuple_type": Message("must be a list"),
    "model_type": Message("must be a table"),
    "dict_type": Message("must be a table"),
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
        return Message("a huge number")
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
        yield Fault("case", Message("has more faults than these {0}", MAX_FAULTS))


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
    if kind == "too_long":
        return Message("has too many entries; the limit is {0}", context["max_length"])
    if kind == "too_short":
        return Message("has too few entries; it needs at least {0}", context["min_length"])
    if kind == "string_too_long":
        return Message("is too long; the limit is {0} characters", context["max_length"])
    fields = _fields_around(root, location)
    key = str(location[-1])[:_LONGEST_KEY] if location else ""
    if kind == "extra_forbidden" and len(location) > 1 and key in _only_at_top(root):
        return Message("belongs at the top of the file, above the first [table]")
    if kind == "extra_forbidden":
        return Message("unknown key. {0}", suggest(key, fields))
    if key not in fields:
        return detail["msg"]
    field = fields[key]
    if kind == "missing":
        return Message("is missing. Give {0}.", fixed_text(field.description or ""))
    if kind == "literal_error":
        return Message(
            "is not known. {0}", suggest(shown(detail["input"]), _choices(field.annotation))
        )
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
    bounds = (Message("{0} {1:g}", _RANGE_WORDS[name], limit) for name, limit in limits.items())
    words = reduce(lambda low, high: Message("{0} and {1}", low, high), bounds)
    if key.endswith("_mps") and value > limits.get("le", value) >= value / 3.6:
        return Message("must be {0} m/s. If this is km/h, write {1:.2f}.", words, value / 3.6)
    return Message("must be {0} ({1})", words, fixed_text(field.description or ""))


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
