"""The figures of `compare` and `benchmark`."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, ScalarFormatter

from optprofile.base import words
from optprofile.base.language import _, number
from optprofile.checks.solving import profile_elements
from optprofile.output.figures.style import COLOURS, GREY, render_png, render_svg, short_name
from optprofile.output.figures.titles import case_title
from optprofile.output.levels import break_levels_m
from optprofile.output.summaries.solvers import power_label, run_label
from optprofile.studies.benchmarking import Benchmark, BenchmarkSite
from optprofile.studies.comparing import SolverComparison
from optprofile.studies.solver_runs import SolverRun
from optprofile_solvers.registry import SOLVERS

# Solvers often agree, so each line is thinner than the one beneath it.
_LINES = (("-", 2.8), ("--", 2.0), ("-.", 1.4), ("-", 1.0))
# Smaller misses are drawn at this floor.
_LEAST_MISS = 1e-5
_TALLEST_IN = 120.0
# What draws a figure, with its width and height in inches.
_Drawing = tuple[Callable[[Figure], None], float, float]


def _style(run: SolverRun) -> dict[str, Any]:
    index = list(SOLVERS).index(run.name)
    line, width = _LINES[index % len(_LINES)]
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": line, "linewidth": width}


def compare_png(comparison: SolverComparison) -> bytes:
    return render_png(*_comparison(comparison))


def compare_svg(comparison: SolverComparison) -> bytes:
    return render_svg(*_comparison(comparison))


def _comparison(comparison: SolverComparison) -> _Drawing:
    """The profiles over each other, and below them each solver's convergence."""

    def draw(figure: Figure) -> None:
        case_title(figure, comparison.case)
        panels = figure.subplot_mosaic("LL;GG;PM", height_ratios=(3, 2, 3))
        _draw_profiles(panels["L"], panels["G"], comparison)
        _draw_convergence(panels["P"], panels["M"], comparison)

    return draw, 8.3, 9.0


def _draw_profiles(levels: Axes, grades: Axes, comparison: SolverComparison) -> None:
    case = comparison.case
    as_given = {"color": GREY, "linestyle": ":", "linewidth": 1.4}
    lines: list[tuple[Any, str, dict[str, Any]]] = [
        (profile_elements(case), _("as given"), as_given)
    ]
    for run in (run for run in comparison.solvers if run.profile):
        power = f"{number(run.park_power_m or 0.0, 3)} {words.unit_name('m')}"
        lines.append((run.profile, f"{run_label(run)}: {power}", _style(run)))
    # The sorting tracks stay where they are, so another height moves the crest.
    _end_m, tracks_m = break_levels_m(case)[-1]
    for profile, label, style in lines:
        at_m = [0.0, *(element.end_m for element in profile)]
        drops_m = np.array([0.0, *(element.drop_m for element in profile)])
        levels.plot(at_m, tracks_m + drops_m[-1] - drops_m, label=label, **style)
        grades.stairs([e.grade_permille for e in profile], at_m, baseline=None, **style)
    levels.set(title=_("Profiles, with the park power of each"), ylabel=_("Level, m"))
    levels.legend(loc="upper right", handlelength=3.5)
    grades.set(xlabel=_("Chainage, m"), ylabel=_("Grade, ‰"), xlim=(0.0, at_m[-1]))
    levels.sharex(grades)


def _draw_convergence(power: Axes, miss: Axes, comparison: SolverComparison) -> None:
    ran = [run for run in comparison.solvers if run.history]
    for run in ran:
        evaluations, powers_m, misses = np.array(run.history).T
        last: dict[str, Any] = {"marker": "o", "markevery": [len(evaluations) - 1], "markersize": 4}
        power.plot(evaluations, powers_m, **_style(run), **last)
        miss.plot(evaluations, np.maximum(misses, _LEAST_MISS), **_style(run), **last)
    power.set(title=_("Convergence, as each solver sees it"), ylabel=_("Park power, m"))
    miss.set(ylabel=_("Worst miss, in its own unit"), yscale="log")
    for axes in (power, miss):
        axes.set(xlabel=_("Evaluations of the whole run"), xscale="log")
    # The labels of a logarithmic axis are mathtext, which is switched off.
    for axis in (power.xaxis, miss.xaxis, miss.yaxis):
        axis.set_major_formatter(ScalarFormatter())
        axis.set_minor_formatter(NullFormatter())
    # An early trial can be far off, and would flatten all the rest.
    known_m = [r.baseline.park_power_m for r in ran if r.baseline]
    known_m += [run.park_power_m or 0.0 for run in ran]
    if known_m:
        room_m = max(max(known_m) - min(known_m), 0.05)
        power.set_ylim(max(min(known_m) - room_m, -0.01), max(known_m) + room_m)


def benchmark_png(result: Benchmark) -> bytes:
    return render_png(*_benchmark(result))


def benchmark_svg(result: Benchmark) -> bytes:
    return render_svg(*_benchmark(result))


def _benchmark(result: Benchmark) -> _Drawing:
    """A row for each site: the park power of each solver, and its time."""
    sites = result.sites

    def draw(figure: Figure) -> None:
        rows = figure.subplots(len(sites), 2, sharex="col", width_ratios=(3, 1), squeeze=False)
        for (power, time), site in zip(rows, sites, strict=True):
            _draw_site(power, time, site)
        power.set_xlabel(_("Park power, m (park retarders a track)"))
        power.set_xlim(0.0, 1.2 * max(power.get_xlim()[1], 0.1))
        time.set_xlabel(_("Time, s"))
        time.set_xlim(0.0, 1.3 * max(time.get_xlim()[1], 0.01))

    row_in = 0.75 + 0.22 * (len(sites[0].solvers) + 1)
    return draw, 8.3, min(0.5 + row_in * len(sites), _TALLEST_IN)


def _draw_site(power: Axes, time: Axes, site: BenchmarkSite) -> None:
    def bar(row: int, power_m: float, retarders: int, passes: bool, colour: str) -> None:
        look: dict[str, Any] = {} if passes else {"fill": False, "hatch": "////"}
        drawn = power.barh(row, power_m, 0.7, color=colour, edgecolor=colour, **look)
        power.bar_label(drawn, [power_label(power_m, retarders)], padding=3)

    given = (site.best or site.solvers[0]).baseline
    labels = [_("as given")]
    if given:
        bar(0, given.park_power_m, given.park_retarders, given.passes_check, GREY)
        if not given.passes_check:
            labels[0] = _("{which} (fails the check)").format(which=labels[0])
    for row, run in enumerate(site.solvers, start=1):
        labels.append(run_label(run))
        if run.park_power_m is not None and run.time_s is not None:
            colour = _style(run)["color"]
            bar(row, run.park_power_m, run.park_retarders or 0, run.passes_check, colour)
            drawn = time.barh(row, run.time_s, 0.7, color=colour)
            time.bar_label(drawn, [number(run.time_s, 2)], padding=3)
    title = filter(None, (short_name(site.name), words.reconstruction_notice(site.case)))
    power.set_title("\n".join(title), fontsize=8.5)
    power.set_yticks(range(len(labels)), labels)
    time.set_yticks([])
    for axes in (power, time):
        axes.set_ylim(len(labels) - 0.4, -0.6)
        axes.grid(visible=False, axis="y")
