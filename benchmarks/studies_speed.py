"""`equip` and `tradeoff` beside the first release, on large-32 with point cars.

Usage: python benchmarks/studies_speed.py PYTHON_WITH_THE_FIRST_RELEASE

Each study runs warm, on one core, and its processor time is taken.
"""

import json
import subprocess
import sys
from tempfile import TemporaryDirectory

from measuring import report

PROGRAM = """
import json, time, optprofile
case, here = optprofile.load_case("large-32"), optprofile.Workers(jobs=1)
found = {}
for name, study, solver in [
    ("equip", optprofile.equip, "coordinate-descent"),
    ("tradeoff by coordinate descent", optprofile.tradeoff, "coordinate-descent"),
    ("tradeoff by Ipopt", optprofile.tradeoff, "ipopt"),
]:
    optprofile.optimize(case, solver)
    started_s = time.process_time()
    result = study(case, solver, workers=here)
    time_s = time.process_time() - started_s
    points = getattr(result, "by_speed", ()) + getattr(result, "by_height", ()) or [result.given]
    found[name] = time_s, [point.park_power_m or -1 for point in points]
print(json.dumps(found))
"""


def measured(python):
    # In an empty folder, so that each Python imports its own optprofile.
    with TemporaryDirectory() as folder:
        return json.loads(subprocess.check_output([python, "-c", PROGRAM], cwd=folder))


def main(release_python):
    before, now, met = measured(release_python), measured(sys.executable), []
    for name, (time_s, powers_m) in now.items():
        old_s, old_powers_m = before[name]
        worse_mm = 1000 * max(abs(a - b) for a, b in zip(powers_m, old_powers_m, strict=True))
        print(f"{name}: {old_s:.1f} s before, {time_s:.1f} s now, answers within {worse_mm:.1f} mm")
        met.append(report("    times faster", old_s / time_s, 3))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
