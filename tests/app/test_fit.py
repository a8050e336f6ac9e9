"""Fitted formulas, against the printed text and against profiles with known shapes."""

import re

import numpy as np
import pytest
from numpy.polynomial import Legendre

from optprofile.files.case_file import load_case
from optprofile.layout.fitting import fit
from optprofile_models.hump.level_curves import curve_level_m, fit_exponential, fit_rational

LARGE = load_case("large-32")
# The breaks of large-32, and its levels summed by hand.
BREAKS_M = [0, 30, 52, 83, 119, 163, 295, 317, 367]
LEVELS_M = [0, -1.5, -2.094, -2.497, -2.893, -3.201, -3.399, -3.432, -3.462]
AT_M = np.arange(36_701) / 100
X = np.linspace(-1, 1, 401)


@pytest.mark.parametrize("options", [(), ("--degree", 20, "--rational-degree", 6)])
def test_the_printed_formulas_reproduce_the_printed_errors(cli, options):
    text = cli("fit", "large-32", *options).out
    length_m = float(re.search(r"x = 2\*s/([\d.]+) - 1", text)[1])
    stated_mm = re.findall(r"^(?:polynomial|exponential|rational).*?  +\d+ +([\d.]+)", text, re.M)
    tables = [part for part in text.split("\n\n") if re.search("^a0 ", part, re.M)]
    assert len(tables) == len(stated_mm) == 3
    for table, error_mm in zip(tables, stated_mm, strict=True):
        formula = table.splitlines()[0].split(": ")[1].replace("^", "**")
        values = {k: float(v) for k, v in re.findall(r"^([ab]\d+) +(\S+)$", table, re.M)}
        level_m = eval(formula, {"x": 2 * AT_M / length_m - 1, "exp": np.exp} | values)
        worst_mm = 1000 * np.abs(level_m - np.interp(AT_M, BREAKS_M, LEVELS_M)).max()
        assert worst_mm == pytest.approx(float(error_mm), abs=0.051)


def test_the_polynomial_is_the_least_squares_one():
    # Independent: another basis, on a grid that is 37 times finer.
    other = Legendre.fit(AT_M, np.interp(AT_M, BREAKS_M, LEVELS_M), 9)
    found = fit(LARGE)
    assert found.level_m(found.polynomial, AT_M) == pytest.approx(other(AT_M), abs=1e-3)


def test_an_exponential_and_a_rational_function_are_recovered():
    for kind, known, found in (
        ("exponential", [-3.5, 3.4, -2.7], lambda y: fit_exponential(X, y)),
        ("rational", [-3, -2, 0.4, 0.9, 0.3], lambda y: fit_rational(X, y, 2)),
    ):
        assert found(curve_level_m(kind, known, X)) == pytest.approx(known, abs=1e-5)


def test_a_higher_rational_degree_is_never_worse_and_has_no_pole():
    curves = [fit(LARGE, rational_degree=n).rational for n in range(1, 5)]
    errors_m = [curve.rms_error_m for curve in curves]
    assert errors_m == sorted(errors_m, reverse=True)
    assert max(curve.max_error_m for curve in curves) < 0.5


def test_one_straight_grade_is_exact():
    found = fit(LARGE.replace(profile=[{"kind": "speed", "length_m": 400, "grade_permille": 10}]))
    assert found.polynomial.coefficients == (-2, -2, *[0] * 8)
    assert found.rational.max_error_m < 1e-8
    assert found.exponential.max_error_m < 0.001


def test_the_crest_level_shifts_the_formulas_and_no_error():
    low, high = fit(LARGE), fit(LARGE.replace(crest_level_m=152.4))
    assert high.polynomial.coefficients[0] == pytest.approx(low.polynomial.coefficients[0] + 152.4)
    for a, b in zip(low.curves, high.curves, strict=True):
        assert b.max_error_m == pytest.approx(a.max_error_m, abs=1e-4)


@pytest.mark.parametrize("option", [("--degree", 0), ("--degree", 21), ("--rational-degree", -1)])
def test_a_degree_out_of_range_is_refused(cli, option):
    ran = cli("fit", "large-32", *option)
    assert ran.code == 2
    assert "whole number from 1" in ran.err


def test_files(cli, tmp_path):
    ran = cli("fit", "small-12", "--json", "--out", tmp_path)
    assert len(ran.json["polynomial"]["coefficients"]) == 10
    assert (tmp_path / "fit.json").read_text("utf-8") == ran.out
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")
