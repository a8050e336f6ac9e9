"""Grade bounds, and how far grade breaks may move."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import inf

from optprofile_models.errors import Fault, Message
from optprofile_models.hump.description import Hump
from optprofile_models.hump.fields import ASSUMED
from optprofile_models.hump.plan import Brake
from optprofile_models.hump.profile import DESCENT_KINDS, chainages_m
from optprofile_models.hump.retarders import GIVEN, type_key
from optprofile_models.hump.rule_set import Rule
from optprofile_models.memory import once_for_each


@dataclass(frozen=True)
class GradeBounds:
    """Each bound is a rule of the set, or one whose source is the case itself."""

    low: Rule[float]
    high: Rule[float]

    @property
    def low_permille(self) -> float:
        return self.low.value

    @property
    def high_permille(self) -> float:
        return self.high.value


def hump_type(case: Hump) -> int:
    """1 if the first brake position is ahead of the first switch on every route, else 2."""
    ahead = all(
        brake.start_m < switch.start_m
        for route in case.routes
        for brake in route.brakes
        if brake.position == "first"
        for switch in route.switches
    )
    return 1 if ahead else 2


@once_for_each
def grade_bounds(case: Hump) -> Sequence[GradeBounds]:
    """Each element's bounds: its own where it sets them, else the rule set's for its kind."""
    bounds = []
    for index, element in enumerate(case.profile):
        low, high = _usual_bounds(case, index)
        own_low, own_high = element.min_grade_permille, element.max_grade_permille
        bounds.append(
            GradeBounds(
                low if own_low is None else _given(own_low),
                high if own_high is None else _given(own_high),
            )
        )
    return bounds


def _given(grade_permille: float) -> Rule[float]:
    return Rule.model_construct(value=grade_permille, source=GIVEN, clause="")


def _usual_bounds(case: Hump, index: int) -> tuple[Rule[float], Rule[float]]:
    element, rules = case.profile[index], case.rule_set
    if index == 0:
        least = rules.rule(f"first_element_type_{hump_type(case)}_min_permille")
        return least, rules.first_element_max_permille
    if element.kind in ("park_brake", "yard"):
        return _given(element.grade_permille), _given(element.grade_permille)
    if element.kind == "second_brake":
        return rules.second_brake_min_permille, steepest_second_brake(case)
    if element.kind == "first_brake" and not _second_brakes(case):
        return rules.lone_brake_min_permille, rules.first_brake_max_permille
    return rules.rule(f"{element.kind}_min_permille"), rules.rule(f"{element.kind}_max_permille")


def _second_brakes(case: Hump) -> list[Brake]:
    return [brake for route in case.routes for brake in route.brakes if brake.position == "second"]


def steepest_second_brake(case: Hump) -> Rule[float]:
    """All routes share the profile, so the weakest second position sets the limit."""
    rules = case.rule_set
    limits: list[Rule[float]] = []
    by_type = {type_key(name): rule for name, rule in rules.second_brake_of_three_by_type.items()}
    for brake in _second_brakes(case):
        own = by_type.get(type_key(brake.retarder))
        if brake.count < 3:
            limits.append(rules.second_brake_max_permille)
        elif own is None:
            limits.append(rules.second_brake_of_three_max_permille)
        else:
            # The rule is for three retarders, so that it holds for more is our assumption.
            limits.append(own if brake.count == 3 else own.model_copy(update={"source": ASSUMED}))
    return min(limits, key=lambda rule: rule.value, default=rules.second_brake_max_permille)


def grade_bound_faults(case: Hump) -> Iterator[Fault]:
    """An element's own bound may contradict the usual bound on its other side."""
    for number, bounds in enumerate(grade_bounds(case), start=1):
        if bounds.low_permille > bounds.high_permille:
            problem = Message(
                "its least grade, {0:g}‰, is above its greatest, {1:g}‰. Set both "
                "min_grade_permille and max_grade_permille.",
                bounds.low_permille,
                bounds.high_permille,
            )
            yield Fault(f"profile[{number}]", problem)


def held_faults(case: Hump) -> Iterator[Fault]:
    end_m = chainages_m(case.profile)[-1]
    for number, level in enumerate(case.levels, start=1):
        if level.at_m > end_m + 1e-6:
            problem = Message("lies beyond the profile, which ends at {0:g} m", end_m)
            yield Fault(f"levels[{number}].at_m", problem, f"{level.at_m:g}")
    for number, stretch in enumerate(case.fixed_stretches, start=1):
        if stretch.end_m < stretch.start_m:
            problem = Message("lies before the stretch's start, at {0:g} m", stretch.start_m)
            yield Fault(f"fixed_stretches[{number}].end_m", problem, f"{stretch.end_m:g}")


def break_windows_m(case: Hump) -> list[tuple[float, float]]:
    """The least and greatest chainage of each element's end when lengths are free.

    Only breaks between two descent elements move. A brake element keeps as much of its
    retarders as it covers as given. No break moves between a held level and the end of
    the profile from which it counts.
    """
    ends_m = chainages_m(case.profile)[1:]
    retarders = [r for route in case.routes for r in case.retarders_on(route)]
    held_m = max((level.at_m for level in case.levels if not level.from_end), default=0.0)
    free_to_m = min((level.at_m for level in case.levels if level.from_end), default=inf)
    windows = [(end_m, end_m) for end_m in ends_m]
    for index, (before, after) in enumerate(zip(case.profile, case.profile[1:], strict=False)):
        if before.kind not in DESCENT_KINDS or after.kind not in DESCENT_KINDS:
            break
        end_m = ends_m[index]
        if not held_m + 1e-6 < end_m < free_to_m - 1e-6:
            continue
        low_m, high_m = (
            max(end_m - case.limits.max_shift_m, held_m),
            min(end_m + case.limits.max_shift_m, free_to_m),
        )
        if before.kind != after.kind:
            for retarder in retarders:
                if before.kind == f"{retarder.position}_brake":
                    low_m = max(low_m, min(retarder.end_m, end_m))
                if after.kind == f"{retarder.position}_brake":
                    high_m = min(high_m, max(retarder.start_m, end_m))
        windows[index] = (low_m, min(high_m, ends_m[-1]))
    return windows
