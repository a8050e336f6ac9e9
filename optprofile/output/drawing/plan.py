"""A route's plan, unrolled along the chainage."""

from collections.abc import Iterator, Sequence

from optprofile.base import words
from optprofile.base.language import _, number
from optprofile.output.drawing.bands import TITLES_END_MM, Bands
from optprofile.output.drawing.pen import EM, PITCH, SMALL_MM, Label, Pen, cad_text
from optprofile.output.lettering import fitted
from optprofile_models.hump.case import Case
from optprofile_models.hump.plan import Route, Turn

_BAND_MM, _AXIS_BELOW_TOP_MM = 30.0, 17.0
_SYMBOL_MM, _LEADER_END_MM = 2.2, 5.5
_GAP_MM, _LONGEST_TYPE_MM = 2.0, 30.0


def plan_width_mm(case: Case, route: Route) -> float:
    """The paper that the more crowded row of labels needs."""
    rows = (list(_upper_labels(case, route, 1.0)), list(_lower_labels(route, 1.0)))
    return max(sum(_widths_mm(row)) for row in rows)


def draw_plan(bands: Bands, case: Case, route: Route) -> None:
    pen = bands.pen
    top, _bottom = bands.add(
        _("Unrolled plan, route {route}").format(route=words.route_name(route.name)), _BAND_MM
    )
    axis = top - _AXIS_BELOW_TOP_MM
    pen.line("PLAN-TRACK", (0, axis), (pen.x(bands.length_m), axis))
    for curve in route.curves:
        left, right, side = _span(pen, curve, axis)
        pen.polyline("PLAN-CURVES", [(left, axis), (left, side), (right, side), (right, axis)])
    for switch in route.switches:
        left, right, side = _span(pen, switch, axis)
        pen.solid("PLAN-SWITCHES", [(left, axis), (right, axis), (right, side)])
    for retarder in case.retarders_on(route):
        left, right = pen.x(retarder.start_m), pen.x(retarder.end_m)
        pen.box("RETARDERS", left, axis - _SYMBOL_MM, right, axis + _SYMBOL_MM)
    for at_m in (route.fouling_point_m, route.design_point_m):
        pen.line("PLAN-TRACK", (pen.x(at_m), axis - _SYMBOL_MM), (pen.x(at_m), axis + _SYMBOL_MM))
    _label_row(bands, list(_upper_labels(case, route, pen.mm_per_m)), axis, 1)
    _label_row(bands, list(_lower_labels(route, pen.mm_per_m)), axis, -1)


def _span(pen: Pen, turn: Turn, axis: float) -> tuple[float, float, float]:
    """Looking down the hump, left is up on the paper."""
    side = axis + (_SYMBOL_MM if turn.turn_deg >= 0 else -_SYMBOL_MM)
    return pen.x(turn.start_m), pen.x(turn.end_m), side


def _chainages(*at_m: float) -> str:
    return "–".join(number(value, 2, trim=True) for value in at_m)


def _upper_labels(case: Case, route: Route, mm_per_m: float) -> Iterator[Label]:
    for brake in route.brakes:
        kind = case.retarder_type(brake.retarder)
        end_m = brake.start_m + brake.count * kind.length_m
        name = fitted(cad_text(words.retarder_name(kind.name)), _LONGEST_TYPE_MM, EM * SMALL_MM)
        lines = [
            words.position_name(brake.position),
            f"{brake.count} × {name}",
            _chainages(brake.start_m, end_m),
        ]
        yield Label((brake.start_m + end_m) / 2 * mm_per_m, lines, "RETARDERS")
    points = {_("fouling point"): route.fouling_point_m, _("design point"): route.design_point_m}
    for name, at_m in points.items():
        yield Label(at_m * mm_per_m, [name, _chainages(at_m)], "PLAN-TRACK")


def _lower_labels(route: Route, mm_per_m: float) -> Iterator[Label]:
    switches = route.facing_switches
    named = [(f"{_('switch')} {n}", s, "PLAN-SWITCHES") for n, s in enumerate(switches, start=1)]
    named += [(_("trailing switch"), s, "PLAN-SWITCHES") for s in route.switches if s.trailing]
    for curve in route.curves:
        name = _("{angle}° left") if curve.turn_deg >= 0 else _("{angle}° right")
        angle = number(abs(curve.turn_deg), 2, trim=True)
        named.append((name.format(angle=angle), curve, "PLAN-CURVES"))
    for name, turn, layer in named:
        x_mm = (turn.start_m + turn.end_m) / 2 * mm_per_m
        yield Label(x_mm, [name, _chainages(turn.start_m, turn.end_m)], layer)


def _widths_mm(labels: Sequence[Label]) -> list[float]:
    return [label.length_mm(SMALL_MM) + _GAP_MM for label in labels]


def _label_row(bands: Bands, labels: Sequence[Label], axis: float, side: int) -> None:
    pen = bands.pen
    for label, x in pen.spaced(labels, _widths_mm(labels), TITLES_END_MM, bands.right_mm):
        start = (label.x_mm, axis + side * (_SYMBOL_MM + 0.5))
        pen.line("ORDINATES", start, (x, axis + side * _LEADER_END_MM))
        middle = axis + side * (_LEADER_END_MM + 0.3 + len(label.lines) * PITCH * SMALL_MM / 2)
        pen.lines(label.layer, label.lines, (x, middle), size_mm=SMALL_MM)
