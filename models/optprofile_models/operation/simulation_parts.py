"""The trains of a simulation in parts that any core, or any computer, can run alone."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from math import ceil

import numpy as np

from optprofile_models.hump.case import Case
from optprofile_models.operation.destinations import track_count
from optprofile_models.operation.humping import hump_trains
from optprofile_models.operation.tally import count_trains, products, spreads
from optprofile_models.operation.trains import ListedCut, draw_trains
from optprofile_models.operation.yard import Yard, build_yard

# A batch is held in memory at once, and has a random stream of its own.
_CARS_PER_BATCH = 1500
# More trains make parts longer, not more, so that the memory for their results stays flat.
_MOST_PARTS = 400


@dataclass(frozen=True)
class Order:
    """All that decides a simulation's result. The first case says what the trains are like."""

    cases: tuple[Case, ...]
    weathers: tuple[str, ...]
    listed: tuple[ListedCut, ...]
    trains: int
    seed: int

    @property
    def batch_trains(self) -> int:
        cars = sum(cut.cars for cut in self.listed) or self.cases[0].traffic.cars_per_train
        return max(1, _CARS_PER_BATCH // cars)


@dataclass(frozen=True)
class Part:
    """Sums over some trains: `tally.products`, and `tally.spreads` for each hump."""

    products: list[list[float]]
    spreads: list[dict[str, list[int]]]


def split(order: Order) -> Iterator[tuple[int, int]]:
    """Each part's first train and the one after its last, counted from 0."""
    step = order.batch_trains * ceil(order.trains / order.batch_trains / _MOST_PARTS)
    for first in range(0, order.trains, step):
        yield first, min(first + step, order.trains)


@lru_cache(maxsize=2)
def _yard(case_json: str, weathers: tuple[str, ...]) -> Yard:
    """Kept between parts, since for many routes it takes longer than a part. A case has no hash."""
    return build_yard(Case.from_data(json.loads(case_json)), weathers)


def hump_part(order: Order, first: int, after: int) -> Part:
    humps = [(case, _yard(json.dumps(case.to_data()), order.weathers)) for case in order.cases]
    traffic, tracks, size = order.cases[0].traffic, track_count(order.cases[0]), order.batch_trains
    total: list[Part] = []
    for start in range(first, after, size):
        random = np.random.default_rng([start // size, order.seed])
        count = min(size, after - start)
        trains = draw_trains(traffic, tracks, len(order.weathers), count, random, order.listed)
        counts, spread = [], []
        for case, yard in humps:
            outcomes = hump_trains(case, yard, trains)
            counts.append(count_trains(outcomes, trains, case.traffic, case.humping_speed_mps))
            spread.append({name: row.tolist() for name, row in spreads(outcomes).items()})
        total = [add_parts([*total, Part(products(counts).tolist(), spread)])]
    return total[0]


def add_parts(parts: Sequence[Part]) -> Part:
    """Always in the order given, so that even the rounding is the same on any number of cores."""
    by_hump = zip(*(part.spreads for part in parts), strict=True)
    return Part(
        np.sum([part.products for part in parts], axis=0).tolist(),
        [
            {name: np.sum([one[name] for one in hump], axis=0).tolist() for name in hump[0]}
            for hump in by_hump
        ],
    )
