"""What a case may say of the drawing that is its plan."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, Literal, TypeVar

from optprofile_models.errors import CaseError, Fault, Message, suggest
from optprofile_models.hump.fields import MAX_CHAINAGE_M, Count, Name, Number, Section, entry
from optprofile_models.hump.plan import Position
from optprofile_models.hump.retarders import CATALOGUE_NAMES, RetarderSpec, resolve_type

_Table = TypeVar("_Table", bound=Section)


class MapMark(Section):
    """A point that the map lacks."""

    kind: Literal["crest", "retarder"] = entry("crest, or retarder for the middle of a position")
    latitude_deg: Number = entry("its latitude", ge=-90, le=90)
    longitude_deg: Number = entry("its longitude", ge=-180, le=180)


class MapPosition(Section):
    """The retarders of one position, on every route of a map."""

    position: Position = entry("the position: first, second or park")
    retarder: Name = entry("a catalogue type, or one defined under [retarders]")
    count: Count = entry("the number of retarders", ge=1, le=20)
    start_m: Number | None = entry(
        "its chainage, on the routes where the map does not show it", None, gt=0, le=MAX_CHAINAGE_M
    )


class DrawingSettings(Section):
    """A `[plan]` table that names a file. The last three keys are checked as a plan's own."""

    file: Name | None = entry("a DXF drawing or a GeoJSON map that gives the branches", None)
    layers: Name | None = entry('the drawing\'s layers: "tracks=A,crest=B,retarders=C"', None)
    units: Literal["m", "mm", "cm", "dm", "km", "in", "ft"] | None = entry(
        "the drawing's unit, where it states a wrong one", None
    )
    crest: Count | None = entry("the one crest to read, counted from the left", None, ge=1)
    leave_out: Name | Count | None = entry('tracks of the drawing to leave out: "1, 30-32"', None)
    marks: tuple[MapMark, ...] = entry("crests and retarders to add to a map", (), max_length=500)
    positions: tuple[MapPosition, ...] = entry("the retarders of a map", (), max_length=3)
    section_from_m: Number | None = entry("section_from_m of all the drawing's turnouts", None)
    section_to_m: Number | None = entry("section_to_m of all the drawing's turnouts", None)
    fouling_spacing_m: Number | None = entry("as in any plan", None)

    @property
    def places_descent(self) -> bool:
        return any(each.start_m and each.position != "park" for each in self.positions)


def drawing_settings(table: dict[str, Any]) -> DrawingSettings:
    if "branches" in table:
        raise CaseError([Fault("plan.file", "gives the branches; keep either it or them")])
    return _under("plan", DrawingSettings, table)


def position_faults(
    settings: DrawingSettings, own_types: Mapping[str, RetarderSpec]
) -> Iterator[Fault]:
    for k, row in enumerate(settings.positions):
        key = f"plan.positions[{k + 1}]"
        if any(row.position == each.position for each in settings.positions[:k]):
            yield Fault(f"{key}.position", Message("is given twice"), repr(row.position))
        if resolve_type(row.retarder, own_types) is None:
            hint = suggest(row.retarder, [*own_types, *CATALOGUE_NAMES])
            problem = Message("is no known type of retarder. {0}", hint)
            yield Fault(f"{key}.retarder", problem, repr(row.retarder))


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
