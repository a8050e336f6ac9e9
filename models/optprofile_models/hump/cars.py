"""The design runners, car bodies, and the coefficients of their resistance."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar

from pydantic import Field, ValidationInfo, field_validator

from optprofile_models.errors import Message
from optprofile_models.hump.fields import ASSUMED, Count, Name, Number, Section, entry, table

DRAG_ANGLES_DEG = (0.0, 10.0, 20.0, 30.0, 50.0, 70.0, 90.0)
DragRow = Annotated[
    tuple[Annotated[Number, Field(ge=0, le=10)], ...],
    Field(min_length=len(DRAG_ANGLES_DEG), max_length=len(DRAG_ANGLES_DEG)),
]


class Body(Section):
    """A car body's air drag at the angles of `DRAG_ANGLES_DEG`."""

    area_m2: Number = entry("the cross-section", ge=0, le=30)
    cx_leading: DragRow = entry("Cx of a leading car at 0, 10, 20, 30, 50, 70 and 90°")
    cx_following: DragRow | None = entry("Cx of each following car, if it differs", None)


# Four-axle cars, from a teaching text on the 1520 mm design rules: area, leading, following.
BODY_ROWS: Mapping[str, tuple[float, tuple[float, ...], tuple[float, ...] | None]] = {
    "gondola": (
        8.5,
        (1.36, 1.68, 1.83, 1.76, 1.11, 0.43, 0.10),
        (0.50, 0.69, 0.92, 0.88, 0.80, 0.43, 0.10),
    ),
    "boxcar": (
        9.7,
        (1.12, 1.46, 1.64, 1.58, 0.92, 0.29, 0.10),
        (0.22, 0.38, 0.56, 0.67, 0.85, 0.29, 0.10),
    ),
    "flat": (4.1, (1.51, 2.02, 2.30, 2.23, 1.30, 0.40, 0.10), None),
    "tank": (9.8, (0.59, 0.82, 0.96, 0.96, 0.59, 0.19, 0.05), None),
    "hopper": (9.9, (0.92, 1.18, 1.38, 1.46, 1.21, 0.68, 0.25), None),
}


def _mass(default_t: float) -> Any:
    return entry(Message("the gross mass in tonnes"), default_t, source=ASSUMED, ge=5, le=400)


def _resistance(default_npkn: float) -> Any:
    return entry(Message("the basic resistance in N/kN"), default_npkn, source=ASSUMED, ge=0, le=30)


class Runner(Section):
    """A design car. The defaults are those of the very good runner."""

    role: ClassVar[str] = "good"

    mass_t: Number = _mass(85.0)
    basic_resistance_npkn: Number = _resistance(0.5)
    resistance_by_weather_npkn: dict[Name, Annotated[Number, Field(ge=0, le=30)]] = entry(
        "its basic resistance in N/kN in each weather named", {}
    )
    resistance_per_mps_npkn: Number = entry(
        "the basic resistance that each m/s of speed adds, in N/kN", 0.0, ge=0, le=5
    )
    axles: Count = entry("the number of axles", 4, source=ASSUMED, ge=2, le=16)
    length_m: Number = entry("the length over couplers", 13.92, source=ASSUMED, ge=4, le=40)
    wheelbase_m: Number = entry("first axle to last axle", 10.5, source=ASSUMED, ge=0, le=40)
    body: Name = entry("the body, for air drag", "gondola", source=ASSUMED)

    def data_under(self, key: str) -> dict[str, Any]:
        """In the other runner's place, a car must state the defaults in which the two differ."""
        own = {"mass_t": self.mass_t, "basic_resistance_npkn": self.basic_resistance_npkn}
        return self.to_data() | ({} if key == self.role else own)


class BadRunner(Runner):
    """A design car whose defaults are those of the very bad runner."""

    role: ClassVar[str] = "bad"

    mass_t: Number = _mass(22.0)
    basic_resistance_npkn: Number = _resistance(4.5)


class Runners(Section):
    good: Runner = table("the very good runner", Runner)
    bad: BadRunner = table("the very bad runner", BadRunner)

    @field_validator("good", "bad", mode="before")
    @classmethod
    def _either_runner(cls, car: Any, info: ValidationInfo) -> Any:
        return car.data_under(info.field_name or "") if isinstance(car, Runner) else car


class Coefficients(Section):
    """The constants of the rolling equation."""

    rotating_mass_t: Number = entry("an axle's rotating mass", 0.42, source=ASSUMED, ge=0, le=2)
    air: Number = entry("the factor of air resistance", 17.8, source=ASSUMED, ge=0, le=50)
    switch: Number = entry("a switch's loss, mm per (m/s)²", 0.56, source="Ohar", ge=0, le=5)
    curve: Number = entry("a degree's loss, mm per (m/s)²", 0.23, source="Ohar", ge=0, le=2)
    switch_mm: Number = entry("a switch's loss at any speed, in mm", 0.0, ge=0, le=200)
    curve_mm_per_deg: Number = entry("a degree's loss at any speed, in mm", 0.0, ge=0, le=100)
