"""The twelve quantities by whose ratios Ohar compares two variants."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

from optprofile_models.costs.inventory import Equipment
from optprofile_models.costs.items import (
    braking_kwh_per_year,
    cars_per_year,
    hump_total,
    leak_kwh_per_year,
)
from optprofile_models.costs.needs import given
from optprofile_models.hump.economics import Economics
from optprofile_models.hump.traffic import Traffic
from optprofile_models.operation.throughput import train_humping_min


@dataclass(frozen=True)
class SimilarityQuantities:
    """His twelve, then the earthwork's cost and the reduced cost of handling one car.

    "Per m" is per metre of energy height of all the hump's retarders. The metal is None when a
    type has no mass.
    """

    earthwork_price_per_m3: float
    earthwork_volume_m3: float
    humping_time_min: float
    retarder_price_per_m: float
    retarder_energy_kwh_per_m: float
    retarder_metal_t_per_m: float | None
    retarder_labour_h_per_m: float
    retarder_power_m_per_car: float
    electricity_kwh_per_car: float
    electricity_price_per_kwh: float
    cargo_price_per_kg: float
    cars_per_day: float
    earthwork_cost: float
    cost_per_car: float


def quantities(
    prices: Economics,
    traffic: Traffic,
    equipment: Sequence[Equipment],
    volume_m3: float,
    humping_speed_mps: float,
    reduced_cost: float,
) -> SimilarityQuantities:
    power_m = sum(row.count * row.power_m for row in equipment)
    kwh = braking_kwh_per_year(prices, traffic, equipment) + leak_kwh_per_year(prices, equipment)
    weighed = all(prices.costs_of(row.retarder).mass_t is not None for row in equipment)
    metal_t = hump_total(prices, equipment, "mass_t") / power_m if weighed else None
    return SimilarityQuantities(
        earthwork_price_per_m3=given(prices.earthwork_price_per_m3),
        earthwork_volume_m3=volume_m3,
        humping_time_min=train_humping_min(traffic, humping_speed_mps),
        retarder_price_per_m=hump_total(prices, equipment, "price") / power_m,
        retarder_energy_kwh_per_m=kwh / power_m,
        retarder_metal_t_per_m=metal_t,
        retarder_labour_h_per_m=hump_total(prices, equipment, "maintenance_h_per_year") / power_m,
        retarder_power_m_per_car=power_m / given(prices.cars_per_day),
        electricity_kwh_per_car=kwh / cars_per_year(prices),
        electricity_price_per_kwh=given(prices.electricity_price_per_kwh),
        cargo_price_per_kg=given(prices.cargo_price_per_kg),
        cars_per_day=given(prices.cars_per_day),
        earthwork_cost=volume_m3 * given(prices.earthwork_price_per_m3),
        cost_per_car=reduced_cost / cars_per_year(prices),
    )


@dataclass(frozen=True)
class SimilarityScale:
    """The second variant's quantity over the first's. None when the first is zero or unknown."""

    quantity: str
    first: float | None
    second: float | None
    scale: float | None


def scales(
    first: SimilarityQuantities, second: SimilarityQuantities
) -> tuple[SimilarityScale, ...]:
    pairs = (
        (f.name, getattr(first, f.name), getattr(second, f.name))
        for f in fields(SimilarityQuantities)
    )
    return tuple(
        SimilarityScale(name, a, b, b / a if a and b is not None else None) for name, a, b in pairs
    )
