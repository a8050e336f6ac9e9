"""A skate position in words and tables."""

from collections.abc import Iterator
from dataclasses import replace

from optprofile.base import words
from optprofile.base.language import _, number
from optprofile.operation.skates import SkateStudy
from optprofile.output.document import Block, Bullets, Column, Table, Text, Tone, Value
from optprofile.output.summaries.capacity import limit_list, missed_by, rule_caution
from optprofile.output.summaries.heading import case_heading
from optprofile.output.summaries.solver_note import solver_note
from optprofile_models.hump.case import Case
from optprofile_models.operation.skate_work import NORM_ROWS

_LISTED_CARS = (1, 3, 5, 10)
_LISTED_MISSES, _LISTED_ROUTES = 8, 3


def skates_summary(case: Case, study: SkateStudy) -> list[Block]:
    limit = _("What limits the speed with a staff of {workers}").format(workers=study.workers)
    return [
        *case_heading(case),
        *_verdict(study),
        *rule_caution(study.rule_misses),
        *_misses(case, study),
        _staff_table(study),
        *limit_list(limit, case, study.speed_limit),
        *_route_tables(study),
        _chart_table(study),
        solver_note(study.solver),
        _values_note(case),
    ]


def _verdict(study: SkateStudy) -> Iterator[Text]:
    speed = number(study.humping_speed_mps, 3, trim=True)
    if study.workers_needed is None:
        sentence = _("At {speed} m/s the profile fails even with a worker on every track.")
        yield Text(sentence.format(speed=speed), "bad")
    else:
        sentence = _("At {speed} m/s, this {tracks}-track hump needs a staff of {workers}.")
        text = sentence.format(speed=speed, workers=study.workers_needed, tracks=study.tracks)
        yield Text(text, "warning" if study.misses and study.workers_given else "good")
    if (allowed_mps := study.speed_limit.max_humping_speed_mps) is None:
        sentence = _("With a staff of {workers}, no humping speed was found that works.")
    else:
        sentence = _("A staff of {workers} allows a humping speed of {speed} m/s.")
    yield Text(sentence.format(workers=study.workers, speed=number(allowed_mps or 0.0, 2)))
    if not study.workers_given:
        yield Text(_("The case gives no staff. Use --workers to study another one."), "note")


def _misses(case: Case, study: SkateStudy) -> Iterator[Bullets]:
    if study.misses:
        title = _("The worst misses at {speed} m/s with a staff of {workers}").format(
            speed=number(study.humping_speed_mps, 3, trim=True), workers=study.workers
        )
        yield Bullets(title, [missed_by(case, m) for m in study.misses[:_LISTED_MISSES]], "bad")


def _staff_table(study: SkateStudy) -> Table:
    norm = study.norm
    by_table = "{}–{}".format(*norm.table_workers) if norm.table_workers else None
    rows: list[list[Value]] = [
        [_("Needed to separate the design runners"), study.workers_needed],
        [_("By the staffing norm's table"), by_table],
        [_("By the staffing norm's formula"), norm.formula_workers],
    ]
    note = _("The norm is as Hrevtsov quotes it. Its formula gives {each} tracks a worker.").format(
        each=number(norm.tracks_per_worker, 2)
    )
    if by_table is None:
        tracks, low, high = NORM_ROWS[-1]
        ending = _("Its table ends at {tracks} tracks, with {low} to {high} workers.")
        note += " " + ending.format(tracks=tracks, low=low, high=high)
    return Table(_("Staff"), [Column(""), Column(_("Workers"), 0)], rows, note)


def _route_tables(study: SkateStudy) -> Iterator[Block]:
    """Of many tracks, only those with the least margin and with the longest busy time."""
    if len({row.route for row in study.busy_times}) > _LISTED_ROUTES:
        shown = {max(study.busy_times, key=lambda row: row.busy_s).route}
        shown |= {c.route or "" for c in sorted(study.separation, key=lambda c: c.margin)[:1]}
        study = replace(
            study,
            separation=tuple(c for c in study.separation if c.route in shown),
            busy_times=tuple(row for row in study.busy_times if row.route in shown),
        )
        yield Text(_("The tables show the tracks that govern. --json has every track."), "note")
    yield from _separation_table(study)
    yield _busy_table(study)


def _separation_table(study: SkateStudy) -> Iterator[Block]:
    if study.workers >= study.tracks:
        yield Text(_("Each track has its own worker, so nobody has to walk between two cuts."))
        return
    columns = [
        Column(_("Route")),
        Column(_("Conditions")),
        Column(_("Order")),
        Column(_("Time to walk, s"), 2),
        Column(_("Longest walk, s"), 2),
        Column(_("Margin, s"), 2),
    ]
    rows: list[list[Value]] = [
        [
            c.route,
            words.conditions(c.weather, c.out_of_service),
            words.order_name(c.runner or ""),
            c.value,
            c.limit,
            c.margin,
        ]
        for c in study.separation
    ]
    tones: list[Tone] = ["bad" if c.missed else "plain" for c in study.separation]
    note = _("From the first cut's leaving the thrower until the next enters the control zone.")
    yield Table(_("Separation at the skates"), columns, rows, note, tones)


def _busy_table(study: SkateStudy) -> Table:
    columns = [
        Column(_("Route")),
        Column(_("Conditions")),
        Column(_("Runner")),
        Column(_("Speed at the skate, m/s"), 2),
        Column(_("By formula"), 0),
        Column(_("Busy, s"), 1),
    ]
    rows: list[list[Value]] = [
        [
            words.route_name(row.route),
            words.conditions(row.weather, row.out_of_service),
            words.runner_name(row.runner),
            row.speed_mps,
            row.formula,
            row.busy_s,
        ]
        for row in study.busy_times
    ]
    note = _(
        "With a walk of {walk} s. Formula 1 is for a cut that no retarder holds in the braking "
        "zone, 2 for one that a retarder does, and 3 for one that needs no braking."
    ).format(walk=number(study.walk_s, 1))
    return Table(_("The worker's busy time for the design runners"), columns, rows, note)


def _chart_table(study: SkateStudy) -> Table:
    columns = [
        Column(_("Speed at the skate, m/s"), 2),
        Column(_("Cars in the cut"), 0),
        Column(_("Skates alone, s"), 1),
        Column(_("Behind a retarder, s"), 1),
        Column(_("By formula"), 0),
        Column(_("No braking, s"), 1),
    ]
    rows: list[list[Value]] = [
        [
            p.speed_mps,
            p.cars,
            p.alone_s,
            p.behind_retarder_s,
            p.behind_retarder_formula,
            study.unbraked_s,
        ]
        for p in study.chart
        if p.cars in _LISTED_CARS
    ]
    note = _(
        "Skates alone are by formula 1, and no braking by formula 3. The retarder ends {gap} m "
        "before the thrower."
    ).format(gap=number(study.chart_retarder_gap_m, 2, trim=True))
    return Table(_("Busy time by the cut's length, without the walk"), columns, rows, note)


def _values_note(case: Case) -> Text:
    sentence = _(
        "Workers walk at {walking} m/s between tracks {spacing} m apart, and judge a cut in "
        "{judging} s. These are assumed unless the case's [skates] gives them."
    ).format(
        walking=number(case.skates.walking_speed_mps, 2, trim=True),
        spacing=number(case.skates.track_spacing_m, 2, trim=True),
        judging=number(case.skates.judging_time_s, 2, trim=True),
    )
    return Text(sentence, "note")
