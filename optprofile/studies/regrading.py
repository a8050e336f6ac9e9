"""From the levelling of an existing hump to the least earthwork that mends it."""

from collections.abc import Iterator, Mapping
from dataclasses import fields, replace
from math import inf, isfinite
from numbers import Integral, Real
from time import perf_counter
from typing import Any

import numpy as np

from optprofile.base import events
from optprofile.base.language import _
from optprofile.base.out_folder import PathLike
from optprofile.checks.result import Design, Result, Rounding
from optprofile.checks.solving import checked
from optprofile.existing.levelled import LevelledTrack, levelled_tracks
from optprofile.existing.regrading import Regrader
from optprofile.existing.regrading_cautions import regrading_cautions
from optprofile.existing.whole_site import track_misses, whole_site
from optprofile.existing.work import Mended, Work, mend
from optprofile.files.case_file import case_source, with_source
from optprofile.files.levelling_table.track import TabledTrack
from optprofile.files.measurements import route_named
from optprofile.files.tables.stations import picket_text
from optprofile.optimisation.rounding import check_step
from optprofile.studies import regrading_options as options
from optprofile.studies.regrading_result import (
    RegradedBranch,
    RegradedPoint,
    Regrading,
    SmallestLimits,
)
from optprofile_models.errors import InputError, Message, suggest
from optprofile_models.hump.case import Case
from optprofile_models.hump.economics import Economics
from optprofile_models.hump.layout import route_layouts
from optprofile_models.regrading.lifts import USUAL_LEAST_LIFT_M
from optprofile_models.regrading.site import Site, WorkLimits
from optprofile_solvers.governing import FEW_ROUTES
from optprofile_solvers.registry import abilities

_MOST_RETARDERS = 20
_QUICK = "coordinate-descent"
_MOST_LEAST_LIFT_M = 0.05


def regrade(
    case: Case,
    levelling: PathLike,
    solver: str = "ipopt",
    *,
    park_retarders: int | None = None,
    max_lift_m: float | None = None,
    max_lower_m: float | None = None,
    crest_at_m: float | None = None,
    track: str | None = None,
    curve: bool = True,
    ipopt: str | None = None,
    round_permille: float | None = None,
    least_lift_m: float | None = None,
) -> Regrading:
    """Find the least earthwork with which all levelled tracks meet every constraint with real cars.

    Args:
        case: The hump as it was designed. Its `fixed_stretches` are left alone.
        levelling: A table of chainages and levels, as for `survey`.
        solver: "ipopt", "coordinate-descent" or "slsqp".
        park_retarders: The park retarders on each track; by default those installed.
        max_lift_m: The greatest lift at any levelled point or break, in metres.
        max_lower_m: The greatest lowering at any levelled point or break, in metres.
        crest_at_m: The crest's chainage in the table, in metres, as for `survey`.
        track: Which track to show in `points` and the drawings; by default the first.
        curve: Also find what each cubic metre buys. That takes most of the time.
        ipopt: Which Ipopt to run, as in `optimize`.
        round_permille: Put the grades on this step in ‰, such as 0.1.
        least_lift_m: A smaller lift or lowering is left out, in metres; by default 0.005.

    Returns:
        What `optimize` returns, with `earthwork_m3`, the lifts on all `branches`, and the regraded
        `case`. If the limits are too tight, the status is "infeasible", and the design is that
        for `smallest_limits`.

    Raises:
        InputError: The table cannot be read, or an argument is out of range.

    Example:
        >>> import optprofile, pathlib, tempfile
        >>> case = optprofile.load_case("large-32")
        >>> levels = [f"{s};{100 - 0.027 * min(s, 110) - 0.0015 * s:.3f}" for s in range(0, 370, 5)]
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     table = pathlib.Path(folder, "levelling.csv")
        ...     _ = table.write_text("\\n".join(["Chainage, m;Level, m", *levels]))
        ...     found = optprofile.regrade(case, table, "coordinate-descent", curve=False)
        >>> found.status, found.needs_work, optprofile.check(found.case).status
        ('optimal', True, 'pass')
    """
    started_s = perf_counter()
    limits = WorkLimits(_limit_m(max_lift_m, "max_lift_m"), _limit_m(max_lower_m, "max_lower_m"))
    if not abilities(solver).finds_optimum:
        raise InputError("Ohar's procedure cannot regrade. Use ipopt or coordinate-descent.")
    least_lift_m = _least_lift_m(least_lift_m)
    if round_permille is not None:
        check_step(round_permille)
    _equipped(case, park_retarders)
    tracks = levelled_tracks(case, levelling, crest_at_m)
    shown, site = _chosen(tracks, track), whole_site(checked(case), tracks)
    missed = list(track_misses(tracks))
    installed = Regrader(site, solver, ipopt, missed)
    regrader = installed.on(replace(site, case=_equipped(site.case, park_retarders), limits=limits))

    events.progress(_("Checking the hump as it lies"))
    today = installed.today()
    if design := regrader.untouched(today if park_retarders is None else regrader.today()):
        mended = Mended(Work(design), "optimal")
    else:
        events.progress(_("Finding the least earthwork"))
        mended = mend(regrader, least_lift_m, round_permille)

    # The options take a score of solves, and for each a slow solver would build a model anew.
    is_many = curve and len(case.routes) > FEW_ROUTES and not abilities(solver).is_quick
    other = Regrader(site, _QUICK, None, missed) if is_many else installed.on(site)
    bought = options.curve(other, today, least_lift_m) if curve else []
    steps = tuple(options.steps(other, today, bought, least_lift_m))
    work, smallest = mended.work, mended.smallest
    design, chosen = work.design, options.option_of(work, today if work.design.feasible else None)
    prices, source = case.economics or Economics(), case_source(shown.case)
    fill_m3, lowering_m3 = work.lifts.fill_and_lowering_m3 if work.lifts else (0.0, 0.0)
    points = _points(site, work, {each.fit.track: each.tabled for each in tracks})
    way = next(w for w in site.rails.ways if w.fit.track == shown.fit.track and not w.is_borrowed)
    own: dict[str, Any] = {
        "status": mended.status,
        "baseline": _as_design(today),
        "case": with_source(design.case, source),
        "given_case": with_source(site.case, source),
        "evaluations": design.evaluations + regrader.evaluations + other.evaluations,
        "time_s": perf_counter() - started_s,
        "rounding": _rounding(mended, round_permille),
    }
    return Regrading(
        **vars(design) | own,
        track=shown.fit.track,
        route=way.routes[0],
        needs_work=any(point.lift_m for point in points),
        earthwork_m3=work.volume_m3,
        unrounded_earthwork_m3=mended.unrounded.volume_m3 if mended.unrounded else None,
        fill_m3=fill_m3,
        lowering_m3=lowering_m3,
        greatest_lift_m=chosen.greatest_lift_m,
        greatest_lowering_m=chosen.greatest_lowering_m,
        crest_level_m=design.case.crest_level_m or 0.0,
        approach_grade_permille=design.case.approach_grade_permille,
        formation_width_m=prices.formation_width_m,
        side_slope=prices.side_slope,
        park_retarders_allowed=max(
            len(layout.park[0].retarders) for layout in route_layouts(design.case).values()
        ),
        max_lift_m=_or_none(limits.lift_m),
        max_lower_m=_or_none(limits.lower_m),
        least_lift_m=work.lifts.least_m if work.lifts else least_lift_m,
        smallest_limits=SmallestLimits(*map(_or_none, smallest)) if smallest else None,
        costs=chosen.costs,
        cautions=tuple(regrading_cautions(site, tracks, work, least_lift_m)),
        blunders_m=tuple(
            sorted({m for t in tracks for m in t.fit.at_m[~t.fit.good].round(6).tolist()})
        ),
        curve=tuple(bought),
        curve_solver=_QUICK if is_many else None,
        steps=steps,
        points=tuple(points[k] for k in site.rails.along(way)),
        branches=tuple(_branches(site, points)),
    )


