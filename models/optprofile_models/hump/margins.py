"""How far a hump may be from its drawing, and still have to work."""

from optprofile_models.hump.fields import ASSUMED, Number, Section, entry


class Margins(Section):
    """The `[margins]` section. The rolling constraints hold at the worst combination."""

    level_m: Number = entry(
        "how far the level of each break, the crest included, may be out",
        0.01,
        source=ASSUMED,
        ge=0,
        le=0.1,
    )
    retarder_wear: Number = entry(
        "the share of its power that every retarder may have lost",
        0.1,
        source=ASSUMED,
        ge=0,
        le=0.5,
    )
    humping_speed_reserve: Number = entry(
        "how much faster the hump must also work, as a share", 0.0, source=ASSUMED, ge=0, le=0.5
    )


NO_MARGINS = Margins.model_construct(level_m=0.0, retarder_wear=0.0, humping_speed_reserve=0.0)
