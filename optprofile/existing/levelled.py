"""A levelling bound to a case: each track's fit, its routes, and the case as it lies."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import isfinite
from numbers import Real

import numpy as np

from optprofile.base import events
from optprofile.base.language import _, number
from optprofile.base.out_folder import PathLike
from optprofile.checks.solving import checked
from optprofile.files.case_file import Source, as_path, case_source, with_source
from optprofile.files.levelling import read_levelling
from optprofile_models.errors import InputError, Message
from optprofile_models.hump.case import Case
from optprofile_models.hump.plan import Route
from optprofile_models.hump.stretches import has_bundle_profiles, route_grades_permille
from optprofile_models.hump.tree.throat import branches, routes_of_tracks, track_of_route
from optprofile_models.survey.levelling import Levelling, LevellingFit, fit_levelling

_MOST_PAIRS = 64
# Beyond these, a levelling is not the kind on which the fit was measured.
_LONGEST_STEP_M, _LONGEST_GAP_M, _MOST_NOISE_M, _MOST_BLUNDERS = 7.0, 25.0, 0.01, 0.1


@dataclass(frozen=True)
class LevelledTrack:
    """`case` is the whole case with this track's fitted profile. `routes` roll over this track.

    `outside` counts the points that lie too far before the crest or past the profile's end.
    """

    fit: LevellingFit
    routes: tuple[Route, ...]
    case: Case
    outside: int

    @property
    def own_case(self) -> Case:
        """With only the routes of this track."""
        is_whole = len(self.routes) == len(self.case.routes)
        return self.case if is_whole else self.case.replace(routes=self.routes)


def levelled_tracks(
    case: Case, levelling: PathLike, crest_at_m: float = 0.0
) -> list[LevelledTrack]:
    """Read and fit every track. The first is that of the case's first route."""
    source, case, path = case_source(case), checked(case), as_path(levelling, "levelling")
    if isinstance(crest_at_m, bool) or not isinstance(crest_at_m, Real) or not isfinite(crest_at_m):
        raise InputError(f"The crest's chainage must be a number of metres, not {crest_at_m!r}.")
    events.progress(_("Reading the levelling"))
    read, tracks = read_levelling(path, case, float(crest_at_m)), []
    for done, (track, routes) in enumerate(zip(read, _routes_of(case, read), strict=True)):
        events.progress(_("Fitting the levelling"), done, len(read))
        try:
            design = _design_of(case, routes[0])
            fit = fit_levelling(design, track)
            fitted = _fitted_case(design, fit)
        except InputError as error:
            where = f"{path}, {track.track!r}" if track.track else path
            raise InputError(f"{where}: {error}") from None
        fitted = with_source(fitted, Source(source.text, (*source.paths, path.absolute())))
        tracks.append(LevelledTrack(fit, routes, fitted, len(track.at_m) - len(fit.at_m)))
    return sorted(tracks, key=lambda track: min(map(case.routes.index, track.routes)))


def _routes_of(case: Case, tracks: Sequence[Levelling]) -> list[tuple[Route, ...]]:
    """A track that no route is named after may be any of those without a levelling of their own.

    A track's levelling serves its routes from every lead.
    """
    names, by_name = [track.track for track in tracks], {r.name: r for r in case.routes}
    own = {t: tuple(by_name[r] for r in routes) for t, routes in routes_of_tracks(case).items()}
    spare = tuple(route for track, routes in own.items() if track not in names for route in routes)
    if nameless := sum(name not in own for name in names):
        if nameless > 1 and nameless * len(spare or case.routes) > _MOST_PAIRS:
            problem = (
                "It is not known which route each track of the levelling is. Name its columns or "
                "sheets as the case's routes: {0}."
            )
            raise InputError(Message(problem, ", ".join(own)))
        return [own.get(name) or spare or case.routes for name in names]
    nearest = {route.name: _nearest(case, route.name, names) for route in spare}
    return [(*own[name], *(r for r in spare if nearest[r.name] == name)) for name in names]


