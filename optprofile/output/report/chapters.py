"""What the report says, in order. The page and the workbook both render these chapters."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib.metadata import version

from optprofile.base.language import _
from optprofile.checks.checklist import RuleCheck, checklist
from optprofile.checks.governing import gravest_first, on_governing_routes
from optprofile.checks.result import Result
from optprofile.output.document import Block, Heading, Table, Text
from optprofile.output.report import input_tables, operation_tables
from optprofile.output.report.balance_tables import balance_blocks
from optprofile.output.report.checklist_table import checklist_blocks, uncounted_misses
from optprofile.output.summaries import design as summary
from optprofile.output.summaries.curve import curve_table, overlap_sentences
from optprofile.output.summaries.design_tables import bundle_table, profile_table
from optprofile.output.summaries.explanation import explanation_blocks
from optprofile.output.summaries.tracks import park_total, track_table
from optprofile_solvers.replay import Constraint

_MISSES_IN_VERDICT = 8
# On a hump of many tracks, one fault at its head is a miss on each of them.
_MOST_MISSES = 60


@dataclass(frozen=True)
class Chapter:
    """`title` is also the name of its sheet, so it has at most 31 letters."""

    title: str
    blocks: Sequence[Block]


def document_title(result: Result) -> str:
    return _("Optimisation of a hump profile") if result.baseline else _("Check of a hump profile")


def program_name() -> str:
    return f"optprofile {version('optprofile')}"


def chapters(result: Result) -> list[Chapter]:
    """The verdict comes first."""
    checks, governing = checklist(result), on_governing_routes(result)
    every = [
        Chapter(_("Verdict"), list(_verdict(result, checks))),
        Chapter(_("Checklist"), list(checklist_blocks(result, checks))),
        Chapter(_("Profile"), [profile_table(result), *bundle_table(result)]),
        Chapter(_("Vertical curves"), [curve_table(result), *summary.overlap_list(result)]),
        Chapter(_("Energy heights"), list(balance_blocks(result))),
        Chapter(
            _("Braking plan"),
            [
                operation_tables.retarder_braking_table(governing),
                operation_tables.park_table(governing),
            ],
        ),
        Chapter(_("Retarders"), list(_retarders(result, governing))),
        Chapter(_("Intervals"), [operation_tables.interval_table(governing)]),
        Chapter(_("Constraints"), list(_constraints(result, governing))),
        Chapter(_("What would change the result"), explanation_blocks(result)),
        Chapter(_("Economics"), _economics(result)),
        Chapter(_("Inputs"), input_tables.input_blocks(result)),
        Chapter(_("Assumed values"), list(input_tables.assumed_blocks(result))),
    ]
    return [chapter for chapter in every if chapter.blocks]


def _verdict(result: Result, checks: Sequence[RuleCheck]) -> Iterator[Block]:
    yield from summary.verdict(result)
    yield from uncounted_misses(checks)
    if any(overlap_sentences(result)):
        warning = _("Some vertical curves overlap each other or a retarder: see their table.")
        yield Text(warning, "warning")
    yield from summary.miss_list(result, _MISSES_IN_VERDICT)
    if result.real_cars:
        title = _("Constraints that real cars miss")
        yield from _miss_table(result, title, result.real_cars.misses, _MISSES_IN_VERDICT)
    yield summary.headline_table(result)


def _miss_table(
    result: Result, title: str, misses: Sequence[Constraint], most: int
) -> Iterator[Table]:
    if misses:
        note = _("These are the worst {shown} of {count}. The JSON has all.")
        yield operation_tables.constraint_table(
            title,
            gravest_first(misses)[:most],
            name_route=len(result.case.routes) > 1,
            note=note.format(shown=most, count=len(misses)) if len(misses) > most else None,
        )


def _retarders(result: Result, governing: Result) -> Iterator[Block]:
    yield operation_tables.retarders_needed(governing)
    if result.case.plan or governing is not result:
        yield track_table(result)
    yield from park_total(result)


def _constraints(result: Result, governing: Result) -> Iterator[Block]:
    name_route = len(result.case.routes) > 1
    yield from _miss_table(result, _("Missed constraints"), result.misses, _MOST_MISSES)
    if result.real_cars and len(misses := result.real_cars.misses) > _MISSES_IN_VERDICT:
        yield from _miss_table(result, _("Constraints that real cars miss"), misses, _MOST_MISSES)
    yield from operation_tables.pair_table(result)
    if binding := summary.binding_constraints(governing):
        title = _("Binding constraints")
        yield operation_tables.constraint_table(title, binding, name_route=name_route, toned=False)


def _economics(result: Result) -> list[Block]:
    if result.given_case.economics is None:
        return []
    from optprofile.output.summaries.economics import report_blocks

    return [block for block in report_blocks(result) if block != Heading(_("Economics"))]
