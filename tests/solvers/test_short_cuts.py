"""What the solvers do to save time must cost no accuracy."""

import numpy as np
import pytest
from scipy.optimize import minimize

from optprofile import optimize
from optprofile_solvers.descent.axes import COORDINATE, WATCHED, Axes
from optprofile_solvers.descent.sweeps import ROW, descend
from random_humps import random_hump
from speed import with_elements

BLOCKS, OWN, SHARED, ROWS_EACH = 3, 2, 4, 5
OWNED, COLUMNS = BLOCKS * OWN, OWN + SHARED
SIZE, COUNT = OWNED + SHARED, (BLOCKS + 1) * ROWS_EACH


@pytest.mark.parametrize("damping", [1.0, 0.01])
@pytest.mark.parametrize("seed", range(5))
def test_the_sweeps_find_the_least_that_slsqp_finds(seed, damping):
    rng = np.random.default_rng(seed)
    rows, coordinates = np.zeros(COUNT, ROW), np.zeros(SIZE, COORDINATE)
    rows["row"], rows["block"] = range(COUNT), np.arange(COUNT) // ROWS_EACH
    rows["weight"] = weights = rng.choice([0.2, 50.0], COUNT)
    coordinates["cost"] = costs = rng.normal(size=SIZE)
    coordinates["low"], coordinates["high"] = -rng.random(SIZE), rng.random(SIZE)
    margins, jacobian = rng.uniform(-0.1, 1.0, COUNT), rng.normal(size=(COUNT, COLUMNS))
    jacobian[rows["block"] == BLOCKS, :OWN] = 0.0
    dense = np.zeros((COUNT, SIZE))
    for k, block in enumerate(rows["block"]):
        dense[k, block * OWN : (block + 1) * OWN] = jacobian[k, :OWN]
        dense[k, OWNED:] = jacobian[k, OWN:]
    starts, places = np.zeros(BLOCKS + 2, np.int64), np.empty(SIZE, np.int64)
    scratch = np.empty((COUNT, COLUMNS)), places, np.empty((SIZE, COLUMNS)), np.empty(SIZE)
    axes = Axes(coordinates, np.zeros(COUNT, WATCHED), starts, *scratch, OWN, OWNED)

    promised = descend(rows, np.array([0, COUNT]), margins, jacobian, axes, damping)

    # The move, then what each row misses.
    expected = minimize(
        lambda x: np.append(costs, weights) @ x + damping / 2 * x[:SIZE] @ x[:SIZE],
        np.append(np.zeros(SIZE), np.ones(COUNT)),
        jac=lambda x: np.append(costs + damping * x[:SIZE], weights),
        bounds=[*coordinates[["low", "high"]].tolist(), *[(0, None)] * COUNT],
        constraints={"type": "ineq", "fun": lambda x: margins + dense @ x[:SIZE] + x[SIZE:]},
        method="SLSQP",
        options={"ftol": 1e-13, "maxiter": 500},
    ).x

    def cost(move):
        return costs @ move + weights @ np.maximum(-margins - dense @ move, 0)

    # The least is flat, so SLSQP finds its value more exactly than its place.
    moves = coordinates["move"], expected[:SIZE]
    found, least = (cost(move) + damping / 2 * move @ move for move in moves)
    assert found == pytest.approx(least, abs=1e-6)
    assert np.array_equal(moves[0], moves[0].clip(coordinates["low"], coordinates["high"]))
    assert promised == pytest.approx(cost(np.zeros(SIZE)) - cost(moves[0]), abs=1e-9)


def test_coordinate_descent_needs_few_rolls_for_many_elements():
    case = with_elements(60).replace(rolling="point")
    ipopt, descent = optimize(case), optimize(case, "coordinate-descent")
    assert descent.park_power_m == pytest.approx(ipopt.park_power_m, abs=2e-4)
    assert descent.evaluations < 200


def test_coordinate_descent_settles_with_real_cars_on_short_elements_at_the_crest():
    result = optimize(with_elements(200).replace(rolling="axles"), "coordinate-descent")
    assert result.status == "optimal"
    assert result.evaluations < 600


@pytest.mark.parametrize(
    ("seed", "rolling", "rules"),
    [
        (5197, "axles", "customary-1520"),
        (5236, "axles", "ohar-2002"),
        (5268, "axles", "ohar-2002"),
        (5832, "axles", "ohar-2002"),
        (5934, "point", "ohar-2002"),
    ],
)
def test_neither_solver_loses_a_head_that_wins_by_millimetres(seed, rolling, rules):
    case = random_hump(seed).replace(rolling=rolling, rules=rules)
    expected_m = optimize(case, "coordinate-descent").park_power_m
    assert optimize(case).park_power_m == pytest.approx(expected_m, abs=5e-5)
