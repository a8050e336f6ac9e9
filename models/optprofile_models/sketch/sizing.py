"""A whole case on a sketched throat, with its height and its retarders sized by free rolling."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import ceil, floor

import numpy as np

from optprofile_models.hump.case import FORMAT, Case
from optprofile_models.hump.layout import retarders_for, route_layout
from optprofile_models.hump.plan import Route
from optprofile_models.hump.profile import drops_m
from optprofile_models.hump.retarders import RetarderType
from optprofile_models.hump.rule_set import RuleSet, bundled_rules
from optprofile_models.hump.vertical_curves import APPROACH_GRADE_PERMILLE
from optprofile_models.hump.weather import Weathers
from optprofile_models.rolling.car import runner_gravity_mps2, runner_reach_m
from optprofile_models.rolling.clearing import stall_speed_mps
from optprofile_models.rolling.resistance import energy_height_m
from optprofile_models.rolling.trajectory import roll_runner
from optprofile_models.sketch.conventional import conventional_profile, possible_heights_m
from optprofile_models.sketch.customary_height import route_losses
from optprofile_models.sketch.hump import ARRIVAL_MPS, GRADES_PERMILLE, HEIGHT_STEP_M
from optprofile_models.sketch.throat import Equipment, throat

MAX_RETARDERS = 20
# The sketch is sized on this many of the hardest tracks, and as many of the easiest.
_TRIED_TRACKS = 2
# For grades written to a tenth, and for the tracks that were not tried.
_RESERVE_M, _RESERVE_MPS = 0.02, 0.05


@dataclass(frozen=True)
class Order:
    """What a sketch is made from. Its counts of retarders are the least, and may grow.

    `spare_parks` take the place of the park's type, in turn, if cars would enter that too fast.
    """

    name: str
    tracks: int
    hump_type: int
    humping_speed_mps: float
    weather: Weathers
    rolling: str
    rules: str | RuleSet
    first: Equipment
    second: Equipment | None
    park: Equipment
    spare_parks: tuple[RetarderType, ...] = ()
    height_change_m: float = 0.0
    brake_bad_runner: bool = False

    def with_more_on_descent(self, more: int = 1) -> "Order":
        """Each goes to the position that has fewer."""
        first, second = self.first, self.second
        for _ in range(more):
            if second and second.number <= first.number:
                second = second._replace(number=second.number + 1)
            else:
                first = first._replace(number=first.number + 1)
        return replace(self, first=first, second=second)

    def with_park(self, number: int) -> "Order":
        return replace(self, park=self.park._replace(number=min(number, MAX_RETARDERS)))


@dataclass(frozen=True)
class Sketch:
    """`order` is as sized. `lowered` says that the bad runner's entry speed holds the hump down."""

    order: Order
    case: Case
    customary_height_m: float
    lowered: bool


def sketch_hump(order: Order) -> Sketch:
    """A case with the conventional profile. No solver has seen it.

    It is as high as the customary formula asks, and higher if the bad runner needs that to arrive.
    """
    routes: dict[object, list[Route]] = {}
    while True:
        # The park position does not change the way to it, so the same tracks are tried again.
        if (descent := (order.first, order.second)) not in routes:
            routes[descent] = _extreme_routes(_laid(order))
        case = _laid(order, routes[descent])
        case = _high_enough(case, order.height_change_m)
        lowered = None
        if not order.brake_bad_runner and _too_fast_at(case):
            if order.spare_parks and _too_fast_at(case) == {"park"}:
                park, *spare = order.spare_parks
                order = replace(order, park=Equipment(park, 1), spare_parks=tuple(spare))
                continue
            lowered = _low_enough(case)
            order = replace(order, brake_bad_runner=lowered is None)
        case = lowered or case
        if (sized := _sized(order, case)) == order:
            robust = {"brake_bad_runner": True} if order.brake_bad_runner else None
            whole = _laid(order).replace(profile=case.profile, robust=robust)
            return Sketch(order, whole, max(_customary_heights_m(whole)), lowered is not None)
        order = sized


def graded_as_a_sketch(case: Case) -> Case:
    """Conventional grades on the case's elements, at the height that it states or a sketch's."""
    if isinstance(case.height_m, float):
        return _at_height(case, case.height_m)
    return _high_enough(case, 0.0)


def _customary_heights_m(case: Case) -> list[float]:
    return [route_losses(case, r, case.customary_height).customary_height_m for r in case.routes]


def _extreme_routes(case: Case) -> list[Route]:
    by_need = np.argsort(_customary_heights_m(case), kind="stable").tolist()
    return [case.routes[k] for k in sorted({*by_need[:_TRIED_TRACKS], *by_need[-_TRIED_TRACKS:]})]


