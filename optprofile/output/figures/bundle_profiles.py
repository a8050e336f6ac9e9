"""Every bundle's profile in the figure of one route: its line, and its row of grades."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from optprofile.base.language import _
from optprofile.checks.result import Design, Result
from optprofile.output.levels import break_levels_m, lines_of


def grade_rows(result: Result, designs: Sequence[tuple[str, Design]]) -> list[tuple[str, Design]]:
    """`designs` are the route's own, and the bundles take the place of the last of them."""
    if not result.profile_is_mean:
        return list(designs)
    own = [(_("bundle {number}").format(number=e.bundle), e.design) for e in lines_of(result)]
    return [*designs[:-1], *own]


def draw_bundles(axes: Axes, result: Result) -> None:
    for line in lines_of(result) if result.profile_is_mean else ():
        label = _("each bundle's profile") if line.bundle == 1 else None
        at_m, level_m = np.transpose(break_levels_m(line.design.case))
        axes.plot(at_m, level_m, color="black", linewidth=0.5, label=label)
