"""What happened to the cuts, summed train by train, and its confidence intervals.

Cuts of one train hinder each other and share its weather, so the train is the unit of chance. Every
measure is a ratio of two sums over trains, and its variance is found from the trains' scatter.
"""

from math import sqrt
from typing import NamedTuple

import numpy as np
from scipy.special import betaincinv, stdtrit

from optprofile_models.compiled import Floats, Ints
from optprofile_models.hump.plan import MAX_FEATURES
from optprofile_models.hump.traffic import MAX_COUPLING_MPS, Traffic
from optprofile_models.operation.throughput import cars_per_day, humping_time_min
from optprofile_models.operation.trains import Trains
from optprofile_models.rolling.tables import Table

CONFIDENCE = 0.95
# An event that is expected this often still fails to show in 5% of runs.
_UNSEEN_EVENTS = 3.0
Interval = tuple[float, float]


class Counts(NamedTuple):
    """A value for each train. `daily_cars` is a train's cars times the working minutes of a day."""

    cuts: Floats
    cars: Floats
    neighbours: Floats
    pairs: Floats
    unseparated: Floats
    caught_up: Floats
    stalled: Floats
    gaps: Floats
    gap_m: Floats
    overspeed: Floats
    entered_fast: Floats
    skate_missed: Floats
    park_m: Floats
    park_full: Floats
    daily_cars: Floats
    minutes: Floats
    delayed_minutes: Floats


# Each measure is the ratio of two of the sums in `Counts`.
RATIOS = {
    "unseparated_share": ("unseparated", "pairs"),
    "catch_up_share": ("caught_up", "neighbours"),
    "stall_share": ("stalled", "cuts"),
    "gap_share": ("gaps", "cuts"),
    "gap_per_car_m": ("gap_m", "cars"),
    "overspeed_share": ("overspeed", "cuts"),
    "fast_entry_share": ("entered_fast", "cuts"),
    "missed_skate_share": ("skate_missed", "cuts"),
    "park_power_used_m": ("park_m", "cuts"),
    "full_park_share": ("park_full", "cuts"),
    "cars_per_day": ("daily_cars", "minutes"),
    "cars_per_day_with_delays": ("daily_cars", "delayed_minutes"),
}


class Bins(NamedTuple):
    """Even bins. The outer two also take what lies beyond them."""

    least: float
    width: float
    size: int

    @property
    def edges(self) -> Floats:
        return self.least + self.width * np.arange(self.size + 1.0)

    def fill(self, values: Floats) -> Ints:
        place = np.clip(np.floor((values - self.least) / self.width), 0, self.size - 1)
        return np.bincount(place.astype(np.int64), minlength=self.size)


MARGIN_BINS = Bins(-4.0, 0.5, 40)
COUPLING_BINS = Bins(0.0, MAX_COUPLING_MPS / 10, 30)
PARK_BINS = Bins(0.0, 0.05, 120)


def _unseparated(outcomes: Table) -> Floats:
    too_near = (outcomes["margin_s"] < 0) | outcomes["caught_up"]
    return np.where(outcomes["parting"] >= 0, too_near, 0.0)


def count_trains(outcomes: Table, trains: Trains, traffic: Traffic, speed_mps: float) -> Counts:
    def by_train(values: Floats | np.typing.NDArray[np.bool_]) -> Floats:
        return np.add.reduceat(values.astype(float), trains.first_cut[:-1])

    cuts = np.diff(trains.first_cut).astype(float)
    cars = np.diff(trains.first_car[trains.first_cut]).astype(float)
    unseparated, stalled = by_train(_unseparated(outcomes)), by_train(outcomes["stalled"])
    sizes = list(zip(cars.tolist(), cuts.tolist(), strict=True))
    humping_min = [humping_time_min(traffic.car_length_m, *size, speed_mps) for size in sizes]
    minutes = np.array(humping_min) + traffic.train_change_min
    daily = [cars_per_day(traffic, n, t) for (n, _), t in zip(sizes, humping_min, strict=True)]
    return Counts(
        cuts=cuts,
        cars=cars,
        neighbours=cuts - 1,
        pairs=by_train(outcomes["parting"] >= 0),
        unseparated=unseparated,
        caught_up=by_train(outcomes["caught_up"]),
        stalled=stalled,
        gaps=by_train(outcomes["gap_m"] > 0),
        gap_m=by_train(outcomes["gap_m"]),
        overspeed=by_train(outcomes["coupling_mps"] > MAX_COUPLING_MPS),
        entered_fast=by_train(outcomes["entered_fast"]),
        skate_missed=by_train(outcomes["skate_missed"]),
        park_m=by_train(outcomes["park_m"]),
        park_full=by_train(outcomes["park_full"]),
        daily_cars=minutes * daily,
        minutes=minutes,
        delayed_minutes=minutes + traffic.fault_delay_min * (unseparated + stalled),
    )


