"""What a solve minimises. Every solver reads it here."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from optprofile_models.compiled import Floats, Ints

NO_POWER = -1


class Weights(NamedTuple):
    """The terms of the objective, each for a metre. A `LinearRule` with a cost is one more.

    `braking` is for all braking together. It settles what the other terms leave open, and costs
    them a fraction of a millimetre at most. Where bundles have their own grades, the park power
    is the mean of each track's need, or without `by_track`, the greatest.
    """

    park: float = 1.0
    height: float = 0.0
    braking: float = 2e-4
    by_track: bool = True


@dataclass(frozen=True)
class Objective:
    """A weighted sum of some powers, each the greatest of its needs, and of the variables.

    `of_needs` names the power of each of the problem's needs, or `NO_POWER`.
    """

    of_needs: Ints
    per_power: Floats
    per_variable: Floats

    def powers_m(self, needs_m: Floats) -> Floats:
        powers_m = np.zeros(len(self.per_power) + 1)
        np.maximum.at(powers_m, self.of_needs, needs_m)
        return powers_m[:NO_POWER]

    def value_m(self, design: Any, powers_m: Any) -> Any:
        """Serves arrays of numbers and of Pyomo's variables alike."""
        return self.per_power @ powers_m + self.per_variable @ design
