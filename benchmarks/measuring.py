"""What the benchmarks share: timing, memory, and a line for each target."""

import sys
from time import perf_counter


def best_time_s(call, repeats=5):
    """The least of several runs, which is the one that other programs disturbed least."""
    times_s = []
    for _ in range(repeats):
        started_s = perf_counter()
        call()
        times_s.append(perf_counter() - started_s)
    return min(times_s)


def peak_memory_mb():
    """This process's greatest resident memory so far. Linux and macOS only."""
    import resource

    per_mb = 1e6 if sys.platform == "darwin" else 1e6 / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / per_mb


def report(name, value, target, at_least=True):
    """Print a figure beside its target, and return whether the target is met."""
    met = value >= target if at_least else value <= target
    bound = "at least" if at_least else "at most"
    print(f"{name}: {value:,.2f} (target: {bound} {target:,g}) {'met' if met else 'MISSED'}")
    return met
