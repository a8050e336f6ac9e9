"""From the fewest retarders that serve two runners, to the fewest that serve whole trains."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import inf

from optprofile.checks.solving import case_of
from optprofile.optimisation.rounding import within_its_height
from optprofile.optimisation.search import profiles
from optprofile.optimisation.search.parks import Counts, Parks
from optprofile.optimisation.search.setting_out import set_out
from optprofile.optimisation.search.sizing import holds, with_counts
from optprofile.optimisation.search.traffic import Traffic, Trial, is_too_slow
from optprofile_models.bracket import boundary
from optprofile_models.compiled import Floats
from optprofile_models.hump.case import Case
from optprofile_solvers.solving import Solution

# A track gets at most this many retarders beyond what the two runners need.
_MOST_ADDED = 2
# As sums of the changes of all drops: no change at all, and a step along a line.
_SAME_M, _LINE_STEP_M = 0.005, 0.05
# Earthwork is a small part of the cost, so its line is searched more coarsely.
_LINE_STEPS, _COSTED_LINE_STEPS = 8, 2
# No other profile is tried for a hump that uses this many times a limit.
_FAR_OFF = 4.0


@dataclass(frozen=True)
class Served:
    """Some counts: the profile with their `least` need, and the `design` that serves trains best.

    `trial` has the best controller. It is None if no profile passes a check.
    """

    least: Solution
    design: Floats
    trial: Trial | None

    @property
    def load(self) -> float:
        return self.trial.load if self.trial else inf

    @property
    def passes(self) -> bool:
        return self.load <= 1


class Ladder:
    """Counts from the fewest up. Each rung adds retarders on the tracks with least spare power."""

    def __init__(self, parks: Parks, fewest: Solution, traffic: Traffic) -> None:
        self._parks, self._fewest, self._traffic = parks, fewest, traffic
        self.rungs: list[Counts] = [parks.counts(fewest.problem.case)]
        # The rungs at which every track has gained one more.
        self._landings = [0]
        for _added in range(_MOST_ADDED):
            self.rungs += parks.ladder(fewest.replay.plans, self.rungs[-1])
            self._landings.append(len(self.rungs) - 1)
        self.tried: dict[Counts, Served] = {}

    def at(self, rung: int) -> Served:
        counts = self._parks.fitting(self.rungs[rung])
        if counts not in self.tried:
            solved = with_counts(self._parks, counts, self._fewest) if rung else self._fewest
            self.tried[counts] = self._served(solved)
        return self.tried[counts]

    def installed(self, rung: int) -> Case:
        return self._parks.installed(case_of(self._fewest), self.rungs[rung])

    def serves(self) -> bool:
        """A quick answer: with one more retarder on every track, where that passes a check."""
        roomy = self.at(self._landings[1])
        return (roomy if roomy.trial else self.at(0)).passes

    def least(self) -> int | None:
        """The lowest rung that passes."""
        fails = -1
        for rung in self._landings:
            if rung > fails + 1 and self.at(rung).trial is None:
                # So long a position breaks a rule, or lets a car stall.
                rung = boundary(fails, rung, lambda each: self.at(each).trial is not None)
            if self.at(rung).passes:
                return boundary(rung, fails, lambda each: self.at(each).passes)
            if is_too_slow(self._fewest.problem.case):
                break
            fails = rung
        return None

    def nearest(self) -> Served:
        """Where none passes. More retarders must bring it clearly nearer to the limits."""
        least = min(each.load for each in self.tried.values())
        return next(each for each in self.tried.values() if each.load <= 1.1 * least)

    def _served(self, solved: Solution) -> Served:
        """The least need first, which is best for the couplings. Other faults ask for more."""
        if not holds(solved):
            return Served(solved, solved.design, None)
        first = self._traffic.screened(case_of(solved))
        best, is_too_fast = Served(solved, solved.design, first), first.worst == "added_overspeed"
        # Wider intervals help the couplings only where they let the controller keep more reserve.
        if first.passes or (is_too_fast and first.loads["unseparated"] < 1 / 2):
            return best
        if (is_too_fast and first.load > _FAR_OFF) or is_too_slow(first.case):
            return best
        if first.worst == "stalls" and solved.problem.height is None:
            end = profiles.highest(solved)
        else:
            end = profiles.widest(solved, holds)
        for share in (1.0, 0.5) if profiles.apart_m(solved, end.design) > _SAME_M else ():
            if holds(other := profiles.braked(solved, end.design, share)):
                trial = self._traffic.screened(case_of(other).replace(traffic=first.case.traffic))
                best = min(best, Served(solved, other.design, trial), key=lambda each: each.load)
                # Halfway can only help where the two ends fail for different reasons.
                if trial.passes or trial.worst == first.worst:
                    break
        return best


def finished(
    served: Served, preferred: Solution, traffic: Traffic, cost: Callable[[Trial], float] | None
) -> Trial | None:
    """The rounded profile nearest to `preferred` that passes, on the line to the served one.

    With a `cost`, the served one may be the cheaper. Where none passes, the nearest comes back.
    """
    assert served.trial
    tried: dict[float, Trial | None] = {}
    start = replace(preferred if holds(preferred) else served.least, problem=served.least.problem)
    controller = served.trial.case.traffic

    def passing_at(share: float) -> Trial | None:
        if share not in tried:
            design = profiles.between(start, served.design, share)
            tried[share] = None
            if rounded := set_out(start, design, widen=share == 0):
                case = within_its_height(case_of(rounded))
                tried[share] = traffic.trial(case.replace(traffic=controller))
        return trial if (trial := tried[share]) and trial.passes else None

    steps = max(1, round(profiles.apart_m(start, served.design) / _LINE_STEP_M))
    steps = min(steps, _COSTED_LINE_STEPS if cost else _LINE_STEPS)
    best = passing_at(0.0) or profiles.first_passing(passing_at, steps)
    if best and cost and best.verdict.added_overspeed.value > 0:
        best = min(best, passing_at(1.0) or best, key=cost)
    return best or min(filter(None, tried.values()), key=lambda trial: trial.load, default=None)
