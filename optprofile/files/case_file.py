"""Loading a case, and remembering where it came from."""

import os
import re
import weakref
from copy import deepcopy
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from optprofile.base import events
from optprofile.base.language import _
from optprofile.base.out_folder import PathLike
from optprofile.files.case_parts import Draft, height_notes, take_plan, take_profile, take_rules
from optprofile.files.decoding import decode
from optprofile.files.examples import example_names, example_text
from optprofile.files.inputs import read_input
from optprofile.files.places import placed
from optprofile.files.replaced_origins import forget_profile_origins
from optprofile.files.rule_file import (
    source_notes,
)
from optprofile.files.tables import is_table_file
from optprofile.files.tables.xlsx_rows import is_workbook
from optprofile.files.toml_text import toml_data
from optprofile_models.errors import CaseError, InputError, Message, suggest
from optprofile_models.hump.case import Case
from optprofile_models.hump.rule_set import RULE_SET_NAMES
from optprofile_models.hump.tree.narrowings import narrowing_notes
from optprofile_models.hump.tree.one_lead import from_lead


@dataclass(frozen=True)
class Source:
    """The TOML of a case, whose comments are kept, and the files that must not be overwritten."""

    text: str = ""
    paths: tuple[Path, ...] = ()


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
    case: PathLike,
    *,
    profile: PathLike | None = None,
    rolling: str | None = None,
    rules: PathLike | None = None,
    plan: PathLike | None = None,
    plan_layers: str | None = None,
    leave_out: str | None = None,
    crest: int | None = None,
) -> Case:
    """Read a case. Whatever is inferred or left out is told in an `OptprofileWarning`.

    Args:
        case: A TOML or xlsx file, or the name of a bundled example.
        profile: A table that takes the place of the case's profile.
        rolling: "point" or "axles", in place of the case's own.
        rules: A bundled rule set or a rule file, in place of the case's own.
        plan: A DXF drawing or a GeoJSON map of the throat, in place of the case's routes or plan.
        plan_layers: The drawing's layers, where their names do not tell:
            "tracks=A,crest=B,retarders=C".
        leave_out: The numbers of the drawing's tracks that are no part of the case: "1,30-32".
        crest: The number of the only lead to keep, counted from 1.

    Returns:
        The checked case.

    Raises:
        InputError: A file cannot be read, or the case has faults. All of them are named, and
            those of a drawing with their coordinates.

    Example:
        >>> import optprofile
        >>> optprofile.load_case("large-32", rules="customary-1520").limits.concave
        True
    """
    return _load(_read(case), case, profile, rolling, rules, plan, plan_layers, leave_out, crest)


def named_file(data: dict[str, Any], key: str) -> str | None:
    """The file that a case names for its profile, rules or plan."""
    value = data.get(key)
    named = value.get("file") if key == "plan" and isinstance(value, dict) else value
    if not isinstance(named, str) or (key == "rules" and named in RULE_SET_NAMES):
        return None
    return named


def load_alone(case: PathLike, **overrides: Any) -> Case:
    """`load_case` for a file from someone else: a case that names another file is refused.

    Nothing that it names is opened or looked for. `overrides` are the caller's own, and are
    opened; with one, the case may name a file for the same thing.
    """
    draft = _read(case)
    plan = draft.data.get("plan")
    for key in ("profile", "rules", "plan"):
        if (named := named_file(draft.data, key)) is None:
            continue
        if overrides.get(key) is None:
            problem = _(
                "{key} names the file {file}, and other files are not opened here. "
                "Drop both files together."
            )
            raise InputError(
                Message("{0}: {1}", case, problem.format(key=key, file=repr(named[:200])))
            )
        if key == "plan" and isinstance(plan, dict):
            del plan["file"]
        else:
            del draft.data[key]
    return _load(draft, case, **overrides)


def stated_case(case: PathLike) -> tuple[dict[str, Any], str]:
    """What a file itself says, with the names of other files in their places, and its TOML."""
    draft = _read(case)
    return draft.data, draft.text


def load_stated(data: dict[str, Any], case: PathLike, **overrides: Any) -> Case:
    """`load_case`, as if the file said this."""
    return _load(Draft(deepcopy(data), ""), case, **overrides)


def _load(
    draft: Draft,
    case: PathLike,
    profile: PathLike | None = None,
    rolling: str | None = None,
    rules: PathLike | None = None,
    plan: PathLike | None = None,
    plan_layers: str | None = None,
    leave_out: str | None = None,
    crest: int | None = None,
) -> Case:
    for path, what in (
        (plan, Message("plan")),
        (rules, Message("rule set")),
        (profile, Message("profile")),
    ):
        if path is not None:
            as_path(path, what)
    try:
        # A table of the profile is read by where the plan has its retarders.
        take_plan(draft, case, plan, plan_layers, leave_out)
        own_table = draft.named_file(draft.data.get("profile"), case)
        take_rules(draft, case, rules)
        if table := own_table if profile is None else Path(profile):
            take_profile(draft, table)
        if profile is not None:
            forget_profile_origins(draft.data)
        if rolling is not None:
            draft.data["rolling"] = rolling
        loaded = _checked(draft, case)
        draft.notes += height_notes(loaded) if profile else []
    finally:
        # How a file was read may be why the case is refused.
        for note in draft.notes:
            events.warn(note)
    chosen = loaded if crest is None else from_lead(loaded, crest)
    return with_source(chosen, Source(draft.text, draft.paths))


def _checked(draft: Draft, case: PathLike) -> Case:
    try:
        loaded = Case.from_data(draft.data)
    except CaseError as error:
        faults = (placed(fault, draft.places) for fault in error.faults)
        raise CaseError(faults, str(case)) from None
    if isinstance(draft.data.get("rules"), dict):
        draft.notes += source_notes(draft.data["rules"], loaded.rule_set)
    draft.notes += narrowing_notes(loaded.plan) if loaded.plan else []
    return loaded


def as_path(path: PathLike, what: str) -> Path:
    if not isinstance(path, str | os.PathLike) or not os.fspath(path):
        problem = Message("The {0} must be the name of a file, not {1}.", what, repr(path)[:60])
        raise InputError(problem)
    return Path(path)


def _read(case: PathLike) -> Draft:
    path = as_path(case, Message("case"))
    if not os.path.isfile(path) and str(case) in example_names():
        text = example_text(str(case))
        return Draft(toml_data(text, case), text)
    if not os.path.exists(path) and not path.suffix and len(path.parts) == 1:
        hint = suggest(str(case), example_names())
        raise InputError(Message("There is no file or example {0!r}. {1}", str(case), hint))
    content, paths = read_input(path), (path.absolute(),)
    if is_workbook(content):
        from optprofile.files.case_workbook.reading import read_workbook

        book = read_workbook(content, path)
        return Draft(book.data, book.template, paths, book.places, book.notes)
    text = re.sub(r"\r(?!\n)", "\n", decode(content, path))
    # Notepad saves a case as .txt.
    if is_table_file(path) and "humping_speed_mps" not in text:
        raise InputError(
            Message("{0}: a table is not a whole case. Give a case, and --profile {1}.", case, case)
        )
    if not (data := toml_data(text, case)):
        raise InputError(Message("{0}: the file is empty. `optprofile new` starts a case.", case))
    return Draft(data, text, paths)
