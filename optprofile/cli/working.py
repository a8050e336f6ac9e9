"""Progress and warnings on standard error while a command computes."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic
from typing import Any

from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

from optprofile.base import events
from optprofile.base.language import _
from optprofile.output.terminal import open_console, styled

# Where standard error is a file or a pipe, a line of progress is written at most this often.
_LINE_EVERY_S = 2.0


class Reporter(events.Listener):
    def __init__(self) -> None:
        self.console = open_console(sys.stderr)
        self.bar = Progress(
            SpinnerColumn("line"),
            TextColumn("{task.description}", markup=False),
            BarColumn(),
            TimeElapsedColumn(),
            console=self.console,
            transient=True,
            redirect_stdout=False,
            disable=not self.console.is_terminal,
        )
        self._task = self.bar.add_task("", total=None, visible=False)
        self._last_line_s = monotonic()
        self._told_of_compiling, self._warned = False, set[str]()

    def _say(self, text: str, style: str) -> None:
        for line in text.splitlines():
            self.console.print(styled(self.console, line, style), soft_wrap=True)

    def progress(self, task: str, done: int = 0, total: int | None = None) -> None:
        text = task if total is None else f"{task}: {done}/{total}"
        if self.console.is_terminal:
            self.bar.tasks[0].total = total
            self.bar.tasks[0].finished_time = None
            shown = styled(self.console, text).plain
            self.bar.update(self._task, description=shown, completed=done, visible=True)
        elif monotonic() - self._last_line_s > _LINE_EVERY_S:
            self._last_line_s = monotonic()
            self._say(text, "note")

    def warn(self, message: str) -> None:
        if message not in self._warned:
            self._warned.add(message)
            self._say(message, "warning")

    def compiling(self) -> None:
        if not self._told_of_compiling:
            self._told_of_compiling = True
            self._say(
                _("Compiling for this computer. It happens once, and takes up to a minute."), "note"
            )


@contextmanager
def working() -> Iterator[None]:
    from numba.core import event

    reporter = Reporter()

    class Compilations(event.Listener):  # type: ignore[misc]
        def on_start(self, _event: Any) -> None:
            reporter.compiling()

        def on_end(self, _event: Any) -> None:
            pass

    if reporter.console.is_terminal:
        reporter.bar.start()
    try:
        with events.listening(reporter), event.install_listener("numba:compile", Compilations()):
            try:
                yield
            except Exception as error:
                events.raise_if_interrupted(error)
                raise
    except KeyboardInterrupt:
        reporter.warn(_("Interrupted. A study with --out resumes when it is run again."))
        raise
    finally:
        if reporter.console.is_terminal:
            reporter.bar.stop()
