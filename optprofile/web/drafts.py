"""Work in progress: a case with its undo steps, locks and variants, kept on disk at each edit."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from time import time
from typing import Any
from uuid import uuid4

from platformdirs import user_data_path
from pydantic import BaseModel, Field

from optprofile.base.language import _
from optprofile_models.errors import InputError
from optprofile_models.hump.case import Case

Data = dict[str, Any]
_ID = "[0-9a-f]{32}"
_UNDO_STEPS = 200
_SEARCHED = 200


def drafts_folder() -> Path:
    named = os.environ.get("OPTPROFILE_DRAFTS")
    return Path(named) if named else user_data_path("optprofile", appauthor=False) / "drafts"


def changes(old: Data, new: Data) -> Data:
    """The top-level values that make `new` of `old`. None removes a key."""
    return {key: new.get(key) for key in old | new if old.get(key) != new.get(key)}


def changed(data: Data, step: Data) -> Data:
    return {key: value for key, value in (data | step).items() if value is not None}


class Variant(BaseModel):
    name: str
    data: Data
    is_shown: bool = True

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

    def copy_apart(self) -> "Draft":
        return Draft.model_validate(self.model_dump(exclude={"id"}))

    def edit(self, data: Data) -> None:
        if step := changes(data, self.data):
            self.undo, self.redo = [*self.undo, step][-_UNDO_STEPS:], []
            self._become(data)

    def step(self, *, back: bool) -> None:
        source, target = (self.undo, self.redo) if back else (self.redo, self.undo)
        if source:
            data = changed(self.data, source.pop())
            target.append(changes(data, self.data))
            self._become(data)

    def _become(self, data: Data) -> None:
        if len(data["profile"]) != len(self.data["profile"]):
            # A lock is kept by its element's number, which now means another element.
            self.locked_grades, self.locked_levels = set(), set()
        moved = changes(self.data, data)
        self.typed = {key: value for key, value in self.typed.items() if key not in moved}
        self.data = data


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
            files = sorted(self._folder.glob("*.json"), key=lambda file: -file.stat().st_mtime)
        drafts = filter(None, (self.read(file.stem) for file in files[:_SEARCHED]))
        by_time = {draft.edited_s: draft for draft in drafts}
        return (by_time[edited_s] for edited_s in sorted(by_time, reverse=True))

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
            raise InputError(problem.format(folder=self._folder, cause=error.strerror)) from None
