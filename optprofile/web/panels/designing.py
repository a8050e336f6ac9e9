"""Design: its hump is a proposal, its candidates are variants, and its summary is a study."""

from dataclasses import replace
from itertools import count
from typing import Any

from optprofile.base.language import _
from optprofile.output.document import Bullets
from optprofile.output.summaries.candidates import candidate_table
from optprofile.output.summaries.whole_design import decision_lines
from optprofile.studies.decision.result import Decision
from optprofile.web import jobs, locks, tasks
from optprofile.web.desk import Desk, Proposal
from optprofile.web.drafts import Variant
from optprofile.web.office import Office
from optprofile.web.parts import button, show_blocks
from optprofile.web.tab import Tab
from optprofile_models.errors import InputError
from optprofile_models.hump.case import Case


def start(office: Office, desk: Desk, **choices: Any) -> None:
    if desk.is_pending:
        raise InputError(_("First mend the changes that are not applied, or discard them."))
    own, draft = desk.case, desk.draft
    by_bundle = bool(choices.get("bundles"))
    case = locks.locked(own, draft.locked_grades, draft.locked_levels, by_bundle=by_bundle)

    async def work() -> None:
        decision, study = await jobs.run(tasks.designed, own, case, choices)
        desk.proposal = Proposal(decision, _without_locks(decision.case, case, own))
        desk.studies["design"] = replace(study, offer=desk.proposal.case)
        desk.screen, run = "profile", _next_number(desk)
        titles = [column.title for column in candidate_table(decision).columns[1:]]
        for title, candidate in zip(titles, decision.candidates, strict=True):
            is_chosen = candidate == decision.chosen
            hump = decision.case if is_chosen else Case.from_data(candidate.case_data)
            data = _without_locks(hump, case, own).to_data()
            if all(data != other.data for other in draft.kept_variants):
                name = _("Design {number}: {title}").format(number=run, title=title.lower())
                draft.variants.append(Variant(name=name, data=data, is_shown=False))
        office.keep(desk)

    desk.drop_proposal()
    desk.start(_("Designing the hump"), work, ends_on_edit=True)


def _without_locks(found: Case, locked: Case, own: Case) -> Case:
    return found if locked == own else locks.unlocked(found, own)


def _next_number(desk: Desk) -> int:
    def is_taken(number: int) -> bool:
        head = _("Design {number}: {title}").format(number=number, title="")
        return any(variant.name.startswith(head) for variant in desk.draft.variants)

    return next(number for number in count(1) if not is_taken(number))


def explain(tab: Tab, decision: Decision) -> None:
    def turn() -> None:
        tab.desk.screen, tab.desk.study = "studies", "design"
        tab.changed()

    show_blocks(block for block in decision_lines(decision) if isinstance(block, Bullets))
    button(_("Compare the candidates"), tab.act(turn), "table_chart")
