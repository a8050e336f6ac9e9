"""A cut of several cars, axle by axle, in plain Python under SciPy's `solve_ivp`.

It shares no rolling code with the product: it is the yardstick for the simulation's speed, and at a
tighter tolerance the tests' reference. Unlike the product, it gives each car its own heading.
"""

from itertools import accumulate, pairwise
from math import atan2, cos, degrees, radians, sin, sqrt

import numpy as np
from scipy.integrate import solve_ivp

from baseline import CRAWL_MPS, _cx


def four_axle_cars(cars):
    """Each car's middle, and each axle's place and share of the weight, from the cut's middle."""
    ahead_m, mass_t = sum(car.length_m for car in cars) / 2, sum(car.mass_t for car in cars)
    middles_m, axles = [], []
    for car in cars:
        middles_m.append(ahead_m - car.length_m / 2)
        ahead_m -= car.length_m
        outer_m = car.wheelbase_m / 2
        for place_m in (outer_m, outer_m - 1.85, 1.85 - outer_m, -outer_m):
            axles.append((middles_m[-1] + place_m, car.mass_t / 4 / mass_t))
    return middles_m, axles


def baseline_roll_cut(
    case, route, cars, weather, start_m, end_m, braking_m=(), *, method="RK45", tolerance=1e-6
):
    """The speed and time at `end_m` of a cut that leaves the train at `start_m`."""
    middles_m, axles = four_axle_cars(cars)
    ends_m = list(accumulate(element.length_m for element in case.profile))
    turns = [(1, switch) for switch in route.switches] + [(0, curve) for curve in route.curves]
    braked = list(zip(case.retarders_on(route), braking_m, strict=False))
    constants, mass_t = case.coefficients, sum(car.mass_t for car in cars)
    gravity = 9.81 / (1 + constants.rotating_mass_t * len(axles) / mass_t)
    basic = sum(car.basic_resistance_npkn * car.mass_t for car in cars) / mass_t
    air = constants.air / ((273 + weather.temperature_c) * mass_t)
    bodies = [case.body(car.body) for car in cars]
    rows = [bodies[0].cx_leading, *(body.cx_following or body.cx_leading for body in bodies[1:])]
    drags = [(body.area_m2, _cx(row)) for body, row in zip(bodies, rows, strict=True)]
    approach = 8.0 if case.approach_grade_permille is None else case.approach_grade_permille

    grades = [-approach, *(element.grade_permille for element in case.profile)]
    radii_m = [case.vertical_curves.crest_radius_m] + [case.vertical_curves.radius_m] * len(ends_m)
    curves = [
        (at_m, after - before, radius_m * abs(after - before) / 2000)
        for at_m, (before, after), radius_m in zip(
            [0, *ends_m], pairwise(grades), radii_m, strict=False
        )
        if after != before
    ]

    def grade_under(s):
        done = (change * min(max((s - at + t) / (2 * t), 0), 1) for at, change, t in curves)
        return sum(done) - approach

    def steady_under(s):
        held = sum(1000 * h / r.type.length_m for r, h in braked if r.start_m < s < r.end_m)
        return -held - weather.snow_npkn * (s > route.snow_from_m)

    def turning_under(s):
        losses = ((constants.switch * n + constants.curve * abs(t.turn_deg), t) for n, t in turns)
        return sum(loss / t.length_m for loss, t in losses if t.start_m < s < t.end_m)

    def heading_deg(s):
        return sum(t.turn_deg * min(max((s - t.start_m) / t.length_m, 0), 1) for _, t in turns)

    def slopes(s, state, steady, turning, headings_deg):
        speed, resistance = sqrt(max(state[0], CRAWL_MPS**2)), 0.0
        for (area_m2, cx), heading in zip(drags, headings_deg, strict=True):
            beta = radians(weather.wind_from_deg - heading)
            along, across = speed + weather.wind_mps * cos(beta), weather.wind_mps * sin(beta)
            drag = float(cx(degrees(atan2(abs(across), abs(along))))) * (along**2 + across**2)
            resistance += along / sqrt(along**2 + 0.01) * air * area_m2 * drag
        steady += sum(share * grade_under(s + place_m) for place_m, share in axles)
        return [2 * gravity * 0.001 * (steady - turning * speed**2 - resistance), 1 / speed]

    features = [t for _, t in turns] + [r for r, _ in braked]
    jumps_m = {
        0.0,
        route.snow_from_m,
        *(at + side * t for at, _, t in curves for side in (-1, 1)),
        *(s for f in features for s in (f.start_m, f.end_m)),
    }
    edges_m = {round(s - place_m, 9) for s in jumps_m for place_m, _ in axles}
    state = [case.humping_speed_mps**2, start_m / case.humping_speed_mps]
    for a, b in pairwise([start_m, *sorted(s for s in edges_m if start_m < s < end_m), end_m]):
        s = (a + b) / 2
        steady = sum(share * steady_under(s + place_m) for place_m, share in axles) - basic
        turning = sum(share * turning_under(s + place_m) for place_m, share in axles)
        forces = (steady, turning, [heading_deg(s + middle_m) for middle_m in middles_m])
        tolerances = {"rtol": tolerance, "atol": tolerance}
        state = solve_ivp(slopes, (a, b), state, method, args=forces, **tolerances).y[:, -1]
    return float(np.sqrt(max(state[0], 0.0))), float(state[1])
