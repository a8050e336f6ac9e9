"""How the intervals, the park braking and the coupling speeds of a simulation are spread."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from optprofile.base import words
from optprofile.base.language import _, number
from optprofile.operation.simulation_result import Simulation
from optprofile.output.figures.style import BLUE, GREY, VERMILION, render_png, short_name
from optprofile.output.summaries.simulation import extent, humps_of
from optprofile_models.compiled import Floats
from optprofile_models.hump.traffic import KMH_PER_MPS, MAX_COUPLING_MPS
from optprofile_models.operation.tally import COUPLING_BINS, MARGIN_BINS, PARK_BINS


def simulation_png(result: Simulation, sources: Sequence[str]) -> bytes:
    return render_png(lambda figure: _draw(figure, result, sources), 8.0, 8.0)


def _draw(figure: Figure, result: Simulation, sources: Sequence[str]) -> None:
    humps = humps_of(result)
    notices = dict.fromkeys(filter(None, (words.reconstruction_notice(h.case) for h in humps)))
    heading = [short_name(result.name), *notices, extent(result)]
    figure.suptitle("\n".join(heading), x=0.01, ha="left", fontsize=9.5)
    margins, park, couplings = figure.subplots(3)

    _spread(margins, humps, "margins", MARGIN_BINS.edges, _("Pairs, %"))
    margins.set_title(_("The least interval of each pair, less what is needed"))
    margins.set_xlabel(_("Margin, s (the outer bars take in all beyond them)"))
    # The rare short intervals are what matters, and a linear scale would hide them.
    margins.set_ylim(min(50 / max(result.pairs, 1), 1), 100)
    margins.set_yscale("log")
    margins.yaxis.set_major_formatter(FuncFormatter(lambda y, _at: number(y, 8, trim=True)))
    margins.yaxis.set_minor_formatter(NullFormatter())
    _limit(margins, 0.0, _("unseparated"), "right")

    used = max(int(np.flatnonzero(hump.histograms["park"]).max()) for hump in humps)
    _spread(park, humps, "park", PARK_BINS.edges, _("Cuts, %"))
    park.set_xlim(0, PARK_BINS.width * min(used + 3, PARK_BINS.size))
    park.set_title(_("Park braking of each cut"))
    park.set_xlabel(_("Energy height taken, m"))

    _spread(couplings, humps, "couplings", KMH_PER_MPS * COUPLING_BINS.edges, _("Cuts, %"))
    couplings.set_title(_("Coupling speeds of the cuts that reach the standing cars"))
    couplings.set_xlabel(_("Speed, km/h (the last bar takes in all beyond it)"))
    _limit(couplings, KMH_PER_MPS * MAX_COUPLING_MPS, _("too fast"), "left")
    if result.against:
        labels = [f"{m}: {short_name(name, 45)}" for m, name in zip("AB", sources, strict=True)]
        figure.legend(park.patches, labels, loc="outside lower center", ncols=2)


def _spread(axes: Axes, humps: Sequence[Simulation], name: str, edges: Floats, unit: str) -> None:
    for index, hump in enumerate(humps):
        percent = 100 * np.array(hump.histograms[name])
        percent = percent / max(hump.pairs if name == "margins" else hump.cuts, 1)
        if index == 0:
            axes.stairs(percent, edges, fill=True, color=BLUE, alpha=0.55)
        else:
            axes.stairs(percent, edges, color=VERMILION, linewidth=1.3)
    axes.set_xlim(edges[0], edges[-1])
    axes.set_ylabel(unit)


def _limit(axes: Axes, at: float, beyond: str, align: str) -> None:
    axes.axvline(at, color=GREY, linestyle="--", linewidth=1)
    text = f"← {beyond} " if align == "right" else f" {beyond} →"
    axes.text(at, 0.96, text, transform=axes.get_xaxis_transform(), ha=align, va="top", color=GREY)
