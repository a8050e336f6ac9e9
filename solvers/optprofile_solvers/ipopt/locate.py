"""Chooses the back end: an executable where there is one, else the library."""

import os
import shutil
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from optprofile_models.errors import SolverError
from optprofile_solvers.contract import Options
from optprofile_solvers.ipopt.backend import Backend, prove

ENVIRONMENT_VARIABLE = "OPTPROFILE_IPOPT"


def choose_backend(options: Options) -> Backend:
    """A named executable must run. One that was only found may fail, with a warning."""
    if named := options.ipopt or os.environ.get(ENVIRONMENT_VARIABLE):
        path = Path(shutil.which(named) or os.path.expanduser(named))
        if not path.is_file():
            raise SolverError(f"There is no Ipopt executable at {named}.")
        return _proved_executable(path.absolute())
    for path in _found_executables():
        try:
            return _proved_executable(path)
        except SolverError as error:
            what, heading, log = str(error).partition(" Its log ends:")
            options.warn(f"{what} It is passed over.{heading}{log}")
    try:
        from optprofile_solvers.ipopt.library import LibraryBackend
    except ImportError as error:
        raise SolverError(
            f"No Ipopt executable works, and casadi cannot be imported ({error}). "
            "Reinstall optprofile, or use the solver coordinate-descent."
        ) from error
    return LibraryBackend()


def _found_executables() -> Iterator[Path]:
    folders = []
    if data := os.environ.get("IDAES_DATA"):
        folders.append(os.path.join(data, "bin"))
    folders.append(os.path.expanduser(os.path.join("~", ".idaes", "bin")))
    if local := os.environ.get("LOCALAPPDATA"):
        folders.append(os.path.join(local, "idaes", "bin"))
    found = [shutil.which("ipopt", path=folder) for folder in folders] + [shutil.which("ipopt")]
    return (Path(path).absolute() for path in dict.fromkeys(found) if path)


@cache
def _proved_executable(path: Path) -> Backend:
    from optprofile_solvers.ipopt.executable import ExecutableBackend

    backend = ExecutableBackend(path)
    prove(backend)
    return backend
