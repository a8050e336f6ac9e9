"""The rules that concern the profile alone. All are linear in its grades and its breaks."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise, product

from optprofile_models.hump.case import Case
from optprofile_models.hump.layout import RouteLayout
from optprofile_models.hump.profile import DESCENT_KINDS, chainages_m, drop_m, tangent_m
from optprofile_models.hump.stretches import Stretches
from optprofile_models.hump.vertical_curves import drawn_approach_permille
from optprofile_models.problem.constraints import Label, LinearRule

# Half the room that a held level has, so that a solver has an inside to work in.
_HELD_WITHIN_M = 2e-5


def profile_rules(
    case: Case, stretches: Stretches, layouts: Sequence[RouteLayout], free_lengths: bool
) -> list[LinearRule]:
    """The variables are each stretch's grade, then each stretch's end."""
    rules: list[LinearRule] = []
    for number, chain in enumerate(stretches.chains):
        own = [*_grade_rules(case), *_level_rules(case)]
        own += _length_rules(case) if free_lengths else ()
        if case.limits.curve_clearance:
            on_chain = [e for e in layouts if stretches.chain_of_route[e.route.name] == number]
            own += _clearance_rules(case, on_chain, free_lengths)
        rules += (
            [_on_chain(rule, chain, stretches) for rule in own]
            if len(stretches.chains) > 1
            else own
        )
    return [*dict.fromkeys(rules), *_level_differences(case, stretches)]


def _on_chain(rule: LinearRule, chain: tuple[int, ...], stretches: Stretches) -> LinearRule:
    """A rule of the elements, for one bundle's stretches."""
    terms = tuple((chain[element], weight) for element, weight in rule.terms)
    bundle = max(stretches.each[index].first_bundle or 0 for index, _ in terms) or None
    return rule._replace(label=replace(rule.label, bundle=bundle), terms=terms)


def element_labels(case: Case) -> Callable[[str, str, int], Label]:
    """Makes the label of a kind and a unit for an element, counted from 0."""
    starts_m = chainages_m(case.profile)
    return lambda kind, unit, index: Label(kind, unit, starts_m[index], "element", number=index + 1)


def _drop_terms(case: Case, at_m: float) -> list[tuple[int, float]]:
    spans_m = enumerate(pairwise(chainages_m(case.profile)))
    return [(k, drop_m([1.0], [min(b, at_m) - a])) for k, (a, b) in spans_m if a < at_m]


def _level_rules(case: Case) -> Iterator[LinearRule]:
    for number, level in enumerate(case.levels, start=1):
        label, terms = Label("level", "m", level.at_m, number=number), _drop_terms(case, level.at_m)
        if level.from_end:
            ahead, whole = dict(terms), _drop_terms(case, chainages_m(case.profile)[-1])
            terms = [(k, ahead.get(k, 0.0) - weight) for k, weight in whole]
        yield LinearRule(label, tuple(terms), level.drop_m + _HELD_WITHIN_M)
        turned = tuple((k, -weight) for k, weight in terms)
        yield LinearRule(label, turned, _HELD_WITHIN_M - level.drop_m, is_least=True)


def _level_differences(case: Case, stretches: Stretches) -> Iterator[LinearRule]:
    """Between neighbouring bundles. The difference is greatest where an element of theirs ends."""
    ends_m = chainages_m(case.profile)[1:]
    for bundle, (left, right) in enumerate(pairwise(stretches.chains), start=1):
        own = [k for k in range(len(left)) if left[k] != right[k]]
        for element, sign in product(own, (1.0, -1.0)):
            drops = [(k, sign * w) for k, w in _drop_terms(case, ends_m[element]) if k in own]
            yield LinearRule(
                Label("level_difference", "m", ends_m[element], number=element + 1, bundle=bundle),
                (*((left[k], w) for k, w in drops), *((right[k], -w) for k, w in drops)),
                case.limits.max_level_difference_m,
            )


def _steeper(index: int, sign: float = 1.0) -> tuple[tuple[int, float], ...]:
    """An element's grade less that of the one before it."""
    return ((index, sign), (index - 1, -sign)) if index else ((0, sign),)


def _grade_rules(case: Case) -> Iterator[LinearRule]:
    limits, label = case.limits, element_labels(case)
    kinds = [element.kind for element in case.profile]
    head = [k for k, kind in enumerate(kinds) if kind in (*DESCENT_KINDS, "switch_zone")]
    for index in range(1, len(kinds)):
        step = label("grade_step", "‰", index)
        yield LinearRule(step, _steeper(index, -1.0), limits.max_grade_step_permille)
        if limits.concave and index <= max(head, default=0):
            yield LinearRule(label("concave", "‰", index), _steeper(index), 0.0)
        else:
            yield LinearRule(step, _steeper(index), limits.max_grade_step_permille)
    if (approach := case.approach_grade_permille) is not None:
        crest = label("crest_break", "‰", 0)
        yield LinearRule(crest, _steeper(0), limits.max_crest_break_permille, approach)


def _length_rules(case: Case) -> Iterator[LinearRule]:
    label = element_labels(case)
    for index, element in enumerate(case.profile):
        if element.kind in DESCENT_KINDS:
            end = len(case.profile) + index
            terms = ((end, -1.0), (end - 1, 1.0)) if index else ((end, -1.0),)
            least_m = min(element.length_m, case.limits.min_element_length_m)
            yield LinearRule(label("element_length", "m", index), terms, -least_m, is_least=True)


def kept_clear_m(case: Case, layouts: Sequence[RouteLayout]) -> set[tuple[float, float]]:
    """The retarders, and the blades of the switches. A skate is laid by hand on any rail."""
    blades_m = case.rule_set.switch_blades_m.value
    spans = {(r.start_m, r.end_m) for each in layouts for r in each.retarders if not r.is_skate}
    switches = (switch for each in layouts for switch in each.route.switches if blades_m)
    return spans | {(max(s.start_m, s.end_m - blades_m), s.end_m) for s in switches}


def _clearance_rules(
    case: Case, layouts: Sequence[RouteLayout], free_lengths: bool
) -> Iterator[LinearRule]:
    """A curve's tangent is no longer than the gap on either side of its break.

    The bound is on the change of grade. A break that moves takes its gaps along.
    """
    spans, label, radii = kept_clear_m(case, layouts), element_labels(case), case.vertical_curves
    for index, (at_m, _) in enumerate(pairwise(chainages_m(case.profile))):
        per_m = 1 / tangent_m(radii.radius_m if index else radii.crest_radius_m, 1.0)
        behind_m = [at_m - end_m for start_m, end_m in spans if start_m < at_m]
        ahead_m = [start_m - at_m for start_m, end_m in spans if start_m >= at_m]
        gaps = [(side, min(gaps_m)) for side, gaps_m in ((1, behind_m), (-1, ahead_m)) if gaps_m]
        moves = free_lengths and index > 0 and all(gap_m >= 0 for _, gap_m in gaps)
        for side, gap_m in gaps if moves else sorted(gaps, key=lambda gap: gap[1])[:1]:
            shift = ((len(case.profile) + index - 1, -side * per_m),) if moves else ()
            for sign in (1.0, -1.0):
                constant = side * per_m * at_m if moves else 0.0
                constant += 0.0 if index else sign * drawn_approach_permille(case)
                yield LinearRule(
                    label("curve_clearance", "‰", index),
                    (*_steeper(index, sign), *shift),
                    round(per_m * max(gap_m, 0.0), 9),
                    constant,
                )
