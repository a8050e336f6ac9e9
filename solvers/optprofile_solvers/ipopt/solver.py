"""Solves the Pyomo model with Ipopt, and refines it until the integrator agrees."""

from collections.abc import Hashable
from dataclasses import dataclass

from optprofile_models.compiled import Floats
from optprofile_models.nlp.mesh import meshed_evaluator
from optprofile_models.nlp.model import HumpModel
from optprofile_models.problem.box import Box
from optprofile_models.problem.constraints import Label
from optprofile_models.problem.problem import Problem
from optprofile_models.problem.rows import Rows
from optprofile_solvers.contract import HOPELESS_M, Abilities, Answer, Options, Solver
from optprofile_solvers.ipopt.backend import Backend, Outcome, Session, Way
from optprofile_solvers.ipopt.locate import choose_backend

_MAX_REFINEMENTS = 8
# In s and m/s: the model agrees with the integrator well enough if nothing is missed, or exactly.
_AGREES, _AGREES_EXACTLY = 2e-3, 2e-5


@dataclass(frozen=True)
class Found:
    design: Floats
    converged: bool
    objective_m: float
    misses_m: float
    # The model and the run that gave the design.
    solved: tuple[HumpModel, Outcome] | None = None

    @property
    def merit_m(self) -> float:
        return self.objective_m + self.misses_m + (not self.converged)

    @property
    def is_good(self) -> bool:
        return self.converged and self.misses_m == 0


class IpoptSolver(Solver):
    def __init__(self, abilities: Abilities, options: Options) -> None:
        super().__init__(abilities, options)
        self.backend = choose_backend(options)

    @property
    def description(self) -> str:
        return f"ipopt ({self.backend.description})"

    def search(self, problem: Problem, *, is_near: bool) -> "IpoptSearch":
        return IpoptSearch(problem, self.backend, is_near)


class IpoptSearch:
    def __init__(self, problem: Problem, backend: Backend, is_near: bool) -> None:
        self._problem, self._backend, self._is_near = problem, backend, is_near
        self._evaluator = meshed_evaluator(problem)
        self._margins = Rows(self._evaluator)
        self._history: list[tuple[int, float, float]] = []

    def run(self, box: Box, start: Floats, to_beat_m: float, *, elastic: bool) -> Found:
        return self._refined(*self._open(elastic), box, start, to_beat_m)

    def answer(self, best: Found) -> Answer:
        multipliers: dict[Label, float] = {}
        if best.solved and self._problem.moves_profile:
            hump, outcome = best.solved
            multipliers = hump.multipliers(outcome.duals, outcome.bound_duals)
        history = tuple(self._history)
        return Answer(best.design, best.converged, len(history), history, multipliers)

    def _open(self, elastic: bool) -> tuple[HumpModel, Session]:
        """Writing a model and differentiating it takes longer than solving it."""
        kept: dict[Hashable, tuple[HumpModel, Session]]
        kept, traits = (
            self._problem.owned(("model", elastic), dict),
            HumpModel.traits(self._problem),
        )
        if (key := (traits, self._backend.description)) not in kept:
            hump = HumpModel(self._evaluator, elastic=elastic)
            kept.clear()
            kept[key] = hump, self._backend.open(hump.model)
        return kept[key]

    def _refined(
        self, hump: HumpModel, session: Session, box: Box, start: Floats, to_beat_m: float
    ) -> Found:
        """Solve, calibrate the model on the integrator's run of the answer, and solve again."""
        hump.pose(self._evaluator)
        hump.set_box(box)
        hump.start_from(start)
        ways: list[Way] = ["near", "cold"] if self._is_beside_an_optimum(start) else ["cold"]
        outcome, last = self._run(session, *ways), start
        for refinement in range(1, _MAX_REFINEMENTS + 1):
            if not outcome.solved:
                return self._judged(last, None)
            last = box.clip(hump.design())
            found = self._judged(last, (hump, outcome))
            if found.objective_m > to_beat_m + HOPELESS_M or refinement == _MAX_REFINEMENTS:
                break
            readings = self._evaluator.read(last)
            if hump.departure(readings) < (_AGREES_EXACTLY if found.misses_m else _AGREES):
                break
            hump.calibrate(last, readings)
            outcome = self._run(session, "warm", "cold")
        return found

    def _is_beside_an_optimum(self, start: Floats) -> bool:
        """An earlier optimum that still misses nothing. Working plans lie far from it."""
        margins, is_near = self._margins, self._is_near and self._problem.moves_profile
        return is_near and not margins.misses_m(margins(start)[0])

    def _run(self, session: Session, *ways: Way) -> Outcome:
        """Try each way until one succeeds."""
        for way in ways:
            outcome = session.solve(way)
            done = len(self._history)
            self._history += [(done + k, *row) for k, row in enumerate(outcome.trace, start=1)]
            if outcome.solved:
                break
        return outcome

    def _judged(self, design: Floats, solved: tuple[HumpModel, Outcome] | None) -> Found:
        margins = self._margins
        rows, needs_m = margins(design)
        return Found(
            design,
            solved is not None,
            margins.objective_m(design, rows, margins.objective.powers_m(needs_m)),
            margins.misses_m(rows),
            solved,
        )
