"""The first lines of a summary."""

from optprofile.base.words import reconstruction_notice
from optprofile.output.document import Block, Heading, Text
from optprofile_models.hump.case import Case


def case_heading(case: Case) -> list[Block]:
    """How every summary of a case begins."""
    notice = reconstruction_notice(case)
    return [Heading(case.name), *([Text(notice, "warning")] if notice else [])]
