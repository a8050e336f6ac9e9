"""The crests of a drawing, and the leads of its hump from left to right."""

from cmath import rect
from collections.abc import Sequence

import shapely

from optprofile.files.plan_drawing.faults import DrawingError, Mark, Sheet
from optprofile.files.plan_drawing.gaps import gaps
from optprofile.files.plan_drawing.names import TypeNames
from optprofile.files.plan_drawing.network import join
from optprofile.files.plan_drawing.outlines import Outline
from optprofile.files.plan_drawing.positions import has_park_type
from optprofile.files.plan_drawing.segments import Segment, line_strings, spot
from optprofile.files.plan_drawing.shapes import Caption, Crest
from optprofile.files.plan_drawing.stretches import Stretch, place_retarders, reach, stretches
from optprofile.files.plan_drawing.tracing import THROAT_M, Lead, Yard, trace
from optprofile_models.errors import Message

_CREST_REACH_M = 1.0
# A mark that is farther from every track of the throat belongs to a legend or another yard.
_MEANT_M = 50.0


def crests_on_tracks(
    marks: Sequence[Crest], segments: Sequence[Segment], sheet: Sheet
) -> list[Crest]:
    """Each once, moved onto its track. Raises `DrawingError`."""
    tree = shapely.STRtree(line_strings(sheet.tracks))
    on_track, beside = [], []
    for mark in marks:
        on = segments[int(tree.nearest(spot(mark.at)))]
        at = on.point(min(max(on.run_to(mark.at), 0.0), on.length_m))
        if (off_m := abs(at - mark.at)) <= _CREST_REACH_M:
            on_track.append(mark._replace(at=at))
        else:
            beside.append((off_m, mark, at))
    if not on_track:
        off_m, mark, at = min(beside, key=lambda each: each[0])
        problem = Message("the crest is on no track: the nearest is {0:.1f} m away.", off_m)
        sheet.fault(problem, mark.at)
        return [mark._replace(at=at)] if off_m < _MEANT_M else stand_in(segments, sheet)
    for off_m, mark, _at in beside:
        if off_m < _MEANT_M and not mark.inner:
            note = Message("this crest is passed over: the nearest track is {0:.1f} m away.", off_m)
            sheet.note(note, mark.at)
    found: list[Crest] = []
    for crest in [crest for crest in on_track if not crest.inner] or on_track:
        if all(abs(crest.at - other.at) > _CREST_REACH_M for other in found):
            found.append(crest)
    return found


def likely_crest(segments: Sequence[Segment]) -> complex | None:
    """The end of track that the others fan out from, which shows the user where to look."""
    network, _nodes = join(segments, [])
    ends = [network.ways[node][0].segment for node in network.ends(range(len(network.points)))]
    downhill = -sum(each.end - each.start for each in ends)
    uphill = [
        each.start for each in ends if ((each.end - each.start) * downhill.conjugate()).real > 0
    ]
    # The far side of a gap looks uphill too.
    tree = shapely.STRtree([spot(each.start) for each in ends])
    uphill = [at for at in uphill if len(tree.query(spot(at), "dwithin", _CREST_REACH_M)) == 1]
    return uphill[0] if len(uphill) == 1 else None


def stand_in(segments: Sequence[Segment], sheet: Sheet) -> list[Crest]:
    """Where to look for further faults from, when the crest has one. Raises `DrawingError`."""
    if (at := likely_crest(segments)) is None:
        raise DrawingError(sheet, [])
    return [Crest(at, {})]


