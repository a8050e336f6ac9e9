"""What every calculating command does around its call: load, guard `--out`, write, and print."""

import inspect
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from optprofile.base import events
from optprofile.base.language import _
from optprofile.base.out_folder import guard_out, locked_files
from optprofile.cli.options import AsJson, Lang, Out
from optprofile.cli.overrides import AS_GIVEN, Overrides, with_parameters
from optprofile.output.commands import Answer, Command
from optprofile_models.errors import InputError

if TYPE_CHECKING:
    from optprofile_models.hump.case import Case


@dataclass
class Job:
    """A command's first parameter. `inputs` are all files that its line or its cases name."""

    command: Command
    overrides: Overrides
    out: Path | None
    inputs: list[Path]
    cases: "list[Case]" = field(default_factory=list)
    # What the summary calls the cases, where their names may not tell them apart.
    labels: Sequence[str] = ()
    verbose: bool = False
    # What a command with its own `--out FILE`, the parameter `case_out`, has written.
    written: list[Path] = field(default_factory=list)

    def load(self, name: str, overrides: Overrides | None = None) -> "Case":
        """Also tests `--out`, so that no long work is wasted."""
        from optprofile.files.case_file import case_source

        case = (overrides or self.overrides).load(name)
        self.inputs += case_source(case).paths
        if self.out:
            guard_out(self.out, self.command.files, self.inputs)
            if not self.cases and (locked := locked_files(self.out, self.command.files)):
                advice = _("Close or unlock what is named now, or no file will be written.")
                events.warn("\n".join([*locked, advice]))
        self.cases.append(case)
        return case


def as_job(calculate: Callable[..., object], command: Command) -> Callable[..., None]:
    """A command that returns its result, with the shared options in place of its `job`."""

    def run(
        overrides: Overrides = AS_GIVEN,
        out: Out = None,
        as_json: AsJson = False,
        lang: Lang = "en",
        **own: Any,
    ) -> None:
        from optprofile.cli.output import finish
        from optprofile.cli.working import working

        job = Job(command, overrides, out, _paths([*own.values(), *vars(overrides).values()]))
        written: list[Path] = []
        unwritten: InputError | None = None
        with working():
            result = calculate(job, **own)
            case, other, *_more = *job.cases, None, None
            answer = Answer(command, result, case, other, job.labels, job.verbose)
            try:
                written = answer.write(out, job.inputs) if out else job.written
            except InputError as error:
                unwritten = error
        finish(result, answer.summary(), as_json, written, bool(unwritten) or command.ok(result))
        if unwritten:
            raise unwritten

    _job, *parameters = inspect.signature(calculate).parameters.values()
    *shared, _own = inspect.signature(run).parameters.values()
    run.__doc__ = calculate.__doc__
    has_folder = command.files and all(p.name != "case_out" for p in parameters)
    return with_parameters(
        run, [*parameters, *(p for p in shared if has_folder or p.name != "out")]
    )


def _paths(arguments: Iterable[object]) -> list[Path]:
    """Any word may name a file. One that names none does no harm."""
    return [Path(each) for each in arguments if isinstance(each, str | Path)]
