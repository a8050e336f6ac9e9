"""Invented levellings with known answers. They share no code with the fit."""

from dataclasses import dataclass

import numpy as np

CREST_LEVEL_M = 152.4


def true_levels_m(at_m, grades, breaks_m, radii_m=(350, 250)):
    """`grades` starts with the approach, negative, and `breaks_m` with the crest.

    The grade is summed over centimetres, and changes evenly along each vertical curve.
    """
    fine_m = np.arange(-100, max(at_m) + 1, 0.01)
    grade = np.full(len(fine_m), float(grades[0]))
    for k, (break_m, change) in enumerate(zip(breaks_m, np.diff(grades), strict=True)):
        curve_m = max(radii_m[k > 0] * abs(change) / 1000, 1e-6)
        grade += change * np.clip((fine_m + 0.005 - break_m) / curve_m + 0.5, 0, 1)
    drops_mm = np.append(0, np.cumsum(grade[:-1]) * 0.01) + grades[0] * (-100 - breaks_m[0])
    return CREST_LEVEL_M - np.interp(at_m, fine_m, drops_mm) / 1000


def sag_m(at_m, middle_m, length_m, depth_m):
    return depth_m * np.cos(np.pi * np.clip((at_m - middle_m) / length_m, -0.5, 0.5)) ** 2


@dataclass
class Made:
    at_m: np.ndarray
    level_m: np.ndarray
    true_m: np.ndarray
    grades: np.ndarray
    lengths_m: np.ndarray
    blunders_m: set


def made_levelling(case, seed, step_m, *, shift_m=0.0, sags=0, blunders=2, noise_m=0.003):
    """The case's grades changed by up to 15% and 0.5‰, with blunders of 5 cm anywhere.

    Breaks move by up to `shift_m`. Each sag is 30 to 60 m long and 3 to 10 cm deep.
    """
    random = np.random.default_rng(seed)
    grades = np.array([-8.0, *(element.grade_permille for element in case.profile)])
    grades = grades * random.uniform(0.85, 1.15, len(grades)) + random.uniform(
        -0.5, 0.5, len(grades)
    )
    ends_m = np.cumsum([0.0, *(element.length_m for element in case.profile)])
    ends_m[1:-1] += random.uniform(-shift_m, shift_m, len(ends_m) - 2)
    at_m = np.arange(-20, ends_m[-1] + step_m / 2, step_m)
    true_m = true_levels_m(at_m, grades, ends_m[:-1])
    for _ in range(sags):
        true_m -= sag_m(at_m, *random.uniform((30, 30, 0.03), (ends_m[-1] - 30, 60, 0.1)))
    level_m = np.round(true_m + random.normal(0, noise_m, len(at_m)), 3)
    wrong = random.choice(len(at_m), blunders, replace=False)
    level_m[wrong] += random.choice([-0.05, 0.05], blunders)
    return Made(at_m, level_m, true_m, grades[1:], np.diff(ends_m), set(at_m[wrong]))


def write_levelling(path, at_m, *levels_m, tracks=("Level",)):
    rows = (";".join(f"{value:.3f}" for value in row) for row in zip(at_m, *levels_m, strict=True))
    path.write_text("\n".join([";".join(["Chainage, m", *tracks]), *rows]), encoding="utf-8")
    return path
