"""Which plans and tracks decide a design, and what each track needs at its park position."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import TypeVar

from optprofile.checks.result import Design
from optprofile_models.hump.layout import RouteLayout, route_layouts
from optprofile_models.hump.tree.throat import worst_routes
from optprofile_solvers.replay import BrakingPlan, Constraint, park_constraints, park_counts

# A case with this many routes or fewer, and no tree, has chosen its governing tracks itself.
_ALL_SHOWN = 8
# Tracks that miss something are added while there are fewer than this.
_MOST_DETAILED = 8
_MARGINS = ("interval", "entry_speed", "no_stall", "descent_power")
_D = TypeVar("_D", bound=Design)


@dataclass(frozen=True)
class ParkUse:
    """One route's park position. Each need is the greatest of any working plan.

    `test` is the check's own test of the installed power, and `retarders` the count that it asks.
    """

    layout: RouteLayout
    test: Constraint
    good_runner_m: float
    bad_runner_m: float
    retarders: int

    @property
    def installed(self) -> int:
        return self.layout.park_retarders

    @property
    def rank(self) -> tuple[int, float]:
        """Greater for a route that needs more."""
        return self.retarders, round(self.test.value, 6)

    @property
    def by_skates(self) -> bool:
        return self.layout.park[0].is_skate


def park_uses(design: Design) -> dict[str, ParkUse]:
    """By route name."""
    layouts, counts, uses = route_layouts(design.case), park_counts(design.plans), {}
    for test in park_constraints(layouts, design.plans):
        layout = layouts[test.route or ""]
        plans = [plan for plan in design.plans if plan.route == test.route]
        uses[layout.route.name] = ParkUse(
            layout,
            test,
            max(plan.good_runner_park_power_m for plan in plans),
            max(plan.bad_runner_park_power_m for plan in plans),
            counts[layout.route.name],
        )
    return uses


def park_needs_m(design: Design) -> dict[str, float]:
    """By route, the greatest need in any weather."""
    return {name: use.test.value for name, use in park_uses(design).items()}


def passes_check(design: Design) -> bool:
    """An optimisation sizes the park position, so its `feasible` leaves out what is installed."""
    return design.feasible and not any(use.test.missed for use in park_uses(design).values())


def is_feasible_but_for_park(design: Design) -> bool:
    """Whether a profile meets every constraint, the installed park power aside."""
    return all(miss.kind == "park_power" for miss in design.misses)


def failed_plans(design: Design) -> set[tuple[str | None, str | None, int | None]]:
    """The route, weather and outage of each plan that misses something.

    That is no working plan, and what it leaves to the park position is no need.
    """
    return {(m.route, m.weather, m.out_of_service) for m in design.misses if m.runner}


def is_sized(design: Design) -> bool:
    """Whether the park power and retarders are those of working plans."""
    return not failed_plans(design)


def track_uses(design: Design) -> dict[str, ParkUse]:
    """By sorting track from left to right: the use of its neediest route."""
    uses = park_uses(design)
    needs = {name: use.rank for name, use in uses.items()}
    return {track: uses[route] for track, route in worst_routes(design.case, needs).items()}


def gravest_first(misses: Iterable[Constraint]) -> list[Constraint]:
    """Causes come first: a stall upsets the intervals, and any miss the need at the park."""
    return sorted(misses, key=lambda m: (m.kind != "no_stall", m.kind == "park_power", m.margin))


def is_under(constraint: Constraint, plan: BrakingPlan) -> bool:
    conditions = (constraint.route, constraint.weather, constraint.out_of_service)
    return conditions == (plan.route, plan.weather, plan.out_of_service)


def sizing_plan(design: Design, route: str | None = None) -> BrakingPlan:
    """The plan that needs the most park power, on one route or on any."""
    plans = (p for p in design.plans if route in (None, p.route) and p.sets_park_power)
    # Ties go to the first, which is the favourable weather with every retarder in service.
    return max(plans, key=lambda plan: round(plan.park_power_m, 4))


def deciding_plans(design: Design) -> list[BrakingPlan]:
    """Every plan, the most telling first: by its worst miss, then by its park power."""
    worst: dict[tuple[object, ...], tuple[bool, float]] = {}
    for miss in design.misses:
        key = (miss.route, miss.weather, miss.out_of_service)
        worst[key] = min(worst.get(key, (True, 0.0)), (miss.kind != "no_stall", miss.margin))

    def rank(plan: BrakingPlan) -> tuple[tuple[bool, float], float]:
        miss = worst.get((plan.route, plan.weather, plan.out_of_service), (True, 0.0))
        return miss, -round(plan.park_power_m, 4) * plan.sets_park_power

    return sorted(design.plans, key=rank)


def deciding_routes(design: Design) -> list[str]:
    return list(dict.fromkeys(plan.route for plan in deciding_plans(design)))


def pair_intervals(design: Design) -> list[Constraint]:
    """For each two tracks on which two runners were judged, the tightest; the tightest first."""
    tightest: dict[frozenset[str | None], Constraint] = {}
    for each in sorted((c for c in design.constraints if c.other_route), key=lambda c: c.margin):
        tightest.setdefault(frozenset((each.route, each.other_route)), each)
    return list(tightest.values())


def governing_routes(design: Design) -> list[str]:
    """The routes to show in full, in the case's order."""
    names = [route.name for route in design.case.routes]
    if design.case.plan is None and len(names) <= _ALL_SHOWN:
        return names
    chosen = {deciding_routes(design)[0], sizing_plan(design).route}
    chosen.add(max(design.plans, key=lambda plan: round(plan.park_power_m, 4)).route)
    for tied in _tightest(design):
        # Tracks share the head of the hump, so one that is chosen already often serves.
        best = min(tied, key=lambda each: len(_tracks_of(each) - chosen))
        chosen |= _tracks_of(best)
    for miss in gravest_first(design.misses):
        if len(chosen | _tracks_of(miss)) <= _MOST_DETAILED:
            chosen |= _tracks_of(miss)
    return [name for name in names if name in chosen]


def _tracks_of(constraint: Constraint) -> set[str]:
    return {name for name in (constraint.route, constraint.other_route) if name}


def _tightest(design: Design) -> Iterator[list[Constraint]]:
    """For each kind of margin, the constraints that have the least."""
    groups = [
        [c for c in design.constraints if c.kind == kind and not c.other_route] for kind in _MARGINS
    ]
    for group in filter(None, (pair_intervals(design)[:1], *groups)):
        least = min(each.margin for each in group)
        yield [each for each in group if each.margin <= least + 1e-4]


def on_governing_routes(design: _D) -> _D:
    """The design with the plans and constraints of those routes alone. Its totals stay."""
    shown = {None, *governing_routes(design)}
    if len(shown) > len(design.case.routes):
        return design
    return replace(
        design,
        plans=tuple(plan for plan in design.plans if plan.route in shown),
        constraints=tuple(each for each in design.constraints if each.route in shown),
    )
