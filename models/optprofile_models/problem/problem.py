"""The optimisation problem of a case: its variables, its constraints and its objective.

The constraints are `intervals`, `caps`, `floors`, `rules`, `height` and the variables' bounds.
"""

from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from optprofile_models.compiled import Floats
from optprofile_models.hump.case import Case
from optprofile_models.hump.layout import route_layouts
from optprofile_models.hump.profile import drop_m
from optprofile_models.problem.box import Box
from optprofile_models.problem.constraints import (
    HEIGHT,
    Cap,
    Height,
    Interval,
    Label,
    LinearRule,
    SpeedFloor,
    label_with,
    miss_weight,
)
from optprofile_models.problem.objective import NO_POWER, Objective, Weights
from optprofile_models.problem.profile_rules import profile_rules
from optprofile_models.problem.variables import Variables
from optprofile_models.rolling.clearing import crest_interval_s
from optprofile_models.rolling.grades import Shape

# Every solver aims this far inside the intervals and speeds (s, m/s), so that the replay of its
# answer keeps them outright. It is less with the profile fixed, so that an optimum checks.
_AIM_INSIDE, _AIM_INSIDE_WHEN_FIXED = 2e-4, 5e-5
# No run, cell or station depends on these keys of a case.
_NOT_IN_RUNS = {"profile", "height_m", "crest_level_m", "levels", "humping_speed_mps"}


