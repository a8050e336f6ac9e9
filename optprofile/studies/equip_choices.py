"""The retarders that may be tried at each position of a case."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from optprofile_models.errors import InputError, suggest
from optprofile_models.hump.case import Case
from optprofile_models.hump.equipment import main_brake, reequipped
from optprofile_models.hump.plan import Position
from optprofile_models.hump.retarders import CATALOGUE, CATALOGUE_NAMES, SKATE, resolve_type
from optprofile_models.hump.rules import steepest_second_brake
from optprofile_models.hump.skate_zone import park_skate

MOST_ON_DESCENT = 4
# This park retarder also serves the descent of small humps.
_SMALL_HUMP_TYPE, _SMALL_HUMP_TRACKS = "RNZ-2", 16


@dataclass(frozen=True)
class Choice:
    position: Position
    retarder: str
    count: int


def equipped(case: Case, choices: Sequence[Choice]) -> Case | None:
    """The case with these positions changed, or None if one of them does not fit."""
    changed: Case | None = case
    for choice in choices:
        changed = changed and reequipped(changed, choice.position, choice.retarder, choice.count)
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
    return case.replace(profile=profile)


def type_names(case: Case, names: Sequence[str]) -> list[str]:
    """Each name as the case or the catalogue spells it."""
    for name in names:
        if resolve_type(name, case.retarders) is None:
            hint = suggest(name, [*case.retarders, *CATALOGUE_NAMES])
            raise InputError(f"There is no retarder type {name!r}. {hint}")
    return [case.retarder_type(name).name for name in names]


def types_for(case: Case, position: Position, only: Sequence[str] | None) -> list[str]:
    """The catalogue's types for this use, and the position's own. Skates are left as they are."""
    brakes = [brake for route in case.routes if (brake := main_brake(route, position))]
    own = [case.retarder_type(brake.retarder).name for brake in brakes]
    has_skates = position == "park" and any(park_skate(case.retarders_on(r)) for r in case.routes)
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
    return case.economics is not None and not case.economics.costs_of(retarder).model_fields_set


def descent_choices(case: Case, position: Position, types: Sequence[str]) -> Iterator[Choice]:
    for retarder in types:
        for count in range(1, MOST_ON_DESCENT + 1):
            if reequipped(case, position, retarder, count) is None:
                break
            yield Choice(position, retarder, count)