def spreads(outcomes: Table) -> dict[str, Ints]:
    """Counts by bin, and by parting switch."""
    pairs = outcomes[outcomes["parting"] >= 0]
    switch, failed = pairs["parting"], _unseparated(pairs) > 0
    at_retarder = failed & pairs["at_retarder"]
    coupling_mps = outcomes["coupling_mps"]
    return {
        "margins": MARGIN_BINS.fill(pairs["margin_s"]),
        "couplings": COUPLING_BINS.fill(coupling_mps[coupling_mps > 0]),
        "park": PARK_BINS.fill(outcomes["park_m"]),
        "pairs": np.bincount(switch, minlength=MAX_FEATURES),
        "unseparated": np.bincount(switch[failed], minlength=MAX_FEATURES),
        "at_retarder": np.bincount(switch[at_retarder], minlength=MAX_FEATURES),
    }


def products(counts: list[Counts]) -> Floats:
    """The sums over trains of every product of two values of one or more humps, after a 1.

    Row 0 thus holds the number of trains and the plain sums. Batches of trains simply add up.
    """
    values = np.vstack([np.ones(len(counts[0].cuts)), *(row for one in counts for row in one)])
    # Not `@`: BLAS may split the work, and so round differently, by the number of cores.
    summed: Floats = np.einsum("it,jt->ij", values, values)
    return summed


class Ratio(NamedTuple):
    """An estimate, and how it moves with each of the sums."""

    value: float
    slopes: Floats
    base: float


class Estimates:
    """Ratios of the sums in `products`, with their intervals. One train gives no interval.

    With `one_sided`, each end of an interval has the whole confidence by itself.
    """

    def __init__(self, summed: Floats, *, one_sided: bool = False) -> None:
        self._tail = (1 - CONFIDENCE) / (1 if one_sided else 2)
        self._summed, self.trains = summed, int(summed[0, 0])

    def _column(self, hump: int, name: str) -> int:
        return 1 + hump * len(Counts._fields) + Counts._fields.index(name)

    def total(self, hump: int, name: str) -> float:
        return float(self._summed[0, self._column(hump, name)])

    def ratio(self, hump: int, part: str, whole: str) -> Ratio:
        base, slopes = self.total(hump, whole), np.zeros(len(self._summed))
        if base == 0:
            return Ratio(0.0, slopes, base)
        value = self.total(hump, part) / base
        slopes[[self._column(hump, part), self._column(hump, whole)]] = 1 / base, -value / base
        return Ratio(value, slopes, base)

    def _variance(self, slopes: Floats) -> float:
        scatter = float(np.einsum("i,ij,j", slopes, self._summed, slopes))
        return max(scatter, 0.0) * self.trains / (self.trains - 1)

    def interval(self, value: float, slopes: Floats) -> Interval | None:
        """Student's interval."""
        if self.trains < 2:
            return None
        half = float(stdtrit(self.trains - 1, 1 - self._tail)) * sqrt(self._variance(slopes))
        return value - half, value + half

    def difference_interval(self, one: Ratio, other: Ratio, *, of_shares: bool) -> Interval | None:
        """For two humps on the same trains, whose common luck cancels."""
        value = one.value - other.value
        interval = self.interval(value, one.slopes - other.slopes)
        if interval is None or not of_shares or one.base == 0:
            return interval
        # That the humps never differed in so many cuts does not prove that they never do.
        least = min(_UNSEEN_EVENTS / one.base, 1.0)
        return min(interval[0], value - least), max(interval[1], value + least)

    def share_interval(self, share: Ratio) -> Interval | None:
        """Korn and Graubard's: the exact binomial interval, for as many cuts as are independent.

        Unlike Student's it holds for rare events, and stays open when none was seen.
        """
        if self.trains < 2 or share.base == 0:
            return None
        p, size, variance = share.value, share.base, self._variance(share.slopes)
        if 0 < p < 1 and variance > 0:
            few_trains = (
                stdtrit(max(size - 1, 1), self._tail) / stdtrit(self.trains - 1, self._tail)
            ) ** 2
            size = min(size, few_trains * p * (1 - p) / variance)
        seen, unseen = p * size, (1 - p) * size
        low = float(betaincinv(seen, unseen + 1, self._tail)) if p > 0 else 0.0
        high = float(betaincinv(seen + 1, unseen, 1 - self._tail)) if p < 1 else 1.0
        return low, high
