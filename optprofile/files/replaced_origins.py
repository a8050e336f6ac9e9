"""What a case said of the origin of its plan or profile, once a file has taken their place."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from optprofile.base.language import _
from optprofile.files.plan_drawing.origins import is_map
from optprofile_models.hump.new_hump import SKETCH_NOTES

Data = dict[str, Any]
# A map gives no types or counts, so these stay the case's own.
_EQUIPMENT = ("brakes.retarder", "brakes.count")
# `take_origins` looks after the rows of a map.
_OF_A_MAP = ("plan.file", "plan.positions")


def forget_invented_plan(case: Data, drawing: Path, *, is_replaced: bool) -> None:
    """A case that names the drawing itself may speak of that, so only a sketch's note goes."""

    def is_outdated(row: Data) -> bool:
        field = str(row.get("field"))
        stays = field.startswith(_OF_A_MAP) or (is_map(drawing) and field.endswith(_EQUIPMENT))
        is_of_plan = _part(row) in ("plan", "routes", "tracks") and not stays
        return row.get("note") in SKETCH_NOTES or (is_replaced and is_of_plan)

    gone, own = _forget(case, is_outdated), case.get("provenance")
    if not isinstance(own, dict):
        return
    if any(row.get("note") in SKETCH_NOTES for row in gone):
        # That note was also what told that the hump is not built yet.
        own.setdefault("new_hump", True)
    if is_replaced and own.get("invented_geometry") is True:
        del own["invented_geometry"]
        rows = own.setdefault("values", [])
        if isinstance(rows, list) and all(_part(row) != "profile" for row in rows):
            rows.append({"field": "profile", "status": "assumed", "note": _("invented")})


def forget_profile_origins(case: Data) -> None:
    _forget(case, lambda row: _part(row) == "profile")


def _part(row: object) -> str:
    field = str(row.get("field")) if isinstance(row, dict) else ""
    return field.replace("[", ".").partition(".")[0]


def _forget(case: Data, is_outdated: Callable[[Data], bool]) -> list[Data]:
    """Returns the rows that went. What is malformed is left for the case to refuse."""
    own = case.get("provenance")
    if not isinstance(own, dict) or not isinstance(rows := own.get("values"), list):
        return []
    gone = [row for row in rows if isinstance(row, dict) and is_outdated(row)]
    own["values"] = [row for row in rows if row not in gone]
    return gone
