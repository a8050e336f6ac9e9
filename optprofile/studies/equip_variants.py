"""One way to equip a hump, solved for its best profile."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from optprofile.base.results import NOT_IN_JSON
from optprofile.design.result import Design
from optprofile.design.solving import Solving
from optprofile.studies.design_cost import cost_design
from optprofile.studies.equip_choices import RetarderChoice, equipped, types_for
from optprofile.studies.park_sizing import park_needs_m, passes_check
from optprofile_models.costs.inventory import Equipment, hump_equipment, needed_at_park
from optprofile_models.hump.case import Case
from optprofile_models.hump.equipment import lies_over_a_break
from optprofile_models.hump.layout import route_layouts
from optprofile_models.programme.programme import Programme

_MOST_AT_PARK = 20
_SIZING_ROUNDS = 3
# The need is measured at the park position's end, so a shorter one may need this much less.
SHORTER_PARK_SAVES_M = 0.04


@dataclass(frozen=True)
class EquipmentVariant:
    """Equipment with its optimised profile. `retarders` counts those of the whole hump.

    `over_a_break` says that a descent position reaches past a grade break, which must move.
    `alternatives` are other types, each of which makes the same hump at its position.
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


def screened_pairing(
    case: Case, choices: tuple[RetarderChoice, ...], solver: str, ipopt: str | None
) -> EquipmentVariant:
    """The park position is left out of the count and the cost, so that the descent alone ranks."""
    design = _optimum(equipped(case, choices), solver, ipopt, one_start=True)
    if design is None:
        return EquipmentVariant(feasible=False)
    return _variant(case, design, choices, dict.fromkeys(park_needs_m(design), 0))


def whole_variant(
    case: Case, choices: tuple[RetarderChoice, ...], solver: str, ipopt: str | None
) -> EquipmentVariant:
    """The park position's length changes its need a little, so the count is settled by solving."""
    design = _optimum(equipped(case, choices), solver, ipopt, one_start=False)
    if design and types_for(case, "park", None):
        descent = tuple(choice for choice in choices if choice.position != "park")
        needs_m = {name: m - SHORTER_PARK_SAVES_M for name, m in park_needs_m(design).items()}
        counts = {name: max(n, 1) for name, n in needed_at_park(design.case, needs_m).items()}
        layouts = route_layouts(design.case)
        types = {name: layout.park[0].retarders[0].type.name for name, layout in layouts.items()}
        for _round in range(_SIZING_ROUNDS):
            if max(counts.values()) > _MOST_AT_PARK:
                return EquipmentVariant(feasible=False)
            choices = (*descent, *_at_park(types, counts))
            if design is None or counts != _installed(design.case):
                design = _optimum(equipped(case, choices), solver, ipopt, one_start=False)
            if design and passes_check(design):
                break
            needed = needed_at_park(design.case, park_needs_m(design)) if design else None
            counts = {k: max(n, needed[k]) if needed else n + 1 for k, n in counts.items()}
    if design is None or not passes_check(design):
        return EquipmentVariant(feasible=False)
    return _variant(case, design, choices, _installed(design.case))


def as_case(case: Case, variant: EquipmentVariant) -> Case:
    changed = equipped(case, variant.choices)
    assert changed is not None
    grades = zip(changed.profile, variant.grades_permille, strict=True)
    profile = [element.replace(grade_permille=grade) for element, grade in grades]
    return changed.replace(profile=profile, crest_level_m=variant.crest_level_m)


def _installed(case: Case) -> dict[str, int]:
    return {name: len(layout.park[0].retarders) for name, layout in route_layouts(case).items()}


def _at_park(types: dict[str, str], counts: dict[str, int]) -> Sequence[RetarderChoice]:
    by_route = [RetarderChoice("park", types[name], count, name) for name, count in counts.items()]
    on_all = {RetarderChoice("park", each.retarder, each.count) for each in by_route}
    return list(on_all) if len(on_all) == 1 else by_route


def _optimum(
    case: Case | None, solver: str, ipopt: str | None, *, one_start: bool
) -> Design | None:
    if case is None:
        return None
    solving = Solving(Programme(case), solver, ipopt, one_start=one_start)
    solved = solving.solve()
    return solving.design(solved) if solved.replay.feasible else None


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
    )
