"""The plan to scale, with each track coloured by the park power that it needs."""

from cmath import rect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from math import radians

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from optprofile.base.language import _, number
from optprofile.base.words import reconstruction_notice
from optprofile.output.figures.style import BLUE, GREEN, GREY, RED, render_png, short_name
from optprofile.output.plan_shapes import point_of, power_colours, retarder_corners
from optprofile_models.hump.case import Case
from optprofile_models.hump.plan import Route
from optprofile_models.hump.tree.geometry import Station
from optprofile_models.hump.tree.throat import branches, routes_of_tracks, track_of_route

PAGE_WIDTH_IN = 7.1
_WIDTH_IN, _BESIDE_IN, _AROUND_IN = 11.0, 0.8, 1.75
_TALLEST_IN, _TALLEST_ON_PAGE_IN, _AROUND_ON_PAGE_IN = 12.0, 4.6, 1.05
_STEP_M, _PAST_DESIGN_POINT_M, _LABEL_SHARE = 2.0, 15.0, 0.09
_LABEL_PT, _SMALLEST_PT = 8.0, 4.5
Corners = list[tuple[float, float]]


@dataclass(frozen=True)
class _Track:
    """From `own_from_m` on, no route to another track runs over it."""

    name: str
    route: Route
    station: Callable[[float], Station]
    own_from_m: float
    turnouts_m: tuple[float, ...]


def plan_png(
    case: Case,
    park_power_m: Mapping[str, float],
    marked: Mapping[str, str] | None = None,
    width_in: float = _WIDTH_IN,
) -> bytes:
    """`park_power_m` is by track; a track that it lacks is grey. Downhill is to the right.

    A case with `routes` has each of them laid out from the crest by its own turns. `marked` has a
    title for some routes, which stand out. On a page the figure is lower, and has no heading.
    """
    track_of = track_of_route(case)
    routes = {route.name: _track(case, track_of[route.name], route) for route in case.routes}
    tracks = [routes[own[0]] for own in routes_of_tracks(case).values()]
    crests = list(dict.fromkeys(route.station(0.0) for route in routes.values()))
    crest = crests[0]
    turned = rect(1, -radians(crest.heading_deg))

    def seen(points: list[complex]) -> Corners:
        return [(at.real, at.imag) for at in ((p - point_of(crest)) * turned for p in points)]

    def line(track: _Track, from_m: float, to_m: float) -> Corners:
        at_m = {*np.arange(from_m, to_m, _STEP_M).tolist(), to_m}
        at_m |= {each for each in track.turnouts_m if from_m < each < to_m}
        return seen([point_of(track.station(each)) for each in sorted(at_m)])

    own = [line(t, t.own_from_m, t.route.design_point_m + _PAST_DESIGN_POINT_M) for t in tracks]
    shared = {(t.station(0.0), t.station(t.own_from_m)): t for t in routes.values()}.values()
    starts = seen([point_of(each) for each in crests])
    every = np.array([*starts, *(at for each in own for at in each)])
    low, high = every.min(axis=0) - 8, every.max(axis=0) + 8
    high[0] += _LABEL_SHARE * (high[0] - low[0])
    on_page = width_in <= PAGE_WIDTH_IN
    low[0] -= _LABEL_SHARE / 2 * (high[0] - low[0]) * (len(crests) > 1)
    tallest_in = _TALLEST_ON_PAGE_IN if on_page else _TALLEST_IN
    in_per_m = min((width_in - _BESIDE_IN) / (high[0] - low[0]), tallest_in / (high[1] - low[1]))

    def draw(figure: Figure) -> None:
        axes = figure.add_subplot()
        weight = min(max(72 * in_per_m * 1.1, 0.5), 2.2)
        lines = [line(track, 0.0, track.own_from_m) for track in shared]
        axes.add_collection(LineCollection(lines, colors=GREY, linewidths=0.7 * weight))
        scale = power_colours(park_power_m or {"": 0.0})
        needs_m = [park_power_m.get(track.name) for track in tracks]
        colours = [GREY if m is None else tuple(scale.to_rgba(np.array([m]))[0]) for m in needs_m]
        axes.add_collection(LineCollection(own, colors=colours, linewidths=weight))
        ways = [line(routes[name], 0.0, routes[name].route.design_point_m) for name in marked or ()]
        marks = [
            axes.plot(*np.transpose(way), color=colour, linewidth=1.3 + weight, zorder=2.5)[0]
            for way, colour in zip(ways, (RED, BLUE), strict=False)
        ]
        if marked:
            titles = [short_name(title, 48) for title in marked.values()]
            figure.legend(marks, titles, loc="outside lower center", ncols=2, fontsize=7)
        _symbols(axes, case, tracks, list(routes.values()), seen, weight)
        for lead, at in enumerate(starts if len(starts) > 1 else (), start=1):
            name = str(lead) if on_page else _("lead {number}").format(number=lead)
            axes.annotate(
                name,
                at,
                (-6, 0),
                textcoords="offset points",
                ha="right",
                va="center",
                size=_LABEL_PT - 1,
            )
        first = {track_of[name] for name in marked or ()}
        _labels(axes, tracks, [each[-1] for each in own], needs_m, 72 * in_per_m, first)
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
        axes.set(xlabel=_("Distance from the crest, m"), ylabel=_("To the left, m"))
        if not on_page:
            heading = (short_name(case.name), reconstruction_notice(case))
            axes.set_title("\n".join(filter(None, heading)))
        axes.grid(False)
        if park_power_m:
            label = _("Park power needed, m")
            figure.colorbar(
                scale,
                ax=axes,
                location="bottom",
                shrink=0.4,
                aspect=40,
                label=label,
                pad=0.02,
                fraction=0.1,
            )

    around_in = _AROUND_ON_PAGE_IN + 0.6 * bool(park_power_m) if on_page else _AROUND_IN
    return render_png(draw, width_in, max((high[1] - low[1]) * in_per_m, 1.0) + around_in)


