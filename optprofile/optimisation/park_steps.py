"""Which tracks can do with a park retarder fewer: a choice of whole numbers on measured slopes.

Energy that one bundle is spared goes to another, so the tracks must be chosen together.
What is chosen here is only a proposal, which a solver and the replay must confirm.
"""

import os
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import block_array, csr_array, diags_array, eye_array

from optprofile_models.compiled import Floats, Ints
from optprofile_models.programme.evaluator import Evaluator
from optprofile_models.programme.margins import Margins
from optprofile_models.programme.programme import Programme

# A need stays this far under a step, so that a check by any solver counts the same retarders.
_UNDER_STEP_M = 0.001
_PROBE_M = 1e-5
# In retarders, for a metre of change. Of equal counts, the nearest profile is the surest.
_MOVE_COST = 0.01
_BRAKING_REACH = 2.0
_STDOUT = 1
# A limit on nodes, unlike one on time, gives the same answer on every machine.
_OPTIONS = {"node_limit": 200, "mip_rel_gap": 1e-3}


@dataclass(frozen=True)
class Proposal:
    """A design vector, with the need that each track must keep under to have `retarders` in all."""

    vector: Floats
    limits_m: dict[str, float]
    retarders: int


def propose(
    programme: Programme, vector: Floats, reach_m: float, step_permille: float | None = None
) -> Proposal | None:
    """The fewest retarders where no stretch's drop changes by more than `reach_m`.

    With `step_permille`, the free grades go on that step, and may always move by two steps.
    """
    per_m, free = programme.units_per_m(), np.flatnonzero(programme.box.free)
    is_grade = free < programme.grades.stop
    reach = np.where(is_grade, 1.0, _BRAKING_REACH) * reach_m * per_m[free]
    unit = per_m[free]
    if step_permille:
        reach[is_grade] = np.maximum(reach[is_grade], 2 * step_permille)
        unit[is_grade] = step_permille
    # The unknowns are the free variables in their `unit`, their moves, then each track's count.
    now = vector[free] / unit
    low = np.maximum(programme.box.lower[free], vector[free] - reach) / unit
    high = np.minimum(programme.box.upper[free], vector[free] + reach) / unit
    rows, slopes = _measured(programme, vector, free)
    slopes = slopes @ diags_array(unit)

    layouts = list(programme.layouts.values())
    track = {layout.route.name: k for k, layout in enumerate(layouts)}
    of_need = [track[programme.scenarios[n.scenario].layout.route.name] for n in programme.needs]
    each_m = np.array([layout.park[0].each_m for layout in layouts])
    none_m = np.array([sum(p.power_m for p in each.park[1:]) - _UNDER_STEP_M for each in layouts])
    needs = np.arange(len(rows) - len(of_need), len(rows))
    rows[needs] += none_m[of_need]
    counts = csr_array((each_m[of_need], (needs, of_need)), (len(rows), len(layouts)))
    # Skates are not counted, and so a track of them may not come to need more than it has or had.
    counted = np.array([not layout.park[0].is_skate for layout in layouts])
    most = np.where(counted, np.inf, [len(layout.park[0].retarders) for layout in layouts])
    np.maximum.at(most, of_need, np.ceil(-rows[needs] / each_m[of_need]))

    # Braking mostly passes from one retarder to another, so not all of its reach adds up.
    by_variable = abs(slopes) @ diags_array(np.maximum(high - now, now - low))
    can_bind = np.flatnonzero(rows < 2 * by_variable.max(axis=1).toarray().ravel())
    same = eye_array(len(free))
    matrix = [[slopes[can_bind], None, counts[can_bind]], [same, same, None], [-same, same, None]]
    zeros = np.zeros(len(free))
    found = _quietly(
        np.concatenate([zeros, _MOVE_COST * unit / per_m[free] * is_grade, counted]),
        integrality=np.concatenate([is_grade & bool(step_permille), zeros, np.ones(len(layouts))]),
        bounds=Bounds(
            np.concatenate([low - 1e-9, zeros, np.zeros(len(layouts))]),
            np.concatenate([high + 1e-9, zeros + np.inf, most]),
        ),
        constraints=LinearConstraint(
            block_array(matrix), np.concatenate([(slopes @ now - rows)[can_bind], now, -now])
        ),
    )
    if found.x is None:
        return None
    moved, numbers = found.x[: len(free)], np.round(found.x[2 * len(free) :])
    proposed = vector.copy()
    proposed[free] = np.where(is_grade & bool(step_permille), np.round(moved), moved) * unit
    limits_m = dict(zip(track, (none_m + numbers * each_m).tolist(), strict=True))
    return Proposal(programme.box.clip(proposed.round(9)), limits_m, int(numbers @ counted))


def _quietly(costs: Floats, **problem: Any) -> Any:
    """HiGHS now and then prints a line whatever its options, which would spoil `--json`."""
    with ExitStack() as stack:
        # A program without a console has no standard output to guard.
        with suppress(OSError):
            kept = os.dup(_STDOUT)
            stack.callback(os.close, kept)
            stack.callback(os.dup2, kept, _STDOUT)
            os.dup2(stack.enter_context(open(os.devnull, "wb")).fileno(), _STDOUT)
        # scipy takes keys out of the options that it is given.
        return milp(costs, **problem, options=dict(_OPTIONS))


def _measured(programme: Programme, vector: Floats, free: Ints) -> tuple[Floats, csr_array]:
    """The margins, then the needs with their sign turned, and their slopes by each of `free`."""
    margins = Margins.of(Evaluator(programme), programme.box)
    rows, of_row = margins.rows(vector), np.append(margins.scenarios, margins.need_scenarios)
    steps = _PROBE_M * programme.units_per_m()
    steps[vector + steps > programme.box.upper] *= -1
    # Scenarios share no braking, so one roll probes a variable of each.
    by_scenario: dict[int, list[int]] = {}
    for variable, braking in enumerate(programme.rolling.braking, start=programme.braking.start):
        by_scenario.setdefault(braking.scenario, []).append(variable)
    probes = [np.full(len(rows), k) for k in free if k < programme.braking.start]
    for turn in range(max(map(len, by_scenario.values()), default=0)):
        variable_of = {s: each[turn] for s, each in by_scenario.items() if turn < len(each)}
        probes.append(np.array([variable_of.get(scenario, -1) for scenario in of_row.tolist()]))
    values, places = [], []
    for variables in probes:
        probed, moved = vector.copy(), np.unique(variables[variables >= 0])
        probed[moved] += steps[moved]
        change = margins.rows(probed) - rows
        (changed,) = np.nonzero((np.abs(change) > 1e-12) & (variables >= 0))
        values.append(change[changed] / steps[variables[changed]])
        places.append([changed, variables[changed]])
    slopes = csr_array((np.concatenate(values), tuple(np.hstack(places))), (len(rows), len(vector)))
    return rows, slopes[:, free]
