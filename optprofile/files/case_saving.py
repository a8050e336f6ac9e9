"""An edited case in the file that it came from, which keeps all that the edits have not touched."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from optprofile.base import events
from optprofile.base.language import _
from optprofile.files.case_file import load_stated, named_file, stated_case
from optprofile.files.case_text import case_text, data_text
from optprofile.files.changes import Data, changed, changes, merged
from optprofile.files.inputs import read_input
from optprofile_models.errors import InputError
from optprofile_models.hump.case import Case

# Options that say how a hump is judged in one run. The others change the hump itself.
ONE_OFF = ("rolling", "rules")


@dataclass(frozen=True)
class Replacement:
    """A file's new content, a sentence for each thing that it loses, and the options it lacks."""

    content: bytes
    losses: list[str]
    one_off: tuple[str, ...] = ()


class _Silence(events.Listener):
    def warn(self, message: str) -> None:
        """The file's notes were heard when it was opened."""


def case_bytes(case: Case, template: str, as_workbook: bool = False) -> bytes:
    """A file that stands alone."""
    from optprofile.files.case_workbook.writing import workbook_bytes

    text = case_text(case, template)
    return workbook_bytes(case, text) if as_workbook else text.encode()


def replacement(case: Case, path: Path, overrides: Mapping[str, Any], template: str) -> Replacement:
    """What is returned has been read back, and gives `case` with the options that it lacks.

    `overrides` are those that the file was opened with. `template` is for a file that is gone.
    """
    is_workbook = path.suffix.lower() == ".xlsx"
    with events.listening(_Silence()):
        try:
            stated, template = stated_case(path)
            opened = load_stated(stated, path, **overrides).to_data()
        except InputError:
            losses = [_("The file cannot be read now, so it will be written anew.")]
            return Replacement(case_bytes(case, template, is_workbook), losses * path.exists())
        data, one_off = _to_state(case.to_data(), stated, opened, path, overrides)
        losses, text = list(_lost_references(stated, data)), data_text(data, template)
        if not is_workbook:
            return Replacement(text.encode(), losses, tuple(one_off))
        for content, lost in _workbooks(path, stated, data, text):
            if _loaded(_workbook_data(content, path), path, one_off) == case.to_data():
                return Replacement(content, losses + lost, tuple(one_off))
    loss = _("The workbook must be written anew, without your own sheets, notes and formats.")
    return Replacement(case_bytes(case, template, is_workbook), [loss])


def _to_state(
    wanted: Data, stated: Data, opened: Data, path: Path, overrides: Mapping[str, Any]
) -> tuple[Data, Data]:
    """The least change of what the file states that gives `wanted`, and the options it needs."""
    edits = changes(opened, wanted)
    one_off = {key: overrides[key] for key in ONE_OFF if key in overrides and key not in edits}
    whole_edits = changed(stated, edits)
    own_rules = {key: stated.get(key) for key in ONE_OFF if key not in edits}
    for data in (merged(opened, stated, wanted), whole_edits, changed(wanted, own_rules)):
        found = _loaded(data, path, one_off)
        if found and found != wanted and data is whole_edits:
            # A table or a drawing may also give other keys, such as the crest's level.
            data = changed(data, changes(found, wanted))
            found = _loaded(data, path, one_off)
        if found == wanted:
            return data, one_off
    return wanted, {}


def _loaded(data: Data, path: Path, options: Data) -> Data | None:
    with suppress(InputError):
        return load_stated(data, path, **options).to_data()
    return None


def _lost_references(stated: Data, data: Data) -> Iterator[str]:
    loss = _(
        "{file} is never overwritten. The case will hold its own values in place of that file."
    )
    for key in ("profile", "plan", "rules"):
        named = named_file(stated, key)
        if named and not named_file(data, key) and isinstance(data.get(key), dict | list):
            yield loss.format(file=named)


def _workbooks(path: Path, old: Data, new: Data, text: str) -> Iterator[tuple[bytes, list[str]]]:
    """The sheet of comments also tells of empty tables, so it may have to change too."""
    from optprofile.files.case_workbook.updating import updated_workbook

    content = read_input(path)
    if old == new:
        yield content, []
    for comments in (None, text):
        # openpyxl fails in many ways on what other programs write.
        with suppress(Exception):
            yield updated_workbook(content, old, new, comments)


def _workbook_data(content: bytes, path: Path) -> Data:
    from optprofile.files.case_workbook.reading import read_workbook

    with suppress(InputError):
        return read_workbook(content, path).data
    return {}
