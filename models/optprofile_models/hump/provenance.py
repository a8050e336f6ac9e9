"""How well a case's own values are known."""

from typing import Literal

from optprofile_models.hump.fields import Flag, Name, Section, entry


class Origin(Section):
    field: Name = entry("the value or group of values, by its key or in words")
    status: Literal["published", "inferred", "assumed"] = entry("published, inferred or assumed")
    note: Name | None = entry("the source, or the reasoning", None)


class Provenance(Section):
    reconstruction: Flag = entry(
        "whether the case stands for a real hump without its survey", False
    )
    invented_geometry: Flag = entry("whether its plan and profile are invented", False)
    openstreetmap: Flag = entry("whether its plan is from OpenStreetMap, which is credited", False)
    new_hump: Flag | None = entry(
        "whether the profile is only a start, and lies on no ground; by default so in a sketch",
        None,
    )
    values: tuple[Origin, ...] = entry("the origin of each value", (), max_length=200)
