"""Tasks for the tests of studies. Worker processes must be able to import them."""

import os
from pathlib import Path


def square(number: int, log: str = "") -> int:
    if log:
        with Path(log).open("a") as stream:
            stream.write(f"{number}\n")
    if number < 0:
        raise ValueError("negative")
    if number == 13:
        os._exit(1)
    return number * number
