"""The least park power against humping speed and against height."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from optprofile.base import events
from optprofile.base.language import _
from optprofile.base.running import Workers, run_variants
from optprofile.checks.checking import check
from optprofile.checks.governing import is_feasible_but_for_park, park_needs_m, passes_check
from optprofile.checks.result import Design
from optprofile.checks.solving import checked, design_of, named_solver
from optprofile.optimisation.optimizing import status_of
from optprofile.studies.placing import workers_for
from optprofile.studies.sweeping import Sweep
from optprofile_models.errors import InputError, Message, OptprofileError
from optprofile_models.hump.case import MAX_HEIGHT_M, MAX_HUMPING_SPEED_MPS, Case
from optprofile_models.hump.stretches import has_bundle_profiles
from optprofile_solvers.solving import Solution

MAX_POINTS = 200
# Within a row each point starts from the one before. Rows run side by side.
_LONGEST_ROW = 10
# By default: this many steps of 0.1 either way from the speed and the height as given.
_STEP, _SPEED_STEPS, _HEIGHT_STEPS = 0.1, 6, 8


@dataclass(frozen=True)
class TradeoffPoint:
    """One humping speed and height. `status` is that of `optimize` or `check`, or "error".

    A point has figures when its profile is feasible. It `passes_check` only if the park positions,
    as they are installed, also hold its need. `greatest_need_m` is that of any weather, and
    `park_retarders` serves it.
    """

    humping_speed_mps: float
    height_m: float | None
    status: str
    park_power_m: float | None = None
    park_retarders: int | None = None
    grades_permille: tuple[float, ...] | None = None
    error: str | None = None
    passes_check: bool = False
    greatest_need_m: float | None = None


@dataclass(frozen=True)
class Tradeoff:
    """`by_speed` keeps the case's height, and `by_height` its speed.

    With `profile_is_mean`, grades are the mean of the bundles' own.
    """

    name: str
    reconstruction: bool
    solver: str
    park_retarder_m: float
    given: TradeoffPoint
    by_speed: tuple[TradeoffPoint, ...]
    by_height: tuple[TradeoffPoint, ...]
    profile_is_mean: bool = False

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
    workers: Workers | int | None = None,
) -> Tradeoff:
    """Optimise the profile at each humping speed, and at each height.

    Args:
        case: The hump.
        solver: The solver of every point.
        speeds_mps: The humping speeds in m/s; by default, steps of 0.1 around the case's own.
        heights_m: The heights in metres; by default, steps of 0.1 around the case's own.
        ipopt: Which Ipopt to run, as in `optimize`.
        workers: Where the points are solved; by default on all cores, unless the study is short.

    Returns:
        The least park power at each speed and height, and the profile as given.

    Example:
        >>> import optprofile
        >>> case = optprofile.load_case("small-12")
        >>> study = optprofile.tradeoff(case, "coordinate-descent", speeds_mps=[1.2], heights_m=[])
        >>> study.given.status, study.by_speed[0].park_retarders
        ('pass', 2)
    """
    case = checked(case)
    speed_mps, least_mps = case.humping_speed_mps, max(case.limits.min_speed_mps, _STEP)
    if max(len(speeds_mps or ()), len(heights_m or ())) > MAX_POINTS:
        raise InputError(
            Message("A tradeoff takes at most {0} speeds and {1} heights.", MAX_POINTS, MAX_POINTS)
        )
    if speeds_mps is None:
        speeds_mps = _around(speed_mps, _SPEED_STEPS, least_mps + _STEP, MAX_HUMPING_SPEED_MPS)
    by_speed = {
        f"{value:.10g} m/s": case.replace(humping_speed_mps=float(value))
        for value in sorted(speeds_mps)
    }
    # The given profile is shown at its own height, even where the case asks for another.
    as_built = check(case.replace(height_m=None), solver, ipopt=ipopt)
    verdict = check(case, solver, ipopt=ipopt) if isinstance(case.height_m, float) else as_built
    given = _point(as_built, verdict.status, verdict.ok)
    middle_m = case.required_height_m or given.height_m or 0.0
    if heights_m is None:
        heights_m = _around(round(middle_m, 9), _HEIGHT_STEPS, _STEP, MAX_HEIGHT_M)
    by_height = {
        f"{value:.10g} m": case.replace(height_m=float(value)) for value in sorted(heights_m)
    }
    rows = [
        *_rows(by_speed, "humping_speed_mps", speed_mps),
        *_rows(by_height, "height_m", middle_m),
    ]
    variants = {" to ".join(dict.fromkeys((names[0], names[-1]))): names for names in rows}
    cases = by_speed | by_height
    outcomes = run_variants(
        _row_of_points,
        {key: ({n: cases[n] for n in names}, solver, ipopt) for key, names in variants.items()},
        _("Optimising variants"),
        workers_for(case, 2 * len(cases), workers),
    )
    found = {
        name: (outcomes[key].value or {}).get(name) or _failed(cases[name], outcomes[key].error)
        for key, names in variants.items()
        for name in names
    }
    return Tradeoff(
        case.name,
        case.provenance.reconstruction,
        as_built.solver,
        case.park_retarder_m,
        given,
        tuple(found[name] for name in by_speed),
        tuple(found[name] for name in by_height),
        has_bundle_profiles(case),
    )


def _around(given: float, steps: int, least: float, greatest: float) -> list[float]:
    grid = np.round(round(given, 1) + _STEP * np.arange(-steps, steps + 1), 1).tolist()
    return [given, *(v for v in grid if least - 1e-9 <= v <= greatest and abs(v - given) > 1e-6)]


def _rows(cases: dict[str, Case], key: str, given: float) -> Iterator[list[str]]:
    """The names of sorted cases, in short rows that lead away from the value as given."""
    below = [name for name, case in cases.items() if getattr(case, key) < given - 1e-6]
    for side in (below[::-1], list(cases)[len(below) :]):
        yield from (side[k : k + _LONGEST_ROW] for k in range(0, len(side), _LONGEST_ROW))


def _row_of_points(
    cases: dict[str, Case], solver: str, ipopt: str | None
) -> dict[str, TradeoffPoint]:
    sweep, points = Sweep(named_solver(solver, ipopt)), {}
    for name, case in cases.items():
        try:
            points[name] = _tradeoff_point(case, sweep.solve(case))
        except OptprofileError as error:
            points[name] = _failed(case, str(error))
            events.warn(_("{name} failed: {cause}").format(name=name, cause=error))
            events.note_failure(name)
    return points


def _failed(case: Case, error: str | None) -> TradeoffPoint:
    return TradeoffPoint(case.humping_speed_mps, case.required_height_m, "error", error=error)


def _tradeoff_point(case: Case, solved: Solution) -> TradeoffPoint:
    design = design_of(solved)
    point = _point(design, status_of(solved), passes_check(design))
    return replace(point, height_m=case.required_height_m or point.height_m)


def _point(design: Design, status: str, passes: bool) -> TradeoffPoint:
    case = design.case
    if not is_feasible_but_for_park(design):
        return TradeoffPoint(case.humping_speed_mps, case.required_height_m, status)
    return TradeoffPoint(
        case.humping_speed_mps,
        case.required_height_m or design.height_m,
        status,
        design.park_power_m,
        design.park_retarders,
        tuple(element.grade_permille for element in design.profile),
        passes_check=passes,
        greatest_need_m=max(park_needs_m(design).values()),
    )
