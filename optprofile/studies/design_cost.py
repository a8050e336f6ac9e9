"""The cost of one solved design."""

from dataclasses import dataclass

from optprofile.design.result import Design
from optprofile_models.costs.earthwork import Earthwork, earthwork
from optprofile_models.costs.inventory import Equipment, equipped_brakes, hump_equipment
from optprofile_models.costs.items import (
    Capital,
    Running,
    capital_cost,
    reduced_annual_cost,
    running_cost,
)
from optprofile_models.costs.needs import costing_faults
from optprofile_models.costs.similarity import Quantities, quantities
from optprofile_models.errors import CaseError
from optprofile_models.hump.case import Case
from optprofile_models.programme.constraints import TOLERANCE


@dataclass(frozen=True, kw_only=True)
class DesignCost:
    """Money is in `currency`; `running` and `reduced_annual_cost` are for a year.

    Unless `feasible`, the profile misses a constraint and these are not the costs of a design. Too
    little park power is no such miss: it is `park_shortfall_m`, and is charged as damage.
    """

    name: str
    reconstruction: bool
    feasible: bool
    currency: str
    illustrative: bool
    park_power_m: float
    park_retarders: int
    park_shortfall_m: float
    equipment: tuple[Equipment, ...]
    earthwork: Earthwork
    capital: Capital
    running: Running
    reduced_annual_cost: float
    quantities: Quantities


def require_prices(case: Case) -> None:
    """Raise one `CaseError` that names all that a costing lacks. Call it before a long solve."""
    if faults := list(costing_faults(case)):
        raise CaseError(faults)


def is_costable(design: Design) -> bool:
    """Whether a profile meets every constraint, the installed park power aside."""
    return all(miss.kind == "park_power" for miss in design.misses)


def cost_design(
    design: Design, existing: Case | None = None, *, park_retarders: int | None = None
) -> DesignCost:
    """Cost a design at the prices of its own case.

    `existing` is the hump as it stands, from which earthwork is measured; by default it is the
    case that an optimisation or a check was given. Each track has `park_retarders`: by default as
    many as the design needs, but no more than the case installs.
    """
    case = design.case
    require_prices(case)
    prices, speed_mps = case.economics, case.humping_speed_mps
    assert prices is not None
    assert prices.currency is not None
    if park_retarders is None:
        installed = next(b.count for _, b in equipped_brakes(case) if b.position == "park")
        park_retarders = min(design.park_retarders, installed)
    equipment = hump_equipment(case, park_retarders)
    park = [row for row in equipment if row.position == "park"]
    shortfall_m = design.park_power_m - sum(row.on_route * row.power_m for row in park)
    is_short = shortfall_m > TOLERANCE["m"]
    earth = earthwork(case, existing or getattr(design, "given_case", case), prices)
    capital = capital_cost(prices, equipment, earth.volume_m3)
    running = running_cost(prices, case.traffic, equipment, capital, speed_mps, is_short)
    reduced = reduced_annual_cost(prices, capital, running)
    return DesignCost(
        name=case.name,
        reconstruction=case.provenance.reconstruction,
        feasible=is_costable(design),
        currency=prices.currency,
        illustrative=prices.illustrative,
        park_power_m=design.park_power_m,
        park_retarders=park[0].on_route,
        park_shortfall_m=shortfall_m if is_short else 0.0,
        equipment=equipment,
        earthwork=earth,
        capital=capital,
        running=running,
        reduced_annual_cost=reduced,
        quantities=quantities(prices, case.traffic, equipment, earth.volume_m3, speed_mps, reduced),
    )
