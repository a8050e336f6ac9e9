"""Ohar's capital and running items. Money is in the case's currency, and running items a year."""

from collections.abc import Sequence
from dataclasses import dataclass

from optprofile_models.costs.inventory import Equipment
from optprofile_models.costs.needs import given
from optprofile_models.hump.economics import Economics
from optprofile_models.hump.traffic import Traffic
from optprofile_models.operation.throughput import mean_wait_min

DAYS_PER_YEAR = 365
# All that the costs read of `[traffic]`.
TRAFFIC_KEYS = (
    "cars_per_train",
    "mean_cars_per_cut",
    "car_length_m",
    "train_change_min",
    "breaks_min",
)
_HOURS_PER_YEAR = 24 * DAYS_PER_YEAR


@dataclass(frozen=True)
class CapitalCost:
    """What building the hump costs, in the case's currency."""

    descent_retarders: float
    park_retarders: float
    earthwork: float
    locomotives: float
    total: float


@dataclass(frozen=True)
class RunningCost:
    """What running the hump costs a year, in the case's currency."""

    depreciation: float
    spares: float
    maintenance: float
    braking_electricity: float
    leak_electricity: float
    damage: float
    waiting: float
    total: float


def hump_total(prices: Economics, equipment: Sequence[Equipment], key: str) -> float:
    """One field of `RetarderCosts`, summed over all the retarders."""
    return float(
        sum(row.count * given(getattr(prices.costs_of(row.retarder), key)) for row in equipment)
    )


def capital_cost(
    prices: Economics, equipment: Sequence[Equipment], volume_m3: float
) -> CapitalCost:
    items = (
        hump_total(prices, [row for row in equipment if row.position != "park"], "price"),
        hump_total(prices, [row for row in equipment if row.position == "park"], "price"),
        volume_m3 * given(prices.earthwork_price_per_m3),
        prices.locomotives * given(prices.locomotive_price),
    )
    return CapitalCost(*items, total=sum(items))


def running_cost(
    prices: Economics,
    traffic: Traffic,
    equipment: Sequence[Equipment],
    capital: CapitalCost,
    humping_speed_mps: float,
    short_share_of_tracks: float,
) -> RunningCost:
    per_kwh = given(prices.electricity_price_per_kwh)
    items = (
        _depreciation(prices, capital),
        hump_total(prices, equipment, "spares_per_year"),
        hump_total(prices, equipment, "maintenance_h_per_year") * given(prices.labour_price_per_h),
        braking_kwh_per_year(prices, traffic, equipment) * per_kwh,
        leak_kwh_per_year(prices, equipment) * per_kwh,
        _damage(prices, traffic) * short_share_of_tracks,
        _waiting(prices, traffic, humping_speed_mps),
    )
    return RunningCost(*items, total=sum(items))


def reduced_annual_cost(prices: Economics, capital: CapitalCost, running: RunningCost) -> float:
    return capital.total * prices.efficiency_coefficient + running.total


def payback_years(extra_capital: float, running_saving: float) -> float | None:
    """How soon lower running costs repay extra capital: 0 at once, None when they never do."""
    if extra_capital <= 0 <= running_saving:
        return 0.0
    return extra_capital / running_saving if running_saving > 0 else None


def cars_per_year(prices: Economics) -> float:
    return given(prices.cars_per_day) * DAYS_PER_YEAR


def braking_kwh_per_year(
    prices: Economics, traffic: Traffic, equipment: Sequence[Equipment]
) -> float:
    """A cut passes only the retarders of its own route."""
    route_air_m3 = sum(
        row.share_of_cuts * row.on_route * given(prices.costs_of(row.retarder).air_per_braking_m3)
        for row in equipment
    )
    cuts = cars_per_year(prices) / traffic.mean_cars_per_cut
    return cuts * prices.applications_per_cut * route_air_m3 * prices.compressor_kwh_per_m3


def leak_kwh_per_year(prices: Economics, equipment: Sequence[Equipment]) -> float:
    leak_m3_per_h = hump_total(prices, equipment, "air_leak_m3_per_h")
    return leak_m3_per_h * _HOURS_PER_YEAR * prices.compressor_kwh_per_m3


def _depreciation(prices: Economics, capital: CapitalCost) -> float:
    return (
        (capital.descent_retarders + capital.park_retarders) * prices.retarder_depreciation
        + capital.earthwork * prices.earthwork_depreciation
        + capital.locomotives * prices.locomotive_depreciation
    )


def _damage(prices: Economics, traffic: Traffic) -> float:
    """The cars harmed because park power falls short. The layout of Ohar's formula is inferred."""
    share = prices.good_ahead_of_bad_share * prices.last_switch_share
    return overspeed_cost_per_year(prices, traffic, share * prices.favourable_days / DAYS_PER_YEAR)


def overspeed_cost_per_year(prices: Economics, traffic: Traffic, share_of_cuts: float) -> float:
    """The damage when this share of all cuts couples too fast. Each can harm one car."""
    cuts = share_of_cuts * cars_per_year(prices) / traffic.mean_cars_per_cut
    cargo = prices.cargo_lost_kg * given(prices.cargo_price_per_kg)
    return cuts * prices.damaged_share * (given(prices.car_repair_price) + cargo)


def _waiting(prices: Economics, traffic: Traffic, humping_speed_mps: float) -> float:
    wait_h = mean_wait_min(traffic, humping_speed_mps, given(prices.cars_per_day)) / 60
    trains = cars_per_year(prices) / traffic.cars_per_train
    return trains * wait_h * given(prices.waiting_price_per_train_h)
