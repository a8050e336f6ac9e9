"""Where a draft comes from: an example, a sketch, or an uploaded file."""

import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PureWindowsPath
from tempfile import TemporaryDirectory

import optprofile
from optprofile.base import events
from optprofile.base.error_words import translated
from optprofile.base.language import N_, _
from optprofile.files.case_file import case_source, load_alone, named_file, stated_case
from optprofile.files.case_saving import case_bytes
from optprofile.files.changes import Data
from optprofile.files.examples import example_title
from optprofile.files.plan_drawing.faults import DrawingError
from optprofile.files.plan_drawing.opening import MAX_DRAWING_MB
from optprofile.files.plan_drawing.origins import MAP_SUFFIXES
from optprofile.files.tables.xlsx_rows import is_workbook
from optprofile.files.toml_text import toml_data
from optprofile.web.drafts import Draft
from optprofile_models.errors import InputError
from optprofile_models.hump.case import Case
from optprofile_models.hump.rule_set import RuleSet

# No reader takes more than that of drawings, and each then applies its own limit.
MAX_UPLOAD_BYTES = MAX_DRAWING_MB << 20
# No upload is given a name with a space.
_CURRENT = "current case.toml"
_EXAMPLE_TITLES = (
    N_("Darnytsia, odd system (reconstruction)"),
    N_("Hump with skates, 32 tracks"),
    N_("Large hump, 32 tracks"),
    N_("Medium hump, 24 tracks"),
    N_("Osnova North (reconstruction)"),
    N_("Osnova South (reconstruction)"),
    N_("Small hump, 12 tracks"),
    N_("Two routes"),
    N_("Yasynuvata East (reconstruction)"),
)


class RefusedFileError(InputError):
    """A refused drawing has a picture in which its faults are marked."""

    def __init__(self, message: str, png: bytes | None = None) -> None:
        super().__init__(message)
        self.png = png


class Notes(events.Listener):
    def __init__(self) -> None:
        self.heard: list[str] = []

    def warn(self, message: str) -> None:
        self.heard.append(message)


def draft_of(case: Case) -> Draft:
    return Draft(data=case.to_data(), template=case_source(case).text)


def example_name(name: str) -> str:
    """Its title in the page's language."""
    title = example_title(name)
    return _(title) if title in _EXAMPLE_TITLES else title


def example_draft(name: str) -> Draft:
    """`load_case` would prefer a file of that name, and the page may name no file."""
    text = optprofile.example_text(name)
    data: Data = toml_data(text, name) | {"name": example_name(name)}
    titles = {"hard": _("hard"), "easy": _("easy")}
    for route in data.get("routes", ()):
        route["name"] = titles.get(route["name"], route["name"])
    return Draft(data=Case.from_data(data).to_data(), template=text)


@dataclass(frozen=True)
class Upload:
    """A file's name is only shown, and tells its format."""

    name: str
    content: bytes

    @property
    def suffix(self) -> str:
        suffix = PureWindowsPath(self.name).suffix.lower()
        return suffix if re.fullmatch(r"\.[a-z0-9]{1,10}", suffix) else ""

    @cached_property
    def kind(self) -> str:
        """What it holds: a case, rules, a plan or a table."""
        if self.suffix in (".dxf", ".dwg", *MAP_SUFFIXES):
            return "plan"
        if self.suffix == ".xlsx" and is_workbook(self.content):
            return "case" if self._is_case_workbook() else "table"
        letters = self.content.replace(b"\0", b"")
        if b"humping_speed_mps" in letters:
            return "case"
        if self.suffix != ".toml":
            return "table"
        keys = {key.decode() for key in re.findall(rb"(?m)^[ \t]*\[?(\w+)", letters)}
        is_rules = keys & ({*RuleSet.model_fields, "rules"} - {"name"}) and "profile" not in keys
        return "rules" if is_rules else "case"

    def _is_case_workbook(self) -> bool:
        from optprofile.files.tables.grid import read_sheets

        with events.listening(Notes()), self.on_disk() as path:
            rows = (row for sheet in read_sheets(path) for row in sheet.rows)
            return any("humping_speed_mps" in row.cells for row in rows)

    @contextmanager
    def on_disk(self) -> Iterator[Path]:
        """The readers take paths. What they say of ours is said of the user's name instead."""
        notes = Notes()
        with TemporaryDirectory() as folder:
            # A case's provenance and a rule set are named after the file.
            stem = re.sub(r"[^\w-]+", "-", PureWindowsPath(self.name).stem)[:50] or "upload"
            path = Path(folder, stem + self.suffix)
            path.write_bytes(self.content)

            def renamed(text: str) -> str:
                text = text.replace(f"{path.with_name(_CURRENT)}: ", "")
                return text.replace(str(path), PureWindowsPath(self.name).name)

            try:
                with events.listening(notes):
                    yield path
            except InputError as error:
                raise RefusedFileError(
                    renamed(translated(str(error))), _picture(error, renamed)
                ) from None
            finally:
                for note in notes.heard:
                    events.warn(renamed(note))


def _picture(error: InputError, renamed: Callable[[str], str]) -> bytes | None:
    if isinstance(error, DrawingError):
        from optprofile.output.figures.plan_faults import faults_png

        error.sheet.file = renamed(error.sheet.file)
        return faults_png(error)
    return error.png if isinstance(error, RefusedFileError) else None


def parts_wanted(upload: Upload) -> set[str]:
    """Those of its plan, profile and rules that a case leaves to another file."""
    with events.listening(Notes()), upload.on_disk() as path:
        data = stated_case(path)[0]
    plan = data.get("plan")
    is_given = {
        "plan": "routes" in data or (isinstance(plan, dict) and "branches" in plan),
        "profile": isinstance(data.get("profile"), list),
        "rules": named_file(data, "rules") is None,
    }
    return {key for key, given in is_given.items() if not given}


def uploaded_case(upload: Upload, **files: Upload) -> Draft:
    with ExitStack() as stack:
        paths = {key: stack.enter_context(each.on_disk()) for key, each in files.items()}
        return draft_of(load_alone(stack.enter_context(upload.on_disk()), **paths))


def with_files(case: Case, **files: Upload) -> Case:
    """The case with its `profile` or its `rules` taken from files."""
    with ExitStack() as stack:
        paths = {key: stack.enter_context(upload.on_disk()) for key, upload in files.items()}
        current = next(iter(paths.values())).with_name(_CURRENT)
        current.write_bytes(case_bytes(case, ""))
        return load_alone(current, **paths)


def file_stem(case: Case) -> str:
    """The hump's name as every system allows it in the name of a file."""
    return re.sub(r"\W+", "-", case.name)[:60].strip("-") or _("hump")
