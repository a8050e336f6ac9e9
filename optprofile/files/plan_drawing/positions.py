"""Retarders on their branches, with their types, grouped into brake positions."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

from optprofile.base.language import _, number
from optprofile.files.plan_drawing.branches import DrawnBranch
from optprofile.files.plan_drawing.faults import Mark, Sheet
from optprofile.files.plan_drawing.names import TypeNames
from optprofile.files.plan_drawing.opening import readings
from optprofile.files.plan_drawing.outlines import Outline, fits
from optprofile.files.plan_drawing.segments import line_strings, pairs, points_of, spot
from optprofile.files.plan_drawing.shapes import Caption
from optprofile_models.hump.retarders import SKATE, RetarderType

_TEXT_REACH_M, _OWN_TEXT_M = 10.0, 1.5
# Retarders this near are end to end, and a difference in length within the slack is not told.
_END_TO_END_M, _SLACK_M = 1.0, 0.1
_LIKE_A_TYPE = re.compile(r"[^\W\d_]{2,}[ \-–]?\d")


@dataclass(eq=False)
class _Drawn:
    outline: Outline
    start_m: float
    end_m: float
    type: RetarderType | None

    @property
    def length_m(self) -> float:
        return self.end_m - self.start_m


def add_brakes(
    branches: Sequence[DrawnBranch],
    outlines: Sequence[Outline],
    captions: Sequence[Caption],
    type_in: TypeNames,
    sheet: Sheet,
) -> None:
    """Write each branch's positions into its data. Raises `DrawingError`."""
    if not outlines:
        return
    rows = {branch: _rows(own, sheet) for branch, own in _placed(branches, outlines, sheet).items()}
    every_row = [row for own in rows.values() for row in own]
    _take_captions([each for row in every_row for each in row], captions, type_in)
    sheet.refuse(_untyped(every_row, captions, type_in))
    marks: list[Mark] = []
    descents: dict[DrawnBranch | None, int] = {None: 0}
    for branch in branches:
        groups = [group for row in rows[branch] for group in _groups(row, marks)]
        descents[branch] = _name_positions(branch, groups, descents[branch.parent], marks, sheet)
        if not branch.sides and not descents[branch]:
            problem = _("no retarder lies between the crest and this track's last turnout.")
            marks.append(Mark(problem, branch.segments[-1].end))
    sheet.refuse(marks)
    _note_lengths(every_row, sheet)


def has_park_type(captions: Sequence[Caption], type_in: TypeNames) -> Callable[[Outline], bool]:
    """A test by a retarder's own type or the nearest text, for before the tracks are known."""
    named = [(each.at, kind) for each in captions if (kind := type_in(each.text))]
    tree = shapely.STRtree(shapely.points(pairs(at for at, _kind in named)))

    def test(outline: Outline) -> bool:
        near = (named[k][1] for k in tree.query_nearest(outline.hull, _TEXT_REACH_M))
        kind = outline.type or next(near, None)
        return bool(kind and kind.use == "park")

    return test


def _placed(
    branches: Sequence[DrawnBranch], outlines: Sequence[Outline], sheet: Sheet
) -> dict[DrawnBranch, list[_Drawn]]:
    lines = line_strings(branch.points() for branch in branches)
    tree = shapely.STRtree(lines)
    placed: dict[DrawnBranch, list[_Drawn]] = {branch: [] for branch in branches}
    for outline in outlines:
        middle = spot(outline.middle)
        index = int(tree.nearest(middle))
        branch, run_m = branches[index], lines[index].project(middle)
        on, ahead = branch.along(run_m), branch.along(run_m + 0.1) - branch.along(run_m - 0.1)
        runs_m = [((at - on) / ahead).real * abs(ahead) for at in points_of(outline.hull)]
        start_m, end_m = (branch.start_m + run_m + pick(runs_m) for pick in (min, max))
        if start_m < branch.start_m - _SLACK_M or end_m > branch.end_m + _SLACK_M:
            problem = _("this retarder lies across a turnout, the crest or the end of its track.")
            sheet.fault(problem, outline.middle)
        placed[branch].append(_Drawn(outline, max(start_m, branch.start_m), end_m, outline.type))
    return placed


def _rows(drawn: list[_Drawn], sheet: Sheet) -> list[list[_Drawn]]:
    """Those that lie end to end. One within another is a copy or a detail of it."""
    kept: list[_Drawn] = []
    for each in sorted(drawn, key=lambda each: -each.length_m):
        for outer in kept:
            shared_m = min(each.end_m, outer.end_m) - max(each.start_m, outer.start_m)
            is_other = each.type and outer.type and each.type != outer.type
            if shared_m >= each.length_m - _SLACK_M and not is_other:
                outer.type = outer.type or each.type
                break
            if shared_m > _END_TO_END_M:
                sheet.fault(_("two retarders overlap here."), each.outline.middle)
                break
        else:
            kept.append(each)
    rows: list[list[_Drawn]] = []
    for each in sorted(kept, key=lambda each: each.start_m):
        if not rows or each.start_m - rows[-1][-1].end_m > _END_TO_END_M:
            rows.append([])
        rows[-1].append(each)
    return rows


