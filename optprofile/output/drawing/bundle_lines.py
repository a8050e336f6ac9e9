"""What tells the bundles' profiles apart in `profile.dxf`: a layer and a name for each."""

from optprofile.base.language import _
from optprofile.checks.result import Result
from optprofile.output.drawing.pen import EM, OF_BUNDLE, PITCH, SMALL_MM, TEXT_MM, Pen, length_mm
from optprofile.output.lettering import wrapped
from optprofile.output.levels import Line, break_levels_m, lines_of
from optprofile.output.summaries.bundles import level_sentence

_LEADER_MM = 8.0


def layer_of(layer: str, line: Line) -> str:
    return layer if line.bundle is None else f"{layer}{OF_BUNDLE}{line.bundle}"


def name_bundles(pen: Pen, result: Result, top_mm: float) -> None:
    """The lines lie close together, so their names fan out on leaders beyond their ends."""
    end_mm = pen.x(result.profile[-1].end_m)
    ends = sorted((pen.y(break_levels_m(e.design.case)[-1][1]), e.bundle) for e in lines_of(result))
    for row, (y, bundle) in enumerate(ends):
        at = (end_mm + _LEADER_MM, ends[0][0] + row * PITCH * SMALL_MM)
        pen.line("ORDINATES", (end_mm, y), at)
        name = _("bundle {number}").format(number=bundle)
        pen.text("NOTES", name, (at[0] + 1, at[1]), "MIDDLE_LEFT", SMALL_MM)
        pen.right_mm = max(pen.right_mm, at[0] + 1 + length_mm(name, SMALL_MM))
    # A hump falls to the right, which leaves this corner free.
    lines = wrapped(level_sentence(result), end_mm / 2, EM * TEXT_MM, 4)
    at = (end_mm / 2, top_mm - len(lines) * PITCH * TEXT_MM / 2)
    pen.lines("NOTES", lines, at, "MIDDLE_LEFT")
