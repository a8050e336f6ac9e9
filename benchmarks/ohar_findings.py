"""Tests each of Ohar's ten findings on a family of humps.

Usage: python benchmarks/ohar_findings.py [axles|point] [NUMBER]...

By default it rolls real cars, and tests all findings. Number 11 is his procedure.

A finding holds if it is true in at least nine cases of ten, and does not hold if in at most one of
ten. Otherwise, or if its clauses fare differently, it holds in part.
"""

import sys
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ohar_family import STRONGER, Member, family, small_humps, with_fewer
from optprofile import optimize
from optprofile.checks.solving import design_of
from optprofile.layout.fitting import fit
from optprofile.studies.design_cost import cost_design
from optprofile_models.hump.layout import retarders_for
from optprofile_models.problem.problem import Problem
from optprofile_solvers.ohar.grades import FLAT, STEEP, Grades
from optprofile_solvers.registry import choose_solver
from optprofile_solvers.replay import replay
from optprofile_solvers.solving import solve

SOLVER = "coordinate-descent"
# Park powers this close are equally good.
SAME_M = 0.005
VNU_M = 0.35


@dataclass
class Hump:
    """A case with its optimum, and further solves on demand."""

    case: object

    def __post_init__(self):
        self.problem = Problem(self.case)
        self.solver = choose_solver(SOLVER)
        self.given = solve(self.problem.on_profile(), self.solver)
        self.best = solve(self.problem, self.solver, self.given)
        self.power_m = power_m(self.best)

    def elements(self, *kinds):
        return [k for k, element in enumerate(self.case.profile) if element.kind in kinds]

    @cached_property
    def grades(self):
        problem = self.problem
        return Grades(problem, problem.given, self.case.required_height_m)

    def power_with(self, grades, fixed):
        """The optimum with some elements held at these grades."""
        box = self.problem.box
        for element in fixed:
            box = box.fixing(element, grades.values[element])
        return power_m(solve(self.problem.within(box), self.solver))

    def power_with_head(self, first, later):
        """The speed elements at their extremes, above the optimum's second position and zone."""
        grades, speed = self.grades, self.elements("speed")
        for element in self.elements("second_brake", "switch_zone"):
            grades = grades.nearest(element, self.best.design[element])
        return self.power_with(grades.pushing(speed[:1], first).pushing(speed[1:], later), speed)


def power_m(solved):
    return solved.replay.park_power_m if solved.replay.feasible else np.inf


def verdict(*clauses):
    shares = [np.mean(clause) for clause in clauses]
    if min(shares) >= 0.9:
        return "holds"
    return "does not hold" if max(shares) <= 0.1 else "holds in part"


def count(flags):
    return f"{sum(flags)} of {len(flags)}"


def spread(values, decimals=3):
    low, middle, high = np.percentile([v for v in values if np.isfinite(v)], (0, 50, 100))
    return f"{low:z.{decimals}f} to {high:z.{decimals}f}, median {middle:z.{decimals}f}"


def heads(humps):
    """1. The best head is gentle or fast; first least and second greatest is never needed."""
    his_m = {
        key: min(hump.power_with_head(side, side) for side in (FLAT, STEEP))
        for key, hump in humps.items()
    }
    losses_m = [his_m[key] - hump.power_m for key, hump in humps.items()]
    gains_m = {
        key: his_m[key] - hump.power_with_head(FLAT, STEEP)
        for key, hump in humps.items()
        if len(hump.elements("speed")) > 1
    }
    enough = [loss_m <= SAME_M for loss_m in losses_m]
    needless = [not gain_m > SAME_M for gain_m in gains_m.values()]
    yield verdict(enough, needless)
    yield f"a gentle or a fast head is as good as any: {count(enough)}; loss, m: {spread(losses_m)}"
    yield f"the ruled-out head is no better: {count(needless)} with two speed elements"
    yield f"it gains most on {max(gains_m, key=gains_m.get)}: {max(gains_m.values()):.3f} m"


def usual_best(humps):
    """2. Mostly the best is a gentle head, the steepest second position and a level zone."""
    losses_m, level, steepest = [], [], []
    for hump in humps.values():
        speed, second, zone = map(hump.elements, ("speed", "second_brake", "switch_zone"))
        grades = hump.grades.pushing(zone, FLAT).pushing(second, STEEP).pushing(speed, FLAT)
        losses_m.append(hump.power_with(grades, speed + second + zone) - hump.power_m)
        level.append(hump.best.design[zone].max() < 0.01)
        steepest.append(np.allclose(hump.best.design[second], grades.values[second], atol=0.01))
    best = [loss_m <= SAME_M for loss_m in losses_m]
    # He claims it only for most humps.
    yield "holds" if np.mean(best) > 0.5 else verdict(best)
    yield f"that profile is as good as any: {count(best)}; loss, m: {spread(losses_m)}"
    yield f"it is infeasible: {count(np.isinf(losses_m))}"
    yield f"the optimum has a level zone: {count(level)}; the steepest second: {count(steepest)}"


