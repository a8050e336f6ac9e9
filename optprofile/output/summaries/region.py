"""The region of permissible exit speeds in words."""

from collections.abc import Iterator

from optprofile.base import words
from optprofile.base.language import N_, _, number
from optprofile.operation.region import BrakedCut, Region
from optprofile.output.document import Block, Bullets, Column, Table, Text, Value
from optprofile.output.summaries.heading import case_heading
from optprofile_models.hump.case import Case
from optprofile_models.operation.cut_group import RegionLimit
from optprofile_models.problem.constraints import Label

_LIMITS = {
    "full_power": N_("{position} at full power"),
    "open": N_("{position} open"),
    "entry_speed": N_("entry speed, {place}"),
    "park_power": N_("power of the park position"),
    "no_stall": N_("least speed on the descent"),
    "ahead": N_("interval to the cut ahead, {place}"),
    "behind": N_("interval to the cut behind, {place}"),
}
_WITHOUT_PLACE = {
    ("clearing", "skate"): N_("clearing the skate position"),
    ("clearing", "park"): N_("clearing the park position"),
    ("ahead", "track"): N_("catching up with the cut ahead"),
    ("behind", "track"): N_("being caught up by the cut behind"),
}


def limit_name(limit: RegionLimit) -> str:
    if name := _WITHOUT_PLACE.get((limit.kind, limit.subject or "")):
        return _(name)
    label = Label("", "", limit.at_m, limit.subject, limit.position, limit.number)
    return _(_LIMITS[limit.kind]).format(
        position=words.position_name(limit.position) if limit.position else "",
        place=words.place_name(label) if limit.subject else "",
    )


def group_words(found: Region) -> str:
    masses_t = (found.ahead.mass_t, found.middle_mass_t, found.behind.mass_t)
    return _(
        "Cars of {masses} t, humped at {speed} m/s, part at switches {first} and {second}."
    ).format(
        masses=" + ".join(number(mass_t, 1, trim=True) for mass_t in masses_t),
        speed=number(found.humping_speed_mps, 3, trim=True),
        first=found.switches[0],
        second=found.switches[1],
    )


def route_words(found: Region) -> str:
    route = _("route {name}").format(name=words.route_name(found.route))
    return words.capitalised(f"{words.weather_name(found.weather)}, {route}.")


def region_summary(case: Case, found: Region) -> list[Block]:
    blocks = [
        *case_heading(case),
        _verdict(found),
        Text(f"{group_words(found)} {route_words(found)}"),
        *_cautions(found),
    ]
    if found.empty:
        limits = [limit_name(limit) for limit in found.conflict]
        blocks.append(Bullets(_("Limits in conflict"), limits, "bad"))
    else:
        blocks.append(_boundary_table(found))
    return [*blocks, _cut_table(found)]


def _verdict(found: Region) -> Text:
    if found.best is None:
        return Text(
            _("The region is empty: no braking of the middle cut keeps every limit."), "bad"
        )
    sentence = _(
        "The least interval where the cuts part is greatest when the middle cut leaves the "
        "positions at {first} and {second} m/s. It then has {margin} s to spare ({limit})."
    ).format(
        first=number(found.best.first_exit_mps, 2),
        second=number(found.best.second_exit_mps, 2),
        margin=number(found.best.least_margin_s, 2),
        limit=limit_name(found.best.limited_by),
    )
    return Text(sentence, "good")


def _cautions(found: Region) -> Iterator[Text]:
    if not found.ahead.within_limits:
        yield Text(_("No braking keeps the cut ahead within its own limits."), "warning")
    if not found.behind.within_limits:
        yield Text(_("No braking keeps the cut behind within its own limits."), "warning")
    if found.walk_s is not None:
        sentence = _("One skate worker serves all three cuts, and walks {walk} s between them.")
        yield Text(sentence.format(walk=number(found.walk_s, 1)), "note")


def _boundary_table(found: Region) -> Table:
    columns = [Column(_("No."), 0), Column(_("Boundary"))]
    for title in (_("From U{k}, m/s"), _("To U{k}, m/s")):
        columns += [Column(title.format(k=k), 2) for k in (1, 2)]
    rows: list[list[Value]] = [
        [n, limit_name(edge.limit), *edge.points_mps[0], *edge.points_mps[-1]]
        for n, edge in enumerate(found.boundaries, start=1)
    ]
    note = _("U1 and U2 are the exit speeds from the first and the second position.")
    return Table(_("Boundaries of the region"), columns, rows, note)


def _cut_table(found: Region) -> Table:
    cuts: list[tuple[str, BrakedCut | None]] = [
        (_("ahead, as fast as it may roll"), found.ahead),
        (_("middle, at the best point"), found.best),
        (_("behind, as slow as it may roll"), found.behind),
    ]
    speed = words.unit_name("m/s")
    columns = [
        Column(""),
        Column(_("Route")),
        Column(_("Mass, t"), 1, trim=True),
        Column(_("Resistance, N/kN"), 2),
        Column(f"U1, {speed}", 2),
        Column(f"U2, {speed}", 2),
    ]
    rows: list[list[Value]] = [
        [
            title,
            words.route_name(cut.route),
            cut.mass_t,
            cut.resistance_npkn,
            cut.first_exit_mps,
            cut.second_exit_mps,
        ]
        for title, cut in cuts
        if cut
    ]
    note = _("Each car has the mean resistance of its weight class.")
    return Table(_("The three cuts"), columns, rows, note)
