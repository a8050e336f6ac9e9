"""The summary of an optimisation or a check. The report and the workbook reuse its parts."""

from collections.abc import Iterator

from optprofile.base import words
from optprofile.base.language import _, ngettext, number
from optprofile.checks.governing import gravest_first, on_governing_routes, park_uses
from optprofile.checks.result import Design, Result
from optprofile.output.document import Block, Bullets, Text
from optprofile.output.summaries.bundles import bundle_sentences
from optprofile.output.summaries.curve import curve_table, overlap_sentences
from optprofile.output.summaries.design_tables import (
    braking_table,
    bundle_table,
    profile_table,
    shortest_park,
)
from optprofile.output.summaries.design_tables import headline_table as headline_table
from optprofile.output.summaries.design_tables import titled_designs as titled_designs
from optprofile.output.summaries.explanation import explanation_blocks
from optprofile.output.summaries.heading import case_heading
from optprofile.output.summaries.plan_rules import track_names
from optprofile.output.summaries.real_cars import rolling_name
from optprofile.output.summaries.search import search_blocks
from optprofile.output.summaries.solver_note import solver_note
from optprofile.output.summaries.tracks import track_sentences
from optprofile_models.hump.case import Case
from optprofile_models.hump.layout import route_layouts
from optprofile_models.problem.constraints import TOLERANCE
from optprofile_solvers.registry import abilities
from optprofile_solvers.replay import Constraint

_LISTED = 12
# The fastest humps work at about this speed, so more is probably km/h.
_FASTEST_USUAL_MPS = 2.5


def summary(result: Result) -> list[Block]:
    governing = on_governing_routes(result)
    return [
        *case_heading(result.case),
        *verdict(result),
        *miss_list(result, _LISTED),
        headline_table(result),
        profile_table(result),
        *bundle_table(result),
        *([] if result.baseline else [curve_table(result, brief=True)]),
        *overlap_list(result, _LISTED),
        braking_table(governing),
        *binding_list(governing, _LISTED),
        *explanation_blocks(result),
    ]


def retarders_a_track(count: int) -> str:
    return ngettext("{count} retarder a track", "{count} retarders a track", count).format(
        count=count
    )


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
    text = sentence.format(**figures)
    most = max(result.plans, key=lambda plan: plan.park_power_m)
    if result.ok and most.park_power_m > result.park_power_m + TOLERANCE["m"]:
        count = max(use.retarders for use in park_uses(result).values())
        text += " " + _("But in {conditions} it needs {needed} m, {retarders}.").format(
            conditions=words.conditions(most.weather, most.out_of_service),
            needed=number(most.park_power_m, 3),
            retarders=_park_equipment(result.case, count),
        )
        if count > result.park_retarders and not shortest_park(result).missed:
            return Text(text, "warning")
    if result.ok and shortest_park(result).missed:
        return Text(text + " " + _("The plan has fewer park retarders than that."), "warning")
    return Text(text, "good" if result.ok else "bad")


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
        yield Bullets(
            title, [_with_limit(result, rule) for rule in result.conflicting_rules], "bad"
        )


def _with_limit(design: Design, constraint: Constraint) -> str:
    return f"{_described(design, constraint)} ({words.amount(constraint.limit, constraint.unit)})"


def verdict(result: Result) -> Iterator[Block]:
    """The outcome, what to beware of, and who computed it."""
    yield outcome(result)
    yield from real_cars_outcome(result)
    yield from _conflict_list(result)
    yield from search_blocks(result)
    yield from bundle_sentences(result)
    yield from track_sentences(result)
    yield from (Text(caution, "warning") for caution in _cautions(result))
    basis = _("Rolling: {rolling}. Rule set: {rules}.")
    yield Text(
        basis.format(rolling=rolling_name(result.case), rules=result.case.rule_set.name), "note"
    )
    yield solver_note(result.solver)


def _cautions(result: Result) -> Iterator[str]:
    baseline, case = result.baseline, result.case
    if baseline and not baseline.feasible:
        yield ngettext(
            "The profile as given is infeasible, so its power is no fair measure. "
            "It misses {count} constraint: {worst}.",
            "The profile as given is infeasible, so its power is no fair measure. "
            "It misses {count} constraints, among them: {worst}.",
            len(baseline.misses),
        ).format(count=len(baseline.misses), worst=miss_words(baseline, baseline.worst_margin))
    short = shortest_park(result)
    if baseline and result.feasible and short.missed:
        yield _(
            "Route {route} has only {installed} m of park power installed, and needs {needed} m. "
            "A check fails until the case has more park retarders."
        ).format(route=short.route, installed=number(short.limit, 3), needed=number(short.value, 3))
    if bare := [route.name for route in case.routes if not route.has_park_position]:
        yield _(
            "No park position is given for {routes}. Skates are assumed, with the thrower at "
            "least {past} m behind the fouling point."
        ).format(
            routes=track_names(bare) if len(bare) < len(case.routes) else _("any route"),
            past=number(case.rule_set.skate_thrower_past_fouling_m.value, 1, trim=True),
        )
    if _adverse_rolls_better(result):
        yield _("Cars roll better in the adverse weather than in the favourable. Are they swapped?")
    if case.humping_speed_mps > _FASTEST_USUAL_MPS:
        yield _("A humping speed of {speed} m/s is unusually high. Was it meant in km/h?").format(
            speed=number(case.humping_speed_mps, 2, trim=True)
        )


def _adverse_rolls_better(result: Result) -> bool:
    """The bad runner reaches the park position faster, though it is braked no less."""
    own = (plan for plan in result.plans if plan.route == result.case.route().name)
    plans = {plan.weather: plan for plan in own if plan.out_of_service is None}
    both = plans["favourable"], plans["adverse"]
    speeds_mps = [plan.bad_runner_at_park_mps or 0.0 for plan in both]
    braking_m = [sum(use.bad_runner_braking_m for use in plan.retarders) for plan in both]
    return speeds_mps[1] > speeds_mps[0] and braking_m[1] >= braking_m[0]


def _described(design: Design, constraint: Constraint) -> str:
    return words.describe(constraint, name_route=len(design.case.routes) > 1)


def miss_words(design: Design, miss: Constraint) -> str:
    sentence = _("{what}: {value} against a limit of {limit}, missed by {by}")
    if miss.kind == "no_stall" and miss.value == 0:
        sentence = _("{what}: the car stops there")
    # The park power has no tolerance, so it can be missed by less than a millimetre.
    decimals = 3 if abs(miss.margin) >= 0.001 else 6
    return sentence.format(
        what=_described(design, miss),
        value=words.amount(miss.value, miss.unit, decimals),
        limit=words.amount(miss.limit, miss.unit, decimals),
        by=words.amount(abs(miss.value - miss.limit), miss.unit, decimals),
    )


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


def binding_constraints(result: Result) -> list[Constraint]:
    """Those that say something: a grade that has only one permitted value is no news."""
    binding = [constraint for constraint in result.constraints if constraint.binding]
    if result.baseline is None:
        return [constraint for constraint in binding if constraint.route]
    bounds = [c.number for c in binding if c.kind in ("grade_min", "grade_max")]
    return [
        c
        for c in binding
        if c.kind not in ("grade_min", "grade_max") or bounds.count(c.number) == 1
    ]


def binding_list(result: Result, most: int | None = None) -> Iterator[Bullets]:
    if binding := binding_constraints(result):
        items = [_with_limit(result, constraint) for constraint in binding]
        yield Bullets(_("Binding constraints"), _listed(items, most))
