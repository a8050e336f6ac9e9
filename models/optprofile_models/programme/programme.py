"""The whole programme of a case: variables, bounds and constraints.

A design is one vector: the grade of each stretch, the chainage of each stretch's end, then the
energy height that each braking variable takes. Unless bundles have their own grades, the stretches
are the elements.
"""

from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from optprofile_models.compiled import Floats, Ints
from optprofile_models.errors import InputError
from optprofile_models.hump.case import Case
from optprofile_models.hump.layout import route_layouts
from optprofile_models.hump.profile import chainages_m, drop_m
from optprofile_models.hump.rules import break_windows_m, grade_bounds
from optprofile_models.hump.stretches import stretches
from optprofile_models.memory import Recent, once_for_each
from optprofile_models.programme.constraints import HEIGHT, Height, Label, LinearRule
from optprofile_models.programme.profile_rules import element_labels, profile_rules
from optprofile_models.programme.rolling_rules import RollingRules
from optprofile_models.programme.runs import scenarios_of
from optprofile_models.rolling.grades import Shape

# Every solver aims this far inside the intervals and speeds (s, m/s), so that the replay of its
# answer keeps them outright. It is less with the profile fixed, so that an optimum checks.
_AIM_INSIDE, _AIM_INSIDE_WHEN_FIXED = 2e-4, 5e-5
# The weight of all braking together beside the park power. It settles the braking that the
# objective leaves open, and costs the objective a fraction of a millimetre at most.
_BRAKING_WEIGHT = 2e-4
# A break that moves by this many metres shifts about a metre of drop.
_SHIFT_PER_DROP = 30.0


@dataclass(frozen=True)
class Box:
    """Bounds on a design. A variable whose bounds meet is fixed."""

    lower: Floats
    upper: Floats

    @property
    def free(self) -> "np.typing.NDArray[np.bool_]":
        return self.lower < self.upper

    def clip(self, design: Floats) -> Floats:
        return np.minimum(np.maximum(design, self.lower), self.upper)

    def fixing(self, variables: slice | int, values: Floats | float) -> "Box":
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[variables] = upper[variables] = values
        return Box(lower, upper)


NO_GOAL = -1


@dataclass(frozen=True)
class Goals:
    """What a solve minimises: the weighted sum of some powers, each the greatest of its needs.

    `of_needs` names the power of each of the programme's needs, or `NO_GOAL`.
    """

    of_needs: Ints
    weights: Floats

    def powers_m(self, needs_m: Floats) -> Floats:
        powers_m = np.zeros(len(self.weights) + 1)
        np.maximum.at(powers_m, self.of_needs, needs_m)
        return powers_m[:NO_GOAL]


@dataclass(frozen=True)
class Demands:
    """More `rules` of the profile, of which those with a cost join the objective.

    `park_limits_m` bounds every need by route name, and `park_weight` is the objective's share of
    the park power.
    """

    rules: tuple[LinearRule, ...] = ()
    park_limits_m: Mapping[str, float] | None = None
    park_weight: float = 1.0


NO_DEMANDS = Demands()


PREPARED = Recent[RollingRules](most=12)


@once_for_each
def _hump_but_for_grades_and_speed(case: Case) -> Hashable:
    apart = {
        "name",
        "profile",
        "height_m",
        "crest_level_m",
        "levels",
        "economics",
        "provenance",
        "humping_speed_mps",
    }
    elements = tuple((e.length_m, bool(e.bundle_offsets_permille)) for e in case.profile)
    return case.model_dump_json(exclude=apart, exclude_unset=True, warnings=False), elements


