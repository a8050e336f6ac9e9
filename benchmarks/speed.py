"""The speed and memory of the main job, against the SciPy baseline, as ratios in one run.

Usage: python benchmarks/speed.py
"""

from functools import partial
from statistics import median

import optprofile
from baseline import baseline_optimize, baseline_roll
from measuring import best_time_s, peak_memory_mb, report
from optprofile_models.problem.evaluator import Evaluator
from optprofile_models.problem.problem import Problem

IPOPT, DESCENT = SOLVERS = ("ipopt", "coordinate-descent")
EXAMPLES = ("large-32", "two-routes", "medium-24", "small-12")


def medians_s(calls, rounds):
    """A shared machine's pace drifts, so the calls take turns."""
    times_s = [[best_time_s(call, 1) for call in calls] for _ in range(rounds)]
    return [median(own) for own in zip(*times_s, strict=True)]


def physical_limit():
    case = optprofile.load_case("large-32")
    problem, result = Problem(case), optprofile.optimize(case, DESCENT)
    evaluator, design = Evaluator(problem), problem.given.copy()

    def roll_all():
        # Another grade each time, or the unbraked runs would not be rolled again.
        design[0] += 1e-9
        evaluator.read(design)

    all_s, runs = best_time_s(roll_all, 300), len(problem.rolling.runs)
    arguments = (case, case.route(), case.runners.good, case.weather.favourable, [367])
    plain_s = best_time_s(partial(baseline_roll, *arguments), 20)
    print(f"one roll: {all_s / runs * 1e6:.0f} µs, {plain_s * runs / all_s:.0f} times the baseline")
    limit_ms = 1000 * result.evaluations * all_s
    print(f"coordinate descent needs {result.evaluations} × {runs} rolls: {limit_ms:.1f} ms")


def against_the_baseline():
    for name in EXAMPLES:
        point, real = (optprofile.load_case(name, rolling=way) for way in ("point", "axles"))
        calls = [partial(optprofile.optimize, case, s) for s in SOLVERS for case in (point, real)]
        # The solvers take turns with the baseline, for half a minute of it or more.
        plain, ours = [], [medians_s([call], 5) for call in calls]
        while sum(plain) < 30:
            plain.append(best_time_s(partial(baseline_optimize, point), 1))
            ours = [own + medians_s([call], 5) for own, call in zip(ours, calls, strict=True)]
        plain_s, ours_s = median(plain), [median(own) for own in ours]
        print(f"{name}: baseline {plain_s:.1f} s")
        for k, solver in enumerate(SOLVERS):
            point_s, real_s = ours_s[2 * k], ours_s[2 * k + 1]
            print(f"  {solver}: {point_s:.3f} s")
            target = 1000 if (name, solver) == ("large-32", DESCENT) else 100
            report("    times faster than the baseline", plain_s / point_s, target)
            report("    real cars against a point", real_s / point_s, 3, at_least=False)


def with_routes(count):
    """large-32 with routes that differ in their last curve and their fouling point."""
    case = optprofile.load_case("large-32")
    route, routes = case.route(), []
    for k in range(count):
        curves = [*route.curves[:-1], route.curves[-1].replace(turn_deg=-17.2 + 6 * k / count)]
        fouling_m = 250 - 8 * k / count
        routes.append(route.replace(name=f"track {k}", curves=curves, fouling_point_m=fouling_m))
    return case.replace(routes=routes)


def with_elements(count):
    """large-32 with its descent and switch zone cut into short elements."""
    case = optprofile.load_case("large-32")
    free, fixed = case.profile[:-2], case.profile[-2:]
    length_m = sum(element.length_m for element in free)
    parts = [round(element.length_m / length_m * (count - len(fixed))) for element in free]
    parts[-1] += count - len(fixed) - sum(parts)
    cut = [[e.replace(length_m=e.length_m / n)] * n for e, n in zip(free, parts, strict=True)]
    return case.replace(profile=[*(element for each in cut for element in each), *fixed])


def large_cases():
    for name, case in (
        ("40 routes", with_routes(40)),
        ("200 elements", with_elements(200)),
        ("200 elements, real cars", with_elements(200).replace(rolling="axles")),
    ):
        ipopt_s, descent_s = medians_s(
            [partial(optprofile.optimize, case, each) for each in SOLVERS], 5
        )
        label = f"{name}: coordinate descent {descent_s:.2f} s against Ipopt's {ipopt_s:.2f} s"
        report(label, descent_s / ipopt_s, 3, at_least=False)


def whole_throat():
    throat = optprofile.new(64).case
    two = throat.replace(routes=[throat.routes[0], throat.routes[len(throat.routes) // 2]])
    for solver in SOLVERS:
        calls = [partial(optprofile.optimize, case, solver) for case in (two, throat)]
        two_s, all_s = medians_s(calls, 5)
        label = f"{solver}: 64 tracks {all_s:.2f} s against two {two_s:.2f} s"
        report(label, all_s / two_s, 5, at_least=False)


if __name__ == "__main__":
    for each in SOLVERS:
        optprofile.optimize(optprofile.load_case("small-12"), each)
    physical_limit()
    against_the_baseline()
    large_cases()
    whole_throat()
    report("peak memory, MB", peak_memory_mb(), 600, at_least=False)
