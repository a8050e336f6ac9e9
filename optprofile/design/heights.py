"""The height of a hump by the customary formula, and by rolling."""

from dataclasses import dataclass

import numpy as np

from optprofile.base import events
from optprofile.base.language import _
from optprofile.design.solving import checked
from optprofile_models.hump.case import Case
from optprofile_models.hump.customary_values import CustomaryValues
from optprofile_models.hump.plan import Route
from optprofile_models.hump.profile import chainages_m, drops_m
from optprofile_models.rolling.trajectory import roll_runner
from optprofile_models.sketch import customary_height as customary
from optprofile_models.sketch.least_height import lowest_grades_permille


@dataclass(frozen=True)
class RouteHeight(customary.Losses):
    """Drops are from the crest to this route's design point.

    `least_drop_m` and the bad runner's `arrival_mps` are on the lowest profile, if one was found.
    """

    route: str
    given_drop_m: float
    least_drop_m: float | None
    arrival_mps: float | None


@dataclass(frozen=True)
class Heights:
    """`customary_height_m` is that of the hardest route, down to its design point.

    `least_height_m` is the least whole drop of a profile with the case's lengths, within the grade
    rules, on which the unbraked bad runner keeps the least speed to every design point in adverse
    weather. It is None where no such profile was found.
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
    """The customary height with its losses on each route, and the least height found by rolling.

    The keywords replace those of the case's `[customary_height]`.
    """
    case = checked(case)
    given = {
        "mean_speed_mps": mean_speed_mps,
        "resistance_npkn": resistance_npkn,
        "loss_factor": loss_factor,
    }
    values = case.customary_height.replace(**{k: v for k, v in given.items() if v is not None})
    events.progress(_("Looking for the least height"))
    grades = lowest_grades_permille(case)
    lowest = None if grades is None else _with_grades(case, grades)
    routes = tuple(_route_height(case, lowest, route, values) for route in case.routes)
    hardest = max(routes, key=lambda route: route.customary_height_m)
    return Heights(
        name=case.name,
        reconstruction=case.provenance.reconstruction,
        customary_height_m=hardest.customary_height_m,
        least_height_m=round(drops_m(lowest.profile)[-1], 9) if lowest else None,
        given_height_m=round(drops_m(case.profile)[-1], 9),
        hardest_route=hardest.route,
        easiest_route=min(routes, key=lambda route: route.customary_height_m).route,
        routes=routes,
        least_grades_permille=None if grades is None else tuple(grades),
        mean_speed_mps=customary.mean_speed_mps(case, values),
        resistance_npkn=customary.basic_resistance_npkn(case, values),
        loss_factor=values.loss_factor,
        humping_energy_m=customary.humping_energy_m(case),
    )


def _with_grades(case: Case, grades: list[float]) -> Case:
    pairs = zip(case.profile, grades, strict=True)
    return case.replace(profile=[element.replace(grade_permille=i) for element, i in pairs])


def _route_height(
    case: Case, lowest: Case | None, route: Route, values: CustomaryValues
) -> RouteHeight:
    arrival_mps = None
    if lowest:
        run = roll_runner(lowest, route, case.runners.bad, "adverse", route.design_point_m)
        arrival_mps = float(run.speed_mps[0])
    return RouteHeight(
        **vars(customary.route_losses(case, route, values)),
        route=route.name,
        given_drop_m=_drop_to_design_point_m(case, route),
        least_drop_m=_drop_to_design_point_m(lowest, route) if lowest else None,
        arrival_mps=arrival_mps,
    )


def _drop_to_design_point_m(case: Case, route: Route) -> float:
    drop_m = np.interp(route.design_point_m, chainages_m(case.profile), drops_m(case.profile))
    return round(float(drop_m), 9)
