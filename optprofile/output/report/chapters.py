"""The parts of a report, and the chapters of the workbook, which leaves nothing out."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib.metadata import version

from optprofile.base.language import _
from optprofile.checks.checklist import checklist
from optprofile.checks.governing import gravest_first, on_governing_routes
from optprofile.checks.result import Result
from optprofile.output.check_runs import check_runs
from optprofile.output.document import Block, Heading, Table
from optprofile.output.levels import without_sketch
from optprofile.output.report import (
    brief,
    input_tables,
    interval_tables,
    operation_tables,
    service_tables,
)
from optprofile.output.report.balance_tables import balance_blocks
from optprofile.output.report.checklist_table import checklist_blocks
from optprofile.output.report.height_tables import (
    hardest_runs,
    height_blocks,
    highest_asked,
    route_titles,
)
from optprofile.output.summaries import design as summary
from optprofile.output.summaries.curve import curve_table
from optprofile.output.summaries.design_tables import bundle_table, profile_table, was_optimised
from optprofile.output.summaries.explanation import explanation_blocks
from optprofile.output.summaries.tracks import park_total, shown_tracks, track_table
from optprofile.output.summaries.whole_profile import outer_table
from optprofile.studies.decision.result import Decision

_PAGE_WIDTH_MM = 180.0


@dataclass(frozen=True)
class Picture:
    """A PNG as wide as the page, or one of our own SVG sheets at its own size."""

    caption: str
    content: bytes

    @property
    def is_svg(self) -> bool:
        return self.content.startswith(b"<svg")

    @property
    def height_mm(self) -> float:
        if self.is_svg:
            return float(re.findall(rb'height="([\d.]+)mm"', self.content)[0])
        width, height = (int.from_bytes(self.content[at : at + 4]) for at in (16, 20))
        return _PAGE_WIDTH_MM * height / width


PrintedBlock = Block | Picture


@dataclass(frozen=True)
class Chapter:
    """`title` is also the name of its sheet, so it has at most 31 letters.

    A workbook shows no picture. In a chapter that `is_list`, no row can stand for another.
    """

    title: str
    blocks: Sequence[PrintedBlock]
    is_list: bool = False


def document_title(result: Result) -> str:
    if isinstance(result, Decision):
        return _("Design of a hump")
    if was_optimised(result):
        return _("Optimisation of a hump profile")
    return _("Check of a hump profile")


def program_name() -> str:
    return f"optprofile {version('optprofile')}"


def chapters(result: Result) -> list[Chapter]:
    """The verdict comes first."""
    checks, result = checklist(result), without_sketch(result)
    runs, service = check_runs(result), service_tables.in_service(result)
    titles, highest = route_titles(runs.hardest, runs.easiest), highest_asked(result.case)
    hardest = hardest_runs(runs.hardest, highest)
    verdict = [*brief.decision(result, checks, service), *shown_tracks(result)]
    intervals: list[Block] = [
        interval_tables.interval_method(result.case),
        interval_tables.check_table(runs),
        interval_tables.interval_table(on_governing_routes(result)),
        *interval_tables.pair_table(result),
    ]
    braking = [operation_tables.retarder_braking_table(result), operation_tables.park_table(result)]
    every = [
        Chapter(_("Verdict"), verdict),
        Chapter(_("Height"), list(height_blocks(result, titles, highest))),
        Chapter(_("Profile"), [profile_table(result), *bundle_table(result), *outer_table(result)]),
        Chapter(_("Vertical curves"), [curve_table(result), *summary.overlap_list(result)]),
        Chapter(
            _("Energy heights"), list(balance_blocks(result, hardest, runs.fastest.plan.route))
        ),
        Chapter(_("Braking plan"), braking),
        Chapter(_("Retarders"), list(_retarders(result))),
        Chapter(_("Intervals"), intervals),
        Chapter(_("Capacity"), list(service_tables.capacity_blocks(result))),
        Chapter(_("Margins and service"), [*service_tables.margin_blocks(result), *service]),
        Chapter(_("Checklist"), list(checklist_blocks(result, checks))),
        Chapter(_("Constraints"), list(_constraints(result))),
        Chapter(_("Every constraint"), [operation_tables.every_constraint(result)]),
        Chapter(_("What would change the result"), explanation_blocks(result)),
        Chapter(_("Economics"), cost_blocks(result)),
        Chapter(_("Inputs"), input_tables.input_blocks(result)),
        Chapter(_("Assumed values"), list(input_tables.assumed_blocks(result))),
    ]
    return [chapter for chapter in every if chapter.blocks]


def _retarders(result: Result) -> Iterator[Block]:
    yield operation_tables.retarders_needed(result)
    if result.case.plan or len(result.case.routes) > 1:
        yield track_table(result)
    yield from park_total(result)


def _constraints(result: Result) -> Iterator[Block]:
    real_misses = result.real_cars.misses if result.real_cars else ()
    for title, listed, toned in (
        (_("Missed constraints"), gravest_first(result.misses), True),
        (_("Constraints that real cars miss"), gravest_first(real_misses), True),
        (_("Binding constraints"), summary.binding_constraints(result), False),
    ):
        if listed:
            name_route = len(result.case.routes) > 1
            yield operation_tables.constraint_table(title, listed, name_route, toned=toned)


def cost_blocks(result: Result, *, brief: bool = False) -> list[Block]:
    """`brief` leaves out the tables that only an economist reads."""
    if result.given_case.economics is None:
        return []
    from optprofile.output.summaries.economics import report_blocks

    blocks = [block for block in report_blocks(result) if block != Heading(_("Economics"))]
    long = (_("Similarity scales"), _("Park positions by route"))
    return [b for b in blocks if not (brief and isinstance(b, Table) and b.title.startswith(long))]
