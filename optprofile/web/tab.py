"""One browser tab at its desk: what it says, how it edits, and how it keeps the verdict current."""

import asyncio
import inspect
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager
from typing import Any

from nicegui import Client, background_tasks, json, ui

from optprofile.base import events
from optprofile.base.error_words import error_text, translated
from optprofile.base.language import _, speaking
from optprofile.output.document import printable
from optprofile.web.drafts import changes
from optprofile.web.office import Desk, Office
from optprofile.web.opening import RefusedFileError
from optprofile.web.parts import png_address
from optprofile.web.viewing import Viewer
from optprofile_models.hump.case import Case

_LINES_SHOWN = 20


class Voice(events.Listener):
    """A page's language and messages. The start page has no more than this."""

    def __init__(self, office: Office, client: Client, lang: str) -> None:
        self.office, self.client, self.lang = office, client, lang
        self._loop = asyncio.get_running_loop()

    def act(self, handler: Callable[..., Any]) -> Callable[..., Awaitable[None]]:
        """The handler of an event, speaking this page's language, with its errors shown."""
        takes_event = any(
            p.default is p.empty for p in inspect.signature(handler).parameters.values()
        )

        async def acting(event: Any) -> None:
            with self.attending():
                done = handler(event) if takes_event else handler()
                if inspect.iscoroutine(done):
                    await done

        return acting

    @contextmanager
    def attending(self) -> Iterator[None]:
        with speaking(self.lang), events.listening(self):
            try:
                yield
            except Exception as error:
                png = error.png if isinstance(error, RefusedFileError) else None
                self.say(error_text(error), "bad", png)

    def warn(self, message: str) -> None:
        # A check warns from its own thread.
        self._loop.call_soon_threadsafe(self.say, translated(message), "warning")

    def say(self, text: str, tone: str = "good", png: bytes | None = None) -> None:
        lines = [printable(line) for line in text.split("\n")]
        shown = lines[:_LINES_SHOWN] + ["…"] * (len(lines) > _LINES_SHOWN)
        self.call("say", "\n".join(shown), tone, png and png_address(png))

    def call(self, name: str, *arguments: Any) -> None:
        """A function of static/store.js."""
        self.client.run_javascript(f"workbench.{name}(...{json.dumps(arguments)})")

    def go(self, desk: Desk) -> None:
        """Turn to other work. This draft stays in the recent work."""
        with self.client:
            ui.navigate.to(f"/?draft={desk.draft.id}&lang={self.lang}")


class Tab(Voice):
    """`watchers` are called when the desk has changed. `dragged` is not yet an edit."""

    def __init__(self, office: Office, client: Client, lang: str, desk: Desk) -> None:
        super().__init__(office, client, lang)
        self.desk = desk
        self.watchers: list[Callable[[], None]] = []
        self.dragged: Case | None = None
        self.heard = 0
        self.viewer = Viewer(desk)
        self._stale, self._is_drawing = asyncio.Event(), False

    def edit(self, case: Case) -> None:
        data = case.to_data()
        if changes(self.desk.draft.data, data):
            self.desk.draft.edit(data)
            self._turn_to(case)

    def step(self, *, back: bool) -> None:
        if self.desk.drop_proposal():
            self.changed()
        else:
            self.desk.draft.step(back=back)
            self._turn_to(Case.from_data(self.desk.draft.data))

    def _turn_to(self, case: Case) -> None:
        desk = self.desk
        desk.case = case
        desk.drop_proposal()
        self.call("wait")
        if desk.job and desk.job.ends_on_edit and not desk.job.task.cancelling():
            desk.job.task.cancel()
            self.warn(_("The optimisation was cancelled, because the case has changed."))
        self.keep()

    def keep(self) -> None:
        try:
            self.office.keep(self.desk)
        finally:
            self.changed()

    def changed(self) -> None:
        self.redraw()
        with speaking(self.lang):
            for watcher in self.watchers:
                watcher()

    def redraw(self) -> None:
        """One loop draws the newest state, so answers come in order and none piles up."""
        self._stale.set()
        if not self._is_drawing:
            self._is_drawing = True
            background_tasks.create(self._draw())

    async def _draw(self) -> None:
        try:
            while self._stale.is_set():
                await self._show()
        finally:
            self._is_drawing = False

    async def _show(self) -> None:
        self._stale.clear()
        case, heard = self.dragged or self.desk.case, self.heard
        with speaking(self.lang), events.listening(self):
            try:
                view = await asyncio.to_thread(self.viewer.view, case)
            except Exception as error:
                view = {"error": error_text(error)}
        self.call("show", view | {"heard": heard, "isLast": not self._stale.is_set()})

    def show_job(self) -> None:
        job = self.desk.job
        self.call("job", job and {"title": job.title, "share": job.share})
