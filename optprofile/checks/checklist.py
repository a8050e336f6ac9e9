"""Every rule of a case's set, and every limit of its own, against what a design has."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal

from optprofile.checks.checking import installed_park_power
from optprofile.checks.result import Result
from optprofile_models.hump.case import Case
from optprofile_models.hump.fields import ASSUMED
from optprofile_models.hump.layout import route_layouts
from optprofile_models.hump.plan_rules import plan_checks
from optprofile_models.hump.profile import DESCENT_KINDS
from optprofile_models.hump.retarders import GIVEN, RETARDER_KEYS
from optprofile_models.hump.rule_set import BY_TYPE, Rule
from optprofile_models.hump.rules import grade_bounds
from optprofile_models.hump.stretches import stretches
from optprofile_models.hump.vertical_curves import approach_permille
from optprofile_models.problem.constraints import TOLERANCE, Label, rule_sum
from optprofile_models.problem.profile_rules import element_labels, profile_rules
from optprofile_solvers.replay import Constraint, judged

# "used": a value that the calculation takes. "off": the rule is switched off. "unchecked": it
# applies, but the case lacks its data, or a car stops before it gets there.
Verdict = Literal["met", "missed", "used", "off", "not_applicable", "unchecked"]
FACTOR = "×"
_AT_LEAST = ("grade_min", "interval", "no_stall", "element_length")
_OF_THE_SET = (
    *("grade_min", "grade_max", "grade_step", "concave", "crest_break", "curve_clearance"),
    *("element_length", "no_stall", "descent_power", "capacity", "park_power"),
)
_RESERVED_AT = ("switch", "fouling_point")
_PLACES = {"min_speed_mps": "no_stall", "interval_reserve_s": "interval"}


@dataclass(frozen=True)
class RuleCheck:
    """One rule at its tightest place, which is `where`.

    `key` is the rule's in the set, or else the kind of a constraint. `source` is `GIVEN` for the
    case's own. A rule that the case has `replaced` is still judged, but binds no design.
    """

    key: str
    source: str
    clause: str
    verdict: Verdict
    unit: str
    required: float | None
    at_most: bool | None = None
    found: float | None = None
    where: Label | None = None
    replaced: bool = False


def checklist(result: Result) -> list[RuleCheck]:
    """In the order of the set, and then what the case and its equipment ask beside it."""
    case, grades = result.case, list(_grade_checks(result.case))
    plan = {each.key: each for each in _plan_checks(case)}
    checks: list[RuleCheck] = []
    for key, _meaning, rule in case.rule_set.each_rule():
        if key in plan:
            checks.append(plan[key])
        elif key in case.limits.model_fields_set:
            own = Rule.model_construct(value=getattr(case.limits, key), source=GIVEN, clause="")
            checks += [replace(_limit(result, key, rule), replaced=True), _limit(result, key, own)]
        elif key in type(case.limits).model_fields or key == "switch_blades_m":
            checks.append(_limit(result, key, rule))
        else:
            unused = _unjudged(key, rule, "not_applicable", "‰", "_min_" not in key)
            checks += [each for each in grades if each.key == key] or [unused]
    checks += [each for each in grades if each.key in _OF_THE_SET]
    return [*checks, *_further_checks(result)]


def lengths_were_free(result: Result) -> bool:
    moved = any(constraint.kind == "element_length" for constraint in result.constraints)
    return moved or result.fixed_lengths_park_power_m is not None


def _unjudged(
    key: str, rule: Rule[Any], verdict: Verdict, unit: str, at_most: bool | None = None
) -> RuleCheck:
    required = None if isinstance(rule.value, bool) or verdict == "off" else rule.value
    return RuleCheck(key, rule.source, rule.clause, verdict, unit, required, at_most)


def _tightest(constraints: Iterable[Constraint]) -> Constraint:
    return min(constraints, key=lambda each: (not each.missed, each.margin))


def _check(key: str, source: str, clause: str, constraints: Iterable[Constraint]) -> RuleCheck:
    c = _tightest(constraints)
    at_most: bool | None = c.kind not in _AT_LEAST
    if c.kind in ("height", "level"):
        at_most = None if c.binding else (c.value < c.limit) == (c.margin > 0)
    verdict: Verdict = "missed" if c.missed else "met"
    return RuleCheck(key, source, clause, verdict, c.unit, c.limit, at_most, c.value, c.label)


def _grade_checks(case: Case) -> Iterator[RuleCheck]:
    """A rule once for the elements that it binds, and once for those with a bound of their own."""
    unbound = {"min_grade_permille": None, "max_grade_permille": None}
    profile = tuple(element.model_copy(update=unbound) for element in case.profile)
    usual, label = grade_bounds(case.model_copy(update={"profile": profile})), element_labels(case)
    groups: dict[tuple[str, str, str, bool], list[Constraint]] = {}
    own_bounds: dict[tuple[int, str], list[Constraint]] = {}
    for stretch in stretches(case).each:
        element, bounds = case.profile[stretch.element], usual[stretch.element]
        for kind, rule, own in (
            ("grade_min", bounds.low, element.min_grade_permille),
            ("grade_max", bounds.high, element.max_grade_permille),
        ):
            place = replace(label(kind, "‰", stretch.element), bundle=stretch.first_bundle)
            grade, at_most = stretch.grade_permille, kind == "grade_max"
            if own is not None:
                found = judged(place, grade, own, at_most=at_most)
                own_bounds.setdefault((stretch.element, kind), []).append(found)
            if key := _key_of(case, rule):
                group = groups.setdefault((key, rule.source, rule.clause, own is not None), [])
                group.append(judged(place, grade, rule.value, at_most=at_most))
    # Each bundle may have its own grade on an element, and the tightest speaks for all.
    yield from (_check(kind, GIVEN, "", own) for (_element, kind), own in own_bounds.items())
    for (key, source, clause, replaced), group in groups.items():
        yield replace(_check(key, source, clause, group), replaced=replaced)


def _key_of(case: Case, bound: Rule[float]) -> str | None:
    """None for a grade that stays as given. A rule for three retarders is copied for more."""
    rules = [(key, rule) for key, _meaning, rule in case.rule_set.each_rule()]
    copied = [k for k, rule in rules if k.startswith(BY_TYPE) and rule.value == bound.value]
    keys = [key for key, rule in rules if rule is bound] or copied * (bound.source != GIVEN)
    return keys[0] if keys else None


def _limit(result: Result, key: str, rule: Rule[Any]) -> RuleCheck:
    """A rule that `[limits]` may replace, judged at the value of `rule`."""
    case = result.case
    if key == "park_exit_speed_mps":
        return _unjudged(key, rule, "used", "m/s")
    if key == "switch_blades_m":
        return _unjudged(
            key, rule, "used" if case.limits.curve_clearance else "not_applicable", "m"
        )
    if key in ("concave", "curve_clearance", "descent_power") and not rule.value:
        return _unjudged(key, rule, "off", "")
    if key == "descent_power":
        return _descent_power(result, rule)
    if key in _PLACES:
        return _rolling(result, key, rule)
    if key in ("min_element_length_m", "max_shift_m"):
        unit, found = "m", list(_lengths(result, key, rule.value))
    else:
        unit, found = "‰", list(_shape(case, key, rule.value))
    if found:
        return _check(key, rule.source, rule.clause, found)
    if key != "max_crest_break_permille":
        return _unjudged(key, rule, "not_applicable", unit, key != "min_element_length_m")
    # Real cars roll over an assumed approach. Its break is told, but no design is held to it.
    break_permille = approach_permille(case) + case.profile[0].grade_permille
    check = _unjudged(key, rule, "unchecked", unit, True)
    return replace(check, found=break_permille if case.on_axles else None)


def _shape(case: Case, key: str, value: float) -> Iterator[Constraint]:
    """The programme's own rules of the profile, with this one alone at its value."""
    limits = case.limits.model_copy(update={"concave": False, "curve_clearance": False, key: value})
    ruled = case.model_copy(update={"limits": limits})
    kind = key.removeprefix("max_").removesuffix("_permille")
    layouts = list(route_layouts(case).values()) if limits.curve_clearance else []
    parts = stretches(case)
    grades = [each.grade_permille for each in parts.each]
    for rule in profile_rules(ruled, parts, layouts, free_lengths=False):
        if rule.label.kind == kind:
            found = rule.constant + rule_sum(rule, grades)
            yield judged(rule.label, found, rule.limit, at_most=True)


