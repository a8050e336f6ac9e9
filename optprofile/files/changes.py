"""Differences between two cases' plain data, and laying one change over another."""

from typing import Any

Data = dict[str, Any]


def changes(old: Data, new: Data) -> Data:
    """The top-level values that make `new` of `old`. None removes a key."""
    return {key: new.get(key) for key in old | new if old.get(key) != new.get(key)}


def changed(data: Data, step: Data) -> Data:
    return {key: value for key, value in (data | step).items() if value is not None}


def merged(base: Any, earlier: Any, later: Any) -> Any:
    """Both changes of `base`. Where they change the same value, the later one holds."""
    if later == base or earlier == base:
        return earlier if later == base else later
    every = (base, earlier, later)
    if all(isinstance(each, dict) for each in every):
        keys = earlier | later
        return changed({}, {key: merged(*(each.get(key) for each in every)) for key in keys})
    if all(isinstance(each, list) and len(each) == len(base) for each in every):
        return [merged(*items) for items in zip(*every, strict=True)]
    return later
