"""A set of design rules as data: each rule has its value, its source, and a clause."""

import tomllib
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from typing import Annotated, Any, Generic, TypeVar

from pydantic import Field, ValidationError, model_validator

from optprofile_models.errors import CaseError, Fault, InputError, Message, fixed_text, suggest
from optprofile_models.hump.field_faults import field_faults, shown
from optprofile_models.hump.fields import ASSUMED, Flag, Name, Number, Section, entry
from optprofile_models.hump.profile import MAX_GRADE_PERMILLE
from optprofile_models.hump.retarders import type_key

DEFAULT_RULES, CUSTOMARY_RULES = "ohar-2002", "customary-1520"
RULE_SET_NAMES = (DEFAULT_RULES, CUSTOMARY_RULES)
BY_TYPE = "second_brake_of_three_by_type"
Data = dict[str, Any]
_V = TypeVar("_V")


class Rule(Section, Generic[_V]):
    value: _V = entry("the rule's value")
    source: Name = entry("where the value comes from", ASSUMED)
    clause: Annotated[str, Field(strict=True, max_length=500)] = entry("the clause's number", "")


_Grade = Rule[Annotated[Number, Field(ge=-MAX_GRADE_PERMILLE, le=MAX_GRADE_PERMILLE)]]
_Speed = Rule[Annotated[Number, Field(ge=0, le=4)]]
_Step = Rule[Annotated[Number, Field(ge=0, le=200)]]
_Length = Rule[Annotated[Number, Field(ge=0, le=5000)]]
_Time = Rule[Annotated[Number, Field(ge=0, le=60)]]
_Factor = Rule[Annotated[Number, Field(ge=0, le=10)]]
_YesNo = Rule[Flag]


class RuleSet(Section):
    """A rule that a set leaves out is that of the bundled set `based_on`."""

    name: Name = entry("the set's name")
    note: Name | None = entry("what the set rests on", None)
    based_on: Name = entry("the bundled set that gives the rules left out", DEFAULT_RULES)
    first_element_type_1_min_permille: _Grade = entry("least grade of the first element, type 1")
    first_element_type_2_min_permille: _Grade = entry("least grade of the first element, type 2")
    first_element_max_permille: _Grade = entry("greatest grade of the first element")
    speed_min_permille: _Grade = entry("least grade of a later speed element")
    speed_max_permille: _Grade = entry("greatest grade of a later speed element")
    first_brake_min_permille: _Grade = entry("least grade of the first brake position")
    lone_brake_min_permille: _Grade = entry("least grade of the only position on the descent")
    first_brake_max_permille: _Grade = entry("greatest grade of the first brake position")
    intermediate_min_permille: _Grade = entry("least grade of an intermediate element")
    intermediate_max_permille: _Grade = entry("greatest grade of an intermediate element")
    second_brake_min_permille: _Grade = entry("least grade of the second brake position")
    second_brake_max_permille: _Grade = entry(
        "greatest grade of the second brake position with one or two retarders"
    )
    second_brake_of_three_max_permille: _Grade = entry(
        "greatest grade of the second brake position with three or more retarders"
    )
    second_brake_of_three_by_type: dict[Name, _Grade] = entry(
        "greatest grade of the second brake position with three retarders of this type"
    )
    switch_zone_min_permille: _Grade = entry("least grade of the switch zone")
    switch_zone_max_permille: _Grade = entry("greatest grade of the switch zone")
    max_grade_step_permille: _Step = entry("greatest difference of neighbouring grades")
    max_crest_break_permille: _Step = entry("greatest sum of the approach and first grades")
    concave: _YesNo = entry("no element up to the switch zone may be steeper than the one before")
    min_element_length_m: _Step = entry("least length to which an element may shrink")
    max_shift_m: _Step = entry("how far a grade break may move when lengths are free")
    interval_reserve_s: _Time = entry("least interval at a switch or the fouling point")
    min_speed_mps: _Speed = entry("least speed of either runner")
    park_exit_speed_mps: _Speed = entry("speed at which a runner leaves the park position")
    descent_power: _Factor = entry(
        "least power of the descent over the unbraked good runner's energy height; 0 is no rule"
    )
    curve_clearance: _YesNo = entry("no vertical curve may touch a retarder or a switch's blades")
    switch_blades_m: _Length = entry("length of the blades, at the end of a switch's section")
    min_curve_radius_m: _Length = entry("least radius of a curve in plan")
    design_point_past_park_m: _Length = entry(
        "least distance from the park position or skate thrower to the design point"
    )
    skate_thrower_past_fouling_m: _Length = entry(
        "least distance from the fouling point to a skate thrower"
    )

    @model_validator(mode="wrap")
    @classmethod
    def _all_faults(cls, data: Any, build: Any) -> Any:
        if not isinstance(data, dict):
            return build(data)
        faults = []
        own_name = data.get("name") if data.get("name") in RULE_SET_NAMES else DEFAULT_RULES
        if (base := data.get("based_on", own_name)) not in RULE_SET_NAMES:
            problem = Message("is not known. {0}", suggest(str(base), RULE_SET_NAMES))
            faults, base = [Fault("based_on", problem, shown(base))], DEFAULT_RULES
        data = _honest(_completed(data, base))
        faults += _conflicts(data)
        try:
            rules = build(data)
        except ValidationError as error:
            raise CaseError([*field_faults(cls, error), *faults]) from None
        if faults:
            raise CaseError(faults)
        return rules

    def __reduce__(self) -> tuple[Any, ...]:
        """The classes of the rules have no names, by which another process could find them."""
        return RuleSet.from_data, (self.to_data(),)

    def each_rule(self) -> Iterator[tuple[str, str, Rule[Any]]]:
        """The key, the meaning and the rule. A rule for one retarder type has a dotted key."""
        for key, field in type(self).model_fields.items():
            found = getattr(self, key)
            if key == BY_TYPE:
                yield from ((f"{key}.{k}", str(field.description), r) for k, r in found.items())
            elif isinstance(found, Rule):
                yield key, str(field.description), found

    def rule(self, key: str) -> Rule[Any]:
        found: Rule[Any] = getattr(self, key)
        return found


