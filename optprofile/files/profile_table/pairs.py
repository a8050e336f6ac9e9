"""Two numbers in a cell: a range such as 0…30, or a grade over a length such as 50/30."""

import re
from contextlib import suppress
from functools import lru_cache

from optprofile.files.profile_table.grades import grade_permille
from optprofile.files.tables.cells import Cell, plain_signs
from optprofile.files.tables.stations import is_station
from optprofile.files.tables.units import LENGTH

# In each list, a sign counts only where none before it parts the cell.
_RANGE_SIGNS = (
    r"…|\.{2,}|[÷~～→至/\\;\n]|->|(?<![^\W\d])(?:to|до|по|bis)(?![^\W\d])",
    r"\s-\s",
    "-",
)
_PAIR_SIGNS = (
    r"[\\|;\n@×*(（_]|,\s|(?<![^\W\d])(?:x|х|на|over|for|at|auf|über)(?![^\W\d])",
    r"\s/\s",
    "[/／⁄]",
    r"\s-\s",
    r"(?<=\S)-",
    r"\s+",
)
_FROM = re.compile(r"^(from|від|от|з|с|von)\s+", re.IGNORECASE)
_GRADE_SYMBOL, _LENGTH_SYMBOL = (re.compile(rf"^[{s}]\s*=\s*", re.IGNORECASE) for s in ("iі", "l"))
_LONGEST_CELL = 60
Pair = tuple[str, str]


@lru_cache(maxsize=1024)
def as_range(cell: Cell) -> Pair | None:
    """The two ends, where a cell can be parted into them in just one way."""
    if is_station(cell):
        return None
    for halves in _halves(cell, _RANGE_SIGNS):
        ends = [(_FROM.sub("", start), end) for start, end in halves]
        if found := {pair for pair in ends if all(map(_is_along, pair))}:
            return found.pop() if len(found) == 1 else None
    return None


@lru_cache(maxsize=1024)
def as_along_and_down(cell: Cell, along_first: bool) -> Pair | None:
    """A length or chainage, and a grade or level. Units in the cell may overrule the order."""
    for halves in _halves(cell, _PAIR_SIGNS):
        for order in (1, -1) if along_first else (-1, 1):
            turned = (pair[::order] for pair in halves)
            bare = ((_LENGTH_SYMBOL.sub("", a), _GRADE_SYMBOL.sub("", d)) for a, d in turned)
            if found := {(a, d) for a, d in bare if _is_along(a) and _is_down(d)}:
                return found.pop() if len(found) == 1 else None
    return None


def _halves(cell: Cell, signs: tuple[str, ...]) -> list[list[Pair]]:
    if not isinstance(cell, str) or len(cell) > _LONGEST_CELL:
        return []
    text = plain_signs(cell)
    return [
        [
            (text[: cut.start()].strip(), text[cut.end() :].strip().rstrip(")）"))
            for cut in re.finditer(sign, text, re.IGNORECASE)
        ]
        for sign in signs
    ]


def _is_along(text: str) -> bool:
    with suppress(ValueError):
        return is_station(text) or LENGTH.measure(text) is not None
    return False


def _is_down(text: str) -> bool:
    with suppress(ValueError):
        return grade_permille(text) is not None
    return False
