"""The page: who works where, and what stands where."""

import asyncio
from collections.abc import Callable
from importlib.resources import files

from nicegui import Client, app, ui
from starlette.requests import Request

from optprofile.base.language import _, speaking
from optprofile.web import jobs
from optprofile.web.desk import Desk
from optprofile.web.office import Office
from optprofile.web.page_words import page_words
from optprofile.web.panels import files as file_menus
from optprofile.web.panels import (
    forms,
    optimising,
    playing,
    profile,
    real_cars,
    retarders,
    start,
    studies,
    variants,
)
from optprofile.web.parts import Part, box, button, chooser, icon_button, text
from optprofile.web.tab import Tab, Voice

_LANGUAGE_NAMES = {"en": "English", "uk": "Українська"}
# On a reload, the old page lets go of its desk at about the time that the new one asks.
_HANDOVER_S, _HANDOVER_TRIES = 0.1, 5


def add_page(office: Office) -> None:
    static = sorted(files("optprofile.web").joinpath("static").iterdir(), key=lambda f: f.name)
    style = "\n".join(file.read_text("utf-8") for file in static if file.name.endswith(".css"))
    ui.add_head_html(f"<style>{style}</style>", shared=True)
    app.colors(primary="#1b5e8c")

    @ui.page("/", response_timeout=60)
    async def page(request: Request, client: Client, draft: str = "", lang: str = "") -> None:
        lang = office.language(lang, request.headers.get("accept-language", ""))
        client.page.language = "uk" if lang == "uk" else "en-US"
        Part("messages")
        await client.connected(timeout=60)
        for _try in range(_HANDOVER_TRIES if office.is_taken(draft) else 0):
            await asyncio.sleep(_HANDOVER_S if office.is_taken(draft) else 0)
        voice = Voice(office, client, lang)
        with speaking(lang):
            voice.call("begin", lang, page_words())
            desk = None
            with voice.attending():
                desk = office.desk(draft)
            if desk is None:
                _start_page(voice)
            else:
                _workbench(_seated(voice, desk))
        jobs.warm_up()


def _seated(voice: Voice, desk: Desk) -> Tab:
    tab = desk.tab = Tab(voice.office, voice.client, voice.lang, desk)

    def leave() -> None:
        tab.dragged = None
        if desk.tab is tab:
            desk.tab = None

    def come_back() -> None:
        # Another tab may have worked here meanwhile, so the page asks for its desk anew.
        if desk.tab is not tab:
            ui.navigate.reload()

    tab.client.on_disconnect(leave)
    tab.client.on_connect(come_back)
    tab.call("remember", f"?draft={desk.draft.id}&lang={tab.lang}")
    return tab


def _start_page(voice: Voice) -> None:
    with box("bar", "header"):
        text("optprofile", "brand")
        ui.space()
        _language_button(voice, "")
    with box("welcome"):
        text(_("Design the profile of a sorting hump"), "title")
        start.StartPanel(voice).build()


def _language_button(voice: Voice, draft_id: str) -> None:
    other = next(code for code in _LANGUAGE_NAMES if code != voice.lang)

    def switch() -> None:
        voice.office.lang = other
        ui.navigate.to(f"/?draft={draft_id}&lang={other}")
        voice.office.store.keep_language(other)

    button(_LANGUAGE_NAMES[other], voice.act(switch), "translate")


def _workbench(tab: Tab) -> None:
    desk = tab.desk
    screens: dict[str, tuple[str, Callable[[Tab], Callable[[], None] | None]]] = {
        "profile": (_("Profile"), _profile_screen),
        "case": (_("Case"), forms.build),
        "variants": (_("Variants"), variants.build),
        "studies": (_("Studies"), studies.build),
    }
    with box("bar", "header"):
        text("optprofile", "brand")
        name = text("", "hump-name")
        titles = {key: title for key, (title, _build) in screens.items()}
        tabs = chooser(titles, desk.screen, "shrink")
        ui.space()
        undo = icon_button("undo", _("Undo (Ctrl+Z)"), tab.act(lambda: tab.step(back=True)))
        redo = icon_button("redo", _("Redo (Ctrl+Y)"), tab.act(lambda: tab.step(back=False)))
        start.open_button(tab)
        file_menus.build(tab)
        _language_button(tab, desk.draft.id)
    with box("verdict-bar"):
        Part("verdict")
        optimising.controls(tab)
    rooms, refreshers = {}, {}
    for key, (_title, build) in screens.items():
        with box(f"screen {key}-screen", "main") as rooms[key]:
            refreshers[key] = build(tab)

    def refresh() -> None:
        name.text = desk.case.name
        tab.call("title", desk.case.name)
        undo.enabled = bool(desk.draft.undo or desk.refusals or desk.proposal)
        redo.enabled = bool(desk.draft.redo)
        tabs.value = desk.screen
        for key, room in rooms.items():
            room.visible = key == desk.screen
        if refresher := refreshers[desk.screen]:
            refresher()

    def turn() -> None:
        if desk.screen != tabs.value:
            desk.screen = str(tabs.value)
            refresh()

    tabs.on_value_change(tab.act(turn))
    tab.watchers.append(refresh)
    tab.changed()
    tab.show_job()
    _greet(tab)


def _profile_screen(tab: Tab) -> None:
    with box("stage"):
        Part("sheet")
        Part("player")
    with box("side", "aside"):
        Part("grades")
        Part("findings")
        optimising.explanation(tab)
        Part("figures")
        Part("binding")
    profile.listen(tab)
    playing.listen(tab)
    retarders.listen(tab)
    real_cars.follow(tab)


def _greet(tab: Tab) -> None:
    desk = tab.desk
    if desk.is_resumed:
        tab.say(_("Your last edit is back. Undo steps back from it, and Open starts afresh."))
    for note in desk.notes:
        tab.warn(note)
    desk.is_resumed, desk.notes = False, []
