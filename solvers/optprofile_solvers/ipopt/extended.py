"""Ipopt on a Pyomo model that a user has extended."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from math import inf
from typing import Any

from pyomo.common.collections import ComponentSet
from pyomo.core import Constraint, Objective, Var, value
from pyomo.core.expr import identify_variables

from optprofile_models.compiled import Floats
from optprofile_models.errors import InputError, Message
from optprofile_models.nlp.model import HumpModel
from optprofile_models.problem.box import Box
from optprofile_models.problem.problem import Problem
from optprofile_solvers.contract import Abilities, Options
from optprofile_solvers.ipopt.backend import Outcome, Session
from optprofile_solvers.ipopt.solver import Found, IpoptSearch, IpoptSolver
from optprofile_solvers.solving import Solution, solve


def solve_extended(hump: HumpModel, options: Options) -> Solution:
    """With working plans. The model is left holding them, with its bounds as the user set them."""
    model = hump.model
    if whole := [
        v.name for v in model.component_data_objects(Var) if v.is_integer() and not v.fixed
    ]:
        raise InputError(Message("Ipopt takes no whole-number variables, such as {0}.", whole[0]))
    if len(list(model.component_data_objects(Objective, active=True))) != 1:
        raise InputError(Message("The model must have exactly one active objective."))
    problem = hump.evaluator.problem.within(hump.user_box())
    with _as_the_user_left_it(hump):
        found = solve(problem, _OnOneModel(hump, options))
        if found.good:
            hump.start_from(found.worked.design)
    return found


@contextmanager
def _as_the_user_left_it(hump: HumpModel) -> Iterator[None]:
    """A back end must see the design's variables free, and all of our constraints."""
    evaluator, own = hump.evaluator, hump.variables.values()
    variables = [(each, each.lower, each.upper, each.fixed) for each in own]
    active = [(each, each.active) for each in hump.model.component_data_objects(Constraint)]
    for variable, *_ in variables:
        variable.unfix()
    try:
        yield
    finally:
        hump.pose(evaluator)
        for variable, lower, upper, is_fixed in variables:
            variable.bounds, variable.fixed = (lower, upper), is_fixed
        for constraint, is_active in active:
            (constraint.activate if is_active else constraint.deactivate)()


class _OnOneModel(IpoptSolver):
    """Another model would lack what the user has added. So there is no elastic form either."""

    def __init__(self, hump: HumpModel, options: Options) -> None:
        super().__init__(Abilities(gives_multipliers=True, takes_derived=False), options)
        for constraint in hump.switched():
            constraint.activate()
        self.opened = hump, self.backend.open(hump.model)
        after = hump.evaluator.problem.shape.stop
        shape = ComponentSet(each for k, each in hump.variables.items() if k < after)
        self.of_profile = [
            each
            for each in hump.model.component_data_objects(Constraint, active=True)
            if all(variable in shape for variable in identify_variables(each.body, False))
        ]

    def search(self, problem: Problem, *, is_near: bool) -> IpoptSearch:
        return _Search(problem, self, is_near)


class _Search(IpoptSearch):
    def __init__(self, problem: Problem, solver: _OnOneModel, is_near: bool) -> None:
        super().__init__(problem, solver.backend, is_near)
        self._opened = solver.opened
        # These say nothing about the plans on a fixed profile, and may be out by its rounding.
        for constraint in solver.of_profile:
            (constraint.activate if problem.moves_profile else constraint.deactivate)()

    def _open(self, elastic: bool) -> tuple[HumpModel, Session]:
        return self._opened

    def run(self, box: Box, start: Floats, to_beat_m: float, *, elastic: bool) -> Found:
        # The user's objective may have any scale, so no head is given up early.
        return super().run(box, start, inf, elastic=elastic)

    def _judged(self, design: Floats, solved: tuple[HumpModel, Outcome] | None) -> Found:
        objective: Any = next(self._opened[0].model.component_data_objects(Objective, active=True))
        own = int(objective.sense) * value(objective) if solved else inf
        return replace(super()._judged(design, solved), objective_m=own)
