"""The least park power against humping speed and against height."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from optprofile.base import events
from optprofile.base.language import _
from optprofile.base.running import Workers, run_variants
from optprofile.design.optimizing import status_of
from optprofile.design.solving import Solving, checked
from optprofile_models.errors import InputError
from optprofile_models.hump.case import MAX_HEIGHT_M, MAX_HUMPING_SPEED_MPS, Case
from optprofile_models.programme.programme import Programme

MAX_POINTS = 200
# By default: this many steps of 0.1 either way from the speed and the height as given.
_STEP, _SPEED_STEPS, _HEIGHT_STEPS = 0.1, 6, 8


@dataclass(frozen=True)
class TradeoffPoint:
    """`status` is that of `optimize` or `check`, or "error". Only a feasible point has figures."""

    humping_speed_mps: float
    height_m: float | None
    status: str
    park_power_m: float | None = None
    park_retarders: int | None = None
    grades_permille: tuple[float, ...] | None = None
    error: str | None = None


@dataclass(frozen=True)
class Tradeoff:
    """`by_speed` keeps the case's height, and `by_height` its speed."""

    name: str
    reconstruction: bool
    solver: str
    park_retarder_m: float
    given: TradeoffPoint
    by_speed: tuple[TradeoffPoint, ...]
    by_height: tuple[TradeoffPoint, ...]

    @property
    def ok(self) -> bool:
        return any(point.park_power_m is not None for point in (*self.by_speed, *self.by_height))


def tradeoff(
    case: Case,
    solver: str = "ipopt",
    *,
    speeds_mps: Sequence[float] | None = None,
    heights_m: Sequence[float] | None = None,
    ipopt: str | None = None,
    workers: Workers | None = None,
) -> Tradeoff:
    """Optimise the profile at each humping speed, and at each height."""
    case = checked(case)
    speed_mps, least_mps = case.humping_speed_mps, max(case.limits.min_speed_mps, _STEP)
    if max(len(speeds_mps or ()), len(heights_m or ())) > MAX_POINTS:
        raise InputError(f"A tradeoff takes at most {MAX_POINTS} speeds and {MAX_POINTS} heights.")
    if speeds_mps is None:
        speeds_mps = _around(speed_mps, _SPEED_STEPS, least_mps + _STEP, MAX_HUMPING_SPEED_MPS)
    by_speed = {
        f"{value:.10g} m/s": case.replace(humping_speed_mps=float(value))
        for value in sorted(speeds_mps)
    }
    events.progress(_("Checking the profile as given"))
    solving = Solving(Programme(case.replace(height_m=None)), solver, ipopt)
    given = _solved_point(solving, as_given=True)
    if heights_m is None:
        middle_m = case.required_height_m or given.height_m or 0.0
        heights_m = _around(round(middle_m, 9), _HEIGHT_STEPS, _STEP, MAX_HEIGHT_M)
    by_height = {
        f"{value:.10g} m": case.replace(height_m=float(value)) for value in sorted(heights_m)
    }
    variants = {name: (each, solver, ipopt) for name, each in (by_speed | by_height).items()}
    outcomes = run_variants(_tradeoff_point, variants, _("Optimising variants"), workers)

    def points(cases: dict[str, Case]) -> tuple[TradeoffPoint, ...]:
        return tuple(
            outcomes[name].value
            or TradeoffPoint(
                each.humping_speed_mps, each.required_height_m, "error", error=outcomes[name].error
            )
            for name, each in cases.items()
        )

    return Tradeoff(
        case.name,
        case.provenance.reconstruction,
        solving.solver.description,
        case.park_retarder_m,
        given,
        points(by_speed),
        points(by_height),
    )


def _around(given: float, steps: int, least: float, greatest: float) -> list[float]:
    grid = np.round(round(given, 1) + _STEP * np.arange(-steps, steps + 1), 1).tolist()
    return [given, *(v for v in grid if least - 1e-9 <= v <= greatest and abs(v - given) > 1e-6)]


def _tradeoff_point(case: Case, solver: str, ipopt: str | None) -> TradeoffPoint:
    return _solved_point(Solving(Programme(case), solver, ipopt), as_given=False)


def _solved_point(solving: Solving, *, as_given: bool) -> TradeoffPoint:
    programme = solving.programme
    solved = solving.solve(programme.box_as_given if as_given else None)
    case, found = programme.case, solved.replay
    status = ("pass" if found.feasible else "fail") if as_given else status_of(solved)
    if not found.feasible:
        return TradeoffPoint(case.humping_speed_mps, case.required_height_m, status)
    return TradeoffPoint(
        case.humping_speed_mps,
        case.required_height_m or found.height_m,
        status,
        found.park_power_m,
        found.park_retarders,
        tuple(solved.vector[programme.grades].tolist()),
    )
