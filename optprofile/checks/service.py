"""A hump against the limits of `[service]`, on simulated trains."""

from dataclasses import dataclass, replace

import numpy as np

from optprofile.base.running import Workers
from optprofile.checks.daily_cars import required_cars_per_day
from optprofile.checks.humping import humped
from optprofile_models.errors import Message, SolverError
from optprofile_models.hump.case import Case
from optprofile_models.hump.service import Service
from optprofile_models.hump.tree.one_lead import from_lead
from optprofile_models.hump.tree.throat import lead_count
from optprofile_models.operation.simulation_parts import Order, Part
from optprofile_models.operation.tally import RATIOS, Estimates


@dataclass(frozen=True)
class ServiceLimit:
    """One limit of `[service]`. It is `met` if the `bound` keeps it, and not only the `value`.

    `bound` is the one-sided 95% confidence bound on the side of the limit. One train gives none.
    `limit` is None where the case asks for no cars a day.
    """

    limit: float | None
    value: float
    bound: float | None
    met: bool


@dataclass(frozen=True)
class ServiceVerdict:
    """The limits of `[service]`, and whether all are `met`. Shares run from 0 to 1.

    `ample_overspeed_share` couples too fast on the same hump with ample park power, and
    `added_overspeed` is the share above that. `cars_per_day` is with delays.
    """

    met: bool
    unseparated: ServiceLimit
    stalls: ServiceLimit
    added_overspeed: ServiceLimit
    cars_per_day: ServiceLimit
    ample_overspeed_share: float


def judge_service(
    case: Case, trains: int, seed: int, workers: Workers | int | None = None
) -> ServiceVerdict:
    """Judge a case by its `[service]`, or by that table's defaults, in all its weathers.

    Cases with the same tracks, weathers and kind of trains meet the same trains for one seed.
    Each lead takes that many trains, and each limit is that of its worst lead.
    """
    leads = range(1, lead_count(case) + 1)
    found = [_judge_lead(from_lead(case, lead), trains, seed, workers) for lead in leads]

    def worst(name: str, sign: int = 1) -> ServiceLimit:
        limits: list[ServiceLimit] = [getattr(verdict, name) for verdict in found]
        return max(limits, key=lambda limit: sign * (limit.bound or 0.0))

    added = worst("added_overspeed")
    return replace(
        next(verdict for verdict in found if verdict.added_overspeed is added),
        met=all(verdict.met for verdict in found),
        unseparated=worst("unseparated"),
        stalls=worst("stalls"),
        cars_per_day=worst("cars_per_day", -1),
    )


def _judge_lead(
    case: Case, trains: int, seed: int, workers: Workers | int | None
) -> ServiceVerdict:
    order = Order((case,), tuple(case.all_weathers()), (), trains, seed, with_ample_park=(0,))
    summed = humped(order, workers)
    if lost := trains - summed.trains:
        raise SolverError(Message("Trains that failed to run: {0} of {1}.", lost, trains))
    return service_verdict(order, summed, 0)


def service_verdict(order: Order, summed: Part, hump: int) -> ServiceVerdict:
    """For one of the order's cases that was humped `with_ample_park` too."""
    case, estimates = order.cases[hump], Estimates(np.array(summed.products), one_sided=True)
    service = case.service or Service()

    def share(name: str, limit: float) -> ServiceLimit:
        ratio = estimates.ratio(hump, *RATIOS[name])
        # Trains of one cut have no pair that could fail.
        interval = estimates.share_interval(ratio) if ratio.base else (0.0, 0.0)
        return _at_most(limit, ratio.value, interval)

    own, ample = (estimates.ratio(k, *RATIOS["overspeed_share"]) for k in (hump, order.twin(hump)))
    added = estimates.difference_interval(own, ample, of_shares=True)
    cars = estimates.ratio(hump, *RATIOS["cars_per_day_with_delays"])
    interval = estimates.interval(cars.value, cars.slopes)
    least = None if interval is None else max(interval[0], 0.0)
    asked = required_cars_per_day(case)
    limits = (
        share("unseparated_share", service.max_unseparated),
        share("stall_share", service.max_stalls),
        _at_most(service.max_added_overspeed, own.value - ample.value, added),
        ServiceLimit(asked, cars.value, least, (least or 0.0) >= (asked or 0.0)),
    )
    return ServiceVerdict(all(limit.met for limit in limits), *limits, ample.value)


def _at_most(limit: float, value: float, interval: tuple[float, float] | None) -> ServiceLimit:
    bound = None if interval is None else interval[1]
    return ServiceLimit(limit, value, bound, bound is not None and bound <= limit)
