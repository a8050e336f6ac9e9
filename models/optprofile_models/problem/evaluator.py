"""Rolls every run of a problem for a design, and reads the constraints' values."""

from typing import NamedTuple

import numpy as np

from optprofile_models.compiled import Floats, Ints
from optprofile_models.problem.course import Course
from optprofile_models.problem.derivatives import NO_COLUMN, Seeds
from optprofile_models.problem.problem import Problem
from optprofile_models.problem.rolls import Readings, roll_all

_NO_ROWS = np.empty((0, 0))
_NOTHING = Readings(_NO_ROWS, _NO_ROWS, _NO_ROWS, np.empty(0), _NO_ROWS)


class Values(NamedTuple):
    """What the constraints read, in the problem's order: for the design, then for each seed."""

    readings: Readings
    intervals_s: Floats
    caps: Floats
    park_needs_m: Floats


def seeds_of(problem: Problem, variables: Ints, columns: Ints, steps: Floats) -> Seeds:
    """Seeds that move some variables, each in its column and by its step."""
    seeds = Seeds(
        np.full(len(problem.given) + 1, NO_COLUMN),
        np.zeros(len(problem.given) + 1),
        int(columns.max(initial=-1)) + 1,
        bool((variables < problem.shape.stop).any()),
    )
    seeds.columns[variables], seeds.steps[variables] = columns, steps
    return seeds


def shown_course(problem: Problem, more_retarders: int = 0) -> Course:
    """With a station at all that a braking plan shows."""
    stations = problem.rolling.shown_stations(more_retarders)
    return problem.owned(("course", more_retarders), lambda: Course(problem, stations))


class Evaluator:
    """The integrator over a problem: on a course of its own, or on the one that a replay reads."""

    def __init__(self, problem: Problem, course: Course | None = None) -> None:
        self.problem, self.course, self.evaluations = problem, course or shown_course(problem), 0
        self._rolls = rolls = self.course.rolls._replace(
            humping_speed_mps=problem.case.humping_speed_mps, head_start_s=problem.head_start_s
        )
        counts = [len(each) for each in (rolls.stations, rolls.intervals, rolls.caps, rolls.needs)]
        ends = np.cumsum(counts).tolist()
        # Where these stand among the readings' `values`.
        self.intervals, self.caps, self.needs = map(slice, ends, ends[1:])
        self._profile, self._last, self._design = b"", _NOTHING, problem.given
        nothing = np.empty(0, np.int64)
        self._no_seeds = seeds_of(problem, nothing, nothing, np.empty(0))
        self._seeds = self._no_seeds

    def read(self, design: Floats, seeds: Seeds | None = None) -> Readings:
        """Roll a design. The values along its seeds follow from that one roll's derivatives."""
        self.evaluations += 1
        seeds, shape = seeds or self._no_seeds, self.problem.shape
        profile = design[shape].tobytes()
        if profile != self._profile:
            self._profile, self._shapes, self._last = profile, self.course.shapes(design), _NOTHING
        earlier = _NOTHING if seeds.move_shape else self._last
        moved = design - self._design if seeds is self._seeds else np.ones(len(design))
        self._last = roll_all(self._rolls, design, self._shapes, seeds, earlier, moved)
        self._design, self._seeds = design.copy(), seeds
        return self._last

    def evaluate(self, design: Floats) -> Values:
        found = self.read(design)
        return Values(
            found, *(found.values[:, own] for own in (self.intervals, self.caps, self.needs))
        )
