"""Tasks for the tests of studies. Worker processes must be able to import them."""

import os
import time
from pathlib import Path

from optprofile.base.running import Workers, run_variants


def square(number: int, log: str = "") -> int:
    if log:
        with Path(log).open("a") as stream:
            stream.write(f"{number}\n")
    if number < 0:
        raise ValueError("negative")
    if number == 13:
        os._exit(1)
    return number * number


def wrap_ctrl_c() -> int:
    raise SystemError("returned a result with an exception set") from KeyboardInterrupt()


def count_squares(number: int) -> int:
    """A variant that runs a study of its own, and goes on without the parts that fail."""
    outcomes = run_variants(square, {str(number): (number,)}, "Squaring", Workers(jobs=1))
    return sum(outcome.error is None for outcome in outcomes.values())


def linger(folder: str) -> int:
    Path(folder, str(os.getpid())).touch()
    time.sleep(60)
    return 0
