"""Ipopt as an executable. Pyomo writes its problem and reads its answer.

Each run has a temporary working folder. Pyomo's own runner is not used, since it takes over the
process's output, which threads cannot share, and lets Ipopt read any `ipopt.opt` that lies about.
"""

import os
import re
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from pyomo.common.collections import ComponentMap
from pyomo.core import ConcreteModel
from pyomo.opt.plugins.sol import ResultsReader_sol

from optprofile_models.errors import Message, SolverError
from optprofile_solvers.ipopt.backend import IPOPT_OPTIONS, Outcome, RunError, Way, write_nl

# Before 3.14, Ipopt gives multipliers for a fixed variable only if it is made a constraint.
_OPTIONS = {**IPOPT_OPTIONS, "print_level": 5, "fixed_variable_treatment": "make_constraint"}
_VERSION_TIMEOUT_S = 20
_MISSING_LIBRARY_EXIT = 127
_LOG_LINES_SHOWN = 12
_LOG_ROW = re.compile(r"^\s*\d+r?\s+(-?\d\.\d+e[-+]?\d+)\s+(\d\.\d+e[-+]?\d+)\s", re.MULTILINE)
# AMPL's codes of a result mean "solved" below this one.
_FIRST_UNSOLVED_CODE = 100


def _run(path: Path, *arguments: str, **how: Any) -> str:
    """Run the executable, and return its log."""
    # The user's own options for Ipopt would override ours.
    theirs = {"ipopt_options", f"{path.stem.lower()}_options"}
    environment = {name: text for name, text in os.environ.items() if name.lower() not in theirs}
    # IDAES's binary finds its libraries only with its own folder on the search path.
    for name in ("PATH",) if os.name == "nt" else ("LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH"):
        environment[name] = os.pathsep.join(filter(None, (str(path.parent), os.environ.get(name))))
    try:
        done = subprocess.run(
            [path, *arguments],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
            env=environment,
            **how,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise SolverError(
            Message("The Ipopt executable {0} cannot run: {1}", path, error)
        ) from error
    log: str = done.stdout
    if done.returncode:
        what = Message("exits with code {0}.", done.returncode)
        if done.returncode == _MISSING_LIBRARY_EXIT:
            what += " " + Message("A shared library is missing, usually LAPACK, BLAS or gfortran.")
        raise _failure(path, what, log)
    return log


def _failure(path: Path, what: str, log: str) -> SolverError:
    lines = [f"  {line}" for line in log.splitlines() if line.strip()][-_LOG_LINES_SHOWN:]
    ending = Message(" Its log ends:\n{0}", "\n".join(lines).rstrip()) if lines else ""
    return RunError(Message("The Ipopt executable {0} {1}", path, what), ending)


class ExecutableBackend:
    kind = "executable"

    def __init__(self, path: Path) -> None:
        self.path = path
        said = _run(path, "-v", timeout=_VERSION_TIMEOUT_S).strip().partition("\n")[0]
        self.description = f"{said or 'unknown version'}, the executable {path}"

    def open(self, model: ConcreteModel) -> "ExecutableSession":
        return ExecutableSession(self.path, model)


class ExecutableSession:
    def __init__(self, path: Path, model: ConcreteModel) -> None:
        self._path, self._model = path, model

    def solve(self, way: Way = "cold") -> Outcome:
        with TemporaryDirectory(prefix="optprofile-") as folder:
            variables, constraints = write_nl(self._model, Path(folder, "model.nl"))
            # The command line takes only some of Ipopt's options, and this file takes all.
            options = "".join(f"{name} {value}\n" for name, value in _OPTIONS.items())
            Path(folder, "ipopt.opt").write_text(options)
            log = _run(self._path, "model.nl", "-AMPL", cwd=folder)
            trace = tuple((float(a), float(b)) for a, b in _LOG_ROW.findall(log))
            iterations = max(len(trace) - 1, 0)
            try:
                answer = _read_answer(Path(folder, "model.sol"), len(variables), len(constraints))
            except (OSError, ValueError, LookupError) as error:
                what = Message("exits with code 0, but leaves no answer that can be read.")
                raise _failure(self._path, what, log) from error
        if answer is None:
            return Outcome(False, iterations, {}, {}, trace)
        columns, duals = answer
        bound_duals = ComponentMap()
        for variable, column in zip(variables, columns, strict=True):
            variable.set_value(column["Value"], skip_validation=True)
            at_lower, at_upper = column.get("ipopt_zL_out", 0.0), column.get("ipopt_zU_out", 0.0)
            bound_duals[variable] = at_lower - abs(at_upper)
        by_constraint = dict(zip(constraints, duals, strict=True))
        return Outcome(True, iterations, by_constraint, bound_duals, trace)


def _read_answer(
    path: Path, variables: int, constraints: int
) -> tuple[list[dict[str, float]], list[float]] | None:
    """Each variable's value and multipliers, and each constraint's dual. None if not solved."""
    results = ResultsReader_sol()(str(path), suffixes=["dual", "ipopt_zL_out", "ipopt_zU_out"])
    if results.solver.id >= _FIRST_UNSOLVED_CODE:
        return None
    solution = results.solution(0)
    columns, rows = solution.variable, solution.constraint
    return (
        [columns[f"v{k}"] for k in range(variables)],
        [rows[f"c{k}"]["Dual"] for k in range(constraints)],
    )