def retarders_saved(humps):
    """3. Optimising saves 1 to 3 VNU-2 a track against the conventional profile."""
    fair = [hump for hump in humps.values() if hump.given.replay.feasible]
    pairs_m = [(power_m(hump.given), hump.power_m) for hump in fair]
    saved = [retarders_for(a, VNU_M) - retarders_for(b, VNU_M) for a, b in pairs_m]
    yield verdict([1 <= number <= 3 for number in saved])
    yield f"retarders saved on {len(fair)} humps feasible as given: {dict(Counter(saved))}"
    yield f"power saved, m: {spread([a - b for a, b in pairs_m])}"
    yield f"power saved, %: {spread([100 * (1 - b / a) for a, b in pairs_m], 0)}"


def first_position(humps):
    """4. The first position then never needs more than one retarder's power."""
    losses_m = [Hump(with_fewer(h.case, "first", 1)).power_m - h.power_m for h in humps.values()]
    enough = [loss_m <= SAME_M for loss_m in losses_m]
    yield verdict(enough)
    yield f"one retarder is as good as two: {count(enough)}; loss, m: {spread(losses_m)}"
    yield f"one retarder is infeasible: {count(np.isinf(losses_m))}"


def last_retarder(humps):
    """5. Using the last retarder of a position fully widens the intervals."""
    gains_s = [_last_against_first_s(hump) for hump in humps.values()]
    ahead_s, behind_s = np.array([gain for gain in gains_s if np.abs(gain).max() > 1e-3]).T
    yield verdict(ahead_s > 0, behind_s > 0)
    yield f"good then bad is wider: {count(ahead_s > 0)}; change, s: {spread(ahead_s, 2)}"
    yield f"bad then good is wider: {count(behind_s > 0)}; change, s: {spread(behind_s, 2)}"


def _last_against_first_s(hump):
    """The change of both intervals at the hard route's fouling point, in favourable weather."""
    problem, intervals_s = hump.problem, []
    second = [
        index
        for index, variable in enumerate(problem.rolling.braking, problem.braking.start)
        if variable.scenario == 0 and variable.label.position == "second"
    ]
    for order in (second[::-1], second):
        design, each_m = hump.best.design.copy(), problem.box.upper[second[0]]
        design[order] = np.clip(design[second].sum() - each_m * np.arange(len(order)), 0, each_m)
        at_fouling = {
            c.runner: c.value
            for c in replay(problem, design).constraints
            if (c.subject, c.route, c.weather) == ("fouling_point", "hard", "favourable")
        }
        intervals_s.append([at_fouling["good"], at_fouling["bad"]])
    return np.subtract(*intervals_s)


def _pairs(humps, field, partners):
    """The sketches that differ in one field only."""
    for key, hump in humps.items():
        if isinstance(key, Member) and getattr(key, field) in partners:
            other = key._replace(**{field: partners[getattr(key, field)]})
            if other in humps:
                yield hump, humps[other]


def hump_types(humps):
    """6. Type 2 humps need less park power than type 1."""
    pairs = list(_pairs(humps, "hump_type", {1: 2}))
    own_m = [one.power_m - two.power_m for one, two in pairs]
    same_m = [
        Hump(one.case.replace(height_m=two.case.required_height_m)).power_m - two.power_m
        for one, two in pairs
    ]
    own, same = ([gain_m > SAME_M for gain_m in gains_m] for gains_m in (own_m, same_m))
    yield verdict(own, same)
    yield f"each at its own height: {count(own)}; type 2 saves, m: {spread(own_m)}"
    yield f"both at the height of type 2: {count(same)}; type 2 saves, m: {spread(same_m)}"


def stronger_retarders(humps):
    """7. Stronger descent retarders (VZPG-5, NK-114) lower the park power."""
    gains_m, by_power_m = {name: [] for name in STRONGER}, []
    for weak, strong in _pairs(humps, "retarder", STRONGER):
        name = weak.case.routes[0].brakes[0].retarder
        gains_m[name].append(weak.power_m - strong.power_m)
        more = {name: {"power_m": weak.case.retarder_type(STRONGER[name]).power_m}}
        by_power_m.append(weak.power_m - Hump(weak.case.replace(retarders=more)).power_m)
    lower = {name: [gain_m > SAME_M for gain_m in gains] for name, gains in gains_m.items()}
    yield verdict(*lower.values())
    for name, gains in gains_m.items():
        yield f"{STRONGER[name]} for {name}: {count(lower[name])}; saves, m: {spread(gains)}"
    by_power = [gain_m > SAME_M for gain_m in by_power_m]
    yield f"their power alone: {count(by_power)}; saves, m: {spread(by_power_m)}"


