"""Centre lines made of straights and arcs: how one is aimed at its track, and how near two come.

The hump's axis is x, and y is to its left.
"""

from dataclasses import dataclass
from functools import cached_property
from math import ceil, copysign, cos, degrees, radians, sin

import numpy as np
from scipy.optimize import brentq

from optprofile_models.compiled import Floats
from optprofile_models.hump.tree.geometry import Station

_STEEPEST_DEG = 75.0
# No curve is too short to lay, and two curves have a straight between them.
_LEAST_TURN_DEG, _LEAST_STRAIGHT_M = 1.0, 10.0
_STEP_M = 1.0


@dataclass(frozen=True)
class Strand:
    """A line from the crest. `stations` stand wherever its curvature changes."""

    radius_m: float
    stations: tuple[Station, ...] = (Station(0.0, 0.0, 0.0, 0.0),)

    @property
    def end(self) -> Station:
        return self.stations[-1]

    def _then(self, length_m: float, turn_deg: float) -> "Strand":
        return Strand(self.radius_m, (*self.stations, self.end.after(length_m, turn_deg)))

    def straight(self, length_m: float) -> "Strand":
        return self._then(round(length_m, 2), 0.0) if round(length_m, 2) > 0 else self

    def up_to(self, at_m: float) -> "Strand":
        return self.straight(at_m - self.end.at_m)

    def curve(self, turn_deg: float) -> "Strand":
        turn_deg = round(turn_deg, 3)
        return self._then(self.radius_m * radians(abs(turn_deg)), turn_deg) if turn_deg else self

    def kink(self, turn_deg: float) -> "Strand":
        return self._then(0.0, turn_deg)

    def aim_deg(self, y_m: float, by_m: float) -> float | None:
        """The heading on which a curve, a straight and a curve end parallel on `y_m` at `by_m`."""
        start, radius_m = self.end, self.radius_m
        now, room_m = radians(start.heading_deg), by_m - start.at_m
        if room_m <= radius_m * abs(now):
            return None

        def beyond_m(heading: float) -> float:
            first_m = copysign(radius_m, heading - now) * (cos(now) - cos(heading))
            straight_m = room_m - radius_m * (abs(heading - now) + abs(heading))
            return start.y_m + first_m + straight_m * sin(heading) + self._back_m(heading) - y_m

        most = radians(_STEEPEST_DEG)
        low, high = max((now - room_m / radius_m) / 2, -most), (now + room_m / radius_m) / 2
        if beyond_m(low) * beyond_m(high := min(high, most)) > 0:
            return None
        return degrees(brentq(beyond_m, low, high, xtol=1e-7))

    def _back_m(self, heading: float) -> float:
        """How far the curve that ends parallel to the axis still moves a line sideways."""
        return copysign(self.radius_m * (1 - cos(heading)), heading)

    def onto(self, y_m: float, by_m: float, least_m: float = 0.0) -> "Strand | None":
        """Straight on, and then one curve that ends parallel on `y_m`, no later than `by_m`."""
        if abs(self.end.heading_deg) < _LEAST_TURN_DEG:
            return None
        heading = radians(self.end.heading_deg)
        length_m = (y_m - self.end.y_m - self._back_m(heading)) / sin(heading)
        ended = self.straight(length_m).curve(-self.end.heading_deg)
        return ended if length_m >= least_m and ended.end.at_m <= by_m else None

    def swung_onto(self, y_m: float, by_m: float) -> "Strand | None":
        """`onto` behind a first curve, on the flattest heading that will do."""
        if (aim_deg := self.aim_deg(y_m, by_m)) is None:
            return None
        # The curve gets a round angle. A little steeper ends a little sooner.
        side = copysign(1.0, aim_deg)
        steeper_deg = max(abs(aim_deg), _LEAST_TURN_DEG) - side * self.end.heading_deg
        steeper_deg = ceil(10 * steeper_deg) / 10
        if -_LEAST_TURN_DEG < steeper_deg <= 0:
            return self.onto(y_m, by_m)
        turn_deg = side * copysign(max(abs(steeper_deg), _LEAST_TURN_DEG), steeper_deg)
        return self.curve(turn_deg).onto(y_m, by_m, _LEAST_STRAIGHT_M)

    @cached_property
    def samples(self) -> tuple[Floats, Floats, Floats, Floats]:
        """Chainage, x, y and heading in radians, at every metre to a little past the end."""
        known = np.array(self.stations)
        at_m = np.arange(0.0, self.end.at_m + 2 * _STEP_M, _STEP_M)
        headings = np.radians(np.interp(at_m - _STEP_M / 2, known[:, 0], known[:, 3]))
        x_m, y_m = (_STEP_M * np.cumsum(part(headings)) for part in (np.cos, np.sin))
        return at_m, x_m - _STEP_M, y_m, headings


def gaps_m(left: Strand, right: Strand) -> tuple[Floats, Floats]:
    """Chainages, and the distance between two neighbours there. Both run on straight."""
    longer, other = (left, right) if left.end.x_m >= right.end.x_m else (right, left)
    at_m, x_m, y_m, headings = longer.samples
    across_m = y_m - np.interp(x_m, *other.samples[1:3])
    return at_m, (across_m if longer is left else -across_m) * np.cos(headings)
