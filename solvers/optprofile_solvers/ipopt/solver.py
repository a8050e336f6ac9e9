"""Solves the Pyomo model with Ipopt, and refines it until the integrator agrees."""

from dataclasses import dataclass, field

from pyomo.common.gc_manager import PauseGC

from optprofile_models.compiled import Floats
from optprofile_models.nlp.mesh import meshed_evaluator
from optprofile_models.nlp.model import HumpModel
from optprofile_models.programme.constraints import Label
from optprofile_models.programme.margins import Margins
from optprofile_models.programme.programme import Box, Programme
from optprofile_models.programme.starts import starting_designs
from optprofile_solvers.contract import Answer, Options
from optprofile_solvers.ipopt.backend import Outcome, Session
from optprofile_solvers.ipopt.locate import choose_backend

_MAX_REFINEMENTS = 8
# In s and m/s: the model agrees with the integrator well enough if nothing is missed, or exactly.
_AGREES, _AGREES_EXACTLY = 2e-3, 2e-5


@dataclass(frozen=True)
class _Found:
    design: Floats
    converged: bool
    power_m: float
    misses_m: float
    prices: dict[Label, float] = field(default_factory=dict)


class IpoptSolver:
    """Tries the model as it stands, then its elastic form from each start in turn."""

    def __init__(self, programme: Programme, options: Options) -> None:
        self._backend = choose_backend(options)
        self._programme, self._evaluator = programme, meshed_evaluator(programme)
        self._starts = 1 if options.one_start else None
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
        margins = Margins(self._evaluator, box)
        starts = list(starting_designs(self._programme, box, start))
        best = self._refined(starts[0], box, margins, elastic=False)
        for design in starts[: self._starts]:
            if best.converged and best.misses_m == 0:
                break
            found = self._refined(design, box, margins, elastic=True)
            best = min(found, best, key=lambda f: f.power_m + f.misses_m + (not f.converged))
        history = tuple(self._history)
        return Answer(best.design, best.converged, len(history), history, best.prices)

    def _open(self, elastic: bool) -> tuple[HumpModel, Session]:
        if elastic not in self._opened:
            hump = HumpModel(self._evaluator, elastic=elastic)
            self._opened[elastic] = hump, self._backend.open(hump.model)
        return self._opened[elastic]

    def _refined(self, start: Floats, box: Box, margins: Margins, *, elastic: bool) -> _Found:
        """Solve, calibrate the model on the integrator's run of the answer, and solve again."""
        hump, session = self._open(elastic)
        hump.set_box(box)
        hump.start_from(start)
        found = self._judged(start, margins, None)
        for refinement in range(_MAX_REFINEMENTS):
            outcome = self._run(session, warm=refinement > 0)
            if not outcome.solved and refinement:
                outcome = self._run(session, warm=False)
            if not outcome.solved:
                return _Found(found.design, False, found.power_m, found.misses_m)
            design = box.clip(hump.design())
            prices = hump.prices(outcome.duals, outcome.bound_duals)
            found = self._judged(design, margins, prices)
            states = self._evaluator.evaluate(design).states[0]
            if hump.motion.departure(states) < (_AGREES_EXACTLY if found.misses_m else _AGREES):
                break
            hump.motion.calibrate(design, states, restart=False)
        return found

    def _run(self, session: Session, *, warm: bool) -> Outcome:
        outcome = session.solve(warm=warm)
        done = len(self._history)
        self._history += [(done + k, *row) for k, row in enumerate(outcome.trace, start=1)]
        return outcome

    def _judged(
        self, design: Floats, margins: Margins, prices: dict[Label, float] | None
    ) -> _Found:
        rows, needs_m = margins(design)
        return _Found(
            design,
            prices is not None,
            max(0.0, float(needs_m.max())),
            margins.misses_m(rows[0]),
            prices or {},
        )
