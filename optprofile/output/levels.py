"""A profile's levels as every output shows them: from `crest_level_m`, or else from 0."""

from dataclasses import replace

import numpy as np

from optprofile.design.result import Result
from optprofile_models.compiled import Floats
from optprofile_models.hump.case import Case
from optprofile_models.hump.profile import chainages_m, drops_m


def on_one_datum(result: Result) -> Result:
    """The result with both its profiles placed so that their sorting tracks coincide.

    A case with a `crest_level_m` is placed already. Without one, the design's crest is the datum.
    """
    given = result.baseline
    if given is None or result.case.crest_level_m is not None:
        return result
    placed = given.case.replace(crest_level_m=round(given.height_m - result.height_m, 5))
    return replace(result, baseline=replace(given, case=placed))


def break_levels_m(case: Case) -> list[tuple[float, float]]:
    """The chainage and level of the crest, and of each element's end."""
    levels = [(case.crest_level_m or 0.0) - drop_m for drop_m in drops_m(case.profile)]
    return list(zip(chainages_m(case.profile), levels, strict=True))


def levels_m(case: Case, at_m: Floats | float) -> Floats:
    return np.asarray(np.interp(at_m, *np.transpose(break_levels_m(case))))
