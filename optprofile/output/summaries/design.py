"""The summary of an optimisation or a check. The report and the workbook reuse its parts."""

from collections.abc import Iterator
from itertools import count as counting

from optprofile.base import words
from optprofile.base.language import _, ngettext, number
from optprofile.checks.governing import gravest_first, on_governing_routes, park_uses
from optprofile.checks.result import Design, Result
from optprofile.output.document import Block, Bullets, Text
from optprofile.output.summaries.bundles import bundle_sentences
from optprofile.output.summaries.cautions import cautions
from optprofile.output.summaries.curve import curve_table, overlap_sentences
from optprofile.output.summaries.decision import binding_constraints as binding_constraints
from optprofile.output.summaries.decision import decision_blocks
from optprofile.output.summaries.design_tables import (
    braking_table,
    bundle_table,
    profile_table,
    shortest_park,
)
from optprofile.output.summaries.design_tables import headline_table as headline_table
from optprofile.output.summaries.design_tables import titled_designs as titled_designs
from optprofile.output.summaries.explanation import explanation_tables, further_solves
from optprofile.output.summaries.explanation import retarders_a_track as retarders_a_track
from optprofile.output.summaries.folding import miss_words as miss_words
from optprofile.output.summaries.folding import with_limit
from optprofile.output.summaries.heading import case_heading
from optprofile.output.summaries.margins import allowance_table, margin_sentence
from optprofile.output.summaries.real_cars import rolling_name
from optprofile.output.summaries.search import search_blocks
from optprofile.output.summaries.solver_note import solver_note
from optprofile.output.summaries.tracks import lead_step, shown_tracks, track_sentences, track_table
from optprofile.output.summaries.whole_profile import outer_table, whole_profile_sentences
from optprofile_models.hump.case import Case
from optprofile_models.hump.layout import route_layouts
from optprofile_models.hump.plan_rules import plan_checks
from optprofile_models.problem.constraints import TOLERANCE
from optprofile_solvers.registry import abilities

_MOST_MISSES = 100
_MOST_OVERLAPS = 2


def summary(result: Result, verbose: bool = False) -> list[Block]:
    """The decision comes first, then the profile, and with `verbose` the long tables."""
    hidden = _("--verbose adds the braking plans, the curves, each track and the constraints.")
    if result.allowances:
        hidden += " " + _("It also tells how far each break may settle.")
    return [
        *case_heading(result.case),
        *findings(result),
        *lead_step(result),
        *decision_blocks(result),
        *([profile_table(result)] if verbose or not result.profile_is_mean else []),
        *bundle_table(result),
        *outer_table(result),
        *overlap_list(result, None if verbose else _MOST_OVERLAPS),
        headline_table(result),
        *(long_tables(result) if verbose else [Text(hidden, "note")]),
        *basis(result),
        *further_solves(result),
    ]


def long_tables(result: Result) -> Iterator[Block]:
    governing = on_governing_routes(result)
    yield curve_table(result, brief=True)
    yield from allowance_table(result)
    if result.allowances:
        yield Text(_("That holds with the installed park retarders, not with fewer."), "note")
    yield from shown_tracks(result)
    if result.case.plan or governing is not result:
        yield track_table(result)
    yield braking_table(governing)
    yield from miss_list(result, _MOST_MISSES)
    yield from binding_list(governing)
    yield from explanation_tables(result)


def _park_equipment(case: Case, retarders: int) -> str:
    count = retarders_a_track(retarders)
    park = [each for layout in route_layouts(case).values() for each in layout.park]
    if all(position.is_skate for position in park):
        return _("taken by skates")
    if any(position.is_skate for position in park):
        return _("{retarders} beside the skates").format(retarders=count)
    return count


def _power_text(result: Result) -> str:
    """To the millimetre, or finer where that would look like one retarder fewer."""
    fewer_m = (result.park_retarders - 1) * result.case.park_retarder_m
    looks_fewer = 0 < result.park_power_m - fewer_m < 0.0005
    return number(result.park_power_m, 6 if looks_fewer else 3, trim=looks_fewer)


