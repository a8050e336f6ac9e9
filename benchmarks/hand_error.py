"""The error of Ohar's hand calculation against the integrator, with his K and with K = 1.

Usage: python benchmarks/hand_error.py
"""

from dataclasses import astuple
from itertools import product
from math import ceil

import numpy as np

from optprofile import load_case
from optprofile.studies.benchmarking import SITES
from optprofile.studies.hand_calculation import hand_calculation

QUANTITIES = ("mean speed, m/s", "speed at the end, m/s", "time at the end, s")
PIECE_M = 25


def in_pieces(case):
    """The same profile in short elements."""
    profile = []
    for element in case.profile:
        pieces = ceil(element.length_m / PIECE_M)
        profile += [element.replace(length_m=element.length_m / pieces)] * pieces
    return case.replace(profile=profile)


def print_errors(title, cases, rows=slice(None)):
    runs = [
        hand_calculation(case, runner, weather, route=route.name)
        for case in cases
        for route, runner, weather in product(case.routes, ("good", "bad"), case.all_weathers())
    ]
    print(f"{title}, {len(runs)} free runs: the median and the greatest error")
    for method in ("with_k", "without_k"):
        pairs = [(getattr(run, method)[rows], run.rolled[rows]) for run in runs]
        errors = [
            np.subtract(astuple(by_hand), astuple(rolled))
            for pair in pairs
            for by_hand, rolled in zip(*pair, strict=False)
        ]
        for name, sizes in zip(QUANTITIES, np.abs(errors).T, strict=True):
            print(f"    {method}, {name}: {np.median(sizes):.3f}, {sizes.max():.3f}")
        early = sum(len(by_hand) < len(rolled) for by_hand, rolled in pairs)
        print(f"    {method}, cars that stop too early: {early}")


def main():
    sites = [load_case(name) for name in SITES]
    print_errors("The first element", sites, slice(1))
    print_errors("All elements", sites)
    print_errors(f"Pieces of at most {PIECE_M} m", [in_pieces(case) for case in sites])


if __name__ == "__main__":
    main()
