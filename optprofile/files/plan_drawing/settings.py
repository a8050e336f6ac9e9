"""What a case may say of the drawing that is its plan."""

from dataclasses import replace
from typing import Any, Literal, TypeVar

from optprofile_models.errors import CaseError, Fault
from optprofile_models.hump.fields import Count, Name, Number, Section, entry
from optprofile_models.hump.retarders import RetarderSpec

_Table = TypeVar("_Table", bound=Section)


class DrawingSettings(Section):
    """A `[plan]` table that names a file. The last three keys are checked as a plan's own."""

    file: Name | None = entry("a DXF drawing that gives the branches", None)
    layers: Name | None = entry('the drawing\'s layers: "tracks=A,crest=B,retarders=C"', None)
    units: Literal["m", "mm", "cm", "dm", "km", "in", "ft"] | None = entry(
        "the drawing's unit, where it states a wrong one", None
    )
    leave_out: Name | Count | None = entry('tracks of the drawing to leave out: "1, 30-32"', None)
    section_from_m: Number | None = entry("section_from_m of all the drawing's turnouts", None)
    section_to_m: Number | None = entry("section_to_m of all the drawing's turnouts", None)
    fouling_spacing_m: Number | None = entry("as in any plan", None)


def drawing_settings(table: dict[str, Any]) -> DrawingSettings:
    if "branches" in table:
        raise CaseError([Fault("plan.file", "gives the branches; keep either it or them")])
    return _under("plan", DrawingSettings, table)


def own_retarders(tables: object) -> dict[str, RetarderSpec]:
    """The case's own types, which the drawing may name. They are read before the case is."""
    specs = tables.items() if isinstance(tables, dict) else ()
    return {
        name: _under(f"retarders.{name}", RetarderSpec, spec)
        for name, spec in specs
        if isinstance(spec, dict)
    }


def _under(key: str, section: type[_Table], data: dict[str, Any]) -> _Table:
    try:
        return section.from_data(data)
    except CaseError as error:
        raise CaseError(replace(f, field=f"{key}.{f.field}") for f in error.faults) from None