def _lengths(result: Result, key: str, value_m: float) -> Iterator[Constraint]:
    if not (result.baseline and lengths_were_free(result)):
        return
    label = element_labels(result.case)
    for index, (given, own) in enumerate(zip(result.baseline.profile, result.profile, strict=True)):
        if key == "max_shift_m":
            shift_m = abs(own.end_m - given.end_m)
            yield judged(label("shift", "m", index), shift_m, value_m, at_most=True)
        elif own.kind in DESCENT_KINDS:
            # An element that was given shorter need not grow.
            least_m = min(value_m, given.length_m)
            yield judged(label("element_length", "m", index), own.length_m, least_m, at_most=False)


def _as_far_as_rolled(result: Result, check: RuleCheck) -> RuleCheck:
    """What lies beyond a stop was never judged, so it is not called met."""
    stops = any(c.kind == "no_stall" and c.value == 0 for c in result.constraints)
    return replace(check, verdict="unchecked") if stops and check.verdict == "met" else check


def _is_reserve(constraint: Constraint) -> bool:
    return constraint.kind == "interval" and constraint.subject in _RESERVED_AT


def _rolling(result: Result, key: str, rule: Rule[float]) -> RuleCheck:
    kind, binds = _PLACES[key], rule.value == getattr(result.case.limits, key)
    found = [
        c if binds else judged(c.label, c.value, rule.value, at_most=False)
        for c in result.constraints
        if c.kind == kind and (kind == "no_stall" or _is_reserve(c))
    ]
    if not found:
        return _unjudged(key, rule, "unchecked", "s", False)
    return _as_far_as_rolled(result, _check(key, rule.source, rule.clause, found))


