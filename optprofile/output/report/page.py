"""`report.html`: one file that needs nothing else, and prints on A4."""

from base64 import b64encode
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import groupby
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined, Template

from optprofile.base import words
from optprofile.base.language import _, language
from optprofile.checks.result import Result
from optprofile.output.document import Column, Table, Tone, Value, printable
from optprofile.output.report.chapters import Chapter, Picture, document_title, program_name
from optprofile.output.report.fitting import KEPT_TOGETHER, fitted
from optprofile.output.report.printed import printed_chapters
from optprofile_models.hump.case import Case


def report_html(result: Result) -> bytes:
    return fitted_html(result.case, document_title(result), printed_chapters(result))


def fitted_html(case: Case, title: str, parts: Sequence[Chapter]) -> bytes:
    """On at most 14 pages."""
    shown, dense = fitted(parts)
    return page_html(case, title, shown, dense=dense)


def page_html(
    case: Case,
    title: str,
    parts: Sequence[Chapter],
    figures: Sequence[tuple[str, bytes]] = (),
    *,
    dense: bool = False,
) -> bytes:
    """Any report on a case. The first chapter is its verdict, and any figures follow that.

    A figure is a caption and a PNG.
    """
    pictures = [Chapter(_("Figures"), [Picture(*each) for each in figures])] if figures else []
    page = _template().render(
        language=language(),
        dense=dense,
        name=case.name,
        title=title,
        program=program_name(),
        notice=words.reconstruction_notice(case),
        chapters=[parts[0], *pictures, *parts[1:]],
        contents_title=_("Contents"),
        signers=[_("Prepared by"), _("Checked by")],
        signature_fields=[_("name"), _("signature"), _("date")],
    )
    return page.encode()


def _row_groups(table: Table) -> Iterator[tuple[str, list[tuple[Tone, list[str]]]]]:
    """Each heading with its rows. A table that is not grouped has one empty heading."""
    rows = (
        [_shown(c, value) for c, value in zip(table.columns, row, strict=True)]
        for row in table.rows
    )
    plain: Sequence[Tone] = ["plain"] * len(table.rows)
    toned = zip(table.tones or plain, rows, strict=True)
    for heading, group in groupby(toned, key=lambda row: _group_heading(table, row[1])):
        yield heading, [(tone, cells[table.grouped :]) for tone, cells in group]


def _shown(column: Column, value: Value) -> str:
    """Sums of money are read in thousands."""
    text = column.shown(value)
    if isinstance(value, str) or not text.lstrip("-").isdigit() or abs(int(text)) < 10_000:
        return text
    return f"{int(text):,}".replace(",", "\N{NO-BREAK SPACE}")


def _group_heading(table: Table, cells: Sequence[str]) -> str:
    heading = ", ".join(cells[: table.grouped])
    by_route = table.grouped and table.columns[0].title == _("Route")
    return f"{_('Route')} {heading}" if by_route else heading


def _classes(column: Column, text: str) -> str:
    """A short cell is never broken, and a long one anywhere, so that no name widens the page."""
    side = "text" if column.decimals is None else "number"
    return side + (" short" if len(text) <= 12 else " long" if len(text) > 24 else "")


def _as_text(value: Any) -> Any:
    """Escaping keeps markup out, and this keeps control codes out."""
    return printable(value) if type(value) is str else value


@cache
def _template() -> Template:
    environment = Environment(
        loader=PackageLoader("optprofile.output.report", "."),
        autoescape=True,
        finalize=_as_text,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(
        kind_of=lambda block: type(block).__name__,
        classes=_classes,
        row_groups=_row_groups,
        kept_together=KEPT_TOGETHER,
        base64=lambda content: b64encode(content).decode(),
    )
    return environment.get_template("page.html")
