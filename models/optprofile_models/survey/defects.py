"""What is wrong with a track as it lies: its sags, and where a stopped car would stay."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import find_objects, label

from optprofile_models.compiled import Floats, kernel
from optprofile_models.hump.case import Case
from optprofile_models.hump.plan import Route
from optprofile_models.rolling.cells import row_before
from optprofile_models.rolling.grades import Shape, grade_at
from optprofile_models.rolling.losses import LOSS_CELL_M, losses_m
from optprofile_models.rolling.tables import Table
from optprofile_models.rolling.trajectory import case_run
from optprofile_models.survey.elements import Mask
from optprofile_models.survey.levelling import LevellingFit

# Assumed. A sag of this depth costs a car at 1.4 m/s a fifth of its energy on the way out.
LEAST_SAG_M = 0.02
# A rim is looked for this far from a sag's bottom.
_WIDEST_HALF_M = 60.0
_FADED_SHARE = 0.05
_LEAST_STRETCH_M = 2.0


@dataclass(frozen=True)
class Sag:
    """`depth_m` is at `at_m`, below a string that is laid along the elements from rim to rim."""

    start_m: float
    at_m: float
    end_m: float
    depth_m: float


@dataclass(frozen=True)
class Standstill:
    """Where the middle of a stopped runner would stay, with the retarders open.

    `lacking_permille` is the most that the grade lacks. `new_m` is how much of the stretch the
    design does not have, and `positions` are the brake positions of the descent that it touches.
    """

    route: str
    runner: str
    start_m: float
    end_m: float
    lacking_permille: float
    new_m: float
    positions: tuple[str, ...]


def sags(fit: LevellingFit) -> Iterator[Sag]:
    from scipy.signal import find_peaks

    at_m = np.arange(max(fit.at_m[0], 0.0), fit.at_m[-1], LOSS_CELL_M)
    below_m = fit.element_levels_m(at_m) - fit.smoothed_levels_m(at_m)
    window = round(2 * _WIDEST_HALF_M / LOSS_CELL_M)
    bottoms = find_peaks(below_m, LEAST_SAG_M / 4, prominence=LEAST_SAG_M / 2, wlen=window)[0]
    rims = np.hstack([0, find_peaks(-below_m, prominence=LEAST_SAG_M / 4)[0], len(at_m) - 1])
    for bottom in bottoms:
        first = max(rims[rims < bottom][-1], bottom - window // 2)
        ends = [first, min(rims[rims > bottom][0], bottom + window // 2)]
        depth_m = below_m[bottom] - np.interp(bottom, ends, below_m[ends])
        if depth_m >= LEAST_SAG_M:
            # On even track the next crown may be far off, so the sag ends where it has faded.
            span = np.arange(ends[0], ends[1] + 1)
            under_m = below_m[span] - np.interp(span, ends, below_m[ends])
            faded = span[under_m <= _FADED_SHARE * depth_m]
            start_m, end_m = at_m[[faded[faded < bottom][-1], faded[faded > bottom][0]]].tolist()
            yield Sag(start_m, float(at_m[bottom]), end_m, round(float(depth_m), 3))


def standstills(case: Case, route: Route, shape: Shape) -> Iterator[Standstill]:
    """In adverse weather, from the crest to the design point. `case` has the designed profile."""
    edges_m = np.arange(0.0, route.design_point_m + 1e-6, LOSS_CELL_M)
    on_descent = [retarder for retarder in case.retarders_on(route) if retarder.on_descent]
    for runner in ("bad", "good"):
        lacking, designed = (_lacking(case, route, runner, edges_m, s) for s in (shape, None))
        for cells in _stretches(lacking > 0):
            start_m, end_m = float(edges_m[cells.start]), float(edges_m[cells.stop])
            touched = (r.position for r in on_descent if r.start_m < end_m and start_m < r.end_m)
            if end_m - start_m >= _LEAST_STRETCH_M:
                yield Standstill(
                    route.name,
                    runner,
                    start_m,
                    end_m,
                    round(float(lacking[cells].max()), 2),
                    LOSS_CELL_M * int((designed[cells] <= 0).sum()),
                    tuple(dict.fromkeys(touched)),
                )


def _stretches(marked: Mask) -> list[slice]:
    return [cells for (cells,) in find_objects(label(marked)[0])]


def _lacking(case: Case, route: Route, runner: str, edges_m: Floats, shape: Shape | None) -> Floats:
    """The resistance at rest less the mean grade under the axles, from each edge to the next."""
    cars, edges = [case.runner(runner)], edges_m.tolist()
    run = case_run(case, route, cars, "adverse", edges_m, on_axles=True, shape=shape)
    resistance_npkn = 1000 * np.sum(losses_m(run, edges, 0.0), axis=1) / LOSS_CELL_M
    grades_permille = _grades_at(run.grades, edges_m[1:] - LOSS_CELL_M / 2)
    return np.asarray(resistance_npkn - grades_permille)


@kernel
def _grades_at(grades: Table, at_m: Floats) -> Floats:
    found = np.empty(len(at_m))
    for k in range(len(at_m)):
        found[k] = grade_at(grades, row_before(grades, at_m[k]), at_m[k])
    return found