def _descent_power(result: Result, rule: Rule[float]) -> RuleCheck:
    """The constraint is in metres, and the rule is a ratio."""
    check = _unjudged("descent_power", rule, "unchecked", FACTOR, False)
    if not (found := [c for c in result.constraints if c.kind == "descent_power"]):
        return check
    own = result.case.limits.descent_power
    worst = min(found, key=lambda c: (rule.value == own and not c.missed, c.limit / c.value))
    energy_m = worst.value / own
    missed = worst.limit - rule.value * energy_m < -TOLERANCE["m"]
    verdict: Verdict = "missed" if (worst.missed if rule.value == own else missed) else "met"
    return replace(check, verdict=verdict, found=worst.limit / energy_m, where=worst.label)


def _plan_checks(case: Case) -> Iterator[RuleCheck]:
    for c in plan_checks(case):
        verdict: Verdict = "missed" if c.missed_on else "met" if c.route else "not_applicable"
        where = Label("plan", "m", c.at_m, route=c.route) if c.route else None
        yield RuleCheck(
            c.rule, c.source, c.clause, verdict, "m", c.limit_m, False, c.least_m, where
        )


def _further_checks(result: Result) -> Iterator[RuleCheck]:
    groups: dict[str, list[Constraint]] = {}
    for c in result.constraints:
        if c.kind not in _OF_THE_SET and not _is_reserve(c):
            key = f"{c.subject}_interval" if c.kind == "interval" else c.kind
            groups.setdefault(key, []).append(c)
    for key, group in groups.items():
        check = _check(key, _source(result.case, _tightest(group)), "", group)
        yield _as_far_as_rolled(result, check) if group[0].runner else check
    # Where no braking works on any route, there is no need to test.
    tests = list(installed_park_power(result))
    unchecked = RuleCheck("park_power", GIVEN, "", "unchecked", "m", None)
    yield _check("park_power", GIVEN, "", tests) if tests else unchecked


def _source(case: Case, constraint: Constraint) -> str:
    """A retarder's limits come with its type. All else is the case's own."""
    if constraint.kind == "level_difference":
        return GIVEN if "max_level_difference_m" in case.limits.model_fields_set else ASSUMED
    if constraint.kind != "entry_speed" and constraint.subject != "retarder":
        return GIVEN
    retarders = case.retarders_on(case.route(constraint.route))
    own = min(retarders, key=lambda each: abs(each.start_m - (constraint.at_m or 0.0)))
    key = "max_entry_mps" if constraint.kind == "entry_speed" else "switching_time_s"
    return own.type.sources[RETARDER_KEYS.index(key)]