def outcome(result: Result) -> Text:
    """The one sentence that every output carries."""
    sentences = {
        "optimal": _("Optimal: the profile needs {power} m of park power, {retarders}."),
        "pass": _(
            "Pass: every constraint is met. The profile needs {power} m of park power, {retarders}."
        ),
        "fail": _("Fail: no braking was found with which the profile meets every constraint."),
        "infeasible": _(
            "No feasible profile was found. The one below misses the constraints least, and is not "
            "a design. The search is local, so this is no proof that none exists."
        ),
        "failed": _(
            "The solver stopped before it could confirm an optimum. The profile below meets every "
            "constraint and needs {power} m of park power, but a better one may exist."
        ),
    }
    figures = {
        "power": _power_text(result),
        "retarders": _park_equipment(result.case, result.park_retarders),
        "count": len(result.misses),
    }
    sentence = sentences[result.status]
    if result.status == "fail" and not any(miss.runner for miss in result.misses):
        # Only a rule of the profile or the installed power is missed, so braking is not the cause.
        sentence = ngettext(
            "Fail: the design misses {count} constraint.",
            "Fail: the design misses {count} constraints.",
            len(result.misses),
        )
    elif result.status == "infeasible" and result.feasible:
        # The constraints hold, but not the rounding or the share of cuts that was asked for too.
        sentence = _(
            "No profile was found that does all that was asked. The one below meets every "
            "constraint of the case, and needs {power} m of park power, {retarders}."
        )
    elif result.status == "optimal" and not abilities(result.solver).finds_optimum:
        sentence = _("By Ohar's procedure, the profile needs {power} m of park power, {retarders}.")
    elif result.status == "pass" and any(rule.missed_on for rule in plan_checks(result.case)):
        sentence = _(
            "Pass: the profile works, but the plan misses a rule. The profile needs {power} m of "
            "park power, {retarders}."
        )
    text = sentence.format(**figures)
    most = max(result.plans, key=lambda plan: plan.park_power_m)
    if result.ok and most.park_power_m > result.park_power_m + TOLERANCE["m"]:
        text += " " + _("That allows for {conditions}, in which it needs {needed} m.").format(
            conditions=words.conditions(most.weather, most.out_of_service),
            needed=number(most.park_power_m, 3),
        )
    if result.ok and shortest_park(result).missed:
        return Text(text + " " + _("The plan has fewer park retarders than that."), "warning")
    return Text(text, "good" if result.ok else "bad")


def _count_sentence(result: Result) -> Iterator[Text]:
    """Why the count is not the power over one retarder's, where it is not."""
    if not result.feasible:
        return
    use = max(park_uses(result).values(), key=lambda each: each.rank)
    by_power = next(n for n in counting() if use.layout.park_holds(use.test.value, n))
    if by_power != use.retarders and not use.layout.skates:
        sentence = _(
            "The power is taken where the {installed} installed retarders end. A position of "
            "{count} ends elsewhere, and the count is tested there."
        )
        yield Text(sentence.format(installed=use.installed, count=use.retarders))


def real_cars_outcome(result: Result) -> Iterator[Text]:
    """What real cars make of a point's profile."""
    if (real := result.real_cars) is None:
        return
    if real.feasible:
        sentence = _(
            "With real cars on their axles, this profile passes the check too. It then needs "
            "{power} m of park power, {retarders}."
        )
        if not result.feasible:
            sentence = _(
                "That verdict is for a point. With real cars on their axles, this profile passes "
                "the check. It then needs {power} m of park power, {retarders}."
            )
        retarders = _park_equipment(result.case, real.park_retarders)
        text = sentence.format(power=number(real.park_power_m, 3), retarders=retarders)
        yield Text(text, "good" if result.feasible else "warning")
        return
    sentence = ngettext(
        "With real cars on their axles, this profile FAILS the check. It misses {count} "
        "constraint: {worst}.",
        "With real cars on their axles, this profile FAILS the check. It misses {count} "
        "constraints, among them: {worst}.",
        len(real.misses),
    ).format(count=len(real.misses), worst=miss_words(result, gravest_first(real.misses)[0]))
    advice = _("The other figures are for a point. Design with --rolling axles.")
    yield Text(f"{sentence} {advice}", "bad")


def _conflict_list(result: Result) -> Iterator[Bullets]:
    if result.conflicting_rules:
        title = _("These rules conflict. No grades can keep them all, so ease one of them")
        yield Bullets(title, [with_limit(result, rule) for rule in result.conflicting_rules], "bad")


def verdict(result: Result) -> Iterator[Block]:
    """The outcome, what to beware of, and who computed it."""
    yield from findings(result)
    yield from track_sentences(result)
    yield from basis(result)


def findings(result: Result) -> Iterator[Block]:
    yield outcome(result)
    yield from margin_sentence(result.case)
    yield from _count_sentence(result)
    yield from real_cars_outcome(result)
    yield from cautions(result)
    yield from _conflict_list(result)
    yield from search_blocks(result)
    yield from bundle_sentences(result)
    yield from whole_profile_sentences(result)


def basis(result: Result) -> Iterator[Text]:
    sentence = _("Rolling: {rolling}. Rule set: {rules}.")
    yield Text(
        sentence.format(rolling=rolling_name(result.case), rules=result.case.rule_set.name), "note"
    )
    yield solver_note(result.solver)


def _listed(items: list[str], most: int | None) -> list[str]:
    if most is None or len(items) <= most + 1:
        return items
    more = _("and {count} more, all of which are in the JSON")
    return [*items[:most], more.format(count=len(items) - most)]


def overlap_list(design: Design, most: int | None = None) -> Iterator[Bullets]:
    if overlaps := list(overlap_sentences(design)):
        title = _("Warning: vertical curves that overlap")
        yield Bullets(title, _listed(overlaps, most), "warning")


def miss_list(design: Design, most: int | None = None) -> Iterator[Bullets]:
    if misses := gravest_first(design.misses):
        items = [miss_words(design, miss) for miss in misses]
        yield Bullets(_("Missed constraints"), _listed(items, most), "bad")


def binding_list(result: Result, most: int | None = None) -> Iterator[Bullets]:
    if binding := binding_constraints(result):
        items = [with_limit(result, constraint) for constraint in binding]
        yield Bullets(_("Binding constraints"), _listed(items, most))
