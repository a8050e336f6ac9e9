"""A result as the page draws it: plain numbers and finished words."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from optprofile.base import words
from optprofile.base.language import _, number
from optprofile.checks.result import Design, Result
from optprofile.output.document import Block, Bullets, Text
from optprofile.output.figures.plan_runs import deciding_plans, plan_run
from optprofile.output.levels import break_levels_m
from optprofile.output.summaries.design import binding_list, miss_words, outcome, verdict
from optprofile.output.summaries.whole_design import decision_outcome
from optprofile.studies.decision.result import Decision
from optprofile.web import invented
from optprofile.web.edits import seen_from
from optprofile.web.figures import figure_tables
from optprofile.web.page_speech import for_page
from optprofile_models.compiled import Floats
from optprofile_models.hump.case import Case
from optprofile_models.hump.profile import drop_m
from optprofile_models.hump.rules import grade_bounds
from optprofile_models.rolling.car import runner_reach_m
from optprofile_solvers.replay import BrakingPlan, Constraint

Json = dict[str, Any]
_APPROACH_M = 200.0


def rounded(values: Floats, decimals: int = 3) -> list[Any]:
    found: list[Any] = np.round(values, decimals).tolist()
    return found


def scene(result: Result, route: str | None, *, in_haste: bool = False) -> Json:
    """One route in full: the chosen one, or else that which decides the result.

    `in_haste` leaves out the remarks on the verdict, which take longer than all the rest.
    """
    plans = deciding_plans(result)
    route = next((plan for plan in plans if plan.route == route), plans[0]).route
    case = seen_from(result.case, route)
    own = [plan for plan in plans if plan.route == route]
    usual = {plan.weather: plan for plan in own if plan.out_of_service is None}
    drawn = [usual["favourable"], usual["adverse"]]
    drawn += [] if own[0] in drawn else own[:1]
    retarders = case.retarders_on(case.route(route))
    rise_m = drop_m([case.approach_grade_permille or 0.0], [_APPROACH_M])
    return {
        "verdict": _verdict(result, in_haste),
        "route": route,
        "approach": (-_APPROACH_M, (case.crest_level_m or 0.0) - rise_m),
        "breaks": break_levels_m(case),
        "elements": list(_elements(result, case)),
        "conditions": [words.conditions(plan.weather, plan.out_of_service) for plan in drawn],
        "runs": list(_runs(case, drawn)),
        "retarders": [(r.start_m, r.end_m) for r in retarders],
        "limits": _entry_limits(result, route),
        "margins": list(_margins(result, route)),
        "misses": list(_misses(result)),
        "failing": list({miss.route: None for miss in result.misses if miss.route}),
        "binding": _binding(result, route),
        "figures": None if in_haste else figure_tables(result, route),
        "routeTitle": words.route_name(route),
    }


def _verdict(result: Result, in_haste: bool) -> Json:
    said, *remarks = _sentences([outcome(result)] if in_haste else verdict(result))
    if isinstance(result, Decision):
        said = decision_outcome(result)
    real = result.real_cars
    names = {
        "pass": _("Pass"),
        "fail": _("Fail"),
        "optimal": _("Proposal"),
        "failed": _("Proposal"),
        "infeasible": _("Infeasible"),
    }
    notice = words.reconstruction_notice(result.case)
    # The power of a profile that no braking can serve is no figure to design with.
    is_sized = not any(miss.runner for miss in result.misses)
    return {
        "status": result.status,
        "word": names[result.status],
        "tone": said.tone,
        "text": said.text,
        "remarks": [
            *([(notice, "warning")] if notice else []),
            *((text, remark.tone) for remark in remarks if (text := for_page(remark.text))),
        ],
        "invented": invented.notice(result.case),
        "isSized": is_sized,
        "allRetarders": result.park and result.park.retarders,
        "isPoint": not result.case.on_axles,
        "realCars": real
        and {
            "passes": real.feasible,
            "text": number(real.park_power_m, 3) if real.feasible else names["fail"],
        },
        "given": _figures(result.baseline)
        if result.baseline and result.baseline.feasible
        else None,
    } | _figures(result)


def _sentences(blocks: Iterable[Block]) -> Iterator[Text]:
    for block in blocks:
        if isinstance(block, Bullets):
            yield Text(f"{block.title}: {'; '.join(block.items)}.", block.tone)
        elif isinstance(block, Text):
            yield block


def _binding(result: Result, route: str) -> list[str]:
    """Every route is braked up to its own limits, so only those of the one in view are listed."""
    own = tuple(c for c in result.constraints if c.binding and c.route in (None, route))
    return [
        item for found in binding_list(replace(result, constraints=own)) for item in found.items
    ]


def _figures(design: Design) -> Json:
    return {
        "power": number(design.park_power_m, 3),
        "retarders": design.park_retarders,
        "height": number(design.height_m, 3),
    }


def _elements(result: Result, case: Case) -> Iterator[Json]:
    missed = {c.number for c in result.misses if c.subject == "element"}
    for k, (element, bounds) in enumerate(
        zip(case.profile, grade_bounds(result.case), strict=True), 1
    ):
        yield {
            "name": element.name or words.kind_name(element.kind),
            "length": element.length_m,
            "grade": element.grade_permille,
            "low": bounds.low_permille,
            "high": bounds.high_permille,
            "missed": k in missed,
        }


def _runs(case: Case, plans: Sequence[BrakingPlan]) -> Iterator[Json]:
    for runner in ("good", "bad"):
        for k, plan in enumerate(plans):
            run = plan_run(case, plan, runner)
            kept = _bends(run.at_m, run.speed_mps)
            yield {
                "runner": runner,
                "condition": k,
                "at": rounded(run.at_m[kept], 2),
                "energy": rounded(run.energy_level_m[kept]),
                "speed": rounded(run.speed_mps[kept]),
                "stops": run.stops,
            }


def _bends(at_m: Floats, speed_mps: Floats) -> Any:
    """Every fourth point, and those that a line between these would miss by a visible amount."""
    kept = np.arange(len(at_m)) % 4 == 0
    kept[-1] = True
    return kept | (abs(np.interp(at_m, at_m[kept], speed_mps[kept]) - speed_mps) > 0.003)


def _entry_limits(result: Result, route: str) -> list[tuple[float, float]]:
    """A speed curve follows the car's middle, which is short of a retarder as the car enters it."""
    case = result.case
    reach_m = {name: runner_reach_m(case, case.runner(name)) for name in ("good", "bad")}
    own = (c for c in result.constraints if c.kind == "entry_speed" and c.route == route)
    return list({((c.at_m or 0.0) - reach_m[c.runner or "good"], c.limit) for c in own})


