"""The optimisation problem of a case: its variables, its constraints and its objective.

A design is one vector of three blocks: `grades` has the grade of each stretch, `ends` the chainage
of each stretch's end, and `braking` the energy height that each retarder takes from each runner in
each scenario. The first two are the `shape`. Unless bundles have their own grades, the stretches
are the elements. The constraints are `intervals`, `caps`, `floors`, `rules`, `height` and bounds.
"""

from collections.abc import Callable, Hashable, Mapping
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from optprofile_models.compiled import Floats, Ints
from optprofile_models.errors import InputError
from optprofile_models.hump.case import Case
from optprofile_models.hump.layout import RouteLayout, route_layouts
from optprofile_models.hump.profile import chainages_m, drop_m
from optprofile_models.hump.rules import break_windows_m, grade_bounds
from optprofile_models.hump.stretches import Stretches, stretches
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
from optprofile_models.problem.corners import tilts_permille
from optprofile_models.problem.objective import NO_POWER, Objective, Weights
from optprofile_models.problem.profile_rules import element_labels, profile_rules
from optprofile_models.problem.rolling_rules import RollingRules
from optprofile_models.problem.runs import AtCorner
from optprofile_models.rolling.clearing import crest_interval_s
from optprofile_models.rolling.grades import Shape

# Every solver aims this far inside the intervals and speeds (s, m/s), so that the replay of its
# answer keeps them outright. It is less with the profile fixed, so that an optimum checks.
_AIM_INSIDE, _AIM_INSIDE_WHEN_FIXED = 2e-4, 5e-5
# A break that moves by this many metres shifts about a metre of drop.
_SHIFT_PER_DROP = 30.0
# No run, cell or station depends on these keys of a case.
_NOT_IN_RUNS = {"profile", "height_m", "crest_level_m", "levels", "humping_speed_mps"}
# In place of a scenario: what belongs to the profile.
SHARED = -1
_T = TypeVar("_T")


