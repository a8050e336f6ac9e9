"""The variables of a problem.

A design is one vector of three blocks: `grades` has the grade of each stretch, `ends` the chainage
of each stretch's end, and `braking` the energy height that each retarder takes from each runner in
each scenario. The first two are the `shape`. Unless bundles have their own grades, the stretches
are the elements.
"""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from optprofile_models.compiled import Floats, Ints
from optprofile_models.errors import InputError
from optprofile_models.hump.case import Case
from optprofile_models.hump.layout import RouteLayout
from optprofile_models.hump.profile import chainages_m, drop_m
from optprofile_models.hump.rules import break_windows_m, grade_bounds
from optprofile_models.hump.stretches import Stretches, stretches
from optprofile_models.problem.box import Box
from optprofile_models.problem.constraints import (
    Label,
    label_with,
)
from optprofile_models.problem.corners import tilts_permille
from optprofile_models.problem.profile_rules import element_labels
from optprofile_models.problem.rolling_rules import RollingRules
from optprofile_models.problem.runs import AtCorner

# A break that moves by this many metres shifts about a metre of drop.
_SHIFT_PER_DROP = 30.0
# In place of a scenario: what belongs to the profile.
SHARED = -1
_T = TypeVar("_T")


@dataclass(frozen=True, eq=False)
class Variables:
    """The blocks and their bounds, with the scenarios that give the braking its variables.

    `routes` names the only ones to roll on. With `park_retarders`, so many must hold each route's
    need in every weather. Under the case's margins a solve seeks their worst corners, unless
    `corners` names those to keep, each as one more scenario. `eased` loosens single constraints,
    each in its own unit.
    """

    case: Case
    free_lengths: bool = False
    routes: frozenset[str] | None = None
    park_retarders: Mapping[str, int] | None = None
    corners: tuple[AtCorner, ...] | None = None
    eased: Mapping[Label, float] = field(default_factory=dict)
    _owned: dict[Hashable, Any] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        if self.free_lengths and len(self.stretches.chains) > 1:
            raise InputError("Grade breaks cannot move where bundles have their own grades.")

    def owned(self, name: Hashable, make: Callable[[], _T]) -> _T:
        """What is made once for these runs. `name` must tell all else that it depends on."""
        limits = None if self.park_retarders is None else frozenset(self.park_retarders.items())
        key = (self.routes, limits, self.corners or (), name)
        if key not in self._owned:
            self._owned[key] = make()
        found: _T = self._owned[key]
        return found

    @cached_property
    def rolling(self) -> RollingRules:
        """The scenarios, their runs, and what is asked of those before anything is eased."""
        asked = self.case, self.braking.start, self.routes, self.park_retarders, self.corners or ()
        return self.owned("runs", lambda: RollingRules(*asked))

    @property
    def layouts(self) -> Mapping[str, RouteLayout]:
        return self.rolling.layouts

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

    def with_rises(self, design: Floats, rises_m: Floats) -> Floats:
        """The design with each break this far above its level, from the crest on."""
        moved = design.copy()
        tilts = tilts_permille(rises_m, design[self.ends][list(self.stretches.chains[0])])
        moved[self.grades] += tilts[[each.element for each in self.stretches.each]]
        return moved

    def design_from(self, other: "Variables", design: Floats, base: Floats | None = None) -> Floats:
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


def places_among_equals(values: Ints) -> Ints:
    """For each value, how many before it are the same."""
    order = np.argsort(values, kind="stable")
    places = np.empty_like(values)
    places[order] = np.arange(len(values)) - np.searchsorted(values[order], values[order])
    return places
