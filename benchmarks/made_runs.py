"""Invented runs of single cars with known answers. They share no code with the product."""

import csv
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import PchipInterpolator

from made_levellings import true_levels_m

STEP_M = 0.1
AXLES_M = (-5.25, -3.4, 3.4, 5.25)
GONDOLA_M2 = 8.5
GONDOLA_CX = PchipInterpolator(
    [-10, 0, 10, 20, 30, 50, 70, 90], [1.68, 1.36, 1.68, 1.83, 1.76, 1.11, 0.43, 0.10]
)
TRUE = {"switch": 0.75, "curve": 0.17, "air": 21.0}
PLACES_M = (10, 22, 38, 52, 84, 100, 118, 163, 180, 203, 228, 260, 294)
HEADINGS = {
    "car": "Car",
    "track": "Track",
    "mass_t": "Mass, t",
    "temperature_c": "Temperature, °C",
    "wind_mps": "Wind, m/s",
    "wind_from_deg": "Wind from, °",
    "braked": "Braked",
    "at_m": "Chainage, m",
    "speed_mps": "Speed, m/s",
    "time_s": "Time, s",
}


@dataclass
class MadeRuns:
    """`rows` are exact readings, by the keys of `HEADINGS`. `basic_npkn` is by car."""

    rows: list
    basic_npkn: dict

    def with_noise(self, seed, speed_mps=0.03, time_s=0.02):
        """None leaves that kind of reading out."""
        random, rows = np.random.default_rng(seed), [dict(row) for row in self.rows]
        for key, noise in (("speed_mps", speed_mps), ("time_s", time_s)):
            for row in rows:
                exact = row.pop(key)
                if noise is not None:
                    row[key] = round(exact + random.normal(0, noise), 3)
        return rows


def _track(case, route, true, edges_m):
    """By step: the grade, the resistance of turns and of the first retarder, and the heading."""
    grades = [-8, *(element.grade_permille for element in case.profile)]
    breaks_m = np.cumsum([0, *(element.length_m for element in case.profile[:-1])])
    found = []
    for axle_m in AXLES_M if case.on_axles else [0]:
        at_m = edges_m + axle_m

        def passed(part, at_m=at_m):
            return np.clip((at_m - part.start_m) / (part.end_m - part.start_m), 0, 1)

        turns = [(1, each) for each in route.switches] + [(0, each) for each in route.curves]
        lost = sum(
            (true["switch"] * n + true["curve"] * abs(t.turn_deg)) * passed(t) for n, t in turns
        )
        heading_deg = sum(turn.turn_deg * passed(turn) for _, turn in turns)
        level_m = true_levels_m(at_m, grades, breaks_m, (350, 250) if case.on_axles else (0, 0))
        along = [-1000 * level_m, lost, 1000 * passed(case.retarders_on(route)[0])]
        found.append([*(np.diff(along) / STEP_M), (heading_deg[1:] + heading_deg[:-1]) / 2])
    return np.mean(found, axis=0).T


def _rolled(track, air, mass_t, basic, celsius, wind_mps, from_deg, speed_mps, braking_m):
    """Speeds and times of many cars at every step, by the midpoint rule."""
    gain = 0.002 * STEP_M * 9.81 / (1 + 0.42 * 4 / mass_t)
    squares = [speed_mps**2]
    for grade, turns, braked, heading_deg in track:
        angle, square = np.radians(from_deg - heading_deg), squares[-1]
        for share in (0.5, 1.0):
            along, across = np.sqrt(square) + wind_mps * np.cos(angle), wind_mps * np.sin(angle)
            cx = GONDOLA_CX(np.degrees(np.arctan2(abs(across), abs(along))))
            drag = air * cx * GONDOLA_M2 * (along**2 + across**2) / ((273 + celsius) * mass_t)
            net = grade - basic - turns * square - braked * braking_m
            net -= drag * along / np.sqrt(along**2 + 0.01)
            square = np.maximum(squares[-1] + share * gain * net, 1e-4)
        squares.append(square)
    speeds_mps = np.sqrt(squares)
    steps_s = 2 * STEP_M / (speeds_mps[1:] + speeds_mps[:-1])
    return speeds_mps, np.cumsum([0 * mass_t, *steps_s], axis=0)


def made_runs(case, cars, seed=0, *, true=TRUE, places_m=PLACES_M, braked=(), most_wind_mps=6):
    """Gondolas of any mass and resistance, each at its own speed. Those in `braked` lose 0.4 m."""
    random, numbers, rows = np.random.default_rng(seed), np.arange(1, cars + 1), []
    low, high = (22, 0.6, -15, 0, 0, 1.2), (90, 3.5, 25, most_wind_mps, 360, 1.9)
    facts = random.uniform(low, high, (cars, 6)).round(1)
    edges_m = np.arange(0, max(places_m) + 1, STEP_M)
    for first, route in enumerate(case.routes):
        own, track = slice(first, None, len(case.routes)), _track(case, route, true, edges_m)
        rolled = _rolled(track, true["air"], *facts[own].T, 0.4 * np.isin(numbers[own], braked))
        for k, (number, values) in enumerate(zip(numbers[own], facts[own], strict=True)):
            keys = ("mass_t", "temperature_c", "wind_mps", "wind_from_deg")
            car = {"car": int(number), "track": route.name}
            car |= zip(keys, values[[0, 2, 3, 4]].tolist(), strict=True)
            clock_s = random.uniform(0, 3000)
            for at_m in places_m:
                speed_mps, time_s = (each[round(at_m / STEP_M), k] for each in rolled)
                if rolled[0][: round(at_m / STEP_M) + 1, k].min() > 0.5:
                    rows.append(
                        car | {"at_m": at_m, "speed_mps": speed_mps, "time_s": clock_s + time_s}
                    )
    return MadeRuns(rows, dict(zip(map(str, numbers), facts[:, 1], strict=True)))


def write_runs(path, rows):
    with open(path, "w", newline="", encoding="utf-8") as stream:
        writer = csv.DictWriter(stream, [key for key in HEADINGS if key in rows[0]])
        writer.writerow({key: HEADINGS[key] for key in writer.fieldnames})
        writer.writerows(rows)
    return path
