"""One way to equip a hump, solved for its best profile."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from optprofile.base.results import NOT_IN_JSON
from optprofile.checks.governing import park_needs_m, passes_check
from optprofile.checks.result import Design
from optprofile.checks.solving import design_of, named_solver
from optprofile.studies.design_cost import cost_design
from optprofile.studies.equip_choices import RetarderChoice, equipped, types_for
from optprofile_models.costs.inventory import Equipment, hump_equipment, needed_at_park
from optprofile_models.hump.case import Case
from optprofile_models.hump.equipment import lies_over_a_break
from optprofile_models.hump.layout import retarders_for, route_layouts
from optprofile_models.hump.stretches import stretches, with_grades
from optprofile_models.problem.problem import Problem
from optprofile_solvers.registry import abilities
from optprofile_solvers.replay import park_counts
from optprofile_solvers.solving import solve

_MOST_AT_PARK = 20
_SIZING_ROUNDS = 6
# The need is measured at the park position's end, so a shorter one may need this much less.
SHORTER_PARK_SAVES_M = 0.04


@dataclass(frozen=True)
class EquipmentVariant:
    """Equipment with its optimised profile. `retarders` counts those of the whole hump.

    `over_a_break` says that a descent position reaches past a grade break, which must move.
    `alternatives` are other types, each of which makes the same hump at its position.
    `greatest_need_m` is the park power needed in any weather.
    """

    feasible: bool
    equipment: tuple[Equipment, ...] = ()
    retarders: int | None = None
    reduced_annual_cost: float | None = None
    park_power_m: float | None = None
    height_m: float | None = None
    grades_permille: tuple[float, ...] = ()
    over_a_break: bool = False
    choices: tuple[RetarderChoice, ...] = field(default=(), repr=False, metadata=NOT_IN_JSON)
    crest_level_m: float | None = None
    alternatives: tuple[RetarderChoice, ...] = ()
    greatest_need_m: float | None = None
    # Of each park position that is sized on its own, and of each stretch of the profile.
    needs_m: tuple[float, ...] = field(default=(), repr=False, metadata=NOT_IN_JSON)
    stretch_permille: tuple[float, ...] = field(default=(), repr=False, metadata=NOT_IN_JSON)


def screened_pairing(
    case: Case, choices: tuple[RetarderChoice, ...], solver: str, ipopt: str | None
) -> EquipmentVariant:
    """The park position is left out of the count and the cost, so that the descent alone ranks."""
    design = _optimum(equipped(case, choices), solver, ipopt, is_screening=True)
    if design is None:
        return EquipmentVariant(feasible=False)
    return _variant(case, design, choices, dict.fromkeys(park_needs_m(design), 0))


def whole_variant(
    case: Case, choices: tuple[RetarderChoice, ...], solver: str, ipopt: str | None
) -> EquipmentVariant:
    """The park position's length changes its need a little, so the count is settled by solving."""

    def solved(choices: Sequence[RetarderChoice]) -> Design | None:
        design = _optimum(equipped(case, choices), solver, ipopt)
        return design and _within_the_park(design, solver, ipopt)

    design = solved(choices)
    if design and types_for(case, "park", None):
        descent = tuple(choice for choice in choices if choice.position != "park")
        layouts = route_layouts(design.case)
        types = {name: layout.park[0].retarders[0].type.name for name, layout in layouts.items()}
        counts = _hoped_for(design, solver)
        for _round in range(_SIZING_ROUNDS):
            if max(counts.values()) > _MOST_AT_PARK:
                return EquipmentVariant(feasible=False)
            choices = (*descent, *_at_park(types, counts))
            if design is None or counts != _installed(design.case):
                design = solved(choices)
            if design and passes_check(design):
                break
            needed = needed_at_park(design.case, park_counts(design.plans)) if design else None
            # One at a time, since each count has its own best profile.
            counts = {k: n + (needed is None or needed[k] > n) for k, n in counts.items()}
    if design is None or not passes_check(design):
        return EquipmentVariant(feasible=False)
    return _variant(case, design, choices, _installed(design.case))


