"""Why the optimum is what it is, and what would change it."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from optprofile.base import events
from optprofile.base.language import _
from optprofile.checks.result import ConstraintEffect, Design, Explanation
from optprofile.checks.solving import Solved, Solving
from optprofile.optimisation.changes import Changes
from optprofile_models.hump.layout import weakest_park_m
from optprofile_models.programme.constraints import Label
from optprofile_models.programme.programme import Programme
from optprofile_solvers.governing import FEW_ROUTES
from optprofile_solvers.replay import Constraint

# Dozens of solves are needed. Coordinate descent has no model to build for each, and so is the
# quickest for them up to about this many elements.
FEW_ELEMENTS = 40
_FEW_SCENARIOS = 16
_EASED_BY = {"s": 0.1, "m/s": 0.1, "m": 0.1, "‰": 1.0}
_HEIGHT_EASED_BY_M = 0.01
_MOST_SOLVED_AGAIN = 16


def is_quick_to_explain(programme: Programme) -> bool:
    routes = len(programme.layouts)
    scenarios = len(programme.scenarios) * min(routes, FEW_ROUTES) / routes
    return len(programme.case.profile) <= FEW_ELEMENTS and scenarios <= _FEW_SCENARIOS


def explain(main: Solving, solved: Solved) -> Explanation:
    """Lengths that were free stay as they were found.

    With many routes, all is tried on the governing ones, and a change is then proved on all.
    """
    events.progress(_("Explaining the answer"))
    design, routes = main.design(solved), solved.answer.routes
    case = design.case.replace(height_m=main.programme.case.required_height_m or "free")
    programme = Programme(case, routes=routes)
    if len(case.profile) <= FEW_ELEMENTS:
        solving = Solving(programme, "coordinate-descent", one_start=True)
    else:
        solving = main.also(programme, one_start=True)
    found = Explanation(solving.solver.description)
    if routes:
        found = Explanation(f"{found.solver} on the governing tracks ({', '.join(routes)})")
        start = solved.vector[main.programme.variables_on(routes)]
        solved = replace(solving.solve(start=start), answer=solved.answer)
    if not design.feasible:
        changes = Changes(solving, solved.vector, lambda _solved: True)
        remedies = (*changes.all(may_need_speed=True), *changes.braking_the_bad_runner())
        return replace(found, remedies=remedies)
    found = replace(found, prices=tuple(_prices(solving, design, solved)))
    fewer = design.park_retarders - 1
    if fewer < 0:
        return found
    changes = Changes(solving, solved.vector, lambda s: s.replay.park_retarders <= fewer)
    return replace(
        found,
        next_retarder_power_m=round(weakest_park_m(solving.programme.layouts, fewer), 9),
        next_retarder=tuple(changes.all(may_need_speed=False)),
    )


def _identity(label: Label, on_any_track: bool) -> Label:
    """A label without what a replay or a moved break changes in it."""
    bare = label.label if isinstance(label, Constraint) else label
    if on_any_track:
        return replace(bare, at_m=None, route=None, other_route=None)
    return replace(bare, at_m=None) if bare.kind == "no_stall" or not bare.route else bare


def _prices(solving: Solving, design: Design, solved: Solved) -> Iterator[ConstraintEffect]:
    """In a whole throat a constraint is eased on all tracks, or the next one would take over."""
    programme = solving.programme
    identity = partial(_identity, on_any_track=programme.routes is not None)
    groups = (programme.intervals, programme.caps, programme.floors, programme.rules)
    labels = [constraint.label for group in groups for constraint in group]
    labels += [*programme.bound_labels, *([programme.height.label] if programme.height else [])]
    labels_of: dict[Label, list[Label]] = {}
    multipliers: dict[Label, float] = {}
    for label in labels:
        labels_of.setdefault(identity(label), []).append(label)
    for label, price in solved.answer.prices.items():
        multipliers[identity(label)] = multipliers.get(identity(label), 0.0) + price
    # What binds only in a working plan holds back nothing but that plan.
    at_optimum = {identity(c): c for c in solved.replay.constraints if c.binding}
    shown = at_optimum.values() if programme.routes else design.constraints
    binding = [c for c in shown if c.binding and identity(c) in labels_of]
    prices = [
        ConstraintEffect(c, _eased_by(c), 0.0 if multipliers else None, 0.0)
        for c in binding
        if identity(c) not in at_optimum
    ]
    binding = [c for c in binding if identity(c) in at_optimum]
    binding.sort(key=lambda c: -multipliers.get(identity(c), 0.0) * _eased_by(c))
    # Both ends of a difference come from one solver, or its last digits would pass for a price.
    before = solving.solve(start=solved.vector)
    for rank, constraint in enumerate(binding):
        eased_by, by_solving_m = _eased_by(constraint), None
        by_multiplier_m = (
            multipliers.get(identity(constraint), 0.0) * eased_by if multipliers else None
        )
        if rank < _MOST_SOLVED_AGAIN:
            eased = programme.changed(
                eased=dict.fromkeys(labels_of[identity(constraint)], eased_by)
            )
            after = solving.also(eased, one_start=True).solve(start=before.vector)
            if before.good and after.good:
                by_solving_m = max(0.0, before.power_m - after.power_m)
            if constraint.kind == "height" and after.replay.height_m < before.replay.height_m:
                eased_by = -eased_by
        prices.append(ConstraintEffect(constraint, eased_by, by_multiplier_m, by_solving_m))
    yield from sorted(prices, key=lambda price: -(price.by_multiplier_m or price.by_solving_m or 0))


def _eased_by(constraint: Constraint) -> float:
    return _HEIGHT_EASED_BY_M if constraint.kind == "height" else _EASED_BY[constraint.unit]
