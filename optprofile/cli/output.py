"""How a command ends: files under `--out`, then a summary or JSON on standard output."""

import codecs
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import typer

from optprofile.base.language import _
from optprofile.output.document import Block, Text
from optprofile.output.json_text import json_text
from optprofile.output.terminal import open_console, show

NOT_MET = 1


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
