"""The trains of a simulation in parts that any core, or any computer, can run alone."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import ceil

import numpy as np

from optprofile_models.hump.case import Case
from optprofile_models.operation.destinations import track_count
from optprofile_models.operation.humping import hump_trains
from optprofile_models.operation.tally import count_trains, products, spreads
from optprofile_models.operation.trains import ListedCut, draw_trains
from optprofile_models.operation.yard import Yard, build_yard, with_ample_park

# A batch is held in memory at once, and has a random stream of its own.
_CARS_PER_BATCH = 1500
# More trains make parts longer, not more, so that the memory for their results stays flat.
_MOST_PARTS = 400


@dataclass(frozen=True)
class Order:
    """All that decides a simulation's result. The first case says what the trains are like.

    The cases at the places `with_ample_park` are humped again with ample park power.
    """

    cases: tuple[Case, ...]
    weathers: tuple[str, ...]
    listed: tuple[ListedCut, ...]
    trains: int
    seed: int
    with_ample_park: tuple[int, ...] = ()

    @cached_property
    def humps(self) -> list[tuple[Case, Yard]]:
        """The cases, then their twins. All parts share them, since they take longer than a part."""
        own = [(case, build_yard(case, self.weathers)) for case in self.cases]
        return own + [(own[k][0], with_ample_park(own[k][1])) for k in self.with_ample_park]

    def twin(self, case: int) -> int:
        """The place among `humps` of a case's twin with ample park power."""
        return len(self.cases) + self.with_ample_park.index(case)

    @property
    def batch_trains(self) -> int:
        cars = sum(cut.cars for cut in self.listed) or self.cases[0].traffic.cars_per_train
        return max(1, _CARS_PER_BATCH // cars)


@dataclass(frozen=True)
class Part:
    """Sums over some trains: `tally.products`, and `tally.spreads` for each hump."""

    products: list[list[float]]
    spreads: list[dict[str, list[int]]]

    @property
    def trains(self) -> int:
        return round(self.products[0][0])


def split(order: Order) -> Iterator[tuple[int, int]]:
    """Each part's first train and the one after its last, counted from 0."""
    step = order.batch_trains * ceil(order.trains / order.batch_trains / _MOST_PARTS)
    for first in range(0, order.trains, step):
        yield first, min(first + step, order.trains)


def hump_part(order: Order, first: int, after: int) -> Part:
    traffic, tracks, size = order.cases[0].traffic, track_count(order.cases[0]), order.batch_trains
    total: list[Part] = []
    for start in range(first, after, size):
        random = np.random.default_rng([start // size, order.seed])
        count = min(size, after - start)
        trains = draw_trains(traffic, tracks, len(order.weathers), count, random, order.listed)
        counts, spread = [], []
        for case, yard in order.humps:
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
