"""What the server holds between page loads: a desk for each tab's work."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from dataclasses import dataclass, field
from time import time
from typing import Any

from optprofile.base import events
from optprofile.base.error_words import error_text, translated
from optprofile.base.language import LANGUAGES, _
from optprofile.checks.result import RealCars, Result
from optprofile.web.drafts import Draft, DraftStore
from optprofile.web.opening import Launch
from optprofile.web.tasks import Study
from optprofile_models.errors import InputError
from optprofile_models.hump.case import Case


@dataclass
class Job:
    title: str
    task: "asyncio.Task[None]"
    ends_on_edit: bool
    share: float | None = None


@dataclass
class Desk:
    """A draft, and what can be computed again and so is not kept on disk.

    `proposal` is an optimisation that awaits an answer, and `accepted` the last one taken, with
    the case that it gave. `tab` is the page that works here, if one is connected.
    """

    draft: Draft
    case: Case
    notes: list[str] = field(default_factory=list)
    is_resumed: bool = False
    screen: str = "profile"
    study: str = "compare"
    route: str | None = None
    real_cars: tuple[Case, RealCars | None] | None = None
    proposal: Result | None = None
    accepted: tuple[Case, Result] | None = None
    studies: dict[str, Study] = field(default_factory=dict)
    job: Job | None = None
    tab: Any = None

    def start(
        self, title: str, work: Callable[[], Awaitable[None]], *, ends_on_edit: bool = False
    ) -> None:
        """Run one long job at a time. It outlives a reload, so it leaves what it finds here."""
        if self.job:
            raise InputError(_("Wait for the running calculation, or cancel it."))

        async def working() -> None:
            with events.listening(_Listener(self)):
                try:
                    await work()
                except Exception as error:
                    self.tell(error_text(error), "bad")

        def end(_task: object) -> None:
            self.job = None
            if self.tab:
                self.tab.show_job()
                self.tab.changed()

        self.job = Job(title, asyncio.create_task(working()), ends_on_edit)
        self.job.task.add_done_callback(end)
        if self.tab:
            self.tab.show_job()

    def drop_proposal(self) -> Result | None:
        """Take it off the desk, and stop the work on its explanation."""
        found, self.proposal = self.proposal, None
        if found and self.job and self.job.ends_on_edit:
            self.job.task.cancel()
        return found

    def tell(self, text: str, tone: str) -> None:
        if self.tab:
            self.tab.say(text, tone)
        else:
            self.notes.append(text)


class _Listener(events.Listener):
    def __init__(self, desk: Desk) -> None:
        self._desk = desk

    def progress(self, task: str, done: int = 0, total: int | None = None) -> None:
        if job := self._desk.job:
            job.title, job.share = task, done / total if total else None
            if self._desk.tab:
                self._desk.tab.show_job()

    def warn(self, message: str) -> None:
        self._desk.tell(translated(message), "warning")


class Office:
    def __init__(self, store: DraftStore, launch: Launch | None, lang: str | None) -> None:
        self.store, self.launch, self.lang = store, launch, lang
        self._desks: dict[str, Desk] = {}

    def language(self, asked: str, browser: str) -> str:
        choices = (asked, self.lang, self.store.language(), browser[:2].lower())
        return next((code for code in choices if code and code in LANGUAGES), LANGUAGES[0])

    def is_taken(self, draft_id: str) -> bool:
        return draft_id in self._desks and self._desks[draft_id].tab is not None

    def desk(self, draft_id: str) -> Desk | None:
        """The draft that an address names; else the last edit; else the case of the command."""
        if desk := self._resume(draft_id):
            return desk
        launch = self.launch
        for draft in self.store.latest():
            # A file that was changed elsewhere wins. Its old draft stays in the recent work.
            fits = not launch or (draft.origin, draft.digest) == (launch.origin, launch.digest())
            if fits and (desk := self._resume(draft.id)):
                desk.is_resumed = bool(draft.undo) and draft.saved != draft.data
                return desk
        return self.open(*launch.read()) if launch else None

    def _resume(self, draft_id: str) -> Desk | None:
        """Two tabs, or two servers, never write one draft: the second gets a copy."""
        held = self._desks.get(draft_id)
        if held and held.tab is None:
            return held
        if draft := held.draft if held else self.store.read(draft_id):
            # A draft of a later release may not be readable.
            with suppress(InputError):
                return self.open(draft.copy_apart(), [])
        return None

    def open(self, draft: Draft, notes: list[str]) -> Desk:
        desk = self._desks[draft.id] = Desk(draft, Case.from_data(draft.data), notes)
        try:
            self.store.keep(draft)
        except InputError as error:
            desk.notes.append(str(error))
        return desk

    def keep(self, desk: Desk) -> None:
        desk.draft.edited_s = time()
        self.store.keep(desk.draft)
