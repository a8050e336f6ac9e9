"""The pairs of tracks on which two runners are judged after they have parted."""

from collections.abc import Sequence
from typing import NamedTuple

from optprofile_models.hump.case import Case
from optprofile_models.hump.tree.throat import branches, forks


class Parting(NamedTuple):
    """A turnout at which the route `other` leaves, and the fouling point on each of the two."""

    turnout_m: float
    fouling_m: float
    other: str
    other_fouling_m: float


def partings(case: Case, car_m: float) -> dict[str, list[Parting]]:
    """By route. Of other routes that are one track until a car is clear, the nearest is named."""
    laid, found = branches(case), dict[str, list[Parting]]()

    def different(routes: Sequence[str], clear_m: float) -> list[str]:
        ways: dict[str, str] = {}
        for name in routes:
            # A branch is felt from the insulated section ahead of its turnout.
            felt = sum(s.start_m < clear_m + car_m for s in case_routes[name].switches)
            ways.setdefault(laid[name].path[felt].name, name)
        return list(ways.values())

    case_routes = {route.name: route for route in case.routes}
    for fork in forks(case):
        left, right = (fork.left[::-1], fork.left_fouling_m), (fork.right, fork.right_fouling_m)
        for (routes, own_m), (others, other_m) in ((left, right), (right, left)):
            each = [
                Parting(fork.centre.at_m, round(own_m, 6), other, other_m)
                for other in different(others, other_m)
            ]
            for name in routes:
                found.setdefault(name, []).extend(each)
    return found
