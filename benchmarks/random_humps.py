"""Seeded random humps: small to large, one to three routes, sound and unsound."""

import numpy as np

from optprofile import Case
from optprofile_models.hump.retarders import CATALOGUE
from optprofile_models.hump.rules import grade_bounds

DESCENT_TYPES = ("KV-3", "KZ-3", "KZ-5", "NK-114", "VZPG-3", "VZPG-5", "KNP-5", "ZVU")
PARK_TYPES = ("RNZ-2", "RNZ-2M", "PNZ-1")
ROBUST_CONDITIONS = (
    ("second_retarder_out", True),
    ("exit_speed_error_mps", 0.15),
    ("brake_bad_runner", True),
    ("wind_rose", [{"wind_mps": 5, "wind_from_deg": 70}]),
)
SWITCH_M, SWITCH_DEG = 11.4, 4.73


def random_hump(seed):
    rng = np.random.default_rng(seed)

    def between(low, high):
        return round(float(rng.uniform(low, high)), 1)

    def brake(position, start_m, types, counts):
        name, count = str(rng.choice(types)), int(rng.choice(counts))
        placed = {"position": position, "start_m": start_m + 2, "retarder": name, "count": count}
        return placed, round(count * CATALOGUE[name].length_m + 4, 1)

    has_second, type_two = rng.random() < 0.75, rng.random() < 0.6
    lengths = [("speed", between(24, 38))]
    switches_m = [lengths[0][1] - 5] if type_two else []
    if type_two or rng.random() < 0.4:
        lengths.append(("speed", between(16, 28)))

    def end_m():
        return round(sum(length for _, length in lengths), 1)

    first, length_m = brake("first", end_m(), DESCENT_TYPES, [1, 2, 2] if has_second else [2, 2, 3])
    brakes = [first]
    lengths.append(("first_brake", length_m))
    if has_second:
        switches_m.append(end_m() + 3)
        lengths.append(("intermediate", between(20, 45)))
        second, length_m = brake("second", end_m(), DESCENT_TYPES, [2, 2, 3])
        brakes.append(second)
        lengths.append(("second_brake", length_m))
    zone_m, in_zone = end_m(), int(rng.integers(2, 5))
    switches_m += [zone_m + 2 + 23 * k for k in range(in_zone)]
    lengths.append(("switch_zone", 23 * in_zone + between(35, 70)))
    park, length_m = brake("park", end_m(), PARK_TYPES, [3, 4])
    lengths += [("park_brake", length_m), ("yard", 50.0)]

    def route(number):
        curve_m = switches_m[-1] + 15
        used_m = switches_m[: len(switches_m) - (number > 0) * int(rng.integers(0, 2))]
        return {
            "name": f"route {number + 1}",
            "snow_from_m": zone_m,
            "fouling_point_m": used_m[-1] + between(25, 40),
            "design_point_m": end_m() - number * between(0, 10),
            "switches": [
                {
                    "start_m": s,
                    "length_m": SWITCH_M,
                    "turn_deg": SWITCH_DEG * int(rng.choice([-1, 1])),
                }
                for s in used_m
            ],
            "curves": [
                {"start_m": curve_m, "length_m": between(20, 40), "turn_deg": between(-25, 25)}
            ],
            "brakes": [*brakes, park],
        }

    ranges = {
        "speed": (15, 35),
        "first_brake": (8, 18),
        "intermediate": (5, 14),
        "second_brake": (7, 7),
        "switch_zone": (0.5, 2.2),
        "park_brake": (1.5, 1.5),
        "yard": (0.6, 0.6),
    }
    grades = [between(34, 50)] + [between(*ranges[kind]) for kind, _ in lengths[1:]]
    data = {
        "name": f"Random hump {seed}",
        "humping_speed_mps": between(1.0, 1.8),
        "profile": [
            {"kind": kind, "length_m": length_m, "grade_permille": grade}
            for (kind, length_m), grade in zip(lengths, grades, strict=True)
        ],
        "weather": {
            "favourable": {
                "temperature_c": between(10, 30),
                "wind_mps": between(0, 6),
                "wind_from_deg": between(130, 230),
            },
            "adverse": {
                "temperature_c": between(-25, -5),
                "wind_mps": between(1, 6),
                "wind_from_deg": between(-50, 50),
                "snow_npkn": between(0, 0.4),
            },
        },
        "runners": {"bad": {"basic_resistance_npkn": between(3.2, 4.8)}},
        "limits": {"concave": bool(rng.random() < 0.2), "interval_reserve_s": between(0.7, 1.3)},
        "routes": [route(number) for number in range(rng.choice([1, 1, 2, 3]))],
    }
    if rng.random() < 0.2:
        data["limits"]["min_speed_mps"] = between(0, 0.9)
    if rng.random() < 0.25:
        data["height_m"] = "free"
    if rng.random() < 0.2:
        data["approach_grade_permille"] = between(8, 16)
    if rng.random() < 0.3:
        data["robust"] = dict([ROBUST_CONDITIONS[rng.integers(len(ROBUST_CONDITIONS))]])
    case = Case.from_data(data)
    if rng.random() < 0.3 and case.height_m is None:
        # Heights near the ends of what works are where solvers part ways.
        case = case.replace(height_m=round(case.required_height_m * between(0.7, 1.3), 2))
    return _with_unsound_start(case, rng) if rng.random() < 0.2 else case


def _with_unsound_start(case, rng):
    """The same height, from a start that is far too flat or too steep."""
    factor = float(rng.choice([0.3, 1.6]))
    profile = [
        element.replace(grade_permille=factor * element.grade_permille)
        if bounds.low_permille < bounds.high_permille
        else element
        for element, bounds in zip(case.profile, grade_bounds(case), strict=True)
    ]
    return case.replace(profile=profile, height_m=case.required_height_m or "free")
