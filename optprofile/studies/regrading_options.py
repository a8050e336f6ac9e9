"""What each cubic metre buys: the work of a design, its costs, and the designs for other parks."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from optprofile.base import events
from optprofile.base.language import _
from optprofile.checks.governing import is_feasible_but_for_park, park_needs_m
from optprofile.checks.result import Result
from optprofile.existing.regrading import Regrader
from optprofile.existing.work import Work, as_drawn, mend
from optprofile.studies.economics import cost_optimisation
from optprofile.studies.regrading_result import RegradingCosts, RegradingOption
from optprofile_models.costs.items import payback_years
from optprofile_models.costs.needs import costing_faults
from optprofile_models.hump.case import Case
from optprofile_models.hump.equipment import reequipped
from optprofile_models.hump.layout import route_layouts
from optprofile_models.regrading.posing import LEAST_EARTHWORK, LEAST_PARK_POWER

# Where the curve is solved, from the least park power to that of the least earthwork.
_CURVE_SHARES = (0.75, 0.5, 0.25, 0.1)
_LEAST_RANGE_M = 0.005
_MOST_STEPS = 6


def option_of(work: Work, today: Result | None = None) -> RegradingOption:
    """With the hump as it is `today`, a design is costed too."""
    return RegradingOption(
        earthwork_m3=work.volume_m3,
        park_power_m=max(park_needs_m(work.design).values()),
        park_retarders=work.design.park_retarders,
        feasible=is_feasible_but_for_park(work.design),
        greatest_lift_m=work.greatest_m.lift_m,
        greatest_lowering_m=work.greatest_m.lower_m,
        costs=_costs(today, work.design) if today else None,
    )


def _costs(today: Result, design: Result) -> RegradingCosts | None:
    cases = (today.case, design.case)
    if any(case.economics is None or list(costing_faults(case)) for case in cases):
        return None
    costs = cost_optimisation(replace(design, baseline=today, given_case=today.case))
    if costs.running_saving_per_year is None:
        return None
    old, new = costs.first.capital, costs.second.capital
    spent = costs.extra_capital + max(old.park_retarders - new.park_retarders, 0.0)
    return RegradingCosts(
        costs.currency,
        costs.illustrative,
        new.earthwork - old.earthwork,
        costs.extra_capital,
        costs.running_saving_per_year,
        costs.payback_years,
        payback_years(round(spent, 2), round(costs.running_saving_per_year, 2)),
    )


def with_park_retarders(case: Case, count: int) -> Case | None:
    """None if a route has no room for them, or has skates alone."""
    parks = [layout.park[0] for layout in route_layouts(case).values()]
    if any(park.is_skate for park in parks):
        return None
    if all(len(park.retarders) == count for park in parks):
        return case
    return reequipped(case, "park", None, count)


def curve(regrader: Regrader, today: Result, least_lift_m: float) -> list[RegradingOption]:
    """Doing nothing, the least earthwork with any park, and on to the least park power."""
    task = _("Finding what each cubic metre buys")
    events.progress(task, 0, len(_CURVE_SHARES) + 2)
    found = [regrader.solve(LEAST_EARTHWORK, None)]
    if not found[0].feasible:
        return [option_of(Work(today))]
    found.append(regrader.solve(LEAST_PARK_POWER, None))
    options = [option_of(as_drawn(regrader, each, least_lift_m)) for each in found]
    most_m, least_m = (option.park_power_m for option in options)
    near = found[0]
    for done, share in enumerate(_CURVE_SHARES if most_m - least_m > _LEAST_RANGE_M else (), 2):
        events.progress(task, done, len(_CURVE_SHARES) + 2)
        limits_m = dict.fromkeys(regrader.installed_m, least_m + share * (most_m - least_m))
        near = regrader.solve(LEAST_EARTHWORK, limits_m, near=near)
        if not near.feasible:
            near = regrader.solve(LEAST_EARTHWORK, limits_m, near=found[1])
        options.append(option_of(as_drawn(regrader, near, least_lift_m)))
    useful: list[RegradingOption] = []
    # A profile whose lifts are all left out is the hump as it lies.
    worked = (option for option in options if option.feasible and option.earthwork_m3)
    for option in sorted(worked, key=lambda o: o.earthwork_m3):
        if not useful or option.park_power_m < useful[-1].park_power_m:
            useful.append(option)
    return [option_of(Work(today)), *useful]


def steps(
    regrader: Regrader, today: Result, options: list[RegradingOption], least_lift_m: float
) -> Iterator[RegradingOption]:
    """The least earthwork for each number of park retarders that the curve passes."""
    counts = [max(option.park_retarders, 1) for option in options if option.feasible]
    spread = np.linspace(max(counts), min(counts), _MOST_STEPS) if counts else np.empty(0)
    wanted = dict.fromkeys(spread.round().astype(int).tolist())
    for done, count in enumerate(wanted):
        events.progress(_("Regrading for each number of park retarders"), done, len(wanted))
        if (case := with_park_retarders(regrader.site.case, count)) is None:
            continue
        own = regrader.on(replace(regrader.site, case=case))
        if design := own.untouched(own.today()):
            work = Work(design)
        else:
            work = mend(own, least_lift_m, None).work
        if work.design.feasible:
            yield replace(option_of(work, today), park_retarders=count)
