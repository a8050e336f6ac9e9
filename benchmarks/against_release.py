"""This checkout side by side with the last release, which git unpacks into a temporary folder.

Usage: python benchmarks/against_release.py [COMMIT]

Times are processor times, and the two take turns. Both use this environment's libraries.
"""

import compileall
import io
import os
import subprocess
import sys
import tarfile
from itertools import product
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from measuring import report

ROOT = Path(__file__).resolve().parent.parent
# The first call is not timed.
WARM = """
import sys, time, optprofile
DESCENT = "coordinate-descent"
big, sketch = optprofile.load_case("large-32"), optprofile.new(28).case
def edited(k):
    first, *rest = sketch.profile
    first = first.replace(grade_permille=first.grade_permille - k / 50)
    return sketch.replace(profile=[first, *rest])
if "viewer" in sys.argv[1]:
    from optprofile.web.viewing import Viewer
    viewer = Viewer(None)
times_s = []
for k in range(int(sys.argv[2]) + 1):
    case = edited(k)
    started_s = time.process_time()
    eval(sys.argv[1])
    times_s.append(time.process_time() - started_s)
print(*times_s[1:])
"""
# The work, its call, the repeats, and the target.
CALLS = (
    ("coordinate descent", "optprofile.optimize(big, DESCENT)", 25, 0.8),
    ("Ipopt", "optprofile.optimize(big)", 9, 0.5),
    ("28 tracks after an edit, in the workbench", "viewer.result_of(case)", 15, 2),
    ("28 tracks after an edit, by check", "optprofile.check(case, DESCENT)", 15, 2),
)


def run(root, cache, *arguments):
    """What Python prints with this source."""
    paths = os.pathsep.join(str(root / part) for part in ("", "models", "solvers"))
    settings = os.environ | {"PYTHONPATH": paths, "NUMBA_CACHE_DIR": str(cache)}
    done = subprocess.run(
        [sys.executable, *arguments], env=settings, cwd=root, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def compare(name, before_s, now_s, target):
    before, now = median(before_s), median(now_s)
    report(f"{name}: {before:.3f} s, now {now:.3f} s; times faster", before / now, target)


def main(scratch, commit="b8bb9bc"):
    release = scratch / "release"
    packed = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=True)
    with tarfile.open(fileobj=io.BytesIO(packed.stdout)) as archive:
        archive.extractall(release, filter="data")
    roots = release, ROOT
    # As pip would.
    for root, package in product(roots, ("optprofile", "models", "solvers")):
        compileall.compile_dir(root / package, quiet=1)
    for name, call, repeats, target in CALLS:
        times_s = [], []
        for _ in range(3):
            for root, own in zip(roots, times_s, strict=True):
                own += map(
                    float, run(root, scratch / "kernels", "-c", WARM, call, str(repeats)).split()
                )
        compare(name, *times_s, target)


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        main(Path(folder), *sys.argv[1:])
