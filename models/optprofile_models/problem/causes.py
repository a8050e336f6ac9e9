"""Which misses of a fixed profile are its own, and which are only a braking plan's doing."""

from itertools import product

import numpy as np

from optprofile_models.compiled import Floats
from optprofile_models.problem.constraints import Label
from optprofile_models.problem.evaluator import Evaluator
from optprofile_models.problem.problem import Problem
from optprofile_models.problem.rows import Rows

_GIVES_WAY, _COMES_FIRST = 0.01, 30.0


def miss_factors(problem: Problem, design: Floats) -> dict[Label, float]:
    """Weights with which a least-violating plan makes no miss of its own.

    A constraint that is missed however the runners are braked gives way to the others. One that a
    stalled runner never reaches does not count. And no car is stopped for an interval's sake.
    """
    rows, rolling = Rows(Evaluator(problem)), problem.rolling
    is_good = np.array([each.label.runner == "good" for each in rolling.braking])
    tried, best = design.copy(), np.full(len(rows.scenarios), -np.inf)
    # Each margin only rises or only falls with a runner's braking, so its best is at an extreme.
    for good, bad in product((1.0, 0.0), repeat=2):
        shares = np.where(is_good, good, bad)
        tried[problem.braking] = shares * problem.permitted.upper[problem.braking]
        best = np.maximum(best, rows(tried)[0])
    factors = {floor.label: _COMES_FIRST for floor in problem.floors}
    factors |= {rows.labels[k]: _GIVES_WAY for k in np.flatnonzero(rows.missed_m(best))}
    # The last design that was tried has every retarder open.
    moving, read = rows.evaluator.read(tried).speeds_mps[0] > 0, rows.evaluator.course.rolls
    unreached = ~(moving[read.intervals["leader"]] & moving[read.intervals["follower"]])
    return factors | {rolling.intervals[k].label: _GIVES_WAY**4 for k in np.flatnonzero(unreached)}
