"""Every solver on several humps, and what optimising saves on each."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from joblib import cpu_count

from optprofile.base import events
from optprofile.base.running import Workers, as_workers
from optprofile.checks.solving import checked
from optprofile.files.case_file import load_case
from optprofile.files.examples import example_title
from optprofile.studies.comparing import SolverComparison, comparison_of
from optprofile.studies.overspeed import OverspeedChange
from optprofile.studies.solver_runs import run_solvers
from optprofile_models.costs.inventory import route_tracks
from optprofile_models.costs.needs import costing_faults
from optprofile_models.errors import CaseError, InputError, Message
from optprofile_models.hump.case import Case

SITES = ("osnova-south", "osnova-north", "darnytsia", "yasynuvata")
# The gains that Ohar's dissertation (2002) expects, in thousand UAH a year. He gives no prices.
_OHAR_GAINS = {"osnova-south": 110, "darnytsia": 73, "yasynuvata": 611}


@dataclass(frozen=True)
class BenchmarkSaving:
    """What the best solver's profile saves against the profile as given.

    `retarders_a_track` is for the route that saves most. `retarders` is for the whole hump and
    needs the case's `tracks`. `per_year` is in `currency` and needs its prices.
    `baseline_feasible` says that the profile as given passes `check`.
    Where the retarders change, `overspeed` is simulated, and `net_per_year` has its price.
    """

    solver: str
    baseline_feasible: bool
    park_power_m: float
    retarders_a_track: int
    retarders: int | None
    per_year: float | None
    currency: str | None
    illustrative: bool
    overspeed: OverspeedChange | None = None
    net_per_year: float | None = None


@dataclass(frozen=True)
class BenchmarkSite(SolverComparison):
    """`saving` is None unless the best profile passes `check`.

    `ohar_thousand_uah_per_year` is his own published figure for the real hump, not a result.
    """

    saving: BenchmarkSaving | None
    ohar_thousand_uah_per_year: int | None


@dataclass(frozen=True)
class Benchmark:
    """`reconstruction` says that at least one of the sites is one."""

    reconstruction: bool
    sites: tuple[BenchmarkSite, ...]

    @property
    def all_ran(self) -> bool:
        return all(site.all_ran for site in self.sites)

    @property
    def ok(self) -> bool:
        return all(site.ok for site in self.sites)


def benchmark(
    cases: Iterable[Case] | None = None,
    solvers: Iterable[str] | None = None,
    *,
    ipopt: str | None = None,
    workers: Workers | int | None = None,
) -> Benchmark:
    """Run each solver on each hump, and find what optimising saves there.

    Args:
        cases: The humps; by default the four bundled sites.
        solvers: The solvers' names; by default all.
        ipopt: Which Ipopt to run, as in `optimize`.
        workers: Where the solvers run; by default on two cores.

    Returns:
        For each hump, the solvers' runs and the saving in park power (m), retarders and money.

    Example:
        >>> import optprofile
        >>> case = optprofile.load_case("small-12")
        >>> result = optprofile.benchmark([case], ["coordinate-descent"])
        >>> result.sites[0].saving.park_power_m > 0
        True
    """
    asked = [cases] if isinstance(cases, Case | str) else cases
    loaded = [checked(case) for case in (map(load_case, SITES) if asked is None else asked)]
    if not loaded:
        raise InputError("A benchmark needs at least one case.")
    for case in loaded:
        if case.economics and (faults := list(costing_faults(case))):
            events.warn(
                Message("No saving in money is computed:\n{0}", CaseError(faults, case.name))
            )
    runs = run_solvers(loaded, solvers, ipopt, _within_memory(as_workers(workers)))
    gains = {example_title(name): gain for name, gain in _OHAR_GAINS.items()}
    sites = tuple(
        BenchmarkSite(
            **vars(each), saving=_saving(each), ohar_thousand_uah_per_year=gains.get(each.name)
        )
        for each in map(comparison_of, loaded, runs)
    )
    return Benchmark(any(site.reconstruction for site in sites), sites)


def _saving(comparison: SolverComparison) -> BenchmarkSaving | None:
    best, case = comparison.best, comparison.case
    if best is None or best.baseline is None or not best.passes_check:
        return None
    prices = None if best.saving_per_year is None else case.economics
    saved, tracks = best.retarders_saved_by_route, route_tracks(case) if case.tracks else {}
    return BenchmarkSaving(
        solver=best.name,
        baseline_feasible=best.baseline.passes_check,
        park_power_m=best.baseline.park_power_m - (best.park_power_m or 0.0),
        retarders_a_track=max(saved.values(), default=0),
        retarders=sum(saved[route] * n for route, n in tracks.items()) if tracks else None,
        per_year=best.saving_per_year,
        currency=prices.currency if prices else None,
        illustrative=bool(prices and prices.illustrative),
        overspeed=best.overspeed,
        net_per_year=best.net_saving_per_year,
    )


def _within_memory(workers: Workers) -> Workers:
    """A worker holds all four solvers, about 300 MB, so by default two keep the run under 1 GB."""
    return replace(workers, jobs=workers.jobs or min(cpu_count(), 2))
