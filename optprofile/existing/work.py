"""From a regrading's grades to work that can be done: rounded, without small lifts, and checked."""

from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np

from optprofile.base import events
from optprofile.base.language import _
from optprofile.checks.result import Result, Status
from optprofile.existing.regrading import Found, Regrader, worst_levels
from optprofile_models.problem.constraints import TOLERANCE, Label
from optprofile_models.regrading.lifts import Lifts
from optprofile_models.regrading.posing import LEAST_EARTHWORK, on_any_route
from optprofile_models.regrading.site import NO_LIMITS, WorkLimits
from optprofile_models.regrading.steps import on_step

_MOST_TRIES = 6


@dataclass(frozen=True)
class Work:
    """A checked design, and its `lifts` unless the hump stays as it lies."""

    design: Result
    lifts: Lifts | None = None
    is_rounded: bool = False

    @property
    def volume_m3(self) -> float:
        return sum(self.lifts.fill_and_lowering_m3) if self.lifts else 0.0

    @property
    def greatest_m(self) -> WorkLimits:
        return self.lifts.greatest_m if self.lifts else WorkLimits(0.0, 0.0)


class Mended(NamedTuple):
    """`smallest` are the limits that had to stand for those given."""

    work: Work
    status: Status
    smallest: WorkLimits | None = None
    unrounded: Work | None = None


def _work_of(design: Result, lifts: Lifts, *, is_rounded: bool = False) -> Work:
    """A case with prices takes the levelling along, so that `economics` prices the same work."""
    if prices := design.case.economics:
        prices = prices.replace(levelling=lifts.levelling(design.case))
        design = replace(design, case=design.case.replace(economics=prices))
    return Work(design, lifts, is_rounded)


def as_drawn(
    regrader: Regrader, found: Found, least_m: float, limits: WorkLimits = NO_LIMITS
) -> Work:
    """Checked on the new profile alone."""
    grades = found.grades_permille
    return _work_of(regrader.checked(grades, limits), Lifts(regrader.site, grades, least_m))


def mend(regrader: Regrader, least_m: float, step: float | None) -> Mended:
    """The least earthwork within the site's limits, or else within the smallest that work."""
    limits = regrader.site.limits
    found, smallest = regrader.least_earthwork(limits)
    # Wider limits may let the far ends meet at other levels, and must work with those.
    if smallest:
        wider = regrader.on(replace(regrader.site, limits=smallest))
        if not np.array_equal(wider.site.end_levels_m, regrader.site.end_levels_m):
            regrader, (found, more) = wider, wider.least_earthwork(smallest)
            smallest = more or smallest
    if not found.feasible:
        work = as_drawn(regrader, found, least_m, limits)
        return Mended(work, "failed" if work.design.feasible else "infeasible")
    work = _as_built(regrader, found, smallest or limits, least_m, step)
    unrounded = (as_drawn(regrader, found, least_m) if work.is_rounded else work) if step else None
    if smallest and work.lifts:
        site, grades = regrader.site, work.lifts.grades_permille
        passed = (*work.design.constraints, *worst_levels(site, grades, site.within(limits)))
        smallest = smallest if work.design.feasible else None
        work = replace(work, design=replace(work.design, constraints=passed, feasible=False))
    is_met = work.design.feasible and (work.is_rounded or not step)
    status: Status = "infeasible" if not is_met else "optimal" if found.good else "failed"
    return Mended(work, status, smallest, unrounded)


def _as_built(
    regrader: Regrader, found: Found, limits: WorkLimits, least_m: float, step: float | None
) -> Work:
    """Checked on the rail that results. `found` keeps the limits.

    If no such rail works, the small lifts are put back. After that, the step is given up.
    """
    for own_step, own_m in product(dict.fromkeys((step, None)), dict.fromkeys((least_m, 0.0))):
        work = _with_reserves(regrader, found, limits, own_m, own_step)
        if work and work.design.feasible:
            break
    assert work
    return work


def _with_reserves(
    regrader: Regrader, found: Found, limits: WorkLimits, least_m: float, step: float | None
) -> Work | None:
    """The least earthwork has nothing to spare. So what the rail misses is asked of the profile."""
    site, reserves, work = regrader.site, dict[Label, float](), None
    for _try in range(_MOST_TRIES):
        events.progress(_("Checking the rail that results"))
        exact = found.grades_permille
        if (grades := on_step(site, found.solved.problem, exact, step) if step else exact) is None:
            break
        lifts = Lifts(site, grades, least_m, limits)
        work = _work_of(_checked(regrader, lifts), lifts, is_rounded=bool(step))
        misses = work.design.misses
        if not misses or not all(miss.route for miss in misses):
            break
        before = dict(reserves)
        for miss in misses:
            label = on_any_route(miss)
            more = 2 * before.get(label, 0.0) + TOLERANCE[miss.unit] - miss.margin
            reserves[label] = max(reserves.get(label, 0.0), more)
        found = regrader.solve(LEAST_EARTHWORK, regrader.installed_m, limits, found, reserves)
        if not regrader.keeps(found, limits):
            break
    return work


def _checked(regrader: Regrader, lifts: Lifts) -> Result:
    """The figures are the rail's. The profile must pass too, since the case holds only that."""
    drawn = regrader.checked(lifts.grades_permille, lifts.limits)
    if not drawn.feasible:
        return drawn
    built = regrader.over(drawn.case, lifts.shape)
    levels = (each for each in drawn.constraints if each.kind == "level" and each.number is None)
    return replace(built, constraints=(*built.constraints, *levels))
