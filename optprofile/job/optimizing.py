"""The main job: the grades that need the least park power."""

from dataclasses import dataclass, replace
from time import perf_counter

import numpy as np

from optprofile import events
from optprofile.job import explaining, rounding
from optprofile.job.checking import result_of
from optprofile.job.result import Design, Result, Rounding, Status
from optprofile.job.solving import Solved, Solving, checked
from optprofile.present.language import _
from optprofile_models.hump.case import Case
from optprofile_models.programme.programme import Programme

_BREAK_DECIMALS = 1
# Breaks are moved only for a saving that shows in the reported power.
_WORTH_MOVING_M = 5e-4


@dataclass(frozen=True)
class _Found:
    solving: Solving
    solved: Solved


def optimize(
    case: Case,
    solver: str = "ipopt",
    *,
    ipopt: str | None = None,
    free_lengths: bool = False,
    round_permille: float | None = None,
    max_unseparated: float | None = None,
    explain: bool | None = False,
) -> Result:
    """Find the profile that needs the least park power, or else the least-violating one.

    `free_lengths` lets grade breaks move, and `round_permille` puts the grades on a step.
    `max_unseparated` limits the simulated share of unseparated cuts. `explain` adds the price of
    each binding constraint, and what would change the outcome; None does so unless that is slow.
    """
    started_s = perf_counter()
    _check_options(round_permille, max_unseparated)
    events.progress(_("Checking the profile as given"))
    solving = Solving(Programme(checked(case)), solver, ipopt)
    given = solving.solve(solving.programme.box_as_given)
    events.progress(_("Optimising the profile"))
    fixed = _Found(solving, solving.solve(start=given.vector))
    best = _with_free_lengths(fixed) if free_lengths else fixed

    def finish(solved: Solved) -> tuple[Design, Rounding | None]:
        if round_permille is None or not solved.replay.feasible:
            return best.solving.design(solved), None
        return rounding.rounded(best.solving, solved, round_permille, solved is not best.solved)

    chosen, separation = best.solved, None
    if max_unseparated is not None and chosen.replay.feasible:
        from optprofile.job.separation import least_separated

        chosen, separation = least_separated(
            best.solving, chosen, max_unseparated, lambda solved: finish(solved)[0]
        )
    design, rounded = finish(chosen)
    unmet = (rounded and not rounded.found) or (separation and not separation.met)
    status = "infeasible" if unmet else status_of(chosen)
    result = replace(
        result_of(design, status, case, solving, fixed.solved, started_s),
        baseline=solving.design(given),
        fixed_lengths_park_power_m=(
            fixed.solved.power_m if free_lengths and fixed.solved.replay.feasible else None
        ),
        rounding=rounded,
        separation=separation,
    )
    # Prices belong to an optimum: Ohar's procedure and a profile chosen by simulation have none.
    if explain is False or solver == "ohar" or chosen is not best.solved:
        return result
    if explain is None and not explaining.is_quick_to_explain(solving.programme):
        events.warn(_("A case this large takes minutes to explain. Ask for that with --explain."))
        return result
    return replace(result, explanation=explaining.explain(best.solving, chosen))


def _check_options(round_permille: float | None, max_unseparated: float | None) -> None:
    if round_permille is not None:
        rounding.check_step(round_permille)
    if max_unseparated is not None:
        from optprofile.job.separation import check_limit

        check_limit(max_unseparated)


def status_of(solved: Solved) -> Status:
    if not solved.replay.feasible:
        return "infeasible"
    return "optimal" if solved.answer.converged else "failed"


def _with_free_lengths(fixed: _Found) -> _Found:
    """Move the breaks, set them out to a decimetre, and solve for the grades once more."""
    events.progress(_("Moving the grade breaks"))
    programme = Programme(fixed.solving.programme.case, free_lengths=True)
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
    return _Found(solving, moved) if moved.good and saves else fixed
