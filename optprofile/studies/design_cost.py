"""The cost of one solved design."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from optprofile.checks.governing import is_feasible_but_for_park, park_needs_m, passes_check
from optprofile.checks.result import Design
from optprofile_models.costs.earthwork import Earthwork, earthwork
from optprofile_models.costs.inventory import (
    Equipment,
    hump_equipment,
    needed_at_park,
    route_tracks,
)
from optprofile_models.costs.items import (
    CapitalCost,
    RunningCost,
    capital_cost,
    reduced_annual_cost,
    running_cost,
)
from optprofile_models.costs.needs import costing_faults
from optprofile_models.costs.similarity import SimilarityQuantities, quantities
from optprofile_models.errors import CaseError
from optprofile_models.hump.case import Case
from optprofile_models.hump.economics import Economics
from optprofile_models.hump.layout import route_layouts
from optprofile_models.hump.stretches import bundle_cases
from optprofile_models.hump.tree.throat import lead_count, worst_routes
from optprofile_solvers.replay import park_counts


@dataclass(frozen=True)
class RouteParkSizing:
    """One route's park position, which stands for that of `tracks` sorting tracks.

    It needs `park_power_m`, and is costed with `retarders` of the type `retarder`.
    `shortfall_m` is the power that the position lacks as it is installed.
    """

    route: str
    tracks: int
    retarder: str
    park_power_m: float
    installed: int
    retarders: int
    shortfall_m: float


@dataclass(frozen=True, kw_only=True)
class DesignCost:
    """Money is in `currency`; `running` and `reduced_annual_cost` are for a year.

    Unless `feasible`, the profile misses a constraint and these are not the costs of a design. Too
    little park power is no such miss: it is `park_shortfall_m`, and is charged as damage.
    `passes_check` needs both. The `park_` figures are the greatest of those in `routes`,
    in any weather. With `from_plan` the positions are counted on the plan, not estimated.
    """

    name: str
    reconstruction: bool
    feasible: bool
    passes_check: bool
    currency: str
    illustrative: bool
    park_power_m: float
    park_retarders: int
    park_shortfall_m: float
    routes: tuple[RouteParkSizing, ...]
    equipment: tuple[Equipment, ...]
    earthwork: Earthwork
    capital: CapitalCost
    running: RunningCost
    reduced_annual_cost: float
    quantities: SimilarityQuantities
    from_plan: bool = False


def require_prices(case: Case) -> None:
    """Raise one `CaseError` that names all that a costing lacks. Call it before a long solve."""
    if faults := list(costing_faults(case)):
        raise CaseError(faults)


def cost_design(
    design: Design, existing: Case | None = None, *, at_park: Mapping[str, int] | None = None
) -> DesignCost:
    """Cost a design at the prices of its own case.

    `existing` is the hump as it stands, from which earthwork is measured; by default it is the
    case that an optimisation or a check was given. `at_park` gives each route's park retarders: by
    default as many as it needs, but no more than the case installs.
    """
    case = design.case
    require_prices(case)
    prices, speed_mps = case.economics, case.humping_speed_mps
    assert prices is not None
    assert prices.currency is not None
    every = _park_sizing(design, at_park)
    equipment = hump_equipment(case, {route.route: route.retarders for route in every})
    routes = _one_for_each_track(case, every)
    short_share = sum(r.tracks for r in routes if r.shortfall_m) / sum(r.tracks for r in routes)
    earth = _earthwork(case, existing or getattr(design, "given_case", case), prices)
    capital = capital_cost(prices, equipment, earth.volume_m3)
    running = running_cost(prices, case.traffic, equipment, capital, speed_mps, short_share)
    reduced = reduced_annual_cost(prices, capital, running)
    return DesignCost(
        name=case.name,
        reconstruction=case.provenance.reconstruction,
        feasible=is_feasible_but_for_park(design),
        passes_check=passes_check(design),
        currency=prices.currency,
        illustrative=prices.illustrative,
        park_power_m=max(park_needs_m(design).values()),
        park_retarders=max(route.retarders for route in routes),
        park_shortfall_m=max(route.shortfall_m for route in routes),
        routes=routes,
        equipment=equipment,
        earthwork=earth,
        capital=capital,
        running=running,
        reduced_annual_cost=reduced,
        quantities=quantities(prices, case.traffic, equipment, earth.volume_m3, speed_mps, reduced),
        from_plan=case.plan is not None,
    )


def building_cost(case: Case, existing: Case, equipment: Sequence[Equipment]) -> float:
    """The reduced annual cost of a profile with this equipment, without damage."""
    prices = case.economics
    assert prices is not None
    capital = capital_cost(prices, equipment, _earthwork(case, existing, prices).volume_m3)
    running = running_cost(prices, case.traffic, equipment, capital, case.humping_speed_mps, 0.0)
    return reduced_annual_cost(prices, capital, running)


def _earthwork(case: Case, existing: Case, prices: Economics) -> Earthwork:
    """Bundles with their own grades share the formation, so one's fill cancels no lowering."""
    whole, new, old = earthwork(case, existing, prices), bundle_cases(case), bundle_cases(existing)
    if len(new) == len(old) == 1 or prices.levelling:
        return whole
    if len(new) == 1:
        new, parts = new * len(old), old
    else:
        old, parts = old if len(old) == len(new) else [existing] * len(new), new
    fill_m3 = cut_m3 = 0.0
    for own, before, part in zip(new, old, parts, strict=True):
        found = earthwork(own.replace(crest_level_m=whole.crest_level_m), before, prices)
        share = len(part.routes) / sum(len(each.routes) for each in parts)
        fill_m3, cut_m3 = fill_m3 + share * found.fill_m3, cut_m3 + share * found.cut_m3
    return replace(whole, fill_m3=fill_m3, cut_m3=cut_m3, volume_m3=fill_m3 + cut_m3)


def _one_for_each_track(
    case: Case, every: tuple[RouteParkSizing, ...]
) -> tuple[RouteParkSizing, ...]:
    """Where several leads reach a track, the route that needs most stands for it."""
    if lead_count(case) == 1:
        return every
    by_name = {each.route: each for each in every}
    worst = worst_routes(case, {each.route: round(each.park_power_m, 6) for each in every})
    return tuple(replace(by_name[route], tracks=1) for route in worst.values())


def _park_sizing(design: Design, at_park: Mapping[str, int] | None) -> tuple[RouteParkSizing, ...]:
    case, needs_m = design.case, park_needs_m(design)
    tracks, needed = route_tracks(case), needed_at_park(case, park_counts(design.plans))
    return tuple(
        RouteParkSizing(
            route=name,
            tracks=tracks[name],
            retarder=own[0].type.name,
            park_power_m=need_m,
            installed=len(own),
            retarders=at_park[name] if at_park else min(needed[name], len(own)),
            shortfall_m=0.0 if layout.park_holds(need_m) else need_m - layout.park_held_m,
        )
        for name, layout in route_layouts(case).items()
        for own, need_m in [(layout.park[0].retarders, needs_m[name])]
    )
