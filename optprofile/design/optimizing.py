"""The main job: the grades that need the least park power."""

from dataclasses import dataclass, replace
from functools import partial
from time import perf_counter

import numpy as np

from optprofile.base import events
from optprofile.base.language import _
from optprofile.design import explaining, rounding
from optprofile.design.checking import result_of, with_real_cars
from optprofile.design.result import Design, Result, Rounding, Separation, Status
from optprofile.design.solving import Solved, Solving, checked
from optprofile_models.hump.case import Case
from optprofile_models.programme.programme import Programme
from optprofile_solvers.registry import abilities
from optprofile_solvers.replay import Constraint

_BREAK_DECIMALS = 1
# Breaks are moved only for a saving that shows in the reported power.
_WORTH_MOVING_M = 5e-4


@dataclass(frozen=True)
class _Found:
    solving: Solving
    solved: Solved


@dataclass(frozen=True)
class _Finished:
    """`optimum` is None when a limit on unseparated cuts has moved the design off it."""

    design: Design
    status: Status
    rounding: Rounding | None
    separation: Separation | None
    optimum: _Found | None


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
        explain: Add what each binding constraint costs, and what would change the outcome.
            None does so unless that is slow.
        real_cars: Where the case rolls points, also check the answer with cars on their axles.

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
    events.progress(_("Checking the profile as given"))
    solving = Solving(Programme(checked(case)), solver, ipopt)
    given = solving.solve(solving.programme.box_as_given)
    events.progress(_("Optimising the profile"))
    fixed = _Found(solving, solving.solve(start=given.vector))
    finish = partial(_finished, round_permille=round_permille, max_unseparated=max_unseparated)
    best = as_given = finish(fixed)
    if free_lengths and (moved := _with_free_lengths(fixed)):
        best = min(
            as_given, finish(moved), key=lambda f: (f.status != "optimal", f.design.park_power_m)
        )
    result = replace(
        result_of(best.design, best.status, case, solving, fixed.solved, started_s),
        baseline=solving.design(given),
        fixed_lengths_park_power_m=(
            as_given.design.park_power_m if free_lengths and as_given.status == "optimal" else None
        ),
        rounding=best.rounding,
        separation=best.separation,
    )
    if not result.feasible:
        result = replace(result, conflicting_rules=_conflicts(solving.programme, result))
    if real_cars:
        result = with_real_cars(result, ipopt)
    # Prices belong to an optimum: Ohar's procedure and a profile chosen by simulation have none.
    if explain is False or not abilities(solver).finds_optimum or best.optimum is None:
        return result
    if explain is None and not explaining.is_quick_to_explain(solving.programme):
        events.warn(_("A case this large takes minutes to explain. Ask for that with --explain."))
        return result
    return replace(
        result, explanation=explaining.explain(best.optimum.solving, best.optimum.solved)
    )


def _finished(
    found: _Found, round_permille: float | None, max_unseparated: float | None
) -> _Finished:
    """Take an optimum through the simulation and the rounding, where those are asked for."""
    solving, optimum = found.solving, found.solved

    def designed(solved: Solved) -> tuple[Design, Rounding | None]:
        if round_permille is None or not solved.replay.feasible:
            return solving.design(solved), None
        return rounding.rounded(solving, solved, round_permille, stay_near=solved is not optimum)

    chosen, separation = optimum, None
    if max_unseparated is not None and optimum.replay.feasible:
        from optprofile.design.separation import least_separated

        chosen, separation = least_separated(
            solving, optimum, max_unseparated, lambda s: designed(s)[0]
        )
    design, rounded = designed(chosen)
    unmet = (rounded and not rounded.found) or (separation and not separation.met)
    status = "infeasible" if unmet else status_of(chosen)
    return _Finished(design, status, rounded, separation, found if chosen is optimum else None)


def _conflicts(programme: Programme, design: Design) -> tuple[Constraint, ...]:
    from optprofile_models.programme.conflicts import conflicting_rules

    named = {(label.kind, label.number, label.bundle) for label in conflicting_rules(programme)}
    return tuple(c for c in design.constraints if (c.kind, c.number, c.bundle) in named)


def _check_options(round_permille: float | None, max_unseparated: float | None) -> None:
    if round_permille is not None:
        rounding.check_step(round_permille)
    if max_unseparated is not None:
        from optprofile.design.separation import check_limit

        check_limit(max_unseparated)


def status_of(solved: Solved) -> Status:
    if not solved.replay.feasible:
        return "infeasible"
    return "optimal" if solved.answer.converged else "failed"


def _with_free_lengths(fixed: _Found) -> _Found | None:
    """Move the breaks, set them out to a decimetre, and solve for the grades once more."""
    events.progress(_("Moving the grade breaks"))
    programme = fixed.solving.programme.changed(free_lengths=True)
    solving = fixed.solving.also(programme)
    ends, given_m = programme.ends, programme.given[programme.ends]
    # A break between equal grades feels no pull, so it is also started at each end of its range.
    starts = np.tile(fixed.solved.vector, (3, 1))
    starts[1:, ends] = programme.box.lower[ends], programme.box.upper[ends]
    tried = [solving.solve(start=start) for start in starts]
    exact = min(tried, key=lambda solved: (not solved.good, round(solved.power_m, 4)))
    # Rounding the shifts, not the chainages, keeps a break that stays exactly where it is.
    set_out = exact.vector.copy()
    set_out[ends] = given_m + np.round(exact.vector[ends] - given_m, _BREAK_DECIMALS)
    set_out = programme.box.clip(set_out)
    moved = solving.solve(programme.box.fixing(ends, set_out[ends]), set_out)
    moved = moved if moved.good else exact
    saves = not fixed.solved.good or moved.power_m < fixed.solved.power_m - _WORTH_MOVING_M
    return _Found(solving, moved) if moved.good and saves else None
