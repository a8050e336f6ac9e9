"""The longer studies, each with the summary and the figure of its command."""

from collections.abc import Callable
from functools import partial
from itertools import takewhile
from typing import Any, NamedTuple

from nicegui import ui

from optprofile.base.language import N_, _
from optprofile.output.document import Heading, Table
from optprofile.web import jobs, tasks
from optprofile.web.desk import Desk
from optprofile.web.drafts import Levelling
from optprofile.web.fields import field
from optprofile.web.office import Office
from optprofile.web.opening import Upload, file_stem
from optprofile.web.panels.files import FILE_TITLES
from optprofile.web.parts import box, button, chooser, png_address, show_blocks, text
from optprofile.web.schema import as_typed
from optprofile.web.tab import Tab
from optprofile.web.typing_numbers import typed_number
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


def _choices(levelling: Levelling | None, key: str) -> dict[str, Any]:
    """A draft keeps one set of choices for all the studies of its levelling."""
    chosen = levelling.choices if levelling else {}
    return {name: value for name, value in chosen.items() if name in ON_LEVELLING.get(key, ())}


def run(office: Office, desk: Desk, key: str, levelling: Levelling | None = None) -> None:
    """A new `levelling` takes the place of the draft's only once it has been read."""
    arguments: list[Any] = [desk.case]
    if key in ON_LEVELLING:
        if (used := levelling or desk.draft.levelling) is None:
            raise InputError(_("Drop the levelling on the page first."))
        arguments += [Upload(used.name, office.store.content(used)), _choices(used, key)]

    async def work() -> None:
        study = await jobs.run(tasks.study, key, *arguments)
        if levelling:
            _use_levelling(office, desk, levelling)
        desk.studies[key] = study

    desk.start(_(_KINDS[key].title), work)


def try_levelling(office: Office, desk: Desk, levelling: Levelling) -> None:
    desk.screen, desk.study, desk.tried_levelling = "studies", "survey", levelling
    if desk.draft.levelling is None:
        _use_levelling(office, desk, levelling)
    run(office, desk, "survey", desk.tried_levelling)


def _use_levelling(office: Office, desk: Desk, levelling: Levelling) -> None:
    """The one that it replaces is offered in turn, so that a wrong choice loses nothing."""
    desk.draft.levelling, desk.tried_levelling = levelling, desk.draft.levelling
    for key in ON_LEVELLING:
        desk.studies.pop(key, None)
    office.keep(desk)


def _is_current(desk: Desk, key: str) -> bool:
    study = desk.studies.get(key)
    asked = (desk.case, _choices(desk.draft.levelling, key))
    return study is not None and (study.case, study.choices) == asked


def build(tab: Tab) -> Callable[[], None]:
    desk = tab.desk
    with box("menu", "nav"):
        tabs = chooser({key: _(kind.title) for key, kind in _KINDS.items()}, desk.study)
    with box("paper"):
        asking, answer = box("asking"), box("answer")
    asked: tuple[object, ...] = ()
    answered: tuple[object, ...] = ()

    def refresh() -> None:
        """An answer that arrives leaves the fields alone, since one may be being typed in."""
        nonlocal asked, answered
        key = tabs.value = desk.study
        if asked != (asked := (key, id(desk.draft.levelling), id(desk.tried_levelling))):
            with asking.clear():
                text(_(_KINDS[key].title), "heading")
                text(_(_KINDS[key].about))
                if key in ON_LEVELLING:
                    _levelling_line(tab, key)
        if answered != (answered := (key, id(desk.studies.get(key)), _is_current(desk, key))):
            with answer.clear():
                _show(tab, key)

    def turn() -> None:
        desk.study = str(tabs.value)
        refresh()

    tabs.on_value_change(tab.act(turn))
    return refresh


def _show(tab: Tab, key: str) -> None:
    desk, kind, study = tab.desk, _KINDS[key], tab.desk.studies.get(key)
    current = study if _is_current(desk, key) else None

    def take() -> None:
        if current and current.offer and _is_current(desk, key):
            desk.screen = "profile"
            tab.take(current.offer)

    with box("line"):
        start = tab.act(partial(run, tab.office, desk, key))
        button(_("Run the study"), start, "play_arrow", main=True)
        if current and current.offer:
            button(_(kind.offer), tab.act(take), "check")
        for name, content in current.files.items() if current else ():
            save = partial(ui.download.content, content, f"{file_stem(desk.case)}-{key}-{name}")
            button(_(FILE_TITLES[name]), tab.act(save), "download")
    if study:
        if not current:
            stale = _("The case or the choices have changed since this study. Run it again.")
            text(stale, "said warning")
        blocks = [b for b in study.blocks[tab.lang] if b != Heading(study.case.name)]
        # The figure stands between the verdict and the tables.
        verdict = list(takewhile(lambda block: not isinstance(block, Table), blocks))
        with box("" if current else "stale"):
            show_blocks(verdict)
            if study.png:
                box("figure", "img").props["src"] = png_address(study.png)
            show_blocks(blocks[len(verdict) :])


def _levelling_line(tab: Tab, study: str) -> None:
    desk, levelling = tab.desk, tab.desk.draft.levelling
    choices = levelling.choices if levelling else {}

    def choose(key: str, typed: str) -> None:
        choices.pop(key, None)
        try:
            if typed and key == "track":
                choices[key] = typed
            elif typed:
                value = typed_number(typed)
                choices[key] = int(value) if value.is_integer() else value
        finally:
            tab.keep()

    def swap(other: Levelling) -> None:
        _use_levelling(tab.office, desk, other)
        tab.changed()

    with box("line choices"):
        title = levelling.name if levelling else _("Choose the levelling")
        button(title, None, "upload_file").on("click", js_handler="() => workbench.pick()")
        for key, label in ON_LEVELLING[study].items() if levelling else ():
            field(tab, _(label), as_typed(choices.get(key)), partial(choose, key), name=key)
        if other := desk.tried_levelling:
            title = _("Use {file} instead").format(file=other.name)
            button(title, tab.act(partial(swap, other)), "swap_horiz")
