"""The search for the best retarders at each position, with the profile optimised for each.

Park retarders are open while the need is measured, so their type hardly moves the optimum. The
pairings of the descent positions are therefore screened first, the strongest first. Those that are
best for each park type and count are sized as whole variants, and only those are ranked. With
prices, `design` takes its equipment from this ranking.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice, product
from math import inf, prod

from optprofile.base.language import _
from optprofile.base.results import NOT_IN_JSON
from optprofile.base.running import Outcome, Workers, run_variants
from optprofile.checks.solving import checked, named_solver
from optprofile.optimisation.search.sizing import MAY_SPARE_M
from optprofile.studies import equip_choices as choosing
from optprofile.studies.design_cost import require_prices
from optprofile.studies.equip_choices import RetarderChoice, Traits
from optprofile.studies.equip_variants import (
    EquipmentVariant,
    as_case,
    screened_pairing,
    whole_variant,
)
from optprofile.studies.placing import workers_for
from optprofile_models.errors import joined
from optprofile_models.hump.case import Case
from optprofile_models.hump.layout import retarders_for, route_layouts
from optprofile_models.hump.plan import Position
from optprofile_models.hump.stretches import has_bundle_profiles
from optprofile_models.operation.destinations import track_count

_KEPT_FOR_EACH_PARK = 3
# Screening solves from one start, and may end this far above the optimum.
_SCREENING_M = 0.005
# With this factor the descent can just stop the unbraked good runner.
_LEAST_DESCENT_POWER = 1.0
_POSITIONS: tuple[Position, ...] = ("first", "second", "park")
_Choices = tuple[RetarderChoice, ...]
_Outcomes = dict[_Choices, Outcome[EquipmentVariant]]


@dataclass(frozen=True, kw_only=True)
class EquipmentRanking:
    """`variants` are best first, by `ranked_by`: "retarders" or "reduced_annual_cost".

    `given` has the case's own types and descent counts, with the park retarders that it needs.
    `best_case` is the first variant as a case, ready to check. Every variant was solved with this
    `descent_power`. Of the `pairings` of descent positions that fit the plan, `solved_pairings`
    had to be solved, and `feasible_pairings` of those are feasible.
    With `profile_is_mean`, grades are the mean of the bundles' own.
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
    descent_power: float
    pairings: int
    solved_pairings: int
    feasible_pairings: int
    failures: tuple[str, ...]
    given: EquipmentVariant
    variants: tuple[EquipmentVariant, ...]
    profile_is_mean: bool = False
    best_case: Case | None = field(repr=False, metadata=NOT_IN_JSON)


def equip(
    case: Case,
    solver: str = "coordinate-descent",
    *,
    types: Sequence[str] | None = None,
    ipopt: str | None = None,
    workers: Workers | int | None = None,
) -> EquipmentRanking:
    """Rank the retarder types and counts that fit the plan, each with its own best profile.

    Every ranked variant passes `check`, and its descent can stop a car.

    Args:
        case: The hump. With `[economics]` the rank is by cost, and else by number of retarders.
        solver: The solver of every variant.
        types: The retarder types to try beside the case's own; by default the whole catalogue.
        ipopt: Which Ipopt to run, as in `optimize`.
        workers: Where the variants are solved; by default on all cores, unless the study is short.

    Returns:
        The variants, best first, and the best one as a case.

    Example:
        >>> import optprofile
        >>> case, here = optprofile.load_case("small-12"), optprofile.Workers(jobs=1)
        >>> ranking = optprofile.equip(case, types=["KZ-5"], workers=here)
        >>> optprofile.check(ranking.best_case, "coordinate-descent").status
        'pass'
    """
    given_case = case = checked(case)
    if case.economics:
        require_prices(case)
    descent_power = max(case.limits.descent_power, _LEAST_DESCENT_POWER)
    limits = case.limits.replace(descent_power=descent_power)
    case = case.replace(tracks=track_count(case), limits=limits)
    only = None if types is None else choosing.type_names(case, types)
    offered = {position: choosing.types_for(case, position, only) for position in _POSITIONS}
    unpriced = {
        name for names in offered.values() for name in names if choosing.lacks_prices(case, name)
    }
    first, second, park = ([n for n in names if n not in unpriced] for names in offered.values())
    description = named_solver(solver, ipopt).description

    def run(
        task: Callable[..., EquipmentVariant], ways: Sequence[_Choices], title: str, is_last: bool
    ) -> _Outcomes:
        arguments = {_name(choices): (case, choices, solver, ipopt) for choices in ways}
        where = workers_for(case, len(ways), workers)
        found = run_variants(task, arguments, title, where, is_last=is_last)
        return {choices: found[_name(choices)] for choices in ways}

    options = [
        choosing.descent_choices(case, "first", first),
        choosing.descent_choices(case, "second", second),
    ]
    options, parks = list(filter(None, options)), choosing.park_groups(case, park)
    stronger, screened = _stronger_pairings(options), _Outcomes()
    while wave := _worth_screening(case, stronger, screened, parks):
        screened |= run(screened_pairing, wave, _("Trying the descent"), False)
    finalists = [(), *_finalists(case, _ranked(_feasible(screened)), parks)]
    solved = run(whole_variant, finalists, _("Optimising variants"), True)
    alike = {choice: others for groups in options for choice, *others in groups.values()}
    named = [_with_alternatives(variant, alike, parks) for variant in _feasible(solved)]
    variants = tuple(_ranked(_distinct(named)))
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
        descent_power=descent_power,
        pairings=prod(sum(map(len, groups.values())) for groups in options),
        solved_pairings=len(screened),
        feasible_pairings=len(_feasible(screened)),
        failures=tuple(
            joined(": ", (_name(c), o.error))
            for c, o in (*screened.items(), *solved.items())
            if o.error
        ),
        given=solved[()].value or EquipmentVariant(feasible=False),
        variants=variants,
        profile_is_mean=has_bundle_profiles(case),
        best_case=as_case(given_case, variants[0]) if variants else None,
    )


