"""The retarders that may be tried at each position of a case."""

from collections.abc import Sequence
from dataclasses import dataclass
from operator import ge

from optprofile_models.errors import InputError, Message, suggest
from optprofile_models.hump.case import Case
from optprofile_models.hump.equipment import main_brake, reequipped
from optprofile_models.hump.layout import route_layouts
from optprofile_models.hump.plan import Position
from optprofile_models.hump.retarders import CATALOGUE, CATALOGUE_NAMES, SKATE, resolve_type
from optprofile_models.hump.rules import grade_bounds, steepest_second_brake

MOST_ON_DESCENT = 4
# Types whose lengths differ by centimetres make the same hump.
_LENGTH_DECIMALS = 1
# This park retarder also serves the descent of small humps.
_SMALL_HUMP_TYPE, _SMALL_HUMP_TRACKS = "RNZ-2", 16


@dataclass(frozen=True)
class RetarderChoice:
    """`count` retarders of one type at a position: on one `route`, or else on all."""

    position: Position
    retarder: str
    count: int
    route: str | None = None


def equipped(case: Case, choices: Sequence[RetarderChoice]) -> Case | None:
    """The case with these positions changed, or None if one of them does not fit."""
    alike: dict[tuple[Position, str, int], list[str | None]] = {}
    for choice in choices:
        alike.setdefault((choice.position, choice.retarder, choice.count), []).append(choice.route)
    changed: Case | None = case
    for what, routes in alike.items():
        only = None if None in routes else {name for name in routes if name}
        changed = changed and reequipped(changed, *what, only)
    if changed is None or _second_positions(changed) == _second_positions(case):
        return changed
    return _with_usual_second_limit(changed)


def _second_positions(case: Case) -> list[tuple[str, int]]:
    brakes = (main_brake(route, "second") for route in case.routes)
    return [(case.retarder_type(brake.retarder).name, brake.count) for brake in brakes if brake]


def _with_usual_second_limit(case: Case) -> Case:
    """An element's own bound was set for other retarders. It may tighten their limit, no more."""
    steepest_permille = steepest_second_brake(case).value
    profile = [element.to_data() for element in case.profile]
    for element in (data for data in profile if data["kind"] == "second_brake"):
        for key in ("min_grade_permille", "max_grade_permille"):
            if element.get(key, 0.0) > steepest_permille:
                del element[key]
    is_same = profile == [element.to_data() for element in case.profile]
    return case if is_same else case.replace(profile=profile)


def type_names(case: Case, names: Sequence[str]) -> list[str]:
    """Each name as the case or the catalogue spells it."""
    for name in names:
        if resolve_type(name, case.retarders) is None:
            hint = suggest(name, [*case.retarders, *CATALOGUE_NAMES])
            raise InputError(Message("There is no retarder type {0!r}. {1}", name, hint))
    return [case.retarder_type(name).name for name in names]


def types_for(case: Case, position: Position, only: Sequence[str] | None) -> list[str]:
    """The catalogue's types for this use, and the position's own. Skates are left as they are."""
    brakes = [brake for route in case.routes if (brake := main_brake(route, position))]
    own = [case.retarder_type(brake.retarder).name for brake in brakes]
    has_skates = position == "park" and any(each.skates for each in route_layouts(case).values())
    if not own or has_skates or SKATE in own:
        return []
    unfit = "descent" if position == "park" else "park"
    names = [name for name, kind in CATALOGUE.items() if kind.use != unfit and name != SKATE]
    if (case.tracks or 0) <= _SMALL_HUMP_TRACKS:
        names.append(_SMALL_HUMP_TYPE)
    if only is not None:
        names = [name for name in only if name in names or name not in CATALOGUE]
    return list(dict.fromkeys([*own, *names]))


def lacks_prices(case: Case, retarder: str) -> bool:
    """Whether the case has prices, but none for this type."""
    return case.economics is not None and not case.economics.has_costs_of(retarder)


@dataclass(frozen=True)
class Traits:
    """All that a solve and a costing see of a choice. No `strengths` does harm by being greater."""

    fixed: tuple[object, ...]
    strengths: tuple[float, ...]

    def is_as_good_as(self, other: "Traits") -> bool:
        return self.fixed == other.fixed and all(map(ge, self.strengths, other.strengths))


def _traits(case: Case, choice: RetarderChoice) -> Traits:
    """`case` is already equipped with the choice, whose type may set a grade bound."""
    kind, bounds = case.retarder_type(choice.retarder), grade_bounds(case)
    prices = case.economics and case.economics.costs_of(choice.retarder).replace(mass_t=None)
    return Traits(
        (choice.count, round(kind.length_m, _LENGTH_DECIMALS), prices),
        (
            *(kind.power_m, kind.max_entry_mps, -kind.switching_time_s),
            *(side for each in bounds for side in (each.high_permille, -each.low_permille)),
        ),
    )


def descent_choices(
    case: Case, position: Position, types: Sequence[str]
) -> dict[Traits, list[RetarderChoice]]:
    """The choices that fit the plan. Those that make the same hump are grouped."""
    groups: dict[Traits, list[RetarderChoice]] = {}
    for retarder in types:
        for choice in (
            RetarderChoice(position, retarder, n) for n in range(1, MOST_ON_DESCENT + 1)
        ):
            if (changed := equipped(case, [choice])) is None:
                break
            groups.setdefault(_traits(changed, choice), []).append(choice)
    return groups


def park_groups(case: Case, types: Sequence[str]) -> dict[str, list[str]]:
    """Each distinct park type, with the others that make the same hump."""
    groups: dict[Traits, list[str]] = {}
    for retarder in types:
        groups.setdefault(_traits(case, RetarderChoice("park", retarder, 1)), []).append(retarder)
    return {first: others for first, *others in groups.values()}
