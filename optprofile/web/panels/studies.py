"""The longer studies, each with the summary and the figure of its command."""

from collections.abc import Callable
from functools import partial

from optprofile.base.language import N_, _
from optprofile.output.document import Heading
from optprofile.web import jobs, tasks
from optprofile.web.parts import box, button, chooser, png_address, show_blocks, text
from optprofile.web.tab import Tab

_STUDIES = {
    "compare": (
        N_("Compare solvers"),
        N_("Optimise with every solver, and set the results side by side."),
        tasks.compare,
    ),
    "tradeoff": (
        N_("Trade-off"),
        N_("Show the least park power against humping speed and against height."),
        tasks.tradeoff,
    ),
    "equip": (
        N_("Equipment"),
        N_("Rank the retarder types and counts that fit, each with its own best profile."),
        tasks.equip,
    ),
}


def build(tab: Tab) -> Callable[[], None]:
    desk = tab.desk
    with box("menu", "nav"):
        tabs = chooser({key: _(study[0]) for key, study in _STUDIES.items()}, "compare")
    paper = box("paper")

    def run(key: str) -> None:
        title, _about, task = _STUDIES[key]

        async def work() -> None:
            desk.studies[key] = await jobs.run(task, desk.case)

        tab.start(_(title), work())

    def take(study: tasks.Study) -> None:
        if study.offer:
            tab.edit(study.offer)
            tab.call("showProfile")

    def refresh() -> None:
        key = str(tabs.value)
        title, about, _task = _STUDIES[key]
        with paper.clear():
            text(_(title), "heading")
            text(_(about))
            study = desk.studies.get(key)
            with box("line"):
                button(_("Run the study"), tab.act(partial(run, key)), "play_arrow", main=True)
                if study and study.offer and study.case == desk.case:
                    button(_("Work on the best case"), tab.act(partial(take, study)), "check")
            if study:
                if study.case != desk.case:
                    text(_("The case has changed since this study. Run it again."), "said warning")
                show_blocks(b for b in study.blocks[tab.lang] if b != Heading(study.case.name))
                if study.png:
                    box("figure", "img").props["src"] = png_address(study.png)

    tabs.on_value_change(tab.act(refresh))
    return refresh
