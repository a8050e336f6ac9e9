"""What a simulation returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from optprofile.base.results import NOT_IN_JSON
from optprofile.checks.service import ServiceVerdict
from optprofile_models.hump.case import Case

# A 95% confidence interval. There is none for a single train.
Interval = tuple[float, float] | None


@dataclass(frozen=True, kw_only=True)
class SimulationMeasures:
    """Shares run from 0 to 1. `docs/simulation.md` defines each measure."""

    unseparated_share: float
    unseparated_share_ci: Interval
    catch_up_share: float
    catch_up_share_ci: Interval
    stall_share: float
    stall_share_ci: Interval
    gap_share: float
    gap_share_ci: Interval
    gap_per_car_m: float
    gap_per_car_m_ci: Interval
    overspeed_share: float
    overspeed_share_ci: Interval
    fast_entry_share: float
    fast_entry_share_ci: Interval
    missed_skate_share: float
    missed_skate_share_ci: Interval
    park_power_used_m: float
    park_power_used_m_ci: Interval
    full_park_share: float
    full_park_share_ci: Interval
    cars_per_day: float
    cars_per_day_ci: Interval
    cars_per_day_with_delays: float
    cars_per_day_with_delays_ci: Interval


@dataclass(frozen=True)
class SwitchPairs:
    """The pairs that part at a switch. `at_retarder` of the unseparated were nearest in one."""

    switch: int
    pairs: int
    unseparated: int
    at_retarder: int


@dataclass(frozen=True, kw_only=True)
class Simulation(SimulationMeasures):
    """Whole trains over one hump. Every figure rests on `trains`, without the `failed_trains`.

    `against` is the other hump on the same trains, and `difference` this one less the other.
    `service` is None for a case without `[service]`.
    """

    name: str
    reconstruction: bool
    seed: int
    trains: int
    failed_trains: int
    cuts: int
    cars: int
    pairs: int
    tracks: int
    humping_speed_mps: float
    weathers: tuple[str, ...]
    partings: tuple[SwitchPairs, ...] = field(repr=False)
    service: ServiceVerdict | None = field(default=None, repr=False)
    against: "Simulation | None" = field(default=None, repr=False)
    difference: SimulationMeasures | None = field(default=None, repr=False)
    histograms: Mapping[str, tuple[int, ...]] = field(repr=False, metadata=NOT_IN_JSON)
    case: Case = field(repr=False, metadata=NOT_IN_JSON)
