"""The types of the lower layers that belong to the public API."""

from optprofile_models.errors import CaseError, InputError, OptprofileError, SolverError
from optprofile_models.hump.case import Case
from optprofile_models.operation.trains import ListedCut

__all__ = ["Case", "CaseError", "InputError", "ListedCut", "OptprofileError", "SolverError"]
