"""Ohar's braking rule, for every route and weather at once."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from optprofile_models.compiled import Floats, Ints
from optprofile_models.problem.constraints import Label
from optprofile_models.problem.rows import Rows

# This finds the braking to a few hundredths of a millimetre.
_HALVINGS = 17
_TURNS = 3
# A margin that braking cannot change differs between two rolls by less than this.
_NOISE = 1e-9
Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class _Position:
    """One brake position in every scenario. `behind_m` is the power after each retarder."""

    variables: Ints
    scenarios: Ints
    lower_m: Floats
    room_m: Floats
    behind_m: Floats
    power_m: Floats

    def taking(self, design: Floats, amounts_m: Floats) -> Floats:
        """Spread each scenario's amount over its retarders, the last one first."""
        braked = design.copy()
        own_m = np.clip(amounts_m[self.scenarios] - self.behind_m, 0.0, self.room_m)
        braked[self.variables] = self.lower_m + own_m
        return braked

    def taken_m(self, design: Floats) -> Floats:
        own_m = design[self.variables] - self.lower_m
        return np.bincount(self.scenarios, own_m, len(self.power_m)).astype(float)


class BrakingRule:
    """The first position brakes as little as it must, and the second as much as it may.

    A position that is alone on the descent acts as the second. Park retarders ahead of a skate
    brake as little as the skate needs.
    """

    def __init__(self, margins: Rows) -> None:
        self._margins, self._box = margins, margins.evaluator.problem.box
        self._problem = problem = margins.evaluator.problem
        braking = problem.rolling.braking
        with_second = {v.scenario for v in braking if v.label.position == "second"}
        with_park = [v.scenario for v in braking if v.label.position == "park"]
        roles = [
            (v.label.runner, "second")
            if v.label.position == "first" and v.scenario not in with_second
            else (v.label.runner, v.label.position)
            for v in braking
        ]
        self._first, self._second, self._good_park, self._bad_park = (
            self._position([k for k, role in enumerate(roles) if role == wanted])
            for wanted in (("good", "first"), ("good", "second"), ("good", "park"), ("bad", "park"))
        )

        # The rows are the margins, then the park needs.
        self._scenarios = np.concatenate([margins.scenarios, margins.need_scenarios])
        self._needs = np.arange(len(self._scenarios)) >= len(margins.labels)

        def rows(test: Callable[[Label], bool]) -> Mask:
            return np.array([*map(test, margins.labels), *[False] * len(margins.need_scenarios)])

        left_to_park = rows(lambda x: x.subject == "skate") & np.isin(self._scenarios, with_park)
        too_fast = rows(_braking_helps)
        self._too_fast, self._too_slow = too_fast & ~left_to_park, rows(_braking_harms)
        self._good_at_skate = too_fast & left_to_park
        self._bad_at_skate = rows(lambda x: _is_entry(x, "bad")) & left_to_park

    def apply(self, design: Floats) -> Floats:
        """The same profile, with the braking of the rule."""
        design = design.copy()
        design[self._problem.braking] = self._box.lower[self._problem.braking]
        design = self._least(design, self._bad_park, self._bad_at_skate)
        # Each position's braking depends on the other's. Setting them by turns mostly settles it.
        design = self._second.taking(design, self._second.power_m)
        for _ in range(_TURNS):
            design = self._behind_first(self._least(design, self._first, self._too_fast))
            if self._misses_m(design) == 0:
                return design
        amounts_m = self._first.power_m, self._first.taken_m(design)
        harder = self._bisect(design, self._first, self._too_fast, *amounts_m, self._behind_first)
        return min(design, harder, key=self._misses_m)

    def lightened(self, design: Floats) -> Floats:
        """Take back the braking that saves no park power."""
        most_m = self._second.taken_m(design)
        wanted = self._too_fast | self._good_at_skate | self._needs
        return self._bisect(design, self._second, wanted, most_m, 0 * most_m)

    def _behind_first(self, design: Floats) -> Floats:
        amounts_m = 0 * self._second.power_m, self._second.power_m
        return self._bisect(design, self._second, self._too_slow, *amounts_m, self._behind_second)

    def _behind_second(self, design: Floats) -> Floats:
        return self._least(design, self._good_park, self._good_at_skate)

    def _misses_m(self, design: Floats) -> float:
        return self._margins.misses_m(self._margins(design)[0])

    def _position(self, members: list[int]) -> _Position:
        problem = self._problem
        variables = np.array(members, dtype=np.int64) + problem.braking.start
        scenarios = np.array([problem.rolling.braking[k].scenario for k in members], np.int64)
        lower_m = self._box.lower[variables]
        room_m = self._box.upper[variables] - lower_m
        power_m = np.bincount(scenarios, room_m, len(problem.rolling.scenarios)).astype(float)
        behind_m = np.cumsum(power_m)[scenarios] - np.cumsum(room_m)
        return _Position(variables, scenarios, lower_m, room_m, behind_m, power_m)

    def _least(self, design: Floats, position: _Position, rows: Mask) -> Floats:
        return self._bisect(design, position, rows, position.power_m, 0 * position.power_m)

    def _bisect(
        self,
        design: Floats,
        position: _Position,
        rows: Mask,
        safe_m: Floats,
        wanted_m: Floats,
        then: Callable[[Floats], Floats] = np.copy,
    ) -> Floats:
        """Go from the safe amounts towards the wanted ones for as long as `rows` hold.

        `then` sets the braking further down. A row missed even at the safe end must get no worse.
        """
        if not position.power_m.any():
            return then(design)

        def margins_at(amounts_m: Floats) -> Floats:
            found: Floats = self._margins.rows(then(position.taking(design, amounts_m)))[rows]
            return found

        scenarios, floors = self._scenarios[rows], np.minimum(margins_at(safe_m) - _NOISE, 0.0)

        def holds(amounts_m: Floats) -> Mask:
            failing = scenarios[margins_at(amounts_m) < floors]
            return np.logical_not(np.bincount(failing, minlength=len(amounts_m)))

        safe_m = np.where(holds(wanted_m), wanted_m, safe_m)
        for _ in range(_HALVINGS if (safe_m != wanted_m).any() else 0):
            middle_m = (safe_m + wanted_m) / 2
            held = holds(middle_m)
            safe_m, wanted_m = np.where(held, middle_m, safe_m), np.where(held, wanted_m, middle_m)
        return then(position.taking(design, safe_m))


def _is_entry(label: Label, runner: str) -> bool:
    return label.kind == "entry_speed" and label.runner == runner


def _braking_helps(label: Label) -> bool:
    """Braking the good runner, that is. In an interval, `runner` leads."""
    return _is_entry(label, "good") or (label.kind == "interval" and label.runner == "bad")


def _braking_harms(label: Label) -> bool:
    return label.kind in ("interval", "no_stall") and label.runner == "good"
