"""One way to equip a hump, solved for its best profile."""

from dataclasses import dataclass, field

from optprofile.base.results import NOT_IN_JSON
from optprofile.checks.governing import park_needs_m
from optprofile.checks.result import Design
from optprofile.checks.solving import design_of, named_solver
from optprofile.optimisation.search.parks import Parks
from optprofile.optimisation.search.sizing import fewest, holds
from optprofile.studies.design_cost import cost_design
from optprofile.studies.equip_choices import RetarderChoice, equipped
from optprofile_models.costs.inventory import Equipment, hump_equipment
from optprofile_models.hump.case import Case
from optprofile_models.hump.equipment import lies_over_a_break
from optprofile_models.hump.stretches import stretches, with_grades
from optprofile_models.problem.problem import Problem
from optprofile_solvers.solving import solve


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
    if (changed := equipped(case, choices)) is None:
        return EquipmentVariant(feasible=False)
    solved = solve(Problem(changed), named_solver(solver, ipopt), one_start=True)
    if not solved.replay.feasible:
        return EquipmentVariant(feasible=False)
    return _variant(case, design_of(solved), choices, dict.fromkeys(solved.problem.layouts, 0))


def whole_variant(
    case: Case, choices: tuple[RetarderChoice, ...], solver: str, ipopt: str | None
) -> EquipmentVariant:
    """With the fewest park retarders of the chosen type."""
    if (changed := equipped(case, choices)) is None:
        return EquipmentVariant(feasible=False)
    solved = fewest(Parks(changed), changed, named_solver(solver, ipopt))
    if not holds(solved):
        return EquipmentVariant(feasible=False)
    layouts = solved.problem.layouts
    at_park = [
        RetarderChoice("park", each.park[0].retarders[0].type.name, each.park_retarders, name)
        for name, each in layouts.items()
        if not each.park[0].is_skate
    ]
    descent = (choice for choice in choices if choice.position != "park")
    counts = {name: each.park_retarders for name, each in layouts.items()}
    return _variant(case, design_of(solved), (*descent, *at_park), counts)


def _objective_needs_m(design: Design) -> dict[str, float]:
    """By route, in the weathers that the objective counts."""
    needs_m = dict.fromkeys(park_needs_m(design), 0.0)
    for plan in (plan for plan in design.plans if plan.sets_park_power):
        needs_m[plan.route] = max(needs_m[plan.route], plan.park_power_m)
    return needs_m


def as_case(case: Case, variant: EquipmentVariant) -> Case:
    changed = equipped(case, variant.choices)
    assert changed is not None
    profile = with_grades(changed, variant.stretch_permille)
    return changed.replace(profile=profile, crest_level_m=variant.crest_level_m)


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
