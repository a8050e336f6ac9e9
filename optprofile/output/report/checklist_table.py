"""The checklist of rules: required, found, verdict, source and clause."""

from collections.abc import Iterator, Sequence

from optprofile.base import words
from optprofile.base.language import N_, _, ngettext, number
from optprofile.checks.checklist import FACTOR, RuleCheck
from optprofile.checks.result import Result
from optprofile.output.document import Block, Column, Table, Text, Tone, Value
from optprofile.output.report.sources import source_name
from optprofile.output.summaries.real_cars import real_cars_line
from optprofile_models.hump.plan_rules import PLAN_RULES
from optprofile_models.hump.retarders import GIVEN
from optprofile_models.hump.rule_set import BY_TYPE
from optprofile_models.problem.constraints import Label

RULE_NAMES = {
    "first_element_type_1_min_permille": N_("first element, brake ahead of the first switch"),
    "first_element_type_2_min_permille": N_("first element, brake behind the first switch"),
    "first_element_max_permille": N_("first element"),
    "speed_min_permille": N_("later speed element"),
    "speed_max_permille": N_("later speed element"),
    "first_brake_min_permille": N_("first brake position"),
    "lone_brake_min_permille": N_("the only brake position of the descent"),
    "first_brake_max_permille": N_("first brake position"),
    "intermediate_min_permille": N_("intermediate element"),
    "intermediate_max_permille": N_("intermediate element"),
    "second_brake_min_permille": N_("second brake position"),
    "second_brake_max_permille": N_("second position, one or two retarders"),
    "second_brake_of_three_max_permille": N_("second position, three or more retarders"),
    BY_TYPE: N_("second position, three retarders {name}"),
    "switch_zone_min_permille": N_("switch zone"),
    "switch_zone_max_permille": N_("switch zone"),
    "grade_min": N_("the element's own bound"),
    "grade_max": N_("the element's own bound"),
    "max_grade_step_permille": N_("difference of neighbouring grades"),
    "max_crest_break_permille": N_("change of grade at the crest"),
    "concave": N_("concave profile: rise of grade at a break"),
    "min_element_length_m": N_("length of an element, when lengths are free"),
    "max_shift_m": N_("shift of a break, when lengths are free"),
    "curve_clearance": N_("change of grade whose curve clears retarders and blades"),
    "switch_blades_m": N_("length of a switch's blades"),
    "interval_reserve_s": N_("interval at a switch or the fouling point"),
    "min_speed_mps": N_("speed of either runner"),
    "park_exit_speed_mps": N_("exit speed from the park position"),
    "descent_power": N_("the descent's power over the unbraked good runner's energy height"),
    "min_curve_radius_m": N_("radius of a curve"),
    "design_point_past_park_m": N_("design point past the park position"),
    "skate_thrower_past_fouling_m": N_("skate thrower past the fouling point"),
    "retarder_interval": N_("interval at a retarder"),
    "skate_interval": N_("interval at the skates"),
    "entry_speed": N_("entry speed"),
    "height": N_("the hump's height"),
    "level": N_("fixed level"),
    "level_difference": N_("difference in level of neighbouring bundles"),
    "park_power": N_("park power against what is installed"),
}
_GROUPS = (
    N_("Grades"),
    N_("Shape of the profile"),
    N_("Rolling"),
    N_("Plan (not in the verdict)"),
    N_("Other limits"),
)
_SHAPE = (
    *("max_grade_step_permille", "max_crest_break_permille", "concave", "min_element_length_m"),
    *("max_shift_m", "curve_clearance", "switch_blades_m"),
)
_ROLLING = ("interval_reserve_s", "min_speed_mps", "park_exit_speed_mps", "descent_power")
_VERDICTS: dict[str, tuple[str, Tone]] = {
    "met": (N_("met"), "plain"),
    "missed": (N_("missed"), "bad"),
    "used": (N_("used as given"), "plain"),
    "off": (N_("switched off"), "note"),
    "not_applicable": (N_("does not apply"), "note"),
    "unchecked": (N_("not checked"), "warning"),
}


