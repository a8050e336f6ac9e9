"""The trains that a hump handles, and the way they are worked."""

from optprofile_models.hump.fields import ASSUMED, Count, Number, Section, entry


class Traffic(Section):
    """The `[traffic]` section."""

    cars_per_train: Count = entry("the cars in a train", 57, source=ASSUMED, ge=1, le=500)
    mean_cars_per_cut: Number = entry("the mean cars in a cut", 2.0, source=ASSUMED, ge=1, le=200)
    car_length_m: Number = entry("a car's mean length", 13.92, source=ASSUMED, ge=4, le=40)
    train_change_min: Number = entry(
        "the minutes from the end of one train's humping to the start of the next",
        6.0,
        source=ASSUMED,
        ge=0,
        le=600,
    )
    breaks_min: Number = entry(
        "the minutes a day in which the hump stands", 90.0, source=ASSUMED, ge=0, le=1200
    )
