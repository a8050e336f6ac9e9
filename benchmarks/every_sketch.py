"""`optprofile new` for every number of tracks: the case must pass the check, and optimise.

python benchmarks/every_sketch.py
"""

import sys
import tomllib

from optprofile.design.checking import check
from optprofile.design.new_case import new
from optprofile.design.optimizing import optimize
from optprofile_models.hump.case import Case
from optprofile_models.sketch.hump import MAX_TRACKS, MIN_TRACKS


def works(tracks, hump_type):
    case = Case.from_data(tomllib.loads(new(tracks, hump_type=hump_type).text))
    given, best = check(case), optimize(case)
    print(
        f"type {hump_type}, {tracks:2} tracks: {given.height_m:.2f} m high, {given.status}, "
        f"{best.status}, park power {given.park_power_m:.3f} -> {best.park_power_m:.3f} m"
    )
    return given.ok and best.ok


def main():
    outcomes = [
        works(n, hump_type) for hump_type in (2, 1) for n in range(MIN_TRACKS, MAX_TRACKS + 1)
    ]
    print(f"{sum(outcomes)} of {len(outcomes)} sketches pass the check and optimise.")
    return 0 if all(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main())
