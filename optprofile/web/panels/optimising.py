"""The button that optimises, and the answer to its proposal."""

from dataclasses import replace

from nicegui import ui

from optprofile.base import events
from optprofile.base.language import N_, _, number
from optprofile.output.document import Bullets
from optprofile.output.summaries.explanation import explanation_blocks
from optprofile.studies.decision.result import Decision
from optprofile.web import jobs, locks, proposals, tasks
from optprofile.web.desk import Proposal
from optprofile.web.panels import designing
from optprofile.web.panels.variants import keep_variant
from optprofile.web.parts import box, button, icon_button, show_blocks
from optprofile.web.tab import Tab
from optprofile_models.errors import InputError
from optprofile_solvers.registry import SOLVERS

_STEPS_PERMILLE = (0.1, 0.5, 1.0)
_SOLVER_TITLES = {
    "ipopt": "Ipopt",
    "coordinate-descent": N_("Coordinate descent"),
    "slsqp": "SLSQP",
    "ohar": N_("Ohar's procedure"),
}


def controls(tab: Tab) -> None:
    desk = tab.desk

    def optimise() -> None:
        if desk.is_pending:
            raise InputError(_("First mend the changes that are not applied, or discard them."))
        own, draft, by_bundle = desk.case, desk.draft, bool(apart.value and desk.case.plan)
        case = locks.locked(own, draft.locked_grades, draft.locked_levels, by_bundle=by_bundle)
        choices = {
            "solver": solver.value,
            "free_lengths": bool(free.value),
            "round_permille": step.value or None,
            "bundles": by_bundle,
        }

        async def work() -> None:
            proposal = await jobs.run(proposals.optimised, own, case, choices)
            if proposal is None:
                return
            desk.proposal, found = proposal, proposal.result
            desk.screen = "profile"
            events.progress(_("Explaining the answer"))
            if desk.tab:
                desk.tab.changed()
            explanation = await jobs.run(tasks.explained, case, choices)
            desk.proposal = replace(proposal, result=replace(found, explanation=explanation))

        desk.start(_("Optimising the profile"), work, ends_on_edit=True)

    def design() -> None:
        by_bundle = bool(apart.value and desk.case.plan)
        choices = {"solver": solver.value, "free_lengths": bool(free.value), "bundles": by_bundle}
        designing.start(tab.office, desk, braking=braking.value or None, **choices)

    def accept() -> None:
        if desk.proposal:
            tab.accept(desk.proposal)

    def put_aside() -> None:
        if proposal := desk.drop_proposal():
            keep_variant(tab, proposal.case)

    def discard() -> None:
        desk.drop_proposal()
        tab.changed()

    with box("actions") as asking:
        button(_("Optimise"), tab.act(optimise), "auto_fix_high", main=True)
        button(_("Design"), tab.act(design), main=True).props("outline").classes("design")
        with icon_button("tune", _("How to optimise"), None), ui.menu(), box("options"):
            solvers = {key: _(_SOLVER_TITLES.get(key, key)) for key in SOLVERS}
            solver = ui.select(solvers, value=next(iter(SOLVERS)), label=_("Solver"))
            steps = {0: _("no")} | {s: f"{number(s, 1, trim=True)}‰" for s in _STEPS_PERMILLE}
            step = ui.select(steps, value=0, label=_("Round the grades"))
            free = ui.checkbox(_("Move the grade breaks too"))
            apart = ui.checkbox(_("Give each bundle its own grades"))
            ways = {"": _("the better way"), "good": _("good"), "both": _("both")}
            braking = ui.select(ways, value="", label=_("Runners braked, in Design"))
    with box("actions") as answering:
        button(_("Accept"), tab.act(accept), "check", main=True)
        button(_("Keep as a variant"), tab.act(put_aside))
        button(_("Discard"), tab.act(discard))

    def refresh() -> None:
        asking.visible, answering.visible = not desk.proposal, bool(desk.proposal)
        apart.visible = desk.case.plan is not None

    tab.watchers.append(refresh)


def explanation(tab: Tab) -> None:
    room = box("explanation")
    shown: Proposal | None = None

    def refresh() -> None:
        nonlocal shown
        if (found := tab.desk.proposal) is not shown:
            shown = found
            with room.clear():
                if found and isinstance(found.result, Decision):
                    designing.explain(tab, found.result)
                elif found:
                    # What saves a retarder is the first thing that a designer asks.
                    blocks = explanation_blocks(found.result)
                    show_blocks(sorted(blocks, key=lambda block: not isinstance(block, Bullets)))

    tab.watchers.append(refresh)
