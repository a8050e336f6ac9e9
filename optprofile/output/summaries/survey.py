"""An existing hump in words and tables. The report reuses the parts."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from optprofile.base import words
from optprofile.base.language import _, ngettext, number
from optprofile.existing.allowance import level_allowance_m
from optprofile.operation.survey_result import Survey, SurveyedElement, SurveyedTrack
from optprofile.output.document import Block, Bullets, Column, Heading, Table, Text, Tone, Value
from optprofile.output.summaries import design
from optprofile.output.summaries.capacity import limit_list
from optprofile.output.summaries.heading import case_heading
from optprofile.output.summaries.solver_note import solver_note
from optprofile_models.survey.defects import LEAST_SAG_M, Standstill

_LISTED, _TRACKS_IN_FULL = 12, 3
_ALIKE_M = 3.0
_TONES: dict[str, Tone] = {"met": "plain", "doubtful": "warning", "missed": "bad"}


def survey_summary(found: Survey) -> list[Block]:
    blocks = [*case_heading(found.case), *verdict(found)]
    for track in found.tracks:
        blocks += track_heading(found, track)
        blocks += findings(track, _LISTED)
        blocks += blunder_blocks(found, track, _LISTED)
        if len(found.tracks) <= _TRACKS_IN_FULL:
            blocks += [element_table(track), sag_block(track), standstill_block(track)]
    if len(found.tracks) > _TRACKS_IN_FULL:
        blocks.append(Text(_("Each track's tables are in the JSON and the report."), "note"))
    return [*blocks, solver_note(found.solver)]


def track_title(track: SurveyedTrack) -> str:
    return _("Levelling: {track}").format(track=track.track) if track.track else _("Levelling")


def track_heading(found: Survey, track: SurveyedTrack) -> list[Block]:
    return [Heading(track_title(track))] if len(found.tracks) > 1 else []


def deciding_tracks(found: Survey) -> list[SurveyedTrack]:
    """Those that fail come first, and then those that need most park power."""
    return sorted(found.tracks, key=lambda track: (track.check.ok, -track.check.park_power_m))


def _outcome(found: Survey) -> Text:
    worst = deciding_tracks(found)[0]
    if not worst.check.ok:
        outcome = design.outcome(worst.check)
        named = f" ({track_title(worst)})" if len(found.tracks) > 1 else ""
        return Text(outcome.text + named, outcome.tone)
    if not found.ok:
        return Text(_("Fail: each track works alone, but the tracks do not work together."), "bad")
    power_m, retarders = found.park_power_m, found.park_retarders
    return design.outcome(replace(worst.check, park_power_m=power_m, park_retarders=retarders))


def verdict(found: Survey) -> Iterator[Block]:
    yield _outcome(found)
    if found.misses_between_tracks:
        whole = replace(found.tracks[0].check, case=found.case)
        items = [design.miss_words(whole, miss) for miss in found.misses_between_tracks]
        yield Bullets(_("Missed when all tracks are judged together"), items, "bad")
    if any(track.doubtful or track.cautions for track in found.tracks):
        yield Text(_("The levelling leaves some doubt: read the warnings below."), "warning")
    yield Text(_("Real cars were rolled over the surveyed track, smoothed only for noise."), "note")
    if found.crest_at_m:
        note = _("Chainages are from the crest, which the table has at {at} m.")
        yield Text(note.format(at=number(found.crest_at_m, 3, trim=True)), "note")
    speed_mps, limit = found.max_humping_speed_mps, found.speed_limit
    rows: list[list[Value]] = [
        [_("Park power needed, m"), number(found.park_power_m, 3)],
        [_("Park retarders a track"), found.park_retarders],
        [_("Humping speed, m/s"), found.case.humping_speed_mps],
        [_("Greatest humping speed, m/s"), _("none") if speed_mps is None else speed_mps],
        [_("Cars a day at that speed"), limit.cars_per_day and int(limit.cars_per_day)],
    ]
    note = _(
        "The greatest speed counts intervals, speeds and park power, but not the grades' rules."
    )
    yield Table(_("The hump today"), [Column(""), Column(_("Value"), 2)], rows, note)
    title = _("What limits the humping speed")
    if len(found.tracks) > 1:
        yield _track_table(found)
        title = _("What limits the humping speed, on track {track}").format(
            track=found.limiting_track
        )
    yield from limit_list(title, found.case, limit)


def _track_table(found: Survey) -> Table:
    columns = [
        Column(_("Track")),
        Column(_("Meets every constraint")),
        Column(_("Park power needed, m"), 3),
        Column(_("Height, m"), 3),
        Column(_("Blunders"), 0),
        Column(_("Sags"), 0),
    ]
    rows: list[list[Value]] = [
        [
            track.track,
            _("yes") if track.check.ok else _("no"),
            track.check.park_power_m,
            track.check.height_m,
            len(track.blunders),
            len(track.sags),
        ]
        for track in found.tracks
    ]
    tones: list[Tone] = ["plain" if track.check.ok else "bad" for track in found.tracks]
    return Table(_("Levelled tracks"), columns, rows, tones=tones)


def findings(track: SurveyedTrack, most: int | None = None) -> Iterator[Block]:
    yield from design.miss_list(track.check, most)
    if track.doubtful:
        title = _(
            "Rules missed within the noise and {allowed} mm of level, and not counted"
        ).format(allowed=number(1000 * level_allowance_m(track.case), 1, trim=True))
        yield Bullets(title, [design.miss_words(track.check, c) for c in track.doubtful], "warning")
    if track.cautions:
        yield Bullets(_("Limits of this levelling"), track.cautions, "warning")


def blunder_blocks(found: Survey, track: SurveyedTrack, most: int | None = None) -> Iterator[Block]:
    facts = _("Points: {count}. Their noise is {noise} mm.").format(
        count=track.points, noise=number(1000 * track.noise_m, 1)
    )
    if not track.blunders:
        yield Text(facts + " " + _("No blunder was found."))
        return
    count = len(track.blunders)
    left_out = ngettext("{count} blunder is left out.", "{count} blunders are left out.", count)
    yield Text(f"{facts} {left_out.format(count=count)}", "warning")
    origins = dict.fromkeys([(0.0, 1), track.table_origin])
    titles = (_("Chainage, m"), _("In the table, m"))[: len(origins)]
    columns = [Column(title, 2, trim=True) for title in titles]
    columns += [Column(_("Level as written, m"), 3), Column(_("Off by, mm"), 0)]
    rows = [
        [*(at_m + way * each.at_m for at_m, way in origins), each.level_m, 1000 * each.off_by_m]
        for each in track.blunders[:most]
    ]
    more = _("and {count} more, all of which are in the JSON and the report")
    note = more.format(count=count - len(rows)) if count > len(rows) else None
    yield Table(_("Blunders"), columns, rows, note)


def _permitted(element: SurveyedElement) -> str | None:
    limits = (element.min_grade_permille, element.max_grade_permille)
    shown = ["" if limit is None else number(limit, 2, trim=True) for limit in limits]
    return "…".join(shown) if any(shown) else None


def element_table(track: SurveyedTrack) -> Table:
    states = {"met": _("met"), "doubtful": _("in doubt"), "missed": _("missed")}
    columns = [
        Column(_("No."), 0),
        Column(_("Element")),
        Column(_("Ends at, m"), 1, trim=True),
        Column(_("Grade, ‰"), 2),
        Column("±, ‰", 2),
        Column(_("Design, ‰"), 2, trim=True),
        Column(_("Change, ‰"), 2),
        Column(_("Permitted, ‰")),
        Column(_("Rules")),
    ]
    rows: list[list[Value]] = [
        [
            k,
            e.name or words.kind_name(e.kind),
            e.end_m,
            e.grade_permille,
            e.uncertainty_permille,
            e.design_grade_permille,
            e.grade_permille - e.design_grade_permille if e.differs else None,
            _permitted(e),
            states[e.rules],
        ]
        for k, e in enumerate(track.profile, 1)
    ]
    note = _(
        "± is half of the 95% interval. A change is shown only where it is greater. "
        "The crest's break is at {level} m, and the height is {height} m."
    ).format(level=number(track.crest_level_m, 3), height=number(track.check.height_m, 3))
    return Table(
        _("Surveyed profile"), columns, rows, note, [_TONES[e.rules] for e in track.profile]
    )


def _span_columns() -> Sequence[Column]:
    return Column(_("Starts at, m"), 0), Column(_("Ends at, m"), 0)


def sag_block(track: SurveyedTrack) -> Block:
    if not track.sags:
        note = _("No sag of {depth} mm or more was found.")
        return Text(note.format(depth=number(1000 * LEAST_SAG_M, 0)))
    columns = [*_span_columns(), Column(_("Deepest at, m"), 0), Column(_("Depth, mm"), 0)]
    rows = [[sag.start_m, sag.end_m, sag.at_m, 1000 * sag.depth_m] for sag in track.sags]
    note = _("A sag as long as its element shows as a change of grades instead.")
    return Table(_("Sags"), columns, rows, note)


def _alike(standstills: Sequence[Standstill]) -> list[list[Standstill]]:
    """The many tracks of a throat have the same stretches, which need one row each."""

    def is_like(one: Standstill, other: Standstill) -> bool:
        apart_m = max(abs(one.start_m - other.start_m), abs(one.end_m - other.end_m))
        is_same_kind = (one.runner, one.positions) == (other.runner, other.positions)
        return is_same_kind and apart_m <= _ALIKE_M

    groups: list[list[Standstill]] = []
    for each in standstills:
        for group in groups:
            if group[-1].route != each.route and is_like(group[0], each):
                group.append(each)
                break
        else:
            groups.append([each])
    return groups


def standstill_block(track: SurveyedTrack) -> Block:
    if not track.standstills:
        return Text(_("A stopped runner would restart everywhere."))
    columns = [
        Column(_("Route")),
        Column(_("Runner")),
        *_span_columns(),
        Column(_("Grade lacking, ‰"), 1),
        Column(_("Not so in the design, m"), 0),
        Column(_("Touches")),
    ]
    groups = _alike(track.standstills)
    rows: list[list[Value]] = [
        [
            _("all")
            if len(group) == len(track.routes) > 2
            else ", ".join(words.route_name(s.route) for s in group),
            words.runner_name(group[0].runner),
            min(each.start_m for each in group),
            max(each.end_m for each in group),
            max(each.lacking_permille for each in group),
            max(each.new_m for each in group),
            ", ".join(map(words.position_name, group[0].positions)) or None,
        ]
        for group in groups
    ]
    note = _(
        "In adverse weather, with the retarders open. A car at rest resists more than a rolling "
        "one, so the true stretches are longer."
    )
    tones: list[Tone] = ["warning" if group[0].positions else "plain" for group in groups]
    return Table(_("Where a stopped car would not restart"), columns, rows, note, tones)