def _name(choices: Sequence[RetarderChoice]) -> str:
    return ", ".join(f"{c.position} {c.count} × {c.retarder}" for c in choices) or "as given"


def _stronger_pairings(
    options: list[dict[Traits, list[RetarderChoice]]],
) -> dict[_Choices, list[_Choices]]:
    """Each distinct pairing, with the others that are as good at every position."""
    as_good = [
        {
            group[0]: [rivals[0] for other, rivals in groups.items() if other.is_as_good_as(traits)]
            for traits, group in groups.items()
        }
        for groups in options
    ]
    return {
        pairing: [
            rival
            for rival in product(*(each[c] for each, c in zip(as_good, pairing, strict=True)))
            if rival != pairing
        ]
        for pairing in product(*as_good)
    }


def _worth_screening(
    case: Case, stronger: dict[_Choices, list[_Choices]], done: _Outcomes, parks: Collection[str]
) -> list[_Choices]:
    """A pairing can reach the final only if all that are stronger do."""
    finalists = _finalists(case, _ranked(_feasible(done)), parks)
    alive = {tuple(c for c in choices if c.position != "park") for choices in finalists}
    alive |= {pairing for pairing, outcome in done.items() if outcome.error}
    return [p for p, rivals in stronger.items() if p not in done and alive.issuperset(rivals)]


def _feasible(outcomes: _Outcomes) -> list[EquipmentVariant]:
    return [o.value for o in outcomes.values() if o.value and o.value.feasible]


def _marks(variant: EquipmentVariant) -> set[tuple[object, ...]]:
    """Variants that share a mark are the same hump: their types differ in nothing that tells."""
    counts = tuple((row.position, row.on_route, row.places) for row in variant.equipment)
    cost = variant.reduced_annual_cost and f"{variant.reduced_annual_cost:.6g}"
    metres = (round(value or 0.0, 3) for value in (variant.park_power_m, variant.height_m))
    result = (counts, cost, variant.over_a_break, *metres)
    return {
        (result, "powers", *(row.power_m for row in variant.equipment)),
        (result, "grades", *(round(grade, 1) for grade in variant.grades_permille)),
    }


def _distinct(variants: list[EquipmentVariant]) -> list[EquipmentVariant]:
    """Of variants that are the same hump the first stays, and names the others' types."""
    kept: list[EquipmentVariant] = []
    for variant in variants:
        same = next((k for k, other in enumerate(kept) if _marks(other) & _marks(variant)), None)
        if same is None:
            kept.append(variant)
            continue
        first = kept[same]
        pairs = zip(variant.equipment, first.equipment, strict=True)
        changed = [row.position for row, other in pairs if row.retarder != other.retarder]
        if len(changed) == 1:
            others = (*_choices_of(variant), *variant.alternatives)
            more = (c for c in others if c.position in changed and c not in _choices_of(first))
            kept[same] = replace(
                first, alternatives=tuple(dict.fromkeys((*first.alternatives, *more)))
            )
    return kept


def _choices_of(variant: EquipmentVariant) -> list[RetarderChoice]:
    return [RetarderChoice(row.position, row.retarder, row.on_route) for row in variant.equipment]


def _ranked(variants: list[EquipmentVariant]) -> list[EquipmentVariant]:
    return sorted(
        variants, key=lambda v: (v.reduced_annual_cost, v.retarders, v.over_a_break, v.park_power_m)
    )


def _finalists(
    case: Case, ranked: list[EquipmentVariant], parks: Collection[str]
) -> Iterator[_Choices]:
    """For each park type, the pairings that few others beat both in rank and in park retarders.

    Where the park position stays as it is, the pairings are those that it may hold.
    """
    if not parks:
        layouts = route_layouts(case).values()
        held = (
            variant.choices
            for variant in ranked
            if any(
                each.park_holds((variant.park_power_m or 0.0) - _SCREENING_M) for each in layouts
            )
        )
        yield from islice(held, _KEPT_FOR_EACH_PARK**2)
    for retarder in parks:
        each_m, kept, surely = case.retarder_type(retarder).power_m, list[int](), inf
        for variant in ranked:
            hoped = [max(1, retarders_for(m - MAY_SPARE_M, each_m)) for m in variant.needs_m]
            # Those kept may all hope in vain for a shorter position, and hide one that needs none.
            plain = sum(max(1, retarders_for(need_m, each_m)) for need_m in variant.needs_m)
            if sum(other <= sum(hoped) for other in kept) < _KEPT_FOR_EACH_PARK or plain < surely:
                kept.append(sum(hoped))
                surely = min(surely, plain)
                yield (*variant.choices, RetarderChoice("park", retarder, 1))


def _with_alternatives(
    variant: EquipmentVariant,
    alike: dict[RetarderChoice, list[RetarderChoice]],
    parks: dict[str, list[str]],
) -> EquipmentVariant:
    others: list[RetarderChoice] = []
    for own in _choices_of(variant):
        names = parks.get(own.retarder, []) if own.position == "park" else []
        others += [*alike.get(own, []), *(replace(own, retarder=name) for name in names)]
    return replace(variant, alternatives=tuple(others))
