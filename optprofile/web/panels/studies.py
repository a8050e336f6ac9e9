"""The longer studies, each with the summary and the figure of its command."""

from collections.abc import Callable
from functools import partial
from inspect import signature
from itertools import takewhile
from typing import Any

from nicegui import ui

import optprofile
from optprofile.base import events
from optprofile.base.language import _
from optprofile.layout.azimuth import hump_azimuth_deg
from optprofile.output.document import Heading, Table
from optprofile.web import jobs, tasks
from optprofile.web.desk import Desk
from optprofile.web.drafts import Levelling, Variant
from optprofile.web.fields import field
from optprofile.web.office import Office
from optprofile.web.opening import Notes, Upload, file_stem
from optprofile.web.panels import designing
from optprofile.web.panels.files import FILE_TITLES
from optprofile.web.parts import box, button, chooser, png_address, show_blocks, text
from optprofile.web.schema import as_typed
from optprofile.web.study_kinds import AGAINST, FIELDS, KINDS, ON_LEVELLING
from optprofile.web.tab import Tab
from optprofile.web.typing_numbers import typed_number
from optprofile_models.errors import InputError


def _variants(desk: Desk) -> dict[str, Variant]:
    return {variant.name: variant for variant in desk.draft.kept_variants}


def _choices(desk: Desk, key: str, levelling: Levelling | None) -> dict[str, Any]:
    """A draft keeps one set of choices for all the studies of its levelling."""
    if key in ON_LEVELLING:
        kept = levelling.choices if levelling else {}
        return {name: value for name, value in kept.items() if name in ON_LEVELLING[key]}
    chosen = dict(desk.study_choices.get(key, {}))
    if variant := _variants(desk).get(chosen.pop("other", "")):
        chosen["other"] = (variant.name, variant.case)
    return chosen


def run(office: Office, desk: Desk, key: str, levelling: Levelling | None = None) -> None:
    """A new `levelling` takes the place of the draft's only once it has been read."""
    if key == "design":
        return designing.start(office, desk)
    used, tables = levelling or desk.draft.levelling, []
    if key in ON_LEVELLING:
        if used is None:
            raise InputError(_("Drop the levelling on the page first."))
        tables = [Upload(used.name, office.store.content(used))]
    elif key == "weather" and not (tables := desk.records):
        raise InputError(_("Drop a station's records on the page first."))
    arguments = (key, desk.case, tables, _choices(desk, key, used))

    async def work() -> None:
        study = await jobs.run(tasks.study, *arguments)
        if levelling:
            _use_levelling(office, desk, levelling)
        desk.studies[key] = study

    return desk.start(_(KINDS[key].title), work)


def try_records(office: Office, desk: Desk, records: list[Upload]) -> None:
    desk.screen, desk.study, desk.records = "studies", "weather", records
    desk.studies.pop("weather", None)
    try:
        with events.listening(Notes()):
            hump_azimuth_deg(desk.case, desk.study_choices.get("weather", {}).get("azimuth_deg"))
    except InputError:
        ask = _("Give the way that cars roll, clockwise from north, and run the study.")
        desk.tell(ask, "warning")
    else:
        run(office, desk, "weather")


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
    if study is None or study.choices != _choices(desk, key, desk.draft.levelling):
        return False
    # These two still describe the case that they gave.
    return study.case == desk.case or (key in ("design", "weather") and study.offer == desk.case)


def build(tab: Tab) -> Callable[[], None]:
    desk = tab.desk
    with box("menu", "nav"):
        tabs = chooser({key: _(kind.title) for key, kind in KINDS.items()}, desk.study)
    with box("paper"):
        asking, answer = box("asking"), box("answer")
    asked: tuple[object, ...] = ()
    answered: tuple[object, ...] = ()

    def refresh() -> None:
        """An answer that arrives leaves the fields alone, since one may be being typed in."""
        nonlocal asked, answered
        key = tabs.value = desk.study
        files = (desk.draft.levelling, desk.tried_levelling, desk.records)
        if asked != (asked := (key, *map(id, files), *_variants(desk))):
            with asking.clear():
                text(_(KINDS[key].title), "heading")
                text(_(KINDS[key].about))
                _choice_line(tab, key)
        state = (key, id(desk.studies.get(key)), _is_current(desk, key), id(desk.case))
        if answered != (answered := state):
            with answer.clear():
                _show(tab, key)

    def turn() -> None:
        desk.study = str(tabs.value)
        refresh()

    tabs.on_value_change(tab.act(turn))
    return refresh


def _show(tab: Tab, key: str) -> None:
    desk, kind, study = tab.desk, KINDS[key], tab.desk.studies.get(key)
    current = study if _is_current(desk, key) else None

    def take() -> None:
        if current and current.offer and _is_current(desk, key):
            desk.screen = "profile"
            tab.take(current.offer)

    with box("line"):
        start = tab.act(partial(run, tab.office, desk, key))
        button(_("Run the study"), start, "play_arrow", main=True)
        if current and kind.offer and current.offer not in (None, desk.case):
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
        # That of service is tall, and only illustrates its tables.
        verdict = blocks if key == "simulate" else verdict
        with box("" if current else "stale"):
            show_blocks(verdict)
            if study.png:
                box("figure", "img").props["src"] = png_address(study.png)
            show_blocks(blocks[len(verdict) :])


def _choice_line(tab: Tab, study: str) -> None:
    desk, levelling = tab.desk, tab.desk.draft.levelling
    choices = desk.study_choices.setdefault(study, {})
    if study in ON_LEVELLING and levelling:
        choices = levelling.choices

    def choose(key: str, typed: str) -> None:
        choices.pop(key, None)
        try:
            if typed and key in ("track", "other"):
                choices[key] = typed
            elif typed:
                value = typed_number(typed)
                choices[key] = int(value) if value.is_integer() else value
        finally:
            tab.keep()

    def swap(other: Levelling) -> None:
        _use_levelling(tab.office, desk, other)
        tab.changed()

    def file_button(title: str) -> None:
        button(title, None, "upload_file").on("click", js_handler="() => workbench.pick()")

    with box("line choices"):
        if study == "weather":
            more = ", …" * (len(desk.records) > 1)
            file_button(desk.records[0].name + more if desk.records else _("Choose the records"))
        if study in ON_LEVELLING:
            file_button(levelling.name if levelling else _("Choose the levelling"))
            if levelling is None:
                return
        usual = signature(getattr(optprofile, study)).parameters if study in FIELDS else {}
        for key, label in FIELDS.get(study, {}).items():
            made = field(tab, _(label), as_typed(choices.get(key)), partial(choose, key), name=key)
            made.props["placeholder"] = as_typed(usual[key].default)
        if study in AGAINST and (names := _variants(desk)):
            titles = {"": _(AGAINST[study])} | {name: name for name in names}
            chosen = choices.get("other") if choices.get("other") in names else ""
            against = ui.select(titles, value=chosen, label=_("Compare with"))
            against.props("dense outlined")
            against.on_value_change(tab.act(lambda: choose("other", against.value)))
        if study in ON_LEVELLING and (other := desk.tried_levelling):
            title = _("Use {file} instead").format(file=other.name)
            button(title, tab.act(partial(swap, other)), "swap_horiz")
