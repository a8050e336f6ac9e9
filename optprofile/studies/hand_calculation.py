"""Ohar's hand calculation of a free run, beside the integrator."""

from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass
from itertools import pairwise

import numpy as np

from optprofile.checks.solving import checked
from optprofile_models.hump.cars import Runner
from optprofile_models.hump.case import Case
from optprofile_models.hump.plan import Route
from optprofile_models.hump.profile import chainages_m
from optprofile_models.hump.stretches import bundle_cases
from optprofile_models.rolling.by_hand import ElementPassage, roll_by_hand
from optprofile_models.rolling.trajectory import roll_runner

_SAMPLES = 200


@dataclass(frozen=True)
class HandCalculation:
    """One passage for each element that the car clears by that method, from the crest.

    Each error is the greatest difference from `rolled` on the elements that all three methods
    clear, and None if there are none.
    """

    name: str
    reconstruction: bool
    ends_m: tuple[float, ...]
    rolled: tuple[ElementPassage, ...]
    with_k: tuple[ElementPassage, ...]
    without_k: tuple[ElementPassage, ...]
    error_with_k: ElementPassage | None
    error_without_k: ElementPassage | None


def hand_calculation(
    case: Case, runner: str = "good", weather: str = "favourable", *, route: str | None = None
) -> HandCalculation:
    """Roll a point with the retarders open: by the integrator, with Ohar's K, and with K = 1.

    Args:
        case: The hump. A hand calculation knows no axles, so its `rolling` is passed over.
        runner: "good" or "bad".
        weather: "favourable", "adverse", or the name of one of the case's own.
        route: The route's name; by default the first.

    Returns:
        Speeds in m/s and times in s on each element, and the greatest errors by hand.

    Example:
        >>> import optprofile
        >>> found = optprofile.hand_calculation(optprofile.load_case("large-32"))
        >>> found.error_with_k.time_s < found.error_without_k.time_s
        True
    """
    case = checked(case).replace(rolling=None)
    way = case.route(route)
    case = next(each for each in bundle_cases(case) if way in each.routes)
    run = case, way, case.runner(runner), weather
    rolled = tuple(_integrated(*run))
    with_k, without_k = (tuple(roll_by_hand(*run, with_factor=on)) for on in (True, False))
    shared = rolled[: min(len(with_k), len(without_k))]
    return HandCalculation(
        case.name,
        case.provenance.reconstruction,
        tuple(chainages_m(case.profile)[1:]),
        rolled,
        with_k,
        without_k,
        _greatest_error(shared, with_k),
        _greatest_error(shared, without_k),
    )


def _integrated(case: Case, route: Route, runner: Runner, weather: str) -> Iterator[ElementPassage]:
    for start_m, end_m in pairwise(chainages_m(case.profile)):
        run = roll_runner(case, route, runner, weather, np.linspace(start_m, end_m, _SAMPLES))
        if run.stopped_at_m is not None:
            return
        mean_mps = np.trapezoid(run.speed_mps, run.at_m) / (end_m - start_m)
        yield ElementPassage(float(mean_mps), float(run.speed_mps[-1]), float(run.time_s[-1]))


def _greatest_error(
    rolled: Sequence[ElementPassage], by_hand: Sequence[ElementPassage]
) -> ElementPassage | None:
    errors = [np.subtract(astuple(a), astuple(b)) for a, b in zip(rolled, by_hand, strict=False)]
    return ElementPassage(*np.abs(errors).max(axis=0).tolist()) if errors else None
