"""How often Ipopt and coordinate descent agree on seeded random humps.

Usage: python benchmarks/agreement.py [COUNT] [FIRST_SEED]

Each way of rolling under each rule set gets that many humps of its own.
"""

import sys
from itertools import product

from joblib import Parallel, delayed

from optprofile import optimize
from optprofile_models.hump.rule_set import RULE_SET_NAMES
from random_humps import random_hump

SOLVERS = ("ipopt", "coordinate-descent")
AGREE_M = 0.005


def gap_m(first, second):
    """The difference in park power. Two infeasible designs agree; one does not."""
    if first.feasible and second.feasible:
        return abs(first.park_power_m - second.park_power_m)
    return 0.0 if first.feasible == second.feasible else float("inf")


def trial(seed, rolling, rules):
    case = random_hump(seed).replace(rolling=rolling, rules=rules)
    ipopt, descent = (optimize(case, solver) for solver in SOLVERS)
    plans = zip(ipopt.baseline.plans, descent.baseline.plans, strict=True)
    row = {
        "feasible": ipopt.feasible or descent.feasible,
        "start_feasible": ipopt.baseline.feasible or descent.baseline.feasible,
        "plan_gap_m": max(abs(a.park_power_m - b.park_power_m) for a, b in plans)
        if ipopt.baseline.feasible
        else 0.0,
        "gap_m": gap_m(ipopt, descent) if ipopt.status == descent.status else float("inf"),
        "given_gap_m": gap_m(ipopt.baseline, descent.baseline),
    }
    if max(row["gap_m"], row["given_gap_m"], row["plan_gap_m"]) > AGREE_M:
        said = [
            f"{r.status} {r.park_power_m:.4f} m (as given {r.baseline.park_power_m:.4f} m, "
            f"{'feasible' if r.baseline.feasible else 'infeasible'})"
            for r in (ipopt, descent)
        ]
        print(f"seed {seed}: Ipopt {said[0]}; descent {said[1]}", flush=True)
    return row


def main(count=100, first_seed=0):
    for number, way in enumerate(product(("axles", "point"), RULE_SET_NAMES)):
        print(*way)
        seeds = range(first_seed + number * count, first_seed + (number + 1) * count)
        tell(Parallel(-1)(delayed(trial)(seed, *way) for seed in seeds))


def tell(rows):
    groups = {
        "feasible as given": [r for r in rows if r["feasible"] and r["start_feasible"]],
        "feasible, from an infeasible start": [
            r for r in rows if r["feasible"] and not r["start_feasible"]
        ],
        "no feasible profile found": [r for r in rows if not r["feasible"]],
        "all": rows,
    }
    for name, group in groups.items():
        gaps_m = [max(row["gap_m"], row["given_gap_m"], row["plan_gap_m"]) for row in group]
        agreeing = sum(gap <= AGREE_M for gap in gaps_m)
        worst_mm = 1000 * max(gaps_m, default=0)
        print(f"  {name}: {agreeing} of {len(group)} agree; greatest gap {worst_mm:.2f} mm")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