class Programme:
    """What every solver is given. `eased` loosens single constraints, each in its own unit.

    With `surveyed`, the cars of each route roll over that shape in place of the profile.
    `routes` names the only ones to roll on. `demands` pose another task on the same hump.
    """

    def __init__(
        self,
        case: Case,
        *,
        free_lengths: bool = False,
        eased: Mapping[Label, float] | None = None,
        surveyed: Mapping[str, Shape] | None = None,
        routes: Collection[str] | None = None,
        demands: Demands = NO_DEMANDS,
    ) -> None:
        self.case, self.free_lengths, self.eased = case, free_lengths, eased
        self.surveyed, self.demands = surveyed, demands
        self.routes = None if routes is None else frozenset(routes)
        self.stretches = stretches(case)
        if free_lengths and len(self.stretches.chains) > 1:
            raise InputError("Grade breaks cannot move where bundles have their own grades.")
        of_stretch = [each.element for each in self.stretches.each]
        before = np.array([(-1, *self.stretches.chains[0])[k] for k in of_stretch])
        shares = [each.share_of_tracks for each in self.stretches.each]
        starts = np.arange(len(before))[:, None] == before
        self._lengths_by_ends = (np.eye(len(before)) - starts) * shares
        elements = len(of_stretch)
        self.grades, self.ends = slice(0, elements), slice(elements, 2 * elements)
        self.shape, self.braking = slice(0, 2 * elements), slice(2 * elements, None)

        limits_m = tuple((demands.park_limits_m or {}).items())
        self._hump_key = (_hump_but_for_grades_and_speed(case), self.routes, limits_m)
        self.rolling = rolling = PREPARED.get(
            (self._hump_key, case.humping_speed_mps), self._rolling_rules
        )
        self.layouts = rolling.layouts
        self.scenarios, self.runs, self.needs = rolling.scenarios, rolling.runs, rolling.needs
        self.braking_weight = _BRAKING_WEIGHT / len(self.scenarios)
        self.intervals, self.caps, self.floors = rolling.intervals, rolling.caps, rolling.floors
        self.rules = [
            *profile_rules(case, self.stretches, list(self.layouts.values()), free_lengths),
            *demands.rules,
        ]

        ends_m = chainages_m(case.profile)[1:]
        self.given = np.zeros(2 * elements + len(rolling.braking))
        self.given[self.grades] = [each.grade_permille for each in self.stretches.each]
        self.given[self.ends] = [ends_m[k] for k in of_stretch]
        height_m = case.required_height_m
        if case.height_m is None and len(self.stretches.chains) > 1:
            height_m = float(self.height_m(self.given))
        self.height = (
            None if height_m is None else Height(HEIGHT, height_m, case.limits.height_tolerance_m)
        )

        windows_m = break_windows_m(case) if free_lengths else [(end, end) for end in ends_m]
        grades = [(b.low_permille, b.high_permille) for b in grade_bounds(case)]
        bounds = [grades[k] for k in of_stretch] + [windows_m[k] for k in of_stretch]
        bounds += [(0.0, variable.power_m) for variable in rolling.braking]
        self.box = Box(*np.array(bounds, dtype=float).T.copy())
        if eased:
            self._ease(eased)

    def _rolling_rules(self) -> RollingRules:
        layouts, routes = route_layouts(self.case), self.routes
        rolling = RollingRules(self.case, layouts, first_variable=self.braking.start)
        rolled = [each for name, each in layouts.items() if routes is None or name in routes]
        for scenario in scenarios_of(self.case, rolled):
            rolling.add_scenario(scenario)
        if self.demands.park_limits_m is not None:
            rolling.limit_park_needs(self.demands.park_limits_m)
        return rolling

    def changed(self, **changes: Any) -> "Programme":
        """The programme with some of its arguments changed."""
        kept = ("case", "free_lengths", "eased", "surveyed", "routes", "demands")
        return Programme(**{name: getattr(self, name) for name in kept} | changes)

    def variables_on(self, routes: Collection[str]) -> "np.typing.NDArray[np.bool_]":
        """Which variables the programme of these routes alone has."""
        own = np.ones(len(self.given), bool)
        own[self.braking] = [variable.label.route in routes for variable in self.rolling.braking]
        return own

    @property
    def key(self) -> Hashable:
        """The same for programmes that differ in their grades as given, speed and height alone."""
        bounds = self.box.lower.tobytes(), self.box.upper.tobytes(), tuple(self.bound_labels)
        eased, weight = tuple((self.eased or {}).items()), self.demands.park_weight
        height = self.height and self.height.tolerance_m
        return self._hump_key, bounds, eased, tuple(self.rules), height, weight

    @property
    def box_as_given(self) -> Box:
        """The bounds of a check: only the braking is free."""
        return self.box.fixing(self.shape, self.given[self.shape])

    @cached_property
    def park_goal(self) -> Goals:
        """The park power: the greatest need in the weathers that size the park.

        Where bundles have their own grades, it is the mean of each track's greatest need.
        """
        scenarios = [self.scenarios[need.scenario] for need in self.needs]
        by_track = len(self.stretches.chains) > 1
        names = [each.layout.route.name if by_track else "" for each in scenarios]
        goal_of = {name: k for k, name in enumerate(dict.fromkeys(names))}
        sizing = [each.sets_park_power for each in scenarios]
        return Goals(
            np.where(sizing, [goal_of[name] for name in names], NO_GOAL),
            np.full(len(goal_of), self.demands.park_weight / len(goal_of)),
        )

    @cached_property
    def plan_goals(self) -> Goals:
        """Working plans: each scenario leaves the least to the park position."""
        return Goals(np.array([need.scenario for need in self.needs]), np.ones(len(self.scenarios)))

    def goals(self, box: Box) -> Goals:
        """On a fixed profile the scenarios are independent, so their plans give the park power."""
        return self.park_goal if self.moves_profile(box) else self.plan_goals

    def moves_profile(self, box: Box) -> bool:
        return bool(box.free[self.shape].any())

    def units_per_m(self) -> Floats:
        """The change of each variable that is worth about a metre of drop or of energy height."""
        per_m = np.ones(len(self.given))
        per_m[self.grades] = 1000.0 / self.lengths_m(self.given)
        per_m[self.ends] = _SHIFT_PER_DROP
        return per_m

    def lengths_m(self, design: Floats) -> Floats:
        """Of each stretch, as a mean over all tracks. With the grades they give the height."""
        lengths_m: Floats = design[..., self.ends] @ self._lengths_by_ends
        return lengths_m

    def height_m(self, design: Floats) -> Any:
        """The whole drop of a design, or of each of several."""
        return drop_m([design[..., self.grades]], [self.lengths_m(design)]).sum(axis=-1)

    def aim_inside(self, box: Box) -> float:
        return _AIM_INSIDE if self.moves_profile(box) else _AIM_INSIDE_WHEN_FIXED

    def live_rules(self, box: Box) -> list[bool]:
        """Which rules a solver can do anything about. The replay judges the others."""
        free = box.free
        return [any(free[variable] for variable, _ in rule.terms) for rule in self.rules]

    def height_is_live(self, box: Box) -> bool:
        return self.height is not None and self.moves_profile(box)

    @cached_property
    def bound_labels(self) -> dict[Label, tuple[int, int]]:
        """The bounds that are constraints: each with its variable, and -1 (lower) or 1 (upper)."""
        labels, element_label = {}, element_labels(self.case)
        for index, stretch in enumerate(self.stretches.each):
            element = self.case.profile[stretch.element]
            own_bounds = (element.min_grade_permille, element.max_grade_permille) != (None, None)
            if index == 0 or own_bounds or element.kind not in ("park_brake", "yard"):
                for kind, side in (("grade_min", -1), ("grade_max", 1)):
                    label = element_label(kind, "‰", stretch.element)
                    labels[
                        replace(label, bundle=stretch.first_bundle) if stretch.bundles else label
                    ] = (index, side)
        for index, variable in enumerate(self.rolling.braking, start=self.braking.start):
            labels[variable.label] = (index, 1)
        return labels

    @property
    def stations_m(self) -> list[set[float]]:
        return self.rolling.stations_m

    def _ease(self, eased: Mapping[Label, float]) -> None:
        def by(label: Label) -> float:
            return eased.get(label, 0.0)

        self.intervals = [replace(i, needed_s=i.needed_s - by(i.label)) for i in self.intervals]
        self.caps = [replace(c, limit=c.limit + by(c.label)) for c in self.caps]
        self.floors = [replace(f, limit_mps=f.limit_mps - by(f.label)) for f in self.floors]
        self.rules = [replace(r, limit=r.limit + by(r.label)) for r in self.rules]
        if self.height:
            tolerance_m = self.height.tolerance_m + by(self.height.label)
            self.height = replace(self.height, tolerance_m=tolerance_m)
        for label, (variable, side) in self.bound_labels.items():
            (self.box.upper if side > 0 else self.box.lower)[variable] += side * by(label)
