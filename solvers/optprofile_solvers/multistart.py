"""The starts that any solver is run from, and their order."""

from dataclasses import replace
from math import inf

import numpy as np

from optprofile_models.compiled import Floats
from optprofile_models.problem.problem import Problem
from optprofile_models.problem.starts import heads, other_starts
from optprofile_solvers.contract import Answer, Ending, Solver, later

# In metres of park power. A later start must be really better, or noise would choose among flat
# optima.
_NO_GAIN_M = 1e-5


def best_answer(problem: Problem, solver: Solver, start: Floats | None, one_start: bool) -> Answer:
    """Search every head. Where none is feasible, let constraints be missed, from more starts."""
    box, able, spent = problem.box, solver.abilities, 0
    one_start = one_start or not able.finds_optimum
    if start is None and problem.moves_profile and not one_start:
        # From open retarders, the first move is so great that it can leave its head.
        braked = best_answer(problem.on_profile(box.clip(problem.given)), solver, None, False)
        start, spent = braked.design, braked.evaluations
    start = problem.given if start is None else start
    tried = [(box, box.clip(start))] if one_start else heads(problem, start)
    search = solver.search(problem, is_near=one_start)
    best = search.run(*tried[0], inf, elastic=False)
    for head in tried[1:]:
        to_beat_m = best.merit_m if best.is_good else inf
        best = _better(best, search.run(*head, to_beat_m, elastic=False))
    # Proving that there is no solution is slow, so the further starts get only the elastic form.
    again = tried.copy() if able.has_strict_form else []
    if not (best.is_good or one_start):
        again += [(box, x) for x in other_starts(problem) if not np.array_equal(x, tried[0][1])]
    while again and not best.is_good:
        best = _better(best, search.run(*again.pop(0), inf, elastic=True))
    answer = search.answer(best)
    history = later(answer.history, spent)
    return replace(answer, evaluations=answer.evaluations + spent, history=history)


def _better(kept: Ending, other: Ending) -> Ending:
    return other if other.merit_m < kept.merit_m - _NO_GAIN_M else kept
