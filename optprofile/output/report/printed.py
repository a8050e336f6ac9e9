"""What the printed report says, in the order in which a design is checked."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from optprofile.base import words
from optprofile.base.language import _
from optprofile.checks.balances import bad_runner_balances, sizing_balances
from optprofile.checks.checklist import checklist
from optprofile.checks.governing import (
    is_sized,
    is_under,
    sizing_plan,
    track_uses,
)
from optprofile.checks.result import Result
from optprofile.output.check_runs import CheckRuns, check_runs
from optprofile.output.document import Block, Heading, Text
from optprofile.output.drawing.check_sheet import check_svg
from optprofile.output.drawing.cross_section import cross_section_svg
from optprofile.output.drawing.whole_sheet import whole_profile_svg
from optprofile.output.figures.plan_figure import PAGE_WIDTH_IN, plan_png
from optprofile.output.figures.profile_figure import comparison_png
from optprofile.output.levels import without_sketch
from optprofile.output.report import brief, interval_tables, operation_tables, service_tables
from optprofile.output.report.balance_tables import element_table, how_to_follow, position_table
from optprofile.output.report.chapters import Chapter, Picture, PrintedBlock, cost_blocks
from optprofile.output.report.checklist_table import checklist_blocks
from optprofile.output.report.height_tables import (
    hardest_runs,
    height_blocks,
    highest_asked,
    route_table,
    route_titles,
)
from optprofile.output.report.input_tables import assumed_blocks
from optprofile.output.summaries import design as summary
from optprofile.output.summaries.curve import curve_table
from optprofile.output.summaries.design_tables import profile_table
from optprofile.output.summaries.whole_profile import outer_table
from optprofile.studies.regrading_result import Regrading
from optprofile_models.hump.tree.throat import lead_count
from optprofile_solvers.replay import BrakingPlan

_MOST_PAIRS, _MOST_OVERLAPS, _MOST_STRETCHES = 4, 4, 12


def printed_chapters(result: Result, decision: Iterable[Block] | None = None) -> list[Chapter]:
    """A `decision` takes the place of the usual one. `fitting` shortens what is too long."""
    checks, result = checklist(result), without_sketch(result)
    runs, service = check_runs(result), service_tables.in_service(result)
    opening = [*(decision or brief.decision(result, checks, service)), *brief.brief(result)]
    # A regrading has its own chapter on what the work costs and saves.
    costs = [] if isinstance(result, Regrading) else cost_blocks(result, brief=True)
    every = [
        Chapter(_("The brief and the decision"), opening, is_list=True),
        Chapter(_("Plan"), list(_plan(result, runs))),
        Chapter(_("Height"), list(_height(result, runs))),
        Chapter(_("Profile"), list(_profile(result, runs))),
        Chapter(_("Power of each position"), list(_power(result, runs))),
        Chapter(_("Graphical check"), [Picture("", check_svg(result, runs))]),
        Chapter(_("Intervals"), list(_intervals(result, runs))),
        Chapter(_("Capacity"), list(service_tables.capacity_blocks(result))),
        Chapter(_("Margins and service"), [*service_tables.margin_blocks(result), *service]),
        Chapter(_("Economics"), costs, is_list=True),
        Chapter(_("Checklist"), list(checklist_blocks(result, checks, brief=True)), is_list=True),
        Chapter(_("Assumed values"), list(assumed_blocks(result, brief=True)), is_list=True),
    ]
    return [chapter for chapter in every if chapter.blocks]


def _plan(result: Result, runs: CheckRuns) -> Iterator[PrintedBlock]:
    case, titles = result.case, route_titles(runs.hardest, runs.easiest)
    needs_m = {name: use.test.value for name, use in track_uses(result).items()}
    needs_m = needs_m if case.plan and is_sized(result) else {}
    yield Picture("", plan_png(case, needs_m, titles if len(titles) > 1 else {}, PAGE_WIDTH_IN))
    if len(case.routes) > 1:
        yield Text(_followed(result, runs))
    yield route_table(case, titles)


def _followed(result: Result, runs: CheckRuns) -> str:
    hardest, easiest = map(words.route_name, (runs.hardest, runs.easiest))
    text = _(
        "Routes checked: {count}. In adverse weather the bad runner loses most on route {hardest}, "
        "and the good runner least on route {easiest}."
    ).format(count=len(result.case.routes), hardest=hardest, easiest=easiest)
    if runs.fastest.plan.route != runs.easiest:
        sentence = _("In favourable weather the easiest is route {name}.")
        text += " " + sentence.format(name=words.route_name(runs.fastest.plan.route))
    if lead_count(result.case) > 1:
        text += " " + _("The easiest is sought from the hardest one's lead.")
    return text + " " + _("These are followed here, and the workbook has every other.")


def _height(result: Result, runs: CheckRuns) -> Iterator[Block]:
    highest = highest_asked(result.case)
    yield from height_blocks(result, route_titles(runs.hardest, runs.easiest), highest)
    yield Heading(_("By rolling"))
    yield how_to_follow(result.case)
    for run in bad_runner_balances(result, hardest_runs(runs.hardest, highest), _MOST_STRETCHES):
        yield element_table(result, run)


def _profile(result: Result, runs: CheckRuns) -> Iterator[PrintedBlock]:
    # The graphical check draws the design alone, and a regrading has its own figure.
    if result.baseline and not isinstance(result, Regrading):
        yield Picture("", comparison_png(result, runs.hardest))
    yield profile_table(result)
    yield from operation_tables.bundle_rows(result)
    yield from outer_table(result)
    sheets = {
        _("Whole profile"): whole_profile_svg(result),
        _("Cross-section at the park position"): cross_section_svg(result),
    }
    for title, sheet in sheets.items():
        yield from (Heading(title), Picture("", sheet)) if sheet else ()
    yield curve_table(result)
    yield from summary.overlap_list(result, _MOST_OVERLAPS)


def _power(result: Result, runs: CheckRuns) -> Iterator[Block]:
    """On the easiest track, and on the one that needs most park power if that is another."""
    easiest, neediest = runs.fastest.plan.route, sizing_plan(result).route
    own = sizing_balances(result, easiest, _MOST_STRETCHES)
    yield element_table(result, own[0])
    others = sizing_balances(result, neediest) if neediest != easiest else []
    yield from (position_table(result, run) for run in (*own, *others) if run.positions)
    plans = {run.plan for run in own}
    yield operation_tables.retarder_braking_table(replace(result, plans=tuple(plans)))
    yield operation_tables.greatest_needs(result)
    yield from operation_tables.park_counts(result)


def _intervals(result: Result, runs: CheckRuns) -> Iterator[Block]:
    """Those of the graphical check, then of the plan and the pairs of tracks that are tightest."""
    yield interval_tables.interval_method(result.case)
    yield interval_tables.check_table(runs)
    table = interval_tables.interval_table(result, [_tightest_plan(result, runs.bad.plan)])
    yield replace(table, title=_("Both runners on one track"))
    yield from interval_tables.pair_table(result, _MOST_PAIRS)


def _tightest_plan(result: Result, shown: BrakingPlan) -> BrakingPlan:
    """That of the graphical check is passed over, unless its figures differ or it misses."""
    case, tightest = result.case, interval_tables.tightest_intervals(result)
    has_errors = case.margins or case.robust.exit_speed_error_mps
    news = (each for each in tightest if has_errors or each.missed or not is_under(each, shown))
    first = next(news, None)
    return next((plan for plan in result.plans if first and is_under(first, plan)), shown)
