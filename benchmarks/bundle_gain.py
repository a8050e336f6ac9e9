"""What a profile for each bundle saves on the humps that `new` sketches.

`python benchmarks/bundle_gain.py [TRACKS ...]`. The middle figure gives one shared profile the same
search for the fewest retarders, so that the bundles are credited only with what is theirs.
"""

import sys
from statistics import fmean
from time import process_time

import optprofile
from optprofile.optimisation.bundle_search import BundleSearch
from optprofile_models.problem.problem import Problem
from optprofile_solvers.registry import choose_solver
from optprofile_solvers.solving import solve


def timed(case, **options):
    started_s = process_time()
    result = optprofile.optimize(case, **options)
    return result, process_time() - started_s


def mean_need_m(result):
    return fmean(track.park_power_m for track in result.park.tracks)


def fewest_on_one_profile(case):
    problem = Problem(case)
    return BundleSearch(problem).best(solve(problem, choose_solver())).retarders


def main(sizes):
    optprofile.optimize(optprofile.load_case("small-12"))
    for tracks in sizes:
        case = optprofile.new(tracks).case
        (shared, shared_s), (own, own_s) = timed(case), timed(case, bundles=True)
        checked = optprofile.check(own.case)
        print(
            f"{tracks} tracks, park retarders of {case.park_retarder_m:g} m, {own.status}: "
            f"{shared.park.retarders} at least power, {fewest_on_one_profile(case)} at fewest on "
            f"one profile, {own.park.retarders} by bundle "
            f"(check: {checked.status}, {checked.park.retarders}); "
            f"mean need {mean_need_m(shared):.3f} to {mean_need_m(own):.3f} m; "
            f"{own_s / shared_s:.1f} times as long ({own_s:.0f} s of processor time)",
            flush=True,
        )


if __name__ == "__main__":
    main([int(tracks) for tracks in sys.argv[1:]] or [24, 32, 48])
