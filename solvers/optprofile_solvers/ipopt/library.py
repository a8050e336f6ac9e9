"""Ipopt as the library that the casadi wheel carries. Pyomo's `.nl` file takes the model across."""

import ctypes
import re
import sys
import weakref
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import RLock
from typing import Any

import casadi
import numpy as np
from pyomo.common.collections import ComponentMap
from pyomo.core import ConcreteModel, is_constant

from optprofile_models.compiled import Floats
from optprofile_models.errors import Message, SolverError
from optprofile_solvers.ipopt.backend import IPOPT_OPTIONS, Outcome, Way, write_nl

# The systems are small and well scaled, so MUMPS's precautions cost more than its factorising.
_LINEAR_OPTIONS = {
    "mumps_scaling": 0,
    "mumps_permuting_scaling": 0,
    "mumps_mem_percent": 100,
    "min_refinement_steps": 0,
    "fast_step_computation": "yes",
}
# No banner, and no `ipopt.opt` from the working folder.
_ALONE_OPTIONS = {"sb": "yes", "option_file_name": ""}
_WARM_OPTIONS = {
    "warm_start_init_point": "yes",
    "warm_start_bound_push": 1e-8,
    "warm_start_slack_bound_push": 1e-8,
    "warm_start_mult_bound_push": 1e-8,
    "mu_oracle": "probing",
    "max_iter": 40,
}
_NEAR_OPTIONS = _WARM_OPTIONS | {
    "warm_start_bound_push": 1e-4,
    "warm_start_slack_bound_push": 1e-4,
    "warm_start_mult_bound_push": 1e-2,
    "max_iter": 20,
}
_OPTIONS: dict[Way, dict[str, Any]] = {"cold": {}, "near": _NEAR_OPTIONS, "warm": _WARM_OPTIONS}
# Multipliers below this are the barrier's, at bounds that do not bind.
_NO_MULTIPLIER = 1e-9

# casadi and MUMPS crash when two threads use them at once, and freeing an object is a use too.
_ONE_AT_A_TIME = RLock()
_to_free: list[Any] = []


class LibraryBackend:
    kind = "library"

    @property
    def description(self) -> str:
        return f"Ipopt {_ipopt_version()}, the library in casadi {casadi.__version__}"

    def open(self, model: ConcreteModel) -> "LibrarySession":
        with _ONE_AT_A_TIME:
            _to_free.clear()
            return LibrarySession(model)


@cache
def _ipopt_version() -> str:
    for header in Path(casadi.__file__).parent.glob("include/*/IpoptConfig.h"):
        if found := re.search(r'IPOPT_VERSION\s+"([^"]+)"', header.read_text(errors="replace")):
            return found[1]
    return "of unknown version"


