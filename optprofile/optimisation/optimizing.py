"""The main job: the grades that need the least park power."""

from dataclasses import dataclass, replace
from functools import partial
from time import perf_counter

import numpy as np

from optprofile.base import events
from optprofile.base.language import _
from optprofile.checks.allowances import with_allowances
from optprofile.checks.checking import result_of, with_real_cars
from optprofile.checks.result import BundleGain, Design, Result, Rounding, Separation, Status
from optprofile.checks.solving import checked, design_of, named_solver
from optprofile.optimisation import explaining, gains, rounding
from optprofile.optimisation.bundle_search import (
    BundleSearch,
    Trial,
    park_retarders,
    with_own_grades,
)
from optprofile.optimisation.in_hand import is_worse
from optprofile_models.errors import InputError
from optprofile_models.hump.case import Case
from optprofile_models.hump.stretches import has_bundle_profiles, with_shared_profile
from optprofile_models.problem.problem import Problem
from optprofile_solvers.registry import abilities
from optprofile_solvers.replay import Constraint
from optprofile_solvers.solving import Solution, judge, optimum, solve

_BREAK_DECIMALS = 1
# Breaks are moved only for a saving that shows in the reported power.
_WORTH_MOVING_M = 5e-4


@dataclass(frozen=True)
class _Finished:
    """`optimum` is None when bundles or a limit on unseparated cuts have moved the design."""

    design: Design
    status: Status
    rounding: Rounding | None
    separation: Separation | None
    optimum: Solution | None


def optimize(
    case: Case,
    solver: str = "ipopt",
    *,
    ipopt: str | None = None,
    free_lengths: bool = False,
    round_permille: float | None = None,
    max_unseparated: float | None = None,
    explain: bool | None = False,
    real_cars: bool = False,
    bundles: bool = False,
) -> Result:
    """Find the profile that needs the least park power, or else the least-violating one.

    Args:
        case: The hump.
        solver: "ipopt", "coordinate-descent", "slsqp" or "ohar".
        ipopt: The path of an Ipopt executable. By default one is looked for, and the library
            in casadi is used if there is none.
        free_lengths: Let the grade breaks ahead of the switch zone move.
        round_permille: Put the grades on this step, in ‰.
        max_unseparated: Keep the simulated share of unseparated cuts under this, from 0 to 1.
        explain: Add the greatest humping speed before and after, where the saving comes from, what
            each binding constraint costs, and what would change the outcome. None gives only the
            speeds where the rest is slow.
        real_cars: Where the case rolls points, also check the answer with cars on their axles.
        bundles: Let each bundle of the plan have its own grades, and seek the fewest park
            retarders on the whole hump. A case with `bundle_offsets_permille` asks for this itself,
            on the elements that have them. Unless that saves a retarder, one profile is kept.

    Returns:
        The design, with `status` "optimal", "infeasible" or "failed", and the profile as given as
        its `baseline`.

    Example:
        >>> import optprofile
        >>> result = optprofile.optimize(optprofile.load_case("large-32", rolling="axles"))
        >>> result.status, round(result.park_power_m, 2), result.park_retarders
        ('optimal', 0.74, 3)
    """
    started_s = perf_counter()
    _check_options(round_permille, max_unseparated)
    hump, own = checked(case), None
    if bundles or has_bundle_profiles(hump):
        _check_with_bundles(solver, free_lengths, max_unseparated)
        own = Problem(with_own_grades(hump) if bundles else hump)
    events.progress(_("Checking the profile as given"))
    problem, chosen = Problem(hump), named_solver(solver, ipopt)
    given = judge(problem, chosen)
    events.progress(_("Optimising the profile"))
    if has_bundle_profiles(hump):
        problem = Problem(with_shared_profile(hump))
    fixed = optimum(problem, chosen, None if has_bundle_profiles(hump) else given.design)
    finish = partial(_finished, round_permille=round_permille, max_unseparated=max_unseparated)
    best = as_given = finish(fixed)
    if free_lengths and (moved := with_free_lengths(fixed)):
        best = min(
            as_given, finish(moved), key=lambda f: (f.status != "optimal", f.design.park_power_m)
        )
    gain, searched = None, 0
    if own:
        search = BundleSearch(own)
        shared = park_retarders(best.design) if best.status != "infeasible" else None
        best = _by_bundle(search, fixed, shared, round_permille) or best
        gain = BundleGain(shared, search.solver.description)
        searched = search.solver.evaluations
    in_hand = design_of(given)
    is_plain = round_permille is None and max_unseparated is None
    if is_plain and abilities(solver).finds_optimum and is_worse(best.design, in_hand):
        events.warn(_("The search found nothing as good as the profile as given, so that is kept."))
        best = _Finished(in_hand, "optimal", None, None, None)
    result = replace(
        result_of(best.design, best.status, case, fixed, started_s),
        evaluations=chosen.evaluations + searched,
        bundle_gain=gain,
        baseline=in_hand,
        fixed_lengths_park_power_m=(
            as_given.design.park_power_m if free_lengths and as_given.status == "optimal" else None
        ),
        rounding=best.rounding,
        separation=best.separation,
    )
    if not result.feasible:
        result = replace(result, conflicting_rules=_conflicts(problem, result))
    if real_cars:
        result = with_real_cars(result, ipopt)
    if explain is not False and result.feasible:
        speeds = gains.greatest_speeds(in_hand, result)
        result = with_allowances(replace(result, greatest_humping_speed=speeds))
    if explain and result.profile_is_mean:
        events.warn(_("Only one shared profile can be explained, not a profile for each bundle."))
    # Prices belong to an optimum: Ohar's procedure and a profile chosen by simulation have none.
    if explain is False or not abilities(solver).finds_optimum or best.optimum is None:
        return result
    if explain is None and not explaining.is_quick_to_explain(problem):
        events.warn(_("A case this large takes minutes to explain. Ask for that with --explain."))
        return result
    return replace(result, explanation=explaining.explain(best.optimum, given, fixed))


