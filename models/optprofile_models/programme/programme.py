"""The whole programme of a case: variables, bounds and constraints.

A design is one vector: the grade of each element, the chainage of each element's end, then the
energy height that each braking variable takes.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from optprofile_models.compiled import Floats
from optprofile_models.hump.case import Case
from optprofile_models.hump.profile import DESCENT_KINDS, chainages_m
from optprofile_models.hump.rules import break_windows_m, grade_bounds
from optprofile_models.programme.constraints import HEIGHT, Height, Label, LinearRule, Station
from optprofile_models.programme.rolling_rules import RollingRules
from optprofile_models.programme.runs import scenarios_of
from optprofile_models.rolling.track import profile_arrays

# Every solver aims this far inside the intervals and speeds (s, m/s), so that the replay of its
# answer keeps them outright. It is less with the profile fixed, so that an optimum checks.
_AIM_INSIDE, _AIM_INSIDE_WHEN_FIXED = 2e-4, 5e-5
# The weight of all braking together beside the park power. It settles the braking that the
# objective leaves open, and costs the objective a fraction of a millimetre at most.
_BRAKING_WEIGHT = 2e-4


@dataclass(frozen=True)
class Box:
    """Bounds on a design. A variable whose bounds meet is fixed."""

    lower: Floats
    upper: Floats

    @property
    def free(self) -> "np.typing.NDArray[np.bool_]":
        return self.lower < self.upper

    def clip(self, design: Floats) -> Floats:
        return np.clip(design, self.lower, self.upper)

    def fixing(self, variables: slice | int, values: Floats | float) -> "Box":
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[variables] = upper[variables] = values
        return Box(lower, upper)


class Programme:
    """What every solver is given. `eased` loosens single constraints, each in its own unit."""

    def __init__(
        self, case: Case, *, free_lengths: bool = False, eased: Mapping[Label, float] | None = None
    ) -> None:
        self.case, self.free_lengths, self.eased = case, free_lengths, eased
        elements = len(case.profile)
        self.grades, self.ends = slice(0, elements), slice(elements, 2 * elements)
        self.shape, self.braking = slice(0, 2 * elements), slice(2 * elements, None)
        self._chainages_m = chainages_m(case.profile)

        self.rolling = rolling = RollingRules(case, first_variable=2 * elements)
        for scenario in scenarios_of(case):
            rolling.add_scenario(scenario)
        self.scenarios, self.runs, self.needs = rolling.scenarios, rolling.runs, rolling.needs
        self.braking_weight = _BRAKING_WEIGHT / len(self.scenarios)
        self.intervals, self.caps, self.floors = rolling.intervals, rolling.caps, rolling.floors
        self.rules = [*self._grade_rules(), *self._length_rules()]
        height_m = case.required_height_m
        self.height = (
            None if height_m is None else Height(HEIGHT, height_m, case.limits.height_tolerance_m)
        )

        ends_m, grades_permille = profile_arrays(case.profile)
        self.given = np.concatenate([grades_permille, ends_m, np.zeros(len(rolling.braking))])
        windows_m = break_windows_m(case) if free_lengths else [(end, end) for end in ends_m]
        bounds = [(b.low_permille, b.high_permille) for b in grade_bounds(case)]
        bounds += windows_m + [(0.0, variable.power_m) for variable in rolling.braking]
        self.box = Box(*np.array(bounds, dtype=float).T.copy())
        if eased:
            self._ease(eased)

    @property
    def box_as_given(self) -> Box:
        """The bounds of a check: only the braking is free."""
        return self.box.fixing(self.shape, self.given[self.shape])

    def lengths_m(self, design: Floats) -> Floats:
        return np.diff(design[..., self.ends], prepend=0.0)

    def aim_inside(self, box: Box) -> float:
        return _AIM_INSIDE if box.free[self.shape].any() else _AIM_INSIDE_WHEN_FIXED

    def live_rules(self, box: Box) -> list[bool]:
        """Which rules a solver can do anything about. The replay judges the others."""
        free = box.free
        return [any(free[variable] for variable, _ in rule.terms) for rule in self.rules]

    def height_is_live(self, box: Box) -> bool:
        return self.height is not None and bool(box.free[self.shape].any())

    @cached_property
    def bound_labels(self) -> dict[Label, tuple[int, int]]:
        """The bounds that are constraints: each with its variable, and -1 (lower) or 1 (upper)."""
        labels = {}
        for index, element in enumerate(self.case.profile):
            own_bounds = (element.min_grade_permille, element.max_grade_permille) != (None, None)
            if index == 0 or own_bounds or element.kind not in ("park_brake", "yard"):
                labels[self._element_label("grade_min", "‰", index)] = (index, -1)
                labels[self._element_label("grade_max", "‰", index)] = (index, 1)
        for index, variable in enumerate(self.rolling.braking, start=self.braking.start):
            labels[variable.label] = (index, 1)
        return labels

    @cached_property
    def stations_m(self) -> list[set[float]]:
        """For each run, the chainages at which something is asked of it."""
        stations: list[Station] = [s for i in self.intervals for s in (i.leader, i.follower)]
        stations += [c.station for c in self.caps] + [f.station for f in self.floors]
        stations += [need.station for need in self.needs]
        by_run: list[set[float]] = [{0.0} for _ in self.runs]
        for run, at_m in stations:
            by_run[run].add(at_m)
        for index, car in enumerate(self.runs):
            if car.reference is not None:
                by_run[index].update(car.exits_m)
                by_run[car.reference].update(car.exits_m)
        return by_run

    def _element_label(self, kind: str, unit: str, index: int) -> Label:
        return Label(kind, unit, self._chainages_m[index], "element", number=index + 1)

    def _grade_rules(self) -> Iterator[LinearRule]:
        limits, kinds = self.case.limits, [element.kind for element in self.case.profile]
        head = [k for k, kind in enumerate(kinds) if kind in (*DESCENT_KINDS, "switch_zone")]
        for index in range(1, len(kinds)):
            step = self._element_label("grade_step", "‰", index)
            steeper, flatter = ((index, 1.0), (index - 1, -1.0)), ((index, -1.0), (index - 1, 1.0))
            yield LinearRule(step, flatter, limits.max_grade_step_permille)
            if limits.concave and index <= max(head, default=0):
                yield LinearRule(replace(step, kind="concave"), steeper, 0.0)
            else:
                yield LinearRule(step, steeper, limits.max_grade_step_permille)
        if self.case.approach_grade_permille is not None:
            steepest = limits.max_crest_break_permille - self.case.approach_grade_permille
            yield LinearRule(self._element_label("crest_break", "‰", 0), ((0, 1.0),), steepest)

    def _length_rules(self) -> Iterator[LinearRule]:
        for index, element in enumerate(self.case.profile if self.free_lengths else ()):
            if element.kind in DESCENT_KINDS:
                end = self.ends.start + index
                terms = ((end, -1.0), (end - 1, 1.0)) if index else ((end, -1.0),)
                least_m = min(element.length_m, self.case.limits.min_element_length_m)
                yield LinearRule(self._element_label("element_length", "m", index), terms, -least_m)

    def _ease(self, eased: Mapping[Label, float]) -> None:
        def by(label: Label) -> float:
            return eased.get(label, 0.0)

        self.intervals = [replace(i, needed_s=i.needed_s - by(i.label)) for i in self.intervals]
        self.caps = [replace(c, limit_mps=c.limit_mps + by(c.label)) for c in self.caps]
        self.floors = [replace(f, limit_mps=f.limit_mps - by(f.label)) for f in self.floors]
        self.rules = [replace(r, limit=r.limit + by(r.label)) for r in self.rules]
        if self.height:
            tolerance_m = self.height.tolerance_m + by(self.height.label)
            self.height = replace(self.height, tolerance_m=tolerance_m)
        for label, (variable, side) in self.bound_labels.items():
            (self.box.upper if side > 0 else self.box.lower)[variable] += side * by(label)
