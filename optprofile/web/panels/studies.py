"""The longer studies, each with the summary and the figure of its command."""

from collections.abc import Callable
from functools import partial
from itertools import takewhile
from typing import Any, NamedTuple

from nicegui import ui

from optprofile.base.language import N_, _
from optprofile.output.document import Heading, Table
from optprofile.web import jobs, tasks
from optprofile.web.office import Desk, Office
from optprofile.web.opening import Upload, file_stem
from optprofile.web.panels.files import FILE_TITLES
from optprofile.web.parts import box, button, chooser, png_address, show_blocks, text
from optprofile.web.schema import Shape, as_typed, from_typed
from optprofile.web.tab import Tab
from optprofile_models.errors import InputError


class _Kind(NamedTuple):
    title: str
    about: str
    offer: str = ""


_KINDS = {
    "compare": _Kind(
        N_("Compare solvers"),
        N_("Optimise with every solver, and set the results side by side."),
    ),
    "tradeoff": _Kind(
        N_("Trade-off"),
        N_("Show the least park power against humping speed and against height."),
    ),
    "equip": _Kind(
        N_("Equipment"),
        N_("Rank the retarder types and counts that fit, each with its own best profile."),
        N_("Work on the best case"),
    ),
    "survey": _Kind(
        N_("The hump as it lies"),
        N_("Fit the profile to a levelling, and judge the hump as it lies."),
        N_("Work on the fitted profile"),
    ),
    "regrade": _Kind(
        N_("Regrading"),
        N_("Find the least earthwork with which the levelled hump meets every constraint."),
        N_("Work on the regraded profile"),
    ),
}
_CREST = {"crest_at_m": N_("The crest is at, m")}
# The studies that need a levelling, with their arguments.
ON_LEVELLING = {
    "survey": _CREST,
    "regrade": _CREST
    | {
        "park_retarders": N_("Retarders a track"),
        "max_lift_m": N_("Greatest lift, m"),
        "max_lower_m": N_("Greatest lowering, m"),
        "track": N_("Track"),
    },
}


def run(office: Office, desk: Desk, key: str) -> None:
    arguments: list[Any] = [desk.case]
    if key in ON_LEVELLING:
        if (levelling := desk.draft.levelling) is None:
            raise InputError(_("Drop the levelling on the page first."))
        # A draft keeps one set of choices for all the studies of its levelling.
        choices = {k: value for k, value in levelling.choices.items() if k in ON_LEVELLING[key]}
        arguments += [Upload(levelling.name, office.store.content(levelling)), choices]

    async def work() -> None:
        desk.studies[key] = await jobs.run(tasks.study, key, *arguments)

    desk.start(_(_KINDS[key].title), work)


def build(tab: Tab) -> Callable[[], None]:
    desk = tab.desk
    with box("menu", "nav"):
        tabs = chooser({key: _(kind.title) for key, kind in _KINDS.items()}, desk.study)
    paper = box("paper")
    shown: tuple[object, ...] = ()

    def refresh() -> None:
        nonlocal shown
        key = tabs.value = desk.study
        state = (key, id(desk.studies.get(key)), id(desk.case), id(desk.draft.levelling))
        if state != shown:
            shown = state
            with paper.clear():
                _show(tab, key)

    def turn() -> None:
        desk.study = str(tabs.value)
        refresh()

    tabs.on_value_change(tab.act(turn))
    return refresh


def _show(tab: Tab, key: str) -> None:
    desk, kind, study = tab.desk, _KINDS[key], tab.desk.studies.get(key)

    def take() -> None:
        if study and study.offer:
            desk.screen = "profile"
            tab.edit(study.offer)
            tab.changed()

    text(_(kind.title), "heading")
    text(_(kind.about))
    if key in ON_LEVELLING:
        _levelling_line(tab, key)
    with box("line"):
        start = tab.act(partial(run, tab.office, desk, key))
        button(_("Run the study"), start, "play_arrow", main=True)
        if study and study.offer and study.case == desk.case:
            button(_(kind.offer), tab.act(take), "check")
        for name, content in study.files.items() if study else ():
            save = partial(ui.download.content, content, f"{file_stem(desk.case)}-{key}-{name}")
            button(_(FILE_TITLES[name]), tab.act(save), "download")
    if study:
        if study.case != desk.case:
            text(_("The case has changed since this study. Run it again."), "said warning")
        blocks = [b for b in study.blocks[tab.lang] if b != Heading(study.case.name)]
        # The figure stands between the verdict and the tables.
        verdict = list(takewhile(lambda block: not isinstance(block, Table), blocks))
        show_blocks(verdict)
        if study.png:
            box("figure", "img").props["src"] = png_address(study.png)
        show_blocks(blocks[len(verdict) :])


def _levelling_line(tab: Tab, study: str) -> None:
    levelling = tab.desk.draft.levelling
    choices = levelling.choices if levelling else {}

    def choose(key: str, field: ui.input) -> None:
        value = from_typed(field.value or "", Shape("text" if key == "track" else "number"))
        if key != "track" and isinstance(value, str):
            field.value = as_typed(choices.get(key))
            raise InputError(_("“{text}” is not a number.").format(text=value[:60]))
        choices.pop(key, None)
        choices.update({} if value is None else {key: value})
        tab.keep()

    with box("line choices"):
        title = levelling.name if levelling else _("Choose the levelling")
        button(title, None, "upload_file").on("click", js_handler="() => workbench.pick()")
        for key, label in ON_LEVELLING[study].items() if levelling else ():
            field = ui.input(_(label), value=as_typed(choices.get(key)))
            field.props("dense outlined stack-label").on(
                "change", tab.act(partial(choose, key, field))
            )
