"""The prices and traffic that a costing needs.

No price has a default. A case may leave prices out and still be optimised; a costing names
every one that it lacks.
"""

from itertools import pairwise
from typing import Any

from pydantic import field_validator

from optprofile_models.errors import Message
from optprofile_models.hump.fields import (
    ASSUMED,
    MAX_CHAINAGE_M,
    Count,
    Flag,
    Name,
    Number,
    Section,
    entry,
)
from optprofile_models.hump.retarders import type_key

MAX_PRICE = 1e12
MAX_GROUND_POINTS = 5000


def _price(about: str) -> Any:
    return entry(about, None, ge=0, le=MAX_PRICE)


def _share(about: str, default: float) -> Any:
    return entry(about, default, source=ASSUMED, ge=0, le=1)


class RetarderCosts(Section):
    """What one retarder of a type costs to buy and to keep."""

    price: Number | None = _price("the price of one retarder, installed")
    spares_per_year: Number | None = _price("the yearly price of its materials and spares")
    maintenance_h_per_year: Number | None = entry(
        "the yearly hours of labour on it", None, ge=0, le=1e5
    )
    air_per_braking_m3: Number | None = entry(
        "the free air that one application uses", None, ge=0, le=100
    )
    air_leak_m3_per_h: Number | None = entry("the free air that it leaks", None, ge=0, le=1000)
    mass_t: Number | None = entry("its mass, for the scale of metal", None, ge=0, le=500)


class GroundPoint(Section):
    at_m: Number = entry("the chainage", ge=-MAX_CHAINAGE_M, le=2 * MAX_CHAINAGE_M)
    level_m: Number = entry("the ground's level, on the datum of crest_level_m", ge=-500, le=9000)


class Economics(Section):
    """The `[economics]` section."""

    illustrative: Flag = entry("whether the prices are samples, and are to be marked so", False)
    currency: Name | None = entry("the currency of every price", None)
    cars_per_day: Number | None = entry("the cars humped in a day", None, ge=1, le=1e5)

    earthwork_price_per_m3: Number | None = _price("the price of a cubic metre of earthwork")
    locomotive_price: Number | None = _price("the price of a hump locomotive")
    labour_price_per_h: Number | None = _price("the price of an hour of maintenance labour")
    electricity_price_per_kwh: Number | None = _price("the price of a kilowatt-hour")
    waiting_price_per_train_h: Number | None = _price("the price of an hour that a train waits")
    car_repair_price: Number | None = _price("the price of mending a car that coupled too fast")
    cargo_price_per_kg: Number | None = _price("the value of a kilogram of cargo")
    retarders: dict[Name, RetarderCosts] = entry("the costs of each retarder type", {})

    ground: tuple[GroundPoint, ...] = entry(
        "the ground line; by default the profile as given", (), max_length=MAX_GROUND_POINTS
    )
    levelling: tuple[GroundPoint, ...] = entry(
        "the rail before regrading, as `regrade` writes it", (), max_length=MAX_GROUND_POINTS
    )
    formation_width_m: Number = entry(
        "the mean width of the formation", 20.0, source=ASSUMED, gt=0, le=1000
    )
    side_slope: Number = entry(
        "the side slopes, as metres across for a metre of height", 1.5, source=ASSUMED, ge=0, le=10
    )

    first_positions: Count | None = entry(
        "the first brake positions in the hump; by default from the plan", None, ge=1, le=200
    )
    second_positions: Count | None = entry(
        "the second brake positions in the hump; by default from the plan", None, ge=1, le=200
    )
    locomotives: Count = entry("the hump locomotives", 2, source=ASSUMED, ge=0, le=50)

    efficiency_coefficient: Number = _share("the yearly charge on capital", 0.12)
    retarder_depreciation: Number = _share("the yearly share of a retarder's price", 0.08)
    earthwork_depreciation: Number = _share("the yearly share of the earthwork's price", 0.01)
    locomotive_depreciation: Number = _share("the yearly share of a locomotive's price", 0.05)
    applications_per_cut: Number = entry(
        "how often each retarder on its route closes for a cut", 1.0, source=ASSUMED, ge=0, le=20
    )
    compressor_kwh_per_m3: Number = entry(
        "the electricity for a cubic metre of free air", 0.1, source=ASSUMED, ge=0, le=5
    )
    favourable_days: Number = entry(
        "the days a year with favourable weather", 120.0, source=ASSUMED, ge=0, le=366
    )
    good_ahead_of_bad_share: Number = _share("the share of good runners ahead of bad ones", 0.1)
    last_switch_share: Number = _share("the share of cuts that part at the last switch", 0.03)
    damaged_share: Number = _share("the share damaged of cars that couple too fast", 0.1)
    cargo_lost_kg: Number = entry(
        "the cargo lost from a damaged car", 100.0, source=ASSUMED, ge=0, le=1e6
    )

    @field_validator("retarders")
    @classmethod
    def _one_row_a_type(cls, costs: dict[str, RetarderCosts]) -> dict[str, RetarderCosts]:
        seen: dict[str, str] = {}
        for name in costs:
            if (first := seen.setdefault(type_key(name), name)) != name:
                problem = Message("{0!r} and {1!r} are the same type; keep one", first, name)
                raise ValueError(problem)
        return costs

    @field_validator("ground", "levelling")
    @classmethod
    def _in_order(cls, points: tuple[GroundPoint, ...]) -> tuple[GroundPoint, ...]:
        for before, after in pairwise(points):
            if after.at_m <= before.at_m:
                problem = Message(
                    "chainages must increase, but {0:g} m follows {1:g} m",
                    after.at_m,
                    before.at_m,
                )
                raise ValueError(problem)
        return points

    def costs_of(self, retarder: str) -> RetarderCosts:
        """The row of a type under any of its spellings, or an empty row."""
        rows = (row for name, row in self.retarders.items() if type_key(name) == type_key(retarder))
        return next(rows, RetarderCosts())

    def has_costs_of(self, retarder: str) -> bool:
        return bool(self.costs_of(retarder).model_fields_set)
