"""The work of a regrading, point by point: along one track, and branch by branch."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from optprofile.base.language import _, number
from optprofile.output.document import Column, Table, Tone, Value
from optprofile.studies.regrading_result import RegradedBranch, RegradedPoint, Regrading

# No gang sets out points that are closer.
_LEAST_STEP_M = 1.99


def has_work_to_do(result: Regrading) -> bool:
    return result.needs_work and bool(result.feasible or result.smallest_limits)


def has_several_tracks(result: Regrading) -> bool:
    return len({track for branch in result.branches for track in branch.tracks}) > 1


def lift_mm(point: RegradedPoint) -> int:
    return round(1000 * point.lift_m)


def picket(point: RegradedPoint) -> str:
    """With the decimal sign of the language."""
    return point.picket.replace(".", number(0.5, 1)[1])


def place_title(result: Regrading) -> str:
    return _("Picket") if "+" in result.points[0].picket else _("Chainage in the levelling, m")


def branch_title(branch: RegradedBranch) -> str:
    span = f"{picket(branch.points[0])} … {picket(branch.points[-1])}"
    if not branch.name:
        return span
    title = _("Track {name}") if branch.tracks == (branch.name,) else _("Branch {name}")
    return f"{title.format(name=branch.name)}: {span}"


def least_lift_note(result: Regrading) -> str:
    if not result.least_lift_m:
        return _("No lift is left out.")
    return _(
        "Lifts and lowerings under {least} mm are left out, and the rail that results is checked."
    ).format(least=number(1000 * result.least_lift_m, 1, trim=True))


def sheet_notes(result: Regrading) -> Iterator[str]:
    yield _("A lift is +, and a lowering is −. A point that is not listed stays as it lies.")
    yield least_lift_note(result)
    if len(result.branches) > 1:
        yield _("Each piece of rail is listed once. A branch with no levelling is not listed.")
    if any(len(_set_out(each.points)) < len(each.points) for each in result.branches):
        yield _("Points closer than 2 m are only in the workbook.")
    if any(point.blunder and point.lift_m for each in result.branches for point in each.points):
        yield _("? marks a blunder, where the smoothed level is shown.")
    yield from result.cautions


def _set_out(points: Sequence[RegradedPoint]) -> Sequence[RegradedPoint]:
    """A dense levelling is thinned."""
    if points[-1].at_m - points[0].at_m >= _LEAST_STEP_M * (len(points) - 1):
        return points
    kept = [points[0]]
    for point in points:
        if point.at_m - kept[-1].at_m >= _LEAST_STEP_M:
            kept.append(point)
    return kept


def sheet_runs(branch: RegradedBranch) -> list[list[list[str]]]:
    """The rows of each unbroken run of work."""
    return [
        [
            [
                picket(point),
                number(point.surveyed_level_m, 3) + "?" * point.blunder,
                number(point.design_level_m, 3),
                f"{lift_mm(point):+d}".replace("-", "−"),
            ]
            for point in run
        ]
        for is_work, run in groupby(_set_out(branch.points), lambda point: bool(lift_mm(point)))
        if is_work
    ]


def _figures(point: RegradedPoint) -> list[Value]:
    marks = {"fixed": _("not moved"), "blunder": _("blunder: level again")}
    mm = lift_mm(point)
    return [
        *(point.at_m, point.surveyed_level_m, point.design_level_m),
        mm if mm > 0 else "",
        -mm if mm < 0 else "",
        ", ".join(text for key, text in marks.items() if getattr(point, key)),
    ]


def _columns() -> list[Column]:
    columns = [Column(_("Chainage, m"), 3, trim=True), Column(_("Surveyed level, m"), 3)]
    columns += [Column(_("Design level, m"), 3), Column(_("Lift, mm"), 0)]
    return [*columns, Column(_("Lowering, mm"), 0), Column(_("Notes"))]


def _note(result: Regrading) -> str:
    note = _("Chainages are from the crest. Design levels are on the rail, with vertical curves.")
    return f"{note} {least_lift_note(result)}" if result.needs_work else note


def shown_track_note(result: Regrading) -> list[str]:
    note = _("The levelled points are those of the track {name}.").format(name=result.track)
    return [note] if has_several_tracks(result) else []


def point_table(result: Regrading) -> Table:
    """Along the track that is shown."""
    points, notes = result.points, [*shown_track_note(result), _note(result)]
    tones: list[Tone] = ["warning" if point.blunder else "plain" for point in points]
    rows = [[*_figures(point), picket(point)] for point in points]
    columns = [*_columns(), Column(place_title(result))]
    return Table(_("Lift and lowering"), columns, rows, " ".join(notes), tones)


def sheet_table(result: Regrading) -> Table:
    """All the work."""
    rows: list[list[Value]] = [
        [branch.name, picket(point), *_figures(point)]
        for branch in result.branches
        for point in branch.points
        if point.lift_m
    ]
    columns = [Column(_("Branch")), Column(place_title(result)), *_columns()]
    return Table(_("Sheet of lifts"), columns, rows, _note(result))


def thinned_note(every: int) -> str:
    return _("One point in {count} is shown. The workbook has all.").format(count=every)