def _hoped_for(design: Design, solver: str) -> dict[str, int]:
    """The fewest park retarders that may do, with a shorter position and another profile."""
    needs_m = _objective_needs_m(design) if _can_limit(solver) else park_needs_m(design)
    hoped = {
        name: retarders_for(needs_m[name] - SHORTER_PARK_SAVES_M, each.park[0].each_m)
        for name, each in route_layouts(design.case).items()
    }
    return {name: max(n, 1) for name, n in needed_at_park(design.case, hoped).items()}


def _objective_needs_m(design: Design) -> dict[str, float]:
    """By route, in the weathers that the objective counts."""
    needs_m = dict.fromkeys(park_needs_m(design), 0.0)
    for plan in (plan for plan in design.plans if plan.sets_park_power):
        needs_m[plan.route] = max(needs_m[plan.route], plan.park_power_m)
    return needs_m


def _can_limit(solver: str) -> bool:
    return abilities(solver).finds_optimum


def _within_the_park(design: Design, solver: str, ipopt: str | None) -> Design:
    """Where only adverse weather needs more than is installed, another profile may do without."""
    layouts = route_layouts(design.case)
    holds = (layouts[name].park_holds(m) for name, m in _objective_needs_m(design).items())
    if passes_check(design) or not (_can_limit(solver) and all(holds)):
        return design
    limited = _optimum(design.case, solver, ipopt, _installed(design.case))
    return limited if limited and passes_check(limited) else design


def as_case(case: Case, variant: EquipmentVariant) -> Case:
    changed = equipped(case, variant.choices)
    assert changed is not None
    profile = with_grades(changed, variant.stretch_permille)
    return changed.replace(profile=profile, crest_level_m=variant.crest_level_m)


def _installed(case: Case) -> dict[str, int]:
    return {name: layout.park_retarders for name, layout in route_layouts(case).items()}


def _at_park(types: dict[str, str], counts: dict[str, int]) -> Sequence[RetarderChoice]:
    by_route = [RetarderChoice("park", types[name], count, name) for name, count in counts.items()]
    on_all = {RetarderChoice("park", each.retarder, each.count) for each in by_route}
    return list(on_all) if len(on_all) == 1 else by_route


def _optimum(
    case: Case | None,
    solver: str,
    ipopt: str | None,
    park_retarders: dict[str, int] | None = None,
    *,
    is_screening: bool = False,
) -> Design | None:
    if case is None:
        return None
    problem = Problem(case, park_retarders=park_retarders)
    solved = solve(problem, named_solver(solver, ipopt), one_start=is_screening)
    return design_of(solved) if solved.replay.feasible else None


def _variant(
    case: Case, design: Design, choices: tuple[RetarderChoice, ...], at_park: dict[str, int]
) -> EquipmentVariant:
    equipment = hump_equipment(design.case, at_park)
    cost = cost_design(design, case, at_park=at_park) if case.economics else None
    return EquipmentVariant(
        feasible=True,
        equipment=equipment,
        retarders=sum(row.count for row in equipment),
        # Damage is for a park position that falls short, which no finished variant has.
        reduced_annual_cost=cost.reduced_annual_cost - cost.running.damage if cost else None,
        park_power_m=design.park_power_m,
        height_m=design.height_m,
        grades_permille=tuple(element.grade_permille for element in design.profile),
        over_a_break=lies_over_a_break(design.case),
        choices=choices,
        crest_level_m=design.case.crest_level_m,
        greatest_need_m=max(park_needs_m(design).values()),
        needs_m=tuple(_objective_needs_m(design).values()) if case.plan else (design.park_power_m,),
        stretch_permille=tuple(each.grade_permille for each in stretches(design.case).each),
    )
