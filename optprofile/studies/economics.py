"""Two profiles compared by their costs."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from optprofile.checks.checking import check
from optprofile.checks.result import Design, Result
from optprofile.checks.solving import checked
from optprofile.files.case_file import case_source
from optprofile.optimisation.optimizing import optimize
from optprofile.studies.design_cost import DesignCost, cost_design, require_prices
from optprofile.studies.overspeed import OverspeedChange, overspeed_change
from optprofile_models.costs.items import TRAFFIC_KEYS, payback_years
from optprofile_models.costs.needs import POSITION_KEYS, costing_faults
from optprofile_models.costs.similarity import SimilarityScale, scales
from optprofile_models.errors import CaseError, Fault, InputError, Message, joined
from optprofile_models.hump.case import Case
from optprofile_models.hump.economics import Economics
from optprofile_models.hump.fields import Section
from optprofile_models.hump.retarders import type_key

# What a hump is judged under, as against what it is built of.
_CONDITIONS = (
    "weather",
    "runners",
    "robust",
    "rolling",
    "rule_set",
    "resistance_law",
    "limits",
    "coefficients",
)


@dataclass(frozen=True, kw_only=True)
class CostComparison:
    """The second variant against the first. With `optimised`, it is the first one's optimum.

    A saving is positive when the second is cheaper. `payback_years` is 0 when the second costs no
    more in capital or running, and None when its running costs repay nothing. Unless `ok`, there
    is no saving and no payback: they are None. `feasible` says that the first variant's profile is
    feasible and that the second passes `check`.

    Where the retarders differ, both humps are simulated. `net_saving_per_year` is then the saving
    with the price of that `overspeed` in place of the damage item. It is the figure to decide by.

    `borrowed` are the keys that one case took from the other, and `differing_conditions` the
    tables in which two cases differ although they describe no part of the hump.
    """

    optimised: bool
    feasible: bool
    reconstruction: bool
    currency: str
    illustrative: bool
    solver: str
    saving_per_year: float | None
    extra_capital: float
    running_saving_per_year: float | None
    payback_years: float | None
    first: DesignCost
    second: DesignCost
    scales: tuple[SimilarityScale, ...]
    borrowed: tuple[str, ...] = ()
    differing_conditions: tuple[str, ...] = ()
    overspeed: OverspeedChange | None = None
    net_saving_per_year: float | None = None

    @property
    def ok(self) -> bool:
        """Whether a saving is stated."""
        return self.saving_per_year is not None


def economics(
    case: Case, other: Case | None = None, *, solver: str = "ipopt", ipopt: str | None = None
) -> CostComparison:
    """Compare the costs of the profile as given with those of its optimum, or of another hump.

    Args:
        case: A hump with `tracks` and an `[economics]` section. Earthwork is measured from it.
        other: A variant, costed as given in place of the optimum. It takes from `case` the
            prices, traffic and tracks that it does not give.
        solver: The solver that finds the optimum and the braking.
        ipopt: Which Ipopt to run, as in `optimize`.

    Returns:
        Both costs and the saving a year, in the case's currency. There is no saving when the
        second variant fails `check`. `net_saving_per_year` allows for the simulated couplings.

    Example:
        >>> import optprofile
        >>> case = optprofile.load_case("darnytsia")
        >>> costs = optprofile.economics(case, solver="coordinate-descent")
        >>> costs.currency, costs.first.park_retarders
        ('UAH', 3)
    """
    if other is None:
        _require_prices((case, checked(case)))
        return cost_in_traffic(optimize(case, solver, ipopt=ipopt))
    first, second, borrowed = _on_equal_terms(checked(case), checked(other))
    _require_prices((case, first), (other, second))
    _require_one_currency(first, second)
    checks = [check(variant, solver, ipopt=ipopt) for variant in (first, second)]
    costs = _compared(*(cost_design(each, first) for each in checks), solver=checks[0].solver)
    costs = _in_traffic(costs, *checks)
    values = [{key: _values(getattr(c, key)) for key in _CONDITIONS} for c in (first, second)]
    differing = (key for key in _CONDITIONS if values[0][key] != values[1][key])
    names = tuple(key.replace("rule_set", "rules") for key in differing)
    return replace(costs, borrowed=borrowed, differing_conditions=names)


def cost_optimisation(result: Result) -> CostComparison:
    """The comparison for an optimisation that has already run."""
    if result.baseline is None:
        raise InputError("A check has only one profile. Cost it with cost_design.")
    require_prices(result.given_case)
    costs = (cost_design(design, result.given_case) for design in (result.baseline, result))
    return _compared(*costs, solver=result.solver, optimised=True)


def cost_in_traffic(result: Result) -> CostComparison:
    """`cost_optimisation`, with what fewer retarders do to the couplings."""
    costs = cost_optimisation(result)
    assert result.baseline
    return _in_traffic(costs, result.baseline, result)


def _in_traffic(costs: CostComparison, first: Design, second: Design) -> CostComparison:
    if costs.saving_per_year is None or costs.first.equipment == costs.second.equipment:
        return replace(costs, net_saving_per_year=costs.saving_per_year)
    change = overspeed_change(first, second, second.case.economics)
    if change is None or change.cost_per_year is None:
        return costs
    # The damage item estimates the same couplings, and must not count twice.
    estimated = costs.first.running.damage - costs.second.running.damage
    net = costs.saving_per_year - estimated - change.cost_per_year
    return replace(costs, overspeed=change, net_saving_per_year=net)


def _compared(
    first: DesignCost, second: DesignCost, *, solver: str, optimised: bool = False
) -> CostComparison:
    extra_capital = second.capital.total - first.capital.total
    running_saving = first.running.total - second.running.total
    # Less than a hundredth of a unit of money is floating point.
    years = payback_years(round(extra_capital, 2), round(running_saving, 2))
    # An optimisation may well start from an infeasible profile; a variant may not be one.
    is_fair = second.passes_check and (optimised or first.feasible)
    return CostComparison(
        optimised=optimised,
        feasible=first.feasible and second.passes_check,
        reconstruction=first.reconstruction or second.reconstruction,
        currency=first.currency,
        illustrative=first.illustrative or second.illustrative,
        solver=solver,
        saving_per_year=first.reduced_annual_cost - second.reduced_annual_cost if is_fair else None,
        extra_capital=extra_capital,
        running_saving_per_year=running_saving if is_fair else None,
        payback_years=years if is_fair else None,
        first=first,
        second=second,
        scales=scales(first.quantities, second.quantities),
    )


def _on_equal_terms(first: Case, second: Case) -> tuple[Case, Case, tuple[str, ...]]:
    """Both cases with what only one of them says of the site, and the keys that were lent.

    Silence in one file is no difference between two humps.
    """
    prices, own = ((case.economics or Economics()).to_data() for case in (first, second))
    # A plan has its own positions to count.
    shared = {k: v for k, v in prices.items() if not (second.plan and k in POSITION_KEYS.values())}
    traffic = {k: v for k, v in first.traffic.to_data().items() if k in TRAFFIC_KEYS}
    own_traffic = second.traffic.to_data()
    lent = [f"economics.{key}" for key in shared if key not in own] if own else ["economics"]
    lent += [f"traffic.{key}" for key in traffic if key not in own_traffic]
    lent += ["tracks"] if second.tracks is None else []
    own_types = {type_key(name) for name in own.get("retarders", {})}
    types = {k: v for k, v in prices.get("retarders", {}).items() if type_key(k) not in own_types}
    second = second.replace(
        economics=shared | own | {"retarders": types | own.get("retarders", {})},
        traffic=traffic | own_traffic,
        tracks=second.tracks or first.tracks,
    )
    if "ground" in own and "ground" not in prices:
        first = first.replace(economics=prices | {"ground": own["ground"]})
        lent.append("economics.ground")
    return first, second, tuple(lent)


def _values(table: Section | str) -> object:
    """A value that is written out equals the same value as a default."""
    return table if isinstance(table, str) else table.model_dump(warnings=False)


def _require_prices(*variants: tuple[Case, Case]) -> None:
    """Each variant comes as it was loaded, which knows its file, and as it is costed."""

    def errors() -> Iterator[CaseError]:
        named: list[Fault] = []
        for loaded, costed in variants:
            # What borrowed prices lack is mended in the file that lends them.
            if faults := [f for f in costing_faults(costed) if f not in named]:
                named += [fault for fault in faults if fault.field.startswith("economics")]
                paths = case_source(loaded).paths
                yield CaseError(faults, str(paths[0]) if paths else loaded.name)

    if found := list(errors()):
        raise found[0] if len(found) == 1 else InputError(joined("\n", found))


def _require_one_currency(*cases: Case) -> None:
    first, second = (case.economics.currency for case in cases if case.economics)
    if first != second:
        raise InputError(
            Message(
                "economics.currency is {0!r} in one case and {1!r} in the other. Give both in one"
                " currency.",
                first,
                second,
            )
        )
