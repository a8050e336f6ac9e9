"""The search for the best retarders at each position, with the profile optimised for each.

Park retarders are open while the need is measured, so their type hardly moves the optimum. Every
pairing of the descent positions is therefore solved once. The pairings that are best for each park
type and count are then solved again as whole variants, and only those are ranked.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product

from optprofile.base.language import _
from optprofile.base.results import NOT_IN_JSON
from optprofile.base.running import Outcome, Workers, run_variants
from optprofile.design.result import Design
from optprofile.design.solving import Solving, checked
from optprofile.studies import equip_choices as choosing
from optprofile.studies.design_cost import cost_design, require_prices
from optprofile.studies.equip_choices import Choice
from optprofile_models.costs.inventory import Equipment, hump_equipment
from optprofile_models.hump.case import Case
from optprofile_models.hump.equipment import lies_over_a_break
from optprofile_models.hump.layout import retarders_for
from optprofile_models.hump.plan import Position
from optprofile_models.operation.destinations import track_count
from optprofile_models.programme.programme import Programme

_MOST_AT_PARK = 20
# The need is measured at the park position's end, so a shorter one may need this much less.
_SHORTER_PARK_SAVES_M = 0.04
_KEPT_FOR_EACH_PARK = 3
_POSITIONS: tuple[Position, ...] = ("first", "second", "park")


@dataclass(frozen=True)
class Variant:
    """Equipment with its optimised profile. `retarders` counts those of the whole hump.

    `over_a_break` says that a descent position reaches past a grade break, which must move.
    """

    feasible: bool
    equipment: tuple[Equipment, ...] = ()
    retarders: int | None = None
    reduced_annual_cost: float | None = None
    park_power_m: float | None = None
    height_m: float | None = None
    grades_permille: tuple[float, ...] = ()
    over_a_break: bool = False
    choices: tuple[Choice, ...] = field(default=(), repr=False, metadata=NOT_IN_JSON)


@dataclass(frozen=True, kw_only=True)
class EquipmentRanking:
    """`variants` are best first, by `ranked_by`: "retarders" or "reduced_annual_cost".

    `given` has the case's own types and descent counts, with the park retarders that it needs.
    `best_case` is the first variant as a case, ready to check.
    """

    name: str
    reconstruction: bool
    solver: str
    ranked_by: str
    currency: str | None
    illustrative: bool
    tracks: int
    tracks_assumed: bool
    types_without_prices: tuple[str, ...]
    pairings: int
    feasible_pairings: int
    failures: tuple[str, ...]
    given: Variant
    variants: tuple[Variant, ...]
    best_case: Case | None = field(repr=False, metadata=NOT_IN_JSON)


def equip(
    case: Case,
    solver: str = "coordinate-descent",
    *,
    types: Sequence[str] | None = None,
    ipopt: str | None = None,
    workers: Workers | None = None,
) -> EquipmentRanking:
    """Rank the retarder types and counts that fit the plan. `types` narrows the catalogue."""
    given_case = case = checked(case)
    if case.economics:
        require_prices(case)
    case = case.replace(tracks=track_count(case))
    only = None if types is None else choosing.type_names(case, types)
    offered = {position: choosing.types_for(case, position, only) for position in _POSITIONS}
    unpriced = {
        name for names in offered.values() for name in names if choosing.lacks_prices(case, name)
    }
    first, second, park = ([n for n in names if n not in unpriced] for names in offered.values())
    description = Solving(Programme(case), solver, ipopt).solver.description

    options = [
        choosing.descent_choices(case, "first", first),
        choosing.descent_choices(case, "second", second),
    ]
    pairings = list(product(*filter(None, map(list, options))))
    arguments = {_name(pairing): (case, pairing, solver, ipopt) for pairing in pairings}
    workers = workers or Workers()
    screened = run_variants(_pairing, arguments, _("Trying the descent"), workers, is_last=False)
    feasible = _ranked(screened)
    arguments = {
        _name(c): (case, c, solver, ipopt) for c in [(), *_finalists(case, feasible, park)]
    }
    solved = run_variants(_whole_variant, arguments, _("Optimising variants"), workers)
    variants = tuple({variant.equipment: variant for variant in _ranked(solved)}.values())
    prices = case.economics
    return EquipmentRanking(
        name=case.name,
        reconstruction=case.provenance.reconstruction,
        solver=description,
        ranked_by="reduced_annual_cost" if prices else "retarders",
        currency=prices.currency if prices else None,
        illustrative=bool(prices and prices.illustrative),
        tracks=track_count(case),
        tracks_assumed=given_case.tracks is None,
        types_without_prices=tuple(sorted(unpriced)),
        pairings=len(pairings),
        feasible_pairings=len(feasible),
        failures=tuple(
            f"{n}: {o.error}" for n, o in (*screened.items(), *solved.items()) if o.error
        ),
        given=solved[_name(())].value or Variant(feasible=False),
        variants=variants,
        best_case=_as_case(given_case, variants[0]) if variants else None,
    )


def _name(choices: Sequence[Choice]) -> str:
    return ", ".join(f"{c.position} {c.count} × {c.retarder}" for c in choices) or "as given"


def _ranked(outcomes: dict[str, Outcome[Variant]]) -> list[Variant]:
    feasible = [o.value for o in outcomes.values() if o.value and o.value.feasible]
    return sorted(
        feasible, key=lambda v: (v.reduced_annual_cost, v.retarders, v.over_a_break, v.park_power_m)
    )


def _finalists(
    case: Case, ranked: list[Variant], park_types: list[str]
) -> Iterator[tuple[Choice, ...]]:
    """For each park type, the pairings that few others beat both in rank and in park retarders."""
    if not park_types:
        yield from (variant.choices for variant in ranked[: _KEPT_FOR_EACH_PARK**2])
    for retarder in park_types:
        each_m, kept = case.retarder_type(retarder).power_m, list[int]()
        for variant in ranked:
            count = _fewest_at_park(variant.park_power_m or 0.0, each_m)
            if sum(earlier <= count for earlier in kept) < _KEPT_FOR_EACH_PARK:
                kept.append(count)
                yield (*variant.choices, Choice("park", retarder, count))


def _fewest_at_park(power_m: float, each_m: float) -> int:
    return max(1, retarders_for(power_m - _SHORTER_PARK_SAVES_M, each_m))


def _optimum(
    case: Case | None, solver: str, ipopt: str | None, *, one_start: bool
) -> Design | None:
    if case is None:
        return None
    solving = Solving(Programme(case), solver, ipopt, one_start=one_start)
    solved = solving.solve()
    return solving.design(solved) if solved.replay.feasible else None


def _pairing(case: Case, choices: tuple[Choice, ...], solver: str, ipopt: str | None) -> Variant:
    """Every pairing is counted with the same ample park, so that the descent alone ranks it."""
    design = _optimum(choosing.equipped(case, choices), solver, ipopt, one_start=True)
    return _variant(case, design, choices, _MOST_AT_PARK)


def _whole_variant(
    case: Case, choices: tuple[Choice, ...], solver: str, ipopt: str | None
) -> Variant:
    """The park position's length changes its need a little, so the count is settled by solving."""
    design = _optimum(choosing.equipped(case, choices), solver, ipopt, one_start=False)
    if design is None or not choosing.types_for(case, "park", None):
        return _variant(case, design, choices, 0)
    descent = tuple(choice for choice in choices if choice.position != "park")
    park = next(row for row in hump_equipment(design.case, 0) if row.position == "park")
    fewest = _fewest_at_park(design.park_power_m, park.power_m)
    for count in range(fewest, min(fewest + 2, _MOST_AT_PARK) + 1):
        sized = (*descent, Choice("park", park.retarder, count))
        if sized != choices:
            choices = sized
            design = _optimum(choosing.equipped(case, sized), solver, ipopt, one_start=False)
        if design and design.park_retarders <= count:
            return _variant(case, design, choices, count)
    return Variant(feasible=False)


def _variant(
    case: Case, design: Design | None, choices: tuple[Choice, ...], at_park: int
) -> Variant:
    if design is None:
        return Variant(feasible=False)
    equipment = hump_equipment(design.case, at_park)
    cost = cost_design(design, case, park_retarders=at_park) if case.economics else None
    return Variant(
        feasible=True,
        equipment=equipment,
        retarders=sum(row.count for row in equipment),
        reduced_annual_cost=cost.reduced_annual_cost if cost else None,
        park_power_m=design.park_power_m,
        height_m=design.height_m,
        grades_permille=tuple(element.grade_permille for element in design.profile),
        over_a_break=lies_over_a_break(design.case),
        choices=choices,
    )


def _as_case(case: Case, variant: Variant) -> Case:
    changed = choosing.equipped(case, variant.choices)
    assert changed is not None
    grades = zip(changed.profile, variant.grades_permille, strict=True)
    return changed.replace(profile=[e.replace(grade_permille=grade) for e, grade in grades])
