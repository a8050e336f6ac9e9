"""A case with margins against its builds, which this code moves and wears by itself.

Usage: python benchmarks/corner_builds.py [HUMPS]

Each random hump is optimised with margins. Every corner of its levels is then built, and checked
as a case without margins.
"""

import sys
from itertools import product

import optprofile
from random_humps import random_hump

DESCENT = "coordinate-descent"
ROLLING = ("interval", "entry_speed", "no_stall")


def built(case, signs, faster=False):
    """With each break high or low by its sign, from the crest on, and every retarder worn."""
    margins, profile = case.margins, []
    for element, start, end in zip(case.profile, signs, signs[1:], strict=False):
        grade = element.grade_permille + 1000 * (start - end) * margins.level_m / element.length_m
        bounds = {"min_grade_permille": grade, "max_grade_permille": grade}
        profile.append(element.replace(grade_permille=grade, **bounds))
    types = {r.type.name: r.type for route in case.routes for r in case.retarders_on(route)}
    worn = {
        name: {
            "power_m": kind.power_m * (1 - margins.retarder_wear),
            "length_m": kind.length_m,
            "max_entry_mps": kind.max_entry_mps,
            "switching_time_s": kind.switching_time_s,
        }
        for name, kind in types.items()
    }
    return case.replace(
        margins=None,
        profile=profile,
        retarders=worn,
        height_m=None,
        levels=None,
        limits=case.limits.replace(descent_power=0),
        humping_speed_mps=case.humping_speed_mps * (1 + faster * margins.humping_speed_reserve),
    )


def worst_of(builds):
    """The least rolling margin, the greatest park power, and the most retarders."""
    results = [optprofile.check(build, DESCENT) for build in builds]
    margin = min(c.margin for each in results for c in each.constraints if c.kind in ROLLING)
    return margin, max(r.park_power_m for r in results), max(r.park_retarders for r in results)


def every_corner(case):
    return [built(case, signs) for signs in product((-1, 1), repeat=len(case.profile) + 1)]


def main(humps):
    judged = missed = 0
    gaps_mm = []
    for seed in range(humps):
        case = random_hump(seed).replace(
            rolling=("point", "axles")[seed % 2],
            robust={"park_for_both_runners": seed % 3 == 0},
            margins={},
        )
        if (result := optprofile.optimize(case, DESCENT)).ok:
            margin, power_m, count = worst_of(every_corner(result.case))
            judged, missed = judged + 1, missed + (margin < -0.005 or count > result.park_retarders)
            gaps_mm.append(1000 * (power_m - result.park_power_m))
            print(f"{seed}: least margin {margin:.4f}, need {gaps_mm[-1]:+.2f} mm", flush=True)
    print(f"{judged} optima; {missed} fail in some corner; the worst corner needs")
    print(f"{min(gaps_mm):+.2f} to {max(gaps_mm):+.2f} mm more than stated")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 24)
