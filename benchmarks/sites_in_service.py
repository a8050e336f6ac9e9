"""What saving park power costs in mixed traffic: python benchmarks/sites_in_service.py [TRAINS]

Each site's conventional and optimised profile take the same trains, in three settings. Prints the
table of docs/simulation.md.
"""

import sys

from optprofile.files.case_file import load_case
from optprofile.operation.simulation import simulate
from optprofile.optimisation.optimizing import optimize

SITES = ("osnova-south", "osnova-north", "darnytsia", "yasynuvata")
SEED = 1
FASTER = 1.3
# Title, key, scale and decimals.
COLUMNS = (
    ("Unseparated, %", "unseparated_share", 100, 3),
    ("Stalls, %", "stall_share", 100, 3),
    ("Above an entry speed, %", "fast_entry_share", 100, 2),
    ("Above 5 km/h, %", "overspeed_share", 100, 1),
    ("Gaps, %", "gap_share", 100, 1),
    ("Park power used, m", "park_power_used_m", 1, 3),
)


def with_needed_power(design):
    """The design's case with park retarders of just the power that the design runners need."""
    case = design.case
    park = case.routes[0].brakes[-1]
    power = {"power_m": design.park_power_m / park.count}
    assert all(b.retarder != park.retarder for b in case.routes[0].brakes[:-1])
    return case.replace(retarders=case.retarders | {park.retarder: power})


def settings(result):
    """The title, the two cases and the humping speed of each comparison."""
    given, speed_mps = result.baseline, result.case.humping_speed_mps
    needed = with_needed_power(result), with_needed_power(given)
    same = result.case, given.case
    yield "The same park retarders", same, speed_mps
    yield f"The same, humping {FASTER - 1:.0%} faster", same, round(FASTER * speed_mps, 2)
    yield "Each with just the park power that it needs", needed, speed_mps


def cell(run, key, scale, decimals):
    """Conventional → optimised, and the paired difference with half its 95% interval."""
    low, high = getattr(run.difference, f"{key}_ci")
    before, after, change = (scale * getattr(x, key) for x in (run.against, run, run.difference))
    half, form = scale * (high - low) / 2, f"z.{decimals}f"
    return f"{before:{form}} → {after:{form}} ({change:+{form}} ± {half:{form}})"


def main(trains=4000):
    tables = {}
    for site in SITES:
        result = optimize(load_case(site))
        given = result.baseline
        print(
            f"{site} (a reconstruction): park power {given.park_power_m:.3f} → "
            f"{result.park_power_m:.3f} m, retarders {given.park_retarders} → "
            f"{result.park_retarders}; feasible: {given.feasible} → {result.feasible}"
        )
        for title, (optimised, conventional), speed_mps in settings(result):
            run = simulate(
                optimised, trains, SEED, humping_speed_mps=speed_mps, against=conventional
            )
            assert run.failed_trains == 0
            cells = [cell(run, *column[1:]) for column in COLUMNS]
            tables.setdefault(title, []).append([f"`{site}`", *cells])
    for title, rows in tables.items():
        print(f"\n{title}\n")
        headings = ["Reconstruction", *(column[0] for column in COLUMNS)]
        for row in (headings, ["---"] * len(headings), *rows):
            print(f"| {' | '.join(row)} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
