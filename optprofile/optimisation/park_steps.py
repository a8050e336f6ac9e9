"""Choices of whole numbers on the Jacobian: each track's park retarders, and grades on a step.

Energy that one bundle is spared goes to another, so the tracks must be chosen together.
What is chosen here is only a proposal, which a solver and the replay must confirm.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import block_array, csr_array, diags_array, eye_array, vstack

from optprofile_models.compiled import Floats, Ints
from optprofile_models.hump.tree.throat import track_of_route
from optprofile_models.problem.evaluator import Evaluator, seeds_of
from optprofile_models.problem.problem import Problem
from optprofile_models.problem.rows import Rows
from optprofile_models.problem.variables import SHARED
from optprofile_solvers.park_count import ParkCount

# A need stays this far under a step, so that a check by any solver counts the same retarders.
_UNDER_STEP_M = 0.001
# In retarders, for a metre of change. Of equal counts, the nearest profile is the surest.
_MOVE_COST = 0.01
_BRAKING_REACH = 2.0
# Rounded grades may change the height by this much for nothing, and widen intervals by this much.
_FREE_CHANGE_M, _WIDEST_S = 0.01, 2.0
# Beside a metre of further height: a second of every interval, and a metre of change.
_WIDENING_GAIN, _ROUNDING_MOVE_COST = 0.01, 1e-4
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
    near = _Near(problem, design, reach_m, step_permille)
    rows = near.rows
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
        each_m.append(layout.unworn * layout.park[0].each_m + gain_m)
    counts = csr_array((each_m, (places, of_need)), (len(rows), len(layouts)))
    # Skates are not counted, and so a track of them may not come to need more than it has or had.
    counted = np.array([not layout.park[0].is_skate for layout in layouts])
    most = np.where(counted, np.inf, [layout.park_retarders for layout in layouts])
    np.maximum.at(most, of_need, [count.retarders(k) for k, _ in needs])

    if (found := near.best(rows, counts, counted, most, _MOVE_COST, is_whole=True)) is None:
        return None
    numbers = np.round(found[1])
    by_route = {route: int(numbers[number[track]]) for route, track in track_of.items()}
    return Proposal(found[0], by_route, int(numbers @ counted))


def propose_grades(
    problem: Problem,
    design: Floats,
    reach_m: float,
    step_permille: float,
    height_m: float,
    *,
    widen: bool,
) -> Floats | None:
    """The nearest grades on the step that keep every constraint, and about this height.

    With `widen`, they are those whose tightest interval is the longest.
    """
    near, intervals = _Near(problem, design, reach_m, step_permille), len(problem.intervals)
    rows = near.rows[: -len(problem.rolling.needs)].copy()
    is_park = np.array([cap.label.kind == "park_power" for cap in problem.caps])
    rows[intervals:][: len(is_park)] -= _UNDER_STEP_M * is_park
    # The further unknowns are the widening, and the change of height beyond what is free.
    by_more = np.zeros((len(rows) + 2, 2))
    by_more[:intervals, 0], by_more[-2:, 1] = -1.0, 1.0
    sides, by_height = np.array([1.0, -1.0]), np.zeros(len(design))
    by_height[problem.grades] = 1 / problem.units_per_m()[problem.grades]
    of_height = np.outer(sides, by_height[near.free] * near.unit)
    near.jacobian = vstack([near.jacobian[: len(rows)], of_height], "csr")
    rows = np.append(rows, _FREE_CHANGE_M + sides * (problem.height_m(design) - height_m))
    costs, most = np.array([-_WIDENING_GAIN, 1.0]), np.array([_WIDEST_S * widen, np.inf])
    move_cost = _ROUNDING_MOVE_COST if widen else _MOVE_COST
    found = near.best(rows, csr_array(by_more), costs, most, move_cost, is_whole=False)
    return None if found is None else found[0]


class _Near:
    """A problem linearised about a design, with each free variable in its `unit`."""

    def __init__(
        self, problem: Problem, design: Floats, reach_m: float, step_permille: float | None
    ) -> None:
        self._box, self._design = problem.box, design
        self.free = free = np.flatnonzero(problem.box.free)
        per_m, is_grade = problem.units_per_m()[free], free < problem.grades.stop
        reach, unit = np.where(is_grade, 1.0, _BRAKING_REACH) * reach_m * per_m, per_m.copy()
        if step_permille:
            reach[is_grade] = np.maximum(reach[is_grade], 2 * step_permille)
            unit[is_grade] = step_permille
        self.unit, self._is_whole = unit, is_grade & bool(step_permille)
        self._drops_m, self._now = unit / per_m * is_grade, design[free] / unit
        self._low = np.maximum(problem.box.lower[free], design[free] - reach) / unit
        self._high = np.minimum(problem.box.upper[free], design[free] + reach) / unit
        self.rows, jacobian = _linearised(problem, design, free)
        self.jacobian = jacobian @ diags_array(unit)

    def best(
        self,
        rows: Floats,
        by_more: csr_array,
        costs: Floats,
        most: Floats,
        move_cost: float,
        *,
        is_whole: bool,
    ) -> tuple[Floats, Floats] | None:
        """The design, and further unknowns from 0 to `most`, that keep `rows` at the least cost."""
        now, low, high, jacobian = self._now, self._low, self._high, self.jacobian
        # Braking mostly passes from one retarder to another, so not all of its reach adds up.
        by_variable = abs(jacobian) @ diags_array(np.maximum(high - now, now - low))
        may_lose = 2 * by_variable.max(axis=1).toarray().ravel()
        kept = np.flatnonzero(rows < may_lose - by_more.minimum(0) @ np.nan_to_num(most, posinf=0))
        same, zeros = eye_array(len(now)), np.zeros(len(now))
        # The unknowns are the free variables, their moves, then the further ones.
        matrix = [[jacobian[kept], None, by_more[kept]], [same, same, None], [-same, same, None]]
        found = milp(
            np.concatenate([zeros, move_cost * self._drops_m, costs]),
            integrality=np.concatenate([self._is_whole, zeros, np.full(len(costs), is_whole)]),
            bounds=Bounds(
                np.concatenate([low - 1e-9, zeros, np.zeros(len(costs))]),
                np.concatenate([high + 1e-9, zeros + np.inf, most]),
            ),
            constraints=LinearConstraint(
                block_array(matrix), np.concatenate([(jacobian @ now - rows)[kept], now, -now])
            ),
            # SciPy takes keys out of the options that it is given.
            options=dict(_OPTIONS),
        )
        if found.x is None:
            return None
        moved, proposed = found.x[: len(now)], self._design.copy()
        proposed[self.free] = np.where(self._is_whole, np.round(moved), moved) * self.unit
        return self._box.clip(proposed.round(9)), found.x[2 * len(now) :]


def _linearised(problem: Problem, design: Floats, free: Ints) -> tuple[Floats, csr_array]:
    """The margins, then the needs with their sign turned, and their Jacobian by each of `free`."""
    rows = Rows(Evaluator(problem))
    owners, columns = problem.seed_columns(free)
    steps = problem.units_per_m()[free]
    values, packed = rows.linearising(seeds_of(problem, free, columns, steps))(design)
    of_row = np.append(rows.scenarios, rows.need_scenarios)[:, None]
    return values, csr_array(packed[:, columns] / steps * ((owners == of_row) | (owners == SHARED)))
