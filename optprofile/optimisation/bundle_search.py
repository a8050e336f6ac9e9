"""A profile for each bundle, with the fewest park retarders on the whole hump."""

from dataclasses import dataclass, replace
from itertools import pairwise

from optprofile.base import events
from optprofile.base.language import _
from optprofile.checks.result import Design
from optprofile.checks.solving import design_of
from optprofile.checks.whole_hump import park_of
from optprofile.optimisation.rounding import HEIGHT_LEEWAYS_M, passing_its_check
from optprofile_models.compiled import Floats
from optprofile_models.errors import InputError
from optprofile_models.hump.case import Case
from optprofile_models.hump.profile import drop_m
from optprofile_models.hump.rules import grade_bounds
from optprofile_models.hump.stretches import bundle_groups
from optprofile_models.hump.tree.throat import bundles
from optprofile_models.problem.constraints import HEIGHT, Label, LinearRule
from optprofile_models.problem.problem import Problem
from optprofile_solvers.contract import Solver
from optprofile_solvers.registry import choose_solver
from optprofile_solvers.solving import Solution, solve

# How far a stretch's drop may move in each round, in metres. The Jacobian holds over short moves.
_REACHES_M = (0.3, 0.1, 0.05, 0.02)
_ROUNDING_REACH_M, _ROUNDING_TRIES = 0.04, 4
# In metres of the mean need, for a metre of level between neighbours: they differ only for a gain.
_DIFFERENCE_COST = 0.01


def with_own_grades(case: Case) -> Case:
    """Zero offsets on each element that starts behind a parting of bundles, and is not fixed."""
    if case.plan is None:
        raise InputError(
            _("A profile for each bundle needs a plan, and this case has only routes. Use --plan.")
        )
    if (count := len(bundles(case))) < 2:
        raise InputError(
            _("This plan has only one bundle: all its tracks share their last brake position.")
        )
    profile = [
        element.replace(bundle_offsets_permille=element.bundle_offsets_permille or [0.0] * count)
        if len(groups) > 1 and bounds.low_permille < bounds.high_permille
        else element
        for element, groups, bounds in zip(
            case.profile, bundle_groups(case), grade_bounds(case), strict=True
        )
    ]
    if not any(element.bundle_offsets_permille for element in profile):
        raise InputError(
            _("No element with a free grade starts behind a turnout that parts the bundles.")
        )
    return case.replace(profile=profile)


def park_retarders(design: Design) -> int:
    return park.retarders if (park := park_of(design)) else 0


@dataclass(frozen=True)
class Trial:
    """A profile with its working plans."""

    solved: Solution
    design: Design
    retarders: int

    @staticmethod
    def of(solved: Solution) -> "Trial":
        design = design_of(solved)
        return Trial(solved, design, park_retarders(design))

    def as_checked(self, solver: Solver) -> "Trial":
        """With the plans that `check` finds on the written case, unless those are worse."""
        checked = Trial.of(solve(Problem(self.design.case).on_profile(), solver))
        return min(checked, self, key=lambda trial: trial.rank)

    @property
    def rank(self) -> tuple[bool, int]:
        return not self.design.feasible, self.retarders


class BundleSearch:
    """The least mean need first. Then, in turn: choose the counts, and solve for those limits."""

    def __init__(self, problem: Problem) -> None:
        # Each of these solves is of another problem, so a solver with a model would be slow.
        self._problem, self.solver = problem, choose_solver()

    def best(self, shared: Solution) -> Trial:
        """From the optimum with one profile, or from the bundles' given grades if better."""
        events.progress(_("Giving each bundle its own grades"))
        problem = self._problem
        start = problem.design_from(shared.problem, shared.design)
        differ = any(any(e.bundle_offsets_permille or ()) for e in problem.case.profile)
        starts = [start, problem.given] if differ else [start]
        best = min((self._braked(problem, each) for each in starts), key=lambda trial: trial.rank)
        best = min(best, self._solved(best.solved.design), key=lambda trial: trial.rank)
        return self._pushed(best) if best.design.feasible else best

    def _pushed(self, best: Trial) -> Trial:
        from optprofile.optimisation.park_steps import propose

        task = _("Seeking tracks that can spare a park retarder")
        for done, reach_m in enumerate(_REACHES_M):
            events.progress(task, done, len(_REACHES_M))
            proposal = propose(self._problem, best.solved.design, reach_m)
            if proposal is None or proposal.retarders >= best.retarders:
                break
            trial = self._solved(proposal.design, proposal.counts)
            best = min(best, trial, key=lambda each: each.rank)
        return best

    def on_step(self, best: Trial, step_permille: float) -> Trial | None:
        """The free grades on a step, with the leeway in height that any rounding has."""
        events.progress(_("Rounding the grades"))
        found, own_m = list[Trial](), self._problem.case.limits.height_tolerance_m
        for leeway_m in HEIGHT_LEEWAYS_M:
            loose = self._problem.derive(eased={HEIGHT: max(0.0, leeway_m - own_m)})
            if trial := self._on_step(loose, best.solved.design, step_permille):
                found.append(replace(trial, design=passing_its_check(trial.design)))
                if trial.retarders <= best.retarders:
                    break
        return min(found, key=lambda trial: trial.rank, default=None)

    def _solved(self, start: Floats, counts: dict[str, int] | None = None) -> Trial:
        problem = self._problem.derive(
            more_rules=_level_costs(self._problem), park_retarders=counts
        )
        return self._braked(
            self._problem, solve(problem, self.solver, start, one_start=True).design
        )

    def _braked(self, problem: Problem, design: Floats) -> Trial:
        return Trial.of(solve(problem.on_profile(design), self.solver, design, one_start=True))

    def _on_step(self, problem: Problem, design: Floats, step_permille: float) -> Trial | None:
        """Each try linearises again, where the last one ended."""
        from optprofile.optimisation.park_steps import propose

        for _try in range(_ROUNDING_TRIES):
            proposal = propose(problem, design, _ROUNDING_REACH_M, step_permille)
            if proposal is None:
                break
            if (trial := self._braked(problem, proposal.design)).solved.proved:
                return trial
            design = trial.solved.design
        return None


def _level_costs(problem: Problem) -> tuple[LinearRule, ...]:
    pairs = {
        (left, right)
        for chains in pairwise(problem.stretches.chains)
        for left, right in zip(*chains, strict=True)
        if left != right
    }
    rules = []
    for left, right in sorted(pairs):
        element = problem.case.profile[problem.stretches.each[left].element]
        for per_permille_m in (drop_m([sign], [element.length_m]) for sign in (1.0, -1.0)):
            terms = ((left, per_permille_m), (right, -per_permille_m))
            label = Label("level_difference", "m")
            rules.append(LinearRule(label, terms, 0.0, cost=_DIFFERENCE_COST))
    return tuple(rules)
