"""The one rule that sizes a park position: the least count of retarders with which a check passes.

A need is measured where the position ends. One with fewer retarders ends earlier, where a car that
slows down by itself is still faster. So each count is tested against the need at its own end.
"""

from optprofile_models.compiled import Floats
from optprofile_models.hump.case import RunnerName
from optprofile_models.hump.layout import retarders_for
from optprofile_models.problem.constraints import park_need_m
from optprofile_models.problem.evaluator import Evaluator, shown_course

# Where the installed retarders are too few, the runs are laid this many further. A count beyond
# that is no design, and is measured at the same end.
_MORE = 12


class ParkCount:
    """Of one design. Scenarios count as in the problem."""

    def __init__(self, evaluator: Evaluator, design: Floats, speeds_mps: Floats) -> None:
        self._problem, self._design = evaluator.problem, design
        self._read = {0: (evaluator.course, speeds_mps)}

    def need_m(self, scenario: int, runner: RunnerName, count: int | None = None) -> float:
        """With the retarders as installed, or with this count. Below 0, the car is slow enough."""
        rolling = self._problem.rolling
        installed = rolling.scenarios[scenario].layout.park_retarders
        count = installed if count is None else min(count, installed + _MORE)
        if (more := _MORE * (count > installed)) not in self._read:
            longer = Evaluator(self._problem, shown_course(self._problem, more))
            self._read[more] = longer.course, longer.read(self._design).speeds_mps[0]
        (course, speeds_mps), need = self._read[more], rolling.park_need(scenario, runner, count)
        return float(park_need_m(need, speeds_mps[course.row(need.station)]))

    def retarders(self, scenario: int) -> int:
        rolling = self._problem.rolling
        layout, runners = rolling.scenarios[scenario].layout, rolling.sizing_runners
        for count in range(layout.park_retarders + _MORE + 1):
            need_m = max(self.need_m(scenario, name, count) for name in runners)
            if layout.park_holds(need_m, count):
                return count
        each_m = layout.park_power_with_m(1) - layout.park_power_with_m(0)
        return retarders_for(need_m - layout.park_power_with_m(0), each_m)

    def may_do_with(self, scenario: int, count: int) -> bool:
        """Whether another plan might. This one levels the runners' needs at the installed end."""
        rolling = self._problem.rolling
        needs_m = {name: self.need_m(scenario, name) for name in rolling.sizing_runners}
        gain_m = min(self.need_m(scenario, name, count) - own_m for name, own_m in needs_m.items())
        return rolling.scenarios[scenario].layout.park_holds(max(needs_m.values()) + gain_m, count)
