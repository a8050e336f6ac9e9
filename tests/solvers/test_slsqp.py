"""What is particular to SLSQP."""

import subprocess
import sys

import pytest

from optprofile import check, load_case


def test_braking_that_saves_nothing_is_the_least():
    case = load_case("large-32")
    found, least = (check(case, s).braking_m["hard"]["adverse"] for s in ("slsqp", "ipopt"))
    assert sum(found) == pytest.approx(sum(least), abs=2e-3)


def test_it_misses_no_more_than_coordinate_descent_where_it_must_miss():
    case = load_case("small-12").replace(humping_speed_mps=3.0)
    found, other = (check(case, solver) for solver in ("slsqp", "coordinate-descent"))
    assert found.misses
    missed = [-sum(miss.margin for miss in result.misses) for result in (found, other)]
    assert missed[0] <= 1.02 * missed[1]


def test_the_two_further_opinions_borrow_no_other_search():
    script = (
        "import sys, optprofile_solvers.slsqp, optprofile_solvers.ohar.solver;"
        "others = ('casadi', 'pyomo', 'optprofile_solvers.ipopt', 'optprofile_solvers.descent');"
        "print([name for name in others if name in sys.modules])"
    )
    ran = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert ran.stdout.strip() == "[]"
