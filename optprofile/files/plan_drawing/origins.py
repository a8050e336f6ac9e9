"""What a case keeps of a map: its credit and what was assumed, and what it gives to a map."""

from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from optprofile.base.error_words import translated
from optprofile.base.language import _
from optprofile.base.words import capitalised
from optprofile_models.errors import Message
from optprofile_models.hump.provenance import Provenance

MAP_SUFFIXES = (".geojson", ".json", ".geojsonl", ".geojsons", ".geojsonseq", ".osm", ".pbf")
_FILE, _POSITIONS = "plan.file", "plan.positions"
Data = dict[str, Any]


def is_map(path: Path) -> bool:
    return path.suffix.lower() in MAP_SUFFIXES


def is_from_a_map(provenance: Provenance) -> bool:
    """The y axis of such a plan points north."""
    return provenance.openstreetmap or any(row.field == _FILE for row in provenance.values)


def map_origins(path: Path, credit: str, origin: complex, assumed: dict[str, str]) -> list[Data]:
    """Rows of a case's provenance. `origin` is longitude + i latitude."""
    traced = _(
        "Traced from the map {file} ({credit}), which is no survey. "
        "x runs east and y north from latitude {latitude}, longitude {longitude}."
    ).format(
        file=path.name[:60],
        credit=credit,
        latitude=f"{origin.imag:.7f}",
        longitude=f"{origin.real:.7f}",
    )
    typed = _("{retarders}. The map gives no types or counts.")
    return [{"field": _FILE, "status": "inferred", "note": traced}] + [
        {"field": f"{_POSITIONS}.{key}", "status": "assumed", "note": typed.format(retarders=text)}
        for key, text in assumed.items()
    ]


def assumed_origins(assumed: Iterable[tuple[str, str]]) -> list[Data]:
    """Rows of a case's provenance, for what a drawing does not show."""
    return [
        {
            "field": f"{_FILE}, {key}",
            "status": "assumed",
            "note": capitalised(translated(how))[:500],
        }
        for key, how in dict.fromkeys(assumed)
    ]


def take_origins(case: Data, origins: list[Data], is_openstreetmap: bool) -> None:
    """In place of those of an earlier map. What is malformed is left for the case to refuse."""
    own = case.get("provenance", {})
    if not isinstance(own, dict) or not isinstance(rows := own.get("values", []), list):
        return
    fields = (str(row.get("field")) if isinstance(row, dict) else "" for row in rows)
    kept = [r for r, k in zip(rows, fields, strict=True) if not k.startswith((_FILE, _POSITIONS))]
    if kept + origins != rows:
        own["values"] = kept + origins
    if is_openstreetmap:
        own["openstreetmap"] = True
    elif kept != rows:
        own.pop("openstreetmap", None)
    if own:
        case["provenance"] = own


def kept_positions(case: Data, table: Data) -> tuple[list[Data], list[str]]:
    """The commonest retarders at each position of the routes that a map replaces, with a note.

    Those that the `[plan]` table states are left out, and so are those that were only assumed.
    """
    stated = {str(row.get("position")) for row in _rows(table, "positions")}
    origins = {str(row.get("field")) for row in _rows(case.get("provenance"), "values")}
    holders = [*_rows(case, "routes"), *_rows(case.get("plan"), "branches")]
    counts = Counter(
        (brake["position"], brake["retarder"], brake["count"])
        for holder in holders
        for brake in _rows(holder, "brakes")
        if [type(brake.get(key)) for key in ("position", "retarder", "count")] == [str, str, int]
    )
    kept: dict[str, Data] = {}
    for (position, retarder, count), _times in counts.most_common():
        if position not in stated and f"{_POSITIONS}.{position}" not in origins:
            kept.setdefault(position, {"position": position, "retarder": retarder, "count": count})
    listed = ", ".join("{position} = {count} × {retarder}".format(**row) for row in kept.values())
    note = Message("The map takes its retarders' types and counts from the case: {0}.", listed)
    return list(kept.values()), [note] if kept else []


def _rows(holder: object, key: str) -> list[Data]:
    rows = holder.get(key) if isinstance(holder, dict) else None
    return [row for row in rows if isinstance(row, dict)] if isinstance(rows, list) else []
