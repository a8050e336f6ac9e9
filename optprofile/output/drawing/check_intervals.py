"""The intervals of the graphical check: dimensions between the time curves, and their table."""

from collections.abc import Iterator, Sequence

import numpy as np

from optprofile.base import words
from optprofile.base.language import _, number
from optprofile.checks.result import Design
from optprofile.output.check_runs import CheckedElement, CheckRuns, Gap
from optprofile.output.drawing.panels import FAINT, Panel, Panels
from optprofile.output.drawing.pen import (
    BLACK,
    EM,
    PITCH,
    RED,
    SMALL_MM,
    Ink,
    Label,
    Pen,
    cad_text,
    length_mm,
)
from optprofile.output.lettering import fitted, wrapped
from optprofile_models.compiled import Floats
from optprofile_models.problem.constraints import TOLERANCE
from optprofile_models.problem.constraints import Label as ConstraintLabel

# The paper that a figure needs above or below the curves.
FIGURE_MM = 9.0
_MET, _SHORT = Ink(BLACK, 13), Ink(RED, 25)
_LONGEST_NAME_MM, _TICK_MM, _ROW_MM = 40.0, 0.45, 4.2


def track_label(route: str, *, bare: bool = False) -> str:
    name = fitted(cad_text(words.route_name(route)), _LONGEST_NAME_MM, EM * SMALL_MM)
    return name if bare else _("route {name}").format(name=name)


def _seconds(value_s: float | None) -> str:
    return "—" if value_s is None else number(value_s, 2)


def _interval(gap: Gap) -> str:
    return _seconds(gap.interval_s) + " !" * gap.is_short


def _both(element: CheckedElement) -> tuple[Gap, Gap]:
    return element.bad_then_good, element.good_then_bad


def draw_dimensions(
    panels: Panels, times: Panel, runs: CheckRuns, curves: Sequence[tuple[Floats, Floats]]
) -> None:
    """Each stands over the middle of its element, whose number is under the graph.

    No curve crosses a figure: that of the first pair is below them all, and the other above.
    """
    pen, layer, foot = panels.pen, times.layer, times.bottom_mm
    labels = [
        Label(pen.x((each.start_m + each.end_m) / 2), [str(k)], layer)
        for k, each in enumerate(runs.elements, start=1)
    ]
    widths = [max(label.length_mm(SMALL_MM) + 0.8, PITCH * SMALL_MM) for label in labels]
    for label, x in pen.spaced(labels, widths, panels.left_mm + 2, panels.right_mm):
        element = runs.elements[int(label.lines[0]) - 1]
        near_m = (np.array([x, label.x_mm])[:, None] + [-SMALL_MM, SMALL_MM]) / pen.mm_per_m
        passing_s = np.array([np.interp(near_m, *curve) for curve in curves])
        ends = ((times.y(passing_s.min()) - 1, -1), (times.y(passing_s.max()) + 1, 1))
        for gap, (y, side) in zip(_both(element), ends, strict=True):
            if gap.interval_s is None:
                continue
            ink = _SHORT if gap.is_short else _MET
            low, high = _dimension(times, gap, label.x_mm, ink)
            leader = [(label.x_mm, high if side > 0 else low), (label.x_mm, y - side), (x, y)]
            pen.polyline("CHECK-GRID", leader, FAINT)
            align = "MIDDLE_LEFT" if side > 0 else "MIDDLE_RIGHT"
            pen.text(layer, _interval(gap), (x, y + 0.3 * side), align, SMALL_MM, 90, ink)
        pen.line("CHECK-GRID", (label.x_mm, foot), (x, foot - 1.2))
        pen.text(layer, label.lines[0], (x, foot - 2.7), size_mm=SMALL_MM)
    pen.text("CHECK-GRID", _("No."), (panels.left_mm - 1, foot - 2.7), "MIDDLE_RIGHT", SMALL_MM)
    panels.strip(4.5)
    pen.line("CHECK-GRID", (panels.left_mm, panels.bottom_mm), (panels.right_mm, panels.bottom_mm))


def _dimension(times: Panel, gap: Gap, x: float, ink: Ink) -> list[float]:
    """From the leader's curve as it leaves to the follower's as it arrives. Returns its ends."""
    leaves = times.at(gap.leaves_at_m, gap.leaves_s or 0.0)
    arrives = times.at(gap.arrives_at_m, gap.arrives_s or 0.0)
    times.pen.polyline(times.layer, [leaves, (x, leaves[1]), (x, arrives[1]), arrives], ink)
    for _x, y in (leaves, arrives):
        times.pen.line(times.layer, (x - _TICK_MM, y - _TICK_MM), (x + _TICK_MM, y + _TICK_MM), ink)
    return sorted((leaves[1], arrives[1]))