def _rounding(mended: Mended, step_permille: float | None) -> Rounding | None:
    if step_permille is None or mended.unrounded is None:
        return None
    design, before = mended.work.design, mended.unrounded.design
    return Rounding(
        step_permille,
        mended.work.is_rounded,
        before.park_power_m,
        before.park_retarders,
        design.park_power_m - before.park_power_m,
        round(design.height_m - before.height_m, 9),
    )


def _as_design(result: Result) -> Design:
    return Design(**{each.name: getattr(result, each.name) for each in fields(Design)})


def _limit_m(value: float | None, what: str) -> float:
    if value is None:
        return inf
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) < inf:
        raise InputError(Message("The limit {0} must be 0 or more metres, not {1!r}.", what, value))
    return float(value)


def _least_lift_m(value: float | None) -> float:
    least_m = USUAL_LEAST_LIFT_M if value is None else _limit_m(value, "least_lift_m")
    if least_m > _MOST_LEAST_LIFT_M:
        raise InputError(
            Message(
                "The least lift is in metres, and at most {0:g}, not {1:g}. For 10 mm, give 0.01.",
                _MOST_LEAST_LIFT_M,
                least_m,
            )
        )
    return least_m


def _or_none(limit_m: float) -> float | None:
    return limit_m if isfinite(limit_m) else None


def _equipped(case: Case, count: int | None) -> Case:
    case = checked(case)
    if count is None:
        return case
    is_whole = isinstance(count, Integral) and not isinstance(count, bool)
    if not is_whole or not 1 <= count <= _MOST_RETARDERS:
        raise InputError(
            Message(
                "The park retarders must be a whole number from 1 to {0}, not {1!r}.",
                _MOST_RETARDERS,
                count,
            )
        )
    if (equipped := options.with_park_retarders(case, int(count))) is None:
        raise InputError(
            Message(
                "Not every route can take {0} park retarders: one has skates alone, or has no "
                "room on its straight track. Change the park position in the case.",
                count,
            )
        )
    return equipped


def _chosen(tracks: list[LevelledTrack], name: str | None) -> LevelledTrack:
    by_name = {each.fit.track: each for each in tracks}
    if name is None:
        return tracks[0]
    if (meant := route_named(str(name), list(by_name))) is None:
        raise InputError(
            Message("The levelling has no track {0!r}. {1}", name, suggest(str(name), by_name))
        )
    return by_name[meant]


def _points(site: Site, work: Work, tables: Mapping[str, TabledTrack]) -> list[RegradedPoint]:
    at_m, level_m, _smoothed_m, is_blunder, branch = site.points
    lifts_m = work.lifts.at_points_m if work.lifts else 0 * level_m
    columns = (at_m, level_m, (level_m + lifts_m).round(6), lifts_m, is_blunder, ~site.worked)
    own = [tables[each.ways[0].fit.track] for each in site.rails.branches]
    pickets = [
        picket_text(own[k].crest_at_m + own[k].way * m, own[k].counted_m)
        for k, m in zip(branch, at_m, strict=True)
    ]
    return list(map(RegradedPoint, *(column.tolist() for column in columns), pickets))


def _branches(site: Site, points: list[RegradedPoint]) -> Iterator[RegradedBranch]:
    for k, branch in enumerate(site.rails.branches):
        own = tuple(points[row] for row in np.flatnonzero(site.points.branch == k))
        if own and branch.is_levelled:
            yield RegradedBranch(branch.name, tuple(way.fit.track for way in branch.ways), own)