def _margins(result: Result, route: str) -> Iterator[Json]:
    """The least at each place: by the order of runners on this route, and over all others."""
    least: dict[tuple[float | None, str | None], Constraint] = {}
    for c in result.constraints:
        if c.kind == "interval":
            key = (c.at_m, c.runner if c.route == route else None)
            if key not in least or c.margin < least[key].margin:
                least[key] = c
    for (at_m, leader), c in least.items():
        yield {"at": at_m, "margin": c.margin, "leader": leader, "missed": c.missed}


def _misses(result: Result) -> Iterator[Json]:
    """The worst of each kind at each place. Many routes and weathers share a miss."""
    alike: dict[tuple[object, ...], list[Constraint]] = {}
    for miss in sorted(result.misses, key=lambda miss: (miss.kind != "no_stall", miss.margin)):
        key = (miss.kind, miss.subject, miss.position, miss.number, miss.runner)
        alike.setdefault(key, []).append(miss)
    for miss, *others in alike.values():
        more = _("Other routes or conditions that miss here too: {count}.")
        yield {
            "at": _place_m(result, miss),
            "route": miss.route,
            "text": words.capitalised(miss_words(result, miss)),
            "more": more.format(count=len(others)) if others else "",
        }


def _place_m(result: Result, miss: Constraint) -> float:
    if miss.kind in ("grade_min", "grade_max", "element_length") and miss.number:
        element = result.profile[miss.number - 1]
        return (element.start_m + element.end_m) / 2
    if miss.at_m is not None:
        return miss.at_m
    if miss.subject == "element" and miss.number:
        return result.profile[miss.number - 1].start_m
    return result.profile[-1].end_m if miss.kind == "height" else 0.0
