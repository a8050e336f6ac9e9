"""The title of a figure made from one case."""

from matplotlib.figure import Figure

from optprofile.base import words
from optprofile.output.figures.style import short_name
from optprofile_models.hump.case import Case


def case_title(figure: Figure, case: Case, *more: str) -> None:
    """The case's name, then that it is a reconstruction if it is one, then further lines."""
    lines = filter(None, (short_name(case.name), words.reconstruction_notice(case), *more))
    figure.suptitle("\n".join(lines), x=0.01, ha="left", fontsize=9.5)
