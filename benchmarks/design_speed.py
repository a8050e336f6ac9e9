"""The speed and memory of `design`: python benchmarks/design_speed.py RELEASE

RELEASE is the folder of a checkout of release b8bb9bc. Both commands run on a sketch of 32 tracks,
on one core, and are timed by the processor. Linux only.
"""

import os
import subprocess
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from measuring import report

ROOT = Path(__file__).resolve().parent.parent


def used(root, *arguments):
    """The seconds and the megabytes of one command."""
    paths = os.pathsep.join(str(root / part) for part in ("", "models", "solvers"))
    line = [sys.executable, "-m", "optprofile", *map(str, arguments)]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    child = subprocess.Popen(line, env=os.environ | {"PYTHONPATH": paths}, cwd=root, **quiet)
    _, status, usage = os.wait4(child.pid, 0)
    assert status == 0, line
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6


def main(release):
    with TemporaryDirectory() as folder:
        sketch = Path(folder, "sketch.toml")
        used(release, "new", "--tracks", 32, "--out", sketch)
        simulating = ("simulate", sketch, "--trains", 1000, "--jobs", 1)
        simulate_s = median(used(release, *simulating)[0] for _ in range(3))
        design_s, design_mb = used(ROOT, "design", sketch, "--jobs", 1)
    print(f"design: {design_s:.0f} s; the release's simulate: {simulate_s:.1f} s")
    met = [
        report("A design, in runs of simulate", design_s / simulate_s, 30, at_least=False),
        report("Peak memory, MB", design_mb, 600, at_least=False),
    ]
    return 0 if all(met) else 1


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    sys.exit(main(Path(sys.argv[1]).resolve()))