def hump_leads(
    segments: Sequence[Segment],
    crests: Sequence[Crest],
    retarders: Sequence[Outline],
    captions: Sequence[Caption],
    type_in: TypeNames,
    sheet: Sheet,
    is_placed: bool,
) -> list[Lead]:
    """At least one, and each with a track. Raises `DrawingError`.

    If a descent position `is_placed` by its chainage, every way counts as passing a retarder.
    """
    network, nodes = join(segments, [crest.at for crest in crests])
    every = stretches(network, nodes)
    stray = place_retarders(every, retarders)
    braked = [each for each in every if each.retarders]
    is_park = has_park_type(captions, type_in)
    parks = {each for each in braked if any(map(is_park, each.retarders))}
    yard = Yard(set(reach(braked, lambda s: s.before)), parks, is_placed or not braked)
    sides = [[each for each in every if each.start == node] for node in nodes]
    problem = Message("the crest must lie on one track, and before the first turnout.")
    if wrong := [c for c, own in zip(crests, sides, strict=True) if not 1 <= len(own) <= 2]:
        sheet.faults += [Mark(problem, crest.at) for crest in wrong]
        others = [crest for crest in crests if crest not in wrong] or stand_in(segments, sheet)
        if others == crests:
            raise DrawingError(sheet, [])
        return hump_leads(segments, others, retarders, captions, type_in, sheet, is_placed)
    traced = [trace(max(own, key=_descent_rank), yard) for own in sides]
    leads = _one_hump([lead for lead in traced if lead.tracks], sheet)
    throat = list(dict.fromkeys(each for lead in leads for each in lead.stretches()))
    # With a gap before the first retarder, either side of a crest may be its descent.
    firsts = [lead.first for lead in leads] or [each for own in sides for each in own]
    open_ends = list(gaps(every, firsts, throat, sheet))
    sheet.faults += open_ends
    _stray_retarders(stray, throat or reach(firsts), sheet)
    idle = Message("no car from this crest reaches a retarder and then a sorting track.")
    if not leads:
        sheet.refuse(open_ends or (Mark(idle, crest.at) for crest in crests))
    for mark in (Mark(idle, lead.first.first) for lead in traced if not lead.tracks):
        sheet.note(*mark)
    for mark in (mark for lead in leads for mark in lead.notes):
        sheet.note(*mark)
    on_ways = {*throat, *(each.back for each in throat)}
    if not open_ends and (off := [r for s in every[::2] if s not in on_ways for r in s.retarders]):
        note = Message(
            "retarders off the ways from the crest are passed over: {0}, the first here.", len(off)
        )
        sheet.note(note, off[0].middle)
    downhill = rect(1, -leads[0].first.heading)
    return sorted(leads, key=lambda lead: -(lead.first.first * downhill).imag)


def _descent_rank(first: Stretch) -> tuple[int, int, float]:
    """The approach may fan out too, into the receiving yard, but it has no retarders."""
    behind = reach([first])
    near = [r for each in behind for r in each.retarders if abs(r.middle - first.first) < THROAT_M]
    return len(near), sum(not e.onward for e in behind), sum(e.length_m for e in behind)


def _one_hump(leads: list[Lead], sheet: Sheet) -> list[Lead]:
    """Leads are of one hump if they share a track, or have their crests side by side."""
    for lead in tuple(leads):
        passed = set(lead.stretches())
        if others := [other for other in leads if other is not lead and other.first in passed]:
            problem = Message("the crest is marked here and elsewhere on one track. Keep one mark.")
            sheet.faults += [Mark(problem, each.first.first) for each in (lead, *others)]
            leads = [each for each in leads if each is not lead]
    hump = sorted(leads, key=lambda lead: -len(lead.tracks))[:1]
    for lead in hump:
        hump += [
            other
            for other in leads
            if other not in hump
            and (
                other.tracks.keys() & lead.tracks.keys()
                or abs(other.first.first - lead.first.first) < _MEANT_M
            )
        ]
    for other in (lead for lead in leads if lead not in hump):
        note = Message(
            "this crest is of another hump, with {0} tracks, and is passed over. To read that "
            "hump, keep only its crest.",
            len(other.tracks),
        )
        sheet.note(note, other.first.first)
    return hump


def _stray_retarders(stray: Sequence[Outline], throat: Sequence[Stretch], sheet: Sheet) -> None:
    lines, far = shapely.MultiLineString([each.line for each in throat]), []
    for each in stray:
        if (off_m := lines.distance(spot(each.middle))) > _MEANT_M:
            far.append(each.middle)
            continue
        problem = Message("this retarder is beside no track: the nearest is {0:.1f} m away.", off_m)
        sheet.fault(problem, each.middle)
    if far:
        note = Message(
            "retarders far from the throat are passed over: {0}, the first here.", len(far)
        )
        sheet.note(note, far[0])
