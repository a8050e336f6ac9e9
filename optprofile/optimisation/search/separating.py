"""`optimize` under a limit on unseparated cuts: the search, with only the grades free."""

from collections.abc import Callable
from functools import cache, partial

from optprofile.base import events
from optprofile.base.language import _
from optprofile.checks.result import Design, Separation
from optprofile.checks.service import judge_service
from optprofile.checks.solving import design_of
from optprofile.optimisation.search import profiles
from optprofile.optimisation.search.traffic import (
    SEARCH_SEED,
    SHARES_OF_LIMITS,
    Traffic,
    Trial,
    trains_to_confirm,
)
from optprofile_models.errors import InputError, Message
from optprofile_solvers.solving import Solution

LEAST_LIMIT = 1e-4
_LINE_STEPS = 32


def check_limit(max_unseparated: float) -> None:
    if not LEAST_LIMIT <= max_unseparated < 1:
        raise InputError(
            Message(
                "The greatest unseparated share must be from {0:g} to below 1, not {1:g}. It is a"
                " share, not a percentage: write 0.01 for 1%.",
                LEAST_LIMIT,
                max_unseparated,
            )
        )


def least_separated(
    best: Solution, limit: float, finish: Callable[[Solution], Design]
) -> tuple[Solution, Separation]:
    """The cheapest profile that new trains confirm, or else the one with the least share.

    It lies on a line from the optimum: to the widest intervals, or to the profile as given.
    `finish` turns a solve into the design that would be handed in.
    """
    service = {"max_unseparated": limit, "max_stalls": 1, "max_added_overspeed": 1}
    trains = trains_to_confirm(best.problem.case.replace(service=service))
    traffic = Traffic(trains, tunes=False, limits=("unseparated",), jobs=None)
    widest = cache(lambda: profiles.widest(best, lambda found: found.replay.feasible).design)
    tried: dict[tuple[int, float], tuple[Solution, Trial]] = {}

    def passing(of_limit: float, line: int, share: float) -> tuple[Solution, Trial] | None:
        if (line, share) not in tried:
            solved = best
            if share:
                events.progress(_("Seeking profiles with wider intervals"))
                solved = profiles.braked(best, best.problem.given if line else widest(), share)
                if not solved.proved:
                    return None
            case = finish(solved).case.replace(service=service)
            tried[line, share] = solved, traffic.as_set(case)
        return tried[line, share] if tried[line, share][1].load <= of_limit else None

    for seed, of_limit in enumerate(SHARES_OF_LIMITS, start=SEARCH_SEED + 1):
        lines = (
            profiles.first_passing(partial(passing, of_limit, line), _LINE_STEPS) for line in (0, 1)
        )
        found = passing(of_limit, 0, 0.0) or min(
            filter(None, lines), key=lambda each: each[0].power_m, default=None
        )
        solved, trial = found or min(tried.values(), key=lambda each: each[1].load)
        fresh = judge_service(trial.case, trains, seed).unseparated
        if fresh.met or not found:
            break
    figures = fresh.value, fresh.bound or 0.0, trains, seed, len(tried)
    return solved, Separation(limit, fresh.met, *figures, design_of(best).park_power_m)
