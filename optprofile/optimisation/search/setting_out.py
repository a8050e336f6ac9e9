"""A profile to set out: grades on a step, with what that leaves over spent on wider intervals.

A choice of whole steps on the Jacobian of the governing scenarios proposes the grades. The replay
of all tracks and corners must confirm them, and any that fails governs from then on.
"""

from itertools import pairwise

from optprofile.optimisation.rounding import HEIGHT_LEEWAYS_M, with_leeway
from optprofile.optimisation.search.sizing import holds
from optprofile_models.compiled import Floats
from optprofile_models.problem.constraints import Label, LinearRule
from optprofile_models.problem.problem import Problem
from optprofile_solvers.governing import Governing
from optprofile_solvers.replay import park_counts
from optprofile_solvers.solving import Solution, solve

STEP_PERMILLE = 0.1
# Neighbours that differ by no more than this become equal, where that costs no retarder.
_ALIKE_PERMILLE = 2.5 * STEP_PERMILLE
# How far a stretch's drop may move at each try. The Jacobian holds over short moves.
_REACHES_M = (0.1, 0.04, 0.02, 0.02, 0.02)
# In s or m/s, a fiftieth of what a check tolerates.
_BRAKING_NOISE = 1e-4
_MOST_ROUNDS, _TAKEN_IN_AT_ONCE = 6, 6


def set_out(found: Solution, design: Floats, *, widen: bool) -> Solution | None:
    """Grades near those of `design` that keep the problem of `found`, whose plans they have."""
    for leeway_m in HEIGHT_LEEWAYS_M if found.problem.height else HEIGHT_LEEWAYS_M[:1]:
        problem, governing = with_leeway(found.problem, leeway_m), found.governing or Governing()
        for _round in range(_MOST_ROUNDS):
            part = problem.narrowed(routes=governing.routes, corners=governing.corners)
            start = part.design_from(problem, design)
            braked = solve(part.on_profile(start), found.solver, start, one_start=True)
            if (rounded := _on_step(part, braked, widen)) is None:
                break
            start = problem.design_from(part, _evened(part, rounded).design, design)
            whole = solve(problem.on_profile(start), found.solver, start, one_start=True)
            if _is_kept(whole):
                return whole
            if (more := _with_failing(governing, whole)) == governing:
                break
            governing = more
    return None


def _is_kept(found: Solution) -> bool:
    """A working plan brakes up to its limits, and may end a hair beyond them. A rule may not."""
    constraints = found.replay.constraints
    return all(c.margin >= (-_BRAKING_NOISE if c.route else 0) for c in constraints) and holds(
        found
    )


def _on_step(part: Problem, braked: Solution, widen: bool) -> Solution | None:
    """Each try linearises again, where the last one ended."""
    from optprofile.optimisation.park_steps import propose_grades

    height_m = float(part.height_m(braked.design))
    for reach_m in _REACHES_M:
        design = propose_grades(part, braked.design, reach_m, STEP_PERMILLE, height_m, widen=widen)
        if design is None:
            return None
        braked = solve(part.on_profile(design), braked.solver, design, one_start=True)
        if _is_kept(braked):
            return braked
    return None


def _evened(part: Problem, found: Solution) -> Solution:
    pairs = sorted({pair for chain in part.stretches.chains for pair in pairwise(chain)})
    tried: set[tuple[int, int]] = set()
    while True:
        apart = {(a, b): abs(found.design[a] - found.design[b]) for a, b in pairs}
        near = [pair for pair in pairs if 0 < apart[pair] < _ALIKE_PERMILLE and pair not in tried]
        if not near:
            return found
        tried.add(near[0])
        rules = tuple(
            LinearRule(Label("grade_step", "‰"), ((a, sign), (b, -sign)), 0.0)
            for a, b in pairs
            if (a, b) == near[0] or not apart[a, b]
            for sign in (1.0, -1.0)
        )
        found = _on_step(part.derive(more_rules=rules), found, widen=False) or found


def _with_failing(governing: Governing, whole: Solution) -> Governing:
    problem, counts = whole.problem, park_counts(whole.replay.plans)
    missed = sorted(
        (-float(miss_m), k, number)
        for number, build in enumerate(whole.builds)
        for k, miss_m in enumerate(build.misses_m)
        if miss_m > 0
    )
    worst = {k: whole.builds[number].corner for _, k, number in reversed(missed)}
    failing = list(dict.fromkeys(k for _, k, _ in missed))[:_TAKEN_IN_AT_ONCE]
    corners = [problem.rolling.scenarios[k].at(worst[k]) for k in failing]
    routes = {each.route for each in corners}
    if not corners:
        routes = {c.route for c in whole.replay.constraints if c.route and c.margin < 0}
        routes |= {name for name, n in counts.items() if n > problem.layouts[name].park_retarders}
    return Governing(
        governing.routes and governing.routes | routes,
        tuple(dict.fromkeys((*governing.corners, *corners))),
    )
