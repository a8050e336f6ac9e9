"""What `optimize` and `check` do around their solve."""

from collections.abc import Callable
from pathlib import Path

from optprofile.base.language import language
from optprofile.base.out_folder import guard_out
from optprofile.checks.result import Result
from optprofile.cli.output import finish
from optprofile.cli.overrides import Overrides
from optprofile.cli.working import working
from optprofile.files.case_file import case_source
from optprofile.output.result_files import RESULT_FILES, save
from optprofile.output.summaries.design import summary
from optprofile_models.hump.case import Case


def run_design_job(
    job: Callable[[Case], Result], name: str, overrides: Overrides, out: Path | None, as_json: bool
) -> None:
    with working():
        case = overrides.load(name)
        if out:
            guard_out(out, RESULT_FILES, case_source(case).paths)
        result = job(case)
        written = save(result, out, lang=language()) if out else []
    finish(result, summary(result), as_json, written, result.ok)
