"""This checkout side by side with the first release, which git unpacks into a temporary folder.

Usage: python benchmarks/against_release.py [COMMIT]

Times are processor times, and the two take turns. Both use this environment's libraries.
"""

import compileall
import io
import os
import resource
import subprocess
import sys
import tarfile
from itertools import product
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from measuring import report

ROOT = Path(__file__).resolve().parent.parent
# The first call is not timed. The release's examples are used by both.
WARM = """
import sys, time, warnings, optprofile
# A study that fails only warns, and would look quick.
warnings.filterwarnings("error", ".* failed: ")
big, two = (optprofile.load_case(f"{sys.argv[1]}/{n}.toml") for n in ("large-32", "two-routes"))
alone = optprofile.Workers(jobs=1)
def edited(case, k):
    first, *rest = case.profile
    first = first.replace(grade_permille=first.grade_permille - k / 50)
    return case.replace(profile=[first, *rest])
real = two.replace(rolling="axles") if "rolling" in type(two).model_fields else None
times_s = []
for k in range(int(sys.argv[3]) + 1):
    started_s = time.process_time()
    eval(sys.argv[2])
    times_s.append(time.process_time() - started_s)
print(*times_s[1:])
"""
DESCENT = "'coordinate-descent'"
# The work, its call in the release and, where that differs, now; the repeats, and the target.
CALLS = (
    ("coordinate descent", f"optprofile.optimize(big, {DESCENT})", None, 15, 4),
    ("Ipopt", "optprofile.optimize(big)", None, 9, 2),
    (
        "checking again after an edit",
        "optprofile.check(edited(two, k))",
        f"optprofile.check(edited(real, k), {DESCENT})",
        15,
        20,
    ),
    ("equip", "optprofile.equip(big, workers=alone)", None, 1, 3),
    ("tradeoff", "optprofile.tradeoff(big, workers=alone)", None, 1, 3),
    ("capacity", "optprofile.capacity(big)", None, 2, 3),
)


def run(root, cache, *arguments):
    """What Python prints with this source, and the processor time that it takes."""
    paths = os.pathsep.join(str(root / part) for part in ("", "models", "solvers"))
    settings = os.environ | {"PYTHONPATH": paths, "NUMBA_CACHE_DIR": str(cache)}
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run(
        [sys.executable, *arguments], env=settings, cwd=root, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return done.stdout, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def compare(name, before_s, now_s, target):
    before, now = median(before_s), median(now_s)
    report(f"{name}: {before:.3f} s, now {now:.3f} s; times faster", before / now, target)


def main(scratch, commit="0688bf4"):
    release = scratch / "release"
    packed = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=True)
    with tarfile.open(fileobj=io.BytesIO(packed.stdout)) as archive:
        archive.extractall(release, filter="data")
    examples, roots = release / "optprofile" / "examples", (release, ROOT)
    # As pip would.
    for root, package in product(roots, ("optprofile", "models", "solvers")):
        compileall.compile_dir(root / package, quiet=1)

    def command(name, caches):
        line = ("-m", "optprofile", name, str(examples / "large-32.toml"))
        times_s = [[run(root, scratch / cache, *line)[1] for root in roots] for cache in caches]
        return zip(*times_s, strict=True)

    compare("the first optimize", *command("optimize", ["kernels", "a", "b"]), 2)
    compare("the first simulate", *command("simulate", ["c", "d", "e"]), 2)
    compare("the command optimize", *command("optimize", ["kernels"] * 7), 1.5)
    for name, before, now, repeats, target in CALLS:
        times_s = [], []
        # Five turns even for the slow studies: with fewer, one slow minute decides the median.
        for _ in range(5):
            for root, call, own in zip(roots, (before, now or before), times_s, strict=True):
                said, _ = run(root, scratch / "kernels", "-c", WARM, examples, call, str(repeats))
                own += map(float, said.split())
        compare(name, *times_s, target)


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        main(Path(folder), *sys.argv[1:])
