"""What a design needs at each route's park position, against what the case installs."""

from optprofile.checks.result import Design
from optprofile.layout.planning import park_needs_m
from optprofile_models.hump.case import Case
from optprofile_models.hump.layout import RouteLayout, route_layouts
from optprofile_models.rolling.car import runner_gravity_mps2, runner_reach_m
from optprofile_models.rolling.resistance import energy_height_m
from optprofile_models.rolling.trajectory import roll_runner
from optprofile_solvers.replay import BrakingPlan


def sizing_needs_m(design: Design) -> dict[str, float]:
    """By route, the need from which to count retarders, in whichever weather it is greatest.

    A need is measured at the position's end. A position with fewer retarders ends earlier, where a
    car that slows down by itself is still faster, so that count must hold the need there too.
    """
    needs_m, layouts = park_needs_m(design), route_layouts(design.case)
    for plan in design.plans:
        layout = layouts[plan.route]
        count = layout.park_retarders_for(needs_m[plan.route])
        if not layout.skates and 0 < count < len(layout.park[0].retarders):
            earlier_m = _need_after_m(design.case, layout, plan, count)
            if layout.park_retarders_for(earlier_m) > count:
                needs_m[plan.route] = earlier_m
    return needs_m


def _need_after_m(case: Case, layout: RouteLayout, plan: BrakingPlan, count: int) -> float:
    is_good = plan.park_power_m == plan.good_runner_park_power_m
    runner = case.runners.good if is_good else case.runners.bad
    braking_m = [use.braking_m if is_good else use.bad_runner_braking_m for use in plan.retarders]
    own, reach_m = layout.park[0].retarders, runner_reach_m(case, runner)
    ends_m = [own[count - 1].end_m + reach_m, own[-1].end_m + reach_m]
    speeds_mps = roll_runner(case, layout.route, runner, plan.weather, ends_m, braking_m).speed_mps
    if len(speeds_mps) < 2:
        return plan.park_power_m
    earlier_m, later_m = (energy_height_m(v, runner_gravity_mps2(case, runner)) for v in speeds_mps)
    return float(plan.park_power_m + earlier_m - later_m)


def greatest_need_m(design: Design) -> float:
    """It is above `park_power_m` where a weather that does not size the park needs more."""
    return max(park_needs_m(design).values())


def retarders_to_pass(design: Design) -> int:
    """The park retarders on the neediest track, with which the design passes `check`."""
    layouts = route_layouts(design.case)
    return max(layouts[name].park_retarders_for(m) for name, m in sizing_needs_m(design).items())


def passes_check(design: Design) -> bool:
    """An optimisation sizes the park position, so its `feasible` leaves out what is installed."""
    layouts = route_layouts(design.case)
    holds = (layouts[name].park_holds(need_m) for name, need_m in park_needs_m(design).items())
    return design.feasible and all(holds)


def is_feasible_but_for_park(design: Design) -> bool:
    """Whether a profile meets every constraint, the installed park power aside."""
    return all(miss.kind == "park_power" for miss in design.misses)
