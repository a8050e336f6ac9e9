"""Why the optimum is what it is, and what would change it."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from optprofile.base import events
from optprofile.base.language import _
from optprofile.checks.result import ConstraintEffect, Design, Explanation
from optprofile.checks.solving import design_of
from optprofile.optimisation.changes import Changes
from optprofile.optimisation.gains import saving_sources
from optprofile_models.hump.layout import weakest_park_m
from optprofile_models.problem.constraints import Label
from optprofile_models.problem.problem import Problem
from optprofile_solvers.governing import FEW_ROUTES
from optprofile_solvers.registry import choose_solver
from optprofile_solvers.replay import Constraint
from optprofile_solvers.solving import Solution, solve

# Dozens of solves are needed. The quick solver has no model to build for each, and so is the
# best for them up to about this many elements.
FEW_ELEMENTS = 40
_FEW_SCENARIOS = 16
_EASED_BY = {"s": 0.1, "m/s": 0.1, "m": 0.1, "‰": 1.0}
_HEIGHT_EASED_BY_M = 0.01
_MOST_SOLVED_AGAIN = 16


def is_quick_to_explain(problem: Problem) -> bool:
    routes = len(problem.layouts)
    scenarios = len(problem.rolling.scenarios) * min(routes, FEW_ROUTES) / routes
    return len(problem.case.profile) <= FEW_ELEMENTS and scenarios <= _FEW_SCENARIOS


def explain(found: Solution, given: Solution, unmoved: Solution) -> Explanation:
    """Lengths that were free stay as they were found. `unmoved` is the optimum without that.

    With many routes, all is tried on the governing ones, and a change is then proved on all.
    """
    events.progress(_("Explaining the answer"))
    design, routes = design_of(found), found.routes
    case = design.case.replace(height_m=found.problem.case.required_height_m or "free")
    solver = choose_solver() if len(case.profile) <= FEW_ELEMENTS else found.solver
    # Both ends of a difference come from one solver, or its last digits would pass for a gain.
    again = solve(Problem(case, routes=routes), solver, found, one_start=True)
    told = Explanation(solver.description)
    if routes:
        told = Explanation(f"{told.solver} on the governing tracks ({', '.join(sorted(routes))})")
    if not design.feasible:
        changes = Changes(again, lambda _solved: True)
        remedies = (
            *changes.all(may_need_speed=True),
            *changes.braking_the_bad_runner("brake_bad_runner"),
        )
        return replace(told, remedies=remedies)
    told = replace(told, prices=tuple(_effects(design, found, again)))
    if given.problem.case == unmoved.problem.case:
        told = replace(told, saving_sources=saving_sources(given, unmoved, solver))
    fewer = design.park_retarders - 1
    if fewer < 0:
        return told
    changes = Changes(again, lambda solved: solved.worked.replay.park_retarders <= fewer)
    return replace(
        told,
        next_retarder_power_m=round(weakest_park_m(again.problem.layouts, fewer), 9),
        next_retarder=(
            *changes.all(may_need_speed=False),
            *changes.braking_the_bad_runner("park_for_both_runners"),
        ),
    )


def _identity(label: Label, on_any_track: bool) -> Label:
    """A label without what a replay or a moved break changes in it."""
    bare = label.label if isinstance(label, Constraint) else label
    if on_any_track:
        return replace(bare, at_m=None, route=None, other_route=None)
    return replace(bare, at_m=None) if bare.kind == "no_stall" or not bare.route else bare


def _effects(design: Design, found: Solution, before: Solution) -> Iterator[ConstraintEffect]:
    """In a whole throat a constraint is eased on all tracks, or the next one would take over."""
    problem = before.problem
    identity = partial(_identity, on_any_track=problem.routes is not None)
    groups = (problem.intervals, problem.caps, problem.floors, problem.rules)
    labels = [constraint.label for group in groups for constraint in group]
    labels += [*problem.bound_labels, *([problem.height.label] if problem.height else [])]
    labels_of: dict[Label, list[Label]] = {}
    multipliers: dict[Label, float] = {}
    for label in labels:
        labels_of.setdefault(identity(label), []).append(label)
    for label, multiplier in found.answer.multipliers.items():
        multipliers[identity(label)] = multipliers.get(identity(label), 0.0) + multiplier
    # What binds only in a working plan holds back nothing but that plan.
    at_optimum = {
        identity(c): c
        for c in (before if problem.routes else found).replay.constraints
        if c.binding
    }
    shown = at_optimum.values() if problem.routes else design.constraints
    binding = [c for c in shown if c.binding and identity(c) in labels_of]
    effects = [
        ConstraintEffect(c, _eased_by(c), 0.0 if multipliers else None, 0.0)
        for c in binding
        if identity(c) not in at_optimum
    ]
    binding = [c for c in binding if identity(c) in at_optimum]
    binding.sort(key=lambda c: -multipliers.get(identity(c), 0.0) * _eased_by(c))
    for rank, constraint in enumerate(binding):
        eased_by, by_solving_m = _eased_by(constraint), None
        by_multiplier_m = (
            multipliers.get(identity(constraint), 0.0) * eased_by if multipliers else None
        )
        if rank < _MOST_SOLVED_AGAIN:
            eased = problem.derive(eased=dict.fromkeys(labels_of[identity(constraint)], eased_by))
            after = solve(eased, before.solver, before, one_start=True)
            if before.good and after.good:
                by_solving_m = max(0.0, before.power_m - after.power_m)
            if constraint.kind == "height" and after.replay.height_m < before.replay.height_m:
                eased_by = -eased_by
        effects.append(ConstraintEffect(constraint, eased_by, by_multiplier_m, by_solving_m))
    yield from sorted(effects, key=lambda each: -(each.by_multiplier_m or each.by_solving_m or 0))


def _eased_by(constraint: Constraint) -> float:
    return _HEIGHT_EASED_BY_M if constraint.kind == "height" else _EASED_BY[constraint.unit]
