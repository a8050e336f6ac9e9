"""The parts of a design that run side by side. Each can be kept as JSON, and so resumed."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal

from optprofile.base.running import Workers
from optprofile.checks.checking import check_problem
from optprofile.checks.governing import gravest_first, is_feasible_but_for_park
from optprofile.checks.service import ServiceVerdict
from optprofile.checks.solving import case_of
from optprofile.checks.trials import Trials
from optprofile.optimisation.bundle_search import BundleSearch, with_own_grades
from optprofile.optimisation.optimizing import with_free_lengths
from optprofile.optimisation.search.parks import Counts, Parks, changed
from optprofile.optimisation.search.serving import Ladder, Served, finished
from optprofile.optimisation.search.sizing import fewest, held, holds, spared
from optprofile.optimisation.search.traffic import Traffic, Trial
from optprofile.studies.decision import worth
from optprofile.studies.decision.result import Braking, Candidate, Freedom
from optprofile.studies.decision.worth import Worth
from optprofile.studies.equip import equip
from optprofile.studies.equip_choices import equipped
from optprofile_models.costs.inventory import needed_at_park
from optprofile_models.hump.case import Case
from optprofile_models.hump.equipment import lies_over_a_break
from optprofile_models.problem.problem import Problem
from optprofile_solvers.registry import QUICK_SOLVER, choose_solver
from optprofile_solvers.replay import park_counts
from optprofile_solvers.solving import Solution, solve

CaseData = dict[str, Any]
_LOWER_BY_M = 0.05


@dataclass(frozen=True)
class Found:
    """A hump as a case's data, and whether it `passes` all that its stage asks.

    `cheaper` is the nearest cheaper hump that failed. `load` is that of a `Trial`.
    """

    data: CaseData
    passes: bool
    freedoms: tuple[Freedom, ...] = ()
    verdict: ServiceVerdict | None = None
    load: float | None = None
    cheaper: CaseData | None = None

    @property
    def case(self) -> Case:
        return Case.from_data(self.data)


def braking_of(case: Case) -> Braking:
    return "both" if case.robust.bad_runner_is_braked else "good"


def other_equipment(case: Case, given: Case) -> list[CaseData]:
    """The types and descent counts that `equip` ranks, without margins. The cheapest is first."""
    plain, found = case.replace(margins=None), []
    ranking = equip(plain, workers=Workers(1))

    def kinds(each: Case) -> set[tuple[str, str, int]]:
        rows = worth.equipment(each)
        return {(row.position, row.retarder, row.count * (row.position != "park")) for row in rows}

    for variant in ranking.variants:
        other = equipped(case, variant.choices)
        fits = not variant.over_a_break or lies_over_a_break(given)
        if other and fits and kinds(other) != kinds(case):
            limits = other.limits.replace(descent_power=ranking.descent_power)
            found.append(other.replace(limits=limits).to_data())
    return found


def sized(case: Case, given: Case, free_lengths: bool, bundles: bool) -> Found:
    """The fewest park retarders for two runners: first without margins, which is a quick start."""
    parks, solver, value = Parks(case), choose_solver(), Worth(given)
    steps: list[Freedom] = []

    def noted(what: str, found: Solution) -> Solution:
        steps.append(value.freedom(what, case_of(found) if holds(found) else None))
        return found

    def better(found: Solution, other: Case | None) -> Solution:
        tried = [found, *([fewest(parks, other, solver)] if other else [])]
        return min(tried, key=lambda each: (not holds(each), value.rank(case_of(each))))

    plain = noted("plain", fewest(parks, case.replace(margins=None), solver))
    start = case_of(plain).replace(margins=case.margins) if holds(plain) else case
    found = noted("margins", fewest(parks, start, solver, parks.counts(plain.problem.case)))
    if free_lengths:
        moved = with_free_lengths(found)
        found = noted("lengths", better(found, case_of(moved) if moved else None))
    if bundles:
        found = noted("bundles", _by_bundle(parks, found))
    best = case_of(found)
    if not found.replay.feasible:
        # Plans that fail size nothing.
        best = parks.installed(best, parks.counts(case))
    return Found(best.to_data(), holds(found), tuple(steps))


def _by_bundle(parks: Parks, shared: Solution) -> Solution:
    """One profile is kept unless the bundles' own grades save a retarder."""
    own = BundleSearch(Problem(with_own_grades(case_of(shared)))).best(shared).design
    case = parks.installed(own.case, parks.needed(own.plans))
    if not holds(found := _on_held(case)):
        return shared
    found = spared(parks, found)
    before = worth.park_retarders(shared.problem.case) if holds(shared) else float("inf")
    return found if worth.park_retarders(found.problem.case) < before else shared


def _on_held(case: Case) -> Solution:
    return solve(held(case), choose_solver(), one_start=True)