def _take_captions(drawn: list[_Drawn], captions: Sequence[Caption], type_in: TypeNames) -> None:
    """Each text goes to one retarder, since a text between two tracks may be nearer the other."""
    named = list({(c.at, kind): None for c in captions if (kind := type_in(c.text))})
    spots = shapely.points(pairs(at for at, _kind in named))
    hulls = [each.outline.hull for each in drawn]
    # Each retarder may also go without a text, at a cost above that of any text.
    costs = {(k, len(named) + k): 4 * _TEXT_REACH_M**2 for k in range(len(drawn))}
    for k, text in shapely.STRtree(spots).query(hulls, "dwithin", _TEXT_REACH_M).T.tolist():
        at, kind = named[text]
        misfit = 0.0 if fits(kind, drawn[k].length_m) else 2 * _TEXT_REACH_M**2
        off_m = hulls[k].distance(spots[text]) + 0.01 * abs(at - drawn[k].outline.middle)
        if drawn[k].type in (None, kind):
            costs[k, text] = 1 + off_m**2 + misfit
    matrix = csr_array((list(costs.values()), tuple(zip(*costs, strict=True))))
    for k, text in zip(*min_weight_full_bipartite_matching(matrix), strict=True):
        if text < len(named):
            drawn[k].type = named[text][1]


def _untyped(
    rows: list[list[_Drawn]], captions: Sequence[Caption], type_in: TypeNames
) -> Iterator[Mark]:
    """One text may serve a whole position, unless a retarder has an unknown one of its own."""
    unknown = [c for c in captions if not type_in(c.text) and _LIKE_A_TYPE.search(_shown(c))]
    tree = shapely.STRtree(shapely.points(pairs(each.at for each in unknown)))
    for row in rows:
        kinds = {each.type for each in row if each.type}
        for each in row:
            at, own = each.outline.middle, tree.query(each.outline.hull, "dwithin", _OWN_TEXT_M)
            if each.type is None and len(own):
                problem = _("{text} is no known type of retarder. Add it under [retarders].")
                yield Mark(problem.format(text=repr(_shown(unknown[own[0]]))), at)
            elif each.type is None and len(kinds) != 1:
                yield Mark(_("this retarder has no type. Write one beside it, such as KZ-5."), at)
            else:
                each.type = each.type or next(iter(kinds))
                if not fits(each.type, each.length_m):
                    advice = _("Draw each retarder by itself, and check the drawing's units.")
                    yield Mark(_lengths([each]) + " " + advice, at)


def _shown(caption: Caption) -> str:
    return readings(caption.text)[0].strip()[:60]


def _kind(group: Sequence[_Drawn]) -> RetarderType:
    assert group[0].type
    return group[0].type


def _lengths(group: Sequence[_Drawn]) -> str:
    kind = _kind(group)
    return _("{count} × {type} is {length} m long, but is drawn {drawn} m long.").format(
        count=len(group),
        type=kind.name,
        length=number(len(group) * kind.length_m, 2),
        drawn=number(group[-1].end_m - group[0].start_m, 2),
    )


def _groups(row: list[_Drawn], marks: list[Mark]) -> list[list[_Drawn]]:
    groups = [row[:1]]
    for before, each in pairwise(row):
        said = {one.outline.extras.get("position") for one in (before, each)}
        is_apart = len(said - {None}) > 1 or (before.type != each.type and _is_skate([each]))
        if is_apart:
            groups.append([])
        elif before.type != each.type:
            problem = _("{one} and {other} lie end to end, but a position has one type.")
            names = {"one": _kind([before]).name, "other": _kind([each]).name}
            marks.append(Mark(problem.format(**names), each.outline.middle))
        groups[-1].append(each)
    return groups


def _is_skate(group: Sequence[_Drawn]) -> bool:
    return _kind(group).name == SKATE


def _name_positions(
    branch: DrawnBranch, groups: list[list[_Drawn]], descents: int, marks: list[Mark], sheet: Sheet
) -> int:
    """Returns how many descent positions lie between the crest and the branch's end."""
    parks = 0 if branch.sides else 1
    if parks and len(groups) > 1 and _is_skate(groups[-1]) and _kind(groups[-2]).use != "descent":
        parks = 2
    for k, group in enumerate(groups):
        kind, at = _kind(group), group[0].outline.middle
        said = group[0].outline.extras.get("position")
        if group[0].start_m < branch.start_m + branch.shared_m:
            said = "descent"
        is_park = said == "park" if said else k >= len(groups) - parks
        if not is_park and parks and branch.parent and not said:
            if kind.use == "park" or descents == 2:
                problem = _("this track has two park positions. Draw its retarders end to end.")
                marks.append(Mark(problem, at))
                continue
            sheet.note(_("these retarders are taken as a descent position."), at)
        descents += not is_park
        if descents > 2 and not is_park:
            problem = _("this is a third position on the descent, which may have two.")
            marks.append(Mark(problem, at))
        position = "park" if is_park else "first" if descents == 1 else "second"
        brake = {"position": position, "start_m": round(group[0].start_m, 3)}
        brake |= {"retarder": kind.name, "count": len(group)}
        branch.data.setdefault("brakes", []).append(brake)
    return descents


def _note_lengths(rows: list[list[_Drawn]], sheet: Sheet) -> None:
    """Once for each type."""
    told = set()
    for row in rows:
        kind, drawn_m = _kind(row), row[-1].end_m - row[0].start_m
        if abs(drawn_m - sum(_kind([e]).length_m for e in row)) > _SLACK_M and kind not in told:
            told.add(kind)
            taken = _("The type's length is taken, from the drawn start.")
            sheet.note(f"{_lengths(row)} {taken}", row[0].outline.middle)
