"""Which rows of a table are the same rows after an edit, so that their comments can stay."""

from collections.abc import Mapping, Sequence
from typing import Any

Row = Mapping[str, Any]
_MOST_PAIRS = 250_000


def matched_rows(old: Sequence[Row], new: Sequence[Row]) -> dict[int, int]:
    """The old index of each new row that has one, in order, with the most values unchanged.

    Rows are either added or removed. Of two rows that are equally alike, the first is taken.
    """
    if len(old) > len(new):
        return {at: was for was, at in matched_rows(new, old).items()}
    spare = len(new) - len(old)
    if len(old) * spare > _MOST_PAIRS:
        return {k: k for k in range(len(old))}
    # best[k][added]: the score of the old rows from k on, once so many new rows have been added.
    best = [[0] * (spare + 2) for _row in range(len(old) + 1)]
    for k in reversed(range(len(old))):
        best[k][spare + 1] = -1
        for added in reversed(range(spare + 1)):
            here = _likeness(old[k], new[k + added]) + best[k + 1][added]
            best[k][added] = max(here, best[k][added + 1])
    found, added = {}, 0
    for k, row in enumerate(old):
        while _likeness(row, new[k + added]) + best[k + 1][added] < best[k][added]:
            added += 1
        found[k + added] = k
    return found


def _likeness(old: Row, new: Row) -> int:
    """What a row is counts for more than its figures, which an optimisation changes all of."""
    same = (value for key, value in old.items() if value is not None and value == new.get(key))
    return sum(2 if isinstance(value, str) else 1 for value in same)
