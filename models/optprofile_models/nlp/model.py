"""The Pyomo model of a problem: design variables, constraints and objective."""

from collections.abc import Hashable, Iterator, Mapping
from operator import mul
from typing import Any

import numpy as np
from pyomo.core import ConcreteModel, Constraint, NonNegativeReals, Param, Var
from pyomo.core import Objective as PyomoObjective

from optprofile_models.compiled import Floats
from optprofile_models.hump.profile import drop_m
from optprofile_models.nlp.motion import Motion, store
from optprofile_models.problem.box import Box
from optprofile_models.problem.constraints import (
    Label,
    cap_value,
    park_need_m,
    rule_sum,
)
from optprofile_models.problem.evaluator import Evaluator
from optprofile_models.problem.objective import NO_POWER, Objective
from optprofile_models.problem.problem import Problem
from optprofile_models.problem.rolls import Readings
from optprofile_models.rolling.clearing import interval_s
from optprofile_models.rolling.resistance import Scalar

# Within this of its least speed, a car is also watched between the model's nodes.
_NEAR_FLOOR_MPS = 0.3


class HumpModel:
    """Owns `model`, and moves designs in and out of it.

    An elastic model always has a solution: each constraint may be missed, at a cost.
    """

    def __init__(self, evaluator: Evaluator, *, elastic: bool = False) -> None:
        self.evaluator, self.elastic = evaluator, elastic
        self._problem = problem = evaluator.problem
        self.model = model = ConcreteModel(name="hump")
        elements = range(1, problem.grades.stop + 1)
        moving = [k for k in elements if problem.permitted.free[problem.ends.start + k - 1]]
        model.grade_permille = Var(elements)
        model.element_end_m = Var(moving)
        model.braking_m = Var([_braking_key(v.label) for v in problem.rolling.braking])
        self._aim = 0.0
        given_ends_m = problem.given[problem.ends].tolist()
        self._design: list[Scalar] = [
            *model.grade_permille.values(),
            *(model.element_end_m[k] if k in moving else given_ends_m[k - 1] for k in elements),
            *model.braking_m.values(),
        ]
        self.variables = {k: v for k, v in enumerate(self._design) if not isinstance(v, float)}
        self.motion = Motion(model, evaluator, self._design, elastic)
        self._misses: list[Scalar] = []
        self._labelled: list[tuple[Label, Any]] = []
        self._floor_cells = list(self._floors_of_cells())
        self._dips_mps = np.zeros(len(self.motion.speed_variables))
        self._add_constraints()
        park, plans = problem.least_park_power, problem.working_plans
        self._powers = [self._add_powers("park", park), self._add_powers("plan", plans)]
        park_m, plans_m = (np.array(list(each.values()), object) for _, each in self._powers)
        whole_m = park.value_m(np.array(self._design, object), park_m) + plans.per_power @ plans_m
        model.objective = PyomoObjective(expr=whole_m + sum(self._misses))

    @staticmethod
    def traits(problem: Problem) -> Hashable:
        """What a model of the same runs is built on. `pose` and `set_box` fill in the rest."""
        bounds = problem.permitted.lower.tobytes(), problem.permitted.upper.tobytes()
        height = problem.height and bool(problem.height.tolerance_m)
        return bounds, tuple(problem.rules), height, problem.weights, *problem.miss_factors.items()

    def _add_powers(self, name: str, objective: Objective) -> tuple[Objective, Any]:
        """Powers that cover their needs. One set is switched off at a time, and then falls to 0."""
        index = [range(len(objective.per_power))] if len(objective.per_power) > 1 else []
        powers_m = Var(*index, within=NonNegativeReals, initialize=0.0)
        self.model.add_component(f"{name}_power_m", powers_m)
        each_m, needs = list(powers_m.values()), self._problem.rolling.needs
        rows = {
            k: each_m[power] - park_need_m(needs[k], self.motion.speed_mps(needs[k].station)) >= 0
            for k, power in enumerate(objective.of_needs.tolist())
            if power != NO_POWER
        }
        covered = Constraint(list(rows), rule=rows)
        self.model.add_component(f"{name}_need", covered)
        return objective, powers_m

    def _add(
        self,
        name: str,
        labels: list[Label],
        bodies: list[Scalar],
        lows: list[Scalar],
        costs: Mapping[int, float] | None = None,
    ) -> None:
        """The constraints `body >= low`. One that is elastic or has a cost gets a slack."""
        numbers = range(len(labels))
        weights = {k: self._problem.miss_weight(labels[k]) for k in numbers if self.elastic}
        weights |= costs or {}
        if weights:
            slacks = Var(list(weights), within=NonNegativeReals, initialize=0.0)
            self.model.add_component(f"{name}_miss", slacks)
            bodies = [body + slacks[k] if k in weights else body for k, body in enumerate(bodies)]
            self._misses += [weight * slacks[k] for k, weight in weights.items()]
        # A constraint that holds no variable is left to the replay.
        rows = {k: (lows[k], bodies[k], None) for k in numbers if not isinstance(bodies[k], float)}
        constraints = Constraint(list(rows), rule=rows)
        self.model.add_component(name, constraints)
        self._labelled += [(labels[k], constraint) for k, constraint in constraints.items()]

    def _limits(self, name: str, count: int) -> list[Scalar]:
        """Limits that `set_box` fills in."""
        limits = Param(range(count), mutable=True, initialize=0.0)
        self.model.add_component(name, limits)
        return list(limits.values())

    def _add_constraints(self) -> None:
        problem, motion = self._problem, self.motion
        intervals, caps, rules = problem.intervals, problem.caps, problem.rules
        self._add(
            "interval",
            [i.label for i in intervals],
            [
                interval_s(
                    0.0,
                    motion.time_s(i.leader),
                    motion.time_s(i.follower),
                    i.clearing_m,
                    motion.speed_mps(i.leader),
                    i.clear_mps,
                )
                for i in intervals
            ],
            self._limits("interval_limit_s", len(intervals)),
        )
        self._add(
            "entry_speed",
            [cap.label for cap in caps],
            [-cap_value(cap, motion.speed_mps(cap.station)) for cap in caps],
            self._limits("entry_speed_limit", len(caps)),
        )
        self._add(
            "profile_rule",
            [rule.label for rule in rules],
            [-rule_sum(rule, self._design) for rule in rules],
            [-rule.room for rule in rules],
            {k: rule.cost for k, rule in enumerate(rules) if rule.cost is not None},
        )
        self._add_height()
        if self.elastic:
            self._add_elastic_floors()

    def _add_height(self) -> None:
        problem, model, height = self._problem, self.model, self._problem.height
        if height is None:
            return
        ends_m = self._design[problem.ends]
        lengths_m = [end - start for start, end in zip([0.0, *ends_m], ends_m, strict=False)]
        if not problem.free_lengths:
            lengths_m = problem.lengths_m(problem.given).tolist()
        whole_m = drop_m(self._design[problem.grades], lengths_m)
        if self.elastic:
            model.height_miss = Var(["low", "high"], within=NonNegativeReals, initialize=0.0)
            whole_m += model.height_miss["low"] - model.height_miss["high"]
            weight = problem.miss_weight(height.label)
            self._misses.append(weight * sum(model.height_miss.values()))
        low_m, high_m = self._limits("height_limit_m", 2)
        model.height = Constraint(
            expr=(low_m, whole_m, high_m) if height.tolerance_m else whole_m == low_m
        )
        self._labelled.append((height.label, model.height))

    def _floors_of_cells(self) -> Iterator[tuple[int, int]]:
        """Each floor with the cells whose speeds it holds up."""
        rows = self.motion.cells.row
        for index, floor in enumerate(self._problem.floors):
            span = self.evaluator.course.rows_up_to(floor.station)
            first, after = np.searchsorted(rows, (span.start, span.stop))
            yield from ((index, cell) for cell in range(first, after))

    def _add_elastic_floors(self) -> None:
        model, floors, speeds = self.model, self._problem.floors, self.motion.speed_variables
        numbers = range(len(self._floor_cells))
        model.no_stall_miss = Var(range(len(floors)), within=NonNegativeReals, initialize=0.0)
        model.least_speed_mps = Param(numbers, mutable=True, initialize=0.0)
        rows = {
            row: (model.least_speed_mps[row], speeds[cell] + model.no_stall_miss[k], None)
            for row, (k, cell) in enumerate(self._floor_cells)
        }
        model.no_stall = Constraint(numbers, rule=rows)
        labels = [floors[k].label for k, _ in self._floor_cells]
        self._labelled += zip(labels, model.no_stall.values(), strict=True)
        weights = [self._problem.miss_weight(floor.label) for floor in floors]
        self._misses += map(mul, weights, model.no_stall_miss.values())
        # A push costs more the earlier it comes, or it would also buy the car time.
        cells, by_run = self.motion.cells, np.full(len(self._problem.rolling.runs), max(weights))
        by_run[[floor.station.run for floor in floors]] = weights
        costs = by_run[cells.run] * (4 - 3 * cells.start_m / (cells.start_m.max() + 1))
        self._misses += map(mul, costs.tolist(), self.motion.pushes)

    def pose(self, evaluator: Evaluator) -> None:
        """Serve another problem with the same runs and `traits`. `set_box` must follow."""
        self.evaluator, self._problem = evaluator, evaluator.problem

    def set_box(self, box: Box) -> None:
        """Bound the design, fill in the limits, and switch off rules that it cannot influence."""
        problem, model = self._problem, self.model
        for index, variable in self.variables.items():
            variable.bounds = (float(box.lower[index]), float(box.upper[index]))
        speed_mps, self._aim = problem.case.humping_speed_mps, problem.aim_inside
        model.humping_speed_mps.bounds, model.humping_speed_mps.value = (speed_mps,) * 2, speed_mps
        needed_s = [
            each.needed_s - problem.head_start_s * each.head_start_share + self._aim
            for each in problem.intervals
        ]
        store(model.interval_limit_s, needed_s)
        store(model.entry_speed_limit, [self._aim - cap.limit for cap in problem.caps])
        if height := problem.height:
            store(model.height_limit_m, height.height_m + np.array([-1, 1]) * height.tolerance_m)
        for constraint, is_live in self.switched().items():
            (constraint.activate if is_live else constraint.deactivate)()
        self._set_floors()

    def switched(self) -> dict[Any, bool]:
        """The constraints that depend on whether the profile is free, and which are on."""
        problem, model = self._problem, self.model
        live, moves = problem.live_rules(), problem.moves_profile
        found = {rule: live[k] for k, rule in model.profile_rule.items()}
        found |= {model.height: moves} if problem.height else {}
        return found | {model.park_need: moves, model.plan_need: not moves}

    def _set_floors(self) -> None:
        floors, speeds = self._problem.floors, self.motion.speed_variables
        above_mps = (self._aim + self._dips_mps).tolist()
        for row, (k, cell) in enumerate(self._floor_cells):
            if self.elastic:
                self.model.least_speed_mps[row].set_value(floors[k].limit_mps + above_mps[cell])
            else:
                speeds[cell].lower = floors[k].limit_mps + above_mps[cell]

    def start_from(self, design: Floats) -> None:
        """Set every variable from the integrator's run of a design, and calibrate on it."""
        for index, variable in self.variables.items():
            variable.set_value(float(design[index]), skip_validation=True)
        values = self.evaluator.evaluate(design)
        for objective, powers_m in self._powers:
            needed_m = objective.powers_m(values.park_needs_m[0]).tolist()
            for variable, power_m in zip(powers_m.values(), needed_m, strict=True):
                variable.set_value(power_m)
        self.calibrate(design, values.readings, restart=True)

    def calibrate(self, design: Floats, found: Readings, *, restart: bool = False) -> None:
        self.motion.calibrate(design, found, restart=restart)
        if not np.array_equal(dips_mps := self._dips(found), self._dips_mps):
            self._dips_mps = dips_mps
            self._set_floors()

    def departure(self, found: Readings) -> float:
        """How far the model is from the integrator's run of its design, in m/s and s."""
        return max(self.motion.departure(found), np.abs(self._dips(found) - self._dips_mps).max())

    def _dips(self, found: Readings) -> Floats:
        return self.motion.dips_mps(found, self._problem.floors[0].limit_mps + _NEAR_FLOOR_MPS)

    def user_box(self) -> Box:
        """The bounds of the design's variables as they stand now. A fixed one has its value."""
        lower, upper = self._problem.permitted.lower.copy(), self._problem.permitted.upper.copy()
        for k, variable in self.variables.items():
            low, high = (variable.value,) * 2 if variable.fixed else variable.bounds
            lower[k], upper[k] = (
                lower[k] if low is None else low,
                upper[k] if high is None else high,
            )
        return Box(lower, upper)

    def design(self) -> Floats:
        design = self._problem.given.copy()
        design[list(self.variables)] = [variable.value for variable in self.variables.values()]
        return design

    def multipliers(
        self, duals: Mapping[Any, float], bound_duals: Mapping[Any, float]
    ) -> dict[Label, float]:
        """Park power saved for a unit by which each constraint is eased.

        `bound_duals` are positive at a lower bound and negative at an upper one.
        """
        problem = self._problem
        found = [(label, abs(duals.get(constraint, 0.0))) for label, constraint in self._labelled]
        for index, cell in self._floor_cells:
            speed = self.motion.speed_variables[cell]
            found.append((problem.floors[index].label, abs(bound_duals.get(speed, 0.0))))
        for label, (index, side) in problem.bound_labels.items():
            found.append((label, max(0.0, -side * bound_duals.get(self._design[index], 0.0))))
        summed: dict[Label, float] = {}
        for label, multiplier in found:
            summed[label] = summed.get(label, 0.0) + multiplier
        return summed


def _braking_key(label: Label) -> tuple[Any, ...]:
    """Route, weather, retarder out of service (or 0), runner, position, and number within it."""
    out, weather = label.out_of_service or 0, " ".join(filter(None, (label.weather, label.corner)))
    return (label.route, weather, out, label.runner, label.position, label.number)