class LibrarySession:
    """Derivatives are generated once; each solve reads only values and bounds from the model."""

    def __init__(self, model: ConcreteModel) -> None:
        builder = casadi.NlpBuilder()
        with TemporaryDirectory(prefix="optprofile-") as folder:
            path = Path(folder, "model.nl")
            self._variables, self._constraints = write_nl(model, path)
            builder.import_nl(str(path))
        # Taking a constraint apart is slow in Pyomo, so it is done once.
        sides = [side for c in self._constraints for side in c.to_bounded_expression()[::2]]
        self._fixed_sides = np.array([side if is_constant(side) else None for side in sides], float)
        moving = [
            (k, side) for k, side in enumerate(sides) if side is not None and not is_constant(side)
        ]
        self._moving_sides = [k for k, _ in moving], [side for _, side in moving]
        # The writer moves each body's constant into the bounds.
        low, high = self._sides()
        with np.errstate(invalid="ignore"):
            self._shift = np.where(np.isfinite(low), builder.g_lb - low, builder.g_ub - high)
        self._builder, self._solvers = builder, dict[Way, Any]()
        self._multipliers: dict[str, Any] = {}
        held = builder, self._solvers, self._multipliers
        weakref.finalize(self, _to_free.append, held).atexit = False

    def _solver(self, way: Way) -> Any:
        if not self._solvers:
            self._solvers[way] = _solver(self._builder, _OPTIONS[way], {"expand": True})
        elif way not in self._solvers:
            first = next(iter(self._solvers.values()))
            names = {"grad_f": "nlp_grad_f", "jac_g": "nlp_jac_g", "hess_lag": "nlp_hess_l"}
            functions = {key: first.get_function(name) for key, name in names.items()}
            self._solvers[way] = _solver(first.oracle(), _OPTIONS[way], functions)
        return self._solvers[way]

    def _sides(self) -> tuple[Floats, Floats]:
        sides, (places, moving) = self._fixed_sides.copy(), self._moving_sides
        sides[places] = [side() for side in moving]
        sides = sides.reshape(-1, 2)
        sides[[not constraint.active for constraint in self._constraints]] = np.nan
        return _filled(sides)

    def solve(self, way: Way = "cold") -> Outcome:
        with _ONE_AT_A_TIME:
            return self._solve(way)

    def _solve(self, way: Way) -> Outcome:
        low, high = self._sides()
        lower, upper = _filled([variable.bounds for variable in self._variables])
        start = [variable.value or 0.0 for variable in self._variables]
        arguments = {"x0": start, "lbx": lower, "ubx": upper}
        arguments |= {"lbg": low + self._shift, "ubg": high + self._shift}
        solver = self._solver(way)
        found = solver(**arguments, **(self._multipliers if way == "warm" else {}))
        stats = solver.stats()
        if stats["return_status"] == "NonIpopt_Exception_Thrown":
            # This is how Ipopt reports Ctrl-C.
            raise KeyboardInterrupt
        progress = stats.get("iterations", {})
        trace = tuple(zip(progress.get("obj", ()), progress.get("inf_pr", ()), strict=True))
        if not stats["success"]:
            return Outcome(False, stats["iter_count"], {}, {}, trace)
        self._multipliers.update(lam_x0=found["lam_x"], lam_g0=found["lam_g"])
        for variable, solution in zip(self._variables, found["x"].nonzeros(), strict=True):
            variable.set_value(solution, skip_validation=True)
        duals = dict(zip(self._constraints, (-found["lam_g"]).nonzeros(), strict=True))
        at_bounds = zip(self._variables, found["lam_x"].nonzeros(), strict=True)
        bound_duals = ComponentMap(
            (v, -dual) for v, dual in at_bounds if abs(dual) > _NO_MULTIPLIER
        )
        return Outcome(True, stats["iter_count"], duals, bound_duals, trace)


def _solver(problem: Any, ipopt_options: dict[str, Any], more: dict[str, Any]) -> Any:
    options = {
        "ipopt": {**IPOPT_OPTIONS, **_LINEAR_OPTIONS, **_ALONE_OPTIONS, **ipopt_options},
        "print_time": False,
        "show_eval_warnings": False,
        "no_nlp_grad": True,
        "calc_lam_p": False,
        **more,
    }
    try:
        _load_on_windows()
        return casadi.nlpsol("hump", "ipopt", problem, options)
    except (RuntimeError, OSError) as error:
        raise SolverError(
            Message("The Ipopt library in casadi could not be loaded: {0}", error)
        ) from error


@cache
def _load_on_windows() -> None:
    """casadi would seek Ipopt by an ANSI call, which fails in a Cyrillic folder."""
    if sys.platform == "win32":
        ctypes.CDLL(str(Path(casadi.__file__).with_name("libcasadi_nlpsol_ipopt.dll")))


def _filled(bounds: Any) -> tuple[Floats, Floats]:
    low, high = np.array(bounds, dtype=float).T
    return np.where(np.isnan(low), -np.inf, low), np.where(np.isnan(high), np.inf, high)
