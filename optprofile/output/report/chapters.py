"""What the report says, in order. The page and the workbook both render these chapters."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib.metadata import version

from optprofile.base.language import _
from optprofile.design.result import Result
from optprofile.output.document import Block, Heading, Text
from optprofile.output.report import input_tables, operation_tables
from optprofile.output.summaries import design as summary
from optprofile.output.summaries.curve import curve_table
from optprofile.output.summaries.explanation import explanation_blocks

_MISSES_IN_VERDICT = 8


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
    every = [
        Chapter(_("Verdict"), list(_verdict(result))),
        Chapter(_("Profile"), [summary.profile_table(result)]),
        Chapter(_("Vertical curves"), [curve_table(result), *summary.overlap_list(result)]),
        Chapter(
            _("Braking plan"),
            [operation_tables.retarder_braking_table(result), operation_tables.park_table(result)],
        ),
        Chapter(_("Retarders"), list(operation_tables.retarders_needed(result))),
        Chapter(_("Intervals"), [operation_tables.interval_table(result)]),
        Chapter(_("Constraints"), list(_constraints(result))),
        Chapter(_("What would change the result"), explanation_blocks(result)),
        Chapter(_("Economics"), _economics(result)),
        Chapter(_("Inputs"), input_tables.input_blocks(result)),
        Chapter(_("Assumed values"), list(input_tables.assumed_blocks(result))),
    ]
    return [chapter for chapter in every if chapter.blocks]


def _verdict(result: Result) -> Iterator[Block]:
    yield from summary.verdict(result)
    if any(curve.overlaps for curve in result.vertical_curves):
        warning = _("Some vertical curves overlap each other or a retarder: see their table.")
        yield Text(warning, "warning")
    yield from summary.miss_list(result, _MISSES_IN_VERDICT)
    yield summary.headline_table(result)


def _constraints(result: Result) -> Iterator[Block]:
    name_route = len(result.case.routes) > 1
    if result.misses:
        title = _("Missed constraints")
        yield operation_tables.constraint_table(title, result.misses, name_route=name_route)
    if binding := summary.binding_constraints(result):
        title = _("Binding constraints")
        yield operation_tables.constraint_table(title, binding, name_route=name_route, toned=False)


def _economics(result: Result) -> list[Block]:
    if result.given_case.economics is None:
        return []
    from optprofile.output.summaries.economics import report_blocks

    return [block for block in report_blocks(result) if block != Heading(_("Economics"))]
