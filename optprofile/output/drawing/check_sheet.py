"""The graphical check: curves of lost energy height, of speed and of time, over the profile."""

from collections.abc import Iterator
from math import ceil, floor

import numpy as np

from optprofile.base import words
from optprofile.base.language import _, number
from optprofile.checks.bundles import on_route
from optprofile.checks.result import Design, Result
from optprofile.output.check_runs import CheckRuns, check_runs
from optprofile.output.drawing.check_intervals import (
    FIGURE_MM,
    draw_dimensions,
    draw_table,
    interval_notes,
    track_label,
)
from optprofile.output.drawing.panels import AXIS_MM, FAINT, Panel, Panels, scale_within
from optprofile.output.drawing.pen import (
    BLACK,
    BLUE,
    BROWN,
    EM,
    EXAGGERATION,
    GREEN,
    PITCH,
    RED,
    SMALL_MM,
    Frame,
    Ink,
    Pen,
    Sheet,
    length_mm,
    scales_text,
)
from optprofile.output.drawing.svg_sheet import (
    PAGE_WIDTH_MM,
    page_mm_per_m,
    sheet_svg,
    svg_height_mm,
)
from optprofile.output.drawing.title_block import LEAST_WIDTH_MM
from optprofile.output.figures.plan_runs import PlanRun
from optprofile.output.lettering import fitted
from optprofile.output.levels import levels_m, on_one_datum
from optprofile_models.compiled import Floats
from optprofile_models.hump.case import Case
from optprofile_models.hump.layout import route_layouts
from optprofile_models.hump.vertical_curves import drawn_rail
from optprofile_models.rolling.car import runner_reach_m

_RAIL, _THIN, _RETARDER = Ink(BLACK, 50), Ink(BLACK, 13), Ink(GREEN, 25)
# Weights and dashes tell the runs apart in a grey print too.
_BAD, _GOOD = Ink(BROWN, 25), Ink(BLUE, 50)
_GOOD_BEHIND, _FASTEST = Ink(BLUE, 18, dashed=True), Ink(GREEN, 40, dashed=True)
# The most paper for the graphs of energy, speed and time: on a page, and on a drawing.
_PAGE_MM, _DRAWING_MM = np.array([48.0, 25.0, 90.0]), np.array([np.inf, 60.0, 300.0])
_PAGE_HEIGHT_MM = 235.0
# The customary scales, which a graph keeps if it has the room.
_MM_PER_MPS, _MM_PER_S = 5.0, 2.0
_SYMBOL_MM, _KEY_LINE_MM, _GRADES_MM = 1.2, 9.0, 3.5
_PAST_LAST_M = 10.0


def check_svg(result: Result, runs: CheckRuns | None = None) -> bytes:
    """For a page of A4. Its elements are numbered as in `runs`, and the page gives their table."""
    result = on_one_datum(result)
    runs = runs or check_runs(result)
    start_m, end_m = _extent_m(runs)
    mm_per_m = page_mm_per_m(end_m - start_m, PAGE_WIDTH_MM - AXIS_MM - 1)
    for share in (1.0, 0.85, 0.7, 0.55, 0.4):
        sheet = _Check(result, runs, mm_per_m, share * _PAGE_MM).sheet()
        if svg_height_mm(sheet) <= _PAGE_HEIGHT_MM:
            break
    return sheet_svg(sheet)


def check_sheet(result: Result, mm_per_m: float) -> Sheet:
    return _Check(result, check_runs(result), mm_per_m, _DRAWING_MM).sheet()


def _inked(runs: CheckRuns) -> list[tuple[PlanRun, Ink]]:
    every = (runs.bad, runs.good, runs.good_behind, runs.fastest)
    inks = (_BAD, _GOOD, _GOOD_BEHIND, _FASTEST)
    return [(run, ink) for run, ink in zip(every, inks, strict=True) if run]


