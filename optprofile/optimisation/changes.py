"""The smallest single changes to a case that reach a goal, each proved by a solve."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from math import ceil, floor

from optprofile.checks.result import DesignChange
from optprofile.checks.solving import design_of
from optprofile_models.bracket import boundary
from optprofile_models.hump.case import MAX_HEIGHT_M, Case
from optprofile_models.hump.equipment import main_brake, reequipped
from optprofile_models.hump.plan import Position
from optprofile_solvers.solving import Solution, optimum

Goal = Callable[[Solution], bool]
# Speeds and heights are searched in hundredths, of a m/s and of a metre.
_PER_UNIT = 100
_SLOWEST_MPS, _FASTEST_MPS = 0.5, 2.5
# Too much of a change can be as bad as too little, so these shares of its range are tried in turn.
_SHARES = (0.125, 0.25, 0.5, 0.75, 1.0)
_DESCENT: tuple[Position, ...] = ("first", "second")


@dataclass(frozen=True)
class _Trial:
    value: float
    solved: Solution


class Changes:
    """Tries changes to the case of a solution, whose height is a number or free."""

    def __init__(self, start: Solution, goal: Goal) -> None:
        self._start, self._goal, self._case = start, goal, start.problem.case

    def all(self, *, may_need_speed: bool) -> Iterator[DesignChange]:
        yield self._speed(may_need_speed)
        if (height_m := self._case.required_height_m) is not None:
            yield self._height(height_m)
        for position in _DESCENT:
            brakes = [b for route in self._case.routes if (b := main_brake(route, position))]
            if brakes:
                count = max(brake.count for brake in brakes)
                changed = reequipped(self._case, position, None, None)
                yield self._one_way(f"{position}_retarders", count, changed)

    def braking_the_bad_runner(self, key: str) -> Iterator[DesignChange]:
        """`key` is the one of `[robust]` that turns it on."""
        if not self._case.robust.bad_runner_is_braked:
            robust = self._case.robust.replace(**{key: True})
            yield self._one_way("brake_bad_runner", 0, self._case.replace(robust=robust))

    def _try(self, value: float, case: Case) -> _Trial:
        problem = self._start.problem.derive(case=case)
        return _Trial(value, optimum(problem, self._start.solver, self._start, one_start=True))

    def _on_all_routes(self, trial: _Trial) -> _Trial:
        part = trial.solved
        whole = optimum(part.problem.derive(routes=None), part.solver, part, one_start=True)
        return _Trial(trial.value, whole)

    def _works(self, trial: _Trial) -> bool:
        return trial.solved.proved and self._goal(trial.solved)

    def _change(self, what: str, given: float, trial: _Trial | None) -> DesignChange:
        if trial and trial.solved.problem.routes and self._works(trial):
            trial = self._on_all_routes(trial)
        if trial is None or not self._works(trial):
            return DesignChange(what, given, "does_not_help")
        design = design_of(trial.solved)
        figures = (design.park_power_m, design.park_retarders)
        return DesignChange(what, given, "works", trial.value, *figures, design.case)

    def _one_way(self, what: str, given: int, changed: Case | None) -> DesignChange:
        if changed is None:
            return DesignChange(what, given, "no_room")
        return self._change(what, given, self._try(given + 1, changed))

    def _speed(self, may_need_speed: bool) -> DesignChange:
        given_mps = self._case.humping_speed_mps
        slowest_mps = max(_SLOWEST_MPS, self._case.limits.min_speed_mps + 1 / _PER_UNIT)
        ways = [_values(given_mps, min(slowest_mps, given_mps))]
        ways += [_values(given_mps, max(_FASTEST_MPS, given_mps))] if may_need_speed else []
        trials = (self._nearest("humping_speed_mps", values, _SHARES) for values in ways)
        return self._change("humping_speed_mps", given_mps, next(filter(None, trials), None))

    def _height(self, given_m: float) -> DesignChange:
        """With the height free, the solver shows the way to go and how far is of any use."""
        free = self._try(given_m, self._case.replace(height_m="free"))
        trial = None
        if self._works(free):
            best_m = min(free.solved.replay.height_m, MAX_HEIGHT_M)
            # The free optimum lies on a boundary, so the hundredths on both sides of it are tried.
            values = _values(given_m, best_m + (1 if best_m > given_m else -1) / _PER_UNIT)
            values = [value for value in values if 0 < value <= MAX_HEIGHT_M]
            shares = (*_SHARES[:-1], 1 - 1 / max(len(values), 2), 1.0)
            trial = self._nearest("height_m", values, shares)
        return self._change("height_m", given_m, trial)

    def _nearest(self, key: str, values: Sequence[float], shares: Sequence[float]) -> _Trial | None:
        """The first of `values` that works: a coarse scan, then bisection."""

        @cache
        def attempt(index: int) -> _Trial | None:
            trial = self._try(values[index], self._case.replace(**{key: values[index]}))
            return trial if self._works(trial) else None

        scan = sorted({ceil(share * len(values) - 1e-9) - 1 for share in shares} | {-1})
        for fails, works in pairwise(scan):
            if attempt(works):
                return attempt(boundary(works, fails, lambda index: bool(attempt(index))))
        return None


def _values(given: float, farthest: float) -> list[float]:
    """The hundredths after `given`, as far as `farthest`."""
    first, last = round(given * _PER_UNIT, 6), round(farthest * _PER_UNIT, 6)
    if last >= first:
        return [n / _PER_UNIT for n in range(floor(first) + 1, floor(last) + 1)]
    return [n / _PER_UNIT for n in range(ceil(first) - 1, ceil(last) - 1, -1)]
