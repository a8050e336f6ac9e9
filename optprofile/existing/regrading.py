"""The searches of a regrading: least earthwork, least park power, and the smallest limits."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from math import ceil, floor

import numpy as np

from optprofile.checks.checking import check, check_shape
from optprofile.checks.result import Result
from optprofile.checks.solving import named_solver
from optprofile.existing.allowance import doubtful_misses, nearest_permitted
from optprofile_models.bracket import boundary
from optprofile_models.compiled import Floats
from optprofile_models.hump.case import Case
from optprofile_models.hump.layout import route_layouts
from optprofile_models.problem.constraints import Label
from optprofile_models.regrading.lifts import Lifts
from optprofile_models.regrading.posing import (
    AIM_INSIDE_M,
    LEAST_EARTHWORK,
    LEAST_EXCESS,
    Aim,
    Posing,
)
from optprofile_models.regrading.rails import Way
from optprofile_models.regrading.site import NO_LIMITS, STILL_M, Band, Site, WorkLimits
from optprofile_models.rolling.grades import Shape
from optprofile_solvers.replay import Constraint, judged
from optprofile_solvers.solving import Solution, solve

_MOST_ROUNDS, _MOST_INFEASIBLE_ROUNDS = 14, 3
# The approach that the cars rolled from is that of the answer, to this many ‰.
_SAME_APPROACH = 2e-3
_FAR_LESS_WORK = 0.7
# The smallest limits must work when a user gives them, and then the solver aims inside them.
_ROOM_M = 0.9 * AIM_INSIDE_M


@dataclass(frozen=True)
class Found:
    """`settled` says that the true levels and approach are those that the solver was given."""

    grades_permille: Floats
    solved: Solution
    settled: bool
    fits_park: bool

    @property
    def feasible(self) -> bool:
        return self.solved.replay.feasible and self.fits_park

    @property
    def good(self) -> bool:
        return self.feasible and self.settled and self.solved.answer.converged


class Regrader:
    """One site and one solver. `track_misses` are the rules that single tracks miss today."""

    def __init__(
        self, site: Site, solver: str, ipopt: str | None, track_misses: Sequence[Constraint] = ()
    ) -> None:
        self.site, self._solver, self._ipopt = site, solver, ipopt
        self._track_misses = track_misses
        self._chosen = named_solver(solver, ipopt)
        layouts = route_layouts(site.case).items()
        self.installed_m = {name: each.park_held_m for name, each in layouts}

    @property
    def evaluations(self) -> int:
        return self._chosen.evaluations

    def on(self, site: Site) -> "Regrader":
        return Regrader(site, self._solver, self._ipopt, self._track_misses)

    def over(self, case: Case, shape_of: Callable[[Way], Shape]) -> Result:
        """Real cars over a shape for each way. Where a route may be several, the worst decides."""
        shapes: dict[str, list[Shape]] = {route.name: [] for route in case.routes}
        for way in self.site.rails.ways:
            shape = shape_of(way)
            for route in way.routes:
                shapes[route].append(shape)
        checks = (
            check_shape(
                case, [own[k % len(own)] for own in shapes.values()], self._solver, self._ipopt
            )
            for k in range(max(map(len, shapes.values())))
        )
        return max(checks, key=lambda each: (len(each.misses), each.park_power_m))

    def today(self, case: Case | None = None) -> Result:
        """Real cars over the surveyed shapes. The rules judge the fitted grades, or the case's."""
        found = self.over(case or self.site.case, lambda way: way.fit.shape)
        # The mean of several tracks may keep a rule that one of them misses.
        known = {(miss.kind, miss.number) for miss in found.misses}
        if hidden := [miss for miss in self._track_misses if (miss.kind, miss.number) not in known]:
            constraints = (*found.constraints, *hidden)
            return replace(found, constraints=constraints, feasible=False, status="fail")
        return found

    def checked(self, grades_permille: Floats, limits: WorkLimits = NO_LIMITS) -> Result:
        """The `check` of the regraded case, with its levels judged at every point."""
        site, grades = self.site, grades_permille
        result = check(site.regraded(grades), self._solver, ipopt=self._ipopt)
        bands = [site.within(limits), *site.holds]
        levels = (worst for band in bands for worst in worst_levels(site, grades, band))
        result = replace(result, constraints=(*result.constraints, *levels))
        return replace(result, feasible=not result.misses)

    def untouched(self, today: Result) -> Result | None:
        """The check of the hump as it lies, if that needs no work.

        A fitted grade may pass a rule's limit by noise alone, so the nearest profile that keeps
        the rules stands for the fitted one, if no levelling could tell them apart.
        """
        site, fit = self.site, self.site.rails.ways[0].fit
        if self._track_misses:
            return None
        # What `survey` does not count needs no work either.
        misses = tuple(today.misses)
        is_allowed = misses and doubtful_misses(site.case, fit, misses) == misses
        if permitted := nearest_permitted(site.case, fit) if is_allowed else None:
            as_built = self.today(permitted)
            if as_built.feasible and check(permitted, self._solver, ipopt=self._ipopt).ok:
                return as_built
        if any(miss.unit != "‰" for miss in today.misses):
            return None
        if today.feasible and check(site.case, self._solver, ipopt=self._ipopt).ok:
            return today
        plain = self.on(replace(site, rails=site.rails.without_waves()))
        grades = plain.solve(LEAST_EARTHWORK, self.installed_m).grades_permille
        nearest = plain.checked(grades)
        apart_m = np.abs(Lifts(plain.site, grades, 0.0).at_points_m).max()
        noise_m = max(2 * fit.settlement.noise_m, STILL_M)
        if not (nearest.feasible and apart_m <= noise_m):
            return None
        # With no work the sags stay, so the cars still roll over them.
        as_it_lies = self.today(nearest.case)
        return as_it_lies if as_it_lies.feasible else nearest

    def solve(
        self,
        aim: Aim,
        park_limits_m: Mapping[str, float] | None,
        limits: WorkLimits = NO_LIMITS,
        near: Found | None = None,
        reserves: Mapping[Label, float] | None = None,
    ) -> Found:
        """Linearise, solve, and repeat. With `near`, only the neighbourhood of that is searched."""
        site, posing = self.site, Posing(self.site, aim, limits, park_limits_m, reserves or {})
        grades = near.grades_permille if near else site.grades_permille
        start, tried = near.solved if near else None, list[tuple[float, float]]()
        approach = site.approach_permille(grades)
        for done in range(1, _MOST_ROUNDS + 1):
            problem = posing.problem(grades, approach)
            solved = solve(problem, self._chosen, start, one_start=start is not None)
            start, grades = solved, solved.design[problem.grades]
            gap = site.approach_permille(grades) - approach
            settled = abs(gap) < _SAME_APPROACH and posing.error_m(grades) < AIM_INSIDE_M
            found = Found(grades, solved, settled, _fits(solved, park_limits_m))
            if settled or (not found.feasible and done >= _MOST_INFEASIBLE_ROUNDS):
                break
            tried.append((approach, gap))
            approach = _next_approach(tried)
        return found

    def least_earthwork(self, limits: WorkLimits) -> tuple[Found, WorkLimits | None]:
        """The answer, and if it had to pass the limits, the smallest ones that work."""
        free = self.solve(LEAST_EARTHWORK, self.installed_m)
        if not free.feasible or self.keeps(free, limits):
            return free, None
        nearest = self.solve(LEAST_EXCESS, self.installed_m, limits, free)
        smallest = None
        if not self.keeps(nearest, limits):
            smallest, nearest = self._smallest_limits(limits, nearest if nearest.feasible else free)
        best = self.solve(LEAST_EARTHWORK, self.installed_m, smallest or limits, nearest)
        if not self.keeps(best, smallest or limits):
            best = replace(nearest, settled=False)
        return self._without_last_millimetre(best, smallest, limits) if smallest else (best, None)

    def _without_last_millimetre(
        self, found: Found, smallest: WorkLimits, given: WorkLimits
    ) -> tuple[Found, WorkLimits]:
        """A sharper break rounds off a hair more, for which the whole hump may have been moved."""

        def volume_m3(each: Found) -> float:
            return sum(Lifts(self.site, each.grades_permille, 0.0).fill_and_lowering_m3)

        wider_m = np.where(np.greater(smallest, given), np.add(smallest, 0.001).round(3), smallest)
        wider = WorkLimits(*wider_m.tolist())
        other = self.solve(LEAST_EARTHWORK, self.installed_m, wider, found)
        if self.keeps(other, wider) and volume_m3(other) < _FAR_LESS_WORK * volume_m3(found):
            return other, wider
        return found, smallest

    def keeps(self, found: Found, limits: WorkLimits) -> bool:
        needed = self.site.limits_needed(found.grades_permille)
        return found.feasible and all(np.less_equal(needed, limits))

    def _smallest_limits(self, given: WorkLimits, found: Found) -> tuple[WorkLimits, Found]:
        """The least that both limits must allow; then each alone comes down as far as it can."""
        limits, found = self._lowered(given, NO_LIMITS, found)
        if limits.lift_m > given.lift_m and limits.lower_m > given.lower_m:
            limits, found = self._lowered(limits._replace(lower_m=given.lower_m), limits, found)
            limits, found = self._lowered(limits._replace(lift_m=given.lift_m), limits, found)
        return limits, found

    def _lowered(
        self, least: WorkLimits, most: WorkLimits, found: Found
    ) -> tuple[WorkLimits, Found]:
        """Search, in whole millimetres, for the least depth that the limits must allow."""

        def limits_at(depth_mm: Floats | int) -> WorkLimits:
            return WorkLimits(*np.clip(np.divide(depth_mm, 1000), least, most).tolist())

        def needed_mm(each: Found) -> Floats:
            needed_m = np.array(self.site.limits_needed(each.grades_permille, _ROOM_M))
            return np.where(needed_m > least, np.ceil(1000 * needed_m), 0.0)

        def is_enough(depth_mm: int) -> bool:
            nonlocal found
            if needed_mm(found).max() > depth_mm:
                tried = self.solve(LEAST_EXCESS, self.installed_m, limits_at(depth_mm), found)
                if self.keeps(tried, most) and needed_mm(tried).max() < needed_mm(found).max():
                    found = tried
            return bool(needed_mm(found).max() <= depth_mm)

        def guess(works: int, fails: int) -> int:
            # A profile that fails a depth misses it narrowly, so the answer is near its own.
            reached = int(needed_mm(found).max())
            return reached if reached < works else ceil((fails + 2 * works) / 3)

        boundary(int(needed_mm(found).max()), floor(1000 * min(least)), is_enough, guess)
        return limits_at(needed_mm(found)), found


def _fits(solved: Solution, park_limits_m: Mapping[str, float] | None) -> bool:
    plans = solved.replay.plans if park_limits_m else ()
    return all(plan.park_power_m <= (park_limits_m or {})[plan.route] for plan in plans)


def _next_approach(tried: list[tuple[float, float]]) -> float:
    """A secant step, kept between half and four times the plain one."""
    approach, gap = tried[-1]
    if len(tried) < 2 or gap == tried[-2][1]:
        return approach + gap
    return approach + gap * min(max((approach - tried[-2][0]) / (tried[-2][1] - gap), 0.5), 4.0)


def worst_levels(site: Site, grades_permille: Floats, band: Band) -> Iterator[Constraint]:
    levels_m = site.levels_m(grades_permille, band.at_m, band.chains)
    for sign, limits_m in ((1, band.high_m), (-1, band.low_m)):
        if np.isfinite(limits_m).any():
            k = np.argmax(sign * (levels_m - limits_m))
            label = Label("level", "m", float(band.at_m[k]))
            yield judged(label, levels_m[k], limits_m[k], at_most=sign > 0)
