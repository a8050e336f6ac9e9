"""Many scenarios, few of which matter: solve on those, roll all, and add any that does worse.

What is optimal on some routes and corners, and no worse on the rest, is optimal on all. On a fixed
profile the scenarios are independent, and the quick solver brakes them all at once.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from optprofile_models.compiled import Floats
from optprofile_models.problem.evaluator import Evaluator
from optprofile_models.problem.problem import Problem
from optprofile_models.problem.rows import Rows
from optprofile_models.problem.runs import AtCorner
from optprofile_solvers.builds import Build, Builder, worst_builds
from optprofile_solvers.contract import Answer, History, Solver, later
from optprofile_solvers.multistart import best_answer
from optprofile_solvers.registry import choose_solver

FEW_ROUTES = 4
# In metres of park power: a need that is no greater than the optimum's.
_SAME_M = 1e-4
# So many of the scenarios that miss something at a corner are taken in at a time.
_MISSES_AT_ONCE = 3


class Governing(NamedTuple):
    """What was enough to solve on. No `routes` means all of them."""

    routes: frozenset[str] | None = None
    corners: tuple[AtCorner, ...] = ()


def has_many_routes(problem: Problem) -> bool:
    return problem.routes is None and len(problem.layouts) > FEW_ROUTES


def on_governing(
    problem: Problem, solver: Solver, start: Floats | None, known: Governing, one_start: bool
) -> tuple[Answer, Governing, list[Build]]:
    """An answer with working plans, what governed, and its builds. `known` governed before."""
    builds, evaluations = list[Build](), 0
    history: History = ()
    if start is None or not problem.moves_profile:
        first = problem.box.clip(problem.given if start is None else start)
        braked = best_answer(problem.on_profile(first), choose_solver(), first, one_start)
        start, evaluations = braked.design, braked.evaluations
    names = frozenset(each.layout.route.name for each in problem.rolling.scenarios)
    routes, corners = names, tuple(each for each in known.corners if each.route in names)
    # Where bundles have their own grades, the need of every track counts.
    if has_many_routes(problem) and not _counts_every_track(problem):
        routes = _first_routes(problem, start) | (known.routes or frozenset())
        routes |= {each.route for each in corners}
    while True:
        some = problem.routes if routes == names else routes
        part = problem.narrowed(routes=some, corners=corners)
        answer = best_answer(part, solver, part.design_from(problem, start), one_start)
        start = problem.design_from(part, answer.design, start)
        history += later(answer.history, evaluations)
        evaluations += answer.evaluations
        if not problem.moves_profile:
            break
        rows = Rows(Evaluator(part))
        margins, needs_m = rows(answer.design)
        power_m, fails = rows.park_power_m(needs_m), rows.misses_m(margins) > 0
        # The corners of the governing routes come first, since they are the quicker to find.
        stages = [part.derive(corners=None)] if problem.seeks_corners and routes != names else []
        for stage in [*stages[fails:], problem]:
            builds = _builds(stage, stage.design_from(problem, start))
            worse = _worse(builds, power_m, _counts_every_track(problem))
            worse = [w for w in worse if w not in corners and (w.corner or w.route not in routes)]
            if worse:
                break
        start = problem.design_from(stage, builds[0].design, start)
        # Where what governs already fails, more cannot help.
        if fails or not worse:
            break
        routes |= {each.route for each in worse}
        corners += tuple(each for each in worse if each.corner)
    found = replace(answer, design=start, evaluations=evaluations, history=history)
    return found, Governing(routes if has_many_routes(problem) else None, corners), builds


def _counts_every_track(problem: Problem) -> bool:
    return problem.moves_profile and len(problem.objective.per_power) > 1


def _builds(problem: Problem, design: Floats) -> list[Build]:
    if problem.seeks_corners:
        return worst_builds(problem, design)
    return [Builder(problem, design).built(np.zeros(len(problem.case.profile) + 1))[0]]


def _first_routes(problem: Problem, design: Floats) -> frozenset[str]:
    """Those with the greatest need, the slowest bad runner, and the worst miss."""
    rows, scenarios = Rows(Evaluator(problem.on_profile())), problem.rolling.scenarios
    (margins, needs_m), ends = rows(design), rows.bad_runner_ends
    sizing = np.array([scenarios[k].sets_park_power for k in rows.need_scenarios])
    chosen = [rows.need_scenarios[np.where(sizing, needs_m, -np.inf).argmax()]]
    chosen += [rows.scenarios[ends[margins[ends].argmin()]]]
    if (missed_m := rows.missed_m(margins)).any():
        chosen += [rows.scenarios[missed_m.argmax()]]
    return frozenset(scenarios[k].layout.route.name for k in chosen)


def _worse(builds: list[Build], power_m: float, by_track: bool) -> list[AtCorner]:
    """The scenarios that miss most, and that which needs most, each at its worst corner."""
    scenarios = builds[0].problem.rolling.scenarios
    misses_m = np.array([build.misses_m for build in builds])
    needs_m = np.array([build.needs_m for build in builds]) * [s.sets_park_power for s in scenarios]
    most = _MISSES_AT_ONCE if len(builds) > 1 else 1
    worst = np.argsort(-misses_m.max(axis=0), kind="stable")[:most].tolist()
    found = [(misses_m[:, k].argmax(), k) for k in worst if misses_m[:, k].any()]
    if by_track:
        taken = np.flatnonzero(needs_m.max(axis=0) > needs_m[0] + _SAME_M).tolist()
        found += [(needs_m[:, k].argmax(), k) for k in taken]
    elif needs_m.max() > power_m + _SAME_M:
        found += [(needs_m.max(axis=1).argmax(), int(needs_m.max(axis=0).argmax()))]
    return list(dict.fromkeys(scenarios[k].at(builds[row].corner) for row, k in found))
