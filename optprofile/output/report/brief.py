"""The report's first chapter: what was decided, and what was asked."""

from collections.abc import Iterator, Sequence

from optprofile.base import words
from optprofile.base.language import _, number
from optprofile.checks.checklist import RuleCheck
from optprofile.checks.daily_cars import required_cars_per_day
from optprofile.checks.governing import gravest_first
from optprofile.checks.result import Result
from optprofile.output.document import Block, Bullets, Column, Table, Text, Value
from optprofile.output.report.checklist_table import uncounted_misses
from optprofile.output.report.input_tables import weather_table
from optprofile.output.report.input_values import InputValue, input_values
from optprofile.output.report.sources import is_assumed
from optprofile.output.summaries import design as summary
from optprofile.output.summaries.candidates import candidate_table, freedom_table
from optprofile.output.summaries.curve import overlap_sentences
from optprofile.output.summaries.design_tables import was_optimised
from optprofile.output.summaries.explanation import change_lines
from optprofile.output.summaries.folding import alike, folded_misses
from optprofile.output.summaries.service import way_of_braking
from optprofile.output.summaries.tracks import lead_step, park_total
from optprofile.output.summaries.whole_design import decision_lines, design_basis
from optprofile.studies.decision.result import Decision
from optprofile_models.hump.retarders import GIVEN
from optprofile_solvers.replay import Constraint

# These stand in tables of their own, or in the checklist.
_TOLD_ELSEWHERE = ("runners.", "retarders.", "limits.", "rules", "rolling", "resistance_law")


def decision(
    result: Result, checks: Sequence[RuleCheck], service: Sequence[Block]
) -> Iterator[Block]:
    """`service` is the chapter on the limits in service, whose verdict belongs here too."""
    if isinstance(result, Decision):
        yield from decision_lines(result)
        yield from _warnings(result, checks)
        yield candidate_table(result)
        yield freedom_table(result)
        yield from design_basis(result)
        return
    yield from summary.findings(result)
    yield from service[:1] if result.case.service else ()
    yield from _misses(result, _("Missed constraints"), result.misses)
    if result.real_cars:
        yield from _misses(result, _("Constraints that real cars miss"), result.real_cars.misses)
    if not result.feasible and (remedies := list(change_lines(result))):
        yield Bullets(_("What to try next"), remedies)
    yield from _warnings(result, checks)
    yield from lead_step(result)
    yield from park_total(result)
    yield Text(way_of_braking(result.case))
    yield summary.headline_table(result)
    if was_optimised(result) and result.baseline is None:
        sentence = _(
            "A new hump is not compared with the sketch that it started from. For an existing "
            "one, set provenance.new_hump = false."
        )
        yield Text(sentence, "note")
    yield from summary.basis(result)


def _warnings(result: Result, checks: Sequence[RuleCheck]) -> Iterator[Text]:
    """The verdict's own cautions have told of the plan's rules."""
    yield from uncounted_misses([check for check in checks if check.replaced])
    if any(overlap_sentences(result)):
        warning = _("Some vertical curves overlap each other or a retarder: see their table.")
        yield Text(warning, "warning")


def _misses(result: Result, title: str, misses: Sequence[Constraint]) -> Iterator[Bullets]:
    if groups := alike(gravest_first(misses)):
        yield Bullets(title, [folded_misses(result, group) for group in groups], "bad")


def brief(result: Result) -> Iterator[Block]:
    case, values = result.given_case, input_values(result)
    rows: list[list[Value]] = [
        [words.capitalised(each.quantity), each.value]
        for each in values
        if (each.source == GIVEN or each.key == "humping_speed_mps")
        and not each.key.startswith(_TOLD_ELSEWHERE)
        and (each.key != "height_m" or case.height_m is not None)
    ]
    if cars := required_cars_per_day(case):
        rows.append([_("Cars required a day"), cars])
    law = _("law “{name}”").format(name=case.resistance_law)
    rows.append([words.capitalised(_("resistance")), law])
    yield Table(_("The brief"), [Column(_("Quantity")), Column(_("Value"), 3, trim=True)], rows)
    yield weather_table(case)
    yield _side_by_side(_("Design runners"), [v for v in values if v.key.startswith("runners.")])
    yield _side_by_side(
        _("Retarders"),
        [v for v in values if v.key.startswith("retarders.")],
        _("* An assumed value. The workbook gives the source of every other."),
    )


def _side_by_side(title: str, values: Sequence[InputValue], note: str | None = None) -> Table:
    """A row for each group, and a column for each quantity."""
    cells = {(each.group, each.quantity): _marked(each) for each in values}
    groups, quantities = (list(dict.fromkeys(key[k] for key in cells)) for k in (0, 1))
    rows: list[list[Value]] = [[g, *(cells.get((g, each)) for each in quantities)] for g in groups]
    columns = [Column(words.capitalised(each), 0) for each in quantities]
    return Table(title, [Column(""), *columns], rows, note)


def _marked(each: InputValue) -> str:
    text = number(each.value, 4, trim=True) if isinstance(each.value, float) else str(each.value)
    return text + "*" * is_assumed(each.source)