def _laid(order: Order, routes: Sequence[Route] = ()) -> Case:
    """With the whole plan, or with these routes only, which get the order's park position."""
    rules = bundled_rules(order.rules) if isinstance(order.rules, str) else order.rules
    plan, park, elements = throat(
        order.tracks, order.hump_type, rules, order.first, order.second, order.park
    )
    end_m = sum(length_m for _, length_m in elements)
    with_park = [r.replace(brakes=[*r.brakes[:-1], park], design_point_m=end_m) for r in routes]
    return Case.from_data(
        {
            "format": FORMAT,
            "name": order.name,
            "humping_speed_mps": order.humping_speed_mps,
            "approach_grade_permille": APPROACH_GRADE_PERMILLE,
            "rolling": order.rolling,
            "rules": order.rules,
            "profile": [
                {"kind": kind, "length_m": length, "grade_permille": GRADES_PERMILLE.get(kind, 7)}
                for kind, length in elements
            ],
            "weather": order.weather.to_data(),
        }
        | ({"routes": with_park} if routes else {"plan": plan})
    )


def _at_height(case: Case, height_m: float) -> Case:
    """As near as the grade rules allow. A designer writes grades to a tenth."""
    least_m, greatest_m = possible_heights_m(case)
    profile = conventional_profile(case, min(max(height_m, least_m), greatest_m))
    return case.replace(
        profile=[e.replace(grade_permille=round(e.grade_permille, 1)) for e in profile]
    )


def _high_enough(case: Case, change_m: float) -> Case:
    customary_m = max(_customary_heights_m(case))
    least_m, greatest_m = possible_heights_m(case)
    # The lowest profile of all would leave an optimiser no choice.
    step = ceil(max(customary_m + _RESERVE_M, least_m + 2 * HEIGHT_STEP_M) / HEIGHT_STEP_M)
    arrival_mps = max(ARRIVAL_MPS, case.limits.min_speed_mps + _RESERVE_MPS)
    while step * HEIGHT_STEP_M < greatest_m:
        if _arrives(_at_height(case, step * HEIGHT_STEP_M), arrival_mps):
            break
        step += 1
    return _at_height(case, step * HEIGHT_STEP_M + change_m)


def _low_enough(case: Case) -> Case | None:
    """The highest hump on which the unbraked bad runner is not too fast, if it still arrives."""
    least_mps = stall_speed_mps(case.limits) + _RESERVE_MPS
    least_m, height_m = possible_heights_m(case)[0], drops_m(case.profile)[-1]
    for step in range(floor(height_m / HEIGHT_STEP_M), floor(least_m / HEIGHT_STEP_M), -1):
        case = _at_height(case, step * HEIGHT_STEP_M)
        if not _arrives(case, least_mps):
            break
        if not _too_fast_at(case):
            return case
    return None


def _speeds_mps(
    case: Case, route: Route, runner: str, weather: str, at_m: list[float]
) -> list[float]:
    """Unbraked, at chainages in their order. A car that has stopped has none."""
    found = roll_runner(case, route, case.runner(runner), weather, at_m).speed_mps.tolist()
    return [*found, *[0.0] * (len(at_m) - len(found))]


def _arrives(case: Case, speed_mps: float) -> bool:
    return all(
        _speeds_mps(case, route, "bad", "adverse", [route.design_point_m])[0] >= speed_mps
        for route in case.routes
    )


def _too_fast_at(case: Case) -> set[str | None]:
    """The positions that the unbraked bad runner enters too fast."""
    reach_m, found = runner_reach_m(case, case.runners.bad), set[str | None]()
    for route in case.routes:
        limits = route_layout(case, route).entry_limits
        at_m = [limit.start_m - reach_m for limit in limits]
        speeds = zip(limits, _speeds_mps(case, route, "bad", "favourable", at_m), strict=True)
        found |= {each.place.position for each, v in speeds if v + _RESERVE_MPS > each.limit_mps}
    return found


def _energies_m(case: Case, runner: str, *, past_park: bool) -> Iterator[float]:
    """On each route in summer, unbraked, as a runner leaves the descent or the park position."""
    car = case.runner(runner)
    for route in case.routes:
        layout = route_layout(case, route)
        end_m = (layout.park if past_park else layout.descent)[-1].end_m + runner_reach_m(case, car)
        (speed_mps,) = _speeds_mps(case, route, runner, "favourable", [end_m])
        yield float(energy_height_m(speed_mps, runner_gravity_mps2(case, car)))


def _sized(order: Order, case: Case) -> Order:
    """The descent can stop the good runner, and the park can hold an unbraked bad one."""
    energy_m = max(_energies_m(case, "good", past_park=False)) + _RESERVE_M
    installed_m = route_layout(case, case.routes[0]).descent_power_m
    lacking_m = max(case.limits.descent_power, 1.0) * energy_m - installed_m
    if lacking_m > 0 and order.first.number < MAX_RETARDERS:
        return order.with_more_on_descent(retarders_for(lacking_m, order.first.type.power_m))
    if order.brake_bad_runner:
        return order
    gravity_mps2 = runner_gravity_mps2(case, case.runners.bad)
    left_m = float(energy_height_m(case.limits.park_exit_speed_mps, gravity_mps2))
    need_m = max(_energies_m(case, "bad", past_park=True)) - left_m + _RESERVE_M
    return order.with_park(max(order.park.number, retarders_for(need_m, order.park.type.power_m)))
