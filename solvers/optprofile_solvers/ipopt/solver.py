"""Solves the Pyomo model with Ipopt, and refines it until the integrator agrees."""

from dataclasses import dataclass
from math import inf

from pyomo.common.gc_manager import PauseGC

from optprofile_models.compiled import Floats
from optprofile_models.memory import Recent
from optprofile_models.nlp.mesh import meshed_evaluator
from optprofile_models.nlp.model import HumpModel
from optprofile_models.programme.constraints import Label
from optprofile_models.programme.margins import Margins
from optprofile_models.programme.programme import Box, Programme
from optprofile_solvers.contract import Answer, Options
from optprofile_solvers.ipopt.backend import Outcome, Session, Way
from optprofile_solvers.ipopt.locate import choose_backend
from optprofile_solvers.local_searches import HOPELESS_M, best_head, further_starts

_MAX_REFINEMENTS = 8
# In s and m/s: the model agrees with the integrator well enough if nothing is missed, or exactly.
_AGREES, _AGREES_EXACTLY = 2e-3, 2e-5

# Writing a model and differentiating it takes longer than solving it.
OPENED = Recent[tuple[HumpModel, Session]](most=4)


@dataclass(frozen=True)
class _Found:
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


class IpoptSolver:
    """Tries the model as it stands, and where that has no solution, its elastic form."""

    def __init__(self, programme: Programme, options: Options) -> None:
        self._backend = choose_backend(options)
        self._programme, self._evaluator = programme, meshed_evaluator(programme)
        self._one_start = options.one_start
        self._opened: dict[bool, tuple[HumpModel, Session]] = {}
        self._history: list[tuple[int, float, float]] = []

    @property
    def description(self) -> str:
        return f"ipopt ({self._backend.description})"

    def solve(self, box: Box, start: Floats | None = None) -> Answer:
        # A model is many small objects that all stay alive, so collecting garbage is wasted.
        with PauseGC():
            return self._solve(box, start)

    def _solve(self, box: Box, start: Floats | None) -> Answer:
        self._history = []
        margins = Margins.of(self._evaluator, box)
        failed: list[tuple[Box, Floats]] = []

        def search(part: Box, design: Floats, to_beat_m: float) -> _Found:
            found = self._refined(design, part, margins, to_beat_m, elastic=False)
            failed.extend([] if found.is_good else [(part, design)])
            return found

        best = best_head(search, self._programme, box, start, one_start=self._one_start)
        if not (best.is_good or self._one_start):
            # Proving that there is no solution is slow, so only the elastic form gets these.
            failed += [(box, design) for design in further_starts(self._programme, box, start)]
        for part, design in [] if best.is_good else failed:
            found = self._refined(design, part, margins, inf, elastic=True)
            best = min(found, best, key=lambda each: each.merit_m)
            if best.is_good:
                break
        history = tuple(self._history)
        prices: dict[Label, float] = {}
        if best.solved and self._programme.moves_profile(box):
            hump, outcome = best.solved
            prices = hump.prices(outcome.duals, outcome.bound_duals)
        return Answer(best.design, best.converged, len(history), history, prices)

    def _open(self, elastic: bool) -> tuple[HumpModel, Session]:
        def opened() -> tuple[HumpModel, Session]:
            hump = HumpModel(self._evaluator, elastic=elastic)
            return hump, self._backend.open(hump.model)

        if elastic not in self._opened:
            key = (self._programme.key, elastic, self._backend.description)
            self._opened[elastic] = (
                opened() if self._programme.surveyed else OPENED.get(key, opened)
            )
        self._opened[elastic][0].pose(self._evaluator)
        return self._opened[elastic]

    def _refined(
        self, start: Floats, box: Box, margins: Margins, to_beat_m: float, *, elastic: bool
    ) -> _Found:
        """Solve, calibrate the model on the integrator's run of the answer, and solve again."""
        hump, session = self._open(elastic)
        hump.set_box(box)
        hump.start_from(start)
        # The elastic form's penalties are too great for the rough run's small multipliers.
        ways: list[Way] = ["cold" if elastic else "rough"]
        if self._one_start and self._is_beside_an_optimum(start, box, margins):
            ways.insert(0, "near")
        outcome, last = self._run(session, *ways), start
        if outcome.solved and outcome.is_rough:
            last = box.clip(hump.design())
            likely_m = hump.calibrated_objective_m(last, outcome.duals)
            if likely_m > to_beat_m:
                return _Found(last, False, likely_m, 0.0)
            outcome = self._run(session, "warm", "cold")
        for refinement in range(1, _MAX_REFINEMENTS + 1):
            if not outcome.solved:
                return self._judged(last, margins, None)
            last = box.clip(hump.design())
            found = self._judged(last, margins, (hump, outcome))
            if found.objective_m > to_beat_m + HOPELESS_M or refinement == _MAX_REFINEMENTS:
                break
            readings = self._evaluator.read(last)
            if hump.departure(readings) < (_AGREES_EXACTLY if found.misses_m else _AGREES):
                break
            hump.calibrate(last, readings)
            outcome = self._run(session, "warm", "cold")
        return found

    def _is_beside_an_optimum(self, start: Floats, box: Box, margins: Margins) -> bool:
        """An earlier optimum that still misses nothing. Working plans lie far from it."""
        return self._programme.moves_profile(box) and not margins.misses_m(margins(start)[0])

    def _run(self, session: Session, *ways: Way) -> Outcome:
        """Try each way until one succeeds."""
        for way in ways:
            outcome = session.solve(way)
            done = len(self._history)
            self._history += [(done + k, *row) for k, row in enumerate(outcome.trace, start=1)]
            if outcome.solved:
                break
        return outcome

    def _judged(
        self, design: Floats, margins: Margins, solved: tuple[HumpModel, Outcome] | None
    ) -> _Found:
        rows, needs_m = margins(design)
        return _Found(
            design,
            solved is not None,
            margins.objective_m(design, rows, margins.goals.powers_m(needs_m)),
            margins.misses_m(rows),
            solved,
        )
