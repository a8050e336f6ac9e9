"""A regrading's grades on a step: an integer programme finds the nearest rail within the rules."""

import numpy as np

from optprofile_models.compiled import Floats
from optprofile_models.hump.profile import chainages_m
from optprofile_models.problem.constraints import rule_weights
from optprofile_models.problem.problem import Problem
from optprofile_models.regrading.posing import linear_levels
from optprofile_models.regrading.site import Site, in_the_yard

# A limit on the work, and not on the time, so that every machine finds the same.
_MOST_NODES = 300
_NEAR_ENOUGH = 0.3
_EPSILON = 1e-7


def on_step(site: Site, problem: Problem, grades_permille: Floats, step: float) -> Floats | None:
    """`problem` is the one that gave these grades. No car is rolled."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    low, high = _bounds(site, problem, step)
    # A grade whose bounds hold no step stays free, as a fixed grade does in an optimisation.
    is_stepped = np.ceil(low / step - _EPSILON) <= np.floor(high / step + _EPSILON)
    low = np.where(is_stepped, np.ceil(low / step - _EPSILON), low / step)
    high = np.where(is_stepped, np.floor(high / step + _EPSILON), high / step)
    rules = [rule for rule in problem.rules if rule.cost is None]
    weights = step * rule_weights(rules, len(grades_permille)).T
    # The unknowns are the grades in steps, and how far each break moves in millimetres.
    ends_m, each = np.array(chainages_m(site.case.profile)), site.stretches.each
    chains = [
        next(c for c, own in enumerate(site.stretches.chains) if k in own) for k in range(len(each))
    ]
    at_m = np.append(0.0, ends_m[[s.element + 1 for s in each]])
    by_step = 1000 * step * linear_levels(site, grades_permille, at_m, np.array([0, *chains]))[1]
    now_mm, moves = by_step @ (grades_permille / step), np.eye(len(at_m))
    rows = np.block(
        [[weights, np.zeros((len(rules), len(at_m)))], [by_step, -moves], [-by_step, -moves]]
    )
    limits = np.hstack([[rule.room + _EPSILON for rule in rules], now_mm, -now_mm])
    found = milp(
        np.hstack([0 * low, 1.0, [s.share_of_tracks for s in each]]),
        constraints=LinearConstraint(rows, ub=limits),
        integrality=np.append(is_stepped, 0 * at_m),
        bounds=Bounds(np.append(low, 0 * at_m), np.append(high, np.full(len(at_m), np.inf))),
        options={"node_limit": _MOST_NODES, "mip_rel_gap": _NEAR_ENOUGH},
    )
    if found.x is None:
        return None
    steps = found.x[: len(low)]
    return np.asarray((step * np.where(is_stepped, steps.round(), steps)).round(6) + 0.0)


def _bounds(site: Site, problem: Problem, step: float) -> tuple[Floats, Floats]:
    """A sorting track with no bound of its own may go to the next step outside its range."""
    box = problem.permitted
    low, high = box.lower[problem.grades].copy(), box.upper[problem.grades].copy()
    for k, stretch in enumerate(site.stretches.each):
        if stretch.element in in_the_yard(site.case):
            given = site.designed.profile[stretch.element]
            if given.min_grade_permille is None:
                low[k] = step * np.floor(low[k] / step + _EPSILON)
            if given.max_grade_permille is None:
                high[k] = step * np.ceil(high[k] / step - _EPSILON)
    return low, high
