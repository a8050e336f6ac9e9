"""Lines that no car reaches are background, unless they look like the throat's own tracks."""

from cmath import phase, rect
from collections.abc import Iterator, Sequence
from math import pi, radians

import shapely

from optprofile.files.plan_drawing.faults import MAX_MARKS, Mark, Sheet
from optprofile.files.plan_drawing.network import SHARPEST
from optprofile.files.plan_drawing.segments import pairs, points_of, spot, turn_between
from optprofile.files.plan_drawing.stretches import Stretch, reach
from optprofile.files.plan_drawing.tracing import SHORTEST_TRACK_M, THROAT_M
from optprofile_models.errors import Message

# A loose end is meant to join a track that is nearer than any neighbour would be,
_NEAR_GAP_M = 3.0
# or the end of a track that points at it from no farther than a missing curve is long.
_FAR_GAP_M = 100.0
_AIM = radians(1)


class _Lines:
    """With the ends at which a car stops."""

    def __init__(self, stretches: Sequence[Stretch]) -> None:
        self.stretches = stretches
        self.tree = shapely.STRtree([each.line for each in stretches])
        self.tips = [each for each in stretches if not each.onward]

    def nearest(self, point: complex) -> tuple[complex, float]:
        """The nearest point on them, and the heading there."""
        line = self.stretches[int(self.tree.nearest(spot(point)))].line
        run_m = line.project(spot(point))
        runs_m = [max(run_m - 0.5, 0.0), run_m, run_m + 0.5]
        before, at, after = points_of(shapely.line_interpolate_point(line, runs_m))
        return at, phase(after - before)

    def gap_from(self, loose: Stretch, is_long: bool) -> complex | None:
        """Where the track lies that the loose line is meant to join."""
        reach_m = _FAR_GAP_M if is_long else _NEAR_GAP_M
        close = (tip for tip in self.tips if abs(tip.last - loose.first) <= reach_m)
        found = [tip.last for tip in close if _points_at(tip, loose)]
        near, heading = self.nearest(loose.first)
        is_along = not SHARPEST < abs(turn_between(heading, loose.heading)) < pi - SHARPEST
        if is_long and is_along and abs(near - loose.first) <= _NEAR_GAP_M:
            found.append(near)
        return min(found, key=lambda at: abs(at - loose.first), default=None)

    def is_aimed_at_by(self, loose: Stretch) -> bool:
        """Whether the loose line would meet one of them, if it started earlier."""
        ray = shapely.LineString(
            pairs([loose.first, loose.first - rect(_FAR_GAP_M, loose.heading)])
        )
        met = (self.stretches[k] for k in self.tree.query(ray, "intersects"))
        return any(abs(turn_between(each.heading, loose.heading)) < SHARPEST for each in met)


def gaps(
    every: Sequence[Stretch], firsts: Sequence[Stretch], throat: Sequence[Stretch], sheet: Sheet
) -> Iterator[Mark]:
    """Gaps behind gaps, too. `firsts` leave the crests, and `throat` leads to sorting tracks."""

    def off_m(each: Stretch) -> float:
        return min(abs(each.first - first.first) for first in firsts)

    reached, found = reach(firsts), 0
    throat, seen = list(throat or reached), set(reached)
    own_lines, all_lines = _Lines(throat), _Lines(reached)
    starts = {node for each in reached for node in (each.start, each.end)}
    ends = (e for e in every if not e.before and e.start not in starts and off_m(e) < THROAT_M)
    for loose in sorted(ends, key=off_m):
        if loose in seen or loose.back in seen or found > MAX_MARKS:
            continue
        is_aimed = all_lines.is_aimed_at_by(loose)
        if not is_aimed and all_lines.gap_from(loose, True) is None:
            continue
        behind = reach([loose], lambda s: (e for e in s.onward if not {e, e.back} & seen))
        is_long = sum(each.length_m for each in behind) >= SHORTEST_TRACK_M
        has_retarder = is_long and any(each.retarders for each in behind)
        other = (all_lines if has_retarder else own_lines).gap_from(loose, is_long)
        if other is None and has_retarder and is_aimed:
            other = all_lines.nearest(loose.first)[0]
        if other is not None:
            problem = Message(
                "a gap of {0:g} m parts this line from the track at {1}. "
                "Join them to within 1 cm, or move the line to another layer.",
                round(abs(loose.first - other), 3),
                sheet.where(other),
            )
            yield Mark(problem, loose.first)
            found, reached, throat = found + 1, reached + behind, throat + behind
            seen.update(behind)
            own_lines, all_lines = _Lines(throat), _Lines(reached)
        elif is_long and own_lines.is_aimed_at_by(loose) and not any(s.onward for s in behind):
            note = Message("no car reaches the line that starts here. If it is a track, join it.")
            sheet.note(note, loose.first)


def _points_at(tip: Stretch, loose: Stretch) -> bool:
    """Whether a track that ran on from its end could become the loose line."""
    offset = (loose.first - tip.last) * rect(1, -tip.end_heading)
    turn = turn_between(tip.end_heading, loose.heading)
    # One arc would leave its chord at half its turn. A straight and an arc lie either side.
    is_aimed = abs(phase(offset) - turn / 2) <= abs(turn) / 2 + _AIM
    return abs(turn) <= SHARPEST and (is_aimed or abs(offset) <= _NEAR_GAP_M)