def _allows_for_errors(runs: CheckRuns) -> bool:
    return any(
        gap.judged_s is not None
        and gap.interval_s is not None
        and abs(gap.judged_s - gap.interval_s) > TOLERANCE["s"]
        for element in runs.elements
        for gap in _both(element)
    )


def interval_rows(runs: CheckRuns) -> tuple[list[str], list[list[str]]]:
    """The heads and the rows of the table, each interval with the two times behind it."""
    judged = [_("With the case's errors, s")] if _allows_for_errors(runs) else []
    heads = [_("No."), _("Separating element"), _("Good runner's route"), _("Needed, s")]
    heads += [_("First bad runner leaves, s"), _("Good runner arrives, s"), _("Interval, s")]
    heads += [*judged, _("Good runner leaves, s"), _("Second bad runner arrives, s")]
    heads += [_("Interval, s"), *judged]
    rows = []
    for k, element in enumerate(runs.elements, start=1):
        name = words.place_name(ConstraintLabel("interval", "s", **vars(element.place)))
        row = [
            str(k),
            name,
            words.route_name(element.good_route),
            _seconds(element.bad_then_good.needed_s),
        ]
        for gap in _both(element):
            row += [_seconds(gap.leaves_s), _seconds(gap.arrives_s), _interval(gap)]
            row += [_seconds(gap.judged_s)] if judged else []
        rows.append(row)
    return heads, rows


def draw_table(panels: Panels, runs: CheckRuns, right_mm: float) -> None:
    heads, rows = interval_rows(runs)
    named_mm = max(length_mm(row[1], SMALL_MM) for row in rows) + 3
    each_mm = min((right_mm - panels.left_mm - 9 - named_mm) / (len(heads) - 2), 28.0)
    widths = [9.0, named_mm, *[each_mm] * (len(heads) - 2)]
    panels.strip(3.0)
    for row, lines in ((heads, 3), *((row, 1) for row in rows)):
        height_mm = _ROW_MM + (lines - 1) * PITCH * SMALL_MM
        _table_row(panels.pen, row, widths, (panels.left_mm, panels.strip(height_mm)), height_mm)


def _table_row(
    pen: Pen, cells: list[str], widths: list[float], start: tuple[float, float], height_mm: float
) -> None:
    (left, y), most = start, int(height_mm / (PITCH * SMALL_MM))
    for cell, width in zip(cells, widths, strict=True):
        pen.box("CHECK-GRID", left, y - height_mm / 2, left + width, y + height_mm / 2)
        lines = wrapped(cad_text(cell), width - 1, EM * SMALL_MM, most)
        pen.lines("CHECK-TIME", lines, (left + width / 2, y), size_mm=SMALL_MM)
        left += width


def interval_notes(design: Design, runs: CheckRuns) -> Iterator[str]:
    yield _(
        "An interval, in seconds, runs from the leader's last axle leaving a numbered element to "
        "the follower's first axle reaching it. At a fouling point, the ends of the cars count."
    )
    if runs.good_behind:
        numbers = [str(k) for k, e in enumerate(runs.elements, 1) if e.good_route == runs.easiest]
        if numbers:
            yield _(
                "The hardest and the easiest track share only these elements: {numbers}. At the "
                "others, the good runner is bound for the hardest track too."
            ).format(numbers=", ".join(numbers))
        else:
            yield _(
                "The hardest and the easiest track share no element, so the intervals are those "
                "of a good runner that is bound for the hardest track too."
            )
    if any(gap.is_short for element in runs.elements for gap in _both(element)):
        yield _("! marks an interval that is too short.")
    if _allows_for_errors(runs):
        yield _(
            "The curves are those of the plan as it is meant. The verdict also allows for the "
            "errors that the case states, which shorten the intervals."
        )
    if intervals := [each for each in design.constraints if each.kind == "interval"]:
        tightest = min(intervals, key=lambda each: each.margin)
        yield _(
            "The tightest interval on any track in any weather is {value} s, where {limit} s is "
            "needed: {what}."
        ).format(
            value=_seconds(tightest.value),
            limit=_seconds(tightest.limit),
            what=words.describe(tightest),
        )