def _extent_m(runs: CheckRuns) -> tuple[float, float]:
    gaps = [gap for each in runs.elements for gap in (each.bad_then_good, each.good_then_bad)]
    places_m = [at_m for gap in gaps for at_m in (gap.arrives_at_m, gap.leaves_at_m)]
    places_m += [float(at_m) for run, _ink in _inked(runs) for at_m in run.at_m[[0, -1]]]
    return floor(min(places_m)) - 2, ceil(max(places_m)) + 2


def _pushed_and_rolled(
    case: Case, run: PlanRun, start_m: float, end_m: float
) -> tuple[Floats, Floats]:
    """Chainages and times. The train pushes a car at the humping speed until it leaves."""
    kept = run.at_m <= end_m
    pushed_s = start_m / case.humping_speed_mps
    return np.append(start_m, run.at_m[kept]), np.append(pushed_s, run.time_s[kept])


def _curve(panel: Panel, at_m: Floats, values: Floats, ink: Ink, *, stops: bool) -> None:
    panel.curve(at_m.tolist(), values.tolist(), ink)
    x, y = panel.at(at_m[-1], values[-1])
    for side in (-1, 1) if stops else ():
        panel.pen.line(panel.layer, (x - 1, y - side), (x + 1, y + side), Ink(RED, 50))


