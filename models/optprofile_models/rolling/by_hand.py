"""Ohar's hand calculation: each element in one step, with the resistance at its mean speed."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import exp, sqrt

from optprofile_models.hump.cars import Runner
from optprofile_models.hump.case import Case
from optprofile_models.hump.plan import Route
from optprofile_models.hump.profile import chainages_m
from optprofile_models.rolling.losses import loss_marks_m, losses_m
from optprofile_models.rolling.resistance import acceleration_mps2, travel_time_s
from optprofile_models.rolling.trajectory import case_run


@dataclass(frozen=True)
class ElementPassage:
    """A car over one element: its speed averaged over the length, and speed and time at the end."""

    mean_speed_mps: float
    speed_mps: float
    time_s: float


def mean_speed_factor(entry_mps: float) -> float:
    """Ohar's K. The signs did not survive in the source, and are inferred."""
    return 0.9966873 - 0.0576191 * exp(-0.5710201 * entry_mps)


def roll_by_hand(
    case: Case, route: Route, runner: Runner, weather: str, *, with_factor: bool = True
) -> Iterator[ElementPassage]:
    """A free run, element by element, until the car stops. Without the factor, K is 1.

    The mean speed is K times the speed that grade and basic resistance alone give half-way.
    """
    ends_m = chainages_m(case.profile)
    run = case_run(case, route, [runner], weather, loss_marks_m(ends_m), on_axles=False)
    gravity_mps2, speed_mps, time_s = run.car.gravity_mps2, case.humping_speed_mps, 0.0
    for index, element in enumerate(case.profile):
        net_permille = element.grade_permille - run.car.basic_npkn
        half_way = speed_mps**2 + acceleration_mps2(gravity_mps2, net_permille) * element.length_m
        if half_way <= 0:
            return
        mean_mps = (mean_speed_factor(speed_mps) if with_factor else 1.0) * sqrt(half_way)
        (lost_m,) = losses_m(run, ends_m[index : index + 2], mean_mps)
        net_permille = element.grade_permille - 1000 * sum(lost_m) / element.length_m
        at_end = speed_mps**2 + 2 * acceleration_mps2(gravity_mps2, net_permille) * element.length_m
        if at_end <= 0:
            return
        time_s += travel_time_s(element.length_m, speed_mps, sqrt(at_end))
        speed_mps = sqrt(at_end)
        yield ElementPassage(mean_mps, speed_mps, time_s)
