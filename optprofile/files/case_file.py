"""Loading a case, and remembering where it came from."""

import os
import re
import weakref
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from optprofile.base import events
from optprofile.base.language import _, number
from optprofile.base.out_folder import PathLike
from optprofile.files.decoding import decode
from optprofile.files.examples import example_names, example_text
from optprofile.files.inputs import read_input
from optprofile.files.places import placed
from optprofile.files.plan_drawing.origins import is_map, kept_positions, take_origins
from optprofile.files.plan_drawing.settings import (
    DrawingSettings,
    drawing_settings,
    own_retarders,
    position_faults,
)
from optprofile.files.rule_file import (
    base_notes,
    names_a_file,
    no_such_set,
    own_rules,
    read_rules,
    source_notes,
)
from optprofile.files.tables import is_table_file
from optprofile.files.tables.xlsx_rows import is_workbook
from optprofile.files.toml_text import toml_data
from optprofile_models.errors import CaseError, InputError, Message, suggest
from optprofile_models.hump.case import Case
from optprofile_models.hump.consistency import position_spans_m
from optprofile_models.hump.profile import drops_m
from optprofile_models.hump.rule_set import RULE_SET_NAMES
from optprofile_models.hump.tree.narrowings import narrowing_notes
from optprofile_models.hump.tree.one_lead import from_lead
from optprofile_models.problem.constraints import TOLERANCE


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

    def keep(self, path: Path) -> Path:
        """Mark a file as an input."""
        self.source = replace(self.source, paths=(*self.source.paths, path.absolute()))
        return path

    def named_file(self, named: object, case: PathLike) -> Path | None:
        """The file that a value of the case names, in place of its contents."""
        if not isinstance(named, str) or not named.strip():
            return None
        # A case that was written on Windows may be read elsewhere.
        return self.keep(Path(case).parent / named.replace("\\", "/"))

    def forget_places(self, key: str) -> None:
        self.places = {k: at for k, at in self.places.items() if not k.startswith(key)}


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


def load_alone(case: PathLike, **overrides: Any) -> Case:
    """`load_case` for a file from someone else: a case that names another file is refused.

    Nothing that it names is opened or looked for. `overrides` are the caller's own, and are
    opened; with one, the case may name a file for the same thing.
    """
    draft = _read(case)
    plan = draft.data.get("plan")
    for key in ("profile", "rules", "plan"):
        holder, name = (
            (plan, "file") if key == "plan" and isinstance(plan, dict) else (draft.data, key)
        )
        named = holder.get(name)
        if not isinstance(named, str) or (key == "rules" and named in RULE_SET_NAMES):
            continue
        if overrides.get(key) is None:
            problem = _(
                "{key} names the file {file}, and other files are not opened here. "
                "Write it into the case first, with `optprofile convert`."
            )
            raise InputError(
                Message("{0}: {1}", case, problem.format(key=key, file=repr(named[:200])))
            )
        del holder[name]
    return _load(draft, case, **overrides)


def _load(
    draft: _Draft,
    case: PathLike,
    profile: PathLike | None = None,
    rolling: str | None = None,
    rules: PathLike | None = None,
    plan: PathLike | None = None,
    plan_layers: str | None = None,
    leave_out: str | None = None,
    crest: int | None = None,
) -> Case:
    # A table of the profile is read by where the plan has its retarders.
    _take_plan(draft, case, plan, plan_layers, leave_out)
    own_table = draft.named_file(draft.data.get("profile"), case)
    _take_rules(draft, case, rules)
    if table := own_table if profile is None else as_path(profile, Message("profile")):
        _take_profile(draft, table)
    if rolling is not None:
        draft.data["rolling"] = rolling
    try:
        loaded = Case.from_data(draft.data)
    except CaseError as error:
        faults = (placed(fault, draft.places) for fault in error.faults)
        raise CaseError(faults, str(case)) from None
    if isinstance(draft.data.get("rules"), dict):
        draft.notes += source_notes(draft.data["rules"], loaded.rule_set)
    draft.notes += narrowing_notes(loaded.plan) if loaded.plan else []
    for note in (*draft.notes, *(_height_notes(loaded) if profile else ())):
        events.warn(note)
    return with_source(loaded if crest is None else from_lead(loaded, crest), draft.source)


def as_path(path: PathLike, what: str) -> Path:
    if not isinstance(path, str | os.PathLike) or not os.fspath(path):
        raise InputError(
            Message("The {0} must be the name of a file, not {1}.", what, repr(path)[:60])
        )
    return Path(path)


