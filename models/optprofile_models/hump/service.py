"""What a hump must achieve with whole trains."""

from optprofile_models.hump.fields import ASSUMED, Number, Section, entry


class Service(Section):
    """The `[service]` section. Each limit must hold with 95% confidence."""

    max_unseparated: Number = entry(
        "the greatest share of pairs that are not separated", 0.002, source=ASSUMED, gt=0, le=1
    )
    max_stalls: Number = entry(
        "the greatest share of cuts that stall", 0.0005, source=ASSUMED, gt=0, le=1
    )
    max_added_overspeed: Number = entry(
        "the greatest share of cuts that couple too fast, above that with ample park power",
        0.005,
        source=ASSUMED,
        gt=0,
        le=1,
    )
    cars_per_day: Number | None = entry(
        "the cars that the hump must take in a day, with delays; by default those of [economics]",
        None,
        ge=1,
        le=1e5,
    )
