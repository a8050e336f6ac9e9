"""From the levelling of an existing hump to a verdict."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import isfinite

import numpy as np

from optprofile.base import events
from optprofile.base.language import _
from optprofile.base.out_folder import PathLike
from optprofile.checks.checking import check_shape
from optprofile.checks.result import Result
from optprofile.checks.solving import profile_elements
from optprofile.checks.trials import SpeedLimit, Trials
from optprofile.existing.allowance import doubtful_misses, nearest_permitted
from optprofile.existing.levelled import LevelledTrack, cautions, levelled_tracks, whole_case
from optprofile.files.case_file import case_source, with_source
from optprofile.operation.survey_result import Blunder, Survey, SurveyedElement, SurveyedTrack
from optprofile_models.hump.case import Case
from optprofile_models.hump.stretches import has_bundle_profiles
from optprofile_models.rolling.grades import Shape
from optprofile_models.survey.defects import sags, standstills
from optprofile_models.survey.levelling import LevellingFit
from optprofile_solvers.replay import Constraint


def survey(
    case: Case,
    levelling: PathLike,
    solver: str = "ipopt",
    *,
    crest_at_m: float | None = None,
    ipopt: str | None = None,
) -> Survey:
    """Fit the case's elements to a levelling, and judge the hump as it lies.

    Args:
        case: The hump as it was designed.
        levelling: A table of chainages and levels, with a column or a sheet for each track.
        solver: The solver that finds the braking.
        crest_at_m: The crest's chainage in the table, in metres. By default it is 0, or the
            summit where the table has no chainages.
        ipopt: An Ipopt executable to use.

    Returns:
        The verdict, the park power and the greatest humping speed of real cars over the surveyed
        shape; each track's grades, blunders and sags; and the fitted `case`.

    Raises:
        InputError: The table cannot be read, or is not a levelling of this hump.

    Example:
        >>> import optprofile, pathlib, tempfile
        >>> case = optprofile.load_case("small-12")
        >>> levels = [f"{s};{100 - 0.04 * min(s, 25) - 0.002 * s:.3f}" for s in range(0, 200, 5)]
        >>> levels[30] = "150;99.000"
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     table = pathlib.Path(folder, "levelling.csv")
        ...     _ = table.write_text("\\n".join(["Chainage, m;Level, m", *levels]))
        ...     found = optprofile.survey(case, table)
        >>> 150 in found.blunders_m
        True
    """
    levelled = levelled_tracks(case, levelling, crest_at_m)
    tracks = tuple(_judged(case, track, solver, ipopt) for track in levelled)
    checks, between = [track.check for track in tracks], tuple[Constraint, ...]()
    whole = whole_case(case, levelled)
    if shapes := _throat_shapes(levelled):
        checks.append(check_shape(whole, [shapes[r.name] for r in whole.routes], solver, ipopt))
        known = {miss.label for track in tracks for miss in track.check.misses}
        apart = [miss for miss in checks[-1].misses if miss.kind == "level_difference"]
        missed = [miss for miss in checks[-1].misses if miss.route and miss.label not in known]
        doubtful = doubtful_misses(whole, levelled[0].fit, checks[-1].misses) if apart else ()
        between = (*missed, *(miss for miss in apart if miss not in doubtful))
        limit = Trials(solver, ipopt, shapes).speed_limit(whole)
        route = limit.limited_by.route if limit.limited_by else None
        limiting = next((track for track in tracks if route in track.routes), tracks[0]).track
    else:
        limiting, limit = _speed_limit(levelled, solver, ipopt)
    return Survey(
        status="pass" if all(track.check.ok for track in tracks) and not between else "fail",
        name=case.name,
        reconstruction=case.provenance.reconstruction,
        solver=tracks[0].check.solver,
        park_power_m=max(check.park_power_m for check in checks),
        park_retarders=max(check.park_retarders for check in checks),
        max_humping_speed_mps=limit.max_humping_speed_mps,
        crest_at_m=levelled[0].tabled.crest_at_m,
        profile=tracks[0].profile,
        blunders_m=tuple(sorted({each.at_m for track in tracks for each in track.blunders})),
        limiting_track=limiting,
        speed_limit=limit,
        misses_between_tracks=between,
        tracks=tracks,
        case=_as_judged(whole, tracks, between),
        given_case=case,
    )


def _as_judged(whole: Case, tracks: Sequence[SurveyedTrack], between: Sequence[Constraint]) -> Case:
    """The fitted case without the misses that were not counted, so that `check` agrees."""
    held = tracks if has_bundle_profiles(whole) else tracks[:1]
    if not any(track.doubtful for track in held) and not has_bundle_profiles(whole):
        return whole
    missed = [*between, *(miss for track in held for miss in track.check.misses)]
    nearest = nearest_permitted(whole, tracks[0].fit, missed)
    return with_source(nearest, case_source(whole)) if nearest else whole


def _throat_shapes(tracks: Sequence[LevelledTrack]) -> dict[str, Shape]:
    """By route, where a plan has intervals between several tracks, which none shows alone."""
    if tracks[0].case.plan is None or len(tracks) == 1:
        return {}
    shapes = {name: shape for track in tracks for name, shape in track.shapes.items()}
    if len(shapes) == sum(len(track.routes) for track in tracks):
        return shapes
    events.warn(
        _("Intervals between the levelled tracks are not judged. Name the tracks as the routes.")
    )
    return {}


def _judged(design: Case, track: LevelledTrack, solver: str, ipopt: str | None) -> SurveyedTrack:
    fit, case = track.fit, track.own_case
    check = check_shape(case, [track.shapes[r.name] for r in case.routes], solver, ipopt)
    doubtful = doubtful_misses(case, fit, check.misses)
    profile = tuple(_elements(design, fit, check, doubtful))
    check = replace(check, constraints=tuple(c for c in check.constraints if c not in doubtful))
    check = replace(check, feasible=not check.misses, status="fail" if check.misses else "pass")
    approach_is_measured = fit.measured[fit.elements.grades[0]]
    return SurveyedTrack(
        track=fit.track,
        routes=tuple(route.name for route in track.routes),
        points=len(fit.at_m),
        noise_m=round(fit.settlement.noise_m, 4),
        crest_level_m=case.crest_level_m or 0.0,
        approach_grade_permille=case.approach_grade_permille if approach_is_measured else None,
        profile=profile,
        blunders=tuple(_blunders(fit)),
        sags=tuple(sags(fit)),
        standstills=tuple(
            s for r in track.routes for s in standstills(design, r, track.shapes[r.name])
        ),
        cautions=tuple(cautions(track)),
        table_origin=(track.tabled.crest_at_m, track.tabled.way),
        doubtful=doubtful,
        check=check,
        fit=fit,
        case=track.case,
    )


def _known(uncertainty: float) -> float | None:
    return round(uncertainty, 3) if isfinite(uncertainty) else None


def _elements(
    design: Case, fit: LevellingFit, check: Result, doubtful: Sequence[Constraint]
) -> Iterator[SurveyedElement]:
    of_grades = fit.uncertainty[fit.elements.grades[1:]].tolist()
    designed_permille = fit.elements.design[fit.elements.grades[1:]].tolist()
    of_ends_m = [*fit.uncertainty[fit.elements.breaks[1:]].tolist(), np.inf]
    for k, element in enumerate(profile_elements(check.case)):
        own = [c for c in check.constraints if c.unit == "‰" and c.number == k + 1]
        limits = {c.kind: c.limit for c in own}
        missed = [c in doubtful for c in own if c.missed]
        designed = design.profile[k]
        # A sorting track has no rule of its own, and its missing bound is only the given grade.
        is_free = k > 0 and designed.kind in ("park_brake", "yard")
        yield SurveyedElement(
            **vars(element),
            uncertainty_permille=_known(of_grades[k]),
            end_uncertainty_m=_known(of_ends_m[k]),
            design_grade_permille=designed_permille[k],
            design_length_m=designed.length_m,
            differs=abs(element.grade_permille - designed_permille[k]) > of_grades[k],
            min_grade_permille=designed.min_grade_permille if is_free else limits.get("grade_min"),
            max_grade_permille=designed.max_grade_permille if is_free else limits.get("grade_max"),
            rules="met" if not missed else "doubtful" if all(missed) else "missed",
        )


def _blunders(fit: LevellingFit) -> Iterator[Blunder]:
    at_m, level_m = fit.at_m[~fit.good], fit.level_m[~fit.good]
    off_m = level_m - fit.smoothed_levels_m(at_m)
    for row in zip(at_m.round(6), level_m.round(6), off_m.round(3), strict=True):
        yield Blunder(*map(float, row))


def _speed_limit(
    tracks: Sequence[LevelledTrack], solver: str, ipopt: str | None
) -> tuple[str, SpeedLimit]:
    """That of the slowest track. Each is first tried at the least so far, which mostly ends it."""

    def trials(track: LevelledTrack) -> Trials:
        return Trials(solver, ipopt, dict(track.shapes))

    name, limit = tracks[0].fit.track, trials(tracks[0]).speed_limit(tracks[0].own_case)
    waiting = list(tracks[1:])
    while waiting and (speed_mps := limit.max_humping_speed_mps) is not None:
        track = waiting.pop(0)
        case = track.own_case.replace(humping_speed_mps=speed_mps)
        own = trials(track).speed_limit(case, speed_mps)
        if own.max_humping_speed_mps != speed_mps:
            # A slower push may stall a car on a track that has passed.
            name, limit = track.fit.track, own
            waiting = [other for other in tracks if other is not track]
    return name, limit
