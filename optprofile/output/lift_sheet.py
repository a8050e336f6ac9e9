"""`lifts.html`: the track gang's sheet, which prints on A4."""

from jinja2 import Environment, PackageLoader, StrictUndefined

from optprofile.base import words
from optprofile.base.language import _, language
from optprofile.output.document import printable
from optprofile.output.summaries import lifts
from optprofile.output.summaries.regrade import outcome
from optprofile.studies.regrading_result import Regrading


def lift_sheet_html(result: Regrading) -> bytes | None:
    """There is none where nothing is to be done, or where no design was found."""
    if not lifts.has_work_to_do(result):
        return None
    environment = Environment(
        loader=PackageLoader("optprofile.output", "."),
        autoescape=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = environment.get_template("lift_sheet.html").render(
        language=language(),
        name=result.case.name,
        title=_("Sheet of lifts"),
        outcome=outcome(result),
        notes=[
            *filter(None, [words.reconstruction_notice(result.case)]),
            *lifts.sheet_notes(result),
        ],
        headings=[lifts.place_title(result), _("Is, m"), _("To be, m"), _("± mm")],
        branches=[(lifts.branch_title(each), lifts.sheet_runs(each)) for each in result.branches],
        no_work=_("No work."),
        signers=[_("Prepared by"), _("Checked by"), _("Work done by")],
    )
    return page.encode()
