"""The one search for the last whole number that works."""

from collections.abc import Callable


def boundary(
    works: int,
    fails: int,
    is_working: Callable[[int], bool],
    guess: Callable[[int, int], int] | None = None,
) -> int:
    """Narrow a bracket until its ends are neighbours, and return the one that works.

    Either end may be the greater, and neither is tried. `guess` gets the two ends as they stand,
    and names the next number to try; by default that is halfway.
    """
    while abs(works - fails) > 1:
        low, high = sorted((works, fails))
        trial = min(max(guess(works, fails) if guess else (low + high) // 2, low + 1), high - 1)
        works, fails = (trial, fails) if is_working(trial) else (works, trial)
    return works
