"""The problem of a regrading. Levels are linear in the grades, but for the vertical curves."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from optprofile_models.compiled import Floats, Ints
from optprofile_models.hump.case import Case
from optprofile_models.hump.economics import Economics
from optprofile_models.hump.stretches import with_grades
from optprofile_models.problem.constraints import Cap, Interval, Label, LinearRule, SpeedFloor
from optprofile_models.problem.objective import Weights
from optprofile_models.problem.problem import Problem
from optprofile_models.regrading.site import Band, Site, WorkLimits

# A solver sees the levelling as about this many stretches, or twice as many where it branches.
_MOST_STRETCHES = 100
_STEP_PERMILLE = 1e-4
# The rules aim this far inside a band, which is room for the curves' error.
AIM_INSIDE_M = 2e-4
_NO_LIMIT_PERMILLE = 200.0


@dataclass(frozen=True)
class Aim:
    """The objective's weights, each for a metre: of mean depth of work, and of park power.

    With `excess`, the limits of the work are no constraints, and a metre beyond one costs that.
    """

    earthwork: float
    park: float
    excess: float | None = None


LEAST_EARTHWORK = Aim(earthwork=3.0, park=1e-3)
LEAST_PARK_POWER = Aim(earthwork=3e-3, park=1.0)
LEAST_EXCESS = Aim(earthwork=3e-3, park=1e-4, excess=0.2)


class Posing:
    """Poses one task again and again, each time about the last answer.

    `reserves` makes some constraints of the cars stricter, each in its own unit.
    """

    def __init__(
        self,
        site: Site,
        aim: Aim,
        limits: WorkLimits,
        park_limits_m: Mapping[str, float] | None,
        reserves: Mapping[Label, float],
    ) -> None:
        self._site, self._aim, self._park_limits_m = site, aim, park_limits_m
        self._bands, self._reserves = [site.within(limits), *site.holds], reserves
        # For each band and side, the points that have been the worst of their stretch.
        self._watched = {(k, s): set[int]() for k in range(len(self._bands)) for s in (1, -1)}
        self._rules: list[tuple[LinearRule, float, int, int]] = []

    def problem(self, grades_permille: Floats, approach_permille: float) -> Problem:
        """Cars roll from this approach. In the rules, the approach follows the grades."""
        self._rules = []
        rules = [*self._costs(grades_permille), *self._level_rules(grades_permille)]
        rules += self._approach_rules(grades_permille) if self._site.approach_turns else ()
        case = self._case(grades_permille, approach_permille)
        weights = Weights(self._aim.park, by_track=False)
        problem = Problem(case, more_rules=tuple(rules), weights=weights)
        problem = problem.with_park_power(self._park_limits_m) if self._park_limits_m else problem
        if not self._reserves:
            return problem
        eased = dict(problem.eased)
        rolled: list[Interval | Cap | SpeedFloor] = [
            *problem.intervals,
            *problem.caps,
            *problem.floors,
        ]
        for label in (each.label for each in rolled):
            if reserve := self._reserves.get(on_any_route(label)):
                eased[label] = eased.get(label, 0.0) - reserve
        return problem.derive(eased=eased)

    def error_m(self, grades_permille: Floats) -> float:
        """How far the true levels are from what the last problem took them for, or passed by."""
        rules, *places = zip(*self._rules, strict=True)
        at_m, chains, signs = map(np.array, places)
        true_m = signs * self._site.levels_m(grades_permille, at_m, chains)
        taken_m = [r.constant + sum(w * grades_permille[k] for k, w in r.terms) for r in rules]
        errors_m = [float(np.abs(true_m - taken_m).max())]
        for (index, sign), watched in self._watched.items():
            if watched:
                beyond_m = self._beyond_m(grades_permille, self._bands[index], sign)
                errors_m.append(beyond_m.max() - beyond_m[list(watched)].max(initial=-AIM_INSIDE_M))
        return max(errors_m)

    def _case(self, grades_permille: Floats, approach_permille: float) -> Case:
        site = self._site
        profile = [each.to_data() for each in with_grades(site.case, grades_permille.tolist())]
        for k, (low, high) in site.track_ranges_permille.items():
            profile[k] |= {"min_grade_permille": low, "max_grade_permille": high}
        changes: dict[str, object] = {"profile": profile, "height_m": "free"}
        if site.approach_turns:
            changes["approach_grade_permille"] = site.possible_approach(approach_permille)
            changes["limits"] = site.case.limits.replace(
                max_crest_break_permille=_NO_LIMIT_PERMILLE
            )
        return site.case.replace(**changes)

    def _at_most(
        self, grades: Floats, band: Band, sign: int, costs: Sequence[float | None]
    ) -> Iterator[LinearRule]:
        """Levels are at most the band's highest, or with a `sign` of -1, at least its lowest."""
        levels_m, jacobian = linear_levels(self._site, grades, band.at_m, band.chains)
        limits_m = band.high_m if sign > 0 else band.low_m
        for k, row in enumerate(sign * jacobian):
            rule = LinearRule(
                Label("level", "m", float(band.at_m[k]), number=-len(self._rules) - 1),
                _terms(row),
                float(sign * limits_m[k]),
                float(sign * levels_m[k] - row @ grades),
                is_least=sign < 0,
                cost=costs[k],
            )
            self._rules.append((rule, float(band.at_m[k]), int(band.chains[k]), sign))
            # No grade moves the rail where it meets the old track.
            if rule.terms:
                yield rule

    def _costs(self, grades_permille: Floats) -> Iterator[LinearRule]:
        """The area of the work, as the depth in each stretch times the width at that depth."""
        site, prices = self._site, self._site.case.economics or Economics()
        at_m, level_m, chains = site.points.at_m, site.points.level_m, site.rails.chains
        shares = site.rails.lengths_m * site.worked / site.rails.lengths_m.sum()
        stretch = _stretches(at_m, site.points.branch)
        lifts_m = site.levels_m(grades_permille, at_m, chains) - level_m
        totals = np.bincount(stretch, shares)
        middles_m, means_m, own = (
            np.bincount(stretch, shares * values)[totals > 0] / totals[totals > 0]
            for values in (at_m, lifts_m, chains)
        )
        chains = own.round().astype(int)
        old_m = site.levels_m(grades_permille, middles_m, chains) - means_m
        widths = 1 + 2 * prices.side_slope * np.abs(means_m) / prices.formation_width_m
        costs = (self._aim.earthwork * totals[totals > 0] * widths).tolist()
        old = Band(middles_m, chains, old_m, old_m)
        for sign in (1, -1):
            yield from self._at_most(grades_permille, old, sign, costs)

    def _beyond_m(self, grades_permille: Floats, band: Band, sign: int) -> Floats:
        limits_m = band.high_m if sign > 0 else band.low_m
        return sign * (self._site.levels_m(grades_permille, band.at_m, band.chains) - limits_m)

    def _level_rules(self, grades_permille: Floats) -> Iterator[LinearRule]:
        for (index, sign), watched in self._watched.items():
            band = self._bands[index]
            if not np.isfinite(band.high_m if sign > 0 else band.low_m).any():
                continue
            stretch = _stretches(band.at_m, band.chains)
            order = np.lexsort((-self._beyond_m(grades_permille, band, sign), stretch))
            watched.update(order[np.unique(stretch[order], return_index=True)[1]].tolist())
            rows = sorted(watched)
            low_m, high_m = band.low_m[rows] + AIM_INSIDE_M, band.high_m[rows] - AIM_INSIDE_M
            inside = Band(band.at_m[rows], band.chains[rows], low_m, high_m)
            costs = [None if index else self._aim.excess] * len(rows)
            yield from self._at_most(grades_permille, inside, sign, costs)

    def _approach_rules(self, grades_permille: Floats) -> Iterator[LinearRule]:
        site, units = self._site, np.eye(len(grades_permille))
        base = site.approach_permille(0 * grades_permille)
        jacobian = np.array([site.approach_permille(unit) - base for unit in units])
        least, most = site.approach_range_permille
        label = Label("grade_min", "‰", float(site.start_m), "element", number=0)
        yield LinearRule(label, _terms(-jacobian), -least, -base, is_least=True)
        yield LinearRule(label, _terms(jacobian), most, base)
        limit = site.case.limits.max_crest_break_permille
        for first in sorted({chain[0] for chain in site.stretches.chains}):
            yield LinearRule(
                Label("crest_break", "‰"), _terms(jacobian + units[first]), limit, base
            )


