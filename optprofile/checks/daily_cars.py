"""Whether the humping speed can give the cars a day that a case states."""

from optprofile.checks.result import DailyCars
from optprofile_models.hump.case import MAX_HUMPING_SPEED_MPS, Case
from optprofile_models.operation.throughput import daily_capacity

_STEPS_PER_MPS = 100


def required_cars_per_day(case: Case) -> float | None:
    """Those of `[service]`, or else of `[economics]`."""
    stated = (table.cars_per_day for table in (case.service, case.economics) if table)
    return next(filter(None, stated), None)


def daily_cars(case: Case) -> DailyCars | None:
    if (required := required_cars_per_day(case)) is None:
        return None
    steps = range(1, round(MAX_HUMPING_SPEED_MPS * _STEPS_PER_MPS) + 1)
    speeds_mps = (step / _STEPS_PER_MPS for step in steps)
    enough_mps = (mps for mps in speeds_mps if daily_capacity(case.traffic, mps) >= required)
    possible = daily_capacity(case.traffic, case.humping_speed_mps)
    return DailyCars(required, possible, possible >= required, next(enough_mps, None))