class _Check:
    def __init__(self, design: Design, runs: CheckRuns, mm_per_m: float, rooms_mm: Floats) -> None:
        on_page = rooms_mm is not _DRAWING_MM
        self.design, self.case, self.runs, self.on_page = design, design.case, runs, on_page
        self.pen = Pen(mm_per_m)
        self.panels = Panels(self.pen, "CHECK-GRID", *_extent_m(runs))
        self.rooms_mm = rooms_mm
        self.routes = list(dict.fromkeys((runs.hardest, runs.easiest)))
        self.on_routes = [on_route(design, route) for route in self.routes]
        self.left_mm = self.panels.left_mm - AXIS_MM
        least_mm = PAGE_WIDTH_MM - 1 if on_page else LEAST_WIDTH_MM
        self.right_mm = max(self.panels.right_mm, self.left_mm + least_mm)

    def sheet(self) -> Sheet:
        self._key()
        energy = self._energy()
        for route in self.routes:
            self._plan(route)
        self._speeds()
        self._times()
        self.panels.chainages()
        if not self.on_page:
            draw_table(self.panels, self.runs, self.right_mm)
        frame = Frame(self.left_mm, self.panels.bottom_mm, max(self.right_mm, self.pen.right_mm), 0)
        scales = scales_text(self.pen.mm_per_m, energy.mm_per_unit)
        return Sheet(self.pen, frame, _("Graphical check"), scales, list(self._notes()))

    def _key(self) -> None:
        roles = {self.runs.easiest: _("the easiest"), self.runs.hardest: _("the hardest")}
        left = self.panels.left_mm
        for run, ink in _inked(self.runs):
            route = run.plan.route
            role = _("the easiest") if run is self.runs.fastest else roles[route]
            track = track_label(route) + (f", {role}" if len(self.case.routes) > 1 else "")
            parts = (words.runner_name(run.runner), track, words.weather_name(run.plan.weather))
            text = fitted("; ".join(parts), self.right_mm - left - _KEY_LINE_MM - 2, EM * SMALL_MM)
            y = self.panels.strip(PITCH * SMALL_MM + 0.3)
            self.pen.line("CHECK-GRID", (left, y), (left + _KEY_LINE_MM, y), ink)
            self.pen.text("CHECK-GRID", text, (left + _KEY_LINE_MM + 2, y), "MIDDLE_LEFT", SMALL_MM)

    def _guides(self, graph: Panel, foot_mm: float) -> None:
        """The ends of the hardest track's brake positions. They go first, to hide no curve."""
        for each in route_layouts(self.case)[self.runs.hardest].positions:
            for x in (self.pen.x(each.start_m), self.pen.x(each.end_m)):
                if x < self.panels.right_mm:
                    ends = (x, graph.bottom_mm + foot_mm), (x, graph.top_mm)
                    self.pen.line("CHECK-GRID", *ends, FAINT)

    def _energy(self) -> Panel:
        """Each curve falls from its level at the crest by what the runner has lost."""
        start_m, end_m = self.panels.start_m, self.panels.end_m
        rails = []
        for case in (each.case for each in self.on_routes):
            rail = drawn_rail(case)
            ends_m = np.outer(rail.tangents_m, np.linspace(-1, 1, 9)) + rail.breaks_m[:, None]
            at_m = np.unique([start_m, end_m, *ends_m[(start_m < ends_m) & (ends_m < end_m)]])
            sharp = rail if case.on_axles else rail._replace(tangents_m=0 * rail.tangents_m)
            rails.append((at_m, sharp.levels_m(at_m)))
        inked = _inked(self.runs)
        top_m = max(float(run.energy_level_m.max()) for run, _ink in inked)
        low_m = min(float(levels.min()) for _at_m, levels in rails)
        high_m = max(top_m, *(float(levels.max()) for _at_m, levels in rails)) + 0.05
        scale = EXAGGERATION * self.pen.mm_per_m
        if self.on_page:
            scale = scale_within(high_m - low_m, self.rooms_mm[0])
        title = _("Profile and curves of lost energy height. Level, m")
        panel = self.panels.add(title, "CHECK-ENERGY", low_m - _GRADES_MM / scale, high_m, scale)
        self._guides(panel, _GRADES_MM)
        first_m = float(self.runs.bad.energy_level_m[0])
        panel.curve((self.runs.bad.at_m[0], end_m), (first_m, first_m), _THIN)
        for k, (at_m, levels) in enumerate(rails):
            if not k or not np.array_equal(levels, rails[0][1]):
                panel.curve(at_m.tolist(), levels.tolist(), Ink(BLACK, 25) if k else _RAIL)
        for run, ink in inked:
            _curve(panel, run.at_m, run.energy_level_m, ink, stops=run.stops)
        self._grades(panel)
        return panel

    def _grades(self, panel: Panel) -> None:
        """Along the foot of the graph, for the hardest track."""
        design, pen = self.on_routes[0], self.pen
        for element in design.profile:
            if element.start_m >= self.panels.end_m:
                break
            left, right = pen.x(element.start_m), pen.x(min(element.end_m, self.panels.end_m))
            top = panel.y(float(levels_m(design.case, element.start_m)))
            pen.line("CHECK-GRID", (left, panel.bottom_mm), (left, top))
            grade = words.amount(element.grade_permille, "‰", 2)
            fitting = (
                t for t in (grade, grade[:-1]) if length_mm(t, SMALL_MM) < right - left - 0.4
            )
            if text := next(fitting, None):
                at = ((left + right) / 2, panel.bottom_mm + 1.7)
                pen.text(panel.layer, text, at, size_mm=SMALL_MM)

    def _plan(self, name: str) -> None:
        pen, route, panels = self.pen, self.case.route(name), self.panels
        title = _("Unrolled plan, route {route}").format(route=track_label(name, bare=True))
        at = (panels.left_mm, panels.strip(4.2) - 0.5)
        pen.text("CHECK-PLAN", title, at, "MIDDLE_LEFT", SMALL_MM)
        axis = panels.strip(2 * _SYMBOL_MM + 0.6)

        def x(at_m: float) -> float:
            return min(pen.x(at_m), panels.right_mm)

        pen.line("CHECK-PLAN", (0, axis), (x(route.design_point_m), axis))
        for turn in (*route.switches, *route.curves):
            left, right = x(turn.start_m), x(turn.end_m)
            side = axis + (_SYMBOL_MM if turn.turn_deg >= 0 else -_SYMBOL_MM)
            if turn in route.switches:
                pen.solid("CHECK-PLAN", [(left, axis), (right, axis), (right, side)])
            elif left < right:
                corners = [(left, axis), (left, side), (right, side), (right, axis)]
                pen.polyline("CHECK-PLAN", corners, Ink(BLUE, 18))
        for each in self.case.retarders_on(route):
            left, right = x(each.start_m), x(each.end_m)
            pen.box("CHECK-PLAN", left, axis - _SYMBOL_MM, right, axis + _SYMBOL_MM, _RETARDER)
        for at_m in (route.fouling_point_m, route.design_point_m):
            pen.line("CHECK-PLAN", (x(at_m), axis - _SYMBOL_MM), (x(at_m), axis + _SYMBOL_MM))

    def _speeds(self) -> None:
        inked, reach_m = _inked(self.runs), runner_reach_m(self.case, self.case.runner("good"))
        retarders = self.case.retarders_on(self.case.route(self.runs.easiest))
        limits = {
            (each.start_m - reach_m, each.type.max_entry_mps)
            for each in retarders
            if each.on_descent or each.number == 1
        }
        high = max(*(float(run.speed_mps.max()) for run, _ink in inked), *(v for _s, v in limits))
        scale = min(scale_within(high, self.rooms_mm[1]), _MM_PER_MPS)
        title = _("Speed, m/s (10 mm = {speed} m/s)").format(speed=number(10 / scale, 2, trim=True))
        panel = self.panels.add(title, "CHECK-SPEED", 0.0, high + 1.5 / scale, scale)
        self._guides(panel, 0.0)
        for run, ink in inked:
            _curve(panel, run.at_m, run.speed_mps, ink, stops=run.stops)
        for x, y in (panel.at(*limit) for limit in sorted(limits)):
            self.pen.solid(panel.layer, [(x, y), (x - 0.8, y + 1.4), (x + 0.8, y + 1.4)])

    def _times(self) -> None:
        """On a page the curves end behind the last element, which allows a larger scale."""
        runs, apart_s = self.runs, self.runs.crest_interval_s
        timed = [(runs.bad, _BAD, 0.0), (runs.good, _GOOD, apart_s), (runs.bad, _BAD, 2 * apart_s)]
        timed += [(runs.good_behind, _GOOD_BEHIND, apart_s)] if runs.good_behind else []
        last_m = max(each.bad_then_good.leaves_at_m for each in runs.elements)
        end_m = last_m + _PAST_LAST_M if self.on_page else np.inf
        curves = [
            _pushed_and_rolled(self.case, run, self.panels.start_m, end_m) for run, *_s in timed
        ]
        curves = [(at_m, s + each[2]) for (at_m, s), each in zip(curves, timed, strict=True)]
        low, high = float(curves[0][1][0]), max(float(time_s[-1]) for _at_m, time_s in curves)
        scale = min(scale_within(high - low, self.rooms_mm[2]), _MM_PER_S)
        first_s, last_s = (
            float(np.interp(at_m, *curve))
            for at_m, curve in ((runs.elements[0].start_m, curves[0]), (last_m, curves[2]))
        )
        low, high = min(low, first_s - FIGURE_MM / scale), max(high, last_s + FIGURE_MM / scale)
        title = _("Time, s (10 mm = {time} s). Bad, good and bad runners, {apart} s apart").format(
            time=number(10 / scale, 2, trim=True), apart=number(apart_s, 2)
        )
        panel = self.panels.add(title, "CHECK-TIME", low, high, scale)
        for (run, ink, _crest_s), (at_m, time_s) in zip(timed, curves, strict=True):
            _curve(panel, at_m, time_s, ink, stops=run.stops and run.at_m[-1] <= end_m)
        draw_dimensions(self.panels, panel, runs, curves)

    def _notes(self) -> Iterator[str]:
        yield _(
            "The curves follow the car's centre. Each runner is braked by the plan of its own "
            "track, with the park position open. A triangle marks a greatest entry speed on the "
            "easiest track."
        )
        yield _(
            "The height of a curve above the profile is the energy height that is left, and its "
            "depth below the level line is what has been lost."
        )
        if any(run.stops for run, _ink in _inked(self.runs)):
            yield _("A cross marks where a car stops.")
        yield from interval_notes(self.design, self.runs)
