"""From the levelling of an existing hump to the least earthwork that mends it."""

from collections.abc import Iterator
from dataclasses import fields, replace
from math import inf, isfinite
from numbers import Integral, Real
from time import perf_counter
from typing import Any

import numpy as np

from optprofile.base import events
from optprofile.base.language import _, number
from optprofile.base.out_folder import PathLike
from optprofile.checks.result import Design, Result, Status
from optprofile.checks.solving import checked
from optprofile.existing.levelled import LevelledTrack, cautions, levelled_tracks
from optprofile.existing.regrading import Regrader
from optprofile.files.case_file import case_source, with_source
from optprofile.files.measurements import route_named
from optprofile.studies import regrading_options as options
from optprofile.studies.regrading_result import RegradedPoint, Regrading, SmallestLimits
from optprofile_models.errors import InputError, Message, suggest
from optprofile_models.hump.case import Case
from optprofile_models.hump.economics import Economics
from optprofile_models.hump.layout import route_layouts
from optprofile_models.hump.stretches import has_bundle_profiles
from optprofile_models.problem.constraints import TOLERANCE
from optprofile_models.regrading.site import Site, WorkLimits, points_of
from optprofile_solvers.registry import abilities

_MOST_RETARDERS = 20
# Worth a caution: a radius under this share of the design's, and a fixed rail this far off line.
_SHARP_SHARE, _OFF_LINE_M = 0.7, 0.01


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
) -> Regrading:
    """Find the profile with the least earthwork that meets every constraint with real cars.

    Args:
        case: The hump as it was designed. Its `fixed_stretches` are left alone.
        levelling: A table of chainages and levels, as for `survey`.
        solver: "ipopt", "coordinate-descent" or "slsqp".
        park_retarders: The park retarders on each track; by default those installed.
        max_lift_m: The greatest lift at any levelled point or break, in metres.
        max_lower_m: The greatest lowering at any levelled point or break, in metres.
        crest_at_m: The crest's chainage in the table, in metres, as for `survey`.
        track: Which track of the table to regrade; by default that of the first route.
        curve: Also find what each cubic metre buys. That takes most of the time.
        ipopt: Which Ipopt to run, as in `optimize`.

    Returns:
        What `optimize` returns, with `earthwork_m3`, the levels at all `points`, and the regraded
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
    if has_bundle_profiles(_equipped(case, park_retarders)):
        raise InputError("Regrading gives all tracks one profile. Remove bundle_offsets_permille.")
    tracks = levelled_tracks(case, levelling, crest_at_m)
    levelled = _chosen(tracks, track)
    site = _site(case, levelled)
    installed = Regrader(site, solver, ipopt)
    regrader = installed.on(replace(site, case=_equipped(site.case, park_retarders)))

    events.progress(_("Checking the hump as it lies"))
    today = installed.today()
    smallest: WorkLimits | None = None
    status: Status = "optimal"
    if design := regrader.untouched(today if park_retarders is None else regrader.today()):
        work = options.no_work(site, design)
    else:
        events.progress(_("Finding the least earthwork"))
        found, smallest = regrader.least_earthwork(limits)
        work = options.work_of(site, regrader.checked(found, limits))
        is_met = work.design.feasible and smallest is None
        status = "infeasible" if not is_met else "optimal" if found.good else "failed"

    bought = options.curve(installed, today) if curve else []
    steps = tuple(options.steps(installed, today, bought))
    design, chosen = work.design, work.option(None if status == "infeasible" else today)
    prices, source = case.economics or Economics(), case_source(levelled.case)
    own: dict[str, Any] = {
        "status": status,
        "feasible": status != "infeasible",
        "baseline": _as_design(today),
        "case": with_source(design.case, source),
        "given_case": with_source(site.case, source),
        "evaluations": design.evaluations + regrader.evaluations + installed.evaluations,
        "time_s": perf_counter() - started_s,
    }
    return Regrading(
        **vars(design) | own,
        track=levelled.fit.track,
        needs_work=bool(work.lifts_m.any()),
        earthwork_m3=work.earthwork.volume_m3,
        fill_m3=work.earthwork.fill_m3,
        lowering_m3=work.earthwork.cut_m3,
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
        smallest_limits=SmallestLimits(*map(_or_none, smallest)) if smallest else None,
        costs=chosen.costs,
        cautions=(*cautions(levelled), *_cautions(site, tracks), *_at_the_crest(site, work)),
        blunders_m=tuple(np.unique(site.fit.at_m[~site.fit.good].round(6)).tolist()),
        curve=tuple(bought),
        steps=steps,
        points=tuple(_points(site, work)),
    )


def _as_design(result: Result) -> Design:
    return Design(**{each.name: getattr(result, each.name) for each in fields(Design)})


def _limit_m(value: float | None, what: str) -> float:
    if value is None:
        return inf
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) < inf:
        raise InputError(Message("The limit {0} must be 0 or more metres, not {1!r}.", what, value))
    return float(value)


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


def _site(designed: Case, track: LevelledTrack) -> Site:
    case = track.own_case
    if case.economics:
        # The levelling of an earlier regrading is out of date.
        case = case.replace(economics=case.economics.replace(levelling=None))
    site = Site(case, designed, track.fit, points_of(track.fit))
    if np.count_nonzero(site.worked) < 2:
        raise InputError("The fixed_stretches cover the whole levelling, so nothing can be done.")
    return site


def _points(site: Site, work: options.Work) -> Iterator[RegradedPoint]:
    at_m, level_m, _smoothed_m, is_blunder = site.points
    lifts_m = work.lifts_m.round(4) + 0.0
    columns = (at_m, level_m, (level_m + lifts_m).round(6), lifts_m, is_blunder, ~site.worked)
    for row in zip(*(column.tolist() for column in columns), strict=True):
        yield RegradedPoint(*row)


def _cautions(site: Site, tracks: list[LevelledTrack]) -> Iterator[str]:
    fit = site.fit
    if others := [each.fit.track for each in tracks if each.fit is not fit]:
        note = _("Only the track {name} is regraded. Choose another with --track: {list}.")
        yield note.format(name=fit.track, list=", ".join(others))
    if len(site.case.routes) < len(site.designed.routes):
        note = _("Only these routes are checked, and the regraded case has no others: {list}.")
        yield note.format(list=", ".join(route.name for route in site.case.routes))
    if not site.approach_turns:
        yield _(
            "Too little of the approach is levelled, so the crest can be neither lifted nor "
            "lowered. Level 20 to 50 m before the crest to allow that."
        )
    for start_m, end_m in site.unlevelled_m:
        note = _("The track from {start} to {end} m is not levelled, so it is left alone.")
        yield note.format(start=number(start_m, 1, trim=True), end=number(end_m, 1, trim=True))
    for key in ("crest_radius_m", "radius_m"):
        fitted_m, designed_m = (getattr(c.vertical_curves, key) for c in (site.case, site.designed))
        if fitted_m < _SHARP_SHARE * designed_m:
            note = _(
                "Vertical curves keep the levelled radius of {found} m. The design has {given} m."
            )
            yield note.format(found=number(fitted_m, 0), given=number(designed_m, 0))
    at_m = site.points.at_m[~site.worked & (site.points.at_m <= site.ties_m[1])]
    waves_m = np.abs(fit.smoothed_levels_m(at_m) - fit.element_levels_m(at_m))
    if waves_m.max(initial=0.0) > _OFF_LINE_M:
        yield _(
            "The fixed track at {at} m lies {depth} m off its grade, and stays so. The new "
            "profile is checked without that."
        ).format(at=number(at_m[waves_m.argmax()], 1, trim=True), depth=number(waves_m.max(), 3))


def _at_the_crest(site: Site, work: options.Work) -> Iterator[str]:
    design = work.design
    if abs(work.lifts_m[0]) > _OFF_LINE_M and not site.approach_turns:
        yield _(
            "The new curve at the crest meets the old rail before the first levelled point. The "
            "work there is not in the volume."
        )
    # A lower crest is the first remedy for too little park power, so say what forbids it.
    if site.approach_turns and any(miss.kind == "park_power" for miss in design.misses):
        least, found = site.approach_range_permille[0], design.case.approach_grade_permille or 0.0
        if least > 0 and found < least + TOLERANCE["‰"]:
            yield _(
                "The crest cannot come lower, because the approach must keep {grade}‰. To allow a "
                "flatter one, set approach_grade_permille."
            ).format(grade=number(least, 1))
