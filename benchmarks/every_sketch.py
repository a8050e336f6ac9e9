"""`optprofile new` for every size and option: the case must pass the check, and optimise.

python benchmarks/every_sketch.py            every size of both types, then the options
python benchmarks/every_sketch.py 12 32      these sizes, then the options
python benchmarks/every_sketch.py --no-optimize
"""

import argparse
import sys
import tomllib
import warnings
from time import process_time

from optprofile.checks.checking import check
from optprofile.layout.new_case import new
from optprofile.optimisation.optimizing import optimize
from optprofile_models.hump.case import Case
from optprofile_models.sketch.hump import MAX_TRACKS, MIN_TRACKS

OPTIONS = (
    {"rules": "ohar-2002"},
    {"rolling": "point"},
    {"city": "Kyiv"},
    {"winter_c": -25, "wind_mps": 6},
    {"descent_retarder": "NK-114", "park_retarder": "RNZ-2M"},
    {"descent_retarder": "KV-3"},
    {"park_retarder": "skate"},
)
SIZES_WITH_OPTIONS = (8, 20)


def works(tracks, options, optimises):
    started_s = process_time()
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        sketch = new(tracks, **options)
    line = f"{tracks:2} tracks, {options}: sketched in {process_time() - started_s:.1f} s, "
    case = Case.from_data(tomllib.loads(sketch.text))
    line += f"{case.required_height_m:.2f} m high, passes: {sketch.passes_check}"
    results = [check(case), optimize(case)] if optimises else []
    line += "".join(f", {each.status} with {each.park_power_m:.3f} m" for each in results)
    print(line, *(f"\n    {each.message}" for each in told), flush=True)
    return sketch.passes_check and all(each.ok for each in results)


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("sizes", nargs="*", type=int, default=range(MIN_TRACKS, MAX_TRACKS + 1))
    parser.add_argument("--no-optimize", action="store_true")
    given = parser.parse_args()
    orders = [(tracks, {"hump_type": kind}) for kind in (2, 1) for tracks in given.sizes]
    orders += [(tracks, options) for tracks in SIZES_WITH_OPTIONS for options in OPTIONS]
    outcomes = [works(*order, not given.no_optimize) for order in orders]
    print(f"{sum(outcomes)} of {len(outcomes)} sketches work.")
    return 0 if all(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main())
