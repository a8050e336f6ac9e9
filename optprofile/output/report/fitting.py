"""Keeps the printed report within its pages, by a denser style, then by shorter tables.

Heights are estimated for the widest font that a browser may take, with the sizes of page.css.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import ceil

from optprofile.base.language import _
from optprofile.output.document import Bullets, Heading, Table, Text
from optprofile.output.report.chapters import Chapter, Picture, PrintedBlock

MOST_PAGES = 14
# A table with more rows than this may run over a page break.
KEPT_TOGETHER = 14
_PAGE_MM, _HEAD_AND_SIGNATURES_MM, _SPARE_PAGES = 271.0, 58.0, 0.3
# In the dense style, everything but the pictures takes at most this share of its height.
_DENSE_SHARE = 0.85
_CHAPTER_MM, _TITLE_MM, _GAP_MM = 14.0, 8.8, 1.3
_TEXT_LINE_MM, _CELL_LINE_MM, _CELL_PADDING_MM = 4.25, 3.5, 1.15
_TEXT_LETTERS, _BOLD_LETTERS, _CELL_LETTERS, _NUMBER_LETTERS = 96, 80, 104, 9
_WIDE_LETTER = re.compile("[MWmwЖМФШЩЮжмфшщю\u2e80-\uffff]")
_ROW_LIMITS = (1000, 64, 48, 40, 32, 26, 20, 16, 13, 10, 8, 6, 4, 3, 2)
# The rows of a checklist are all unlike, so it keeps more of them.
_LIST_FACTOR = 4


def fitted(chapters: Sequence[Chapter]) -> tuple[list[Chapter], bool]:
    """The chapters, and whether they need the dense style. Rows go only if that is not enough."""
    if pages(chapters, 1.0) <= MOST_PAGES - _SPARE_PAGES:
        return list(chapters), False
    for most in _ROW_LIMITS:
        found = [
            replace(each, blocks=[_cut(b, most * _LIST_FACTOR**each.is_list) for b in each.blocks])
            for each in chapters
        ]
        if pages(found, _DENSE_SHARE) <= MOST_PAGES - _SPARE_PAGES:
            break
    return found, True


def _cut(block: PrintedBlock, most: int) -> PrintedBlock:
    """What is missed or binds stays longest, and the note says how much has gone."""
    if isinstance(block, Bullets) and len(block.items) > most + 1:
        more = _("and {count} more, all of which are in the workbook")
        items = [*block.items[:most], more.format(count=len(block.items) - most)]
        return replace(block, items=items)
    if not isinstance(block, Table) or len(block.rows) <= most + 2:
        return block
    tones = block.tones or ["plain"] * len(block.rows)
    ranked = sorted(range(len(tones)), key=lambda k: (tones[k] != "bad", tones[k] != "warning"))
    kept = sorted(ranked[:most])
    note = _("Only {shown} of its {count} rows are printed. The workbook has all.")
    return replace(
        block,
        rows=[block.rows[k] for k in kept],
        tones=[tones[k] for k in kept],
        note=f"{note.format(shown=most, count=len(tones))} {block.note or ''}",
    )


def pages(chapters: Sequence[Chapter], share: float) -> float:
    whole, used_mm = 0, _HEAD_AND_SIGNATURES_MM
    for chapter in chapters:
        pieces_mm = [
            mm if isinstance(block, Picture) else share * mm
            for block in chapter.blocks
            for mm in _pieces_mm(block)
        ]
        # A heading stays with what follows it, and so does a chapter's first paragraph.
        joined = 2 if isinstance(chapter.blocks[0], Text) else 1
        for piece_mm in (share * _CHAPTER_MM + sum(pieces_mm[:joined]), *pieces_mm[joined:]):
            if used_mm + piece_mm > _PAGE_MM:
                whole, used_mm = whole + 1, 0.0
            used_mm += piece_mm
    return whole + used_mm / _PAGE_MM


def _pieces_mm(block: PrintedBlock) -> Iterator[float]:
    """The heights of the parts that no page break divides."""
    match block:
        case Picture():
            yield block.height_mm + 2 * _GAP_MM + _text_mm(block.caption)
        case Heading():
            yield _TITLE_MM
        case Text():
            yield _text_mm(block.text) + 2 * _GAP_MM * (block.tone not in ("plain", "note"))
        case Bullets():
            yield _TITLE_MM
            yield from map(_text_mm, block.items)
        case Table():
            title_mm = _TITLE_MM + _letters(block.title) // _BOLD_LETTERS * _TEXT_LINE_MM
            head_mm, *rows_mm = _rows_mm(block)
            pieces_mm = [title_mm + head_mm, *rows_mm, _text_mm(block.note or "") * 0.8]
            yield from pieces_mm if len(block.rows) > KEPT_TOGETHER else [sum(pieces_mm)]


def _letters(text: str) -> float:
    """Its width in ordinary letters. A name may be all wide ones."""
    return max(len(text), 0.9 * len(text) + 0.8 * len(_WIDE_LETTER.findall(text)))


def _text_mm(text: str) -> float:
    return ceil(_letters(text) / _TEXT_LETTERS) * _TEXT_LINE_MM + _GAP_MM


def _rows_mm(table: Table) -> Iterator[float]:
    """The head, then each row. As in a browser, spare width goes to the longest texts."""
    rows = [[c.title for c in table.columns]]
    rows += [[c.shown(v) for c, v in zip(table.columns, row, strict=True)] for row in table.rows]
    columns = list(zip(*rows, strict=True))[table.grouped :]
    least = [min(max(len(w) for text in own for w in text.split(" ")), 20) + 2 for own in columns]
    is_text = [column.decimals is None for column in table.columns[table.grouped :]]
    least = [n if text else max(n, _NUMBER_LETTERS) for n, text in zip(least, is_text, strict=True)]
    widest = (max(map(len, own)) + 2 for own in columns)
    wanted = [max(w - n, 0) * text for w, n, text in zip(widest, least, is_text, strict=True)]
    share = min(max(_CELL_LETTERS - sum(least), 0) / max(sum(wanted), 1), 1)
    widths = [n - 2 + share * more for n, more in zip(least, wanted, strict=True)]
    for row, before in zip(rows, [rows[0], *rows], strict=False):
        cells = zip(row[table.grouped :], widths, strict=True)
        # Lines end between words, so they are never full.
        lines = max(1 if len(text) <= n else ceil(1.15 * _letters(text) / n) for text, n in cells)
        yield lines * _CELL_LINE_MM + _CELL_PADDING_MM + _heading_mm(row, before, table.grouped)


def _heading_mm(row: list[str], before: list[str], grouped: int) -> float:
    if row[:grouped] == before[:grouped]:
        return 0.0
    lines = ceil(_letters(", ".join(row[:grouped])) / _BOLD_LETTERS)
    return lines * _CELL_LINE_MM + _CELL_PADDING_MM