def checklist_blocks(
    result: Result, checks: Sequence[RuleCheck], *, brief: bool = False
) -> Iterator[Block]:
    """`brief` leaves out the rules that do not apply, and the column of clauses if it is empty."""
    rules = result.case.rule_set
    named = _("Rule set: {name}.").format(name=rules.name)
    named += f" {source_name(rules.note)}" if rules.note else ""
    yield Text(named + " " + _("This list claims no compliance with a design norm."), "warning")
    if line := real_cars_line(result):
        yield Text(
            _("The speeds and intervals below are for a point.") + " " + line.text, line.tone
        )
    columns = [
        Column(_("Group")),
        Column(_("Rule, and its tightest place")),
        Column(""),
        Column(_("Required"), 3, trim=True),
        Column(_("Found"), 3, trim=True),
        Column(_("Verdict")),
        Column(_("Source")),
        Column(_("Clause")),
    ]
    ordered = sorted((c for c in checks if not brief or _applies(c)), key=_group)
    note = None
    if any(check.verdict == "unchecked" for check in ordered):
        note = _(
            "A rule is not checked where a car stops before it gets there, and the park power "
            "where no braking works. The change of grade at the crest is checked only if the case "
            "gives the approach grade."
        )
    rows = [_row(check, len(result.case.routes) > 1) for check in ordered]
    if brief and not any(check.clause for check in ordered):
        columns, rows = columns[:-1], [row[:-1] for row in rows]
    yield Table(_("Checklist"), columns, rows, note, [_verdict(c)[1] for c in ordered], grouped=1)


def _applies(check: RuleCheck) -> bool:
    """A rule that the case itself switches off is news to a checker."""
    return check.verdict != "not_applicable" and (check.verdict != "off" or check.source == GIVEN)


def uncounted_misses(checks: Sequence[RuleCheck]) -> Iterator[Text]:
    """What a checking engineer would refuse, though the verdict lets it pass."""
    uncounted = (check for check in checks if check.replaced or check.key in PLAN_RULES)
    if names := [_rule_name(check) for check in uncounted if check.verdict == "missed"]:
        sentence = ngettext(
            "The checklist shows {count} missed rule that the verdict does not count: {rules}.",
            "The checklist shows {count} missed rules that the verdict does not count: {rules}.",
            len(names),
        )
        yield Text(sentence.format(count=len(names), rules="; ".join(names)), "warning")


def _group(check: RuleCheck) -> int:
    for index, keys in enumerate((_SHAPE, _ROLLING, PLAN_RULES), start=1):
        if check.key in keys:
            return index
    return 0 if check.unit == "‰" else 4


def _rule_name(check: RuleCheck) -> str:
    key, _dot, kind = check.key.partition(".")
    return _(RULE_NAMES.get(key, key)).format(name=words.retarder_name(kind))


def _verdict(check: RuleCheck) -> tuple[str, Tone]:
    name, tone = _VERDICTS[check.verdict]
    if not check.replaced:
        return _(name), tone
    if check.verdict == "missed":
        return _("missed, but replaced by the case"), "warning"
    if check.verdict == "unchecked":
        return _("replaced by the case, and not checked"), "warning"
    return _("replaced by the case"), "note"


def _row(check: RuleCheck, name_route: bool) -> list[Value]:
    sign = {None: "", True: "≤", False: "≥"}[None if check.required is None else check.at_most]
    rule = _rule_name(check)
    if check.unit not in ("", FACTOR):
        rule += ", " + words.unit_name(check.unit)
    if place := check.where and _place(check.where, name_route):
        rule += f" ({place})"
    return [
        _(_GROUPS[_group(check)]),
        rule,
        sign,
        check.required,
        check.found,
        _verdict(check)[0],
        source_name(check.source),
        check.clause,
    ]


def _place(label: Label, name_route: bool) -> str:
    bundle = ", " + _("bundle {number}").format(number=label.bundle) if label.bundle else ""
    if label.subject == "element":
        return _("element {number}").format(number=label.number) + bundle
    if label.kind == "interval":
        return words.describe(label, name_route=name_route)
    parts = [
        words.runner_name(label.runner) if label.runner else "",
        "" if label.at_m is None else _("at {at} m").format(at=number(label.at_m, 1, trim=True)),
        words.conditions(label.weather, label.out_of_service),
        _("route {name}").format(name=words.route_name(label.route))
        if name_route and label.route
        else "",
    ]
    return ", ".join(filter(None, parts)) + bundle
