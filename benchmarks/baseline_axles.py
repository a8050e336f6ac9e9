"""A single car on its axles, pushed over the rounded crest, in plain Python under `solve_ivp`.

It shares no rolling code with the product, and is the tests' reference for `rolling = "axles"`.
"""

from bisect import bisect
from itertools import accumulate, pairwise
from math import atan2, cos, degrees, radians, sin, sqrt

from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from baseline import CRAWL_MPS, _cx
from baseline_cut import four_axle_cars


def _passed(s, start_m, length_m):
    return min(max((s - start_m) / length_m, 0), 1)


class RealCar:
    """One run. `braking_m` is what each retarder of the route takes, from the crest down.

    `own_npkn(axles_m, speed, head_wind)` stands for the basic and the air resistance together.
    """

    def __init__(self, case, route, runner, weather, braking_m=(), own_npkn=None):
        self.case, self.route, self.car, self.weather = case, route, runner, weather
        self.gravity_mps2 = 9.81 / (1 + case.coefficients.rotating_mass_t * 4 / runner.mass_t)
        self._own_npkn, self._body = own_npkn, case.body(runner.body)
        self._places_m = [place_m for place_m, _ in four_axle_cars([runner])[1]]
        self._turns = [(1, each) for each in route.switches] + [(0, each) for each in route.curves]
        self._braked = list(zip(case.retarders_on(route), braking_m, strict=False))
        given, radii = case.approach_grade_permille, case.vertical_curves
        grades = [-(8 if given is None else given), *(e.grade_permille for e in case.profile)]
        elements = [*case.profile, *case.sorting_tracks]
        grades += [each.grade_permille for each in case.sorting_tracks]
        *breaks_m, self._end_m = accumulate((e.length_m for e in elements), initial=0)
        for later, earlier in pairwise(reversed(case.approach)):
            grades.insert(0, -earlier.upgrade_permille)
            breaks_m.insert(0, breaks_m[0] - later.length_m)
        self._first_permille, self._curves = grades[0], []
        for at_m, (before, after) in zip(breaks_m, pairwise(grades), strict=True):
            length_m = (
                (radii.radius_m if at_m else radii.crest_radius_m) * abs(after - before) / 1000
            )
            if length_m:
                self._curves.append((after - before, at_m - length_m / 2, length_m))
        pushed_mps = case.humping_speed_mps
        on_hump_m = min(start_m for _, start_m, m in self._curves if start_m + m / 2 > -1e-9)
        first_m = int(on_hump_m - max(self._places_m))
        rolls_m = next(s for s in range(first_m, 60) if self._net_npkn(s, pushed_mps, s) > 0)
        self.released_m = brentq(lambda s: self._net_npkn(s, pushed_mps, s), rolls_m - 1, rolls_m)
        self._edges_m, self._pieces = self._edges(), []
        self._state = [pushed_mps**2, self.released_m / pushed_mps]

    def at(self, s):
        """The speed and time with the car's centre at a chainage. Past a stop the speed is 0."""
        if s <= self.released_m:
            return self.case.humping_speed_mps, s / self.case.humping_speed_mps
        piece = bisect(self._edges_m, s) - 1
        while len(self._pieces) <= piece:
            a, b = self._edges_m[len(self._pieces) :][:2]
            options = {"rtol": 1e-8, "atol": 1e-8, "first_step": b - a, "dense_output": True}
            found = solve_ivp(self._slopes, (a, b), self._state, args=((a + b) / 2,), **options)
            self._state = found.y[:, -1]
            self._pieces.append(found.sol)
        square, time_s = self._pieces[piece](s)
        return sqrt(max(square, 0)), float(time_s)

    def energy_height_m(self, s):
        return self.at(s)[0] ** 2 / (2 * self.gravity_mps2)

    def _edges(self):
        """The integration restarts wherever a force on any axle jumps or bends."""
        features = [each for _, each in self._turns] + list(self.case.retarders_on(self.route))
        jumps_m = [self.route.snow_from_m, *(s for f in features for s in (f.start_m, f.end_m))]
        jumps_m += [s for _, start_m, m in self._curves for s in (start_m, start_m + m)]
        edges_m = {round(s - place_m, 7) for s in jumps_m for place_m in self._places_m}
        edges_m.add(self._end_m + 50)
        return [self.released_m, *sorted(s for s in edges_m if s > self.released_m)]

    def _slopes(self, s, state, middle_m):
        speed = sqrt(max(state[0], CRAWL_MPS**2))
        return [2 * self.gravity_mps2 * self._net_npkn(s, speed, middle_m) / 1000, 1 / speed]

    def _net_npkn(self, s, speed, middle_m):
        """Forces that jump are read at `middle_m`, safely inside the piece."""
        grade = heading_deg = 0.0
        for axle_m in (s + place_m for place_m in self._places_m):
            grade += sum(change * _passed(axle_m, *span) for change, *span in self._curves) / 4
            for _, turn in self._turns:
                heading_deg += turn.turn_deg * _passed(axle_m, turn.start_m, turn.length_m) / 4
        axles_m = [middle_m + place_m for place_m in self._places_m]
        beta = radians(self.weather.wind_from_deg - heading_deg)
        head, across = self.weather.wind_mps * cos(beta), self.weather.wind_mps * sin(beta)
        if self._own_npkn:
            own = self._own_npkn(axles_m, speed, head)
        else:
            own = self.car.basic_resistance_npkn + self._air_npkn(speed + head, across)
        of_track = sum(self._track_npkn(axle_m, speed) for axle_m in axles_m) / 4
        return self._first_permille + grade - of_track - own

    def _air_npkn(self, along, across):
        cx = float(_cx(self._body.cx_leading)(degrees(atan2(abs(across), abs(along)))))
        drag = self.case.coefficients.air * cx * self._body.area_m2 * (along**2 + across**2)
        sign = along / sqrt(along**2 + 0.01)
        return sign * drag / ((273 + self.weather.temperature_c) * self.car.mass_t)

    def _track_npkn(self, s, speed):
        k, found = self.case.coefficients, self.weather.snow_npkn * (s > self.route.snow_from_m)
        for switches, turn in self._turns:
            if 0 < s - turn.start_m < turn.length_m:
                lost_mm = switches * (k.switch * speed**2 + k.switch_mm)
                lost_mm += abs(turn.turn_deg) * (k.curve * speed**2 + k.curve_mm_per_deg)
                found += lost_mm / turn.length_m
        for retarder, taken_m in self._braked:
            if retarder.start_m < s < retarder.end_m:
                found += 1000 * taken_m / retarder.type.length_m
        return found


def planned_cars(case, plan):
    """The good and the bad runner, braked as one of a result's `plans` says."""
    route, weather = case.route(plan.route), case.named_weather(plan.weather)
    braking_m = zip(*((u.braking_m, u.bad_runner_braking_m) for u in plan.retarders), strict=True)
    return {
        name: RealCar(case, route, case.runner(name), weather, taken_m)
        for name, taken_m in zip(("good", "bad"), braking_m, strict=True)
    }


def interval_s(leader, cleared_m, follower, reached_m):
    """From the leader's centre at one chainage to the follower's at another."""
    on_crest_s = (leader.car.length_m + follower.car.length_m) / 2 / leader.case.humping_speed_mps
    return on_crest_s + follower.at(reached_m)[1] - leader.at(cleared_m)[1]


def park_need_m(car):
    """As the last axle leaves the park position."""
    speed_mps, _ = car.at(car.case.retarders_on(car.route)[-1].end_m + car.car.wheelbase_m / 2)
    return max(0, speed_mps**2 - car.case.limits.park_exit_speed_mps**2) / (2 * car.gravity_mps2)
