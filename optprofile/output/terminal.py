"""Blocks on a terminal, whatever its encoding."""

import codecs
from collections.abc import Iterable
from typing import IO

from rich import box
from rich.console import Console, JustifyMethod
from rich.table import Table as RichTable
from rich.text import Text as RichText

from optprofile.output.document import Block, Bullets, Heading, Table, Text, printable

TRANSLITERATE = "optprofile.transliterate"
_PIPE_WIDTH = 120
_GAP, _NUMBER_WIDTH, _LONGEST_WORD = 2, 10, 24
_STYLES = {"plain": "", "good": "bold green", "bad": "bold red", "warning": "yellow", "note": "dim"}
# A general transliteration would turn these into something that misleads, such as "%0".
_SIGNS = {"‰": "o/oo", "→": "->", "²": "^2", "³": "^3", "\ufffd": "?"}


def _transliterate(error: UnicodeError) -> tuple[str, int]:
    from anyascii import anyascii

    assert isinstance(error, UnicodeEncodeError)
    lacking = error.object[error.start : error.end]
    return "".join(_SIGNS.get(sign) or anyascii(sign) for sign in lacking), error.end


codecs.register_error(TRANSLITERATE, _transliterate)


def open_console(stream: IO[str]) -> Console:
    width = None if stream.isatty() else _PIPE_WIDTH
    return Console(file=stream, width=width, markup=False, emoji=False, highlight=False)


def styled(console: Console, text: str, style: str = "") -> RichText:
    """Transliterating before the layout keeps the columns straight."""
    encoded = printable(text).encode(console.encoding, TRANSLITERATE)
    return RichText(encoded.decode(console.encoding), _STYLES.get(style, style))


def show(console: Console, blocks: Iterable[Block]) -> None:
    # Sentences that follow each other form one paragraph; all else is set apart.
    previous: Block | None = None
    for block in blocks:
        if previous and not (isinstance(block, Text) and isinstance(previous, Text | Heading)):
            console.print()
        previous = block
        match block:
            case Heading():
                console.print(styled(console, block.text, "bold underline"), soft_wrap=True)
            case Text():
                console.print(styled(console, block.text, block.tone), soft_wrap=True)
            case Bullets():
                console.print(styled(console, block.title, "bold"), soft_wrap=True)
                for item in block.items:
                    console.print(styled(console, f"  - {item}", block.tone), soft_wrap=True)
            case Table():
                _show_table(console, block)


def _show_table(console: Console, table: Table) -> None:
    rows = [
        [styled(console, c.shown(value)) for c, value in zip(table.columns, row, strict=True)]
        for row in table.rows
    ]
    drawn = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    titles = [styled(console, column.title) for column in table.columns]
    widths = _column_widths(table, titles, rows, console.width)
    for column, title, width in zip(table.columns, titles, widths, strict=True):
        justify: JustifyMethod = "left" if column.decimals is None else "right"
        drawn.add_column(title, justify=justify, overflow="fold", width=width)
    for index, row in enumerate(rows):
        drawn.add_row(*row, style=_STYLES[table.tones[index]] if table.tones else None)
    # A number is never cut short: on a narrow terminal the line runs over instead.
    drawn_width = max(console.width, sum(widths) + _GAP * len(widths))
    console.print(styled(console, table.title, "bold"), soft_wrap=True)
    for line in console.render_lines(drawn, console.options.update_width(drawn_width), pad=False):
        text = RichText.assemble(*((part.text, part.style or "") for part in line))
        text.rstrip()
        console.print(text, soft_wrap=True)
    if table.note:
        console.print(styled(console, table.note, "note"), soft_wrap=True)


def _column_widths(
    table: Table, titles: list[RichText], rows: list[list[RichText]], room: int
) -> list[int]:
    """Narrow the columns that have most to spare until the table fits, but split no word."""
    least, widths = [], []
    for index, (column, title) in enumerate(zip(table.columns, titles, strict=True)):
        cells = [row[index] for row in rows]
        longest = max(word.cell_len for text in (title, *cells) for word in text.split(" "))
        least.append(max(min(longest, _LONGEST_WORD), 1))
        heading = title.cell_len if column.decimals is None else min(title.cell_len, _NUMBER_WIDTH)
        widths.append(max([least[-1], heading, *(cell.cell_len for cell in cells)]))
    for _step in range(sum(widths) + _GAP * (len(widths) - 1) - room):
        roomiest = max(range(len(widths)), key=lambda index: widths[index] - least[index])
        widths[roomiest] = max(widths[roomiest] - 1, least[roomiest])
    return widths
