"""The least park power whose simulated share of unseparated cuts stays under a limit.

A simulated share has no slope that a solver could follow. So profiles are tried by bisection along
two straight lines from the optimum: to the profile with the widest intervals, and to the given one.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from itertools import count
from math import ceil

import numpy as np

from optprofile.base import events
from optprofile.base.language import _
from optprofile.checks.humping import humped
from optprofile.checks.result import Design, Separation
from optprofile.checks.solving import design_of
from optprofile_models.bracket import boundary
from optprofile_models.compiled import Floats
from optprofile_models.errors import InputError, Message
from optprofile_models.hump.case import Case
from optprofile_models.hump.tree.one_lead import from_lead
from optprofile_models.hump.tree.throat import lead_count
from optprofile_models.operation.simulation_parts import Order
from optprofile_models.operation.tally import RATIOS, Estimates
from optprofile_solvers.solving import Solution, solve

LEAST_LIMIT = 1e-4
# Each line is searched in this many equal steps.
_STEPS = 32
_EXTRA_STEP_S, _EXTRA_STEPS = 0.125, 64
# Enough trains for this many unseparated pairs at the limit, within these bounds.
_PAIRS_AT_LIMIT, _FEWEST_TRAINS, _MOST_TRAINS = 200, 300, 20_000
_SEARCH_SEED = 1


def check_limit(max_unseparated: float) -> None:
    if not LEAST_LIMIT <= max_unseparated < 1:
        raise InputError(
            Message(
                "The greatest unseparated share must be from {0:g} to below 1, not {1:g}. It is a"
                " share, not a percentage: write 0.01 for 1%.",
                LEAST_LIMIT,
                max_unseparated,
            )
        )


def least_separated(
    best: Solution, limit: float, finish: Callable[[Solution], Design]
) -> tuple[Solution, Separation]:
    """The cheapest profile that is confirmed, or else the one with the least share.

    `finish` turns a solve into the design that would be handed in.
    """
    search = _Search(best, limit, finish)
    for trial in search.passing():
        if (confirmed := search.on_fresh_trains(trial)).met:
            return trial.solved, confirmed
    nearest = min(search.trials, key=lambda trial: trial.share)
    return nearest.solved, search.on_fresh_trains(nearest)


@dataclass(frozen=True)
class _Trial:
    solved: Solution
    case: Case
    share: float
    passes: bool


class _Search:
    """Every profile meets the same trains, so that differences are not drowned by chance."""

    def __init__(self, best: Solution, limit: float, finish: Callable[[Solution], Design]) -> None:
        self._best, self._limit, self._finish = best, limit, finish
        traffic = best.problem.case.traffic
        pairs = max(1.0, traffic.cars_per_train / traffic.mean_cars_per_cut - 1)
        trains = 100 * ceil(_PAIRS_AT_LIMIT / limit / pairs / 100)
        self._trains = min(max(trains, _FEWEST_TRAINS), _MOST_TRAINS)
        self._fresh_seeds = count(_SEARCH_SEED + 1)
        self._unlimited_m = design_of(best).park_power_m
        self.trials: list[_Trial] = []

    def passing(self) -> Iterator[_Trial]:
        """Profiles that keep under the limit on the search's trains, the cheapest first."""
        if (optimum := self._try(self._best)).passes:
            yield optimum
        events.progress(_("Seeking profiles with wider intervals"))
        ends = (_widest_intervals(self._best).design, self._best.problem.given)
        found = [(*first, end) for end in ends if (first := self._first_passing(end))]
        for steps, trial, end in sorted(found, key=lambda each: each[1].solved.power_m):
            yield trial
            # Fresh trains may turn down what only just passed, so go on, with growing strides.
            for farther in sorted({min(steps + 2**n, _STEPS) for n in range(_STEPS)} - {steps}):
                if later := self._passing_at(end, farther):
                    yield later

    def on_fresh_trains(self, trial: _Trial) -> Separation:
        seed = next(self._fresh_seeds)
        share, high = self._simulate(trial.case, seed)
        tried, unlimited_m = len(self.trials), self._unlimited_m
        return Separation(
            self._limit, high < self._limit, share, high, self._trains, seed, tried, unlimited_m
        )

    def _first_passing(self, end: Floats) -> tuple[int, _Trial] | None:
        at = cache(partial(self._passing_at, end))
        steps = boundary(_STEPS, 0, lambda n: bool(at(n))) if at(_STEPS) else _STEPS
        return (steps, found) if (found := at(steps)) else None

    def _passing_at(self, end: Floats, steps: int) -> _Trial | None:
        problem, start = self._best.problem, self._best.design
        between = np.round(start + steps / _STEPS * (end - start), 6)
        # With the breaks held, the height is linear in the grades and so holds along the line.
        between[problem.ends] = start[problem.ends]
        solved = solve(problem.on_profile(between), self._best.solver, between)
        return trial if solved.proved and (trial := self._try(solved)).passes else None

    def _try(self, solved: Solution) -> _Trial:
        case = self._finish(solved).case
        share, high = self._simulate(case, _SEARCH_SEED)
        self.trials.append(_Trial(solved, case, share, high < self._limit))
        return self.trials[-1]

    def _simulate(self, case: Case, seed: int) -> tuple[float, float]:
        """The share, and the upper end of its confidence interval, from the worst lead."""
        leads = (from_lead(case, lead + 1) for lead in range(lead_count(case)))
        return max((self._from_one_lead(each, seed) for each in leads), key=lambda pair: pair[1])

    def _from_one_lead(self, case: Case, seed: int) -> tuple[float, float]:
        order = Order((case,), tuple(case.all_weathers()), (), self._trains, seed)
        estimates = Estimates(np.array(humped(order).products))
        share = estimates.ratio(0, *RATIOS["unseparated_share"])
        return share.value, (estimates.share_interval(share) or (0.0, 1.0))[1]


def _widest_intervals(best: Solution) -> Solution:
    """The optimum when every interval must be longer by as much as any profile allows."""
    problem, found = best.problem, {0: best}
    box = problem.box.fixing(problem.ends, best.design[problem.ends])

    def is_feasible(steps: int) -> bool:
        eased = {interval.label: -steps * _EXTRA_STEP_S for interval in problem.intervals}
        wider = problem.derive(eased=eased).within(box)
        found[steps] = solve(wider, best.solver, best, one_start=True)
        return found[steps].replay.feasible

    return found[boundary(0, _EXTRA_STEPS, is_feasible)]
