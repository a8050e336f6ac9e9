"""A levelling bound to a case: each track's fit, its routes, and the case as it lies."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from math import isfinite
from numbers import Real

import numpy as np

from optprofile.base import events
from optprofile.base.language import _, number
from optprofile.base.out_folder import PathLike
from optprofile.checks.solving import checked
from optprofile.existing.allowance import level_allowance_m
from optprofile.files.case_file import Source, as_path, case_source, with_source
from optprofile.files.levelling import read_levelling
from optprofile.files.levelling_table.track import TabledTrack
from optprofile_models.compiled import Floats
from optprofile_models.errors import InputError, Message
from optprofile_models.hump.case import Case
from optprofile_models.hump.new_hump import is_new_hump
from optprofile_models.hump.plan import Route
from optprofile_models.hump.profile import Element, chainages_m
from optprofile_models.hump.stretches import (
    bundle_groups,
    centred,
    has_bundle_profiles,
    route_grades_permille,
)
from optprofile_models.hump.tree.throat import branches, bundles, routes_of_tracks, track_of_route
from optprofile_models.rolling.grades import Shape
from optprofile_models.survey.levelling import Levelling, LevellingFit, fit_levelling

_MOST_PAIRS = 64
_YARD_KINDS = ("park_brake", "yard")
# Beyond these, a levelling is not the kind on which the fit was measured.
_LONGEST_STEP_M, _LONGEST_GAP_M, _MOST_NOISE_M, _MOST_BLUNDERS = 7.0, 25.0, 0.01, 0.1


@dataclass(frozen=True)
class LevelledTrack:
    """`case` is the whole case with this track's fitted profile. `routes` roll over this track.

    `outside` counts the points that lie too far before the crest or past the profile's end.
    `shapes` are what cars roll over, by route.
    """

    fit: LevellingFit
    routes: tuple[Route, ...]
    case: Case
    outside: int
    tabled: TabledTrack
    shapes: Mapping[str, Shape]

    @property
    def own_case(self) -> Case:
        """With only the routes of this track."""
        is_whole = len(self.routes) == len(self.case.routes)
        return self.case if is_whole else self.case.replace(routes=self.routes)


def levelled_tracks(
    case: Case, levelling: PathLike, crest_at_m: float | None = None
) -> list[LevelledTrack]:
    """Read and fit every track. The first is that of the case's first route."""
    source, case, path = case_source(case), checked(case), as_path(levelling, Message("levelling"))
    is_number = isinstance(crest_at_m, Real) and not isinstance(crest_at_m, bool)
    if crest_at_m is not None and not (is_number and isfinite(crest_at_m)):
        raise InputError(
            Message("The crest's chainage must be a number of metres, not {0!r}.", crest_at_m)
        )
    events.progress(_("Reading the levelling"))
    read, tracks = read_levelling(path, case, None if crest_at_m is None else float(crest_at_m)), []
    for done, (track, routes) in enumerate(zip(read, _routes_of(case, read), strict=True)):
        events.progress(_("Fitting the levelling"), done, len(read))
        try:
            design = _design_of(case, routes[0])
            fit = fit_levelling(design, track)
            fitted = _fitted_case(design, fit)
        except InputError as error:
            where = f"{path}, {track.track!r}" if track.track else path
            raise InputError(Message("{0}: {1}", where, error)) from None
        fitted = with_source(fitted, Source(source.text, (*source.paths, path.absolute())))
        shapes = {route.name: on_route(case, fit, route.name).shape for route in routes}
        tracks.append(
            LevelledTrack(fit, routes, fitted, len(track.at_m) - len(fit.at_m), track, shapes)
        )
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
            raise InputError(
                Message(
                    "It is not known which route each track of the levelling is. Name its "
                    "columns or sheets as the case's routes: {0}.",
                    ", ".join(own),
                )
            )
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


def _designed_difference(case: Case, fit: LevellingFit, route: str) -> Floats:
    """The route's grades as designed, less those of the levelled track's bundle."""
    designed = fit.elements.design[fit.elements.grades[1:]]
    difference: Floats = np.subtract(route_grades_permille(case, route), designed)
    return difference


