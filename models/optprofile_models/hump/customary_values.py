"""The assumed values of the customary height formula."""

from optprofile_models.hump.fields import ASSUMED, Number, Section, entry


class CustomaryValues(Section):
    """The `[customary_height]` section."""

    mean_speed_mps: Number | None = entry(
        "the mean speed of rolling; by default 4.5, or 3.5 with one descent position",
        None,
        source=ASSUMED,
        ge=0.5,
        le=10,
    )
    resistance_npkn: Number | None = entry(
        "the basic resistance in N/kN; by default the mean of the fleet's lightest class",
        None,
        source=ASSUMED,
        ge=0,
        le=30,
    )
    loss_factor: Number = entry("the margin on the losses", 1.75, source=ASSUMED, ge=1, le=5)
