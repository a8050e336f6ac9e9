"""What a hump counts for in a design: its retarders, and with prices its cost."""

from dataclasses import dataclass

import numpy as np

from optprofile.checks.service import ServiceVerdict
from optprofile.optimisation.search import profiles
from optprofile.studies.decision.result import Freedom
from optprofile.studies.design_cost import building_cost
from optprofile_models.costs.inventory import Equipment, hump_equipment
from optprofile_models.costs.items import overspeed_cost_per_year
from optprofile_models.costs.needs import costing_faults
from optprofile_models.hump.case import Case
from optprofile_models.hump.profile import chainages_m, drops_m
from optprofile_models.hump.retarders import SKATE
from optprofile_models.operation.destinations import track_count
from optprofile_solvers.solving import Solution


def has_prices(case: Case) -> bool:
    return case.economics is not None and not any(costing_faults(case))


def equipment(case: Case, at_park: dict[str, int] | None = None) -> tuple[Equipment, ...]:
    counted = case if case.tracks else case.replace(tracks=track_count(case))
    return hump_equipment(counted, at_park)


def park_retarders(case: Case, at_park: dict[str, int] | None = None) -> int:
    rows = equipment(case, at_park)
    return sum(row.count for row in rows if row.position == "park" and row.retarder != SKATE)


def height_m(case: Case) -> float:
    return round(drops_m(case.profile)[-1], 9)


@dataclass(frozen=True)
class Worth:
    """Of variants of the hump as `given`, from which earthwork is measured."""

    given: Case

    def cost(
        self,
        case: Case,
        verdict: ServiceVerdict | None = None,
        at_park: dict[str, int] | None = None,
    ) -> float | None:
        """The reduced annual cost, with the damage of a `verdict`. None without prices."""
        if not (case.economics and has_prices(self.given)):
            return None
        added = max(verdict.added_overspeed.value, 0.0) if verdict else 0.0
        damage = overspeed_cost_per_year(case.economics, case.traffic, added)
        return building_cost(case, self.given, equipment(case, at_park)) + damage

    def rank(self, case: Case, verdict: ServiceVerdict | None = None) -> tuple[float, int, float]:
        """The less, the better."""
        return self.cost(case, verdict) or 0.0, park_retarders(case), height_m(case)

    def freedom(
        self, what: str, case: Case | None, at_park: dict[str, int] | None = None
    ) -> Freedom:
        if case is None:
            return Freedom(what)
        cost = self.cost(case, None, at_park)
        return Freedom(what, park_retarders(case, at_park), height_m(case), cost)

    def preferred(self, found: Solution) -> Solution:
        """With the same retarders: the least earthwork, or without prices the lowest hump."""
        given, prices = self.given, self.given.economics
        if not (prices and has_prices(given)):
            return found if found.problem.height else profiles.lowest(found)
        at_m, levels_m = np.array(chainages_m(given.profile)), -np.array(drops_m(given.profile))
        if line := prices.levelling or prices.ground:
            at_m, levels_m = np.array([(point.at_m, point.level_m) for point in line]).T
            levels_m = levels_m - (given.crest_level_m or 0.0)
        return profiles.nearest_to(found, at_m, levels_m + height_m(given))
