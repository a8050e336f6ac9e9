"""Constraints in words: one by one, or with those that are alike folded into one line."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from optprofile.base import words
from optprofile.base.language import N_, _, ngettext
from optprofile.checks.result import Design
from optprofile_models.hump.tree.throat import track_of_route
from optprofile_solvers.replay import Constraint

_PLACES = {
    "switch": N_("switches"),
    "retarder": N_("retarders of the {position}"),
    "fouling_point": N_("fouling points"),
    "park": N_("park positions"),
    "skate": N_("skate positions"),
}
_SEVERAL = {
    "interval": N_("{order}, {place}"),
    "entry_speed": N_("entry speed of the {runner}, {place}"),
    "capacity": N_("full power on the {runner}, {place}"),
    "no_stall": N_("least speed of the {runner}"),
    "grade_min": N_("least grades of elements {numbers}"),
    "grade_max": N_("greatest grades of elements {numbers}"),
    "grade_step": N_("grade steps into elements {numbers}"),
    "concave": N_("elements {numbers} no steeper than those before them"),
    "element_length": N_("least lengths of elements {numbers}"),
    "curve_clearance": N_("room for the curves into elements {numbers}"),
    "level": N_("held levels"),
    "level_difference": N_("differences in level between bundles"),
}
_MOST_NAMED = 3


def described(design: Design, constraint: Constraint) -> str:
    return words.describe(constraint, name_route=len(design.case.routes) > 1)


def with_limit(design: Design, constraint: Constraint) -> str:
    return f"{described(design, constraint)} ({words.amount(constraint.limit, constraint.unit)})"


def miss_words(design: Design, miss: Constraint) -> str:
    return _missed(described(design, miss), miss)


def _missed(what: str, miss: Constraint) -> str:
    sentence = _("{what}: {value} against a limit of {limit}, missed by {by}")
    if miss.kind == "no_stall" and miss.value == 0:
        sentence = _("{what}: the car stops there")
    # The park power has no tolerance, so it can be missed by less than a millimetre.
    decimals = 3 if abs(miss.margin) >= 0.001 else 6
    return sentence.format(
        what=what,
        value=words.amount(miss.value, miss.unit, decimals),
        limit=words.amount(miss.limit, miss.unit, decimals),
        by=words.amount(abs(miss.value - miss.limit), miss.unit, decimals),
    )


def alike(
    constraints: Iterable[Constraint], apart: Collection[Constraint] = ()
) -> list[list[Constraint]]:
    """Those that differ only in place, track or conditions, in the order of each group's first."""
    groups: dict[object, list[Constraint]] = {}
    for each in constraints:
        key = each if each in apart else (each.kind, each.subject, each.position, each.runner)
        groups.setdefault(key, []).append(each)
    return list(groups.values())


def folded(design: Design, group: Sequence[Constraint]) -> str:
    """Such as "good then bad runner, the fouling points of 17 pairs of tracks"."""
    first, where = group[0], _tracks(design, group)
    if len(group) == 1:
        return described(design, first)
    if len({(each.number, each.at_m) for each in group}) == 1 or first.kind not in _SEVERAL:
        bare = replace(first.label, weather=None, out_of_service=None, bundle=None)
        what = words.describe(replace(bare, route=None, other_route=None))
    else:
        position = words.position_name(first.position) if first.position else ""
        place = _(_PLACES[first.subject]) if first.subject in _PLACES else ""
        if first.subject == "fouling_point" and where:
            place, where = _("the fouling points of {tracks}").format(tracks=where), ""
        what = _(_SEVERAL[first.kind]).format(
            order=words.order_name(first.runner) if first.runner else "",
            runner=words.runner_name(first.runner) if first.runner else "",
            place=place.format(position=position) if position else place,
            numbers=", ".join(map(str, sorted({each.number or 0 for each in group}))),
        )
    conditions = {(each.weather, each.out_of_service) for each in group}
    when = words.conditions(*conditions.pop()) if len(conditions) == 1 else ""
    return ", ".join(filter(None, (what, where and _("on {tracks}").format(tracks=where), when)))


def folded_misses(design: Design, group: Sequence[Constraint]) -> str:
    """The group's first is its worst."""
    worst = group[0]
    if len(group) == 1:
        return miss_words(design, worst)
    where = described(design, worst) if worst.kind == "no_stall" else ""
    what = _("{what}; the worst of {count}").format(what=folded(design, group), count=len(group))
    return _missed(f"{what} ({where})" if where else what, worst)


def _tracks(design: Design, group: Sequence[Constraint]) -> str:
    """Two runners are judged on one track, or on the two into which they part."""
    case, track_of = design.case, track_of_route(design.case)
    on = {
        frozenset(track_of[name] for name in (each.route, each.other_route) if name)
        for each in group
    }
    pairs = sum(len(each) == 2 for each in on)
    names = [name for name in dict.fromkeys(track_of.values()) if frozenset([name]) in on]
    parts = []
    if pairs:
        counted = ngettext("{count} pair of tracks", "{count} pairs of tracks", pairs)
        parts.append(counted.format(count=pairs))
    if names and len(case.routes) > 1:
        single = _("tracks {names}") if case.plan else _("routes {names}")
        if len(names) == 1:
            single = _("track {names}") if case.plan else _("route {names}")
        elif len(names) > _MOST_NAMED:
            single = ngettext("{count} single track", "{count} single tracks", len(names))
            if not pairs:
                single = _("{count} of the tracks")
        parts.append(single.format(names=", ".join(names), count=len(names)))
    if len(parts) > 1:
        return _("{pairs} and {singles}").format(pairs=parts[0], singles=parts[1])
    return "".join(parts)