def _terms(weights: Floats) -> tuple[tuple[int, float], ...]:
    return tuple((k, weight) for k, weight in enumerate(weights.tolist()) if weight)


def on_any_route(label: Label) -> Label:
    """What a constraint has in common with its like on other routes and in other weather."""
    if label.kind == "park_power":
        return Label(label.kind, label.unit)
    return Label(
        label.kind, label.unit, None, label.subject, label.position, label.number, label.runner
    )


def linear_levels(
    site: Site, grades_permille: Floats, at_m: Floats, chains: Ints
) -> tuple[Floats, Floats]:
    """The levels, and the change of each with each grade."""
    levels_m = site.levels_m(grades_permille, at_m, chains)
    stepped = grades_permille + _STEP_PERMILLE * np.eye(len(grades_permille))
    stepped_m = np.array([site.levels_m(grades, at_m, chains) for grades in stepped])
    return levels_m, ((stepped_m - levels_m).T / _STEP_PERMILLE).round(8)


def _stretches(at_m: Floats, lines: Ints) -> Ints:
    """The stretch of each point on some lines. In a sparse levelling each has its own."""
    each = np.unique(lines)
    most = _MOST_STRETCHES * min(len(each), 2)
    if len(at_m) <= most:
        return np.arange(len(at_m))
    length_m = sum(np.ptp(at_m[lines == line]) for line in each) / most
    places = np.floor((at_m - at_m.min()) / max(length_m, 1e-3)).astype(int)
    return np.unique(lines * (places.max() + 1) + places, return_inverse=True)[1]
