"""The summary of a plan's tracks."""

from collections.abc import Iterator

from optprofile.base import words
from optprofile.base.language import _, number
from optprofile.layout.planning import TrackPlan
from optprofile.output.document import Block, Column, Table, Text
from optprofile.output.summaries.heading import case_heading
from optprofile.output.summaries.plan_rules import plan_rules_table, track_names
from optprofile_models.hump.retarders import SKATE
from optprofile_models.hump.tree.throat import bundles, hump_positions, lead_count, track_of_route


def plan_summary(found: TrackPlan) -> Iterator[Block]:
    case = found.case
    yield from case_heading(case)
    if case.plan:
        counts = _(
            "Tracks: {tracks}. Bundles: {bundles}. "
            "Retarders: {descent} on the descent, {park} in the park positions."
        )
        placed = [each for each in hump_positions(case) if each.type.name != SKATE]
        park = sum(each.brake.count for each in placed if each.brake.position == "park")
        descent = sum(each.brake.count for each in placed) - park
        yield Text(
            counts.format(
                tracks=case.tracks, bundles=len(bundles(case)), descent=descent, park=park
            )
        )
        if lead_count(case) > 1:
            leads = _(
                "Leads: {leads}. Each track's row is for the lead from which it needs most park "
                "power, and counts from that lead's crest."
            )
            yield Text(leads.format(leads=lead_count(case)))
    else:
        yield Text(
            _(
                "This case has routes and no plan, so only those are listed, and no DXF is drawn. "
                "Give --plan FILE.dxf for every track."
            )
        )
    track_of = track_of_route(case)
    if bare := list({track_of[r.name]: None for r in case.routes if not r.has_park_position}):
        skates = _("Skates are assumed on the tracks with no park position: {tracks}.")
        yield Text(skates.format(tracks=track_names(bare)), "warning")
    if not found.profile_passes:
        failed = _("The profile as given fails its check. `optprofile check` tells why.")
        yield Text(failed, "warning")
    yield _tracks(found)
    yield _extremes(found)
    yield plan_rules_table(found.rules)


def _tracks(found: TrackPlan) -> Table:
    note = _(
        "Lengths, angles and losses run from the crest to the design point. A loss is energy "
        "height at a mean speed of {speed} m/s, which is assumed unless you give it: the bad "
        "runner's in adverse weather, and the good runner's in favourable weather. The park "
        "power is needed on the profile as given, by {solver}."
    ).format(
        speed=number(found.mean_speed_mps, 2, trim=True), solver=words.solver_name(found.solver)
    )
    return Table(
        _("Tracks, from left to right") if found.case.plan else _("Routes"),
        [
            Column(_("Track")),
            *([Column(_("Worst lead"), 0)] if lead_count(found.case) > 1 else []),
            Column(_("Length, m"), 2),
            Column(_("Fouling point, m"), 2),
            Column(_("Switches"), 0),
            Column(_("In switches, °"), 2),
            Column(_("In curves, °"), 2),
            Column(_("Bad runner loses, m"), 3),
            Column(_("Good runner loses, m"), 3),
            Column(_("Park power, m"), 3),
            Column(_("Installed, m"), 3),
        ],
        [
            (
                *((t.name, t.lead) if t.lead else (t.name,)),
                *(t.length_m, t.fouling_point_m, t.switches),
                *(t.switch_turn_deg, t.curve_turn_deg),
                *(t.losses["adverse"]["bad"].total_m, t.losses["favourable"]["good"].total_m),
                *(t.park_power_m, t.installed_park_power_m),
            )
            for t in found.tracks
        ],
        note,
    )


def _extremes(found: TrackPlan) -> Table:
    return Table(
        _("The hardest and the easiest track"),
        [
            Column(_("Weather")),
            Column(_("Hardest")),
            Column(_("Bad runner loses, m"), 3),
            Column(_("Easiest")),
            Column(_("Good runner loses, m"), 3),
        ],
        [
            (
                words.weather_name(each.weather),
                *(track_names(each.hardest), each.hardest_loss_m),
                *(track_names(each.easiest), each.easiest_loss_m),
            )
            for each in found.weathers
        ],
    )
