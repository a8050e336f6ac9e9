"""The case that the command was started with."""

import hashlib
import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import optprofile
from optprofile.base import events
from optprofile.base.out_folder import replace_files
from optprofile.files.case_file import case_source
from optprofile.web.drafts import Draft
from optprofile.web.opening import Notes, case_bytes, draft_of
from optprofile_models.hump.case import Case


@dataclass(frozen=True)
class Launch:
    """The case on the command line. `file` is None for an example, and `paths` are all inputs."""

    origin: str
    file: Path | None
    paths: tuple[Path, ...]
    overrides: Mapping[str, Any]

    @classmethod
    def of(cls, case: str, overrides: Mapping[str, Any]) -> "Launch":
        given = {key: value for key, value in overrides.items() if value is not None}
        with events.listening(Notes()):
            paths = case_source(optprofile.load_case(case, **given)).paths
        file = Path(case).resolve() if os.path.isfile(case) else None
        return cls(str(file or case), file, paths, given)

    def digest(self) -> str:
        digest = hashlib.sha256(repr(self.overrides).encode())
        for path in self.paths:
            with suppress(OSError):
                digest.update(path.read_bytes())
        return digest.hexdigest()

    def read(self) -> tuple[Draft, list[str]]:
        digest, notes = self.digest(), Notes()
        with events.listening(notes):
            draft = draft_of(optprofile.load_case(self.origin, **self.overrides))
        draft.origin, draft.digest = self.origin, digest
        draft.saved = None if self.overrides else draft.data
        return draft, notes.heard

    def save(self, case: Case, draft: Draft) -> None:
        assert self.file
        content = case_bytes(case, draft.template, self.file.suffix.lower() == ".xlsx")
        replace_files(self.file.parent, {self.file.name: content})
        draft.digest, draft.saved = self.digest(), draft.data
