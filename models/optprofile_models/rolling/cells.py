"""A route's plan as cells: for one axle, and as the mean under the axles of a car or a cut.

Every axle feels the turns, the snow and the retarder under it, by its share of the weight. That
mean changes only where some axle meets a change of the plan. A point is a car with one axle.
"""

from math import inf

import numpy as np

from optprofile_models.compiled import Floats, Ints, formula, kernel
from optprofile_models.hump.case import Case
from optprofile_models.hump.plan import Route
from optprofile_models.rolling.resistance import brake_resistance_npkn, turn_loss
from optprofile_models.rolling.tables import CELL, NO_RETARDER, Table, fields

# A stretch of the plan under one axle. The first is the approach, from minus infinity.
PLAN = fields(
    start_m=float,
    turn_deg_per_m=float,
    turn_npkn_per_square=float,
    turn_npkn=float,
    snow=float,
    descent=float,
    retarder=int,
    npkn_per_braking_m=float,
)
# Chainages closer than this are one place.
SAME_M = 1e-6
_DECIMALS = 6
# A cell that turns less than this takes its mean heading, which spares most of the trigonometry.
_SLIGHT_TURN_DEG = 0.5


def route_plan(case: Case, route: Route) -> Table:
    """A route cut at each of its features."""
    retarders, given = case.retarders_on(route), case.coefficients
    turns = [(1, switch) for switch in route.switches] + [(0, curve) for curve in route.curves]
    spans_m = np.array(
        [(t.start_m, t.end_m) for _, t in turns] + [(r.start_m, r.end_m) for r in retarders]
    )
    starts_m = np.unique(np.round(np.append(spans_m, route.snow_from_m), _DECIMALS))
    plan = np.zeros(len(starts_m) + 1, PLAN)
    plan["start_m"] = np.append(-inf, starts_m)
    inner_m = plan["start_m"][:, None] + SAME_M
    inside = (spans_m[:, 0] < inner_m) & (inner_m < spans_m[:, 1])
    in_turn, in_retarder = inside[:, : len(turns)], inside[:, len(turns) :]
    for field, per_switch, per_deg in (
        ("turn_npkn_per_square", given.switch, given.curve),
        ("turn_npkn", given.switch_mm, given.curve_mm_per_deg),
    ):
        each_mm = [turn_loss(n, t.turn_deg, per_switch, per_deg) / t.length_m for n, t in turns]
        plan[field] = in_turn @ each_mm
    plan["turn_deg_per_m"] = in_turn @ [turn.turn_deg / turn.length_m for _, turn in turns]
    plan["snow"] = inner_m[:, 0] > route.snow_from_m
    plan["descent"] = inner_m[:, 0] < next(r.start_m for r in retarders if not r.on_descent)
    plan["retarder"] = np.where(in_retarder.any(axis=1), in_retarder.argmax(axis=1), NO_RETARDER)
    per_m = np.array([*(brake_resistance_npkn(1.0, r.type.length_m) for r in retarders), 0.0])
    plan["npkn_per_braking_m"] = per_m[plan["retarder"]]
    return plan


@kernel
def in_order(places_m: Floats) -> Ints:
    """A stable merge sort. Numba's own takes several times as long to compile."""
    count, width = len(places_m), 1
    order, merged = np.empty(count, np.int64), np.empty(count, np.int64)
    for k in range(count):
        order[k] = k
    while width < count:
        for low in range(0, count, 2 * width):
            middle, high = min(low + width, count), min(low + 2 * width, count)
            a, b = low, middle
            for k in range(low, high):
                if b == high or (a < middle and places_m[order[a]] <= places_m[order[b]]):
                    merged[k], a = order[a], a + 1
                else:
                    merged[k], b = order[b], b + 1
        order, merged, width = merged, order, 2 * width
    return order


@kernel
def mean_cells(plan: Table, axles_m: Floats, shares: Floats, marks_m: Floats) -> Table:
    """The cells of a car's middle as far as the farthest of `marks_m`. Each mark becomes a node."""
    meetings = (len(plan) - 1) * len(axles_m)
    places_m, end_m = np.empty(meetings + len(marks_m)), -inf
    for k in range(meetings):
        places_m[k] = plan[1 + k // len(axles_m)].start_m - axles_m[k % len(axles_m)]
    for k in range(len(marks_m)):
        places_m[meetings + k], end_m = marks_m[k], max(end_m, marks_m[k])
    order = in_order(places_m)
    count = len(order)
    while places_m[order[count - 1]] > end_m:
        count -= 1
    cells = np.empty(count, CELL)
    heading_deg, turn_per_m, per_square, turn_npkn, snow, descent = 0.0, 0.0, 0.0, 0.0, 0.0, 1.0
    for node in range(count):
        k, cell = order[node], cells[node]
        cell.start_m = places_m[k]
        row, share = (1 + k // len(axles_m), shares[k % len(axles_m)]) if k < meetings else (1, 0.0)
        new, old = plan[row], plan[row - 1]
        turn_per_m += share * (new.turn_deg_per_m - old.turn_deg_per_m)
        per_square += share * (new.turn_npkn_per_square - old.turn_npkn_per_square)
        turn_npkn += share * (new.turn_npkn - old.turn_npkn)
        snow += share * (new.snow - old.snow)
        descent += share * (new.descent - old.descent)
        cell.turn_npkn_per_square, cell.turn_npkn = per_square, turn_npkn
        cell.snow, cell.descent = snow, descent
        cell.entered, cell.entered_npkn = new.retarder, share * new.npkn_per_braking_m
        cell.left, cell.left_npkn = old.retarder, share * old.npkn_per_braking_m

        turn_deg = turn_per_m * (places_m[order[min(node + 1, count - 1)]] - cell.start_m)
        is_slight = abs(turn_deg) < _SLIGHT_TURN_DEG
        cell.heading_deg = heading_deg + (turn_deg / 2 if is_slight else 0.0)
        cell.turn_deg_per_m = 0.0 if is_slight else turn_per_m
        heading = np.radians(cell.heading_deg)
        cell.heading_cos, cell.heading_sin = np.cos(heading), np.sin(heading)
        heading_deg += turn_deg
    return cells


def nodes_at(cells: Table, marks_m: Floats) -> Ints:
    """The nodes of chainages that were marked."""
    return np.searchsorted(cells["start_m"], marks_m)


@formula
def row_before(table: Table, at_m: float) -> int:
    """The last row that starts at or before a chainage, or else the first."""
    low, high = 0, len(table)
    while high - low > 1:
        middle = (low + high) // 2
        if table[middle].start_m <= at_m:
            low = middle
        else:
            high = middle
    return low
