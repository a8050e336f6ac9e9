"""How a command ends: files under `--out`, then a summary or JSON on standard output."""

import codecs
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import typer

from optprofile.base.language import _
from optprofile.base.out_folder import guard_out, write_files
from optprofile.files.case_file import case_source
from optprofile.output.document import Block, Text
from optprofile.output.json_text import json_text
from optprofile.output.terminal import open_console, show
from optprofile_models.hump.case import Case

NOT_MET = 1


class StudyFolder:
    """The `--out` of a command that writes its JSON and figures. It is tested when it is made."""

    def __init__(
        self, out: Path | None, names: Sequence[str], cases: Iterable[Case], *inputs: Path | None
    ) -> None:
        self._out, self._names = out, names
        self._inputs = [path for case in cases for path in case_source(case).paths]
        self._inputs += [path for path in inputs if path]
        if out:
            guard_out(out, names, self._inputs)

    def write(self, result: Any, *makers: Callable[[], bytes]) -> list[Path]:
        """The first name takes the result's JSON, and each later one what its maker returns."""
        if self._out is None:
            return []
        contents = [json_text(result).encode(), *(make() for make in makers)]
        files: Mapping[str, bytes] = dict(zip(self._names, contents, strict=False))
        return write_files(self._out, files, self._inputs)


def finish(
    result: Any,
    blocks: Iterable[Block],
    as_json: bool,
    written: Sequence[Path] = (),
    ok: bool = True,
) -> None:
    if as_json:
        # Escapes are the same JSON in any encoding.
        is_utf8 = codecs.lookup(sys.stdout.encoding).name == "utf-8"
        sys.stdout.write(json_text(result, ascii_only=not is_utf8))
    else:
        console = open_console(sys.stdout)
        show(console, blocks)
        if written:
            names = ", ".join(path.name for path in written)
            note = _("Written to {folder}: {names}").format(folder=written[0].parent, names=names)
            if len(written) == 1:
                note = _("Written to {path}").format(path=written[0])
            console.print()
            show(console, [Text(note, "note")])
    if not ok:
        raise typer.Exit(NOT_MET)


def print_file(text: str) -> None:
    """Print a case file. Redirected, it must be UTF-8 whatever the console's encoding."""
    if sys.stdout.isatty():
        sys.stdout.write(text)
    else:
        sys.stdout.flush()
        sys.stdout.buffer.write(text.encode())
