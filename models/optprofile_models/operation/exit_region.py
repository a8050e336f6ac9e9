"""The exit speeds from the first and second positions at which a car keeps some rules.

Every rule is monotone in the second position's braking. So for one exit speed from the first
position, a column of the plane, the permissible braking is one range whose ends are roots.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import chain, groupby, pairwise
from math import dist

import numpy as np
from scipy.optimize import minimize_scalar

from optprofile_models.operation.cut_group import (
    GroupCar,
    RegionLimit,
    Rolled,
    Rule,
    is_parting,
    root,
)

Point = tuple[float, float]
Span = tuple[float, float]

_COLUMNS, _EDGE_POINTS = 33, 17
_CORNER_MPS, _SHORTEST_EDGE_MPS = 1e-7, 1e-3
# A step in a share of the power that is well beyond the error of a root.
_OUTSIDE = 1e-6
# The margin where there is no rule.
_AMPLE = 1e6


@dataclass(frozen=True)
class RegionBoundary:
    """An edge as (first, second) exit speeds. The edges of one `part` follow each other round."""

    limit: RegionLimit
    part: int
    points_mps: tuple[Point, ...]


class Plane:
    def __init__(self, car: GroupCar, rules: Sequence[Rule]) -> None:
        self._car, self._rules = car, rules
        self._helped = [rule for rule in rules if rule.braking_helps]
        self._harmed = [rule for rule in rules if not rule.braking_helps]
        self._first_share = cache(self._find_first_share)
        self._slowest_mps, self._fastest_mps = self._first_exit_mps(1.0), self._first_exit_mps(0.0)

    def roll(self, first_mps: float, second_share: float) -> Rolled:
        return self._car.roll(self._first_share(first_mps), second_share)

    def spans(self) -> list[Span]:
        """The ranges of the first position's exit speed that have a permissible braking."""
        columns = sorted(self._scan().items())
        found = []
        for inside, run in groupby(range(len(columns)), key=lambda k: columns[k][1] >= 0):
            if inside:
                indices = list(run)
                low, high = indices[0], indices[-1]
                before, after = columns[max(low - 1, 0)], columns[min(high + 1, len(columns) - 1)]
                pairs = ((columns[low], before), (columns[high], after))
                a, b = (_last_true(self._is_open, inner[0], outer[0]) for inner, outer in pairs)
                found.append((a, b))
        return found

    def extreme(self, *, fast: bool) -> tuple[Rolled, bool]:
        """The fastest or slowest run that keeps the rules and True, or the nearest and False."""
        hopeless = self._hopeless()
        plane = Plane(self._car, [rule for rule in self._rules if rule not in hopeless])
        if spans := plane.spans():
            first_mps = spans[-1][1] if fast else spans[0][0]
            return plane.roll(first_mps, plane._end_share(first_mps, fast)), not hopeless
        return plane._nearest(), False

    def boundaries(self, span: Span, part: int) -> Iterator[RegionBoundary]:
        low_mps, high_mps = span
        edges = [*self._edges(span, True), self._side(high_mps, 1)]
        edges += [(limit, points[::-1]) for limit, points in self._edges(span, False)][::-1]
        edges.append(self._side(low_mps, -1))
        for limit, points in edges:
            if dist(points[0], points[-1]) > _SHORTEST_EDGE_MPS:
                yield RegionBoundary(limit, part, tuple(points))

    def best(self, spans: Sequence[Span]) -> Rolled:
        """The permissible run whose least interval where the pairs part has the most to spare."""
        ahead, behind = (
            [rule for rule in rules if is_parting(rule.limit)]
            for rules in (self._helped, self._harmed)
        )

        def run_at(first_mps: float) -> Rolled:
            shares = (self._end_share(first_mps, fast) for fast in (True, False))
            return self.roll(first_mps, self._crossing(first_mps, ahead, behind, *shares))

        def spare_s(first_mps: float) -> float:
            return _least(ahead + behind, run_at(first_mps))

        tried = {x: value for span in spans for x, value in _scanned(spare_s, *span).items()}
        return run_at(max(tried, key=tried.__getitem__))

    def conflict(self) -> list[RegionLimit]:
        """For an empty region: the limits that no braking keeps, or else a set that cannot hold
        together and from which none can be left out."""
        if hopeless := self._hopeless():
            # The times of a car that stalls whatever is done mean nothing, nor do its intervals.
            hopeless = [r for r in hopeless if r.limit.kind not in ("ahead", "behind")] or hopeless
            alone = (Plane(self._car, [rule])._pressed_positions() for rule in hopeless)
            return list(dict.fromkeys(chain((rule.limit for rule in hopeless), *alone)))
        kept, nearest = list(self._rules), self._nearest()
        for rule in sorted(self._rules, key=lambda rule: -rule.margin(nearest)):
            fewer = [other for other in kept if other is not rule]
            if Plane(self._car, fewer)._peak()[1] < 0:
                kept = fewer
        return [*(rule.limit for rule in kept), *Plane(self._car, kept)._pressed_positions()]

    def _hopeless(self) -> list[Rule]:
        """The rules that are missed even with the braking that suits them best."""
        best = {True: self._car.roll(1.0, 1.0), False: self._car.roll(0.0, 0.0)}
        return [rule for rule in self._rules if rule.margin(best[rule.braking_helps]) < 0]

    def _nearest(self) -> Rolled:
        first_mps = self._peak()[0]
        return self.roll(first_mps, self._balance(first_mps))

    def _pressed_positions(self) -> Iterator[RegionLimit]:
        """The positions whose power, or whose being open, keeps the rules from doing better."""
        first_mps, merit = self._peak()
        shares = np.array([self._first_share(first_mps), self._balance(first_mps)])
        for axis, position in enumerate(("first", "second")):
            if min(shares[axis], 1 - shares[axis]) < _OUTSIDE:
                inward = shares + np.eye(2)[axis] * (0.5 - shares[axis]) * 0.01
                if _least(self._rules, self._car.roll(*inward)) < merit - 1e-7:
                    yield RegionLimit(
                        "open" if shares[axis] < 0.5 else "full_power", position=position
                    )

    def _first_exit_mps(self, share: float) -> float:
        return self._car.exit_mps(self._car.roll(share, 0.0), "first")

    def _find_first_share(self, first_mps: float) -> float:
        return root(lambda share: first_mps - self._first_exit_mps(share), 0.0, 1.0)

    def _crossing(
        self, first_mps: float, helped: list[Rule], harmed: list[Rule], low: float, high: float
    ) -> float:
        def lead(share: float) -> float:
            run = self.roll(first_mps, share)
            return _least(helped, run) - _least(harmed, run)

        return root(lead, low, high)

    def _balance(self, first_mps: float) -> float:
        """The second position's braking at which a column's worst margin is best."""
        return self._crossing(first_mps, self._helped, self._harmed, 0.0, 1.0)

    def _merit(self, first_mps: float) -> float:
        return _least(self._rules, self.roll(first_mps, self._balance(first_mps)))

    def _is_open(self, first_mps: float) -> bool:
        return self._merit(first_mps) >= 0

    def _scan(self) -> dict[float, float]:
        return _scanned(self._merit, self._slowest_mps, self._fastest_mps)

    def _peak(self) -> tuple[float, float]:
        return max(self._scan().items(), key=lambda column: column[1])

    def _end_share(self, first_mps: float, fast: bool) -> float:
        """The least or the most that the second position may brake in an open column."""
        middle = self._balance(first_mps)
        if fast:
            return root(lambda p: _least(self._helped, self.roll(first_mps, p)), 0.0, middle)
        return root(lambda p: -_least(self._harmed, self.roll(first_mps, p)), middle, 1.0)

    def _end(self, first_mps: float, fast: bool) -> tuple[RegionLimit, Point]:
        share = self._end_share(first_mps, fast)
        point = (first_mps, self._car.exit_mps(self.roll(first_mps, share), "second"))
        if share == (0.0 if fast else 1.0):
            return RegionLimit("open" if fast else "full_power", position="second"), point
        beyond = self.roll(first_mps, share + (-_OUTSIDE if fast else _OUTSIDE))
        return _worst(self._helped if fast else self._harmed, beyond), point

    def _edges(self, span: Span, fast: bool) -> Iterator[tuple[RegionLimit, list[Point]]]:
        """The upper or the lower edges, from left to right."""

        @cache
        def limit_at(first_mps: float) -> RegionLimit:
            return self._end(first_mps, fast)[0]

        def corners(left: float, right: float) -> list[float]:
            middle = (left + right) / 2
            if limit_at(left) == limit_at(right):
                return []
            if right - left < _CORNER_MPS:
                return [middle]
            return corners(left, middle) + corners(middle, right)

        columns = np.linspace(*span, _COLUMNS).tolist()
        found = [corner for pair in pairwise(columns) for corner in corners(*pair)]
        for left, right in pairwise([span[0], *found, span[1]]):
            points = [
                self._end(x, fast)[1] for x in np.linspace(left, right, _EDGE_POINTS).tolist()
            ]
            yield limit_at((left + right) / 2), points

    def _side(self, first_mps: float, outward: int) -> tuple[RegionLimit, list[Point]]:
        """The right (1) or left (-1) edge. It has no length where the region ends in a corner."""
        points = [self._end(first_mps, fast)[1] for fast in (True, False)][::outward]
        if first_mps == (self._fastest_mps if outward > 0 else self._slowest_mps):
            return RegionLimit("open" if outward > 0 else "full_power", position="first"), points
        share = (self._end_share(first_mps, True) + self._end_share(first_mps, False)) / 2
        return _worst(self._rules, self.roll(first_mps + outward * 1e-4, share)), points


def _least(rules: Sequence[Rule], run: Rolled) -> float:
    return min((rule.margin(run) for rule in rules), default=_AMPLE)


def _worst(rules: Sequence[Rule], run: Rolled) -> RegionLimit:
    return min(rules, key=lambda rule: rule.margin(run)).limit


def _scanned(value: Callable[[float], float], low: float, high: float) -> dict[float, float]:
    """Even samples, and each peak between them, so that a sliver of a region is not missed."""
    xs = np.linspace(low, high, _COLUMNS).tolist()
    values = [value(x) for x in xs]
    found = dict(zip(xs, values, strict=True))
    for k, here in enumerate(values):
        left, right = max(k - 1, 0), min(k + 1, len(xs) - 1)
        if max(values[left], values[right]) <= here > min(values[left], values[right]) + 1e-9:
            peak = minimize_scalar(lambda x: -value(x), bounds=(xs[left], xs[right]))
            found[float(peak.x)] = -float(peak.fun)
    return found


def _last_true(holds: Callable[[float], bool], inside: float, outside: float) -> float:
    while abs(outside - inside) > _CORNER_MPS:
        middle = (inside + outside) / 2
        inside, outside = (middle, outside) if holds(middle) else (inside, middle)
    return inside
