"""The rules of the plan as a table."""

from collections.abc import Iterator, Sequence

from optprofile.base.language import N_, _, number
from optprofile.base.words import route_name
from optprofile.output.document import Column, Table
from optprofile.output.report.sources import source_name
from optprofile_models.hump import plan_rules
from optprofile_models.hump.consistency import SLACK_M
from optprofile_models.hump.plan_rules import PlanCheck

_RULES = {
    plan_rules.RADIUS: N_("radius of a curve"),
    plan_rules.DESIGN_POINT: N_("design point past the park position"),
    plan_rules.THROWER: N_("skate thrower past the fouling point"),
}
_MOST_NAMES = 8


def track_names(names: Sequence[str]) -> str:
    shown = ", ".join(map(route_name, names[:_MOST_NAMES]))
    more = len(names) - _MOST_NAMES
    return _("{names} and {count} more").format(names=shown, count=more) if more > 0 else shown


def missed_rule_sentences(checks: Sequence[PlanCheck]) -> Iterator[str]:
    sentence = _(
        "The plan misses a rule, which the verdict does not count: {rule}, {found} m where "
        "{limit} m is the least. Routes: {routes}."
    )
    for check in (each for each in checks if each.missed_on):
        yield sentence.format(
            rule=_(_RULES[check.rule]),
            found=number(check.least_m or 0.0, 2, trim=True),
            limit=number(check.limit_m, 2, trim=True),
            routes=track_names(check.missed_on),
        )


def plan_rules_table(checks: Sequence[PlanCheck]) -> Table:
    sources = (f"{_(_RULES[each.rule])}: {_source(each)}" for each in checks)
    return Table(
        _("Rules of the plan"),
        [
            Column(_("Rule")),
            Column(_("At least, m"), 2, trim=True),
            Column(_("Least found, m"), 2, trim=True),
            Column(_("Track")),
            Column(_("Chainage, m"), 2, trim=True),
            Column(_("Verdict")),
        ],
        [(_(_RULES[c.rule]), c.limit_m, c.least_m, c.route, c.at_m, _verdict(c)) for c in checks],
        _("Sources. {sources}.").format(sources="; ".join(sources)),
        tones=["bad" if each.missed_on else "plain" for each in checks],
    )


def _verdict(check: PlanCheck) -> str:
    if check.missed_on:
        return _("missed on {tracks}").format(tracks=track_names(check.missed_on))
    if check.least_m is not None and check.least_m < check.limit_m - SLACK_M:
        return _("within the uncertainty of the points")
    return _("does not apply") if check.least_m is None else _("met")


def _source(check: PlanCheck) -> str:
    source = source_name(check.source)
    return f"{source}, {check.clause}" if check.clause else source
