"""Faults of a case, with the place in a table where each stands."""

from collections.abc import Mapping
from dataclasses import replace

from optprofile_models.errors import Fault


def placed(fault: Fault, places: Mapping[str, str]) -> Fault:
    """The fault with the cell or row of its field, or of the nearest table around it."""
    key = fault.field
    while key and key not in places:
        key = key[: max(key.rfind("."), key.rfind("["), 0)]
    return replace(fault, problem=f"{fault.problem} [{places[key]}]") if key else fault
