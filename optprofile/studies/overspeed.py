"""What other retarders do to couplings in traffic, and what that costs."""

from dataclasses import dataclass
from math import hypot

import numpy as np

from optprofile.base.running import Workers
from optprofile.checks.humping import humped
from optprofile.checks.result import Design
from optprofile_models.costs.inventory import needed_at_park
from optprofile_models.costs.items import overspeed_cost_per_year
from optprofile_models.errors import Message, SolverError
from optprofile_models.hump.case import Case
from optprofile_models.hump.economics import Economics
from optprofile_models.hump.equipment import main_brake, reequipped
from optprofile_models.hump.tree.one_lead import from_lead, widest_lead
from optprofile_models.operation.destinations import track_count
from optprofile_models.operation.simulation_parts import Order
from optprofile_models.operation.tally import RATIOS, Estimates
from optprofile_solvers.replay import park_counts

_TRAINS, _SEED = 1000, 0
# A case cannot have an empty park position, so this type stands in one.
_NO_RETARDER, _NO_POWER_M = "no retarder", 1e-6


@dataclass(frozen=True, kw_only=True)
class OverspeedChange:
    """The shares of cuts that couple above 5 km/h on two humps, each with its costed retarders.

    `added_share` is the second less the first, and `added_low` to `added_high` its 95% confidence
    interval. Humps with other tracks or traffic cannot take the `same_trains`. `cost_per_year` is
    the damage of the added share, and needs prices. A controller may spare couplings at the cost
    of intervals, so the shares of unseparated pairs are given too.
    """

    trains: int
    seed: int
    same_trains: bool
    first_share: float
    second_share: float
    added_share: float
    added_low: float
    added_high: float
    first_unseparated_share: float
    second_unseparated_share: float
    cost_per_year: float | None


def as_costed(design: Design) -> Case:
    """The case with the park retarders that it needs, but with no more than it installs."""
    case, counts = design.case, needed_at_park(design.case, park_counts(design.plans))
    fewer: dict[int, list[str]] = {}
    for route in case.routes:
        if (brake := main_brake(route, "park")) and counts[route.name] < brake.count:
            fewer.setdefault(counts[route.name], []).append(route.name)
    if 0 in fewer:
        empty = {"power_m": _NO_POWER_M, "length_m": 1, "max_entry_mps": 15, "switching_time_s": 0}
        case = case.replace(retarders={**case.retarders, _NO_RETARDER: empty})
    for count, routes in fewer.items():
        changed = reequipped(case, "park", None if count else _NO_RETARDER, count or 1, routes)
        assert changed, "a shorter position has room"
        case = changed
    return case


def overspeed_change(
    first: Design, second: Design, prices: Economics | None
) -> OverspeedChange | None:
    """Both humps take trains in all their weathers. None if one has no two tracks to sort into."""
    cases = tuple(from_lead(case, widest_lead(case)) for case in map(as_costed, (first, second)))
    if min(map(track_count, cases)) < 2:
        return None
    same_trains = _trains_of(cases[0]) == _trains_of(cases[1])
    if same_trains:
        both = _estimates(cases)
        humps = [(both, 0), (both, 1)]
    else:
        humps = [(_estimates((case,)), 0) for case in cases]
    before, after = (found.ratio(k, *RATIOS["overspeed_share"]) for found, k in humps)
    added = after.value - before.value
    if same_trains:
        interval = both.difference_interval(after, before, of_shares=True)
    else:
        own = (
            each[0].interval(0.0, r.slopes) for each, r in zip(humps, (before, after), strict=True)
        )
        half = hypot(*(each[1] for each in own if each))
        interval = added - half, added + half
    assert interval
    unseparated = [found.ratio(k, *RATIOS["unseparated_share"]).value for found, k in humps]
    cost_per_year = overspeed_cost_per_year(prices, second.case.traffic, added) if prices else None
    return OverspeedChange(
        trains=_TRAINS,
        seed=_SEED,
        same_trains=same_trains,
        first_share=before.value,
        second_share=after.value,
        added_share=added,
        added_low=interval[0],
        added_high=interval[1],
        first_unseparated_share=unseparated[0],
        second_unseparated_share=unseparated[1],
        cost_per_year=cost_per_year,
    )


def _trains_of(case: Case) -> object:
    """All that may decide which trains are drawn. The controller's settings do not."""
    traffic = dict(case.traffic) | dict.fromkeys(("power_reserve_share", "interval_margin_s"))
    return track_count(case), list(case.all_weathers()), traffic


def _estimates(cases: tuple[Case, ...]) -> Estimates:
    # A benchmark calls this in its workers, which have the cores already.
    summed = humped(Order(cases, tuple(cases[0].all_weathers()), (), _TRAINS, _SEED), Workers(1))
    if lost := _TRAINS - summed.trains:
        raise SolverError(Message("Trains that failed to run: {0} of {1}.", lost, _TRAINS))
    return Estimates(np.array(summed.products))
