"""The retarder catalogue, and a case's own types and overrides."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

from optprofile_models.hump.fields import ASSUMED, Number, Section, entry

SKATE = "skate"
GIVEN = "case"
RETARDER_KEYS = ("power_m", "length_m", "max_entry_mps", "switching_time_s")
Use = Literal["descent", "park", "both"]


class RetarderSpec(Section):
    """A new type (all four fields), or changes to a catalogue type (any of them)."""

    power_m: Number | None = entry("the energy height one retarder removes", None, gt=0, le=10)
    length_m: Number | None = entry("the length of its insulated section", None, ge=1, le=100)
    max_entry_mps: Number | None = entry("its greatest entry speed", None, ge=1, le=15)
    switching_time_s: Number | None = entry("the time it needs between cuts", None, ge=0, le=30)


@dataclass(frozen=True)
class RetarderType:
    """A type with all its values. `sources` follows the order of `RETARDER_KEYS`."""

    name: str
    use: Use
    power_m: float
    length_m: float
    max_entry_mps: float
    switching_time_s: float
    sources: tuple[str, ...]
    aliases: tuple[str, ...] = ()


_SOURCES = {
    "K": "Kutsenko",
    "U": "UrGUPS",
    "H": "Hrevtsov",
    "C": "Czech lecture notes",
    "*": ASSUMED,
}
_SWITCHING_TIME_S = 0.8

# Name, other names, use, power, length, entry speed, and the source of each of the three numbers.
_ROWS: tuple[tuple[str, str, Use, float, float, float, str], ...] = (
    ("KV-3", "КВ-3", "descent", 1.1, 11.5, 7.0, "K**"),
    ("KZ-3", "КЗ-3", "descent", 1.0, 11.5, 8.5, "KUU"),
    ("KZ-5", "КЗ-5", "descent", 1.2, 13.48, 8.5, "KUU"),
    ("NK-114", "НК-114", "descent", 1.2, 11.5, 8.0, "KUU"),
    ("VZKN", "ВЗКН", "descent", 1.2, 13.48, 7.5, "K**"),
    ("ZVU", "ЗВУ", "descent", 1.2, 13.49, 8.5, "KUU"),
    ("VZP-3", "ВЗП-3", "descent", 0.8, 11.5, 8.5, "UUU"),
    ("VZP-5", "ВЗП-5", "descent", 1.4, 13.48, 8.5, "UUU"),
    ("KZPU-3", "КЗПУ-3", "both", 0.8, 11.5, 8.5, "UUU"),
    ("KZPU-5", "КЗПУ-5", "both", 1.3, 13.48, 8.5, "UUU"),
    ("RZ-5", "РЗ-5", "park", 1.0, 13.48, 6.5, "UUU"),
    ("KZPU-2R", "КЗПУ-2Р", "descent", 1.5, 13.48, 8.5, "KUU"),
    ("VZPG-3", "ВЗПГ-3 ВУПГ-3 VUPG-3", "both", 1.0, 11.5, 8.0, "UUU"),
    ("VZPG-5", "ВЗПГ-5 ВУПГ-5 VUPG-5", "both", 1.3, 13.48, 8.0, "KUU"),
    ("KNP-5", "КНП-5", "descent", 1.2, 13.48, 7.0, "***"),
    ("KNZ-5", "КНЗ-5", "park", 1.0, 13.48, 6.0, "K**"),
    ("T-50", "Т-50", "park", 1.0, 13.48, 6.0, "K**"),
    ("KZPU-1R", "КЗПУ-1Р", "park", 1.0, 13.48, 6.0, "K**"),
    # That VNU-2 is the same retarder as RNZ-2 is assumed.
    ("RNZ-2", "РНЗ-2 ВНУ-2 VNU-2", "park", 0.35, 6.25, 6.0, "K**"),
    ("RNZ-2M", "РНЗ-2М", "park", 0.4, 6.25, 6.0, "KUU"),
    ("PNZ-1", "ПНЗ-1", "park", 0.3, 6.25, 6.0, "KUU"),
    ("PGZ", "ПГЗ", "park", 0.2, 6.25, 6.0, "K**"),
    # What a skate takes from a four-axle car in 20 m. Friction of 0.17 under one axle gives 0.85 m.
    (SKATE, "башмак", "both", 0.8, 20.0, 4.5, "CH*"),
)

CATALOGUE: Mapping[str, RetarderType] = {
    name: RetarderType(
        name,
        use,
        power_m,
        length_m,
        entry_mps,
        _SWITCHING_TIME_S,
        sources=(*(_SOURCES[mark] for mark in marks), ASSUMED),
        aliases=tuple(aliases.split()),
    )
    for name, aliases, use, power_m, length_m, entry_mps, marks in _ROWS
}
CATALOGUE_NAMES = tuple(n for known in CATALOGUE.values() for n in (known.name, *known.aliases))

# People type these letters from either keyboard layout, and cannot see the difference.
_LOOKALIKES = str.maketrans("АВЕКМНОРСТХ", "ABEKMHOPCTX")


@lru_cache(maxsize=1024)
def _folded(name: str) -> str:
    return re.sub(r"[\s_\-‐‑–—]", "", name).upper().translate(_LOOKALIKES)


_BY_FOLDED_NAME = {
    _folded(name): known for known in CATALOGUE.values() for name in (known.name, *known.aliases)
}


def catalogue_type(name: str) -> RetarderType | None:
    """The catalogue type with this Latin or Cyrillic name, in any case."""
    return _BY_FOLDED_NAME.get(_folded(name))


def type_key(name: str) -> str:
    """The same key for every spelling of one type."""
    known = catalogue_type(name)
    return _folded(known.name if known else name)


def resolve_type(name: str, specs: Mapping[str, RetarderSpec]) -> RetarderType | None:
    """The type that a brake names, with the case's own values over the catalogue's."""
    known, wanted = catalogue_type(name), type_key(name)
    own_name = next((key for key in specs if type_key(key) == wanted), None)
    if own_name is None:
        return known
    given = specs[own_name].to_data()
    if known is None:
        if len(given) < len(RETARDER_KEYS):
            return None
        return RetarderType(own_name, "both", **given, sources=(GIVEN,) * len(RETARDER_KEYS))
    sources = zip(RETARDER_KEYS, known.sources, strict=True)
    return replace(known, **given, sources=tuple(GIVEN if k in given else s for k, s in sources))