def on_route(case: Case, fit: LevellingFit, route: str) -> LevellingFit:
    """A bundle that borrows another's levelling takes its settlement, but not its design."""
    if not has_bundle_profiles(case):
        return fit
    values = fit.values.copy()
    values[fit.elements.grades[1:]] += _designed_difference(case, fit, route)
    if np.array_equal(values, fit.values):
        return fit
    moved_m = fit.elements.levels_m(values, fit.at_m) - fit.element_levels_m(fit.at_m)
    return replace(fit, values=values, level_m=fit.level_m + moved_m)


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
            _fitted_element(element, grade, length_m)
            for element, grade, length_m in zip(case.profile, grades, lengths_m, strict=True)
        ],
    }
    if is_new_hump(case):
        changes["provenance"] = case.provenance.replace(new_hump=False)
    if fit.measured[elements.grades[0]]:
        changes["approach_grade_permille"] = 0.0 - approach
    radii = zip(("crest_radius_m", "radius_m"), elements.radii, strict=True)
    if radii_m := {key: float(round(values[k])) for key, k in radii if fit.measured[k]}:
        changes["vertical_curves"] = case.vertical_curves.replace(**radii_m)
    return case.replace(**changes)


def _fitted_element(element: Element, grade_permille: float, length_m: float) -> dict[str, object]:
    data = element.to_data() | {"grade_permille": grade_permille, "length_m": length_m}
    if element.kind in _YARD_KINDS:
        # Its grade stands for a bound that it lacks, and may now have passed the other bound.
        low, high = element.min_grade_permille, element.max_grade_permille
        if high is None and low is not None and grade_permille < low:
            data["max_grade_permille"] = element.grade_permille
        if low is None and high is not None and grade_permille > high:
            data["min_grade_permille"] = element.grade_permille
    return data


def whole_case(design: Case, tracks: Sequence[LevelledTrack]) -> Case:
    """The first track's case. Where the design's bundles have their own grades, they keep them."""
    first = tracks[0].case
    if not has_bundle_profiles(design):
        return first
    by_bundle = np.array([_bundle_grades(design, tracks, b.routes) for b in bundles(design)])
    profile = list(first.profile)
    for k, (element, groups) in enumerate(zip(design.profile, bundle_groups(design), strict=True)):
        own = {bundle: by_bundle[min(group), k] for group in groups for bundle in group}
        offsets = [round(float(own[b]) - profile[k].grade_permille, 2) for b in sorted(own)]
        apart_m = 0.001 * max(map(abs, offsets)) * element.length_m
        # The park position and the sorting track have one grade, unless the design says otherwise.
        has_parted = apart_m > level_allowance_m(design) and element.kind not in _YARD_KINDS
        if element.bundle_offsets_permille or has_parted:
            profile[k] = profile[k].replace(bundle_offsets_permille=offsets)
    return with_source(centred(first.replace(profile=profile)), case_source(first))


def _bundle_grades(design: Case, tracks: Sequence[LevelledTrack], routes: Sequence[str]) -> Floats:
    """Between the first track's breaks, which all bundles of a case share."""
    serving = (track for track in tracks if not track.shapes.keys().isdisjoint(routes))
    names = {track_of_route(design)[route] for route in routes}
    track = min(serving, key=lambda each: each.fit.track not in names)
    own, shared_m = track.case.profile, chainages_m(tracks[0].case.profile)
    falls_mm = np.cumsum([0.0, *(each.grade_permille * each.length_m for each in own)])
    grades: Floats = np.diff(np.interp(shared_m, chainages_m(own), falls_mm)) / np.diff(shared_m)
    return grades + _designed_difference(design, track.fit, routes[0])


def cautions(track: LevelledTrack, *, of_routes: bool = True) -> Iterator[str]:
    """What a reader must know before trusting this track's figures, and those `of_routes`."""
    fit, elements = track.fit, track.fit.elements
    track_of = track_of_route(track.case)
    if track.tabled.is_found:
        note = _(
            "No crest was given, so it is taken at the summit, {at} m along the points from the "
            "first. If that is wrong, give it with --crest-at-m."
        )
        yield note.format(at=number(track.tabled.crest_at_m, 1, trim=True))
    borrowed = [
        route.name for route in track.routes if of_routes and track_of[route.name] != fit.track
    ]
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
