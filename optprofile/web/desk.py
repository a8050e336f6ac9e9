"""One document, and the work on it. Every edit goes through here."""

import asyncio
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from optprofile.base import events
from optprofile.base.error_words import translated
from optprofile.base.language import _
from optprofile.checks.result import RealCars, Result
from optprofile.files.changes import Data, changes, merged
from optprofile.web import locks
from optprofile.web.drafts import Draft, Levelling
from optprofile.web.opening import Upload
from optprofile.web.page_speech import refusal_text
from optprofile.web.tasks import Study
from optprofile_models.errors import CaseError, Fault, InputError
from optprofile_models.hump.case import Case


@dataclass
class Job:
    title: str
    task: "asyncio.Task[None]"
    ends_on_edit: bool
    share: float | None = None


@dataclass(frozen=True)
class Proposal:
    """A result that is shown until it is answered, and the case that accepting it gives."""

    result: Result
    case: Case


@dataclass(frozen=True)
class Refusal:
    typed: str
    error: InputError


@dataclass
class Desk:
    """A draft, and what can be computed again and so is not kept on disk.

    `case` is the last valid state of `draft.written`, and `faults` say why the two differ.
    `refusals` are the cells of the table of grades that hold a refused value, by their names.
    `accepted` is the last proposal taken. `tab` is the page that works here, if one is connected.
    """

    draft: Draft
    notes: list[str] = field(default_factory=list)
    case: Case = field(init=False)
    faults: tuple[Fault, ...] = ()
    refusals: dict[str, Refusal] = field(default_factory=dict)
    is_resumed: bool = False
    screen: str = "profile"
    seeks_fault: bool = False
    study: str = "design"
    route: str | None = None
    real_cars: tuple[Case, RealCars | None] | None = None
    proposal: Proposal | None = None
    accepted: Proposal | None = None
    studies: dict[str, Study] = field(default_factory=dict)
    study_choices: dict[str, dict[str, Any]] = field(default_factory=dict)
    records: list[Upload] = field(default_factory=list)
    tried_levelling: Levelling | None = None
    job: Job | None = None
    tab: Any = None

    def __post_init__(self) -> None:
        self.case = Case.from_data(self.draft.data)
        self._apply(self.draft.written)

    @property
    def is_pending(self) -> bool:
        """Some edit is not applied."""
        return bool(self.faults or self.refusals)

    @property
    def result(self) -> Result | None:
        """That which gave the present case. With locks, it was of another case."""
        found = self.accepted and self.accepted.result
        return found if found and found.case == self.case else None

    def edit(self, case: Case) -> None:
        written = merged(self.draft.data, self.draft.written, case.to_data())
        with self._one_step():
            self._become(case)
            self._apply(written)

    def write(self, data: Data) -> None:
        with self._one_step():
            self._apply(data)

    def take(self, case: Case) -> None:
        self.refusals.clear()
        with self._one_step():
            self._become(case)
            self._apply(self.draft.data)

    def step(self, *, back: bool) -> None:
        """A proposal or a refused cell is the last thing that happened, so it goes first."""
        if self.drop_proposal() and back:
            return
        had_refusals, self.refusals = bool(self.refusals), {}
        if not (had_refusals and back):
            self.draft.step(back=back)
            self._become(Case.from_data(self.draft.data))
            self._apply(self.draft.written)

    @contextmanager
    def _one_step(self) -> Iterator[None]:
        draft, old = self.draft, self.case
        with draft.undoable():
            yield
            held = draft.locked_grades, draft.locked_levels
            draft.locked_grades, draft.locked_levels = locks.following(old, self.case, *held)
        if len(old.profile) != len(self.case.profile):
            # A cell's name now means another element.
            self.refusals.clear()

    def _apply(self, written: Data) -> None:
        self.faults = ()
        try:
            if written != self.draft.data:
                self._become(Case.from_data(written))
        except CaseError as error:
            self.faults = error.faults
        self.draft.typed = changes(self.draft.data, written) if self.faults else {}

    def _become(self, case: Case) -> None:
        self.draft.data = case.to_data()
        # An equal case stays the same object, so that what was computed for it still counts.
        if self.draft.data != self.case.to_data():
            self.case = case

    def start(
        self, title: str, work: Callable[[], Awaitable[None]], *, ends_on_edit: bool = False
    ) -> None:
        """Run one long job at a time. It outlives a reload, so it leaves what it finds here."""
        if self.job and not self.job.task.cancelling():
            raise InputError(_("Wait for the running calculation, or cancel it."))

        async def working() -> None:
            with events.listening(_Listener(self)):
                try:
                    await work()
                except Exception as error:
                    self.tell(refusal_text(error), "bad")

        def end(task: object) -> None:
            # The next job may have started while this one was being cancelled.
            if self.job and self.job.task is task:
                self.job = None
            if self.tab:
                self.tab.show_job()
                self.tab.changed()

        self.job = Job(title, asyncio.create_task(working()), ends_on_edit)
        self.job.task.add_done_callback(end)
        if self.tab:
            self.tab.show_job()

    def drop_proposal(self) -> Proposal | None:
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
