"""The intervals between two runners, each with the two times behind it."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from optprofile.base import words
from optprofile.base.language import _, number
from optprofile.checks.governing import pair_intervals
from optprofile.checks.result import Design
from optprofile.output.check_runs import CheckRuns
from optprofile.output.document import Column, Formula, Table, Text, Tone, Value
from optprofile.output.report.operation_tables import state_of, when, when_columns
from optprofile_models.hump.case import Case
from optprofile_models.hump.skate_zone import park_skate
from optprofile_models.problem.constraints import Label
from optprofile_models.problem.problem import Problem
from optprofile_solvers.replay import BrakingPlan, Constraint


def interval_method(case: Case) -> Text:
    runners = case.runners
    text = _(
        "Interval = t₀ + t₂ − t₁. The runners pass the crest t₀ = ({good} + {bad}) / 2 / {speed} = "
        "{head} s apart. At t₁ the leader's last axle leaves the element, and at t₂ the follower's "
        "first axle reaches it; at the fouling point the car's ends count. Each time runs from "
        "that car's own passing of the crest."
    ).format(
        good=number(runners.good.length_m, 3, trim=True),
        bad=number(runners.bad.length_m, 3, trim=True),
        speed=number(case.humping_speed_mps, 3, trim=True),
        head=number(Problem(case).head_start_s, 2),
    )
    if case.skates.workers and any(park_skate(case.retarders_on(r)) for r in case.routes):
        text += " " + _(
            "At the skates, t₁ is when the leader has slid past the thrower, and t₂ when the "
            "follower enters the control zone."
        )
    if case.robust.exit_speed_error_mps:
        text += " " + _(
            "Below the first table, the good runner's times include its exit-speed error."
        )
    if case.margins:
        text += " " + _(
            "Below the first table, each interval and its times are those of its worst build "
            "within the margins. The graphical check is of the hump as drawn."
        )
    return Text(text)


def _head_start_s(interval: Constraint) -> float:
    return round(interval.value + (interval.leader_s or 0.0) - (interval.follower_s or 0.0), 11)


def _worked(interval_s: float, head_s: float, row: int, column: int) -> Formula:
    """The leader's time stands in `column`, and the follower's beside it."""
    return Formula(interval_s, f"{head_s!r}+{{}}-{{}}", (row, column + 1), (row, column))


def _times(interval: Constraint | None, row: int, column: int, with_head: bool) -> list[Value]:
    """The cells from `column` on. A train that is pushed faster has a head start of its own."""
    if interval is None:
        return [None] * (3 + with_head)
    head_s = _head_start_s(interval)
    value = _worked(interval.value, head_s, row, column + with_head)
    return [*[head_s] * with_head, interval.leader_s, interval.follower_s, value]


def _time_columns(leader: str | None, with_head: bool) -> list[Column]:
    times = {
        "bad": (_("Bad one leaves t₁, s"), _("Good one arrives t₂, s")),
        "good": (_("Good one leaves t₁, s"), _("Bad one arrives t₂, s")),
        None: (_("t₁, s"), _("t₂, s")),
    }
    titles = [*[_("t₀, s")] * with_head, *times[leader], _("Interval, s")]
    return [Column(title, 2) for title in titles]


def _heads_differ(case: Case) -> bool:
    return bool(case.margins and case.margins.humping_speed_reserve)


def interval_table(design: Design, plans: Collection[BrakingPlan] | None = None) -> Table:
    """Of some plans, or of all. The problem also lists what a stopped car never reaches."""
    shown = {(plan.route, plan.weather, plan.out_of_service) for plan in plans or design.plans}
    routes, with_head = frozenset(route for route, *_when in shown), _heads_differ(design.case)
    judged = {
        replace(c.label, corner=None): c
        for c in design.constraints
        if c.kind == "interval" and c.route in routes
    }
    intervals = [
        each
        for each in Problem(design.case, routes=routes).intervals
        if not each.label.other_route
        and (each.label.route, each.label.weather, each.label.out_of_service) in shown
    ]
    columns = [*when_columns(), Column(_("Separating element")), Column(_("Needed, s"), 2)]
    starts = []
    for leader in ("bad", "good"):
        starts.append(len(columns))
        columns += _time_columns(leader, with_head)
    rows: list[list[Value]] = []
    tones: list[Tone] = []
    for first, second in zip(intervals[::2], intervals[1::2], strict=True):
        labels = sorted((first.label, second.label), key=lambda label: label.runner != "bad")
        pair = [judged.get(label) for label in labels]
        needed_s = next((c.limit for c in pair if c), first.needed_s)
        row = [*when(first.label), words.place_name(first.label), needed_s]
        for interval, start in zip(pair, starts, strict=True):
            row += _times(interval, len(rows), start, with_head)
        state, tone = state_of(pair)
        rows.append([*row, state])
        tones.append(tone)
    return Table(_("Intervals"), [*columns, Column(_("State"))], rows, None, tones, grouped=2)


def check_table(runs: CheckRuns) -> Table:
    """The intervals that the graphical check dimensions, under its numbers."""
    columns = [Column(_("No."), 0), Column(_("Separating element")), Column(_("Needed, s"), 2)]
    for leader in ("bad", "good"):
        columns += _time_columns(leader, with_head=False)
    rows: list[list[Value]] = []
    tones: list[Tone] = []
    head_s = runs.crest_interval_s
    for index, each in enumerate(runs.elements):
        gaps = each.bad_then_good, each.good_then_bad
        place = words.place_name(Label("interval", "s", **vars(each.place)))
        row: list[Value] = [index + 1, place, gaps[0].needed_s]
        for k, gap in enumerate(gaps):
            # The sheet has one clock for its three cars.
            leaves_s = None if gap.leaves_s is None else gap.leaves_s - k * head_s
            arrives_s = None if gap.arrives_s is None else gap.arrives_s - (k + 1) * head_s
            found_s = gap.interval_s and _worked(gap.interval_s, head_s, index, len(row))
            row += [leaves_s, arrives_s, found_s]
        is_short, unknown = any(g.is_short for g in gaps), any(g.interval_s is None for g in gaps)
        rows.append([*row, _("not reached") if unknown else _("missed") if is_short else _("met")])
        tones.append("bad" if is_short or unknown else "plain")
    note = _("The bad runner is on route {hardest}, and the good one on route {easiest}.")
    hardest, easiest = map(words.route_name, (runs.hardest, runs.easiest))
    note = note.format(hardest=hardest, easiest=easiest)
    later = [k for k, e in enumerate(runs.elements, start=1) if e.good_route != runs.easiest]
    if later:
        sentence = _("Past their parting, the good runner follows onto route {name}: rows {rows}.")
        note += " " + sentence.format(name=hardest, rows=", ".join(map(str, later)))
    note = note if hardest != easiest else _("Route") + f" {hardest}."
    title = _("Graphical check") + ": " + words.weather_name(runs.weather)
    return Table(title, [*columns, Column(_("State"))], rows, note, tones)


def tightest_intervals(design: Design) -> list[Constraint]:
    """On one track, the tightest first."""
    own = (c for c in design.constraints if c.kind == "interval" and not c.other_route)
    return sorted(own, key=lambda each: each.margin)


def pair_table(design: Design, most: int | None = None) -> Iterator[Table]:
    if pairs := pair_intervals(design):
        note = _("The tightest {shown} of {count} pairs of tracks, each by its tightest interval.")
        note = note.format(shown=len(pairs[:most]), count=len(pairs))
        yield _listed(_("Intervals between two tracks"), design.case, pairs[:most], note)


def _listed(title: str, case: Case, intervals: Sequence[Constraint], note: str) -> Table:
    with_head, states = _heads_differ(case), [state_of([each]) for each in intervals]
    columns = [Column(_("Constraint")), Column(_("Needed, s"), 2)]
    columns += [*_time_columns(None, with_head), Column(_("State"))]
    rows: list[list[Value]] = [
        [words.describe(each), each.limit, *_times(each, row, 2, with_head), states[row][0]]
        for row, each in enumerate(intervals)
    ]
    return Table(title, columns, rows, note, [tone for _name, tone in states])
