"""Ipopt as an executable, through Pyomo's own interface."""

import os
import re
import subprocess
from pathlib import Path
from typing import Any

import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap
from pyomo.common.errors import ApplicationError
from pyomo.common.log import LoggingIntercept
from pyomo.solvers.plugins.solvers.IPOPT import IPOPT

from optprofile_models.errors import SolverError
from optprofile_solvers.ipopt.backend import IPOPT_OPTIONS, Outcome

_VERSION_TIMEOUT_S = 20
_MISSING_LIBRARY_EXIT = 127
_LOG_ROW = re.compile(r"^\s*\d+r?\s+(-?\d\.\d+e[-+]?\d+)\s+(\d\.\d+e[-+]?\d+)\s", re.MULTILINE)


def _with_library_path(environment: Any, executable: Path) -> dict[str, str]:
    """IDAES's binary finds its libraries only with its own folder on the search path."""
    changed = dict(environment)
    for name in ("PATH",) if os.name == "nt" else ("LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH"):
        changed[name] = os.pathsep.join(filter(None, (str(executable.parent), changed.get(name))))
    return changed


class _Ipopt(IPOPT):  # type: ignore[misc]
    def create_command_line(self, executable: str, problem_files: list[str]) -> Any:
        command = super().create_command_line(executable, problem_files)
        command.env = _with_library_path(command.env, Path(executable))
        return command


class ExecutableBackend:
    kind = "executable"

    def __init__(self, path: Path) -> None:
        self.path = path
        self.description = f"{self._version()}, the executable {path}"

    def _version(self) -> str:
        try:
            done = subprocess.run(
                [self.path, "-v"],
                capture_output=True,
                stdin=subprocess.DEVNULL,
                text=True,
                errors="replace",
                timeout=_VERSION_TIMEOUT_S,
                env=_with_library_path(os.environ, self.path),
            )
        except (OSError, subprocess.TimeoutExpired) as error:
            raise SolverError(f"The Ipopt executable {self.path} cannot run: {error}") from error
        said = (done.stdout + done.stderr).strip().partition("\n")[0]
        if done.returncode:
            hint = ""
            if done.returncode == _MISSING_LIBRARY_EXIT:
                hint = " A shared library is missing, usually LAPACK, BLAS or gfortran."
            failure = f"The Ipopt executable {self.path} exits with code {done.returncode}."
            raise SolverError(f"{failure}{hint} {said}".strip())
        return said or "unknown version"

    def open(self, model: pyo.ConcreteModel) -> "ExecutableSession":
        return ExecutableSession(self.path, model)


class ExecutableSession:
    def __init__(self, path: Path, model: pyo.ConcreteModel) -> None:
        self._path, self._model = path, model
        for name in ("dual", "ipopt_zL_out", "ipopt_zU_out"):
            model.add_component(name, pyo.Suffix(direction=pyo.Suffix.IMPORT))

    def solve(self, *, warm: bool = False) -> Outcome:
        model = self._model
        try:
            # Pyomo logs to standard output, which belongs to the result.
            with LoggingIntercept(module="pyomo"):
                solver = _Ipopt(executable=str(self._path))
                # Pyomo would otherwise load an infeasible point with only a warning.
                results = solver.solve(
                    model, load_solutions=False, options={**IPOPT_OPTIONS, "print_level": 5}
                )
                solved = pyo.check_optimal_termination(results)
                if solved:
                    model.solutions.load_from(results)
        except (ApplicationError, OSError, ValueError) as error:
            raise SolverError(f"The Ipopt executable {self._path} failed: {error}") from error
        trace = tuple((float(a), float(b)) for a, b in _LOG_ROW.findall(solver._log or ""))
        bound_duals = ComponentMap(model.ipopt_zL_out.items())
        for variable, dual in model.ipopt_zU_out.items():
            bound_duals[variable] = bound_duals.get(variable, 0.0) - abs(dual)
        return Outcome(solved, max(len(trace) - 1, 0), dict(model.dual.items()), bound_duals, trace)