def _read(case: PathLike) -> _Draft:
    path = as_path(case, Message("case"))
    if not os.path.isfile(path) and str(case) in example_names():
        text = example_text(str(case))
        return _Draft(toml_data(text, case), Source(text))
    if not os.path.exists(path) and not path.suffix and len(path.parts) == 1:
        hint = suggest(str(case), example_names())
        raise InputError(Message("There is no file or example {0!r}. {1}", str(case), hint))
    content, paths = read_input(path), (path.absolute(),)
    if is_workbook(content):
        from optprofile.files.case_workbook.reading import read_workbook

        book = read_workbook(content, path)
        return _Draft(book.data, Source(book.template, paths), book.places, book.notes)
    text = re.sub(r"\r(?!\n)", "\n", decode(content, path))
    # Notepad saves a case as .txt.
    if is_table_file(path) and "humping_speed_mps" not in text:
        raise InputError(
            Message("{0}: a table is not a whole case. Give a case, and --profile {1}.", case, case)
        )
    if not (data := toml_data(text, case)):
        raise InputError(Message("{0}: the file is empty. `optprofile new` starts a case.", case))
    return _Draft(data, Source(text, paths))


def _take_rules(draft: _Draft, case: PathLike, rules: PathLike | None) -> None:
    own = draft.data.get("rules")
    own_file = draft.named_file(own, case)
    if own_file and not names_a_file(own, own_file):
        own_file = None
    if rules is None:
        if own_file:
            draft.data["rules"], notes = read_rules(own_file)
            draft.notes += notes
        elif isinstance(own, dict):
            draft.notes += base_notes(own, f"{case}, [rules]")
        return
    path = as_path(rules, Message("rule set"))
    draft.forget_places("rules")
    if names_a_file(rules, path):
        named = partial(own_rules, own, own_file, str(case))
        draft.data["rules"], notes = read_rules(draft.keep(path), named)
        draft.notes += notes
    elif str(rules) in RULE_SET_NAMES:
        draft.data["rules"] = str(rules)
    else:
        raise no_such_set(str(rules))


def _take_plan(
    draft: _Draft, case: PathLike, plan: PathLike | None, layers: str | None, leave_out: str | None
) -> None:
    own = draft.data.get("plan")
    table = dict(own) if isinstance(own, dict) else {"file": own} if own else {}
    path = draft.named_file(table.get("file"), case)
    if plan is not None:
        path = draft.keep(as_path(plan, Message("plan")))
        if "branches" in table:
            table = {key: table[key] for key in DrawingSettings.model_fields if key in table}
        if is_map(path) and isinstance(stated := table.get("positions", []), list):
            kept, notes = kept_positions(draft.data, table)
            table["positions"] = stated + kept
            draft.notes += notes
        draft.data.pop("routes", None)
    if path is None:
        if layers:
            raise InputError("--plan-layers names the layers of a drawing, so give --plan too.")
        if leave_out:
            raise InputError("--leave-out names the tracks of a drawing, so give --plan too.")
        return
    from optprofile.files.plan_drawing.reading import read_plan

    try:
        given = {"layers": layers, "leave_out": leave_out}
        settings = drawing_settings(table | {key: text for key, text in given.items() if text})
        own_types = own_retarders(draft.data.get("retarders"))
        if faults := list(position_faults(settings, own_types)):
            raise CaseError(faults)
    except CaseError as error:
        raise CaseError((placed(f, draft.places) for f in error.faults), str(case)) from None
    drawn = read_plan(path, settings, own_types)
    draft.data["plan"] = drawn.data
    take_origins(draft.data, drawn.origins, drawn.is_openstreetmap)
    draft.forget_places("plan")
    draft.places |= drawn.places
    draft.notes += drawn.notes
    count = sum(not {"turnout", "joins"} & set(branch) for branch in drawn.data["branches"])
    if (plan is not None or leave_out) and draft.data.get("tracks", count) != count:
        note = _("The drawing has {count} tracks, which replaces the case's tracks = {own}.")
        draft.notes.append(note.format(count=count, own=draft.data.pop("tracks")))


def _take_profile(draft: _Draft, path: Path) -> None:
    from optprofile.files.profile_table.reading import read_profile

    table = read_profile(draft.keep(path), position_spans_m(draft.data))
    draft.notes += [*table.notes, *_dropped_notes(draft.data.get("profile"), table.elements)]
    draft.data["profile"] = table.elements
    draft.forget_places("profile")
    draft.places |= {f"profile[{k}]": at for k, at in enumerate(table.places, start=1)}
    draft.places["profile"] = str(path)
    if (approach := table.approach_grade_permille) is not None:
        own = draft.data.setdefault("approach_grade_permille", approach)
        if isinstance(own, int | float) and abs(own - approach) >= 0.05:
            note = _("The table's approach rises at {grade}‰, but the case's {own}‰ is kept.")
            grades = {"grade": number(approach, 1, trim=True), "own": number(own, 1, trim=True)}
            draft.notes.append(note.format(**grades))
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