def served(base: Case, fewest_case: Case, given: Case, traffic: Traffic) -> Found:
    """The best hump that serves whole trains, ready to set out, or else the nearest."""
    parks, value = Parks(base), Worth(given)
    ladder = Ladder(parks, _on_held(fewest_case), traffic)

    def cost(trial: Trial) -> float:
        return value.cost(trial.case, trial.verdict) or 0.0

    least, nearest = ladder.least(), list[Trial]()
    for rung, each in _worth_finishing(ladder, least, value):
        assert each.trial
        preferred = value.preferred(each.least)
        if not (trial := finished(each, preferred, traffic, cost if traffic.spares_cars else None)):
            continue
        if trial.passes:
            steps = {"controller": each.trial.case, "setting_out": trial.case}
            cheaper = _cheaper(parks, ladder, rung) or _lower(trial.case, given)
            return replace(
                _found(trial),
                freedoms=tuple(value.freedom(*step) for step in steps.items()),
                cheaper=cheaper.to_data() if cheaper else None,
            )
        nearest.append(trial)
    if trial := min(nearest, key=lambda each: each.load, default=ladder.nearest().trial):
        return replace(_found(trial), passes=False)
    return Found(fewest_case.to_data(), False)


def _found(trial: Trial) -> Found:
    return Found(trial.case.to_data(), trial.passes, verdict=trial.verdict, load=trial.load)


def _worth_finishing(
    ladder: Ladder, least: int | None, value: Worth
) -> Iterator[tuple[int, Served]]:
    """The best rung, then higher ones with growing strides, since rounding may turn one down."""
    if least is None:
        return
    top = len(ladder.rungs) - 1
    rungs = sorted({min(least + 2**n - 1, top) for n in range(top + 1)})

    def rank(rung: int) -> tuple[float, ...]:
        trial = ladder.at(rung).trial
        return value.rank(trial.case, trial.verdict) if trial and trial.passes else (float("inf"),)

    best = least
    # With prices, more retarders may cost less than the damage that they prevent.
    for rung in rungs[1:] if worth.has_prices(value.given) else ():
        if value.rank(ladder.installed(rung)) >= rank(best):
            break
        best = min(best, rung, key=rank)
    for rung in (each for each in rungs if each >= best):
        if ladder.at(rung).passes:
            yield rung, ladder.at(rung)


def _cheaper(parks: Parks, ladder: Ladder, rung: int) -> Case | None:
    """The highest lower rung that failed, or else a retarder fewer than two runners need."""
    for counts in reversed(ladder.rungs[:rung]):
        if (below := ladder.tried.get(counts)) and below.trial and not below.passes:
            return below.trial.case
    first = ladder.at(0)
    fewer: Counts = changed(ladder.rungs[0], range(len(parks.groups)), -1)
    bands = parks.by_spare_power(first.least.replay.plans, fewer)
    groups = [k for band in bands for k in band if fewer[k]]
    if not (groups and first.trial):
        return None
    return parks.installed(first.trial.case, changed(ladder.rungs[0], groups[-1:], -1))


def _lower(case: Case, given: Case) -> Case | None:
    """Where no retarder can go, and the lowest hump is sought: the best try at a lower one."""
    if case.height_m != "free" or worth.has_prices(given):
        return None
    return case_of(_on_held(case.replace(height_m=worth.height_m(case) - _LOWER_BY_M)))


def candidate(
    role: Literal["given", "best", "cheaper"], case: Case, given: Case, traffic: Traffic
) -> Candidate:
    trials, verdict = Trials(QUICK_SOLVER, None), traffic.as_set(case).verdict
    trial = trials.run(case)
    misses = gravest_first([*trial.misses, *trial.rule_misses])
    # The search for a speed is slow where none works, as with a retarder too few.
    limit = None if misses and role == "cheaper" else trials.speed_limit(case)
    return Candidate(
        role=role,
        braking=braking_of(case),
        met=verdict.met and not misses,
        height_m=worth.height_m(case),
        park_retarders=worth.park_retarders(case),
        equipment=worth.equipment(case),
        power_reserve_share=case.traffic.power_reserve_share,
        interval_margin_s=case.traffic.interval_margin_s,
        max_humping_speed_mps=limit.max_humping_speed_mps if limit else None,
        service=verdict,
        reduced_annual_cost=Worth(given).cost(case, verdict),
        miss=misses[0] if misses else None,
        case_data=case.replace(height_m=given.height_m).to_data(),
    )


def freedom(what: str, case: Case, given: Case) -> Freedom:
    """Without margins: the retarders that a profile needs, or the fewest that any would."""
    case, value = case.replace(margins=None), Worth(given)
    if what == "needed":
        checked = check_problem(Problem(case), case, QUICK_SOLVER)
        needed = needed_at_park(case, park_counts(checked.plans))
        return value.freedom(what, case if is_feasible_but_for_park(checked) else None, needed)
    found = fewest(Parks(case), case, choose_solver())
    return value.freedom(what, case_of(found) if holds(found) else None)


def untuned(base: Case, fewest_case: Case, given: Case, traffic: Traffic) -> Freedom:
    """The fewest retarders that serve whole trains with the controller as given."""
    ladder = Ladder(Parks(base), _on_held(fewest_case), replace(traffic, tunes=False))
    trial = None if (rung := ladder.least()) is None else ladder.at(rung).trial
    return Worth(given).freedom("service", trial.case if trial else None)
