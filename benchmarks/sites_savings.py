"""What optimising saves on the four sites: python benchmarks/sites_savings.py [SITE]...

Prints the table of docs/sites.md. Each site is optimised by coordinate descent, with point and
with real cars, under each rule set. The given and the optimised profile then hump the same trains.
"""

import sys
from itertools import product

from optprofile import load_case, optimize, simulate
from optprofile.studies.benchmarking import SITES
from optprofile.studies.economics import cost_in_traffic
from optprofile_models.hump.rule_set import RULE_SET_NAMES

TRAINS, SEED = 1000, 1
HEADINGS = (
    "Site",
    "Cars",
    "Rules",
    "Park power, m",
    "Saved, %",
    "Retarders a track",
    "Million UAH a year",
    "Less added over-speed",
    "With real cars",
    "Unseparated, %",
)


def row(site, rolling, rules):
    case = load_case(site, rolling=rolling, rules=rules)
    best = optimize(case, "coordinate-descent", real_cars=True)
    given = best.baseline
    assert best.ok
    assert given.feasible
    run = simulate(best.case, TRAINS, SEED, against=case)
    assert run.failed_trains == 0
    costs = cost_in_traffic(best)
    low, high = run.difference.unseparated_share_ci
    before, after = (100 * each.unseparated_share for each in (run.against, run))
    return (
        f"`{site}`",
        "real" if case.on_axles else "point",
        f"`{rules}`",
        f"{given.park_power_m:.3f} → {best.park_power_m:.3f}",
        f"{100 * (1 - best.park_power_m / given.park_power_m):.0f}",
        f"{given.park_retarders} → {best.park_retarders}",
        *(
            f"{amount / 1e6:.2f}".replace("-", "−")
            for amount in (costs.saving_per_year, costs.net_saving_per_year)
        ),
        "passes" if (best.real_cars or best).feasible else "**fails**",
        f"{before:.2f} → {after:.2f} ± {100 * (high - low) / 2:.2f}",
    )


def main(sites):
    for cells in (HEADINGS, ["---"] * len(HEADINGS)):
        print(f"| {' | '.join(cells)} |")
    for setting in product(sites, ("axles", "point"), RULE_SET_NAMES):
        print(f"| {' | '.join(row(*setting))} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:] or SITES)
