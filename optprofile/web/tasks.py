"""What the page has a worker do. Each is a call of the public API."""

from collections.abc import Callable, Iterable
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
from optprofile.output.document import Block
from optprofile.web.opening import Notes, Upload
from optprofile_models.hump.case import Case

# It needs no model to be built, so it can follow the mouse.
QUICK_SOLVER = "coordinate-descent"
ALL_FILES = "all.zip"


@dataclass(frozen=True)
class Study:
    """The summary in each language, of the study of `case`. `offer` is a case that it proposes."""

    case: Case
    blocks: dict[str, list[Block]]
    png: bytes | None = None
    offer: Case | None = None
    files: dict[str, bytes] = field(default_factory=dict)


def checked(case: Case) -> Result:
    return optprofile.check(case, QUICK_SOLVER)


def real_cars(case: Case) -> RealCars | None:
    return optprofile.check(case, QUICK_SOLVER, real_cars=True).real_cars


def optimised(case: Case, choices: dict[str, Any]) -> Result:
    return optprofile.optimize(case, real_cars=True, **choices)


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


def _in_each_language(summary: Callable[[], Iterable[Block]]) -> dict[str, list[Block]]:
    blocks = {}
    for code in LANGUAGES:
        with speaking(code):
            blocks[code] = list(summary())
    return blocks


def compare(case: Case) -> Study:
    from optprofile.output.figures.solver_figures import compare_png
    from optprofile.output.summaries.solvers import compare_summary

    found = optprofile.compare(case)
    return Study(case, _in_each_language(lambda: compare_summary(found)), compare_png(found))


def tradeoff(case: Case) -> Study:
    from optprofile.output.figures.tradeoff import tradeoff_png
    from optprofile.output.summaries.tradeoff import tradeoff_summary

    found = optprofile.tradeoff(case)
    blocks = _in_each_language(lambda: tradeoff_summary(case, found))
    return Study(case, blocks, tradeoff_png(case, found))


def equip(case: Case) -> Study:
    from optprofile.output.summaries.equip import equip_summary

    found = optprofile.equip(case)
    return Study(case, _in_each_language(lambda: equip_summary(case, found)), offer=found.best_case)


def survey(case: Case, levelling: Upload, choices: dict[str, Any]) -> Study:
    from optprofile.output.summaries.survey import survey_summary
    from optprofile.output.survey_files import SURVEY_FILES, survey_makers

    with levelling.on_disk() as path:
        found = optprofile.survey(case, path, crest_at_m=choices.get("crest_at_m", 0.0))
    make = dict(zip(SURVEY_FILES[1:], survey_makers(found), strict=True))
    blocks = _in_each_language(lambda: survey_summary(found))
    files = {"report.html": make["report.html"]()}
    return Study(case, blocks, make["survey.png"](), found.case, files)


def regrade(case: Case, levelling: Upload, choices: dict[str, Any]) -> Study:
    from optprofile.output.regrade_files import REGRADE_FILES, regrade_makers
    from optprofile.output.summaries.regrade import regrade_summary

    with levelling.on_disk() as path:
        found = optprofile.regrade(case, path, **choices)
    make = dict(zip(REGRADE_FILES[1:], regrade_makers(found), strict=True))
    blocks = _in_each_language(lambda: regrade_summary(found))
    files = {name: make[name]() for name in ("report.html", "profile.dxf", "result.xlsx")}
    offer = found.case if found.ok else None
    return Study(case, blocks, make["regrade.png"](), offer, files)
