"""Which tracks can do with a park retarder fewer: a choice of whole numbers on the Jacobian.

Energy that one bundle is spared goes to another, so the tracks must be chosen together.
What is chosen here is only a proposal, which a solver and the replay must confirm.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import block_array, csr_array, diags_array, eye_array

from optprofile_models.compiled import Floats, Ints
from optprofile_models.hump.tree.throat import track_of_route
from optprofile_models.problem.evaluator import Evaluator, seeds_of
from optprofile_models.problem.problem import SHARED, Problem
from optprofile_models.problem.rows import Rows
from optprofile_solvers.park_count import ParkCount

# A need stays this far under a step, so that a check by any solver counts the same retarders.
_UNDER_STEP_M = 0.001
# In retarders, for a metre of change. Of equal counts, the nearest profile is the surest.
_MOVE_COST = 0.01
_BRAKING_REACH = 2.0
# A limit on nodes, unlike one on time, gives the same answer on every machine.
_OPTIONS = {"node_limit": 200, "mip_rel_gap": 1e-3}


@dataclass(frozen=True)
class Proposal:
    """A design, with the count on each route that makes `retarders` in all."""

    design: Floats
    counts: dict[str, int]
    retarders: int


def propose(
    problem: Problem, design: Floats, reach_m: float, step_permille: float | None = None
) -> Proposal | None:
    """The fewest retarders where no stretch's drop changes by more than `reach_m`.

    With `step_permille`, the free grades go on that step, and may always move by two steps.
    """
    per_m, free = problem.units_per_m(), np.flatnonzero(problem.box.free)
    is_grade = free < problem.grades.stop
    reach = np.where(is_grade, 1.0, _BRAKING_REACH) * reach_m * per_m[free]
    unit = per_m[free]
    if step_permille:
        reach[is_grade] = np.maximum(reach[is_grade], 2 * step_permille)
        unit[is_grade] = step_permille
    # The unknowns are the free variables in their `unit`, their moves, then each track's count.
    now = design[free] / unit
    low = np.maximum(problem.box.lower[free], design[free] - reach) / unit
    high = np.minimum(problem.box.upper[free], design[free] + reach) / unit
    rows, jacobian = _linearised(problem, design, free)
    jacobian = jacobian @ diags_array(unit)

    scenarios, evaluator = problem.rolling.scenarios, Evaluator(problem)
    count = ParkCount(evaluator, design, evaluator.read(design).speeds_mps[0])
    track_of = track_of_route(problem.case)
    by_track = {track_of[name]: layout for name, layout in problem.layouts.items()}
    layouts, number = list(by_track.values()), {name: k for k, name in enumerate(by_track)}
    needs = list(product(range(len(scenarios)), problem.rolling.sizing_runners))
    of_need = [number[track_of[scenarios[k].layout.route.name]] for k, _ in needs]
    places, each_m = np.arange(len(rows) - len(needs), len(rows)), []
    for place, (k, runner) in zip(places, needs, strict=True):
        # Each retarder fewer also ends the position earlier, where the need is a little greater.
        layout = scenarios[k].layout
        gain_m = count.need_m(k, runner, layout.park_retarders - 1) - count.need_m(k, runner)
        rows[place] += layout.park_power_with_m(0) - _UNDER_STEP_M - gain_m * layout.park_retarders
        each_m.append(layout.park[0].each_m + gain_m)
    counts = csr_array((each_m, (places, of_need)), (len(rows), len(layouts)))
    # Skates are not counted, and so a track of them may not come to need more than it has or had.
    counted = np.array([not layout.park[0].is_skate for layout in layouts])
    most = np.where(counted, np.inf, [layout.park_retarders for layout in layouts])
    np.maximum.at(most, of_need, [count.retarders(k) for k, _ in needs])

    # Braking mostly passes from one retarder to another, so not all of its reach adds up.
    by_variable = abs(jacobian) @ diags_array(np.maximum(high - now, now - low))
    can_bind = np.flatnonzero(rows < 2 * by_variable.max(axis=1).toarray().ravel())
    same = eye_array(len(free))
    matrix = [[jacobian[can_bind], None, counts[can_bind]], [same, same, None], [-same, same, None]]
    zeros = np.zeros(len(free))
    found = milp(
        np.concatenate([zeros, _MOVE_COST * unit / per_m[free] * is_grade, counted]),
        integrality=np.concatenate([is_grade & bool(step_permille), zeros, np.ones(len(layouts))]),
        bounds=Bounds(
            np.concatenate([low - 1e-9, zeros, np.zeros(len(layouts))]),
            np.concatenate([high + 1e-9, zeros + np.inf, most]),
        ),
        constraints=LinearConstraint(
            block_array(matrix), np.concatenate([(jacobian @ now - rows)[can_bind], now, -now])
        ),
        # SciPy takes keys out of the options that it is given.
        options=dict(_OPTIONS),
    )
    if found.x is None:
        return None
    moved, numbers = found.x[: len(free)], np.round(found.x[2 * len(free) :])
    proposed = design.copy()
    proposed[free] = np.where(is_grade & bool(step_permille), np.round(moved), moved) * unit
    by_route = {route: int(numbers[number[track]]) for route, track in track_of.items()}
    return Proposal(problem.box.clip(proposed.round(9)), by_route, int(numbers @ counted))


def _linearised(problem: Problem, design: Floats, free: Ints) -> tuple[Floats, csr_array]:
    """The margins, then the needs with their sign turned, and their Jacobian by each of `free`."""
    rows = Rows(Evaluator(problem))
    owners, columns = problem.seed_columns(free)
    steps = problem.units_per_m()[free]
    values, packed = rows.linearising(seeds_of(problem, free, columns, steps))(design)
    of_row = np.append(rows.scenarios, rows.need_scenarios)[:, None]
    return values, csr_array(packed[:, columns] / steps * ((owners == of_row) | (owners == SHARED)))
