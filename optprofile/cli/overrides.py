"""The options that change a case as it is loaded. Every command that takes a case has them."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from optprofile.base.language import _
from optprofile.base.out_folder import write_files
from optprofile.files.plan_drawing.faults import DrawingError
from optprofile_models.errors import InputError

if TYPE_CHECKING:
    from optprofile_models.hump.case import Case

FAULTS_FILE = "plan-faults.png"


@dataclass(frozen=True)
class Overrides:
    """Each field is an option, and the argument of `load_case` with the same name."""

    profile: Annotated[
        Path | None,
        typer.Option("--profile", metavar="FILE", help="Take the profile from this table."),
    ] = None
    plan: Annotated[
        Path | None,
        typer.Option("--plan", metavar="FILE", help="Take the plan from a DXF or GeoJSON file."),
    ] = None
    plan_layers: Annotated[
        str | None,
        typer.Option(
            "--plan-layers", metavar="LIST", help="Its layers: tracks=A,crest=B,retarders=C."
        ),
    ] = None
    leave_out: Annotated[
        str | None,
        typer.Option("--leave-out", metavar="LIST", help="Leave out its tracks: 1,30-32."),
    ] = None
    crest: Annotated[
        int | None,
        typer.Option("--crest", metavar="N", help="Of several leads, use only this one."),
    ] = None
    rolling: Annotated[
        str | None,
        typer.Option("--rolling", metavar="point|axles", help="Roll points, or real cars."),
    ] = None
    rules: Annotated[
        str | None,
        typer.Option("--rules", metavar="NAME|FILE", help="Design by this set of rules."),
    ] = None

    def load(self, case: str) -> "Case":
        from optprofile.files.case_file import load_case

        return load_case(case, **vars(self))

    def with_profile(self, profile: Path | None) -> "Overrides":
        """For a second case, which is judged like the first but has a profile of its own."""
        return replace(self, profile=profile)


AS_GIVEN = Overrides()


def with_override_options(command: Callable[..., None]) -> Callable[..., None]:
    """The command with an option for each field, in place of its parameter `overrides`."""
    signature = inspect.signature(command)
    if "overrides" not in signature.parameters:
        return command
    options = inspect.signature(Overrides).parameters.values()
    parameters = [
        each
        for parameter in signature.parameters.values()
        for each in (options if parameter.name == "overrides" else [parameter])
    ]

    @wraps(command)
    def expanded(**arguments: Any) -> None:
        given = {field.name: arguments.pop(field.name) for field in fields(Overrides)}
        if given["plan"] and not (arguments.get("case") or arguments.get("cases")):
            raise InputError(_("--plan needs a case, whose routes it replaces."))
        try:
            command(**arguments, overrides=Overrides(**given))
        except DrawingError as error:
            if arguments.get("out") and error.sheet.tracks:
                _mark_faults(error, arguments["out"])
            raise

    return with_parameters(expanded, parameters)


def with_parameters(
    command: Callable[..., None], parameters: list[inspect.Parameter]
) -> Callable[..., None]:
    """Typer makes its options of a function's signature."""
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return command


def _mark_faults(error: DrawingError, out: Path) -> None:
    from optprofile.output.figures.plan_faults import faults_png

    try:
        (path,) = write_files(out, {FAULTS_FILE: faults_png(error)}, [Path(error.sheet.file)])
        error.sheet.notes.append(_("The faults are marked in {file}").format(file=path))
    except InputError as unwritten:
        error.sheet.notes.append(str(unwritten))