@dataclass(frozen=True, eq=False)
class Problem:
    """What every solver is given.

    `routes` names the only ones to roll on. With `surveyed`, the cars of each route roll over that
    shape in place of the profile. With `park_retarders`, so many must hold each route's need in
    every weather. `eased` loosens single constraints, each in its own unit, and `miss_factors`
    changes what it costs to miss them. Under the case's margins a solve seeks their worst corners,
    unless `corners` names those to keep, each as one more scenario.

    A problem owns its runs, cells and Pyomo model, and shares them only with those that are derived
    from it. Such a family serves one thread at a time.
    """

    case: Case
    free_lengths: bool = False
    routes: frozenset[str] | None = None
    surveyed: Mapping[str, Shape] | None = None
    park_retarders: Mapping[str, int] | None = None
    corners: tuple[AtCorner, ...] | None = None
    more_rules: tuple[LinearRule, ...] = ()
    eased: Mapping[Label, float] = field(default_factory=dict)
    miss_factors: Mapping[Label, float] = field(default_factory=dict)
    weights: Weights = field(default_factory=Weights)
    _owned: dict[Hashable, Any] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        if self.free_lengths and len(self.stretches.chains) > 1:
            raise InputError("Grade breaks cannot move where bundles have their own grades.")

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

    def owned(self, name: Hashable, make: Callable[[], _T]) -> _T:
        """What is made once for these runs. `name` must tell all else that it depends on."""
        limits = None if self.park_retarders is None else frozenset(self.park_retarders.items())
        key = (self.routes, limits, self.corners or (), name)
        if key not in self._owned:
            self._owned[key] = make()
        found: _T = self._owned[key]
        return found

    # The variables.

    @cached_property
    def stretches(self) -> Stretches:
        return stretches(self.case)

    @cached_property
    def grades(self) -> slice:
        return slice(0, len(self.stretches.each))

    @cached_property
    def ends(self) -> slice:
        return slice(self.grades.stop, 2 * self.grades.stop)

    @cached_property
    def shape(self) -> slice:
        return slice(0, self.ends.stop)

    @cached_property
    def braking(self) -> slice:
        return slice(self.ends.stop, None)

    @cached_property
    def given(self) -> Floats:
        """The profile as given, with every retarder open."""
        each, ends_m = self.stretches.each, chainages_m(self.case.profile)[1:]
        shape = [s.grade_permille for s in each] + [ends_m[s.element] for s in each]
        return np.append(shape, np.zeros(len(self.rolling.braking)))

    @cached_property
    def permitted(self) -> Box:
        """The bounds that the rules and the retarders set."""
        case, each = self.case, self.stretches.each
        grades = [(b.low_permille, b.high_permille) for b in grade_bounds(case)]
        ends_m = [(end_m, end_m) for end_m in chainages_m(case.profile)[1:]]
        ends_m = break_windows_m(case) if self.free_lengths else ends_m
        bounds = [grades[s.element] for s in each] + [ends_m[s.element] for s in each]
        bounds += [(0.0, variable.power_m) for variable in self.rolling.braking]
        lower, upper = np.array(bounds, dtype=float).T.copy()
        for label, (variable, side) in self.bound_labels.items() if self.eased else ():
            (upper if side > 0 else lower)[variable] += side * self.eased.get(label, 0.0)
        return Box(lower, upper)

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

    def with_rises(self, design: Floats, rises_m: Floats) -> Floats:
        """The design with each break this far above its level, from the crest on."""
        moved = design.copy()
        tilts = tilts_permille(rises_m, design[self.ends][list(self.stretches.chains[0])])
        moved[self.grades] += tilts[[each.element for each in self.stretches.each]]
        return moved

    def design_from(self, other: "Problem", design: Floats, base: Floats | None = None) -> Floats:
        """Another problem's design in this one's variables.

        Braking that it lacks is that as drawn, or else that of `base`, or else open.
        """
        if other.rolling is self.rolling:
            return design.copy()
        found = (self.given if base is None else base).copy()
        own = [each.element for each in self.stretches.each]
        is_alike = other.shape == self.shape
        found[self.shape] = design[
            self.shape if is_alike else own + [other.ends.start + k for k in own]
        ]
        places = other.rolling.places
        for label, own_place in self.rolling.places.items():
            drawn = label_with(label, corner=None) if label.corner else label
            if (place := places.get(label, places.get(drawn))) is not None:
                found[own_place] = design[place]
        return found

    def seed_columns(self, variables: Ints) -> tuple[Ints, Ints]:
        """Each variable's scenario or `SHARED`, and a column of the Jacobian for it.

        Scenarios share no braking, so one column serves a retarder in each of them.
        """
        scenarios = [SHARED] * self.shape.stop + [each.scenario for each in self.rolling.braking]
        owners = np.array(scenarios)[variables]
        columns = places_among_equals(owners)
        return owners, columns + (owners == SHARED) * (
            columns[owners != SHARED].max(initial=-1) + 1
        )

    def units_per_m(self) -> Floats:
        """The change of each variable that is worth about a metre of drop or of energy height."""
        per_m = np.ones(len(self.given))
        per_m[self.grades] = 1000.0 / self.lengths_m(self.given)
        per_m[self.ends] = _SHIFT_PER_DROP
        return per_m

    @cached_property
    def _lengths_by_ends(self) -> Floats:
        each = self.stretches.each
        before = np.array([(-1, *self.stretches.chains[0])[s.element] for s in each])
        starts = np.arange(len(each))[:, None] == before
        found: Floats = (np.eye(len(each)) - starts) * [s.share_of_tracks for s in each]
        return found

    def lengths_m(self, design: Floats) -> Floats:
        """Of each stretch, as a mean over all tracks. With the grades they give the height."""
        lengths_m: Floats = design[..., self.ends] @ self._lengths_by_ends
        return lengths_m

    def height_m(self, design: Floats) -> Any:
        """The whole drop of a design, or of each of several."""
        return drop_m([design[..., self.grades]], [self.lengths_m(design)]).sum(axis=-1)

    # The constraints.

    @cached_property
    def rolling(self) -> RollingRules:
        """The scenarios, their runs, and what is asked of those before anything is eased."""
        asked = self.case, self.braking.start, self.routes, self.park_retarders, self.corners or ()
        return self.owned("runs", lambda: RollingRules(*asked))

    @property
    def layouts(self) -> Mapping[str, RouteLayout]:
        return self.rolling.layouts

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
                    labels[replace(label, bundle=stretch.first_bundle)] = (index, side)
        return labels | {label: (index, 1) for label, index in self.rolling.places.items()}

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


def places_among_equals(values: Ints) -> Ints:
    """For each value, how many before it are the same."""
    order = np.argsort(values, kind="stable")
    places = np.empty_like(values)
    places[order] = np.arange(len(values)) - np.searchsorted(values[order], values[order])
    return places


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
