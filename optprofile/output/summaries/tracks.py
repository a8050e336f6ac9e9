"""A hump of many tracks: which are shown, the pair that governs, and the park retarders on all."""

from collections import Counter
from collections.abc import Iterator

from optprofile.base import words
from optprofile.base.language import _
from optprofile.checks.governing import (
    failed_plans,
    governing_routes,
    is_sized,
    pair_intervals,
    track_uses,
)
from optprofile.checks.result import Design
from optprofile.output.document import Column, Table, Text, Tone, Value, column_sum
from optprofile.output.summaries.design_tables import no_need_note
from optprofile.output.summaries.plan_rules import track_names
from optprofile_models.hump.tree.one_lead import level_step_m
from optprofile_models.hump.tree.throat import lead_count, lead_of_route, track_of_route

# Less than this is lost in laying the track.
_LEAST_STEP_M = 0.01


def track_sentences(design: Design) -> Iterator[Text]:
    yield from shown_tracks(design)
    yield from lead_step(design)
    if design.case.plan:
        yield from park_total(design)


def lead_step(design: Design) -> Iterator[Text]:
    if lead_count(design.case) > 1 and (step_m := level_step_m(design.case)) >= _LEAST_STEP_M:
        sentence = _(
            "Each lead has this profile from its own crest. Where their ways meet, that "
            "gives levels up to {step} apart, which the crossovers must make up."
        )
        yield Text(sentence.format(step=words.amount(step_m, "m")), "warning")


def shown_tracks(design: Design) -> Iterator[Text]:
    shown, count = governing_routes(design), len(design.case.routes)
    if (leads := lead_count(design.case)) > 1:
        sentence = _(
            "All {count} routes were checked: from {leads} leads to {tracks} tracks. "
            "The governing ones are detailed: {names}."
        )
        counts = {"count": count, "leads": leads, "tracks": design.case.tracks}
        yield Text(sentence.format(names=", ".join(map(words.route_name, shown)), **counts))
    elif len(shown) < count:
        sentence = _("All {count} tracks were checked. The governing ones are detailed: {names}.")
        yield Text(sentence.format(count=count, names=", ".join(shown)))
    if pairs := pair_intervals(design):
        sentence = _(
            "Two runners were also checked on the two tracks into which they part. The pair that "
            "governs is: {what}. Its interval is {value}, and {limit} is needed."
        ).format(
            what=words.describe(pairs[0]),
            value=words.amount(pairs[0].value, "s"),
            limit=words.amount(pairs[0].limit, "s"),
        )
        if not pairs[0].missed and (tied := sum(each.binding for each in pairs[1:])):
            sentence += " " + _("Other pairs at their limit: {count}.").format(count=tied)
        yield Text(sentence, "bad" if pairs[0].missed else "plain")


def park_total(design: Design) -> Iterator[Text]:
    """A tree knows every track. Otherwise each is taken to need as much as the worst route."""
    if not is_sized(design):
        return
    by_track = {name: use for name, use in track_uses(design).items() if not use.by_skates}
    uses = by_track.values()
    if uses and design.case.plan:
        sentence = _("Park retarders on all tracks: {needed} needed, {installed} installed.")
        needed, installed = sum(u.retarders for u in uses), sum(u.installed for u in uses)
        text = sentence.format(needed=needed, installed=installed)
        if short := [name for name, use in by_track.items() if use.test.missed]:
            text += " " + _("Too few on: {names}.").format(names=track_names(short))
        yield Text(text, "warning" if short else "plain")
    elif uses and (tracks := design.case.tracks):
        total = _("Park retarders needed on all tracks: {tracks} × {each} = {total}.")
        each = max(use.retarders for use in uses)
        yield Text(total.format(tracks=tracks, each=each, total=tracks * each))


def track_table(design: Design) -> Table:
    track_of, leads = track_of_route(design.case), lead_of_route(design.case)
    missed_on = (name for miss in design.misses for name in (miss.route, miss.other_route) if name)
    misses = Counter(track_of[name] for name in missed_on)
    shown, uses = {track_of[name] for name in governing_routes(design)}, track_uses(design)
    failed = {track_of[route] for route, *_conditions in failed_plans(design) if route}
    rows: list[list[Value]] = [
        [
            name,
            words.retarder_name(use.layout.park[0].retarders[0].type.name),
            *((None, None) if name in failed else (use.good_runner_m, use.bad_runner_m)),
            use.test.limit,
            None if use.by_skates or name in failed else use.retarders,
            None if use.by_skates else use.installed,
            misses[name],
            _("yes") if name in shown else "",
            *([leads[use.layout.route.name]] if leads else []),
        ]
        for name, use in uses.items()
    ]
    tones: list[Tone] = [
        "bad" if misses[name] else "warning" if use.test.missed else "plain"
        for name, use in uses.items()
    ]
    needed = None if failed else column_sum(rows, 5)
    rows.append([_("total"), "", *[None] * 3, needed, column_sum(rows, 6), None, ""])
    rows[-1] += [None] if leads else []
    columns = [
        Column(_("Track")),
        Column(_("Type")),
        Column(_("Good runner needs, m"), 3),
        Column(_("Bad runner needs, m"), 3),
        Column(_("Power installed, m"), 3),
        Column(_("Retarders needed"), 0),
        Column(_("Retarders installed"), 0),
        Column(_("Missed constraints"), 0),
        Column(_("Detailed")),
        *([Column(_("Worst lead"), 0)] if leads else []),
    ]
    note = _("Each need is the greatest over all conditions.")
    if failed:
        note += " " + no_need_note()
    if not design.case.robust.park_for_both_runners:
        note += " " + _("The retarders are counted for the good runner alone.")
    return Table(_("Park retarders, track by track"), columns, rows, note, [*tones, "plain"])
