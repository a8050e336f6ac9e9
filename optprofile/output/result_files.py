"""Saving an optimisation or a check, and the files that commands make in a line or two."""

from collections.abc import Mapping
from pathlib import Path

from optprofile.base.language import speaking
from optprofile.base.out_folder import PathLike, guard_out
from optprofile.checks.checking import with_real_cars
from optprofile.checks.result import Result
from optprofile.files.case_file import case_source
from optprofile.files.case_text import case_text
from optprofile.output.commands import COMMANDS, Answer
from optprofile.output.json_text import json_text
from optprofile_models.hump.case import Case


def save(result: Result, out: PathLike, *, lang: str = "en") -> list[Path]:
    """Write what `--out` writes. A point's result is first checked with real cars.

    Args:
        result: From `optimize` or `check`.
        out: The folder. It is made if need be, and no input file is replaced. A file that we did
            not write, or that has been changed, is kept under a new name, with a warning.
        lang: The language of the report and the drawings, "en" or "uk".

    Returns:
        The files that were written.

    Example:
        >>> import optprofile
        >>> files = optprofile.save(optprofile.check(optprofile.load_case("small-12")), "small")
        >>> [file.name for file in files][:4]
        ['result.json', 'case.toml', 'profile.png', 'report.html']
    """
    command, inputs = COMMANDS["optimize"], case_source(result.given_case).paths
    guard_out(Path(out), command.files, inputs)
    with speaking(lang):
        return Answer(command, with_real_cars(result), result.given_case).write(Path(out), inputs)


def result_json(result: object) -> bytes:
    return json_text(result).encode()


def case_toml(case: Case | None, given: Case) -> bytes | None:
    """With its own comments, or else with those of the case that was given."""
    if case is None:
        return None
    return case_text(case, case_source(case).text or case_source(given).text).encode()


def plan_drawing(case: Case, park_powers_m: Mapping[str, float]) -> bytes | None:
    """A case that only lists its routes has no plan to draw to scale."""
    from optprofile.output.drawing.throat_drawing import plan_dxf

    return plan_dxf(case, park_powers_m) if case.plan else None
