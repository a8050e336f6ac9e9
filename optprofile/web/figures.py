"""The interval margins of one route, and each track's need, as the page's tables."""

from optprofile.base import words
from optprofile.base.language import _, number
from optprofile.checks.governing import park_uses
from optprofile.checks.result import Result
from optprofile_models.hump.tree.throat import track_of_route, worst_routes
from optprofile_solvers.replay import Constraint

_NONE = "—"
_LEADERS = ("good", "bad")
Table = dict[str, object]


def figure_tables(result: Result, route: str) -> list[Table]:
    return [_margins(result, route), _needs(result, route)]


def _margins(result: Result, route: str) -> Table:
    least: dict[str, dict[str | None, Constraint]] = {}
    own = (c for c in result.constraints if c.kind == "interval" and c.route == route)
    for c in sorted(own, key=lambda c: (c.at_m or 0.0, -c.margin)):
        place = least.setdefault(words.capitalised(words.place_name(c)), {})
        place[c.runner] = min(place.get(c.runner, c), c, key=lambda each: each.margin)
    rows = [
        {
            "cells": [place, *(number(of[k].margin, 2) if k in of else _NONE for k in _LEADERS)],
            "missed": any(c.missed for c in of.values()),
        }
        for place, of in least.items()
    ]
    return {
        "key": "margin-table",
        "title": _("Interval margins on route {route}, s").format(route=words.route_name(route)),
        "columns": ["", *(words.capitalised(words.order_name(k)) for k in _LEADERS)],
        "rows": rows,
        "note": _("The time to spare above the least interval, in the worst weather."),
    }


def _needs(result: Result, route: str) -> Table:
    uses, tracks = park_uses(result), track_of_route(result.case)
    unsized = {tracks[miss.route] for miss in result.misses if miss.runner and miss.route}
    rows = []
    for track, name in worst_routes(result.case, {k: use.rank for k, use in uses.items()}).items():
        use, is_sized = uses[name], track not in unsized
        kind = words.retarder_name(use.layout.park[0].retarders[0].type.name)
        cells = [
            track,
            number(use.test.value, 3) if is_sized else _NONE,
            str(use.retarders) if is_sized and not use.by_skates else _NONE,
            kind if use.by_skates else f"{use.installed} × {kind}",
        ]
        missed = not is_sized or use.test.missed
        rows.append(
            {"cells": cells, "route": name, "missed": missed, "isShown": track == tracks[route]}
        )
    return {
        "key": "need-table",
        "title": _("What each track needs"),
        "columns": [_("Track"), _("Park power, m"), _("Retarders"), _("Installed")],
        "rows": rows,
        "note": _("A track on which no braking meets the constraints has no figure.")
        if unsized
        else "",
    }
