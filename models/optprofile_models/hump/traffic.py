"""The trains that a hump handles, and the way they are worked."""

from itertools import pairwise
from typing import Self

from pydantic import field_validator, model_validator

from optprofile_models.errors import Message
from optprofile_models.hump.fields import ASSUMED, Count, Name, Number, Section, entry

KMH_PER_MPS = 3.6
# A cut that couples faster than this may do damage.
MAX_COUPLING_MPS = 5 / KMH_PER_MPS
MAX_CARS_PER_CUT = 200
MIN_CAR_MASS_T, MAX_CAR_MASS_T = 5.0, 400.0


class WeightClass(Section):
    """Cars of like gross mass. Their basic resistance is gamma-distributed."""

    min_mass_t: Number = entry("the least gross mass", ge=MIN_CAR_MASS_T, le=MAX_CAR_MASS_T)
    max_mass_t: Number = entry("the greatest gross mass", ge=MIN_CAR_MASS_T, le=MAX_CAR_MASS_T)
    share: Number = entry("the class's part of all cuts, on any scale", ge=0, le=1e6)
    resistance_npkn: Number = entry("the mean basic resistance in N/kN", ge=0.01, le=30)
    resistance_sd_npkn: Number = entry("its standard deviation", ge=0, le=10)

    @model_validator(mode="after")
    def _masses_in_order(self) -> Self:
        if self.min_mass_t > self.max_mass_t:
            raise ValueError("min_mass_t must not be above max_mass_t")
        return self


# Least and greatest mass, share, and the mean and deviation of the resistance.
_FLEET_ROWS = (
    (22.0, 28.0, 0.30, 1.75, 0.67),
    (28.0, 44.0, 0.05, 1.54, 0.59),
    (44.0, 60.0, 0.10, 1.40, 0.50),
    (60.0, 72.0, 0.10, 1.25, 0.38),
    (72.0, 92.0, 0.45, 1.23, 0.35),
)
_FLEET = tuple(dict(zip(WeightClass.model_fields, row, strict=True)) for row in _FLEET_ROWS)
_FLEET_SOURCE = Message(
    "resistance up to 72 t: table 4.1 of the Russian design rules; the heaviest "
    "class, the outer masses and all shares: {0}",
    ASSUMED,
)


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
    fleet: tuple[WeightClass, ...] = entry(
        "the weight classes, from the lightest",
        _FLEET,
        source=_FLEET_SOURCE,
        min_length=1,
        max_length=50,
        validate_default=True,
    )
    body: Name = entry("the body of simulated cars, for air drag", "gondola", source=ASSUMED)
    max_run_m: Number = entry(
        "the most track that is free beyond what a cut needs to stand clear",
        200.0,
        source=ASSUMED,
        ge=0,
        le=2000,
    )
    resistance_error_npkn: Number = entry(
        "the standard deviation of the controller's error in a cut's resistance",
        0.3,
        source=ASSUMED,
        ge=0,
        le=5,
    )
    exit_speed_error_mps: Number = entry(
        "the standard deviation of a brake position's miss of its exit speed",
        0.2,
        source=ASSUMED,
        ge=0,
        le=2,
    )
    interval_margin_s: Number = entry(
        "what the controller adds to each needed interval", 1.0, source=ASSUMED, ge=0, le=30
    )
    power_reserve_share: Number = entry(
        "the part of later positions' power on which the controller does not count",
        0.1,
        source=ASSUMED,
        ge=0,
        le=1,
    )
    coupling_aim_mps: Number = entry(
        "the coupling speed at which the controller aims", 1.0, source=ASSUMED, ge=0.1, le=4
    )
    fault_delay_min: Number = entry(
        "the minutes lost to a stall or an unseparated pair", 2.0, source=ASSUMED, ge=0, le=120
    )

    @field_validator("fleet")
    @classmethod
    def _usable_fleet(cls, fleet: tuple[WeightClass, ...]) -> tuple[WeightClass, ...]:
        if any(light.max_mass_t > heavy.min_mass_t for light, heavy in pairwise(fleet)):
            raise ValueError("the classes must go from light to heavy, and must not overlap")
        if not any(weight_class.share for weight_class in fleet):
            raise ValueError("at least one class needs a share above 0")
        return fleet
