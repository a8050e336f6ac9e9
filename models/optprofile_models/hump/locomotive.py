"""The locomotive that pushes trains up the approach."""

from optprofile_models.hump.fields import ASSUMED, Number, Section, entry


class Locomotive(Section):
    """The `[locomotive]` section."""

    tractive_force_kn: Number = entry("its tractive force at starting in kN", gt=0, le=5000)
    mass_t: Number = entry("its mass", 120.0, source=ASSUMED, gt=0, le=1000)
    length_m: Number = entry("its length", 17.0, source=ASSUMED, ge=1, le=150)
    train_mass_t: Number | None = entry(
        "the mass of a full train; by default, all its cars are as heavy as the good runner",
        None,
        gt=0,
        le=50_000,
    )
    starting_resistance_npkn: Number | None = entry(
        "the resistance to starting in N/kN; by default 28 / (7 + tonnes an axle)",
        None,
        ge=0,
        le=50,
    )
    curve_resistance_npkn: Number = entry(
        "what the curves and switches under the train add in N/kN", 0.0, source=ASSUMED, ge=0, le=50
    )
