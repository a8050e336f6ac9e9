"""Results as JSON."""

import json
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any


def to_data(value: Any) -> Any:
    """A result as the plain data of its JSON document."""
    if is_dataclass(value) and not isinstance(value, type):
        shown = (field.name for field in fields(value) if field.metadata.get("json", True))
        return {name: to_data(getattr(value, name)) for name in shown}
    if isinstance(value, Mapping):
        return {key: to_data(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [to_data(item) for item in value]
    return value.tolist() if hasattr(value, "tolist") else value


def json_text(value: Any, *, ascii_only: bool = False) -> str:
    return json.dumps(to_data(value), indent=2, ensure_ascii=ascii_only, allow_nan=False) + "\n"