def _track(case: Case, name: str, route: Route) -> _Track:
    if case.plan:
        laid = branches(case)[route.name]
        turnouts_m = [each.end_m for each in laid.path[:-1]]
        turnouts_m += [at.at_m for b in laid.path for at, piece in b.pieces() if piece.trailing]
        return _Track(name, route, laid.station, laid.start_m, tuple(turnouts_m))
    turns = (*route.switches, *route.curves)
    stations, rates = [Station(0.0, 0.0, 0.0, 0.0)], []
    for from_m, to_m in pairwise(sorted({0.0, *(m for t in turns for m in (t.start_m, t.end_m))})):
        rates.append(sum(t.turn_deg / t.length_m for t in turns if t.start_m <= from_m < t.end_m))
        stations.append(stations[-1].after(to_m - from_m, rates[-1] * (to_m - from_m)))

    def station(at_m: float) -> Station:
        k = max(sum(each.at_m <= at_m for each in stations) - 1, 0)
        run_m = at_m - stations[k].at_m
        return stations[k].after(run_m, [*rates, 0.0][k] * run_m)

    return _Track(name, route, station, 0.0, tuple(switch.end_m for switch in route.switches))


def _symbols(
    axes: Axes,
    case: Case,
    tracks: list[_Track],
    routes: list[_Track],
    seen: Callable[[list[complex]], Corners],
    weight: float,
) -> None:
    placed = {
        (track.station((each.start_m + each.end_m) / 2), each.type.length_m)
        for track in routes
        for each in case.retarders_on(track.route)
        if each.on_descent or track.route.has_park_position
    }
    boxes = [seen(retarder_corners(*each)) for each in placed]
    axes.add_collection(
        PolyCollection(boxes, facecolors=GREEN, edgecolors="white", linewidths=0.3, zorder=3)
    )
    marks = (
        (_("crest"), "^", 7.0, [t.station(0.0) for t in routes]),
        (_("switch"), "o", 1.6 * weight, [t.station(m) for t in routes for m in t.turnouts_m]),
        (_("fouling point"), "x", 2 * weight, [t.station(t.route.fouling_point_m) for t in tracks]),
        (_("design point"), "|", 3 * weight, [t.station(t.route.design_point_m) for t in tracks]),
    )
    for label, marker, size, stations in marks:
        x, y = np.reshape(seen([point_of(each) for each in set(stations)]), (-1, 2)).T
        axes.plot(
            x, y, marker, color="black", markersize=size, markeredgewidth=0.7, label=label, zorder=4
        )
    handles = [
        *axes.get_legend_handles_labels()[0],
        Patch(color=GREEN, label=_("Retarders").lower()),
    ]
    axes.figure.legend(handles=handles, loc="outside upper right", ncols=len(handles))


def _labels(
    axes: Axes,
    tracks: list[_Track],
    ends: Corners,
    needs_m: list[float | None],
    pt_per_m: float,
    first: set[str],
) -> None:
    """Where tracks lie too close for any type, some go without a label."""
    gaps_m = [abs(complex(*a) - complex(*b)) for a, b in pairwise(ends)]
    size = min(max(0.9 * float(np.median(gaps_m or [99])) * pt_per_m, _SMALLEST_PT), _LABEL_PT)
    taken: list[tuple[float, float]] = []
    # The marked tracks, then those that need most, are labelled first.
    rows = sorted(
        zip(tracks, ends, needs_m, strict=True),
        key=lambda row: (row[0].name not in first, -(row[2] or 0.0)),
    )
    for track, (x, y), need_m in rows:
        if all(abs(y - b) * pt_per_m >= 0.9 * size or abs(x - a) * pt_per_m > 60 for a, b in taken):
            taken.append((x, y))
            name = short_name(track.name, 10)
            text = name if need_m is None else f"{name}: {number(need_m, 2)}"
            axes.annotate(
                text,
                (x, y),
                (3, 0),
                textcoords="offset points",
                va="center",
                size=size,
                weight="bold" if track.name in first else "normal",
            )