def _finished(
    found: Solution, round_permille: float | None, max_unseparated: float | None
) -> _Finished:
    """Take an optimum through the simulation and the rounding, where those are asked for."""

    def designed(solved: Solution) -> tuple[Design, Rounding | None]:
        if round_permille is None or not solved.replay.feasible:
            return design_of(solved), None
        return rounding.rounded(solved, round_permille, stay_near=solved is not found)

    chosen, separation = found, None
    if max_unseparated is not None and found.replay.feasible:
        from optprofile.optimisation.search.separating import least_separated

        chosen, separation = least_separated(found, max_unseparated, lambda s: designed(s)[0])
    design, rounded = designed(chosen)
    unmet = (rounded and not rounded.found) or (separation and not separation.met)
    status = "infeasible" if unmet else status_of(chosen)
    return _Finished(design, status, rounded, separation, found if chosen is found else None)


def _by_bundle(
    search: BundleSearch, shared: Solution, to_beat: int | None, round_permille: float | None
) -> _Finished | None:
    """None unless the bundles' own grades need fewer retarders, since one profile is simpler."""

    def gains(trial: Trial) -> bool:
        return trial.design.feasible and (to_beat is None or trial.retarders < to_beat)

    exact = search.best(shared)
    if not gains(exact):
        return None
    chosen = exact if round_permille is None else search.on_step(exact, round_permille)
    if chosen is None:
        events.warn(_("No rounded grades were found for the bundles. Try a finer step."))
    elif chosen.retarders > exact.retarders:
        cost = _("Rounding the bundles' grades raises the park retarders from {before} to {after}.")
        events.warn(cost.format(before=exact.retarders, after=chosen.retarders))
    if chosen is None or not gains(chosen := chosen.as_checked(shared.solver)):
        return None
    design, before, rounded = chosen.design, exact.design, None
    if round_permille is not None:
        cost_m = design.park_power_m - before.park_power_m
        rise_m = round(design.height_m - before.height_m, 9)
        unrounded = before.park_power_m, before.park_retarders
        rounded = Rounding(round_permille, True, *unrounded, cost_m, rise_m)
    return _Finished(design, status_of(chosen.solved), rounded, None, None)


def _check_with_bundles(solver: str, free_lengths: bool, max_unseparated: float | None) -> None:
    for option, is_asked in {
        "--solver ohar": not abilities(solver).finds_optimum,
        "--free-lengths": free_lengths,
        "--max-unseparated": max_unseparated is not None,
    }.items():
        if is_asked:
            refusal = _("{option} works with one shared profile, not with one for each bundle.")
            raise InputError(refusal.format(option=option))


def _conflicts(problem: Problem, design: Design) -> tuple[Constraint, ...]:
    from optprofile_models.problem.conflicts import conflicting_rules

    named = {(label.kind, label.number, label.bundle) for label in conflicting_rules(problem)}
    return tuple(c for c in design.constraints if (c.kind, c.number, c.bundle) in named)


def _check_options(round_permille: float | None, max_unseparated: float | None) -> None:
    if round_permille is not None:
        rounding.check_step(round_permille)
    if max_unseparated is not None:
        from optprofile.optimisation.search.separating import check_limit

        check_limit(max_unseparated)


def status_of(solved: Solution) -> Status:
    if not solved.replay.feasible:
        return "infeasible"
    return "optimal" if solved.answer.converged else "failed"


def with_free_lengths(fixed: Solution) -> Solution | None:
    """Move the breaks, set them out to a decimetre, and solve for the grades once more."""
    events.progress(_("Moving the grade breaks"))
    problem, solver = fixed.problem.derive(free_lengths=True), fixed.solver
    ends, given_m = problem.ends, problem.given[problem.ends]
    # A break between equal grades feels no pull, so it is also started at each end of its range.
    starts = np.tile(fixed.design, (3, 1))
    starts[1:, ends] = problem.box.lower[ends], problem.box.upper[ends]
    tried = [solve(problem, solver, start) for start in starts]
    exact = min(tried, key=lambda solved: (not solved.good, round(solved.power_m, 4)))
    # Rounding the shifts, not the chainages, keeps a break that stays exactly where it is.
    set_out = exact.design.copy()
    set_out[ends] = given_m + np.round(exact.design[ends] - given_m, _BREAK_DECIMALS)
    set_out = problem.box.clip(set_out)
    moved = solve(problem.within(problem.box.fixing(ends, set_out[ends])), solver, set_out)
    moved = moved if moved.good else exact
    saves = not fixed.good or moved.power_m < fixed.power_m - _WORTH_MOVING_M
    return moved if moved.good and saves else None
