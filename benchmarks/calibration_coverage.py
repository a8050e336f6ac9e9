"""How often the 95% intervals of `calibrate` hold the truth, on runs that separate code made.

Run: python benchmarks/calibration_coverage.py [tables of each kind] [KIND ...]
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

from made_runs import PLACES_M, TRUE, made_runs, write_runs
from optprofile import load_case
from optprofile.operation.calibration import calibrate

CARS = 30
KINDS = {
    "speeds and times": (PLACES_M, {}),
    "speeds only": (PLACES_M, {"time_s": None}),
    "times only": (PLACES_M, {"speed_mps": None}),
    "speeds at 4 places": ((22, 118, 228, 294), {"time_s": None}),
}


def study(case, made, count, title, noise, folder):
    covered, widths, basics, whole = {key: [] for key in TRUE}, {key: [] for key in TRUE}, [], 0
    for seed in range(count):
        runs = made[seed % len(made)]
        found = calibrate(case, write_runs(folder / "runs.csv", runs.with_noise(seed, **noise)))
        for key, each in found.coefficients.items():
            low, high = (-np.inf, np.inf) if each.low is None else (each.low, each.high)
            covered[key].append(low <= TRUE[key] <= high)
            widths[key].append((high - low) / 2)
        basics += [car.low_npkn <= runs.basic_npkn[car.car] <= car.high_npkn for car in found.cars]
        whole += not found.left_out
    each = (f"{k} {np.mean(covered[k]):.0%} (±{np.median(widths[k]):.2g})" for k in TRUE)
    print(
        f"{title}: {', '.join(each)}, basic resistance {np.mean(basics):.0%}; "
        f"no car left out in {whole} of {count}",
        flush=True,
    )


if __name__ == "__main__":
    case = load_case("two-routes", rolling="axles")
    count = int(sys.argv[1]) if sys.argv[1:] else 100
    with tempfile.TemporaryDirectory() as folder:
        for title in sys.argv[2:] or KINDS:
            places_m, noise = KINDS[title]
            made = [made_runs(case, CARS, seed, places_m=places_m) for seed in range(4)]
            study(case, made, count, title, noise, Path(folder))