def _nearest(case: Case, route: str, levelled: Sequence[str]) -> str:
    """The levelled track that shares most of the route's way. Without a plan, the first."""
    if case.plan is None:
        return levelled[0]
    laid, routes = branches(case), routes_of_tracks(case)
    way, order = {each.branch.name for each in laid[route].path}, list(routes)
    place = order.index(track_of_route(case)[route])

    def nearness(name: str) -> tuple[int, int]:
        shared = max(sum(each.name in way for each in laid[own].path) for own in routes[name])
        return shared, -abs(order.index(name) - place)

    return max(levelled, key=nearness)


def _design_of(case: Case, route: Route) -> Case:
    """Where bundles have their own grades, a track is compared with those of its bundle."""
    if not has_bundle_profiles(case):
        return case
    grades = zip(case.profile, route_grades_permille(case, route.name), strict=True)
    return case.replace(
        profile=[e.replace(grade_permille=i, bundle_offsets_permille=None) for e, i in grades]
    )


def _fitted_case(case: Case, fit: LevellingFit) -> Case:
    """A case's crest is at chainage 0, so one that has moved is put back along the first grade."""
    elements, values = fit.elements, fit.values
    approach, *grades = (np.round(values[elements.grades], 2) + 0.0).tolist()
    ends_m = np.append(values[elements.breaks[1:]], elements.end_m)
    ends_m[:-1] = np.where(fit.measured[elements.breaks[1:]], ends_m[:-1].round(2), ends_m[:-1])
    lengths_m = np.diff(ends_m, prepend=0.0).round(9).tolist()
    changes: dict[str, object] = {
        "rolling": "axles",
        "crest_level_m": round(float(values[0]), 3),
        "height_m": "free" if case.height_m == "free" else None,
        "profile": [
            element.to_data() | {"grade_permille": grade, "length_m": length_m}
            for element, grade, length_m in zip(case.profile, grades, lengths_m, strict=True)
        ],
    }
    if fit.measured[elements.grades[0]]:
        changes["approach_grade_permille"] = 0.0 - approach
    radii = zip(("crest_radius_m", "radius_m"), elements.radii, strict=True)
    if radii_m := {key: float(round(values[k])) for key, k in radii if fit.measured[k]}:
        changes["vertical_curves"] = case.vertical_curves.replace(**radii_m)
    return case.replace(**changes)


def cautions(track: LevelledTrack) -> Iterator[str]:
    """What a reader must know before trusting this track's figures."""
    fit, elements = track.fit, track.fit.elements
    track_of = track_of_route(track.case)
    borrowed = [route.name for route in track.routes if track_of[route.name] != fit.track]
    if len(borrowed) == len(track.case.routes) > 1:
        yield _(
            "This levelling is taken for every track, though each may have settled differently."
        )
    elif borrowed and len(track.case.routes) > 1:
        note = _("These routes have no levelling under their name, and take this one: {list}.")
        yield note.format(list=", ".join(borrowed))
    if track.outside:
        note = _("Points far before the crest or past the profile's end are left out: {count}.")
        yield note.format(count=track.outside)
    if unlevelled := [str(k + 1) for k in np.flatnonzero(~fit.measured[elements.grades[1:]])]:
        note = _("These elements are not levelled, and keep the design's grade: {list}.")
        yield note.format(list=", ".join(unlevelled))
    places_m = np.unique(np.clip([0.0, *fit.at_m[fit.good], elements.end_m], 0.0, elements.end_m))
    steps_m = np.diff(places_m)
    for k in np.flatnonzero(steps_m > max(_LONGEST_GAP_M, 2 * float(np.median(steps_m)))):
        start, end = (number(at_m, 1, trim=True) for at_m in places_m[k : k + 2])
        yield _("No level is known between {start} and {end} m.").format(start=start, end=end)
    if np.median(steps_m) > _LONGEST_STEP_M:
        note = _("The points are {step} m apart, so small blunders and short sags may be missed.")
        yield note.format(step=number(float(np.median(steps_m)), 1, trim=True))
    if fit.settlement.noise_m > _MOST_NOISE_M:
        note = _("The levels scatter by {noise} mm. Are they all of one rail, and from one datum?")
        yield note.format(noise=number(1000 * fit.settlement.noise_m, 0))
    wrong = ~fit.good
    if wrong.mean() > _MOST_BLUNDERS or (len(wrong) < 1000 and (wrong[1:] & wrong[:-1]).any()):
        yield _(
            "Blunders are many, or stand side by side. That may be the track's true shape, or "
            "another datum: level those places again."
        )
