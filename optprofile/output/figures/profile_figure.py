"""`profile.png`: the profile with energy lines, the speeds, the times and the interval margins."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from optprofile.base import words
from optprofile.base.language import _, number
from optprofile.checks.bundles import on_route
from optprofile.checks.governing import (
    deciding_plans,
    deciding_routes,
    on_governing_routes,
    sizing_plan,
)
from optprofile.checks.result import Design, Result
from optprofile.output.figures.bundle_profiles import draw_bundles, grade_rows
from optprofile.output.figures.plan_runs import PlanRun, is_under, plan_run, runner_levels_m
from optprofile.output.figures.profile_bands import (
    SKATES,
    SMALL_PT,
    brake_spans_m,
    draw_grades,
    draw_plan,
)
from optprofile.output.figures.style import BLUE, GREY, ORANGE, RED, VERMILION, render_png
from optprofile.output.lettering import drawable, fitted, wrapped
from optprofile.output.levels import break_levels_m, on_one_datum
from optprofile.output.summaries.design import outcome, titled_designs
from optprofile.output.summaries.real_cars import rolling_line
from optprofile_models.hump.vertical_curves import approach_permille
from optprofile_models.rolling.car import runner_gravity_mps2, runner_reach_m
from optprofile_models.rolling.resistance import energy_height_m
from optprofile_solvers.replay import BrakingPlan, Constraint

# The print area of A4 with margins of 15 mm, less a heading.
_WIDTH_IN, _HEIGHT_IN, _COMPARISON_IN = 7.1, 9.9, 3.4
_TEXT_WIDTH_PT = 72 * _WIDTH_IN - 16
_HEAD_LINE = 1.65
_COLOURS = {"good": BLUE, "bad": VERMILION}
# Width tells the runners apart, and dashes the conditions, also in a grey print.
_LINE_WIDTHS = {"good": 1.7, "bad": 1.0}
_DASHES: Sequence[Any] = ("-", (0, (4, 1.6)), (0, (6, 1.2, 1, 1.2)), (0, (1, 1)))
_MARKERS = {"good": "o", "bad": "^"}
_FILLS: Sequence[Any] = ("full", "none", "left", "bottom")
_AS_GIVEN: dict[str, Any] = {"color": GREY, "linewidth": 1.0, "linestyle": (0, (2.5, 1.5))}
_GIVEN_ENERGY: dict[str, Any] = {"color": GREY, "linewidth": 0.9, "linestyle": ":"}
_KEY: dict[str, Any] = {"fontsize": SMALL_PT, "handlelength": 3, "borderpad": 0}
# Above its axes, a key can hide no line, whatever the hump.
_ABOVE: dict[str, Any] = {
    **_KEY,
    "loc": "lower left",
    "bbox_to_anchor": (0, 1),
    "borderaxespad": 0.3,
}


def profile_png(result: Result, route: str | None = None) -> bytes:
    """One route in full, by default the one that decides the result, and the range of the rest."""
    sheet = _Sheet(on_one_datum(result), route or deciding_routes(result)[0])
    return render_png(sheet.draw, _WIDTH_IN, _HEIGHT_IN)


def comparison_png(result: Result, route: str) -> bytes:
    """The profile as given and as found, over their grades and the route's plan."""
    result = on_one_datum(result)
    designs = [(title, on_route(each, route)) for title, each in titled_designs(result)]

    def draw(figure: Figure) -> None:
        profile, grades, plan = figure.subplots(3, sharex=True, height_ratios=[6, 2, 2.4])
        length_m = result.profile[-1].end_m
        profile.set(xlim=(-0.01 * length_m, 1.01 * length_m), ylabel=_("Level, m"))
        _draw_profiles(profile, designs)
        profile.legend(ncols=2, **_ABOVE)
        profile.tick_params(labelbottom=True)
        draw_grades(grades, designs)
        draw_plan(plan, result.case, result.case.route(route))

    return render_png(draw, _WIDTH_IN, _COMPARISON_IN)


