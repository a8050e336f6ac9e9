"""The default `optprofile benchmark` against the plain-Python baseline on the same four sites.

Usage: python benchmarks/sites_speed.py

The command runs as a user runs it, in a process of its own, with its imports and its figure. The
baseline is spared both. Linux and macOS only.
"""

import subprocess
import sys
from tempfile import TemporaryDirectory

from baseline import baseline_optimize
from measuring import best_time_s, peak_memory_mb, report
from optprofile import load_case
from optprofile.cli.main import run
from optprofile.studies.benchmarking import SITES


def command():
    """Runs in the child, and ends its output with the peak memory."""
    with TemporaryDirectory() as out:
        code = run(["benchmark", "--out", out])
    print(peak_memory_mb())
    return code


def main():
    peaks_mb = []

    def child():
        line = [sys.executable, __file__, "--child"]
        output = subprocess.run(line, capture_output=True, check=True).stdout
        peaks_mb.append(float(output.split()[-1]))

    # The first run may have to compile, which happens once on a computer.
    command_s = best_time_s(child, repeats=2)
    cases = [load_case(name) for name in SITES]
    baseline_s = best_time_s(lambda: [baseline_optimize(case) for case in cases], repeats=1)
    print(f"optprofile benchmark: {command_s:.1f} s; the baseline: {baseline_s:.1f} s")
    fast = report("the baseline's time over the benchmark's", baseline_s / command_s, 1)
    small = report("peak memory of the benchmark, MB", max(peaks_mb), 1000, at_least=False)
    return 0 if fast and small else 1


if __name__ == "__main__":
    sys.exit(command() if "--child" in sys.argv else main())