@dataclass(frozen=True, eq=False)
class Problem(Variables):
    """What every solver is given.

    With `surveyed`, the cars of each route roll over that shape in place of the profile.
    `miss_factors` changes what it costs to miss single constraints.

    A problem owns its runs, cells and Pyomo model, and shares them only with those that are derived
    from it. Such a family serves one thread at a time.
    """

    surveyed: Mapping[str, Shape] | None = None
    more_rules: tuple[LinearRule, ...] = ()
    miss_factors: Mapping[Label, float] = field(default_factory=dict)
    weights: Weights = field(default_factory=Weights)

    def derive(self, **changes: Any) -> "Problem":
        """The problem with some fields changed, and with all its permitted bounds."""
        is_alike = "surveyed" not in changes and _roll_alike(self.case, changes.get("case"))
        return replace(self, **changes, _owned=self._owned if is_alike else {})

    def within(self, box: Box) -> "Problem":
        """The same problem, to be searched within narrower bounds."""
        narrowed = copy(self)
        # What does not depend on the bounds is worked out once, for all such problems.
        vars(narrowed).update(rules=self.rules, bound_labels=self.bound_labels)
        vars(narrowed).update(box=box, moves_profile=bool(box.free[self.shape].any()))
        return narrowed

    def narrowed(self, **changes: Any) -> "Problem":
        """`derive`, for other scenarios. The profile keeps its box."""
        other = self.derive(**changes)
        bounds = (self.box.lower, other.permitted.lower), (self.box.upper, other.permitted.upper)
        return other.within(Box(*(np.append(a[self.shape], b[self.braking]) for a, b in bounds)))

    def on_profile(self, design: Floats | None = None) -> "Problem":
        """Only the braking is free: on a design's profile, or on that as given."""
        shape = (self.given if design is None else design)[self.shape]
        return self.within(self.permitted.fixing(self.shape, shape))

    def with_park_power(self, powers_m: Mapping[str, float]) -> "Problem":
        """Each route's park position is as long as installed, but holds this much."""
        layouts = route_layouts(self.case)
        held = self.derive(park_retarders={name: layouts[name].park_retarders for name in powers_m})
        labels = (cap.label for cap in held.caps if cap.label.kind == "park_power")
        more_m = {name: power_m - layouts[name].park_held_m for name, power_m in powers_m.items()}
        return held.derive(eased={**self.eased, **{x: more_m[str(x.route)] for x in labels}})

    @cached_property
    def box(self) -> Box:
        """The bounds within which to search."""
        return self.permitted

    @cached_property
    def moves_profile(self) -> bool:
        return bool(self.box.free[self.shape].any())

    @property
    def seeks_corners(self) -> bool:
        return self.case.margins is not None and self.corners is None

    # The constraints.

    @cached_property
    def head_start_s(self) -> float:
        """The time between the two runners at the crest."""
        runners, speed_mps = self.case.runners, self.case.humping_speed_mps
        return float(crest_interval_s(runners.good.length_m, runners.bad.length_m, speed_mps))

    def _eased(self, constraints: list[Any], limit: str, sign: int) -> list[Any]:
        if not self.eased:
            return constraints

        def by(label: Label) -> float:
            drawn = label_with(label, corner=None) if label.corner else label
            return self.eased.get(label, self.eased.get(drawn, 0.0))

        return [
            each._replace(**{limit: getattr(each, limit) + sign * more})
            if (more := by(each.label))
            else each
            for each in constraints
        ]

    @cached_property
    def intervals(self) -> list[Interval]:
        return self._eased(self.rolling.intervals, "needed_s", -1)

    @cached_property
    def caps(self) -> list[Cap]:
        return self._eased(self.rolling.caps, "limit", 1)

    @cached_property
    def floors(self) -> list[SpeedFloor]:
        return self._eased(self.rolling.floors, "limit_mps", -1)

    @cached_property
    def rules(self) -> list[LinearRule]:
        layouts = list(self.layouts.values())
        own = profile_rules(self.case, self.stretches, layouts, self.free_lengths)
        return self._eased([*own, *self.more_rules], "limit", 1)

    @cached_property
    def height(self) -> Height | None:
        height_m = self.case.required_height_m
        if self.case.height_m is None and len(self.stretches.chains) > 1:
            height_m = float(self.height_m(self.given))
        tolerance_m = self.case.limits.height_tolerance_m + self.eased.get(HEIGHT, 0.0)
        return None if height_m is None else Height(HEIGHT, height_m, tolerance_m)

    @property
    def aim_inside(self) -> float:
        return _AIM_INSIDE if self.moves_profile else _AIM_INSIDE_WHEN_FIXED

    def live_rules(self) -> list[bool]:
        """Which rules a solver can do anything about. The replay judges the others."""
        free = self.box.free
        return [any(free[variable] for variable, _ in rule.terms) for rule in self.rules]

    def miss_weight(self, label: Label) -> float:
        return miss_weight(label) * (self.miss_factors.get(label, 1.0) if self.miss_factors else 1)

    # The objective.

    @property
    def objective(self) -> Objective:
        """On a fixed profile the scenarios are independent, so their plans give the park power."""
        return self.least_park_power if self.moves_profile else self.working_plans

    @cached_property
    def least_park_power(self) -> Objective:
        """The greatest need in the weathers that size the park.

        Where bundles have their own grades, it is the mean of each track's greatest need.
        """
        scenarios = [self.rolling.scenarios[need.scenario] for need in self.rolling.needs]
        by_track = self.weights.by_track and len(self.stretches.chains) > 1
        names = [each.layout.route.name if by_track else "" for each in scenarios]
        power_of = {name: k for k, name in enumerate(dict.fromkeys(names))}
        sizing = [each.sets_park_power for each in scenarios]
        return Objective(
            np.where(sizing, [power_of[name] for name in names], NO_POWER),
            np.full(len(power_of), self.weights.park / len(power_of)),
            self._per_variable,
        )

    @cached_property
    def working_plans(self) -> Objective:
        """Each scenario leaves the least to the park position."""
        of_needs = np.array([need.scenario for need in self.rolling.needs])
        return Objective(of_needs, np.ones(len(self.rolling.scenarios)), self._per_variable)

    @cached_property
    def _per_variable(self) -> Floats:
        costs = np.zeros(len(self.given))
        costs[self.grades] = drop_m([self.weights.height], [self.lengths_m(self.given)])
        costs[self.braking] = self.weights.braking / len(self.rolling.scenarios)
        return costs


def _roll_alike(case: Case, other: Case | None) -> bool:
    """Whether two cases differ in nothing but their grades, height and humping speed."""
    if other is None:
        return True
    keys = type(case).model_fields.keys() - _NOT_IN_RUNS
    one, two = (
        ([getattr(c, key) for key in keys], [_cut(element) for element in c.profile])
        for c in (case, other)
    )
    return one == two


def _cut(element: Any) -> tuple[float, bool]:
    return element.length_m, bool(element.bundle_offsets_permille)
