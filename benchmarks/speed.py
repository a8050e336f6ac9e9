"""The speed and memory of the main job, as ratios in one run.

Usage: python benchmarks/speed.py
"""

import json
import subprocess
import sys
from functools import partial
from statistics import median
from time import perf_counter

import numba
import numpy as np
from optprofile_models.rolling.track import build_track, car_arrays, profile_arrays

import optprofile
from baseline import baseline_optimize, baseline_roll
from measuring import best_time_s, peak_memory_mb, report
from optprofile_models.rolling.integrator import STATE_COLUMNS, roll_cells, start_at_crest
from optprofile_models.rolling.trajectory import roll_runner

SOLVERS = ("ipopt", "coordinate-descent")
EXAMPLES = ("large-32", "two-routes", "medium-24", "small-12")
ROLLS, ROUNDS = 100, 3
FEW_ROUTES, MANY_ROUTES = 4, 40
# What `optimize` cannot do without.
LIBRARIES = (
    "import casadi, numba, numpy, pydantic, pyomo.core, pyomo.repn.plugins.nl_writer, "
    "rich.console, scipy.interpolate, typer"
)


@numba.njit
def roll_many(arguments):
    """The solvers roll from compiled code, and so does this."""
    for _ in range(ROLLS):
        roll_cells(*arguments)


def one_roll():
    case = optprofile.load_case("large-32")
    route, runner, weather = case.route(), case.runners.good, case.weather.favourable
    at_m = [30, 121, 250, 297, 367]
    track = build_track(case, route, at_m)
    states = np.zeros((len(track.cells), STATE_COLUMNS))
    start_at_crest(states, case.humping_speed_mps)
    arrays = (*car_arrays(case, runner, weather), *profile_arrays(case.profile))
    open_m, last = np.zeros(len(track.retarders)), len(track.cells) - 1
    arguments = (track.cells, *arrays, open_m, states, 0, last, case.humping_speed_mps)
    kernel_s = best_time_s(partial(roll_many, arguments), 200) / ROLLS
    called_s = best_time_s(partial(roll_cells, *arguments), 2000)
    whole_s = best_time_s(partial(roll_runner, case, route, runner, weather, at_m), 200)
    plain_s = best_time_s(partial(baseline_roll, case, route, runner, weather, at_m), 30)
    print(f"roll: {kernel_s * 1e6:.1f} µs; called from Python, {called_s * 1e6:.1f} µs")
    print(f"laying out the track too: {whole_s * 1e6:.0f} µs")
    print(f"baseline roll: {plain_s * 1e3:.1f} ms")
    report("one roll, times faster", plain_s / kernel_s, 1000)


def whole_optimisations():
    """A shared machine's pace drifts, so the baseline and the solvers take turns."""
    for name in EXAMPLES:
        case = optprofile.load_case(name)
        calls = {solver: partial(optprofile.optimize, case, solver) for solver in SOLVERS}
        powers_m = {solver: call().park_power_m for solver, call in calls.items()}
        plain_s, times_s = [], {solver: [] for solver in SOLVERS}
        for _ in range(ROUNDS):
            started_s = perf_counter()
            _, plain_m = baseline_optimize(case)
            plain_s.append(perf_counter() - started_s)
            for solver, call in calls.items():
                times_s[solver] += [best_time_s(call, 1) for _ in range(10)]
        print(f"{name}: baseline {median(plain_s):.1f} s, {plain_m:.4f} m")
        for solver in SOLVERS:
            time_s = median(times_s[solver])
            label = f"{name}: {solver} {time_s:.3f} s, {powers_m[solver]:.4f} m; times faster"
            report(label, median(plain_s) / time_s, 100)
    report("peak memory, MB", peak_memory_mb(), 600, at_least=False)


def with_routes(count):
    """large-32 with routes that differ in their last curve and their fouling point."""
    case = optprofile.load_case("large-32")
    route, routes = case.route(), []
    for number, share in enumerate(np.linspace(0, 1, count).tolist(), start=1):
        curves = [*route.curves[:-1], route.curves[-1].replace(turn_deg=-17.2 + 6 * share)]
        routes.append(
            route.replace(name=f"track {number}", curves=curves, fouling_point_m=250 - 8 * share)
        )
    return case.replace(routes=routes)


def measure_routes(solver, count):
    """Runs in a process of its own, since peak memory never falls."""
    optprofile.optimize(optprofile.load_case("small-12"), solver)
    time_s = best_time_s(partial(optprofile.optimize, with_routes(int(count)), solver), 2)
    print(json.dumps({"time_s": time_s, "peak_mb": peak_memory_mb()}))


def scaling():
    for solver in SOLVERS:
        few, many = (
            json.loads(python(__file__, solver, str(n))) for n in (FEW_ROUTES, MANY_ROUTES)
        )
        for key in few:
            ratio = many[key] / few[key]
            label = f"{solver}, {FEW_ROUTES} to {MANY_ROUTES} routes, "
            label += f"{key} {few[key]:.2f} to {many[key]:.2f}"
            if solver == "ipopt":
                report(f"{label}; ratio", ratio, 15, at_least=False)
            else:
                print(f"{label}; ratio: {ratio:.2f}")


def python(*arguments):
    return subprocess.run(
        [sys.executable, *arguments], capture_output=True, text=True, check=True
    ).stdout


def command_line():
    imports_s = best_time_s(partial(python, "-c", LIBRARIES), 7)
    print(f"importing the libraries: {imports_s:.2f} s")
    for flags in ([], ["--no-explain"]):
        command = ["optprofile", "optimize", "large-32", *flags]
        time_s = best_time_s(partial(python, "-m", *command), 7)
        report(f"{' '.join(command)}: {time_s:.2f} s; ratio", time_s / imports_s, 2, at_least=False)


if __name__ == "__main__":
    if sys.argv[1:]:
        measure_routes(*sys.argv[1:])
    else:
        # A child process starts with its parent's peak memory, so those come first.
        scaling()
        command_line()
        one_roll()
        whole_optimisations()
