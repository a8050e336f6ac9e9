"""Loading a case, and remembering where it came from."""

import os
import re
import weakref
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from optprofile.base import events
from optprofile.base.language import _, number
from optprofile.base.out_folder import PathLike
from optprofile.files.decoding import decode
from optprofile.files.examples import example_names, example_text
from optprofile.files.inputs import read_input
from optprofile.files.places import placed
from optprofile.files.tables.xlsx_rows import is_workbook
from optprofile.files.toml_text import toml_data
from optprofile_models.errors import CaseError, InputError, suggest
from optprofile_models.hump.case import Case
from optprofile_models.hump.consistency import position_spans_m
from optprofile_models.hump.profile import drops_m
from optprofile_models.programme.constraints import TOLERANCE

_TABLE_SUFFIXES = (".csv", ".tsv")


@dataclass(frozen=True)
class Source:
    """The TOML of a case, whose comments are kept, and the files that must not be overwritten."""

    text: str = ""
    paths: tuple[Path, ...] = ()


@dataclass
class _Draft:
    """A case before it is checked. `places` tells where in a table each field stands."""

    data: dict[str, Any]
    source: Source
    places: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


# By identity: two equal cases may come from different files, and a case knows no files.
_sources: dict[int, Source] = {}


def case_source(case: Case) -> Source:
    """Empty for a case that was built or changed in code."""
    return _sources.get(id(case), Source())


def with_source(case: Case, source: Source) -> Case:
    """The same case, which from now on is written with the comments of `source`."""
    _sources[id(case)] = source
    weakref.finalize(case, _sources.pop, id(case), None)
    return case


def load_case(
    case: PathLike, *, profile: PathLike | None = None, rolling: str | None = None
) -> Case:
    """Read a case file (TOML or xlsx), or the bundled example of this name.

    `profile` is a CSV, text or xlsx table that takes the place of the case's profile. Whatever
    is inferred or left out is told in an `OptprofileWarning`. Raises `InputError`.
    """
    draft = _read(case)
    named = draft.data.get("profile")
    table = None if profile is None else as_path(profile, "profile")
    if isinstance(named, str) and named.strip():
        # A case that was written on Windows may be read elsewhere.
        own_table = Path(case).parent / named.replace("\\", "/")
        table = table or own_table
        draft.source = replace(draft.source, paths=(*draft.source.paths, own_table.absolute()))
    if table:
        _take_profile(draft, table)
    if rolling is not None:
        draft.data["rolling"] = rolling
    try:
        loaded = Case.from_data(draft.data)
    except CaseError as error:
        faults = (placed(fault, draft.places) for fault in error.faults)
        raise CaseError(faults, str(case)) from None
    for note in (*draft.notes, *(_height_notes(loaded) if profile else ())):
        events.warn(note)
    return with_source(loaded, draft.source)


def as_path(path: PathLike, what: str) -> Path:
    if not isinstance(path, str | os.PathLike) or not os.fspath(path):
        raise InputError(f"The {what} must be the name of a file, not {repr(path)[:60]}.")
    return Path(path)


def _read(case: PathLike) -> _Draft:
    path = as_path(case, "case")
    if not os.path.isfile(path) and str(case) in example_names():
        text = example_text(str(case))
        return _Draft(toml_data(text, case), Source(text))
    if not os.path.exists(path) and not path.suffix and len(path.parts) == 1:
        hint = suggest(str(case), example_names())
        raise InputError(f"There is no file or example {str(case)!r}. {hint}")
    content, paths = read_input(path), (path.absolute(),)
    if is_workbook(content):
        from optprofile.files.case_workbook.reading import read_workbook

        book = read_workbook(content, path)
        return _Draft(book.data, Source(book.template, paths), book.places, book.notes)
    if path.suffix.lower() in _TABLE_SUFFIXES:
        raise InputError(f"{case}: a table is not a whole case. Give a case, and --profile {case}.")
    text = re.sub(r"\r(?!\n)", "\n", decode(content, path))
    if not (data := toml_data(text, case)):
        raise InputError(f"{case}: the file is empty. `optprofile new` starts a case.")
    return _Draft(data, Source(text, paths))


def _take_profile(draft: _Draft, path: Path) -> None:
    from optprofile.files.profile_table.reading import read_profile

    table = read_profile(path, position_spans_m(draft.data))
    draft.notes += [*table.notes, *_dropped_notes(draft.data.get("profile"), table.elements)]
    draft.data["profile"] = table.elements
    draft.places = {key: at for key, at in draft.places.items() if not key.startswith("profile")}
    draft.places |= {f"profile[{k}]": at for k, at in enumerate(table.places, start=1)}
    draft.places["profile"] = str(path)
    draft.source = replace(draft.source, paths=(*draft.source.paths, path.absolute()))
    if table.crest_level_m:
        own_m = draft.data.setdefault("crest_level_m", table.crest_level_m)
        if own_m != table.crest_level_m:
            note = _("The table has the crest at level {level} m, but crest_level_m is kept.")
            draft.notes.append(note.format(level=number(table.crest_level_m, 3)))


def _dropped_notes(old: Any, new: list[dict[str, Any]]) -> list[str]:
    """The names and grade bounds of the replaced elements, where the table gives none."""
    notes = []
    for key in ("name", "min_grade_permille", "max_grade_permille"):
        rows = enumerate(old if isinstance(old, list) else (), start=1)
        numbers = ", ".join(str(k) for k, row in rows if isinstance(row, dict) and key in row)
        if numbers and not any(key in element for element in new):
            note = _("The table replaces the case's profile, so {key} is dropped (element {list}).")
            notes.append(note.format(key=key, list=numbers))
    return notes


def _height_notes(case: Case) -> list[str]:
    drop_m, height_m = drops_m(case.profile)[-1], case.required_height_m
    if height_m is None or abs(drop_m - height_m) <= TOLERANCE["m"]:
        return []
    note = _("The table's profile drops {drop} m, but the case's height_m of {height} m is kept.")
    return [note.format(drop=number(drop_m, 3), height=number(height_m, 3))]
