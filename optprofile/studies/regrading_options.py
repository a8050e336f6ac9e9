"""What each cubic metre buys: the work of a design, its costs, and the designs for other parks."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from optprofile.base import events
from optprofile.base.language import _
from optprofile.checks.governing import is_feasible_but_for_park, park_needs_m
from optprofile.checks.result import Result
from optprofile.existing.regrading import Regrader
from optprofile.studies.economics import cost_optimisation
from optprofile.studies.regrading_result import RegradingCosts, RegradingOption
from optprofile_models.compiled import Floats
from optprofile_models.costs.earthwork import Earthwork, earthwork, lifts_m
from optprofile_models.costs.items import payback_years
from optprofile_models.costs.needs import costing_faults
from optprofile_models.hump.case import Case
from optprofile_models.hump.economics import Economics
from optprofile_models.hump.equipment import reequipped
from optprofile_models.hump.layout import route_layouts
from optprofile_models.regrading.posing import LEAST_EARTHWORK, LEAST_PARK_POWER
from optprofile_models.regrading.site import Site

# A case holds a dense levelling as this many means.
_MOST_POINTS = 1000
# Where the curve is solved, from the least park power to that of the least earthwork.
_CURVE_SHARES = (0.75, 0.5, 0.25, 0.1)
_LEAST_RANGE_M = 0.005
_MOST_STEPS = 6


@dataclass(frozen=True)
class Work:
    """A checked design, the lift at each levelled point, and the volume."""

    design: Result
    lifts_m: Floats
    earthwork: Earthwork
    greatest_lift_m: float = 0.0
    greatest_lowering_m: float = 0.0

    def option(self, today: Result | None = None) -> RegradingOption:
        """With the hump as it is `today`, a design is costed too."""
        return RegradingOption(
            earthwork_m3=self.earthwork.volume_m3,
            park_power_m=max(park_needs_m(self.design).values()),
            park_retarders=self.design.park_retarders,
            feasible=is_feasible_but_for_park(self.design),
            greatest_lift_m=self.greatest_lift_m,
            greatest_lowering_m=self.greatest_lowering_m,
            costs=_costs(today, self.design) if today else None,
        )


def no_work(site: Site, design: Result) -> Work:
    case = design.case
    return Work(design, np.zeros(len(site.points.at_m)), earthwork(case, case, Economics()))


def work_of(site: Site, design: Result) -> Work:
    """A case with prices takes the levelling along, so that `economics` prices the same work."""
    case, (at_m, level_m) = design.case, site.points[:2]
    group = np.arange(len(at_m)) * min(_MOST_POINTS, len(at_m)) // len(at_m)
    means = [(np.bincount(group, each) / np.bincount(group)).round(6) for each in (at_m, level_m)]
    levelling = [{"at_m": s, "level_m": z} for s, z in np.transpose(means).tolist()]
    prices = (case.economics or Economics()).replace(levelling=levelling)
    if case.economics:
        design = replace(design, case=case.replace(economics=prices))
    volume = earthwork(case, case, prices.replace(ground=None))
    all_m = lifts_m(case, *site.limited[:2])
    greatest_m = (round(float((side * all_m).max(initial=0.0)), 4) + 0.0 for side in (1, -1))
    return Work(design, lifts_m(case, at_m, level_m), volume, *greatest_m)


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


def curve(regrader: Regrader, today: Result) -> list[RegradingOption]:
    """Doing nothing, the least earthwork with any park, and on to the least park power."""
    site, task = regrader.site, _("Finding what each cubic metre buys")
    events.progress(task, 0, len(_CURVE_SHARES) + 2)
    found = [regrader.solve(LEAST_EARTHWORK, None)]
    if not found[0].feasible:
        return [no_work(site, today).option()]
    found.append(regrader.solve(LEAST_PARK_POWER, None))
    options = [work_of(site, regrader.checked(each)).option() for each in found]
    most_m, least_m = (option.park_power_m for option in options)
    near = found[0]
    for done, share in enumerate(_CURVE_SHARES if most_m - least_m > _LEAST_RANGE_M else (), 2):
        events.progress(task, done, len(_CURVE_SHARES) + 2)
        limits_m = dict.fromkeys(regrader.installed_m, least_m + share * (most_m - least_m))
        near = regrader.solve(LEAST_EARTHWORK, limits_m, near=near)
        if not near.feasible:
            near = regrader.solve(LEAST_EARTHWORK, limits_m, near=found[1])
        options.append(work_of(site, regrader.checked(near)).option())
    useful: list[RegradingOption] = []
    for option in sorted((o for o in options if o.feasible), key=lambda o: o.earthwork_m3):
        if not useful or option.park_power_m < useful[-1].park_power_m:
            useful.append(option)
    return [no_work(site, today).option(), *useful]


def steps(
    regrader: Regrader, today: Result, options: list[RegradingOption]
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
            work = no_work(own.site, design)
        else:
            work = work_of(own.site, own.checked(own.solve(LEAST_EARTHWORK, own.installed_m)))
        if work.design.feasible:
            yield replace(work.option(today), park_retarders=count)
