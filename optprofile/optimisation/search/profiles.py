"""Profiles that are best in one respect, and the search along the line between two of them.

A simulated share has no derivative that a solver could follow. So traffic only picks among these.
"""

from collections.abc import Callable
from functools import cache, partial
from typing import TypeVar

import numpy as np

from optprofile_models.bracket import boundary
from optprofile_models.compiled import Floats
from optprofile_models.hump.profile import chainages_m, drop_m
from optprofile_models.problem.constraints import Label, LinearRule
from optprofile_models.problem.objective import Weights
from optprofile_models.problem.problem import Problem
from optprofile_solvers.solving import Solution, solve

_EXTRA_STEP_S, _EXTRA_STEPS = 0.125, 64
# Beside a metre of height, the park power only settles ties.
_TIES = 0.01
_T = TypeVar("_T")


def lowest(found: Solution) -> Solution:
    return solve(found.problem.derive(weights=Weights(_TIES, 1.0)), found.solver, found)


def highest(found: Solution) -> Solution:
    problem = found.problem.derive(weights=Weights(_TIES, -1.0))
    return solve(problem, found.solver, found, one_start=True)


def nearest_to(found: Solution, at_m: Floats, above_end_m: Floats) -> Solution:
    """The least earthwork from a line, whose levels count from the end of the profile."""
    problem, ends_m = found.problem, np.array(chainages_m(found.problem.case.profile))
    lengths_m, elements = problem.lengths_m(found.design), problem.stretches.each
    shares = np.gradient(ends_m) / ends_m[-1]
    rules = []
    for number, level_m in enumerate(np.interp(ends_m[:-1], at_m, above_end_m).tolist()):
        below = [k for k, each in enumerate(elements) if each.element >= number]
        for sign in (1.0, -1.0):
            terms = tuple((k, drop_m([sign], [float(lengths_m[k])])) for k in below)
            label, cost = Label("level", "m"), float(shares[number])
            rules.append(LinearRule(label, terms, sign * level_m, cost=cost))
    costed = problem.derive(more_rules=tuple(rules), weights=Weights(_TIES))
    return solve(costed, found.solver, found, one_start=True)


def widest(found: Solution, works: Callable[[Solution], bool]) -> Solution:
    """The optimum when every interval must be longer by as much as any profile allows."""
    problem, tried = found.problem, {0: found}

    def is_possible(steps: int, on: Problem = problem) -> bool:
        eased = {interval.label: -steps * _EXTRA_STEP_S for interval in on.intervals}
        box = on.box.fixing(on.ends, found.design[on.ends])
        solved = solve(on.derive(eased=eased).within(box), found.solver, found, one_start=True)
        tried.update({steps: solved} if on is problem else {})
        return works(solved)

    def striding(below: int, above: int) -> int:
        return min(2 * below + 2, (below + above) // 2)

    if found.governing is None:
        return tried[boundary(0, _EXTRA_STEPS, is_possible, striding)]
    # What the governing scenarios allow is quickly found, and the others can only allow less.
    part = problem.derive(**found.governing._asdict())
    most = boundary(0, _EXTRA_STEPS, partial(is_possible, on=part), striding)
    return tried[most if not most or is_possible(most) else boundary(0, most, is_possible)]


def apart_m(start: Solution, end: Floats) -> float:
    """The changes of all drops, added up."""
    changes_m = (end - start.design) / start.problem.units_per_m()
    return float(np.abs(changes_m[start.problem.grades]).sum())


def between(start: Solution, end: Floats, share: float) -> Floats:
    """With the breaks held, the height and the rules are linear, and so hold along the line."""
    design: Floats = np.round(start.design + share * (end - start.design), 6)
    design[start.problem.ends] = start.design[start.problem.ends]
    return design


def braked(start: Solution, end: Floats, share: float) -> Solution:
    """The working plans of the profile at this share of the line."""
    design = between(start, end, share)
    return solve(start.problem.on_profile(design), start.solver, design)


def first_passing(passing_at: Callable[[float], _T | None], steps: int) -> _T | None:
    """Along a line whose start fails: what passes at the least share of it, if its end passes."""
    at = cache(lambda step: passing_at(step / steps))
    return at(steps) and at(boundary(steps, 0, lambda step: at(step) is not None))