_BOUND_PAIRS = [
    (f"{low}_min_permille", f"{high}_max_permille")
    for low, high in (
        ("first_element_type_1", "first_element"),
        ("first_element_type_2", "first_element"),
        ("lone_brake", "first_brake"),
        ("second_brake", "second_brake_of_three"),
        *((k, k) for k in ("speed", "first_brake", "intermediate", "second_brake", "switch_zone")),
    )
]


def _completed(data: Data, base: str) -> Data:
    """With the rules left out. A bare value is a rule too, which has no source."""

    def as_rule(rule: Any) -> Any:
        return rule.to_data() if isinstance(rule, Rule) else _as_table(rule)

    inherited = {k: v for k, v in _bundled_data(base).items() if isinstance(v, dict)}
    own = {key: as_rule(data[key]) for key in data if key in inherited and key != BY_TYPE}
    if isinstance(by_type := data.get(BY_TYPE), dict):
        own[BY_TYPE] = {kind: as_rule(rule) for kind, rule in by_type.items()}
    heading = {key: data[key] for key in ("name", "note") if key in data}
    return heading | {"based_on": base} | inherited | data | own | {"based_on": base}


def _as_table(rule: Any) -> Data:
    return rule if isinstance(rule, dict) else {"value": rule}


def _honest(data: Data) -> Data:
    """Our sources, names and notes vouch for our values, and are taken off any others."""
    ours = [_bundled_data(name) for name in RULE_SET_NAMES]
    data = {
        key: _vouched(rule, [each[key] for each in ours], [each[key] for each in ours])
        if key != BY_TYPE and isinstance(ours[0].get(key), dict)
        else rule
        for key, rule in data.items()
    }
    if isinstance(data[BY_TYPE], dict):
        rows = [(type_key(kind), rule) for each in ours for kind, rule in each[BY_TYPE].items()]
        data[BY_TYPE] = {
            kind: _vouched(
                rule, [r for _, r in rows], [r for key, r in rows if key == type_key(str(kind))]
            )
            for kind, rule in data[BY_TYPE].items()
        }
    for each in ours:
        if any(data[key] != rule for key, rule in each.items() if isinstance(rule, dict)):
            if _same_words(data.get("name"), each["name"]):
                data["name"] = f"{each['name']} (changed)"
            if data.get("note") == each["note"]:
                del data["note"]
    return data


def _vouched(rule: Data, alike: list[Data], same: list[Data]) -> Data:
    """`alike` are our rules whose source it may have kept, and `same` those that it may equal."""
    kept = [ours for ours in alike if _same_words(rule.get("source"), ours["source"])]
    if not kept or any(ours in kept and ours["value"] == rule.get("value") for ours in same):
        return rule
    clause = "" if rule.get("clause", "") == kept[0]["clause"] else rule.get("clause", "")
    return rule | {"source": ASSUMED, "clause": clause}


def _same_words(given: Any, ours: str) -> bool:
    return isinstance(given, str) and given.casefold().split() == ours.casefold().split()


def _conflicts(data: Data) -> Iterator[Fault]:
    for low, high in _BOUND_PAIRS:
        least, greatest = data[low].get("value"), data[high].get("value")
        if {type(least), type(greatest)} <= {int, float} and least > greatest:
            problem = Message("conflicts with {0} = {1}", high, shown(greatest))
            problem += Message(". A least grade must not exceed the greatest")
            yield Fault(low, problem, shown(least))


def bundled_text(name: str) -> str:
    """A bundled set as TOML, with its comments."""
    if name not in RULE_SET_NAMES:
        problem = Message("There is no rule set {0!r}. {1}", name, suggest(name, RULE_SET_NAMES))
        raise InputError(problem)
    return files(__package__).joinpath("rule_sets", f"{name}.toml").read_text(encoding="utf-8")


@cache
def _bundled_data(name: str) -> dict[str, Any]:
    return tomllib.loads(bundled_text(name))


@cache
def bundled_rules(name: str) -> RuleSet:
    return RuleSet.from_data(_bundled_data(name))


def default_limit(key: str, **limits: Any) -> Any:
    """A field of `[limits]`. Left out, it has the value of the case's rule set."""
    rule, about = _bundled_data(DEFAULT_RULES)[key], RuleSet.model_fields[key].description
    return entry(
        Message("{0}; by default the rule set's", fixed_text(about or "")),
        rule["value"],
        source=rule["source"],
        **limits,
    )