def _draw_profiles(axes: Axes, designs: Sequence[tuple[str, Design]]) -> None:
    own = {"color": "black", "linewidth": 2.0, "marker": "o", "markersize": 2.5}
    for title, design in designs:
        style = own if design is designs[-1][1] else _AS_GIVEN
        label = _("profile ({which})").format(which=title)
        axes.plot(*np.transpose(break_levels_m(design.case)), label=label, **style)


class _Sheet:
    def __init__(self, result: Result, route: str) -> None:
        self.result, self.case, self.route = result, result.case, result.case.route(route)
        self.governing = on_governing_routes(result)
        self.sizing = sizing_plan(result, route)
        own = [plan for plan in deciding_plans(result) if plan.route == route]
        usual = {plan.weather: plan for plan in own if plan.out_of_service is None}
        wanted = [usual["favourable"], usual["adverse"], own[0], self.sizing]
        self.plans = list(dict.fromkeys(wanted))
        self.runs = [plan_run(self.case, plan, name) for name in _COLOURS for plan in self.plans]
        self.start_m = min(0.0, *(run.at_m[0] for run in self.runs))

    @cached_property
    def other_runs(self) -> list[PlanRun]:
        others = [plan for plan in self.governing.plans if plan not in self.plans]
        return [plan_run(self.case, plan, name) for name in _COLOURS for plan in others]

    def draw(self, figure: Figure) -> None:
        designs = [(t, on_route(each, self.route.name)) for t, each in titled_designs(self.result)]
        rows = grade_rows(self.result, designs)
        heights = [9, 0.8 * len(rows), 2.1, 5.0, 4.2, 4.0]
        grid = figure.add_gridspec(2, height_ratios=[self._head_height(), 100])
        head, body = figure.add_subfigure(grid[0]), figure.add_subfigure(grid[1])
        self._heading(head)
        panels = body.subplots(len(heights), sharex=True, height_ratios=heights)
        profile, grades, plan, speeds, times, margins = panels
        length_m = self.result.profile[-1].end_m
        profile.set_xlim(self.start_m - 0.01 * length_m, 1.01 * length_m)
        self._profile(profile, designs)
        draw_grades(grades, rows)
        draw_plan(plan, self.case, self.route)
        self._speeds(speeds)
        self._curves(times, "time_s")
        times.set(ylabel=_("Time, s"), ylim=(None if self.case.on_axles else 0, None))
        self._margins(margins)
        for axes in (profile, speeds, times, margins):
            for span_m in brake_spans_m(self.case, self.route).values():
                axes.axvspan(*span_m, color=ORANGE, alpha=0.13, linewidth=0, zorder=0)
            axes.locator_params(axis="y", nbins=8 if axes is profile else 5, steps=[1, 2, 5, 10])
        margins.set_xlabel(_("Chainage from the crest, m"))
        body.align_ylabels()
        body.legend(handles=self._key(), loc="outside lower center", ncols=3, **_KEY)

    @cached_property
    def _head_lines(self) -> list[tuple[str, str]]:
        verdict = outcome(self.result)
        colour = "black" if self.result.ok else RED
        lines = [(line, colour) for line in wrapped(verdict.text, _TEXT_WIDTH_PT, 8)]
        if cars := rolling_line(self.result):
            colour = RED if cars.tone == "bad" else "black"
            lines += [(line, colour) for line in wrapped(cars.text, _TEXT_WIDTH_PT, 8)]
        notice = words.reconstruction_notice(self.case)
        return lines + ([(notice, RED)] if notice else [])

    def _head_height(self) -> float:
        """In hundredths of the height of the rest."""
        return 3.4 + _HEAD_LINE * len(self._head_lines)

    def _heading(self, head: SubFigure) -> None:
        # Bold letters are a seventh wider.
        name = fitted(drawable(self.case.name), _TEXT_WIDTH_PT / 1.16, 11)
        lines = [(name, "black"), *self._head_lines]
        for row, (text, colour) in enumerate(lines):
            style: dict[str, Any] = {"size": 8} if row else {"size": 11, "weight": "bold"}
            y = 1 - (2.5 + _HEAD_LINE * row + (0.3 if row else 0)) / self._head_height()
            head.text(0.012, y, text, color=colour, **style)

    def _profile(self, axes: Axes, designs: Sequence[tuple[str, Design]]) -> None:
        title = _("Profile and energy lines, route {route}")
        title = fitted(title.format(route=drawable(words.route_name(self.route.name))), 400, 9.5)
        axes.set_title(title, pad=11 * (len(designs) + self.result.profile_is_mean) + 5)
        axes.set_ylabel(_("Level, m"))
        self._curves(axes, "energy_level_m")
        _draw_profiles(axes, designs)
        draw_bundles(axes, self.result)
        if self.start_m < 0:
            crest_m = self.case.crest_level_m or 0.0
            foot_m = crest_m + 0.001 * approach_permille(self.case) * self.start_m
            axes.plot([self.start_m, 0], [foot_m, crest_m], color="black", linewidth=2.0)
        if baseline := self.result.baseline:
            run = plan_run(baseline.case, sizing_plan(baseline, self.route.name), "good")
            label = _("energy line as given, good runner")
            axes.plot(run.at_m, run.energy_level_m, label=label, **_GIVEN_ENERGY)
        if self.sizing.good_runner_at_park_mps:
            self._park_power(axes)
        axes.legend(ncols=2, **_ABOVE)

    def _park_power(self, axes: Axes) -> None:
        """The energy that the park position must take, as a dimension at its end."""
        case, power_m = self.case, self.sizing.park_power_m
        runner = "bad" if power_m > self.sizing.good_runner_park_power_m else "good"
        car = case.runner(runner)
        at_m = case.retarders_on(self.route)[-1].end_m + runner_reach_m(case, car)
        gravity_mps2 = runner_gravity_mps2(case, car)
        kept_m = energy_height_m(case.limits.park_exit_speed_mps, gravity_mps2)
        foot_m = float(runner_levels_m(case, self.route, runner, at_m)[0]) + kept_m
        label = _("park power needed, {power} m").format(power=number(power_m, 3))
        style: dict[str, Any] = {"linewidth": 1.2, "marker": "_", "markersize": 7, "zorder": 5}
        axes.plot([at_m] * 2, [foot_m, foot_m + power_m], color="#007a58", label=label, **style)

    def _line_style(self, run: PlanRun) -> dict[str, Any]:
        return {
            "color": _COLOURS[run.runner],
            "linewidth": _LINE_WIDTHS[run.runner],
            "linestyle": _DASHES[self.plans.index(run.plan)],
        }

    def _curves(self, axes: Axes, quantity: str) -> None:
        for run in self.runs:
            values = getattr(run, quantity)
            axes.plot(run.at_m, values, **self._line_style(run))
            if self.case.on_axles:
                axes.plot(run.at_m[0], values[0], "d", color=_COLOURS[run.runner], markersize=3.5)
            if run.stops:
                axes.plot(run.at_m[-1], values[-1], "X", color=RED, clip_on=False, zorder=6)
        for runner in _COLOURS if self.other_runs else ():
            runs = [run for run in (*self.runs, *self.other_runs) if run.runner == runner]
            at_m = np.linspace(max(r.at_m[0] for r in runs), max(run.at_m[-1] for run in runs), 400)
            rows = [np.interp(at_m, r.at_m, getattr(r, quantity), right=np.nan) for r in runs]
            low, high = np.nanmin(rows, axis=0), np.nanmax(rows, axis=0)
            axes.fill_between(at_m, low, high, color=_COLOURS[runner], alpha=0.13, linewidth=0)

    def _speeds(self, axes: Axes) -> None:
        self._curves(axes, "speed_mps")
        for run in self.runs:
            if park_m := [use.start_m for use in run.plan.retarders if use.position == "park"]:
                slowed = plan_run(self.case, run.plan, run.runner, to_skate=True)
                inside = slowed.at_m >= park_m[0] - self._reach_m(run.runner)
                axes.plot(slowed.at_m[inside], slowed.speed_mps[inside], **self._line_style(run))
        limited = {c.at_m for c in self._drawn("entry_speed")}
        for retarder in self.case.retarders_on(self.route):
            if round(retarder.start_m, 6) in limited:
                at_m = retarder.start_m - self._reach_m("good")
                axes.plot(at_m, retarder.type.max_entry_mps, color="black", marker=7, markersize=5)
        axes.set(ylabel=_("Speed, m/s"), ylim=(0, 1.05 * axes.get_ylim()[1]))

    def _reach_m(self, runner: str) -> float:
        return runner_reach_m(self.case, self.case.runner(runner))

    def _drawn(self, kind: str) -> list[Constraint]:
        found = (c for c in self.result.constraints if c.kind == kind)
        return [c for c in found if any(is_under(c, plan) for plan in self.plans)]

    def _margins(self, axes: Axes) -> None:
        axes.set_ylabel(_("Interval margin, s"))
        axes.axhline(0, color="black", linewidth=0.8)
        drawn = self._drawn("interval")
        intervals = [c for c in self.governing.constraints if c.kind == "interval"]
        _dots(axes, list(set(intervals) - set(drawn)), marker=".", color="#b5b5b5", markersize=3)
        for leader, marker in _MARKERS.items():
            for plan, fill in zip(self.plans, _FILLS, strict=False):
                own = [c for c in drawn if c.runner == leader and is_under(c, plan)]
                style = {"color": _COLOURS[leader], "fillstyle": fill, "markersize": 4.5}
                _dots(axes, own, marker=marker, **style)
        missed = [c for c in intervals if c.missed]
        _dots(axes, missed, marker="s", color=RED, fillstyle="none", markersize=9)
        axes.margins(y=0.12)
        key = [_mark(_MARKERS[n], _COLOURS[n], words.order_name(n)) for n in _MARKERS]
        key += [_mark("s", RED, _("missed"), fillstyle="none")] if missed else []
        axes.legend(handles=key, ncols=3, **_ABOVE)

    def _key(self) -> list[Artist]:
        key: list[Artist] = [
            Line2D([], [], color=colour, linewidth=_LINE_WIDTHS[n], label=words.runner_name(n))
            for n, colour in _COLOURS.items()
        ]
        for plan, dashes, fill in zip(self.plans, _DASHES, _FILLS, strict=False):
            key.append(_mark("o", "black", _conditions(plan), linestyle=dashes, fillstyle=fill))
        if self.other_runs:
            every = len(self.governing.plans) == len(self.result.plans)
            label = _("other routes and conditions") if every else _("other governing tracks")
            key.append(Patch(color="#d5dde3", label=label))
        if self.case.on_axles:
            key.append(_mark("d", "black", _("leaves the train"), markersize=3.5))
        key.append(_mark(7, "black", _("greatest entry speed")))
        if any(run.stops for run in self.runs):
            key.append(_mark("X", RED, _("the car stops")))
        fills = {_("retarder"): ORANGE, _("switch"): GREY, _("curve"): "white"}
        if any(retarder.is_skate for retarder in self.case.retarders_on(self.route)):
            fills[_("zone of skates")] = SKATES
        return key + [
            Patch(fc=fill, ec="black", lw=0.5, label=name) for name, fill in fills.items()
        ]


def _conditions(plan: BrakingPlan) -> str:
    weather = fitted(drawable(words.weather_name(plan.weather)), 220, SMALL_PT)
    parts = filter(None, (weather, words.conditions(None, plan.out_of_service)))
    return "\n".join(wrapped(", ".join(parts), 135, SMALL_PT))


def _dots(axes: Axes, intervals: Sequence[Constraint], **style: Any) -> None:
    at_m = [interval.at_m or 0.0 for interval in intervals]
    axes.plot(at_m, [interval.margin for interval in intervals], linestyle="none", **style)


def _mark(marker: Any, colour: str, label: str, **style: Any) -> Line2D:
    style = {"linestyle": "none", "linewidth": 1.0, "markersize": 4.5, **style}
    return Line2D([], [], marker=marker, color=colour, label=label, **style)
