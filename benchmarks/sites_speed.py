"""The default `optprofile benchmark` against the plain-Python baseline on the same four sites.

Usage: python benchmarks/sites_speed.py

The command runs as a user runs it, in a process of its own, with its imports and its figure. The
baseline is spared both.
"""

import subprocess
import sys
from contextlib import suppress
from tempfile import TemporaryDirectory
from time import sleep

import psutil

from baseline import baseline_optimize
from measuring import best_time_s, report
from optprofile import load_case
from optprofile.studies.benchmarking import SITES


def run_command():
    """Returns the peak of the resident memory in MB, summed over the command and its workers."""
    peak_mb = 0.0
    with TemporaryDirectory() as out:
        line = [sys.executable, "-m", "optprofile", "benchmark", "--out", out]
        command = psutil.Popen(line, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        while command.poll() is None:
            with suppress(psutil.NoSuchProcess):
                family = [command, *command.children(recursive=True)]
                peak_mb = max(peak_mb, sum(process.memory_info().rss for process in family) / 1e6)
            sleep(0.05)
    assert command.returncode == 0
    return peak_mb


def main():
    peaks_mb = []
    # The first run may have to compile, which happens once on a computer.
    command_s = best_time_s(lambda: peaks_mb.append(run_command()), repeats=2)
    cases = [load_case(name) for name in SITES]
    baseline_s = best_time_s(lambda: [baseline_optimize(case) for case in cases], repeats=1)
    print(f"optprofile benchmark: {command_s:.1f} s; the baseline: {baseline_s:.1f} s")
    fast = report("the baseline's time over the benchmark's", baseline_s / command_s, 1)
    small = report("peak memory of the benchmark, MB", peaks_mb[-1], 1000, at_least=False)
    return 0 if fast and small else 1


if __name__ == "__main__":
    sys.exit(main())
