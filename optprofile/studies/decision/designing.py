"""`design`: each way of braking and equipping is sized, then served, and the best is confirmed."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from math import inf
from time import perf_counter
from typing import TypeVar, get_args

from optprofile.base import events
from optprofile.base.error_words import translated
from optprofile.base.language import _
from optprofile.base.running import Arguments, Workers, as_workers, run_variants
from optprofile.checks.allowances import with_allowances
from optprofile.checks.checking import check_problem, with_real_cars
from optprofile.checks.result import DesignChange, Result
from optprofile.checks.service import ServiceVerdict, judge_service
from optprofile.checks.solving import checked, named_solver
from optprofile.optimisation.bundle_search import with_own_grades
from optprofile.optimisation.search.traffic import (
    SEARCH_SEED,
    SHARES_OF_LIMITS,
    Traffic,
    trains_to_confirm,
)
from optprofile.studies.decision import stages
from optprofile.studies.decision.remedies import remedies
from optprofile.studies.decision.result import Braking, Decision, Freedom
from optprofile.studies.decision.stages import Found, braking_of
from optprofile.studies.decision.worth import Worth, has_prices
from optprofile_models.costs.needs import costing_faults
from optprofile_models.errors import InputError, Message, SolverError
from optprofile_models.hump.case import Case
from optprofile_models.hump.margins import Margins
from optprofile_models.hump.service import Service
from optprofile_models.operation.destinations import track_count
from optprofile_models.problem.problem import Problem
from optprofile_solvers.registry import choose_solver

# For each way of braking, beside the equipment as given: so many others are sized with margins,
# and of all those at most so many meet the trains.
_MOST_SIZED, _MOST_SERVED = 6, 4
_NARROW_MISS = 1.3
_R = TypeVar("_R")


def design(
    case: Case,
    solver: str = "ipopt",
    *,
    braking: Braking | None = None,
    bundles: bool = False,
    free_lengths: bool = False,
    ipopt: str | None = None,
    workers: Workers | int | None = None,
) -> Decision:
    """Choose the height, grades, park retarders, way of braking and controller together.

    The hump keeps `[margins]` and `[service]`, or their defaults. It has the fewest park retarders
    that were found, and then the least height; with prices, the least reduced annual cost.

    Args:
        case: The hump. A `height_m` that it states is kept. Unless it states `rolling`, the
            cars roll on their axles.
        solver: The solver of the last check. Coordinate descent finds the profiles.
        braking: "good" brakes only the good runner on the descent, and "both" the bad one too.
            By default the better way is chosen.
        bundles: Let each bundle of the plan have its own grades, if that saves a retarder.
        free_lengths: Let the grade breaks ahead of the switch zone move.
        ipopt: Which Ipopt to run, as in `optimize`.
        workers: Where the search runs; by default on all cores. The answer is the same anywhere.

    Returns:
        The check of the hump to build, whose `case` has the chosen retarders installed, with the
        candidates that it beat and what each freedom bought.

    Example:
        >>> import optprofile
        >>> wide = {"max_unseparated": 0.02, "max_added_overspeed": 0.02, "max_stalls": 0.01}
        >>> case = optprofile.load_case("small-12", rolling="axles").replace(service=wide)
        >>> decision = optprofile.design(case, braking="good", workers=1)
        >>> decision.status, decision.service.met, decision.chosen.park_retarders
        ('pass', True, 12)
    """
    started_s, given = perf_counter(), _with_limits(checked(case))
    _check_options(given, braking, bundles, free_lengths)
    named_solver(solver, ipopt)
    search = _Search(given, as_workers(workers))
    ways = search.sized([braking] if braking else list(get_args(Braking)), free_lengths, bundles)
    for seed, share in enumerate(SHARES_OF_LIMITS, start=SEARCH_SEED + 1):
        best = search.served(ways, share)
        winner = min(best, key=search.rank)
        if share == 1 and 1 < (load := winner.found.load or inf) < _NARROW_MISS:
            # Nothing has room to spare, but new trains may still prove the nearest.
            best = search.served(ways, (load + _NARROW_MISS) / 2)
            winner = min(best, key=search.rank)
        events.progress(_("Confirming the design on new trains"))
        built = winner.found.case.replace(height_m=given.height_m)
        result = check_problem(Problem(built), built, solver, ipopt)
        verdict = judge_service(built, search.trains, seed, replace(search.workers, resume_in=None))
        if not winner.found.passes or (result.ok and verdict.met):
            break
    result = with_allowances(with_real_cars(result, ipopt))
    decision = search.decision(result, verdict, seed, winner, best)
    return replace(decision, time_s=perf_counter() - started_s)


def _with_limits(case: Case) -> Case:
    """Every margin and limit is written out, so that the case says what it was designed for."""
    if "rolling" not in case.model_fields_set:
        # A point's lowest hump lets real cars stall.
        events.warn(_("The case does not say how cars roll, so it is designed for real cars."))
        case = case.replace(rolling="axles")
    margins, service = case.margins or Margins(), case.service or Service()
    return case.replace(margins=margins.model_dump(), service=service.model_dump(exclude_none=True))


def _check_options(case: Case, braking: str | None, bundles: bool, free_lengths: bool) -> None:
    if braking not in (None, *get_args(Braking)):
        raise InputError(Message("The braking must be good or both, not {0!r}.", braking))
    if bundles:
        with_own_grades(case)
    Problem(case, free_lengths=free_lengths)
    if track_count(case) < 2:
        raise InputError(Message("A design needs at least 2 tracks to sort its trains into."))
    if case.economics and (fault := next(costing_faults(case), None)):
        warning = _("The case cannot be costed, so the fewest park retarders are sought. {fault}")
        events.warn(warning.format(fault=translated(str(fault))))


def _braked(case: Case, braking: Braking) -> Case:
    """With the height free, unless the case states one."""
    robust = case.robust.replace(
        brake_bad_runner=None, park_for_both_runners=braking == "both" or None
    )
    return case.replace(robust=robust, height_m=case.height_m or "free")


@dataclass(frozen=True)
class _Way:
    """A way of braking and equipping: its `base` case, as `sized`, and as last `found`."""

    name: str
    base: Case
    is_as_equipped: bool
    sized: Found
    found: Found


class _Search:
    def __init__(self, given: Case, workers: Workers) -> None:
        self._given, self.workers, self._worth = given, workers, Worth(given)
        self.trains = trains_to_confirm(given)
        self._traffic = Traffic(self.trains, spares_cars=has_prices(given))

    def _run(
        self, task: Callable[..., _R], parts: Mapping[str, Arguments], title: str
    ) -> dict[str, _R]:
        outcomes = run_variants(task, parts, title, self.workers, is_last=False)
        done = {name: each.value for name, each in outcomes.items() if each.value is not None}
        if parts and not done:
            raise SolverError(next(iter(outcomes.values())).error)
        return done

    def rank(self, way: _Way) -> tuple[float, ...]:
        found = way.found
        if not found.passes:
            return 1, inf if found.load is None else found.load, not way.is_as_equipped
        return 0, *self._worth.rank(found.case, found.verdict)

    def sized(self, brakings: list[Braking], free_lengths: bool, bundles: bool) -> list[_Way]:
        given = self._given
        bases = {str(braking): _braked(given, braking) for braking in brakings}
        if has_prices(given):
            parts = {name: (base, given) for name, base in bases.items()}
            for name, others in self._run(
                stages.other_equipment, parts, _("Trying retarders")
            ).items():
                for number, data in enumerate(others[:_MOST_SIZED], start=1):
                    bases[f"{name} {number}"] = Case.from_data(data)
        asked = {name: (base, given, free_lengths, bundles) for name, base in bases.items()}
        done = self._run(stages.sized, asked, _("Seeking the fewest park retarders"))
        return [_Way(name, bases[name], name in brakings, f, f) for name, f in done.items()]

    def served(self, ways: list[_Way], share: float) -> list[_Way]:
        """The best of each way of braking. Trains only add to a cost, so the cheapest go first."""
        traffic, queues = replace(self._traffic, share=share), dict[Braking, list[_Way]]()
        for way in sorted(ways, key=self.rank):
            queues.setdefault(braking_of(way.base), []).append(way)
        best = {braking: queue[0] for braking, queue in queues.items() if not queue[0].sized.passes}
        for turn in range(max(map(len, queues.values()))):
            due = [
                way
                for braking, queue in queues.items()
                for way in queue[turn:][:1]
                if way.sized.passes and (turn < _MOST_SERVED or way.is_as_equipped)
                if braking not in best or self.rank(way) < self.rank(best[braking])
            ]
            parts = {way.name: (way.base, way.sized.case, self._given, traffic) for way in due}
            done = self._run(stages.served, parts, _("Humping trains over the candidates"))
            for way in (replace(way, found=done[way.name]) for way in due if way.name in done):
                braking = braking_of(way.base)
                best[braking] = min(best.get(braking, way), way, key=self.rank)
        return [best[braking] for braking in get_args(Braking) if braking in best]

    def decision(
        self, result: Result, verdict: ServiceVerdict, seed: int, winner: _Way, best: list[_Way]
    ) -> Decision:
        given, is_met = self._given, winner.found.passes and result.ok and verdict.met
        humps = {"given": ("given", given)} | {way.name: ("best", way.found.case) for way in best}
        if winner.found.cheaper:
            humps["cheaper"] = ("cheaper", Case.from_data(winner.found.cheaper))
        parts = {name: (*hump, given, self._traffic) for name, hump in humps.items()}
        freedoms = self._freedoms(winner)
        changes: list[DesignChange] = []
        if not is_met:
            asked = {"remedies": (winner.sized.case, self._traffic, len(best) == 1)}
            title = _("Seeking the smallest change that helps")
            changes = run_variants(remedies, asked, title, self.workers)["remedies"].value or []
        outcomes = run_variants(
            stages.candidate, parts, _("Comparing the candidates"), self.workers
        )
        if (chosen := outcomes[winner.name].value) is None:
            raise SolverError(outcomes[winner.name].error)
        candidates = (each.value for each in outcomes.values())
        return Decision(
            **vars(replace(result, status="pass" if is_met else "infeasible")),
            chosen=chosen,
            service=verdict,
            trains=self.trains,
            seed=seed,
            candidates=tuple(c for c in candidates if c and not (c.role == "cheaper" and c.met)),
            compared_trains=self._traffic.trains,
            freedoms=freedoms,
            remedies=tuple(changes),
            ranked_by="reduced_annual_cost" if has_prices(given) else "retarders",
            currency=given.economics.currency if given.economics and has_prices(given) else None,
            tracks=track_count(given),
            search_solver=choose_solver().description,
        )

    def _freedoms(self, winner: _Way) -> tuple[Freedom, ...]:
        """In this order. A step that changes nothing in the case is left out."""
        given, title = self._given, _("Finding what each freedom bought")
        cases = {"needed": given, "grades": given.replace(height_m=given.required_height_m)}
        if not isinstance(given.height_m, float):
            cases["height"] = given.replace(height_m="free")
        if braking_of(winner.base) != braking_of(given):
            cases["braking"] = _braked(given, braking_of(winner.base))
        if not winner.is_as_equipped:
            cases["equipment"] = winner.base
        # The search itself began with the last of these.
        plain, *sized = winner.sized.freedoms
        plain = replace(plain, what=cases.popitem()[0])
        before = self._run(
            stages.freedom, {k: (k, case, given) for k, case in cases.items()}, title
        )
        served = list(winner.found.freedoms if winner.found.passes else ())
        if served and winner.found.case.traffic == given.traffic:
            served[0] = replace(served[0], what="service")
        elif served:
            asked = {"service": (winner.base, winner.sized.case, given, self._traffic)}
            served[:0] = self._run(stages.untuned, asked, title).values()
        return self._worth.freedom("installed", given), *before.values(), plain, *sized, *served
