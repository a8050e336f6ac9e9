"""Each element's kind: from its name where that decides, and else from the plan."""

from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise
from typing import get_args

from optprofile.base.language import _, number
from optprofile.base.words import kind_name
from optprofile.files.profile_table.lines import Line
from optprofile.files.profile_table.names import BRAKE_KINDS, kinds_named
from optprofile.files.profile_table.rows import TableFaults
from optprofile_models.errors import Message, either, suggest
from optprofile_models.hump.profile import Kind

# The first and last chainage of the retarders of each position.
Positions = Mapping[str, tuple[float, float]]
_KIND_OF: dict[str, Kind] = dict(zip(("first", "second", "park"), BRAKE_KINDS, strict=True))


def kinds_of(
    lines: Sequence[Line], lengths_m: Sequence[float], positions: Positions
) -> tuple[list[Kind], list[str]]:
    """With what a user should be told of them."""
    spans_m = list(pairwise(accumulate(lengths_m, initial=0.0)))
    named = [kinds_named(line.label) for line in lines]
    kinds: list[Kind] = []
    faults: list[tuple[int, str]] = []
    inferred: list[tuple[float, float, Kind]] = []
    notes = []
    for line, span_m, choices in zip(lines, spans_m, named, strict=True):
        by_plan = _by_plan(*span_m, positions)
        kind = next(iter(choices)) if len(choices) == 1 else by_plan
        if problem := _doubt(line.label if any(named) else "", choices, kind, by_plan, positions):
            faults.append((line.row, problem))
        if len(choices) != 1:
            # Neighbours of one kind are told as one stretch, or a long table would fill the screen.
            goes_on = bool(inferred) and inferred[-1][1:] == (span_m[0], kind)
            inferred.append((inferred.pop()[0] if goes_on else span_m[0], span_m[1], kind))
        elif kind in BRAKE_KINDS and positions and not _covered_m(kind, *span_m, positions):
            note = _("The plan has none of its retarders on: {element}.")
            notes.append(note.format(element=_told(*span_m, kind)))
        if kind in ("speed", "first_brake") and {"park_brake", "yard"} & set(kinds[-1:]):
            problem = Message("the descent follows the yard. List one profile, from the crest down")
            faults.append((line.row, problem))
        kinds.append(kind)
    if faults:
        raise TableFaults(*faults)
    if inferred:
        told = "; ".join(_told(*stretch) for stretch in inferred)
        notes.append(_("Kinds inferred from the plan: {kinds}.").format(kinds=told))
    return kinds, notes


def _told(start_m: float, end_m: float, kind: Kind) -> str:
    where = {"start": number(start_m, 2, trim=True), "end": number(end_m, 2, trim=True)}
    return _("{start}–{end} m {kind}").format(kind=kind_name(kind), **where)


def _doubt(
    label: str, choices: frozenset[Kind], kind: Kind, by_plan: Kind, positions: Positions
) -> str | None:
    if label and not choices:
        hint = suggest(label, get_args(Kind))
        return Message(
            "{0!r} is not a known element. {1} An empty cell takes the plan's kind",
            label[:60],
            hint,
        )
    if not positions:
        # The plan is faulty, and the case will be refused for that.
        return None
    if choices and kind not in choices:
        return Message("{0!r} may be {1}; write one of these", label, either(sorted(choices)))
    if kind != by_plan and kind in BRAKE_KINDS and by_plan in BRAKE_KINDS:
        return Message(
            "{0!r} is read as {1}, but the plan's retarders make it {2}", label, kind, by_plan
        )
    return None


def _covered_m(kind: Kind, start_m: float, end_m: float, positions: Positions) -> float:
    """How much of a stretch lies under the position of a brake element."""
    spans_m = (span_m for name, span_m in positions.items() if _KIND_OF[name] == kind)
    return sum(max(0.0, min(end_m, to_m) - max(start_m, from_m)) for from_m, to_m in spans_m)


def _by_plan(start_m: float, end_m: float, positions: Positions) -> Kind:
    """A brake element is half covered by its position, or holds half of it."""
    if start_m == 0:
        return "speed"
    for name, (from_m, to_m) in positions.items():
        shorter_m = min(end_m - start_m, to_m - from_m)
        if _covered_m(_KIND_OF[name], start_m, end_m, positions) >= shorter_m / 2:
            return _KIND_OF[name]
    passed = {name for name, span_m in positions.items() if sum(span_m) < start_m + end_m}
    if "park" in passed:
        return "yard"
    if not passed:
        return "speed"
    return "intermediate" if "second" in positions.keys() - passed else "switch_zone"
