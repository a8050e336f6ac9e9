"""Bounds on a design."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from optprofile_models.compiled import Floats


@dataclass(frozen=True)
class Box:
    """A variable whose bounds meet is fixed."""

    lower: Floats
    upper: Floats

    @property
    def free(self) -> NDArray[np.bool_]:
        return self.lower < self.upper

    def clip(self, design: Floats) -> Floats:
        return np.minimum(np.maximum(design, self.lower), self.upper)

    def fixing(self, variables: slice | int, values: Floats | float) -> "Box":
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[variables] = upper[variables] = values
        return Box(lower, upper)
