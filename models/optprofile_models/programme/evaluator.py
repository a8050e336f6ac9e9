"""Rolls every run of a programme for a design, and reads the constraints' values."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from optprofile_models.compiled import Floats, Ints
from optprofile_models.programme.constraints import Station
from optprofile_models.programme.course import Course
from optprofile_models.programme.programme import Programme
from optprofile_models.programme.rolls import Readings, roll_all
from optprofile_models.programme.slopes import NO_COLUMN, Probes

_NO_ROWS = np.empty((0, 0))
_NOTHING = Readings(_NO_ROWS, _NO_ROWS, _NO_ROWS, np.empty(0), _NO_ROWS)


class Values(NamedTuple):
    """What the constraints read, in the programme's order: for the design, then for each probe."""

    readings: Readings
    intervals_s: Floats
    caps: Floats
    park_needs_m: Floats


def probes_of(variables: Ints, columns: Ints, steps: Floats, all_variables: int) -> Probes:
    """Probes that move some variables, each in its column and by its step."""
    probes = Probes(
        np.full(all_variables + 1, NO_COLUMN),
        np.zeros(all_variables + 1),
        int(columns.max(initial=-1)) + 1,
    )
    probes.columns[variables], probes.steps[variables] = columns, steps
    return probes


def _shown(programme: Programme) -> Iterable[Station]:
    return programme.rolling.shown_stations()


class Evaluator:
    """The integrator over a programme.

    `more` gives stations beside those of its constraints; by default, what a braking plan shows.
    """

    def __init__(
        self, programme: Programme, more: Callable[[Programme], Iterable[Station]] = _shown
    ) -> None:
        self.programme, self.evaluations = programme, 0
        shared = {} if programme.surveyed else programme.rolling.courses
        key = f"{more.__name__}, {programme.free_lengths}"
        self.course: Course = shared.get(key) or Course(programme, more(programme))
        shared[key] = self.course
        rolls = self.course.rolls
        counts = [len(each) for each in (rolls.stations, rolls.intervals, rolls.caps, rolls.needs)]
        ends = np.cumsum(counts).tolist()
        # Where these stand among the readings' `values`.
        self.intervals, self.caps, self.needs = map(slice, ends, ends[1:])
        self._profile, self._last = b"", _NOTHING
        self.margins: dict[bytes, Any] = {}
        nothing = np.empty(0, np.int64)
        self._no_probes = probes_of(nothing, nothing, np.empty(0), len(programme.given))

    def read(self, design: Floats, probes: Probes | None = None) -> Readings:
        """Roll a design. The values of its probes follow from the derivatives of that one roll."""
        self.evaluations += 1
        probes, shape = probes or self._no_probes, self.programme.shape
        profile = design[shape].tobytes()
        if profile != self._profile:
            self._profile, self._shapes, self._last = profile, self.course.shapes(design), _NOTHING
        earlier = _NOTHING if probes.steps[shape].any() else self._last
        self._last = roll_all(self.course.rolls, design, self._shapes, probes, earlier)
        return self._last

    def evaluate(self, design: Floats) -> Values:
        found = self.read(design)
        return Values(
            found, *(found.values[:, own] for own in (self.intervals, self.caps, self.needs))
        )
