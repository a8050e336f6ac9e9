"""Two profiles compared by their costs."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from optprofile.design.checking import check
from optprofile.design.optimizing import optimize
from optprofile.design.result import Result
from optprofile.design.solving import checked
from optprofile.files.case_file import case_source
from optprofile.studies.design_cost import DesignCost, cost_design, require_prices
from optprofile_models.costs.items import payback_years
from optprofile_models.costs.needs import costing_faults
from optprofile_models.costs.similarity import Scale, scales
from optprofile_models.errors import CaseError, Fault, InputError
from optprofile_models.hump.case import Case


@dataclass(frozen=True, kw_only=True)
class CostComparison:
    """The second variant against the first. With `optimised`, it is the first one's optimum.

    A saving is positive when the second is cheaper. `payback_years` is 0 when the second costs no
    more in capital or running, and None when its running costs repay nothing. Unless `feasible`,
    a variant misses a constraint and the saving is no fair measure.
    """

    optimised: bool
    feasible: bool
    reconstruction: bool
    currency: str
    illustrative: bool
    solver: str
    saving_per_year: float
    extra_capital: float
    running_saving_per_year: float
    payback_years: float | None
    first: DesignCost
    second: DesignCost
    scales: tuple[Scale, ...]

    @property
    def ok(self) -> bool:
        """An optimisation may well start from an infeasible profile; a variant may not be one."""
        return self.second.feasible if self.optimised else self.feasible


def economics(
    case: Case, other: Case | None = None, *, solver: str = "ipopt", ipopt: str | None = None
) -> CostComparison:
    """Compare the profile as given with the optimised one, or with `other` as given.

    `other` takes the prices of `case` when it has no `[economics]` of its own.
    """
    if other is None:
        _require_prices((case, checked(case)))
        return cost_optimisation(optimize(case, solver, ipopt=ipopt))
    first, second = checked(case), checked(other)
    if second.economics is None:
        second = second.replace(economics=first.economics)
    _require_prices((case, first), (other, second))
    _require_one_currency(first, second)
    checks = [check(variant, solver, ipopt=ipopt) for variant in (first, second)]
    return compare_costs(*(cost_design(each, first) for each in checks), solver=checks[0].solver)


def cost_optimisation(result: Result) -> CostComparison:
    """The comparison for an optimisation that has already run."""
    if result.baseline is None:
        raise InputError("A check has only one profile. Cost it with cost_design.")
    require_prices(result.given_case)
    costs = (cost_design(design, result.given_case) for design in (result.baseline, result))
    return replace(compare_costs(*costs, solver=result.solver), optimised=True)


def compare_costs(first: DesignCost, second: DesignCost, *, solver: str) -> CostComparison:
    extra_capital = second.capital.total - first.capital.total
    running_saving = first.running.total - second.running.total
    return CostComparison(
        optimised=False,
        feasible=first.feasible and second.feasible,
        reconstruction=first.reconstruction or second.reconstruction,
        currency=first.currency,
        illustrative=first.illustrative or second.illustrative,
        solver=solver,
        saving_per_year=first.reduced_annual_cost - second.reduced_annual_cost,
        extra_capital=extra_capital,
        running_saving_per_year=running_saving,
        # Less than a hundredth of a unit of money is floating point.
        payback_years=payback_years(round(extra_capital, 2), round(running_saving, 2)),
        first=first,
        second=second,
        scales=scales(first.quantities, second.quantities),
    )


def _require_prices(*variants: tuple[Case, Case]) -> None:
    """Each variant comes as it was loaded, which knows its file, and as it is costed."""

    def errors() -> Iterator[CaseError]:
        named: list[Fault] = []
        for loaded, costed in variants:
            # What borrowed prices lack is mended in the file that lends them.
            known = named if loaded.economics is None else []
            if faults := [f for f in costing_faults(costed) if f not in known]:
                named += [fault for fault in faults if fault.field.startswith("economics")]
                paths = case_source(loaded).paths
                yield CaseError(faults, str(paths[0]) if paths else loaded.name)

    if found := list(errors()):
        raise found[0] if len(found) == 1 else InputError("\n".join(map(str, found)))


def _require_one_currency(*cases: Case) -> None:
    first, second = (case.economics.currency for case in cases if case.economics)
    if first != second:
        raise InputError(
            f"economics.currency is {first!r} in one case and {second!r} in the other. "
            "Give both in one currency."
        )
