"""The case that the command was started with."""

import hashlib
import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import optprofile
from optprofile.base import events
from optprofile.base.language import _
from optprofile.base.out_folder import free_name, replace_files
from optprofile.files.case_file import case_source
from optprofile.files.case_saving import ONE_OFF, Replacement, replacement
from optprofile.web.drafts import Draft
from optprofile.web.opening import Notes, draft_of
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

    @property
    def changes_the_hump(self) -> bool:
        return bool(self.overrides.keys() - set(ONE_OFF))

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
        draft.saved = None if self.changes_the_hump else draft.data
        return draft, notes.heard

    def replacement(self, case: Case, draft: Draft) -> Replacement:
        assert self.file
        found, losses = replacement(case, self.file, self.overrides, draft.template), []
        if self.digest() != draft.digest and self.file.exists():
            losses.append(_("The file has changed since you opened it."))
        if self.changes_the_hump and draft.saved is None:
            losses.append(
                _("The plan or profile that you started with will replace the file's own.")
            )
        return replace(found, losses=[*losses, *found.losses])

    def save(self, new: Replacement) -> str | None:
        """Where anything is lost, the old file stays beside the new. Returns its name."""
        assert self.file
        folder, name = self.file.parent, self.file.name
        kept = {name: free_name(folder, name)} if new.losses else {}
        replace_files(folder, {name: new.content}, kept)
        return kept.get(name)
