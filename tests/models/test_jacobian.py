"""The derivatives that a roll carries, against central differences of whole rolls."""

from typing import NamedTuple

import numpy as np
import pytest

from axle_checks import on_axles
from optprofile_models.problem.evaluator import Evaluator, seeds_of
from optprofile_models.problem.problem import Problem
from optprofile_models.problem.rows import Rows
from output_cases import WHOLE
from tree_cases import tree_case

CASES = {
    "point": lambda: on_axles("large-32", rolling="point"),
    "axles": lambda: on_axles("large-32"),
    "customary": lambda: on_axles("small-12", rules="customary-1520"),
    "chinese": lambda: on_axles("medium-24", resistance_law="china"),
    "exit error": lambda: on_axles("large-32", robust={"exit_speed_error_mps": 0.2}),
    "both braked": lambda: on_axles("large-32", robust={"park_for_both_runners": True}),
    "whole profile": lambda: on_axles("large-32", **WHOLE),
    "tree": lambda: tree_case(rolling="axles"),
}


class Compared(NamedTuple):
    """By row. An error is a share of the row's greatest slope."""

    errors: np.ndarray
    is_least_speed: np.ndarray
    margins: np.ndarray
    bad_runner_ends: np.ndarray


def compared(case, braked_share, free_lengths=False):
    problem = Problem(case, free_lengths=free_lengths)
    margins, design = Rows(Evaluator(problem)), problem.given.copy()
    design[problem.braking] = braked_share * problem.box.upper[problem.braking]
    free = np.flatnonzero(problem.box.free)
    steps = problem.units_per_m()[free]
    jacobian = margins.jacobian(design, seeds_of(problem, free, np.arange(len(free)), steps))

    def rows(variable, by):
        moved = design.copy()
        moved[variable] += by
        return margins.rows(moved)

    each = [
        (rows(k, 1e-4 * s) - rows(k, -1e-4 * s)) / 2e-4 for k, s in zip(free, steps, strict=True)
    ]
    found = np.append(margins(design)[0], np.ones(len(problem.rolling.needs)))
    kinds = [label.kind for label in margins.labels] + ["need"] * len(problem.rolling.needs)
    differences = np.array(each).T
    scales = np.maximum(np.abs(differences).max(axis=1), 0.01)
    errors = np.abs(jacobian - differences).max(axis=1) / scales
    assert scales.max() > 1
    return Compared(errors, np.array(kinds) == "no_stall", found, margins.bad_runner_ends)


@pytest.mark.parametrize("name", CASES)
def test_the_jacobian_agrees_with_differences(name):
    """They only steer a search, and take the acceleration as even within a cell."""
    found = compared(CASES[name](), 0.1, free_lengths=name not in ("point", "tree"))
    assert found.errors[~found.is_least_speed].max() < 0.03
    assert found.errors[found.bad_runner_ends].max() < 0.05


@pytest.mark.parametrize("name", ["point", "axles"])
def test_the_jacobian_leads_back_from_a_stop(name):
    """The retarders take 4.2 m of a hump of 3.5 m, so the good runner stops in them."""
    found = compared(CASES[name](), 0.7)
    stopped = found.is_least_speed & (found.margins < -0.25)
    assert stopped.sum() > 10
    assert found.errors[stopped | ~found.is_least_speed].max() < 0.1
