"""`report.html`: one file that needs nothing else, and prints on A4."""

from base64 import b64encode
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import groupby
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined, Template

from optprofile.base import words
from optprofile.base.language import _, language
from optprofile.checks.governing import deciding_routes, on_governing_routes, track_uses
from optprofile.checks.result import Result
from optprofile.output.document import Column, Table, Tone, Value, printable
from optprofile.output.figures.plan_figure import plan_png
from optprofile.output.figures.profile_figure import profile_png
from optprofile.output.report.chapters import Chapter, chapters, document_title, program_name
from optprofile_models.hump.case import Case

# Each figure fills a page, and shows the range of the routes that get none.
_MOST_FIGURES = 3
# A table with more rows than this may run over a page break.
_KEPT_TOGETHER = 16


def report_html(result: Result, figure_png: bytes) -> bytes:
    """`figure_png` is `profile_png(result)`, which is drawn once for its file and for the page."""
    routes = deciding_routes(on_governing_routes(result))[:_MOST_FIGURES]
    pictures = [figure_png, *(profile_png(result, route) for route in routes[1:])]
    caption = _("Profile, speeds, times and interval margins, route {route}")
    figures = [(caption.format(route=r), png) for r, png in zip(routes, pictures, strict=True)]
    if result.case.plan:
        needs_m = {name: use.test.value for name, use in track_uses(result).items()}
        caption = _("The plan, with the park power that each track needs")
        figures.append((caption, plan_png(result.case, needs_m)))
    return page_html(result.case, document_title(result), chapters(result), figures)


def page_html(
    case: Case, title: str, parts: Sequence[Chapter], figures: Sequence[tuple[str, bytes]]
) -> bytes:
    """Any report on a case. The first chapter is its verdict. A figure is a caption and a PNG."""
    page = _template().render(
        language=language(),
        name=case.name,
        title=title,
        program=program_name(),
        notice=words.reconstruction_notice(case),
        verdict=parts[0],
        chapters=parts[1:],
        figures_title=_("Figures"),
        figures=[(caption, b64encode(picture).decode()) for caption, picture in figures],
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
        kept_together=_KEPT_TOGETHER,
    )
    return environment.get_template("page.html")
