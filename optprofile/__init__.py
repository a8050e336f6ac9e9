"""Finds the sorting-hump profile that needs the least park braking power.

Only the names listed here are public. Each is imported on first use, so that importing the package
loads no solver.
"""

from importlib import import_module
from typing import Any

_PUBLIC = {
    "optprofile.events": ["OptprofileWarning"],
    "optprofile.files.case_file": ["load_case"],
    "optprofile.files.examples": ["example_names", "example_text"],
    "optprofile.files.result_files": ["save"],
    "optprofile.job.checking": ["check"],
    "optprofile.job.optimizing": ["optimize"],
    "optprofile.job.pyomo_model": ["build_model", "doctor"],
    "optprofile.job.result": ["Result"],
    "optprofile.job.rolling": ["roll"],
    "optprofile.studies.running": ["Workers"],
    "optprofile_models.errors": ["CaseError", "InputError", "OptprofileError", "SolverError"],
    "optprofile_models.hump.case": ["Case"],
}
_MODULE_OF = {name: module for module, names in _PUBLIC.items() for name in names}
__all__ = sorted(_MODULE_OF)


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'optprofile' has no attribute {name!r}")
    return getattr(import_module(_MODULE_OF[name]), name)


def __dir__() -> list[str]:
    return __all__
