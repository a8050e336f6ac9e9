"""What `optimize` and `check` do around their solve."""

from collections.abc import Callable
from pathlib import Path

from optprofile.cli.output import finish
from optprofile.cli.working import working
from optprofile.files.case_file import case_source, load_case
from optprofile.files.out_folder import guard_out
from optprofile.files.result_files import RESULT_FILES, save
from optprofile.job.result import Result
from optprofile.present.language import language
from optprofile.present.summary import summary
from optprofile_models.hump.case import Case


def run_design_job(
    job: Callable[[Case], Result], name: str, profile: Path | None, out: Path | None, as_json: bool
) -> None:
    with working():
        case = load_case(name, profile=profile)
        if out:
            guard_out(out, RESULT_FILES, case_source(case).paths)
        result = job(case)
        written = save(result, out, lang=language()) if out else []
    finish(result, summary(result), as_json, written, result.ok)
