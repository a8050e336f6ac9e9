"""The Pyomo model of a programme: design variables, constraints and objective."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from pyomo.core import ConcreteModel, Constraint, NonNegativeReals, Objective, Param, Var

from optprofile_models.compiled import Floats
from optprofile_models.hump.profile import drop_m
from optprofile_models.nlp.motion import Motion
from optprofile_models.programme.constraints import (
    MISS_WEIGHT,
    STALL_WEIGHT,
    Label,
    interval_s,
    park_need_m,
    rule_value,
)
from optprofile_models.programme.evaluator import Evaluator
from optprofile_models.programme.programme import Box
from optprofile_models.rolling.resistance import Scalar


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
        model.park_power_m = Var(within=NonNegativeReals, initialize=0.0)
        model.aim_inside = Param(mutable=True, initialize=0.0)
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
        self._add_constraints()
        braking_m = programme.braking_weight * sum(model.braking_m.values())
        model.objective = Objective(expr=model.park_power_m + braking_m + sum(self._misses))

    def _add(
        self, name: str, labels: list[Label], bodies: list[Scalar], lows: list[Scalar]
    ) -> None:
        """The constraints `body >= low`, each with a slack in an elastic model."""
        numbers = range(len(labels))
        if self.elastic:
            slacks = Var(numbers, within=NonNegativeReals, initialize=0.0)
            self.model.add_component(f"{name}_miss", slacks)
            bodies = [body + slacks[k] for k, body in enumerate(bodies)]
            self._misses += [MISS_WEIGHT[label.unit] * slacks[k] for k, label in enumerate(labels)]
        # A constraint that holds no variable is left to the replay.
        rows = {k: (lows[k], bodies[k], None) for k in numbers if not isinstance(bodies[k], float)}
        constraints = Constraint(list(rows), rule=rows)
        self.model.add_component(name, constraints)
        self._labelled += [(labels[k], constraint) for k, constraint in constraints.items()]

    def _add_constraints(self) -> None:
        programme, model, motion = self._programme, self.model, self.motion
        intervals, caps, rules = programme.intervals, programme.caps, programme.rules
        self._add(
            "interval",
            [i.label for i in intervals],
            [
                interval_s(
                    i,
                    motion.time_s(i.leader),
                    motion.speed_mps(i.leader),
                    motion.time_s(i.follower),
                )
                for i in intervals
            ],
            [i.needed_s + model.aim_inside for i in intervals],
        )
        self._add(
            "entry_speed",
            [cap.label for cap in caps],
            [-motion.speed_mps(cap.station) for cap in caps],
            [model.aim_inside - cap.limit_mps for cap in caps],
        )
        self._add(
            "profile_rule",
            [rule.label for rule in rules],
            [-rule_value(rule, self._design) for rule in rules],
            [-rule.limit for rule in rules],
        )
        self._add_height()
        needs = {
            k: model.park_power_m - park_need_m(need, motion.speed_mps(need.station)) >= 0
            for k, need in enumerate(programme.needs)
        }
        model.park_need = Constraint(list(needs), rule=needs)
        if self.elastic:
            self._add_elastic_floors()

    def _add_height(self) -> None:
        programme, model, height = self._programme, self.model, self._programme.height
        if height is None:
            return
        ends_m = self._design[programme.ends]
        lengths_m = [end - start for start, end in zip([0.0, *ends_m], ends_m, strict=False)]
        whole_m = drop_m(self._design[programme.grades], lengths_m)
        if self.elastic:
            model.height_miss = Var(["low", "high"], within=NonNegativeReals, initialize=0.0)
            whole_m += model.height_miss["low"] - model.height_miss["high"]
            self._misses.append(MISS_WEIGHT["m"] * sum(model.height_miss.values()))
        low_m, high_m = height.height_m - height.tolerance_m, height.height_m + height.tolerance_m
        model.height = Constraint(
            expr=(low_m, whole_m, high_m) if low_m < high_m else whole_m == low_m
        )
        self._labelled.append((height.label, model.height))

    def _floor_speeds(self) -> Iterator[tuple[int, Any]]:
        """Each speed variable with the floor that holds it up."""
        rows = self.motion.cells.row
        for index, floor in enumerate(self._programme.floors):
            span = self.evaluator.rows_up_to(floor.station)
            cells = slice(*np.searchsorted(rows, (span.start, span.stop)))
            yield from ((index, speed) for speed in self.motion.speed_variables[cells])

    def _add_elastic_floors(self) -> None:
        model, floors = self.model, self._programme.floors
        model.no_stall_miss = Var(range(len(floors)), within=NonNegativeReals, initialize=0.0)
        rows = [
            (floors[k].limit_mps + model.aim_inside, speed + model.no_stall_miss[k], None)
            for k, speed in self._floor_speeds()
        ]
        model.no_stall = Constraint(range(len(rows)), rule=dict(enumerate(rows)))
        labels = [floors[k].label for k, _ in self._floor_speeds()]
        self._labelled += zip(labels, model.no_stall.values(), strict=True)
        self._misses.append(STALL_WEIGHT * sum(model.no_stall_miss.values()))
        # A push costs more the earlier it comes, or it would also buy the car time.
        starts_m = self.motion.cells.start_m
        prices = (STALL_WEIGHT * (4 - 3 * starts_m / (starts_m.max() + 1))).tolist()
        self._misses += [
            price * push for price, push in zip(prices, self.motion.pushes, strict=True)
        ]

    def set_box(self, box: Box) -> None:
        """Bound the design, and switch off the rules that it cannot influence."""
        programme, model = self._programme, self.model
        for index, variable in self._variables.items():
            variable.bounds = (float(box.lower[index]), float(box.upper[index]))
        aim = programme.aim_inside(box)
        model.aim_inside.set_value(aim)
        live = programme.live_rules(box)
        switches = [(rule, live[k]) for k, rule in model.profile_rule.items()]
        switches += [(model.height, programme.height_is_live(box))] if programme.height else []
        for constraint, is_live in switches:
            (constraint.activate if is_live else constraint.deactivate)()
        for index, speed in () if self.elastic else self._floor_speeds():
            speed.lower = programme.floors[index].limit_mps + aim

    def start_from(self, design: Floats) -> None:
        """Set every variable from the integrator's run of a design, and calibrate on it."""
        for index, variable in self._variables.items():
            variable.set_value(float(design[index]), skip_validation=True)
        values = self.evaluator.evaluate(design)
        self.model.park_power_m.set_value(max(0.0, float(values.park_needs_m.max())))
        self.motion.calibrate(design, values.states[0], restart=True)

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
        for index, speed in self._floor_speeds():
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
