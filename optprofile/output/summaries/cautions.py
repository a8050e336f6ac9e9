"""What a designer must beware of, whatever the verdict."""

from collections.abc import Iterator

from optprofile.base import words
from optprofile.base.language import _, ngettext, number
from optprofile.checks.result import Result
from optprofile.output.document import Text
from optprofile.output.summaries.design_tables import shortest_park
from optprofile.output.summaries.folding import miss_words
from optprofile.output.summaries.plan_rules import missed_rule_sentences, track_names
from optprofile_models.hump.plan_rules import plan_checks

# The fastest humps work at about this speed, so more is probably km/h.
_FASTEST_USUAL_MPS = 2.5


def cautions(result: Result) -> Iterator[Text]:
    sentences = (
        *_too_few_cars(result),
        *missed_rule_sentences(plan_checks(result.case)),
        *_cautions(result),
    )
    return (Text(sentence, "warning") for sentence in sentences)


def _too_few_cars(result: Result) -> Iterator[str]:
    if (cars := result.cars_per_day) is None or cars.met:
        return
    sentence = _(
        "The hump cannot take the stated {required} cars a day: at {speed} m/s it takes "
        "{possible}, before any delays."
    ).format(
        required=number(cars.required, 0),
        speed=number(result.case.humping_speed_mps, 3, trim=True),
        possible=int(cars.possible),
    )
    advice = _("No humping speed is enough with these trains and pauses; see [traffic].")
    if cars.needs_mps is not None:
        advice = _("They need at least {speed} m/s.").format(speed=number(cars.needs_mps, 2))
    yield f"{sentence} {advice}"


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
        ).format(
            route=words.route_name(short.route or ""),
            installed=number(short.limit, 3),
            needed=number(short.value, 3),
        )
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
