"""Every track of a plan: its turns, its losses and the park power that it needs."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from math import fsum
from typing import Any

from optprofile.base import events
from optprofile.base.language import _
from optprofile.base.results import NOT_IN_JSON
from optprofile.checks.checking import check
from optprofile.checks.governing import ParkUse, park_uses
from optprofile.checks.solving import checked
from optprofile_models.hump.case import Case
from optprofile_models.hump.plan import Route
from optprofile_models.hump.plan_rules import PlanCheck, plan_checks
from optprofile_models.hump.tree.points import PlanPoint, plan_points
from optprofile_models.hump.tree.throat import lead_of_route, worst_routes
from optprofile_models.rolling.losses import loss_marks_m, losses_m
from optprofile_models.rolling.trajectory import case_run
from optprofile_models.sketch.customary_height import mean_speed_mps

# Losses this near are shown as the same, and are a tie.
_SAME_M = 5e-4


@dataclass(frozen=True)
class TrackLoss:
    """Metres of energy height from the crest to the design point, at the mean speed."""

    basic_m: float
    snow_m: float
    turns_m: float
    air_m: float
    total_m: float


@dataclass(frozen=True)
class PlanTrack:
    """A track, up to its design point at `length_m`. `losses` are by weather, then by runner.

    `park_power_m` and `park_retarders` are what it needs on the profile as given. Where there are
    several leads, all figures are from `lead`, the one from which it needs most.
    """

    name: str
    length_m: float
    fouling_point_m: float
    switches: int
    switch_turn_deg: float
    curve_turn_deg: float
    turn_deg: float
    losses: Mapping[str, Mapping[str, TrackLoss]]
    park_power_m: float
    park_retarders: int
    installed_park_power_m: float
    lead: int | None = None


@dataclass(frozen=True)
class WeatherTracks:
    """The bad runner loses most on the `hardest`, and the good runner least on the `easiest`.

    Each has more than one track where they tie. With several leads, these are routes' names.
    """

    weather: str
    hardest: tuple[str, ...]
    hardest_loss_m: float
    easiest: tuple[str, ...]
    easiest_loss_m: float


@dataclass(frozen=True)
class TrackPlan:
    """`tracks` and `routes` run from left to right, and `routes` have the case file's shape.

    With several leads, `routes` has those of each lead in turn.

    `profile_passes` is the verdict of the check from which the park powers come.
    """

    name: str
    reconstruction: bool
    tracks: tuple[PlanTrack, ...] = field(repr=False)
    weathers: tuple[WeatherTracks, ...]
    rules: tuple[PlanCheck, ...]
    routes: tuple[Mapping[str, Any], ...] = field(repr=False)
    points: tuple[PlanPoint, ...] = field(repr=False)
    mean_speed_mps: float
    profile_passes: bool
    solver: str
    case: Case = field(repr=False, metadata=NOT_IN_JSON)

    @property
    def park_powers_m(self) -> dict[str, float]:
        return {track.name: track.park_power_m for track in self.tracks}


def plan(case: Case, solver: str = "ipopt", *, ipopt: str | None = None) -> TrackPlan:
    """List every track of the throat, find the hardest and the easiest, and test the plan's rules.

    Args:
        case: The hump, with a plan or with routes.
        solver: The solver of the `check` that gives each track's park power.
        ipopt: The path of an Ipopt executable, as in `check`.

    Returns:
        The tracks with their lengths in metres, angles in degrees, and losses and park power in
        metres of energy height; the hardest and the easiest in each weather; the rules; the
        routes; and the coordinates of a plan's points in metres.

    Example:
        >>> import optprofile
        >>> found = optprofile.plan(optprofile.load_case("two-routes"))
        >>> [(track.name, track.switches) for track in found.tracks]
        [('hard', 5), ('easy', 4)]
        >>> found.weathers[1].weather, found.weathers[1].hardest
        ('adverse', ('hard',))
    """
    case = checked(case)
    result = check(case, solver, ipopt=ipopt)
    speed_mps, uses = mean_speed_mps(case, case.customary_height), park_uses(result)
    routes = []
    for done, route in enumerate(case.routes):
        events.progress(_("Adding up each track's losses"), done, len(case.routes))
        routes.append(_track(case, route, speed_mps, uses[route.name]))
    by_name, leads = {each.name: each for each in routes}, lead_of_route(case)
    worst = worst_routes(case, {name: use.rank for name, use in uses.items()})
    return TrackPlan(
        name=case.name,
        reconstruction=case.provenance.reconstruction,
        tracks=tuple(replace(by_name[r], name=t, lead=leads.get(r)) for t, r in worst.items()),
        weathers=tuple(_extremes(routes, weather) for weather in case.all_weathers()),
        rules=plan_checks(case),
        routes=tuple(route.in_numbers() for route in case.routes),
        points=plan_points(case),
        mean_speed_mps=speed_mps,
        profile_passes=result.ok,
        solver=result.solver,
        case=case,
    )


def _track(case: Case, route: Route, speed_mps: float, use: ParkUse) -> PlanTrack:
    length_m = route.design_point_m
    switches, curves = (
        [abs(turn.turn_deg) for turn in turns if turn.start_m < length_m]
        for turns in (route.switches, route.curves)
    )
    return PlanTrack(
        name=route.name,
        length_m=length_m,
        fouling_point_m=route.fouling_point_m,
        switches=len(switches),
        switch_turn_deg=round(fsum(switches), 6),
        curve_turn_deg=round(fsum(curves), 6),
        turn_deg=round(fsum(switches + curves), 6),
        losses={
            weather: {r: _loss(case, route, r, weather, speed_mps) for r in ("good", "bad")}
            for weather in case.all_weathers()
        },
        park_power_m=use.test.value,
        park_retarders=use.retarders,
        installed_park_power_m=round(use.layout.park_power_m, 6),
    )


def _loss(case: Case, route: Route, runner: str, weather: str, speed_mps: float) -> TrackLoss:
    edges_m = (0.0, route.design_point_m)
    cars, marks_m = [case.runner(runner)], loss_marks_m(edges_m)
    run = case_run(case, route, cars, weather, marks_m, on_axles=False)
    (lost,) = losses_m(run, edges_m, speed_mps)
    return TrackLoss(lost.basic, lost.snow, lost.turns, lost.air, sum(lost))


def extreme_tracks(case: Case, weather: str, routes: Iterable[str]) -> WeatherTracks:
    """What `plan` would find among these routes, without its check."""
    speed_mps, own = mean_speed_mps(case, case.customary_height), list(map(case.route, routes))
    bad, good = (
        {route.name: _loss(case, route, runner, weather, speed_mps).total_m for route in own}
        for runner in ("bad", "good")
    )
    return _furthest(weather, bad, good)


def _extremes(tracks: list[PlanTrack], weather: str) -> WeatherTracks:
    bad, good = ({t.name: t.losses[weather][r].total_m for t in tracks} for r in ("bad", "good"))
    return _furthest(weather, bad, good)


def _furthest(weather: str, bad: Mapping[str, float], good: Mapping[str, float]) -> WeatherTracks:
    most_m, least_m = max(bad.values()), min(good.values())
    hardest = tuple(name for name, loss_m in bad.items() if loss_m >= most_m - _SAME_M)
    easiest = tuple(name for name, loss_m in good.items() if loss_m <= least_m + _SAME_M)
    return WeatherTracks(weather, hardest, most_m, easiest, least_m)
