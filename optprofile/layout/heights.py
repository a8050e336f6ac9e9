"""The height of a hump by the customary formula, and by rolling."""

from dataclasses import dataclass

from optprofile.base import events
from optprofile.base.language import _
from optprofile.checks.one_profile import with_one_profile
from optprofile_models.hump.case import Case
from optprofile_models.hump.customary_values import CustomaryValues
from optprofile_models.hump.plan import Route
from optprofile_models.hump.profile import drops_m
from optprofile_models.hump.stretches import with_grades
from optprofile_models.rolling.trajectory import roll_runner
from optprofile_models.sketch import customary_height as customary
from optprofile_models.sketch.least_height import lowest_grades_permille


@dataclass(frozen=True)
class RouteHeight(customary.Losses):
    """Drops are from the crest to this route's design point.

    `least_drop_m` and the bad runner's `arrival_mps` are on the lowest profile, if one was found.
    The losses are those of `weather`, which asks the greatest height on this route. The speed is
    the least in any weather, with the levels as drawn.
    """

    route: str
    given_drop_m: float
    least_drop_m: float | None
    arrival_mps: float | None
    weather: str = "adverse"


@dataclass(frozen=True)
class Heights:
    """`customary_height_m` is that of the hardest route, down to its design point.

    `least_height_m` is the least whole drop of a profile with the case's lengths, within the grade
    rules, on which the unbraked bad runner keeps the least speed to every design point in every
    weather of the case, and with the levels out by its margin. It is None where no such profile
    was found.
    """

    name: str
    reconstruction: bool
    customary_height_m: float
    least_height_m: float | None
    given_height_m: float
    hardest_route: str
    easiest_route: str
    routes: tuple[RouteHeight, ...]
    least_grades_permille: tuple[float, ...] | None
    mean_speed_mps: float
    resistance_npkn: float
    loss_factor: float
    humping_energy_m: float


def height(
    case: Case,
    *,
    mean_speed_mps: float | None = None,
    resistance_npkn: float | None = None,
    loss_factor: float | None = None,
) -> Heights:
    """Find how high the hump should be: by the customary formula, and at the least by rolling.

    Args:
        case: The hump. All its tracks must share one profile.
        mean_speed_mps: The formula's mean speed in m/s, in place of the case's.
        resistance_npkn: The formula's basic resistance in N/kN, in place of the case's.
        loss_factor: The formula's margin on the losses, in place of the case's.

    Returns:
        Both heights in metres, and the losses and drops on every route.

    Example:
        >>> import optprofile
        >>> found = optprofile.height(optprofile.load_case("large-32"))
        >>> found.least_height_m < found.customary_height_m
        True
    """
    case = with_one_profile(case)
    given = {
        "mean_speed_mps": mean_speed_mps,
        "resistance_npkn": resistance_npkn,
        "loss_factor": loss_factor,
    }
    values = case.customary_height.replace(**{k: v for k, v in given.items() if v is not None})
    events.progress(_("Looking for the least height"))
    worst = {route.name: _in_worst_weather(case, route, values) for route in case.routes}
    # Mirrored tracks tie, and the first of them is named.
    needs_m = {name: round(each.customary_height_m, 6) for name, (_name, each) in worst.items()}
    hardest = max(needs_m, key=needs_m.__getitem__)
    grades = lowest_grades_permille(case, hardest)
    lowest = None if grades is None else case.replace(profile=with_grades(case, grades))
    routes = tuple(_route_height(case, lowest, r, *worst[r.name]) for r in case.routes)
    return Heights(
        name=case.name,
        reconstruction=case.provenance.reconstruction,
        customary_height_m=worst[hardest][1].customary_height_m,
        least_height_m=round(drops_m(lowest.profile)[-1], 9) if lowest else None,
        given_height_m=round(drops_m(case.profile)[-1], 9),
        hardest_route=hardest,
        easiest_route=min(needs_m, key=needs_m.__getitem__),
        routes=routes,
        least_grades_permille=None if grades is None else tuple(grades),
        mean_speed_mps=customary.mean_speed_mps(case, values),
        resistance_npkn=customary.basic_resistance_npkn(case, values),
        loss_factor=values.loss_factor,
        humping_energy_m=customary.humping_energy_m(case),
    )


def _in_worst_weather(
    case: Case, route: Route, values: CustomaryValues
) -> tuple[str, customary.Losses]:
    """The adverse weather is named, unless another asks for more."""
    names = dict.fromkeys(("adverse", *case.all_weathers()))
    each = [(name, customary.route_losses(case, route, values, name)) for name in names]
    return max(each, key=lambda named: round(named[1].customary_height_m, 6))


def _route_height(
    case: Case, lowest: Case | None, route: Route, weather: str, losses: customary.Losses
) -> RouteHeight:
    arrival_mps = None
    if lowest:
        bad, end_m = case.runners.bad, route.design_point_m
        runs = (roll_runner(lowest, route, bad, name, end_m) for name in case.all_weathers())
        arrival_mps = min(float(run.speed_mps[0]) for run in runs)
    return RouteHeight(
        **vars(losses),
        route=route.name,
        given_drop_m=customary.drop_at_m(case, route.design_point_m),
        least_drop_m=customary.drop_at_m(lowest, route.design_point_m) if lowest else None,
        arrival_mps=arrival_mps,
        weather=weather,
    )
