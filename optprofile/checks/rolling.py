"""One free run."""

from collections.abc import Sequence
from dataclasses import dataclass

from optprofile.checks.solving import checked
from optprofile_models.errors import InputError, Message
from optprofile_models.hump.case import Case
from optprofile_models.hump.traffic import MAX_CARS_PER_CUT
from optprofile_models.hump.whole_profile import break_drops_m
from optprofile_models.rolling.trajectory import roll_cut


@dataclass(frozen=True)
class RollPoint:
    """The speed at the chainage `at_m`, and the time since the crest."""

    at_m: float
    speed_mps: float
    time_s: float


@dataclass(frozen=True)
class Roll:
    """`points` are those of the asked chainages that the car, or a cut's middle, reaches.

    `cars` is None for a point runner, which leaves the train at the crest.
    """

    runner: str
    weather: str
    route: str
    reconstruction: bool
    cars: int | None
    released_at_m: float
    points: tuple[RollPoint, ...]
    stopped_at_m: float | None
    stopped_at_s: float | None


def roll(
    case: Case,
    runner: str = "good",
    weather: str = "favourable",
    *,
    route: str | None = None,
    at_m: Sequence[float] | None = None,
    cars: int | None = None,
) -> Roll:
    """Roll a runner down the hump and any `sorting_tracks`, with every retarder open.

    Args:
        case: The hump. Its `rolling` says whether the runner is a point or a real car.
        runner: "good" or "bad".
        weather: "favourable", "adverse", or the name of one of the case's own.
        route: The route's name; by default the first.
        at_m: Chainages in metres. By default the crest, each grade break, the fouling point and
            the design point.
        cars: Couple this many such cars, and roll them on their axles.

    Returns:
        The speed and time at each chainage that is reached, and where the runner stops.

    Example:
        >>> import optprofile
        >>> run = optprofile.roll(optprofile.load_case("large-32"), at_m=[30])
        >>> round(run.points[0].speed_mps, 2)
        5.57
    """
    case = checked(case)
    way, breaks_m = case.route(route), [at_m for at_m, _drop in break_drops_m(case) if at_m >= 0]
    asked_m = sorted({*breaks_m, way.fouling_point_m, way.design_point_m}) if at_m is None else at_m
    for chainage_m in asked_m:
        if not 0 <= chainage_m <= breaks_m[-1]:
            raise InputError(
                Message(
                    "The chainage {0:g} m is not on the profile, which runs from 0 to {1:g} m.",
                    chainage_m,
                    breaks_m[-1],
                )
            )
    if cars is not None and not (isinstance(cars, int) and 1 <= cars <= MAX_CARS_PER_CUT):
        raise InputError(Message("A cut has 1 to {0} whole cars, not {1}.", MAX_CARS_PER_CUT, cars))
    cars = cars or (1 if case.on_axles else None)
    coupled, sampled_m = [case.runner(runner)] * (cars or 1), [*asked_m, breaks_m[-1]]
    run = roll_cut(case, way, coupled, weather, sampled_m, on_axles=cars is not None)
    rows = list(zip(run.at_m.tolist(), run.speed_mps.tolist(), run.time_s.tolist(), strict=True))
    reached = sum(run.stopped_at_m is None or s <= run.stopped_at_m for s in asked_m)
    return Roll(
        runner,
        weather,
        way.name,
        case.provenance.reconstruction,
        cars,
        run.released_at_m,
        tuple(RollPoint(*row) for row in rows[:reached]),
        run.stopped_at_m,
        run.stopped_at_s,
    )
