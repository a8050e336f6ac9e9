"""Chooses the back end: an executable where there is one, else the library."""

import os
import shutil
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from optprofile_models.errors import Message, SolverError
from optprofile_solvers.contract import Options
from optprofile_solvers.ipopt.backend import Backend, RunError, prove

ENVIRONMENT_VARIABLE = "OPTPROFILE_IPOPT"
# In place of a path, this name chooses the library.
LIBRARY = "library"


def choose_backend(options: Options) -> Backend:
    """A named executable must run. One that was only found may fail, with a warning."""
    named = options.ipopt or os.environ.get(ENVIRONMENT_VARIABLE)
    if named != LIBRARY and (executable := _executable(named, options)):
        options.warn(
            Message(
                "An Ipopt executable is in use, which is about 20 times slower than the library "
                "that optprofile installs. To use the library, give --ipopt library, or set "
                "OPTPROFILE_IPOPT=library."
            )
        )
        return executable
    try:
        from optprofile_solvers.ipopt.library import LibraryBackend
    except ImportError as error:
        raise SolverError(
            Message(
                "No Ipopt executable works, and casadi cannot be imported ({0}). Reinstall "
                "optprofile, or use the solver coordinate-descent.",
                error,
            )
        ) from error
    return LibraryBackend()


def _executable(named: str | None, options: Options) -> Backend | None:
    if named:
        path = Path(shutil.which(named) or os.path.expanduser(named))
        if not path.is_file():
            raise SolverError(Message("There is no Ipopt executable at {0}.", named))
        return _proved_executable(path.absolute())
    for path in _found_executables():
        try:
            return _proved_executable(path)
        except SolverError as error:
            what, log = error.args if isinstance(error, RunError) else (error, "")
            options.warn(Message("{0} It is passed over.{1}", what, log))
    return None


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
