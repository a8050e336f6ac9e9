"""The approach, the hump and the sorting tracks as one row of grades."""

from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from optprofile_models.errors import Fault, Message
from optprofile_models.hump.description import Hump
from optprofile_models.hump.fields import MAX_CHAINAGE_M
from optprofile_models.hump.profile import chainages_m, drop_m, drops_m

# A profile that ends this near the design point ends there.
_SAME_PLACE_M = 0.05
_DECIMALS = 9


class Grade(NamedTuple):
    """An element. A falling grade is positive, and a drop is a depth below the crest's break.

    Numbers run on from the hump's elements into the sorting tracks, and back from -1 on the
    approach.
    """

    number: int
    kind: str
    name: str | None
    start_m: float
    end_m: float
    grade_permille: float
    start_drop_m: float
    end_drop_m: float


def has_outer_elements(case: Hump) -> bool:
    return bool(case.approach or case.sorting_tracks)


def whole_profile(case: Hump) -> list[Grade]:
    """In the direction of humping."""
    rows = [("approach", e.name, e.length_m, 0.0 - e.upgrade_permille) for e in case.approach]
    rows += [(e.kind, e.name, e.length_m, e.grade_permille) for e in case.profile]
    rows += [("yard", e.name, e.length_m, e.grade_permille) for e in case.sorting_tracks]
    crest = len(case.approach)
    lengths_m = list(accumulate((row[2] for row in rows), initial=0.0))
    falls_m = list(accumulate((drop_m([row[3]], [row[2]]) for row in rows), initial=0.0))
    at_m, below_m = (
        [round(v - row[crest], _DECIMALS) for v in row] for row in (lengths_m, falls_m)
    )
    return [
        Grade(number, kind, name, at_m[k], at_m[k + 1], grade, below_m[k], below_m[k + 1])
        for k, (kind, name, _length_m, grade) in enumerate(rows)
        for number in [k - crest + (k >= crest)]
    ]


def break_drops_m(case: Hump) -> list[tuple[float, float]]:
    """The chainage and drop of both ends of the whole profile, and of every break."""
    grades = whole_profile(case)
    return [(grades[0].start_m, grades[0].start_drop_m), *((g.end_m, g.end_drop_m) for g in grades)]


def design_point_drop_m(case: Hump) -> tuple[float, float] | None:
    """The farthest design point's chainage and drop, if `profile` runs past it."""
    at_m, breaks_m = max(route.design_point_m for route in case.routes), chainages_m(case.profile)
    if breaks_m[-1] - at_m < _SAME_PLACE_M:
        return None
    return at_m, round(float(np.interp(at_m, breaks_m, drops_m(case.profile))), _DECIMALS)


def outer_faults(case: Hump) -> Iterator[Fault]:
    for key, elements in (("approach", case.approach), ("sorting_tracks", case.sorting_tracks)):
        if (length_m := sum(each.length_m for each in elements)) > MAX_CHAINAGE_M:
            problem = Message(
                "is {0:g} m long, and may be at most {1:g} m", length_m, MAX_CHAINAGE_M
            )
            yield Fault(key, problem)
    if not case.approach:
        return
    last, stated = case.approach[-1].upgrade_permille, case.approach_grade_permille
    if last < 0:
        problem = Message(
            "must not fall: the last element ends at the crest, and rising is positive"
        )
        yield Fault(f"approach[{len(case.approach)}].upgrade_permille", problem, f"{last:g}")
    elif stated not in (None, last):
        problem = Message(
            "disagrees with the last element of the approach, which rises at {0:g}‰; leave it out",
            last,
        )
        yield Fault("approach_grade_permille", problem, f"{stated:g}")
