"""A result's figures worked out again by benchmarks/baseline_axles.py."""

import pytest

from baseline_axles import RealCar, interval_s, park_need_m, planned_cars
from optprofile import load_case

DESCENT = "coordinate-descent"
MAIN = ("ipopt", DESCENT)
OTHER = {"good": "bad", "bad": "good"}


def on_axles(name, **changes):
    return load_case(name, rolling="axles").replace(**changes)


def grades(design):
    return [element.grade_permille for element in design.profile]


def with_grades(case, *first_permille, **changes):
    head = [e.replace(grade_permille=i) for e, i in zip(case.profile, first_permille, strict=False)]
    return case.replace(profile=[*head, *case.profile[len(head) :]], **changes)


def of_plan(design, plan, kind):
    scenario = (kind, plan.route, plan.weather, plan.out_of_service)
    return [
        c for c in design.constraints if (c.kind, c.route, c.weather, c.out_of_service) == scenario
    ]


def separating_elements(case, plan):
    """By subject and start: the end, the car's length that counts, and the time needed."""
    route, reserve_s = case.route(plan.route), case.limits.interval_reserve_s
    found = {("switch", s.start_m): (s.end_m, "wheelbase_m", reserve_s) for s in route.switches}
    for r in case.retarders_on(route):
        if r.position != "park" and (r.position, r.number) != ("second", plan.out_of_service):
            found["retarder", r.start_m] = (r.end_m, "wheelbase_m", r.type.switching_time_s)
    found["fouling_point", route.fouling_point_m] = (route.fouling_point_m, "length_m", reserve_s)
    return {(subject, round(at_m, 4)): rest for (subject, at_m), rest in found.items()}


def confirm_plan(design, plan):
    """Every interval, entry speed and need of one plan, and that none of them is left out."""
    case, cars = design.case, planned_cars(design.case, plan)
    elements = separating_elements(case, plan)
    intervals = [c for c in of_plan(design, plan, "interval") if not c.other_route]
    assert len(intervals) == 2 * len(elements)
    for each in intervals:
        end_m, size, needed_s = elements[each.subject, round(each.at_m, 4)]
        leader, follower = cars[each.runner], cars[OTHER[each.runner]]
        cleared_m = end_m + getattr(leader.car, size) / 2
        found_s = interval_s(
            leader, cleared_m, follower, each.at_m - getattr(follower.car, size) / 2
        )
        assert (each.value, each.limit) == pytest.approx((found_s, needed_s), abs=0.002), each
    speeds = of_plan(design, plan, "entry_speed")
    assert len(speeds) >= 2 * len(plan.retarders)
    for each in speeds:
        car = cars[each.runner]
        assert each.value == pytest.approx(car.at(each.at_m - car.car.wheelbase_m / 2)[0], abs=5e-4)
    for each in of_plan(design, plan, "no_stall"):
        if each.value < case.humping_speed_mps - 0.01:
            assert each.value == pytest.approx(cars[each.runner].at(each.at_m)[0], abs=0.003), each
    needs_m = plan.good_runner_park_power_m, plan.bad_runner_park_power_m
    assert needs_m == pytest.approx([park_need_m(car) for car in cars.values()], abs=2e-4)
    return cars


def unbraked(case, runner, weather, route=None):
    return RealCar(case, case.route(route), case.runner(runner), case.named_weather(weather))
