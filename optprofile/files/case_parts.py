"""The rules, the plan and the profile that a case takes from other files."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from optprofile.base.language import _, number
from optprofile.base.out_folder import PathLike
from optprofile.files.places import placed
from optprofile.files.plan_drawing.faults import Sheet
from optprofile.files.plan_drawing.origins import is_map, kept_positions, take_origins
from optprofile.files.plan_drawing.settings import (
    DrawingSettings,
    drawing_settings,
    own_retarders,
    position_faults,
)
from optprofile.files.replaced_origins import forget_invented_plan
from optprofile.files.rule_file import (
    base_notes,
    names_a_file,
    no_such_set,
    own_rules,
    read_rules,
)
from optprofile_models.errors import CaseError, InputError
from optprofile_models.hump.case import Case
from optprofile_models.hump.consistency import position_spans_m
from optprofile_models.hump.profile import drops_m
from optprofile_models.hump.rule_set import RULE_SET_NAMES
from optprofile_models.problem.constraints import TOLERANCE


@dataclass
class Draft:
    """A case before it is checked. `places` tells where in a table each field stands.

    `text` is its TOML, and `paths` are the files that were read for it.
    """

    data: dict[str, Any]
    text: str
    paths: tuple[Path, ...] = ()
    places: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def keep(self, path: Path) -> Path:
        """Mark a file as an input."""
        self.paths += (path.absolute(),)
        return path

    def named_file(self, named: object, case: PathLike) -> Path | None:
        """The file that a value of the case names, in place of its contents."""
        if not isinstance(named, str) or not named.strip():
            return None
        # A case that was written on Windows may be read elsewhere.
        return self.keep(Path(case).parent / named.replace("\\", "/"))

    def forget_places(self, key: str) -> None:
        self.places = {k: at for k, at in self.places.items() if not k.startswith(key)}


def take_rules(draft: Draft, case: PathLike, rules: PathLike | None) -> None:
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
    path = Path(rules)
    draft.forget_places("rules")
    if names_a_file(rules, path):
        named = partial(own_rules, own, own_file, str(case))
        draft.data["rules"], notes = read_rules(draft.keep(path), named)
        draft.notes += notes
    elif str(rules) in RULE_SET_NAMES:
        draft.data["rules"] = str(rules)
    else:
        raise no_such_set(str(rules))


def take_plan(
    draft: Draft,
    case: PathLike,
    plan: PathLike | None,
    layers: str | None,
    leave_out: str | None,
    *,
    crests: Sequence[complex] = (),
    retarders: Sequence[complex] = (),
) -> Sheet | None:
    """`crests`, and a map's `retarders`, are points that were clicked, in the file's own units."""
    own = draft.data.get("plan")
    table = dict(own) if isinstance(own, dict) else {"file": own} if own else {}
    path = draft.named_file(table.get("file"), case)
    if plan is not None:
        path = draft.keep(Path(plan))
        if "branches" in table:
            table = {key: table[key] for key in DrawingSettings.model_fields if key in table}
        if is_map(path) and isinstance(stated := table.get("positions", []), list):
            kept, notes = kept_positions(draft.data, table)
            table["positions"] = stated + kept
            draft.notes += notes
        if is_map(path) and (crests or retarders):
            table["marks"] = [
                {"kind": kind, "longitude_deg": at.real, "latitude_deg": at.imag}
                for kind, points in (("crest", crests), ("retarder", retarders))
                for at in points
            ]
        draft.data.pop("routes", None)
    if path is None:
        if layers:
            raise InputError("--plan-layers names the layers of a drawing, so give --plan too.")
        if leave_out:
            raise InputError("--leave-out names the tracks of a drawing, so give --plan too.")
        return None
    from optprofile.files.plan_drawing.reading import read_plan

    try:
        given = {"layers": layers, "leave_out": leave_out}
        settings = drawing_settings(table | {key: text for key, text in given.items() if text})
        own_types = own_retarders(draft.data.get("retarders"))
        if faults := list(position_faults(settings, own_types)):
            raise CaseError(faults)
    except CaseError as error:
        raise CaseError((placed(f, draft.places) for f in error.faults), str(case)) from None
    drawn = read_plan(path, settings, own_types, crests)
    draft.data["plan"] = drawn.data
    forget_invented_plan(draft.data, path, is_replaced=plan is not None)
    take_origins(draft.data, drawn.origins, drawn.is_openstreetmap)
    draft.forget_places("plan")
    draft.places |= drawn.places
    draft.notes += drawn.notes
    count = sum(not {"turnout", "joins"} & set(branch) for branch in drawn.data["branches"])
    if (plan is not None or leave_out) and draft.data.get("tracks", count) != count:
        note = _("The drawing has {count} tracks, which replaces the case's tracks = {own}.")
        draft.notes.append(note.format(count=count, own=draft.data.pop("tracks")))
    return drawn.sheet


def take_profile(draft: Draft, path: Path) -> None:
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
    for key in ("name", "min_grade_permille", "max_grade_permille", "bundle_offsets_permille"):
        rows = enumerate(old if isinstance(old, list) else (), start=1)
        numbers = ", ".join(str(k) for k, row in rows if isinstance(row, dict) and key in row)
        if numbers and not any(key in element for element in new):
            note = _("The table replaces the case's profile, so {key} is dropped (element {list}).")
            notes.append(note.format(key=key, list=numbers))
    return notes


def height_notes(case: Case) -> list[str]:
    drop_m, height_m = drops_m(case.profile)[-1], case.required_height_m
    if height_m is None or abs(drop_m - height_m) <= TOLERANCE["m"]:
        return []
    note = _("The table's profile drops {drop} m, but the case's height_m of {height} m is kept.")
    return [note.format(drop=number(drop_m, 3), height=number(height_m, 3))]
