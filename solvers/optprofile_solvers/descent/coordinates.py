"""The free variables of a programme as coordinates in metres, and their measured slopes."""

import numpy as np

from optprofile_models.compiled import Floats
from optprofile_models.programme.evaluator import Evaluator
from optprofile_models.programme.margins import SHARED, Margins
from optprofile_models.programme.programme import Box

_PROBE_M = 1e-6
# Moving a break by a metre shifts about this much drop.
_DROP_PER_SHIFT = 0.03
_BATCH_BYTES = 32e6
_HARD = np.inf


class Coordinates:
    """Lays a programme out as the blocks that the sweeps work on.

    A move has a row for each block: the block's own braking, then the shared coordinates (free
    grades as metres of drop, free breaks, and last the park power). The rows of the search are
    the margins, the park power less each need, the park power itself, and both bounds of each
    coordinate, sorted by block.
    """

    def __init__(self, evaluator: Evaluator, box: Box) -> None:
        programme = evaluator.programme
        self.box, self.margins = box, Margins(evaluator, box)
        self._batch = max(1, int(_BATCH_BYTES // evaluator.bytes_per_design))
        self._braking, self._braking_weight = programme.braking, programme.braking_weight
        blocks = len(programme.scenarios) + 1
        self._free = free = np.flatnonzero(box.free)
        owners = [SHARED] * programme.shape.stop + [v.scenario for v in programme.rolling.braking]
        owner = np.array(owners)[free] % blocks
        is_shared = owner == blocks - 1
        # The variables of a block are neighbours, so a column is the distance from its first.
        changes = np.flatnonzero(np.diff(owner, prepend=-1))
        column = np.arange(len(free)) - np.repeat(changes, np.diff(changes, append=len(free)))
        self.own = int(column[~is_shared].max(initial=-1)) + 1
        self._block, self._column = owner, column + self.own * is_shared
        self.size = self.own + int(is_shared.sum()) + 1

        per_m = np.ones(len(box.lower))
        per_m[programme.grades] = 1000.0 / programme.lengths_m(programme.given)
        per_m[programme.ends] = 1.0 / _DROP_PER_SHIFT
        self._per_m = per_m[free]
        # Scenarios are independent, so one probe serves the same retarder in all of them.
        self._probes = np.zeros((self.size - 1, len(per_m)))
        self._probes[self._column, free] = _PROBE_M * self._per_m
        self.costs = np.zeros((blocks, self.size))
        self.costs[owner[~is_shared], column[~is_shared]] = programme.braking_weight
        self.costs[-1, -1] = 1.0

        needs = self.margins.need_scenarios
        self._rolled = len(self.margins.scenarios) + len(needs)
        row_blocks = (
            np.concatenate([self.margins.scenarios, needs, [SHARED], owner, owner]) % blocks
        )
        self._order = np.argsort(row_blocks, kind="stable")
        self.starts = np.searchsorted(row_blocks[self._order], np.arange(blocks + 1))
        self._slopes = np.zeros((len(row_blocks), self.size))
        self._slopes[self._rolled - len(needs) : self._rolled + 1, -1] = 1.0
        lower_rows = self._rolled + 1 + np.arange(len(free))
        self._slopes[lower_rows, self._column] = 1.0
        self._slopes[lower_rows + len(free), self._column] = -1.0

    def weights(self, share: float) -> Floats:
        """The cost of missing each row, with the constraints at a share of their full weight."""
        hard = np.full(len(self._order) - len(self.margins.weights), _HARD)
        return np.concatenate([share * self.margins.weights, hard])[self._order]

    def measure(self, design: Floats) -> tuple[Floats, float, float, float]:
        """Roll a design: its rows, park power, objective, and misses at their full weights."""
        margins, needs_m = (part[0] for part in self.margins(design))
        power_m = max(0.0, float(needs_m.max()))
        above = (design - self.box.lower)[self._free] / self._per_m
        below = (self.box.upper - design)[self._free] / self._per_m
        rows = np.concatenate([margins, power_m - needs_m, [power_m], above, below])[self._order]
        objective = power_m + self._braking_weight * float(design[self._braking].sum())
        return rows, power_m, objective, -float(self.margins.weights @ np.minimum(margins, 0.0))

    def slopes(self, design: Floats) -> Floats:
        """Probe each coordinate with the integrator."""
        for first in range(0, len(self._probes), self._batch):
            probes = self._probes[first : first + self._batch]
            margins, needs_m = self.margins(np.vstack([design, design + probes]))
            rolled = np.hstack([margins, -needs_m])
            measured = (rolled[1:] - rolled[0]).T / _PROBE_M
            self._slopes[: self._rolled, first : first + len(probes)] = measured
        return self._slopes[self._order]

    def moved(self, design: Floats, move: Floats) -> Floats:
        result = design.copy()
        result[self._free] += move[self._block, self._column] * self._per_m
        return self.box.clip(result)

    def predicted(self, rows: Floats, slopes: Floats, move: Floats) -> Floats:
        each_row = np.repeat(move, np.diff(self.starts), axis=0)
        predicted: Floats = rows + np.einsum("ij,ij->i", slopes, each_row)
        return predicted
