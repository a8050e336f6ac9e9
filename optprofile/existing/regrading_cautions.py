"""What a reader must know before trusting a regrading."""

from collections.abc import Iterator, Sequence

import numpy as np

from optprofile.base.language import _, number
from optprofile.existing.levelled import LevelledTrack, cautions
from optprofile.existing.work import Work
from optprofile_models.hump.tree.throat import lead_count, routes_of_tracks
from optprofile_models.problem.constraints import TOLERANCE
from optprofile_models.regrading.lifts import Lifts
from optprofile_models.regrading.site import Site

# Worth a caution: a radius under this share of the design's, and a rail this far off line.
_SHARP_SHARE, _OFF_LINE_M = 0.7, 0.01
_MOST_BLUNDERS = 24


def regrading_cautions(
    site: Site, tracks: Sequence[LevelledTrack], work: Work, least_lift_m: float
) -> Iterator[str]:
    yield from _of_the_tracks(site, tracks)
    yield from _of_the_site(site)
    if work.lifts:
        if work.lifts.least_m < least_lift_m and work.design.feasible:
            yield _(
                "Without the lifts under {least} mm, the rail would miss a constraint. So none is "
                "left out."
            ).format(least=number(1000 * least_lift_m, 1, trim=True))
        yield from _at_the_ends(work, work.lifts)


def blunder_note(at_m: Sequence[float]) -> str:
    places = [number(each, 2, trim=True) for each in at_m[:_MOST_BLUNDERS]]
    note = _("Blunders are left out at these chainages, in m: {list}. Level them again.")
    return note.format(list="; ".join(places + ["…"] * (len(at_m) > _MOST_BLUNDERS)))


def _metres(at_m: float) -> str:
    return number(at_m, 1, trim=True)


def _of_the_tracks(site: Site, tracks: Sequence[LevelledTrack]) -> Iterator[str]:
    case, is_one = site.designed, len(tracks) == 1
    said: dict[str, list[str]] = {}
    for track in tracks:
        for caution in cautions(track, of_routes=is_one):
            said.setdefault(caution, []).append(track.fit.track)
    for caution, names in said.items():
        yield caution if len(names) == len(tracks) else f"{', '.join(names)}: {caution}"
    if lead_count(case) > 1:
        yield _(
            "Each track is taken as levelled from the first lead that reaches it. The other leads "
            "are checked on the same levels, and have no lifts of their own."
        )
    if is_one:
        return
    for track in (each for each in tracks if not each.fit.good.all()):
        yield f"{track.fit.track}: {blunder_note(track.fit.at_m[~track.fit.good].tolist())}"
    levelled = {track.fit.track for track in tracks}
    if others := [name for name in routes_of_tracks(case) if name not in levelled]:
        yield _(
            "Tracks with no levelling under their name: {count}. They are checked as if they lay "
            "like the nearest levelled track, and were regraded with it. Level them first."
        ).format(count=len(others))
    if case.plan is None:
        yield _(
            "The case has no plan. So all tracks get one profile, and are taken for one rail up to "
            "{at} m, and beyond that only where their levels are the same."
        ).format(at=_metres(site.rails.branches[0].end_m))
    noise_m = max(track.fit.settlement.noise_m for track in tracks)
    for branch, at_m, apart_m in site.rails.disagreements():
        if apart_m > _OFF_LINE_M + 2 * noise_m:
            yield _(
                "On the branch {name}, the levellings of one rail differ by {apart} mm at {at} m. "
                "Their mean is taken. Check the datum and the tracks' names."
            ).format(name=branch.name, apart=number(1000 * apart_m, 0), at=_metres(at_m))


def _of_the_site(site: Site) -> Iterator[str]:
    if not site.approach_turns:
        yield _(
            "Too little of the approach is levelled, so the crest can be neither lifted nor "
            "lowered. Level 20 to 50 m before the crest to allow that."
        )
    chains = range(len(site.stretches.chains))
    for start_m, end_m in sorted({span for k in chains for span in site.unlevelled_m(k)}):
        note = _("The track from {start} to {end} m is not levelled, so it is left alone.")
        yield note.format(start=_metres(start_m), end=_metres(end_m))
    for key in ("crest_radius_m", "radius_m"):
        fitted_m, designed_m = (getattr(c.vertical_curves, key) for c in (site.case, site.designed))
        if fitted_m < _SHARP_SHARE * designed_m:
            note = _(
                "Vertical curves keep the levelled radius of {found} m. The design has {given} m."
            )
            yield note.format(found=number(fitted_m, 0), given=number(designed_m, 0))
    waves_m = np.abs(site.points.smoothed_m - site.rails.without_waves().points.level_m)
    waves_m *= ~site.worked & (site.points.at_m <= site.end_m)
    if waves_m.max() > _OFF_LINE_M:
        yield _("The fixed track at {at} m lies {depth} m off its grade, and stays so.").format(
            at=_metres(site.points.at_m[waves_m.argmax()]), depth=number(waves_m.max(), 3)
        )


def _at_the_ends(work: Work, lifts: Lifts) -> Iterator[str]:
    site, design = lifts.site, work.design
    if abs(lifts.at_points_m[0]) > _OFF_LINE_M and not site.approach_turns:
        yield _(
            "The new curve at the crest meets the old rail before the first levelled point. The "
            "work there is not in the volume."
        )
    steps_m = {
        way.fit.track: abs(site.end_levels_m[way.chain] - old_m)
        for way, old_m in site.old_ends_m.items()
        if not way.is_borrowed
    }
    if stepped := [name for name, step_m in steps_m.items() if step_m > _OFF_LINE_M]:
        yield _(
            "At the profile's end, the new rail is up to {step} mm off the old on these tracks: "
            "{list}. Run that out beyond the end. That work is not in the volume."
        ).format(step=number(1000 * max(steps_m.values()), 0), list=", ".join(stepped))
    # A lower crest is the first remedy for too little park power, so say what forbids it.
    if site.approach_turns and any(miss.kind == "park_power" for miss in design.misses):
        least, found = site.approach_range_permille[0], design.case.approach_grade_permille or 0.0
        if least > 0 and found < least + TOLERANCE["‰"]:
            yield _(
                "The crest cannot come lower, because the approach must keep {grade}‰. To allow a "
                "flatter one, set approach_grade_permille."
            ).format(grade=number(least, 1))
