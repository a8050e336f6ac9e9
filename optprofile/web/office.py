"""What the server holds between page loads: a desk for each tab's work."""

from contextlib import suppress
from datetime import datetime
from time import time

from optprofile.base.language import LANGUAGES, _
from optprofile.web.desk import Desk
from optprofile.web.drafts import Draft, DraftStore
from optprofile.web.launch import Launch
from optprofile_models.errors import InputError


def edited_when(draft: Draft) -> str:
    return datetime.fromtimestamp(draft.edited_s).strftime("%d.%m.%Y %H:%M")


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
        if desk := self.resume(draft_id):
            return desk
        launch, drafts = self.launch, list(self.store.latest())
        if launch:
            drafts = [draft for draft in drafts if draft.origin == launch.origin]
        digest = launch and launch.digest()
        # A file that was changed elsewhere wins. Its old draft stays in the recent work.
        fitting = (draft for draft in drafts if not launch or draft.digest == digest)
        if desk := next(filter(None, (self.resume(draft.id) for draft in fitting)), None):
            desk.is_resumed = bool(desk.draft.undo) and desk.draft.saved != desk.draft.written
        elif launch:
            desk = self.open(*launch.read())
        if desk and launch:
            self._tell_of_others(desk, drafts)
        return desk

    def _tell_of_others(self, desk: Desk, drafts: list[Draft]) -> None:
        """Once for each edit: other tabs, or a file that has changed since, leave such drafts."""
        own = desk.draft
        others = [
            draft
            for draft in drafts
            if draft.has_unsaved_work
            and draft.edited_s > own.told_s
            and (draft.written, draft.variants) != (own.written, own.variants)
        ]
        if others:
            note = _("This case also has unsaved work of {when}. It is under Open.")
            desk.notes.append(note.format(when=edited_when(others[0])))
            own.told_s = others[0].edited_s

    def resume(self, draft_id: str) -> Desk | None:
        """Two tabs, or two servers, never write one draft: the second gets a copy."""
        held = self._desks.get(draft_id)
        if held and held.tab is None:
            return held
        if draft := held.draft if held else self.store.read(draft_id):
            # A draft of a later release may not be readable.
            with suppress(InputError):
                return self.open(draft.copy_apart() if held else draft.continued(), [])
        return None

    def open(self, draft: Draft, notes: list[str]) -> Desk:
        desk = self._desks[draft.id] = Desk(draft, notes)
        try:
            self.store.keep(draft)
        except InputError as error:
            desk.notes.append(str(error))
        return desk

    def keep(self, desk: Desk) -> None:
        desk.draft.edited_s = time()
        self.store.keep(desk.draft)
