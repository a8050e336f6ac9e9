"""One browser tab at its desk: what it says, how it edits, and how it keeps the verdict current."""

import asyncio
import inspect
from collections.abc import Awaitable, Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any

from nicegui import Client, background_tasks, json, ui

from optprofile.base import events
from optprofile.base.error_words import translated
from optprofile.base.language import _, speaking
from optprofile.files.changes import Data
from optprofile.output.document import printable
from optprofile.web.desk import Desk, Proposal, Refusal
from optprofile.web.drafts import NotKeptError
from optprofile.web.office import Office
from optprofile.web.opening import RefusedFileError
from optprofile.web.page_speech import for_page, refusal_text
from optprofile.web.parts import box, button, png_address, text
from optprofile.web.viewing import Viewer, pending
from optprofile_models.errors import InputError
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
                self.say(refusal_text(error), "bad", png)

    def warn(self, message: str) -> None:
        # A check warns from its own thread.
        self._loop.call_soon_threadsafe(self.say, translated(message), "warning")

    async def ask(self, question: str, answers: Mapping[str, str]) -> str | None:
        """The key of the button that is pressed, or None for Cancel. The first is the usual one."""
        with self.client, ui.dialog() as dialog, ui.card().classes("question"):
            text(question)
            with box("line"):
                for k, (key, label) in enumerate(answers.items()):
                    button(label, partial(dialog.submit, key), main=k == 0)
                button(_("Cancel"), dialog.close)
        answer: str | None = await dialog
        dialog.delete()
        return answer

    def say(self, words: str, tone: str = "good", png: bytes | None = None) -> None:
        lines = [printable(line) for line in for_page(words).split("\n")]
        if not any(lines):
            return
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
        """A change of `desk.case`. What waits in the forms is laid over it, and tried again."""
        with self._editing():
            self.desk.edit(case)

    def write(self, data: Data) -> None:
        """A change of `draft.written`. It waits, with its faults, until the case is valid."""
        with self._editing():
            self.desk.write(data)

    def take(self, case: Case) -> None:
        """Another case, whole: a result or a variant."""
        if self.desk.draft.typed:
            self.warn(_("The changes that were not applied are dropped. Undo brings them back."))
        with self._editing():
            self.desk.take(case)

    def accept(self, proposal: Proposal) -> None:
        self.desk.drop_proposal()
        self.desk.accepted = proposal
        self.take(proposal.case)

    def step(self, *, back: bool) -> None:
        with self._editing():
            self.desk.step(back=back)

    @contextmanager
    def at_cell(self, name: str, typed: str) -> Iterator[None]:
        """An edit that is refused within stays in its cell, and counts as not applied."""
        self.desk.refusals.pop(name, None)
        try:
            yield
        except NotKeptError:
            raise
        except InputError as error:
            self.desk.refusals[name] = Refusal(typed, error)
            self._leave_proposal()
            self.changed()

    @contextmanager
    def _editing(self) -> Iterator[None]:
        desk, case = self.desk, self.desk.case
        yield
        if desk.case is not case or desk.faults:
            self._leave_proposal()
        self.keep()

    def _leave_proposal(self) -> None:
        """It was asked of a case that is no longer the one on the screen."""
        desk = self.desk
        desk.drop_proposal()
        self.call("wait")
        if desk.job and desk.job.ends_on_edit and not desk.job.task.cancelling():
            desk.job.task.cancel()
            self.warn(_("The calculation was cancelled, because the case has changed."))

    def keep(self) -> None:
        try:
            self.office.keep(self.desk)
        finally:
            self.changed()

    def changed(self) -> None:
        self.redraw()
        with speaking(self.lang):
            self.call("pending", pending(self.desk))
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
                view = {"error": refusal_text(error)}
        self.call("show", view | {"heard": heard, "isLast": not self._stale.is_set()})

    def show_job(self) -> None:
        job = self.desk.job
        self.call("job", job and {"title": job.title, "share": job.share})
