"""The same equations in plain Python, under SciPy's `solve_ivp` and SLSQP.

This is the yardstick for speed. It shares no rolling code with the product, so the tests also use
it, at a tighter tolerance, as an independent reference.
"""

from functools import cache, lru_cache
from itertools import accumulate, pairwise
from math import atan2, cos, degrees, radians, sin, sqrt

import numpy as np
from scipy.integrate import solve_ivp
from scipy.interpolate import PchipInterpolator
from scipy.optimize import minimize

from optprofile_models.problem.constraints import park_need_m, rule_sum
from optprofile_models.problem.problem import Problem
from optprofile_models.problem.runs import OPEN
from optprofile_models.rolling.clearing import interval_s

# A car that would stop crawls on at this speed, so that SLSQP always gets a number.
CRAWL_MPS = 0.05


@cache
def _cx(row):
    angles = [0, 10, 20, 30, 50, 70, 90]
    return PchipInterpolator([-a for a in angles[:0:-1]] + angles, row[:0:-1] + row)


def baseline_roll(
    case, route, runner, weather, at_m, braking_m=(), *, grades=None, method="RK45", tolerance=1e-6
):
    """Speeds and times at `at_m`. The integration restarts wherever a force jumps.

    Past a stop the speed goes negative, which gives SLSQP a way back.
    """
    grades = [element.grade_permille for element in case.profile] if grades is None else grades
    ends_m = list(accumulate(element.length_m for element in case.profile))
    turns = [(1, switch) for switch in route.switches] + [(0, curve) for curve in route.curves]
    braked = list(zip(case.retarders_on(route), braking_m, strict=False))
    body, constants = case.body(runner.body), case.coefficients
    cx = _cx(body.cx_leading)
    gravity = 9.81 / (1 + constants.rotating_mass_t * runner.axles / runner.mass_t)
    air = constants.air * body.area_m2 / ((273 + weather.temperature_c) * runner.mass_t)

    def heading_deg(s):
        return sum(t.turn_deg * min(max((s - t.start_m) / t.length_m, 0), 1) for _, t in turns)

    def slopes(s, state, steady, turning, start_m, start_deg, deg_per_m):
        speed = sqrt(max(state[0], CRAWL_MPS**2))
        beta = radians(weather.wind_from_deg - start_deg - deg_per_m * (s - start_m))
        along, across = speed + weather.wind_mps * cos(beta), weather.wind_mps * sin(beta)
        drag = float(cx(degrees(atan2(abs(across), abs(along))))) * (along**2 + across**2)
        resistance = turning * speed**2 + along / sqrt(along**2 + 0.01) * air * drag
        return [2 * gravity * 0.001 * (steady - resistance), 1 / speed]

    farthest_m = max(at_m)
    edges = {0.0, farthest_m, route.snow_from_m, *ends_m}
    edges |= {
        s for f in [t for _, t in turns] + [r for r, _ in braked] for s in (f.start_m, f.end_m)
    }
    state = [case.humping_speed_mps**2, 0.0]
    found = {0.0: state}
    for a, b in pairwise(sorted(s for s in edges if s <= farthest_m)):
        middle = (a + b) / 2
        steady = next(
            (i for i, end in zip(grades, ends_m, strict=True) if middle < end), grades[-1]
        )
        steady -= runner.basic_resistance_npkn + weather.snow_npkn * (middle > route.snow_from_m)
        steady -= sum(1000 * h / r.type.length_m for r, h in braked if r.start_m < middle < r.end_m)
        turning = sum(
            (constants.switch * n + constants.curve * abs(t.turn_deg)) / t.length_m
            for n, t in turns
            if t.start_m < middle < t.end_m
        )
        wanted = sorted({s for s in at_m if a < s < b} | {b})
        solution = solve_ivp(
            slopes,
            (a, b),
            state,
            method,
            wanted,
            args=(steady, turning, a, heading_deg(a), (heading_deg(b) - heading_deg(a)) / (b - a)),
            rtol=tolerance,
            atol=tolerance,
        )
        found |= dict(zip(wanted, solution.y.T, strict=True))
        state = found[b]
    squares, times_s = np.array([found[s] for s in at_m]).T
    return np.sign(squares) * np.sqrt(np.abs(squares)), times_s


def baseline_optimize(case):
    """The park power as given and optimised: the two solves that `optimize` makes."""
    problem = Problem(case)
    given, as_given_m = _slsqp(problem.on_profile(), problem.given)
    return as_given_m, _slsqp(problem, given)[1]


def _slsqp(problem, start):
    """SLSQP with its own finite differences. Each point is rolled once, for all constraints."""
    case, box, rolling = problem.case, problem.box, problem.rolling
    free = np.flatnonzero(box.free)
    stations_m = [sorted(stations) for stations in rolling.stations_m]
    # Grades are searched as metres of drop, which SLSQP needs far fewer iterations for.
    scale = np.ones(len(start))
    scale[problem.grades] = 1000 / problem.lengths_m(start)

    def design_of(x):
        design = box.clip(start)
        design[free] = x[:-1] * scale[free]
        return design

    @lru_cache(maxsize=1)
    def margins(point):
        design, speeds, times = design_of(np.array(point)), {}, {}
        for index, run in enumerate(rolling.runs):
            scenario = rolling.scenarios[run.scenario]
            rolled = baseline_roll(
                case,
                run.layout.route,
                case.runner(run.runner),
                case.named_weather(scenario.weather),
                stations_m[index],
                [design[k] for k in run.braking if k != OPEN],
                grades=design[problem.grades].tolist(),
            )
            for at_m, speed_mps, time_s in zip(stations_m[index], *rolled, strict=True):
                speeds[index, at_m], times[index, at_m] = speed_mps, time_s
        rows = [
            interval_s(problem.head_start_s, times[i.leader], times[i.follower]) - i.needed_s
            for i in problem.intervals
        ]
        rows += [cap.limit - speeds[cap.station] for cap in problem.caps]
        rows += [speeds[floor.station] - floor.limit_mps for floor in problem.floors]
        sizing = (n for n in rolling.needs if rolling.scenarios[n.scenario].sets_park_power)
        rows += [point[-1] - park_need_m(need, speeds[need.station]) for need in sizing]
        rules = zip(problem.rules, problem.live_rules(), strict=True)
        return rows + [rule.room - rule_sum(rule, design) for rule, live in rules if live]

    def height_gap_m(x):
        design = design_of(x)
        return design[problem.grades] @ problem.lengths_m(design) / 1000 - case.required_height_m

    constraints = [{"type": "ineq", "fun": lambda x: margins(tuple(x))}]
    if problem.height and problem.moves_profile:
        constraints.append({"type": "eq", "fun": height_gap_m})
    found = minimize(
        lambda x: x[-1],
        [*(box.clip(start) / scale)[free], 1.0],
        method="SLSQP",
        bounds=[*zip((box.lower / scale)[free], (box.upper / scale)[free], strict=True), (0, None)],
        constraints=constraints,
        options={"ftol": 1e-5, "eps": 1e-5, "maxiter": 200},
    )
    return design_of(found.x), float(found.x[-1])
