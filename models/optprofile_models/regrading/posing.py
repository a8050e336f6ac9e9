"""The problem of a regrading. Levels are linear in the grades, but for the vertical curves."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from optprofile_models.compiled import Floats, Ints
from optprofile_models.hump.case import Case
from optprofile_models.hump.economics import Economics
from optprofile_models.problem.constraints import Label, LinearRule
from optprofile_models.problem.objective import Weights
from optprofile_models.problem.problem import Problem
from optprofile_models.regrading.site import Band, Site, WorkLimits

# A solver sees the levelling as at most this many stretches.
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
    """Poses one task again and again, each time about the last answer."""

    def __init__(
        self, site: Site, aim: Aim, limits: WorkLimits, park_limits_m: Mapping[str, float] | None
    ) -> None:
        self._site, self._aim, self._park_limits_m = site, aim, park_limits_m
        self._bands = [site.within(limits), *site.holds]
        # For each band and side, the points that have been the worst of their stretch.
        self._watched = {(k, s): set[int]() for k in range(len(self._bands)) for s in (1, -1)}
        self._rules: list[tuple[LinearRule, float, float]] = []

    def problem(self, grades_permille: Floats, approach_permille: float) -> Problem:
        """Cars roll from this approach. In the rules, the approach follows the grades."""
        self._rules = []
        rules = [*self._costs(grades_permille), *self._level_rules(grades_permille)]
        rules += self._approach_rules(grades_permille) if self._site.approach_turns else ()
        case, weights = self._case(grades_permille, approach_permille), Weights(self._aim.park)
        problem = Problem(case, more_rules=tuple(rules), weights=weights)
        return problem.with_park_power(self._park_limits_m) if self._park_limits_m else problem

    def error_m(self, grades_permille: Floats) -> float:
        """How far the true levels are from what the last problem took them for, or passed by."""
        rules, at_m, signs = zip(*self._rules, strict=True)
        true_m = np.array(signs) * self._site.levels_m(grades_permille, np.array(at_m))
        taken_m = [r.constant + sum(w * grades_permille[k] for k, w in r.terms) for r in rules]
        errors_m = [float(np.abs(true_m - taken_m).max())]
        for (index, sign), watched in self._watched.items():
            if watched:
                beyond_m = self._beyond_m(grades_permille, self._bands[index], sign)
                errors_m.append(beyond_m.max() - beyond_m[list(watched)].max(initial=-AIM_INSIDE_M))
        return max(errors_m)

    def _case(self, grades_permille: Floats, approach_permille: float) -> Case:
        site = self._site
        profile = [
            element.to_data() | {"grade_permille": grade}
            for element, grade in zip(site.case.profile, grades_permille.tolist(), strict=True)
        ]
        for k, (low, high) in site.track_ranges_permille.items():
            profile[k] |= {"min_grade_permille": low, "max_grade_permille": high}
        changes: dict[str, object] = {"profile": profile, "height_m": "free"}
        if site.approach_turns:
            changes["approach_grade_permille"] = site.possible_approach(approach_permille)
            changes["limits"] = site.case.limits.replace(
                max_crest_break_permille=_NO_LIMIT_PERMILLE
            )
        return site.case.replace(**changes)

    def _linear(self, grades_permille: Floats, at_m: Floats) -> tuple[Floats, Floats]:
        """The levels, and the change of each with each grade."""
        levels_m = self._site.levels_m(grades_permille, at_m)
        stepped = grades_permille + _STEP_PERMILLE * np.eye(len(grades_permille))
        stepped_m = np.array([self._site.levels_m(grades, at_m) for grades in stepped])
        return levels_m, ((stepped_m - levels_m).T / _STEP_PERMILLE).round(8)

    def _at_most(
        self, grades: Floats, at_m: Floats, sign: int, limits_m: Floats, costs: list[float | None]
    ) -> Iterator[LinearRule]:
        """Levels are at most their limits, or with a `sign` of -1, at least."""
        levels_m, jacobian = self._linear(grades, at_m)
        for k, row in enumerate(sign * jacobian):
            rule = LinearRule(
                Label("level", "m", float(at_m[k]), number=-len(self._rules) - 1),
                _terms(row),
                float(sign * limits_m[k]),
                float(sign * levels_m[k] - row @ grades),
                is_least=sign < 0,
                cost=costs[k],
            )
            self._rules.append((rule, float(at_m[k]), sign))
            # No grade moves the rail where it meets the old track.
            if rule.terms:
                yield rule

    def _costs(self, grades_permille: Floats) -> Iterator[LinearRule]:
        """The area of the work, as the depth in each stretch times the width at that depth."""
        site, prices = self._site, self._site.case.economics or Economics()
        at_m, level_m = site.points.at_m, site.points.level_m
        lengths_m = np.diff(np.hstack([at_m[0], (at_m[1:] + at_m[:-1]) / 2, at_m[-1]]))
        shares, stretch = lengths_m * site.worked / lengths_m.sum(), _stretches(at_m)
        lifts_m = site.levels_m(grades_permille, at_m) - level_m
        totals = np.bincount(stretch, shares)
        middles_m, means_m = (
            np.bincount(stretch, shares * values)[totals > 0] / totals[totals > 0]
            for values in (at_m, lifts_m)
        )
        old_m = site.levels_m(grades_permille, middles_m) - means_m
        widths = 1 + 2 * prices.side_slope * np.abs(means_m) / prices.formation_width_m
        costs = (self._aim.earthwork * totals[totals > 0] * widths).tolist()
        for sign in (1, -1):
            yield from self._at_most(grades_permille, middles_m, sign, old_m, costs)

    def _beyond_m(self, grades_permille: Floats, band: Band, sign: int) -> Floats:
        limits_m = band.high_m if sign > 0 else band.low_m
        return sign * (self._site.levels_m(grades_permille, band.at_m) - limits_m)

    def _level_rules(self, grades_permille: Floats) -> Iterator[LinearRule]:
        for (index, sign), watched in self._watched.items():
            band = self._bands[index]
            limits_m = band.high_m if sign > 0 else band.low_m
            if not np.isfinite(limits_m).any():
                continue
            stretch = _stretches(band.at_m, self._site.points.at_m)
            order = np.lexsort((-self._beyond_m(grades_permille, band, sign), stretch))
            watched.update(order[np.unique(stretch[order], return_index=True)[1]].tolist())
            rows = sorted(watched)
            costs = [None if index else self._aim.excess] * len(rows)
            inside_m = limits_m[rows] - sign * AIM_INSIDE_M
            yield from self._at_most(grades_permille, band.at_m[rows], sign, inside_m, costs)

    def _approach_rules(self, grades_permille: Floats) -> Iterator[LinearRule]:
        site, units = self._site, np.eye(len(grades_permille))
        base = site.approach_permille(0 * grades_permille)
        jacobian = np.array([site.approach_permille(unit) - base for unit in units])
        least, most = site.approach_range_permille
        label = Label("grade_min", "‰", float(site.ties_m[0]), "element", number=0)
        yield LinearRule(label, _terms(-jacobian), -least, -base, is_least=True)
        yield LinearRule(label, _terms(jacobian), most, base)
        limit = site.case.limits.max_crest_break_permille
        yield LinearRule(Label("crest_break", "‰"), _terms(jacobian + units[0]), limit, base)


def _terms(weights: Floats) -> tuple[tuple[int, float], ...]:
    return tuple((k, weight) for k, weight in enumerate(weights.tolist()) if weight)


def _stretches(at_m: Floats, levelled_m: Floats | None = None) -> Ints:
    """The stretch of each point. In a sparse levelling each has its own."""
    levelled_m = at_m if levelled_m is None else levelled_m
    if len(levelled_m) <= _MOST_STRETCHES:
        return np.arange(len(at_m))
    edges_m = np.linspace(levelled_m[0], levelled_m[-1], _MOST_STRETCHES + 1)[1:-1]
    return np.searchsorted(edges_m, at_m)
