"""A profile as it may be built: the worst corners of its margins, each braked anew.

The Jacobian by the levels tells the worst corner of each constraint. The multipliers weigh those
together, and so tell the worst corner of a scenario whose braking adapts. The search climbs from
each corner that it has rolled, until none leads to a new one.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from optprofile_models.compiled import Floats, Ints
from optprofile_models.hump.case import Case
from optprofile_models.hump.margins import NO_MARGINS
from optprofile_models.problem.constraints import Label
from optprofile_models.problem.corners import corner_of, rises_m, speed_share
from optprofile_models.problem.evaluator import Evaluator, seeds_of
from optprofile_models.problem.problem import Problem
from optprofile_models.problem.rows import Rows
from optprofile_models.problem.variables import SHARED
from optprofile_solvers.descent.solver import Descent, DescentSearch

# A constraint is at risk within so many times what the levels alone can take of its margin.
_AT_RISK = 1.5
# A break with less than this share of a constraint's change may lie either way.
_NO_SHARE = 0.004
_MOST_CORNERS = 40
_WORSE_M = 1e-5
_NO_LIMIT = 1e3


class Build(NamedTuple):
    """`design` has the grades as built, and their own working plans."""

    corner: str | None
    problem: Problem
    design: Floats
    # By scenario: the greatest need, and the weighted misses.
    needs_m: Floats
    misses_m: Floats


class Builder:
    """Finds the working plans of one profile with its breaks moved, at one humping speed."""

    def __init__(self, problem: Problem, design: Floats, *, is_faster: bool = False) -> None:
        case, self._is_faster = problem.case, is_faster
        speed_mps = case.humping_speed_mps * speed_share(case, corner_of((), is_faster=is_faster))
        # The descent's power has its own reserve, so it is judged as drawn.
        waived = {cap.label: _NO_LIMIT for cap in problem.caps if cap.label.kind == "descent_power"}
        self.problem = problem.derive(
            case=case.model_copy(update={"humping_speed_mps": speed_mps}) if is_faster else case,
            eased={**problem.eased, **waived},
        ).on_profile(design)
        self._search, self._design = DescentSearch(self.problem), design
        self._rows = self._search.rows
        self._of_row = np.append(self._rows.scenarios, self._rows.need_scenarios)

    def built(self, rises_m: Floats, corner: str | None = None) -> tuple[Build, Descent]:
        problem, rows = self.problem, self._rows
        design = problem.with_rises(self._design, rises_m)
        found = self._search.run(problem.on_profile(design).box, design, np.inf, elastic=True)
        point, rolled = found.point, rows.scenarios != SHARED
        missed_m = rows.missed_m(point.margins)[rolled]
        misses_m = np.bincount(rows.scenarios[rolled], missed_m, len(point.powers_m)).astype(float)
        return Build(corner, problem, point.design, point.powers_m, misses_m), found

    def worst_miss(self, rises_m: Floats) -> Label | None:
        missed_m = self._rows.missed_m(self.built(rises_m)[1].point.margins)
        return self._rows.labels[missed_m.argmax()] if missed_m.any() else None

    def corners(self) -> Iterator[Build]:
        """The first is the profile as drawn."""
        case, breaks = self.problem.case, len(self.problem.case.profile) + 1
        corner = corner_of([0] * breaks, is_faster=self._is_faster)
        build, found = self.built(np.zeros(breaks), corner if self._is_faster else None)
        yield build
        level_m = 0.0 if self.problem.surveyed else (case.margins or NO_MARGINS).level_m
        if not level_m:
            return
        self._design, margins = build.design, found.point.margins
        by_level = self._by_levels(build.design)
        reach = _AT_RISK * level_m * np.abs(by_level[: len(margins)]).sum(axis=1)
        at_risk = np.flatnonzero(margins < reach)
        at_risk = at_risk[np.argsort(margins[at_risk] - reach[at_risk], kind="stable")]
        wanted = np.vstack([self._worst_of(found, by_level), _lowering(by_level[at_risk])])
        rolled, worst_m = list[Ints](), build.needs_m + build.misses_m
        while len(rolled) < _MOST_CORNERS and len(wanted := _not_among(wanted, rolled)):
            rolled.append(_merged(wanted))
            corner = corner_of(rolled[-1].tolist(), is_faster=self._is_faster)
            build, found = self.built(rises_m(case, corner), corner)
            yield build
            merit_m = build.needs_m + build.misses_m
            climbing = self._worst_of(found, by_level)[merit_m > worst_m + _WORSE_M]
            wanted, worst_m = np.vstack([climbing, wanted]), np.maximum(worst_m, merit_m)

    def _by_levels(self, design: Floats) -> Floats:
        """The change of every row for a metre by which each break rises."""
        problem = self.problem
        elements = np.array([each.element for each in problem.stretches.each])
        lengths_m = np.diff(design[problem.ends][list(problem.stretches.chains[0])], prepend=0.0)
        seeds = seeds_of(problem, np.arange(len(elements)), elements, 1000 / lengths_m[elements])
        by_drop = Rows(Evaluator(problem)).jacobian(design, seeds)
        return np.diff(by_drop, axis=1, prepend=0.0, append=0.0)

    def _worst_of(self, found: Descent, by_level: Floats) -> Ints:
        """For each scenario, the corner in which its Lagrangian is the worst."""
        summed = np.zeros((len(self.problem.rolling.scenarios) + 1, by_level.shape[1]))
        np.add.at(summed, self._of_row, found.multipliers()[:, None] * by_level)
        return _lowering(summed[:SHARED])


def worst_builds(problem: Problem, design: Floats) -> list[Build]:
    """The profile as drawn, then at each corner that may be the worst for some constraint."""
    builders = (Builder(problem, design, is_faster=each) for each in speeds_of(problem.case))
    return [build for builder in builders for build in builder.corners()]


def speeds_of(case: Case) -> tuple[bool, ...]:
    """Whether the train is pushed faster, for each speed at which the hump must work."""
    return (False, True) if (case.margins or NO_MARGINS).humping_speed_reserve else (False,)


def _lowering(by_level: Floats) -> Ints:
    """The signs of the levels that lower each row. 0 is for a break that hardly tells."""
    tells = np.abs(by_level) > _NO_SHARE * np.abs(by_level).sum(axis=1, keepdims=True) + 1e-9
    return np.array(-np.sign(by_level) * tells, np.int64)


def _not_among(wanted: Ints, rolled: list[Ints]) -> Ints:
    for signs in (0, *rolled):
        wanted = wanted[((wanted != 0) & (wanted != signs)).any(axis=1)]
    return wanted


def _merged(wanted: Ints) -> Ints:
    """The first corner, with its open signs taken from others that agree with it."""
    signs: Ints = wanted[0]
    while len(agreeing := _not_among(wanted[(wanted * signs >= 0).all(axis=1)], [signs])):
        signs = np.where(signs == 0, agreeing[0], signs)
    return signs
