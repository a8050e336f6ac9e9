"""The energy that a run loses between chainages, by cause: the figures of a hand calculation."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from optprofile_models.compiled import Floats, kernel
from optprofile_models.rolling.cells import nodes_at
from optprofile_models.rolling.integrator import Run
from optprofile_models.rolling.resistance import Resistances, resistances, wind_at

# A sum over cells this short is within a tenth of a millimetre of the integral.
LOSS_CELL_M = 0.5


def loss_marks_m(edges_m: Sequence[float]) -> Floats:
    """The marks that a run needs for its losses between these chainages."""
    return np.append(edges_m, np.arange(min(edges_m), max(edges_m), LOSS_CELL_M))


def losses_m(run: Run, edges_m: Sequence[float], speed_mps: ArrayLike) -> list[Resistances]:
    """Metres of energy height from each edge to the next, at one speed or at one for each cell."""
    speeds_mps = np.broadcast_to(speed_mps, len(run.cells) - 1).astype(float)
    so_far_m = np.cumsum(_cell_losses_m(run, speeds_mps), axis=0)
    at_edges_m = so_far_m[nodes_at(run.cells, np.array(edges_m, dtype=float))]
    return [Resistances(*row) for row in np.diff(at_edges_m, axis=0).tolist()]


@kernel
def _cell_losses_m(run: Run, speeds_mps: Floats) -> Floats:
    """By the node at which each cell ends."""
    found_m = np.zeros((len(run.cells), 4))
    for node in range(len(speeds_mps)):
        cell = run.cells[node]
        length_m = run.cells[node + 1].start_m - cell.start_m
        wind = wind_at(run.car, cell, cell.start_m + length_m / 2)
        for cause, npkn in enumerate(resistances(run.car, run.drag, cell, wind, speeds_mps[node])):
            found_m[node + 1, cause] = 0.001 * npkn * length_m
    return found_m
