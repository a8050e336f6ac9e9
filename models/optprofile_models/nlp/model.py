"""The Pyomo model of a programme: design variables, constraints and objective."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from pyomo.core import ConcreteModel, Constraint, NonNegativeReals, Objective, Param, Var

from optprofile_models.compiled import Floats
from optprofile_models.hump.profile import drop_m
from optprofile_models.nlp.motion import Motion, store
from optprofile_models.programme.constraints import (
    STALL_WEIGHT,
    Label,
    cap_value,
    interval_s,
    miss_weight,
    park_need_m,
    rule_sum,
)
from optprofile_models.programme.evaluator import Evaluator
from optprofile_models.programme.programme import NO_GOAL, Box, Goals
from optprofile_models.programme.rolls import Readings
from optprofile_models.rolling.resistance import Scalar

# Within this of its least speed, a car is also watched between the model's nodes.
_NEAR_FLOOR_MPS = 0.3


class HumpModel:
    """Owns `model`, and moves designs in and out of it.

    An elastic model always has a solution: each constraint may be missed, at a price.
    """

    def __init__(self, evaluator: Evaluator, *, elastic: bool = False) -> None:
        self.evaluator, self.elastic = evaluator, elastic
        self._programme = programme = evaluator.programme
        self.model = model = ConcreteModel(name="hump")
        elements = range(1, programme.grades.stop + 1)
        moving = [k for k in elements if programme.box.free[programme.ends.start + k - 1]]
        model.grade_permille = Var(elements)
        model.element_end_m = Var(moving)
        model.braking_m = Var([_braking_key(v.label) for v in programme.rolling.braking])
        self._aim = 0.0
        given_ends_m = programme.given[programme.ends].tolist()
        self._design: list[Scalar] = [
            *model.grade_permille.values(),
            *(model.element_end_m[k] if k in moving else given_ends_m[k - 1] for k in elements),
            *model.braking_m.values(),
        ]
        self._variables = {k: v for k, v in enumerate(self._design) if not isinstance(v, float)}
        self.motion = Motion(model, evaluator, self._design, elastic)
        self._misses: list[Scalar] = []
        self._labelled: list[tuple[Label, Any]] = []
        self._floor_cells = list(self._floors_of_cells())
        self._dips_mps = np.zeros(len(self.motion.speed_variables))
        self._add_constraints()
        self._goals = [
            self._add_goals("park", programme.park_goal),
            self._add_goals("plan", programme.plan_goals),
        ]
        powers_m = (
            weight * power_m
            for goals, powers_m in self._goals
            for weight, power_m in zip(goals.weights.tolist(), powers_m.values(), strict=True)
        )
        braking_m = programme.braking_weight * sum(model.braking_m.values())
        model.objective = Objective(expr=sum(powers_m) + braking_m + sum(self._misses))

    def _add_goals(self, name: str, goals: Goals) -> tuple[Goals, Any]:
        """Powers that cover their needs. One set is switched off at a time, and then falls to 0."""
        index = [range(len(goals.weights))] if len(goals.weights) > 1 else []
        powers_m = Var(*index, within=NonNegativeReals, initialize=0.0)
        self.model.add_component(f"{name}_power_m", powers_m)
        each_m, needs = list(powers_m.values()), self._programme.needs
        rows = {
            k: each_m[goal] - park_need_m(needs[k], self.motion.speed_mps(needs[k].station)) >= 0
            for k, goal in enumerate(goals.of_needs.tolist())
            if goal != NO_GOAL
        }
        covered = Constraint(list(rows), rule=rows)
        self.model.add_component(f"{name}_need", covered)
        return goals, powers_m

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
        weights = {k: miss_weight(labels[k]) for k in numbers if self.elastic} | dict(costs or {})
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
        programme, motion = self._programme, self.motion
        intervals, caps, rules = programme.intervals, programme.caps, programme.rules
        self._add(
            "interval",
            [i.label for i in intervals],
            [
                interval_s(
                    replace(i, head_start_s=0.0),
                    motion.time_s(i.leader),
                    motion.speed_mps(i.leader),
                    motion.time_s(i.follower),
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
        programme, model, height = self._programme, self.model, self._programme.height
        if height is None:
            return
        ends_m = self._design[programme.ends]
        lengths_m = [end - start for start, end in zip([0.0, *ends_m], ends_m, strict=False)]
        if not programme.free_lengths:
            lengths_m = programme.lengths_m(programme.given).tolist()
        whole_m = drop_m(self._design[programme.grades], lengths_m)
        if self.elastic:
            model.height_miss = Var(["low", "high"], within=NonNegativeReals, initialize=0.0)
            whole_m += model.height_miss["low"] - model.height_miss["high"]
            self._misses.append(miss_weight(height.label) * sum(model.height_miss.values()))
        low_m, high_m = self._limits("height_limit_m", 2)
        model.height = Constraint(
            expr=(low_m, whole_m, high_m) if height.tolerance_m else whole_m == low_m
        )
        self._labelled.append((height.label, model.height))

    def _floors_of_cells(self) -> Iterator[tuple[int, int]]:
        """Each floor with the cells whose speeds it holds up."""
        rows = self.motion.cells.row
        for index, floor in enumerate(self._programme.floors):
            span = self.evaluator.course.rows_up_to(floor.station)
            first, after = np.searchsorted(rows, (span.start, span.stop))
            yield from ((index, cell) for cell in range(first, after))

    def _add_elastic_floors(self) -> None:
        model, floors, speeds = self.model, self._programme.floors, self.motion.speed_variables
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
        self._misses.append(STALL_WEIGHT * sum(model.no_stall_miss.values()))
        # A push costs more the earlier it comes, or it would also buy the car time.
        starts_m = self.motion.cells.start_m
        prices = (STALL_WEIGHT * (4 - 3 * starts_m / (starts_m.max() + 1))).tolist()
        self._misses += [
            price * push for price, push in zip(prices, self.motion.pushes, strict=True)
        ]

    def pose(self, evaluator: Evaluator) -> None:
        """Serve another programme with the same `key`. `set_box` must follow."""
        self.evaluator, self._programme = evaluator, evaluator.programme

    def set_box(self, box: Box) -> None:
        """Bound the design, fill in the limits, and switch off rules that it cannot influence."""
        programme, model = self._programme, self.model
        for index, variable in self._variables.items():
            variable.bounds = (float(box.lower[index]), float(box.upper[index]))
        speed_mps, self._aim = programme.case.humping_speed_mps, programme.aim_inside(box)
        model.humping_speed_mps.bounds, model.humping_speed_mps.value = (speed_mps,) * 2, speed_mps
        needed_s = [each.needed_s - each.head_start_s + self._aim for each in programme.intervals]
        store(model.interval_limit_s, needed_s)
        store(model.entry_speed_limit, [self._aim - cap.limit for cap in programme.caps])
        if height := programme.height:
            store(model.height_limit_m, height.height_m + np.array([-1, 1]) * height.tolerance_m)
        live = programme.live_rules(box)
        switches = [(rule, live[k]) for k, rule in model.profile_rule.items()]
        switches += [(model.height, programme.height_is_live(box))] if programme.height else []
        moves = programme.moves_profile(box)
        switches += [(model.park_need, moves), (model.plan_need, not moves)]
        for constraint, is_live in switches:
            (constraint.activate if is_live else constraint.deactivate)()
        self._set_floors()

    def _set_floors(self) -> None:
        floors, speeds = self._programme.floors, self.motion.speed_variables
        above_mps = (self._aim + self._dips_mps).tolist()
        for row, (k, cell) in enumerate(self._floor_cells):
            if self.elastic:
                self.model.least_speed_mps[row].set_value(floors[k].limit_mps + above_mps[cell])
            else:
                speeds[cell].lower = floors[k].limit_mps + above_mps[cell]

    def start_from(self, design: Floats) -> None:
        """Set every variable from the integrator's run of a design, and calibrate on it."""
        for index, variable in self._variables.items():
            variable.set_value(float(design[index]), skip_validation=True)
        values = self.evaluator.evaluate(design)
        for goals, powers_m in self._goals:
            needed_m = goals.powers_m(values.park_needs_m[0]).tolist()
            for variable, power_m in zip(powers_m.values(), needed_m, strict=True):
                variable.set_value(power_m)
        self.calibrate(design, values.readings, restart=True)

    def calibrate(self, design: Floats, found: Readings, *, restart: bool = False) -> None:
        self.motion.calibrate(design, found, restart=restart)
        if not np.array_equal(dips_mps := self._dips(found), self._dips_mps):
            self._dips_mps = dips_mps
            self._set_floors()

    def calibrated_objective_m(self, design: Floats, duals: Mapping[Any, float]) -> float:
        """Calibrate on the design that was just found, and foresee the next solve's objective."""
        motion, before = self.motion, self.motion.defects
        self.calibrate(design, self.evaluator.read(design))
        prices = [duals[equation] for equation in motion.equations]
        return float(self.model.objective() + prices @ (motion.defects - before))

    def departure(self, found: Readings) -> float:
        """How far the model is from the integrator's run of its design, in m/s and s."""
        return max(self.motion.departure(found), np.abs(self._dips(found) - self._dips_mps).max())

    def _dips(self, found: Readings) -> Floats:
        return self.motion.dips_mps(found, self._programme.floors[0].limit_mps + _NEAR_FLOOR_MPS)

    def design(self) -> Floats:
        design = self._programme.given.copy()
        design[list(self._variables)] = [variable.value for variable in self._variables.values()]
        return design

    def prices(
        self, duals: Mapping[Any, float], bound_duals: Mapping[Any, float]
    ) -> dict[Label, float]:
        """Park power saved for a unit by which each constraint is eased.

        `bound_duals` are positive at a lower bound and negative at an upper one.
        """
        programme = self._programme
        found = [(label, abs(duals.get(constraint, 0.0))) for label, constraint in self._labelled]
        for index, cell in self._floor_cells:
            speed = self.motion.speed_variables[cell]
            found.append((programme.floors[index].label, abs(bound_duals.get(speed, 0.0))))
        for label, (index, side) in programme.bound_labels.items():
            found.append((label, max(0.0, -side * bound_duals.get(self._design[index], 0.0))))
        prices: dict[Label, float] = {}
        for label, price in found:
            prices[label] = prices.get(label, 0.0) + price
        return prices


def _braking_key(label: Label) -> tuple[Any, ...]:
    """Route, weather, retarder out of service (or 0), runner, position, and number within it."""
    out = label.out_of_service or 0
    return (label.route, label.weather, out, label.runner, label.position, label.number)
