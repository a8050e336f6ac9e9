"""The sheets of a case workbook. They follow from the fields of `Case`, whatever those are."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic.fields import FieldInfo

from optprofile.files.plan_drawing.settings import DrawingSettings
from optprofile_models.errors import Message
from optprofile_models.hump.case import Case
from optprofile_models.hump.fields import Section, source_of
from optprofile_models.hump.tree.branches import Plan

MAIN_SHEET, COMMENTS_SHEET = "case", "comments"
KEY, VALUE, DEFAULT, MEANING, COMMENT, NAME = (
    "key",
    "value",
    "default",
    "meaning",
    "comment",
    "name",
)
Keys = tuple[str, ...]


@dataclass(frozen=True)
class Slot:
    """A field that takes one cell. `keys` lead to it from its sheet's table or row."""

    keys: Keys
    field: FieldInfo
    source: str | None

    @property
    def heading(self) -> str:
        return ".".join(self.keys)

    @property
    def types(self) -> set[Any]:
        return {get_origin(option) or option for option in _options(self.field.annotation)}

    @property
    def is_angle(self) -> bool:
        return self.keys[-1] in ("turn_deg", "left_deg", "right_deg")

    @property
    def is_turnout_type(self) -> bool:
        return self.keys in (("turnout",), ("turnout", "type"))

    @property
    def choices(self) -> tuple[Any, ...]:
        """All the values that it may have, or none if there are more than a few."""
        if self.types == {Literal}:
            return tuple(c for each in _options(self.field.annotation) for c in get_args(each))
        return (True, False) if self.types == {bool} else ()


@dataclass(frozen=True)
class SheetPlan:
    """A table of single `values`, or one with a row for each item of a `list` or `named` table.

    The rows of a sheet with an `owner` belong to the owner's rows, as switches belong to routes.
    Its `keys` then start from such a row.
    """

    name: str
    shape: Literal["values", "list", "named"]
    keys: Keys
    slots: tuple[Slot, ...]
    owner: "SheetPlan | None" = None

    @property
    def owner_heading(self) -> str | None:
        return (
            {"routes": "route", "branches": "branch"}[self.owner.keys[-1]] if self.owner else None
        )

    @property
    def has_names(self) -> bool:
        return self.shape == "named" or any(
            slot.heading == NAME and slot.field.is_required() for slot in self.slots
        )


@cache
def sheet_plans() -> tuple[SheetPlan, ...]:
    """The main sheet, the sheets that every case fills, and then the optional ones."""
    slots: list[Slot] = []
    plans: list[SheetPlan] = []
    for key, field in sorted(Case.model_fields.items(), key=lambda pair: _is_optional(*pair)):
        own_slots, tables = _contents(Case, (), only=key)
        if not _section_of(field.annotation):
            slots += own_slots
        elif own_slots:
            inner = tuple(Slot(s.keys[1:], s.field, s.source) for s in own_slots)
            inner += _drawing_slots() if key == "plan" else ()
            plans.append(SheetPlan(key, "values", (key,), inner))
        tables += _drawing_tables() if key == "plan" else []
        plans += [plan for table in tables for plan in _row_plans(*table)]
    return (SheetPlan(MAIN_SHEET, "values", (), tuple(slots)), *plans)


def _drawing_slots() -> tuple[Slot, ...]:
    """They name a drawing, in place of the sheets of branches."""
    slots, _tables = _contents(DrawingSettings, ())
    return tuple(slot for slot in slots if slot.heading not in Plan.model_fields)


def _is_optional(key: str, field: FieldInfo) -> bool:
    return not field.is_required() and key not in ("routes", "plan")


_RowTable = tuple[Keys, Literal["list", "named"], type[Section]]


def _drawing_tables() -> list[_RowTable]:
    return _contents(DrawingSettings, ("plan",))[1]


def _row_plans(
    keys: Keys,
    shape: Literal["list", "named"],
    item: type[Section],
    owner: SheetPlan | None = None,
) -> Iterator[SheetPlan]:
    slots, tables = _contents(item, ())
    # Excel allows a sheet's name 31 characters.
    name = ".".join((*(owner.keys if owner else ()), *keys))[-31:]
    plan = SheetPlan(name, shape, keys, tuple(slots), owner)
    if tables and (owner or not plan.has_names):
        problem = Message("The rows of {0} need names before they can own tables.", name)
        raise NotImplementedError(problem)
    yield plan
    for table in tables:
        yield from _row_plans(*table, owner=plan)


def _contents(
    section: type[Section], prefix: Keys, only: str | None = None
) -> tuple[list[Slot], list[_RowTable]]:
    """A section's single values, those of its subsections included, and its tables of rows."""
    slots: list[Slot] = []
    tables: list[_RowTable] = []
    for key, field in section.model_fields.items():
        if only not in (None, key):
            continue
        keys, option = (*prefix, key), _options(field.annotation)[0]
        arguments = get_args(option)
        if inner := _section_of(option):
            inner_slots, inner_tables = _contents(inner, keys)
            slots, tables = slots + inner_slots, tables + inner_tables
        elif get_origin(option) is tuple and (item := _section_of(arguments[0])):
            tables.append((keys, "list", item))
        elif get_origin(option) is dict and (item := _section_of(arguments[1])):
            tables.append((keys, "named", item))
        else:
            slots.append(Slot(keys, field, source_of(section, key)))
    return slots, tables


def _options(annotation: Any) -> list[Any]:
    """The types that a field may have, other than None."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _options(arguments[0])
    if origin in (Union, UnionType):
        return [option for argument in arguments for option in _options(argument)]
    return [] if annotation is NoneType else [annotation]


def _section_of(annotation: Any) -> type[Section] | None:
    option = _options(annotation)[0]
    is_class = get_origin(option) is None and isinstance(option, type)
    return option if is_class and issubclass(option, Section) else None
