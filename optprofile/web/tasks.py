"""What the page has a worker do. Each is a call of the public API."""

from collections.abc import Sequence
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
from optprofile.studies.decision.result import Decision
from optprofile.web.opening import Notes, Upload
from optprofile_models.hump.case import Case
from optprofile_models.hump.service import Service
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


def designed(own: Case, locked: Case, choices: dict[str, Any]) -> tuple[Decision, Study]:
    decision = optprofile.design(locked, **choices)
    return decision, _told(Answer(COMMANDS["design"], decision, own), own, {}, with_files=False)


def study(
    name: str, case: Case, tables: Sequence[Upload] = (), choices: dict[str, Any] | None = None
) -> Study:
    """Run the command of this name. Its choice `other` is a variant's name, with its case."""
    arguments = dict(choices or {})
    label, other = arguments.pop("other", ("", None))
    # Variants of one hump have one name.
    other = other and other.replace(name=label)
    with ExitStack() as stack:
        paths = [stack.enter_context(table.on_disk()) for table in tables]
        found: object
        if name == "simulate":
            judged = _in_service(other) if other else None
            found = optprofile.simulate(_in_service(case), against=judged, **arguments)
        elif name == "weather":
            found = optprofile.weather(case, paths, **arguments)
        else:
            found = getattr(optprofile, name)(case, *paths, *[other] * bool(other), **arguments)
    answer = Answer(COMMANDS[name], found, case, other, (case.name, label))
    return _told(answer, case, choices or {})


def _in_service(case: Case) -> Case:
    """A case that states no limits in service is judged by the usual ones."""
    return case if case.service else case.replace(service=Service().model_dump(exclude_none=True))


def _told(answer: Answer, case: Case, choices: dict[str, Any], with_files: bool = True) -> Study:
    command, blocks = answer.command, {}
    for code in LANGUAGES:
        with speaking(code):
            blocks[code] = answer.summary()
    names = (name for name in _DOWNLOADS if with_files and name in command.files)
    files = {name: made for name in names if (made := answer.file(name))}
    png = answer.file(command.figure) if command.figure and with_files else None
    return Study(case, blocks, png, command.offer(answer.result), files, choices)
