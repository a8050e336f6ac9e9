"""The entry point: the commands, and errors as messages with exit codes."""

import gc
import logging
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from io import TextIOWrapper
from typing import Annotated

import typer

from optprofile.base import events
from optprofile.base.language import language, speaking
from optprofile.cli.job import as_job
from optprofile.cli.overrides import with_override_options
from optprofile.output.commands import COMMANDS
from optprofile.output.document import printable
from optprofile.output.terminal import TRANSLITERATE
from optprofile_models.errors import InputError, SolverError

BAD_INPUT, CANNOT_RUN, INTERRUPTED = 2, 3, 130
# A shell reports a signal as this number plus the signal's own.
_SIGNAL_EXIT = 128


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"optprofile {version('optprofile')}")
        raise typer.Exit


def _about(
    show_version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
    debug: Annotated[bool, typer.Option("--debug", help="Show the traceback of an error.")] = False,
) -> None:
    """Find the grades of a sorting hump that need the least park braking power.

    Try: optprofile optimize large-32

    Exit codes: 0 success; 1 failed check or infeasible; 2 bad input; 3 a solver cannot run,
    or a variant of a study failed.
    """


def build_app() -> typer.Typer:
    app = typer.Typer(
        callback=_about, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False
    )
    for name, entry in COMMANDS.items():
        command = import_module(f"optprofile.cli.commands.{name.replace('-', '_')}").command
        if entry.summary:
            command = as_job(command, entry)
        app.command(name, rich_help_panel=entry.group)(with_override_options(command))
    return app


def run(arguments: Sequence[str]) -> int:
    """Run a command line, and return its exit code."""
    try:
        with speaking("en"), events.noting_failures() as failures:
            # `--debug` may stand anywhere on the line.
            try:
                build_app()([w for w in arguments if w != "--debug"], prog_name="optprofile")
            finally:
                spoken = language()
    except SystemExit as ended:
        code = int(ended.code or 0)
        return max(code, CANNOT_RUN) if failures else code
    except KeyboardInterrupt:
        return INTERRUPTED
    except Exception as error:
        if "--debug" in arguments:
            raise
        with speaking(spoken):
            return _report(error)
    return 0


def _report(error: Exception) -> int:
    from optprofile.base.error_words import translated

    message = translated(str(error))
    if not isinstance(error, InputError | SolverError):
        message = (
            f"Something went wrong inside optprofile ({type(error).__name__}: {error}). "
            "Run again with --debug for the traceback."
        )
    for line in message.split("\n"):
        print(printable(line), file=sys.stderr)
    return BAD_INPUT if isinstance(error, InputError) else CANNOT_RUN


def _stop_on_signals() -> list[int]:
    """Make SIGTERM unwind as Ctrl-C does, which ends the workers. Returns the signals heard."""
    heard: list[int] = []

    def stop(number: int, _frame: object) -> None:
        heard.append(number)
        raise KeyboardInterrupt

    for number in (signal.SIGINT, signal.SIGTERM):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, stop)
    return heard


def _quieten_libraries(*, is_debugging: bool) -> None:
    # With no handler here, Pyomo logs into the result and Dask prints tracebacks.
    logging.basicConfig(handlers=None if is_debugging else [logging.NullHandler()])
    # Python would report the locks of workers that were stopped as leaks.
    os.environ.setdefault("PYTHONWARNINGS", "ignore:resource_tracker")


def _keep_standard_output_for_json() -> None:
    """HiGHS now and then prints a line whatever its options. It goes to standard error."""
    with suppress(OSError, AttributeError):
        own = os.dup(sys.stdout.fileno())
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
        sys.stdout = open(own, "w", encoding=sys.stdout.encoding)  # noqa: SIM115


def main() -> None:
    # Importing and compiling make millions of objects that stay. Searching them costs a tenth.
    gc.set_threshold(100_000)
    if "--json" in sys.argv:
        _keep_standard_output_for_json()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, TextIOWrapper):
            stream.reconfigure(errors=TRANSLITERATE)
    _quieten_libraries(is_debugging="--debug" in sys.argv)
    stopped_by = _stop_on_signals()
    code = run(sys.argv[1:])
    if stopped_by:
        code = _SIGNAL_EXIT + stopped_by[0]
    try:
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough. Python would complain again on exit.
        with suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    # Collecting the libraries' objects on the way out would take a quarter of a short command.
    gc.freeze()
    sys.exit(code)
