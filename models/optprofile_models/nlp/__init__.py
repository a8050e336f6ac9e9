"""The programme as a Pyomo model."""

import sys
from importlib import import_module


def _import_pyomo_alone() -> None:
    """Where Pyomo finds SciPy imported, it imports most of SciPy too, which takes a second.

    Numba has imported it by now. Kept out of sight, it is left until Pyomo really needs it.
    """
    scipy = sys.modules.pop("scipy", None)
    try:
        import_module("pyomo.common.dependencies")
    finally:
        if scipy:
            sys.modules["scipy"] = scipy


_import_pyomo_alone()
