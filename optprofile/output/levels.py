"""A profile's levels as every output shows them: from `crest_level_m`, or else from 0."""

import numpy as np

from optprofile_models.compiled import Floats
from optprofile_models.hump.case import Case
from optprofile_models.hump.profile import chainages_m, drops_m


def break_levels_m(case: Case) -> list[tuple[float, float]]:
    """The chainage and level of the crest, and of each element's end."""
    levels = [(case.crest_level_m or 0.0) - drop_m for drop_m in drops_m(case.profile)]
    return list(zip(chainages_m(case.profile), levels, strict=True))


def levels_m(case: Case, at_m: Floats | float) -> Floats:
    return np.asarray(np.interp(at_m, *np.transpose(break_levels_m(case))))
