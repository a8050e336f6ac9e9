"""A profile for each bundle, with the fewest park retarders on the whole hump."""

from dataclasses import dataclass, replace
from itertools import pairwise

from optprofile.base import events
from optprofile.base.language import _
from optprofile.checks.result import Design
from optprofile.checks.solving import Solved, Solving
from optprofile.checks.whole_hump import park_of
from optprofile.optimisation.rounding import HEIGHT_LEEWAYS_M, passing_its_check
from optprofile_models.compiled import Floats
from optprofile_models.errors import InputError
from optprofile_models.hump.case import Case
from optprofile_models.hump.profile import drop_m
from optprofile_models.hump.rules import grade_bounds
from optprofile_models.hump.stretches import bundle_groups
from optprofile_models.hump.tree.throat import bundles
from optprofile_models.programme.constraints import HEIGHT, Label, LinearRule
from optprofile_models.programme.programme import Demands, Programme

# It has no model to build, and each of these solves is of another programme.
SEARCH_SOLVER = "coordinate-descent"
# How far a stretch's drop may move in each round, in metres. Slopes hold better over short moves.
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

    solved: Solved
    design: Design
    retarders: int

    @staticmethod
    def of(solving: Solving, solved: Solved) -> "Trial":
        design = solving.design(solved)
        return Trial(solved, design, park_retarders(design))

    def as_checked(self, solving: Solving) -> "Trial":
        """With the plans that `check` finds on the written case, unless those are worse."""
        checking = solving.also(Programme(self.design.case))
        checked = Trial.of(checking, checking.solve(checking.programme.box_as_given))
        return min(checked, self, key=lambda trial: trial.rank)

    @property
    def rank(self) -> tuple[bool, int]:
        return not self.design.feasible, self.retarders


class BundleSearch:
    """The least mean need first. Then, in turn: choose the counts, and solve for those limits."""

    def __init__(self, programme: Programme) -> None:
        self._programme = programme
        self.solving = Solving(programme, SEARCH_SOLVER, one_start=True)

    def best(self, shared: Programme, optimum: Floats) -> Trial:
        """From the `optimum` with one profile, or from the bundles' given grades if better."""
        events.progress(_("Giving each bundle its own grades"))
        programme, start = self._programme, self._programme.given.copy()
        start[programme.grades] = [optimum[each.element] for each in programme.stretches.each]
        start[programme.braking] = optimum[shared.braking]
        differ = any(any(e.bundle_offsets_permille or ()) for e in programme.case.profile)
        starts = [start, programme.given] if differ else [start]
        best = min((_braked(self.solving, each) for each in starts), key=lambda trial: trial.rank)
        best = min(best, self._solved(best.solved.vector), key=lambda trial: trial.rank)
        return self._pushed(best) if best.design.feasible else best

    def _pushed(self, best: Trial) -> Trial:
        from optprofile.optimisation.park_steps import propose

        task = _("Seeking tracks that can spare a park retarder")
        for done, reach_m in enumerate(_REACHES_M):
            events.progress(task, done, len(_REACHES_M))
            proposal = propose(self._programme, best.solved.vector, reach_m)
            if proposal is None or proposal.retarders >= best.retarders:
                break
            trial = self._solved(proposal.vector, proposal.limits_m)
            best = min(best, trial, key=lambda each: each.rank)
        return best

    def on_step(self, best: Trial, step_permille: float) -> Trial | None:
        """The free grades on a step, with the leeway in height that any rounding has."""
        events.progress(_("Rounding the grades"))
        found, own_m = list[Trial](), self._programme.case.limits.height_tolerance_m
        for leeway_m in HEIGHT_LEEWAYS_M:
            loose = self._programme.changed(eased={HEIGHT: max(0.0, leeway_m - own_m)})
            solving = self.solving.also(loose, one_start=True)
            if trial := _on_step(solving, best.solved.vector, step_permille):
                found.append(replace(trial, design=passing_its_check(trial.design)))
                if trial.retarders <= best.retarders:
                    break
        return min(found, key=lambda trial: trial.rank, default=None)

    def _solved(self, start: Floats, limits_m: dict[str, float] | None = None) -> Trial:
        demands = Demands(_level_costs(self._programme), limits_m)
        solving = self.solving.also(self._programme.changed(demands=demands), one_start=True)
        return _braked(self.solving, solving.solve(start=start).vector)


def _braked(solving: Solving, vector: Floats) -> Trial:
    programme = solving.programme
    box = programme.box.fixing(programme.shape, vector[programme.shape])
    return Trial.of(solving, solving.solve(box, vector))


def _on_step(solving: Solving, vector: Floats, step_permille: float) -> Trial | None:
    """Each try measures the slopes again, where the last one ended."""
    from optprofile.optimisation.park_steps import propose

    for _try in range(_ROUNDING_TRIES):
        proposal = propose(solving.programme, vector, _ROUNDING_REACH_M, step_permille)
        if proposal is None:
            break
        if (trial := _braked(solving, proposal.vector)).solved.proved:
            return trial
        vector = trial.solved.vector
    return None


def _level_costs(programme: Programme) -> tuple[LinearRule, ...]:
    pairs = {
        (left, right)
        for chains in pairwise(programme.stretches.chains)
        for left, right in zip(*chains, strict=True)
        if left != right
    }
    rules = []
    for left, right in sorted(pairs):
        element = programme.case.profile[programme.stretches.each[left].element]
        for per_permille_m in (drop_m([sign], [element.length_m]) for sign in (1.0, -1.0)):
            terms = ((left, per_permille_m), (right, -per_permille_m))
            label = Label("level_difference", "m")
            rules.append(LinearRule(label, terms, 0.0, cost=_DIFFERENCE_COST))
    return tuple(rules)