def small_hump_equipment(humps):
    """8. On a small hump VNU-2 on the descent saves nothing; a stronger first position does."""
    small = small_humps(next(iter(humps.values())).case.rolling)
    rows = [(number, *(Hump(case).power_m for case in cases)) for number, *cases in small]
    rows = np.array([row for row in rows if np.isfinite(row).all()])
    plain, vnu, stronger = (np.array([retarders_for(p, VNU_M) for p in c]) for c in rows.T[1:])
    yield verdict(vnu >= plain, stronger < plain)
    for number in (1, 2):
        own = rows[:, 0] == number
        for name, column, needed in (("three VNU-2", 2, vnu), ("one more KZ-3", 3, stronger)):
            saves, saved_m = (needed < plain)[own], (rows[:, 1] - rows[:, column])[own]
            yield f"{number} KZ-3 and {name} save retarders: {count(saves)}; m: {spread(saved_m)}"


def formulas(humps):
    """9. A polynomial of degree 9 describes a profile's levels best."""
    cases = [design_of(hump.best).case for hump in humps.values()]
    usual, alike = ([fit(case, rational_degree=n) for case in cases] for n in (2, 4))
    wins = [[each.best == "polynomial" for each in fits] for fits in (usual, alike)]
    yield verdict(*wins)
    yield f"best against a rational function of degree 2: {count(wins[0])}; of 4: {count(wins[1])}"
    for name, curves in {
        "polynomial": [each.polynomial for each in usual],
        "exponential": [each.exponential for each in usual],
        "rational, degree 2": [each.rational for each in usual],
        "rational, degree 4": [each.rational for each in alike],
    }.items():
        yield f"greatest error, mm, {name}: {spread([1000 * c.max_error_m for c in curves], 0)}"


def running_cost(humps):
    """10. Depreciation and spare parts are at least 80% of the running cost."""
    costs = [cost_design(design_of(h.best), h.case).running for h in humps.values()]
    shares = np.array([(cost.depreciation + cost.spares) / cost.total for cost in costs])
    yield verdict(shares >= 0.8)
    yield f"at the illustrative prices: {count(shares >= 0.8)}; %: {spread(100 * shares, 0)}"
    yield f"equipment must be dearer by a factor of {spread(4 * (1 - shares) / shares, 1)}"
    own = shares / [1 - cost.waiting / cost.total for cost in costs]
    yield f"without trains' waiting: {count(own >= 0.8)}; %: {spread(100 * own, 0)}"


FINDINGS = (
    heads,
    usual_best,
    retarders_saved,
    first_position,
    last_retarder,
    hump_types,
    stronger_retarders,
    small_hump_equipment,
    formulas,
    running_cost,
)


def his_procedure(humps):
    results = [(optimize(hump.case, "ohar"), hump) for hump in humps.values()]
    gaps_m = [r.park_power_m - hump.power_m if r.feasible else np.inf for r, hump in results]
    print(f"His procedure finds a feasible profile: {count(np.isfinite(gaps_m))}")
    print(f"    the optimum: {count(np.less_equal(gaps_m, SAME_M))}; loss, m: {spread(gaps_m)}")


def main(rolling="axles", *numbers):
    solved = {key: Hump(case) for key, case in family(rolling).items()}
    humps = {key: hump for key, hump in solved.items() if np.isfinite(hump.power_m)}
    heights_m = [hump.case.required_height_m for hump in humps.values()]
    print(f"{len(humps)} of {len(solved)} humps have an optimum. Height, m: {spread(heights_m, 2)}")
    missed = [{c.name for c in h.best.replay.constraints if c.missed} for h in solved.values()]
    print(f"The others miss: {dict(Counter(name for names in missed for name in names))}")
    chosen = set(map(int, numbers)) or set(range(1, len(FINDINGS) + 2))
    for finding in (each for number, each in enumerate(FINDINGS, 1) if number in chosen):
        found, *lines = finding(humps)
        print(f"{finding.__doc__}\n    {found.upper()}", *lines, sep="\n    ", flush=True)
    if len(FINDINGS) + 1 in chosen:
        his_procedure(humps)


if __name__ == "__main__":
    main(*sys.argv[1:])
