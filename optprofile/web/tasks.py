"""What the page has a worker do. Each is a call of the public API."""

from contextlib import ExitStack
from dataclasses import dataclass, field
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

import optprofile
from optprofile.base import events
from optprofile.base.language import LANGUAGES, language, speaking
from optprofile.checks.result import Explanation, RealCars, Result
from optprofile.files.case_file import Source, with_source
from optprofile.output.commands import COMMANDS, Answer
from optprofile.output.document import Block
from optprofile.web.opening import Notes, Upload
from optprofile_models.hump.case import Case
from optprofile_solvers.registry import QUICK_SOLVER

ALL_FILES = "all.zip"
# What the page offers of a study's files.
_DOWNLOADS = ("report.html", "profile.dxf", "result.xlsx")


@dataclass(frozen=True)
class Study:
    """The summary in each language, of the study of `case` with these `choices`.

    `offer` is a case that it proposes.
    """

    case: Case
    blocks: dict[str, list[Block]]
    png: bytes | None = None
    offer: Case | None = None
    files: dict[str, bytes] = field(default_factory=dict)
    choices: dict[str, Any] = field(default_factory=dict)


def checked(case: Case) -> Result:
    return optprofile.check(case, QUICK_SOLVER)


def real_cars(case: Case) -> RealCars | None:
    return optprofile.check(case, QUICK_SOLVER, real_cars=True).real_cars


def explained(case: Case, choices: dict[str, Any]) -> Explanation | None:
    """The same optimisation again. On a large hump, explaining it takes far longer."""
    # Its warnings were heard the first time.
    with events.listening(Notes()):
        return optprofile.optimize(case, explain=True, **choices).explanation


def result_files(case: Case, optimum: Result | None, template: str) -> dict[str, bytes]:
    """The files of the optimisation that gave this case, or else of a check."""
    result = optimum or checked(case)
    with_source(result.given_case, Source(template))
    with TemporaryDirectory() as folder:
        paths = optprofile.save(result, folder, lang=language())
        files = {Path(path).name: Path(path).read_bytes() for path in paths}
    packed = BytesIO()
    with ZipFile(packed, "w", ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return files | {ALL_FILES: packed.getvalue()}


def study(
    name: str, case: Case, levelling: Upload | None = None, choices: dict[str, Any] | None = None
) -> Study:
    """Run the command of this name."""
    with ExitStack() as stack:
        tables = [stack.enter_context(levelling.on_disk())] if levelling else []
        found = getattr(optprofile, name)(case, *tables, **choices or {})
    command = COMMANDS[name]
    answer, blocks = Answer(command, found, case), {}
    for code in LANGUAGES:
        with speaking(code):
            blocks[code] = answer.summary()
    files = {n: made for n in _DOWNLOADS if n in command.files and (made := answer.file(n))}
    png = answer.file(command.figure) if command.figure else None
    return Study(case, blocks, png, command.offer(found), files, choices or {})
