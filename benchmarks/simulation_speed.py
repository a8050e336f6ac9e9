"""The speed and memory of `simulate`: python benchmarks/simulation_speed.py RELEASE [CUTS]

RELEASE is the folder of a checkout of release b8bb9bc. The two take turns on the same trains, on
one core, and are timed by the processor. CUTS makes the longest run shorter.

A simulated cut is drawn, controlled, rolled, judged and counted. The baseline under `solve_ivp`
only rolls it once, unbraked, as far as the design point.
"""

import json
import os
import subprocess
import sys
from itertools import pairwise
from math import ceil
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

import numpy as np

from baseline import baseline_roll
from baseline_cut import baseline_roll_cut
from measuring import best_time_s, peak_memory_mb, report
from optprofile.base.running import Workers
from optprofile.files.case_file import load_case
from optprofile.operation.simulation import simulate
from optprofile_models.operation.destinations import track_count
from optprofile_models.operation.trains import draw_trains
from optprofile_models.rolling.trajectory import roll_cut

ROOT = Path(__file__).resolve().parent.parent
TURNS, TRAINS = 5, 1000
# The first call loads the kernels on another case, so the timed one lays out its own hump.
TIMED = """
import json, sys, time, optprofile
alone = optprofile.Workers(jobs=1)
optprofile.simulate(optprofile.load_case("small-12"), 1, workers=alone)
case = optprofile.load_case(sys.argv[1], rolling="axles")
started_s = time.process_time()
run = optprofile.simulate(case, int(sys.argv[2]), 1, workers=alone)
found = {key: value for key, value in vars(run).items() if "_share" in key}
print(json.dumps(found | {"time_s": time.process_time() - started_s}))
"""


def said_by(root, *arguments):
    paths = os.pathsep.join(str(root / part) for part in ("", "models", "solvers"))
    line, settings = [sys.executable, *map(str, arguments)], os.environ | {"PYTHONPATH": paths}
    return subprocess.check_output(line, env=settings, cwd=root, text=True)


def against_release(release, name, case):
    turns = [
        [json.loads(said_by(root, "-c", TIMED, case, TRAINS)) for root in (release, ROOT)]
        for _ in range(TURNS)
    ]
    before_s, now_s = (median(run["time_s"] for run in runs) for runs in zip(*turns, strict=True))
    before, now = turns[0]
    outside = 0
    for key in (key for key in before if key.endswith("_share")):
        low, high = before[f"{key}_ci"]
        outside += not low <= now[key] <= high
        print(f"  {key}: {before[key]:.5f} ({low:.5f} to {high:.5f}), now {now[key]:.5f}")
    yield report(f"{name}: shares outside the release's intervals", outside, 0, at_least=False)
    yield report(f"{name}: {before_s:.2f} s, now {now_s:.2f} s; times faster", before_s / now_s, 3)


def baseline_cut_s(case):
    """The mean time for the cuts of two random trains."""
    drawn = draw_trains(case.traffic, track_count(case), 1, 2, np.random.default_rng(0))
    cars = [
        case.runners.good.replace(mass_t=mass_t, basic_resistance_npkn=resistance_npkn)
        for mass_t, resistance_npkn in np.column_stack(
            [drawn.mass_t, drawn.resistance_npkn]
        ).tolist()
    ]
    cuts = [cars[first:after] for first, after in pairwise(drawn.first_car)]
    route, weather = case.route(), case.weather.favourable
    starts_m = [roll_cut(case, route, cut, "favourable", 0.0).released_at_m for cut in cuts]

    def roll_all():
        for cut, start_m in zip(cuts, starts_m, strict=True):
            baseline_roll_cut(case, route, cut, weather, start_m, route.design_point_m)

    return best_time_s(roll_all, 2) / len(cuts)


def main(release, most_cuts=1_000_000):
    with TemporaryDirectory() as folder:
        sketch = Path(folder, "sketch.toml")
        said_by(release, "-m", "optprofile", "new", "--tracks", 32, "--out", sketch)
        cases = {"A sketch of 32 tracks": sketch, "osnova-south": "osnova-south"}
        met = [each for pair in cases.items() for each in against_release(release, *pair)]

    case = load_case("large-32")
    route, sample = case.route(), simulate(case, 200)
    trains = ceil(most_cuts / 10 / (sample.cuts / sample.trains) * 1.01)
    cuts = simulate(case, trains).cuts
    one_core_s = best_time_s(lambda: simulate(case, trains, workers=Workers(1)), 3)
    two_cores_s = best_time_s(lambda: simulate(case, trains, workers=Workers(2)), 3)
    before_mb, started_s = peak_memory_mb(), perf_counter()
    long_run = simulate(case, 10 * trains, workers=Workers(2))
    long_s, after_mb = perf_counter() - started_s, peak_memory_mb()

    cut_s, plain_s = one_core_s / cuts, baseline_cut_s(case)
    point = (case, route, case.runners.good, case.weather.favourable, [route.design_point_m])
    point_s = best_time_s(lambda: baseline_roll(*point))
    print(f"A cut on one core: {1e6 * cut_s:.0f} µs; under solve_ivp: {1e3 * plain_s:.0f} ms")
    print(f"Times faster than even a single point under solve_ivp: {point_s / cut_s:.0f}")
    print(f"{long_run.cuts:,} cuts on two cores: {long_s:.1f} s")
    print(f"Peak memory after {cuts:,} cuts: {before_mb:.0f} MB")
    met += [
        report("A cut, times faster than solve_ivp", plain_s / cut_s, 200),
        report("Two cores, times faster than one", one_core_s / two_cores_s, 1.7),
        report("Ten times the trains, times as long", long_s / two_cores_s, 11, at_least=False),
        report(f"Peak memory after {long_run.cuts:,} cuts, MB", after_mb, 600, at_least=False),
    ]
    return 0 if all(met) else 1


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    sys.exit(main(Path(sys.argv[1]).resolve(), *map(int, sys.argv[2:])))
