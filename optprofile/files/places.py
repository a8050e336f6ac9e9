"""Faults of a case, with the place in a table where each stands."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

from optprofile_models.errors import Fault, Message

_Place = TypeVar("_Place")


def nearest_place(key: str, places: Mapping[str, _Place]) -> _Place | None:
    """The place of a field, or of the nearest table around it."""
    while key and key not in places:
        key = key[: max(key.rfind("."), key.rfind("["), 0)]
    return places[key] if key else None


def placed(fault: Fault, places: Mapping[str, str]) -> Fault:
    """The fault with its cell, its row, or its point in a drawing."""
    place = nearest_place(fault.field, places)
    return replace(fault, problem=Message("{0} [{1}]", fault.problem, place)) if place else fault
