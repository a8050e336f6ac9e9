"""The case's schema as a form needs it: what each key holds, its unit, and how it is typed."""

import re
from collections.abc import Iterator
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from optprofile.base.language import N_, _, number
from optprofile.files.changes import Data
from optprofile.web.typing_numbers import typed_number
from optprofile_models.errors import InputError
from optprofile_models.hump.fields import Section

Path = tuple[str | int, ...]
_UNITS = {
    "mm_per_deg": N_("mm/°"),
    "m": N_("m"),
    "mm": N_("mm"),
    "m2": N_("m²"),
    "mps": N_("m/s"),
    "s": N_("s"),
    "min": N_("min"),
    "h": N_("h"),
    "t": N_("t"),
    "kg": N_("kg"),
    "npkn": N_("N/kN"),
    "permille": "‰",
    "deg": "°",
    "c": "°C",
}


@dataclass(frozen=True)
class Shape:
    """`kind` is table, list, named, numbers, number, flag, choice or text.

    `item` is what a list or a table of names holds.
    """

    kind: str
    section: type[Section] | None = None
    item: "Shape | None" = None
    choices: tuple[str, ...] = ()

    @property
    def is_nested(self) -> bool:
        return self.kind in ("table", "list", "named")


def shape_of(annotation: Any, value: Any = None) -> Shape:
    """Where a key takes a name or a table, its present `value` decides."""
    origin, inner = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return shape_of(inner[0], value)
    if origin in (Union, UnionType):
        shapes = [shape_of(each) for each in inner if each is not NoneType]
        return next((s for s in shapes if s.is_nested == isinstance(value, dict | list)), shapes[0])
    if origin is Literal:
        return Shape("choice", choices=inner)
    if origin is dict:
        return Shape("named", item=shape_of(inner[1]))
    if origin is tuple:
        item = shape_of(inner[0])
        return Shape("list", item=item) if item.is_nested else Shape("numbers")
    if isinstance(annotation, type) and issubclass(annotation, Section):
        return Shape("table", section=annotation)
    return Shape({bool: "flag", int: "number", float: "number"}.get(annotation, "text"))


def unit_of(key: str) -> str:
    """A key ends in its unit. A rate "per_train_h" is not in hours, so its words tell its unit."""
    for suffix, unit in _UNITS.items():
        if key.endswith(f"_{suffix}") and "_per_" not in key.removesuffix(suffix).replace(
            "_per_mps_", ""
        ):
            return _(unit)
    return ""


def as_typed(value: Any) -> str:
    if isinstance(value, list | tuple):
        return "; ".join(map(as_typed, value))
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    if value == "free":
        return _("free")
    if isinstance(value, float):
        return number(value, 9, trim=True)
    return "" if value is None else str(value)


def from_typed(text: str, shape: Shape) -> Any:
    """None for an empty field. What is no number stays text, for the case to take or refuse."""
    if not text.strip():
        return None
    if shape.kind == "numbers":
        return [
            from_typed(part, Shape("number")) or 0
            for part in re.split("[;\t]", text)
            if part.strip()
        ]
    if shape.kind == "number" and text.strip().casefold() == _("free"):
        return "free"
    if shape.kind == "number":
        with suppress(InputError):
            value = typed_number(text)
            return int(value) if value.is_integer() else value
    return text.strip()


def path_of(field: str, data: Data | None = None) -> Path:
    """The reverse of `field_path`. A name may hold points, which only the `data` can tell."""
    path: Path = ()
    while field:
        names = holder if isinstance(holder := value_at(data, path), dict) else ()
        known = (name for name in names if re.match(rf"{re.escape(name)}(\.|\[|$)", field))
        if found := re.match(r"\[(\d+)]", field):
            path, length = (*path, int(found[1]) - 1), found.end()
        else:
            name = max(known, key=len, default=re.split(r"(?<=.)[.\[]", field)[0])
            path, length = (*path, name), len(name)
        field = field[length:].removeprefix(".")
    return path


def value_at(root: Any, path: Path) -> Any:
    """In plain data or in a case. None where nothing is."""
    for part in path:
        if isinstance(root, dict):
            root = root.get(part)
        elif isinstance(part, int):
            root = root[part] if isinstance(root, list | tuple) and part < len(root) else None
        else:
            root = getattr(root, part, None)
    return root


def differing(old: Any, new: Any, within: Path = ()) -> Iterator[Path]:
    """The paths of the single values, or the lists of another length, that differ."""
    if isinstance(old, dict) or isinstance(new, dict):
        old, new = (each if isinstance(each, dict) else {} for each in (old, new))
        for key in (key for key in old | new if old.get(key) != new.get(key)):
            yield from differing(old.get(key), new.get(key), (*within, key))
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for k, pair in enumerate(zip(old, new, strict=True)):
            yield from differing(*pair, (*within, k))
    elif old != new:
        yield within


def with_value(data: Data, path: Path, value: Any) -> Data:
    """A copy with one value set, or with None, removed. A list that becomes empty goes too."""
    copy = data | {str(path[0]): deepcopy(data[str(path[0])])} if path[0] in data else dict(data)
    holder: Any = copy
    for part in path[:-1]:
        holder = holder[part] if isinstance(part, int) else holder.setdefault(part, {})
    last = path[-1]
    if value is not None:
        holder[last] = value
    elif isinstance(last, int):
        del holder[last]
        if not holder:
            return with_value(copy, path[:-1], None)
    else:
        holder.pop(last, None)
    return copy
