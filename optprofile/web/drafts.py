"""Work in progress: a case with its undo steps, locks and variants, kept on disk at each edit."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from time import time
from uuid import uuid4

from platformdirs import user_data_path
from pydantic import BaseModel, Field

from optprofile.base.language import _
from optprofile.files.changes import Data, changed, changes
from optprofile_models.errors import InputError
from optprofile_models.hump.case import Case

_ID = "[0-9a-f]{32}"
_UNDO_STEPS = 200
_ANCESTORS = 500
# The keys of an undo step that are no keys of a case.
_TYPED, _LOCKS, _REMOVED = "#typed", "#locks", "#removed"


def drafts_folder() -> Path:
    named = os.environ.get("OPTPROFILE_DRAFTS")
    return Path(named) if named else user_data_path("optprofile", appauthor=False) / "drafts"


class NotKeptError(InputError):
    """The edit is made, but is not on the disk."""


class Variant(BaseModel):
    """A removed one stays in its draft, so that it can be brought back."""

    name: str
    data: Data
    is_shown: bool = True
    is_removed: bool = False

    @cached_property
    def case(self) -> Case:
        return Case.from_data(self.data)


class Levelling(BaseModel):
    """An uploaded file's name, its id in the store, and the arguments of its studies."""

    name: str
    id: str = Field(pattern=f"^{_ID}$")
    choices: dict[str, int | float | str] = {}


class Draft(BaseModel):
    """`data` is a valid case, and `template` the TOML whose comments it is saved with.

    `origin` names what `serve` was started with, and `digest` is that of its files as last read or
    saved. `typed` holds the changes in the forms that do not yet give a valid case.
    `continues` has the `edited_s` of the drafts that this one has taken over from, and `told_s`
    that of the last other draft of its file that the user was told of.
    """

    id: str = Field(default_factory=lambda: uuid4().hex)
    edited_s: float = Field(default_factory=time)
    data: Data
    template: str = ""
    origin: str | None = None
    digest: str | None = None
    saved: Data | None = None
    undo: list[Data] = []
    redo: list[Data] = []
    typed: Data = {}
    locked_grades: set[int] = set()
    locked_levels: set[int] = set()
    variants: list[Variant] = []
    levelling: Levelling | None = None
    continues: list[float] = []
    told_s: float = 0.0

    @property
    def written(self) -> Data:
        """The case as the forms show it."""
        return changed(self.data, self.typed)

    @property
    def kept_variants(self) -> list[Variant]:
        return [variant for variant in self.variants if not variant.is_removed]

    @property
    def has_unsaved_work(self) -> bool:
        is_edited = bool(self.undo or self.redo) and self.saved != self.data
        return is_edited or bool(self.typed or self.kept_variants or self.levelling)

    def copy_apart(self) -> "Draft":
        return Draft.model_validate(self.model_dump(exclude={"id"}))

    def continued(self) -> "Draft":
        """A copy that takes this draft's place in the recent work, unless this one goes on too."""
        copy = self.copy_apart()
        copy.continues = [*self.continues, self.edited_s][-_ANCESTORS:]
        return copy

    @contextmanager
    def undoable(self) -> Iterator[None]:
        """What changes within, of the case, the forms, the locks and removals, is one step."""
        before = self._state()
        yield
        if step := changes(self._state(), before):
            self.undo, self.redo = [*self.undo, step][-_UNDO_STEPS:], []

    def edit(self, data: Data) -> None:
        with self.undoable():
            self.data = data

    def step(self, *, back: bool) -> None:
        source, target = (self.undo, self.redo) if back else (self.redo, self.undo)
        if source:
            before = self._state()
            self._restore(changed(before, source.pop()))
            target.append(changes(self._state(), before))

    def _state(self) -> Data:
        return self.data | {
            _TYPED: dict(self.typed),
            _LOCKS: [sorted(self.locked_grades), sorted(self.locked_levels)],
            _REMOVED: [k for k, variant in enumerate(self.variants) if variant.is_removed],
        }

    def _restore(self, state: Data) -> None:
        self.typed, removed, locks = state.pop(_TYPED), state.pop(_REMOVED), state.pop(_LOCKS)
        # The steps of older drafts do not hold their locks.
        count = len(state["profile"])
        self.locked_grades, self.locked_levels = ({k for k in own if k < count} for own in locks)
        for k, variant in enumerate(self.variants):
            variant.is_removed = k in removed
        self.data = state


class DraftStore:
    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def keep(self, draft: Draft) -> None:
        self._write(f"{draft.id}.json", draft.model_dump_json().encode())

    def read(self, draft_id: str) -> Draft | None:
        # The id comes from the page's address, so it must never be taken for a path.
        if re.fullmatch(_ID, draft_id):
            with suppress(OSError, ValueError):
                return Draft.model_validate_json((self._folder / f"{draft_id}.json").read_bytes())
        return None

    def latest(self) -> Iterator[Draft]:
        """The last edited first. A copy that was never edited is not told from its original."""
        files: list[Path] = []
        with suppress(OSError):
            files = sorted(self._folder.glob("*.json"), key=lambda file: file.stat().st_mtime)
        by_time = {draft.edited_s: draft for file in files if (draft := self.read(file.stem))}
        taken_over = {s for own_s, d in by_time.items() for s in d.continues if s != own_s}
        return (by_time[s] for s in sorted(by_time.keys() - taken_over, reverse=True))

    def keep_levelling(self, name: str, content: bytes) -> Levelling:
        levelling = Levelling(name=name, id=uuid4().hex)
        self._write(f"{levelling.id}.levelling", content)
        return levelling

    def content(self, levelling: Levelling) -> bytes:
        try:
            return (self._folder / f"{levelling.id}.levelling").read_bytes()
        except OSError:
            raise InputError(_("Drop the levelling on the page first.")) from None

    def language(self) -> str | None:
        with suppress(OSError, ValueError):
            return (self._folder / "language").read_text("ascii")
        return None

    def keep_language(self, code: str) -> None:
        self._write("language", code.encode())

    def _write(self, name: str, content: bytes) -> None:
        """One rename, so that a server killed at any moment leaves the old file or the new."""
        staged = self._folder / f".{uuid4().hex}.part"
        try:
            self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            staged.write_bytes(content)
            staged.replace(self._folder / name)
        except OSError as error:
            problem = _("Your edits cannot be kept in {folder}: {cause}. Save the case now.")
            raise NotKeptError(problem.format(folder=self._folder, cause=error.strerror)) from None
