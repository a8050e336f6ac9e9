"""A profile's levels as every output shows them: from `crest_level_m`, or else from 0."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from optprofile.checks.bundles import bundle_designs
from optprofile.checks.result import Design, Result
from optprofile.studies.regrading_result import Regrading
from optprofile_models.compiled import Floats
from optprofile_models.hump.case import Case
from optprofile_models.hump.new_hump import is_new_hump
from optprofile_models.hump.profile import chainages_m, drops_m
from optprofile_models.hump.whole_profile import break_drops_m


def without_sketch(result: Result) -> Result:
    """A new hump is not compared with the sketch that it started from. A levelled one is built."""
    is_new = result.baseline and is_new_hump(result.given_case)
    return (
        replace(result, baseline=None) if is_new and not isinstance(result, Regrading) else result
    )


def on_one_datum(result: Result, *, keep_sketch: bool = False) -> Result:
    """The result with both its profiles placed so that their sorting tracks coincide.

    A case with a `crest_level_m` is placed already. Without one, the design's crest is the datum.
    """
    result = result if keep_sketch else without_sketch(result)
    given = result.baseline
    if given is None or result.case.crest_level_m is not None:
        return result
    placed = given.case.replace(crest_level_m=round(given.height_m - result.height_m, 5))
    return replace(result, baseline=replace(given, case=placed))


@dataclass(frozen=True)
class Line:
    """A profile that lies on real track: that of one `bundle`, counted from 1, or of all."""

    bundle: int | None
    design: Design


def lines_of(design: Design | None) -> list[Line]:
    every = bundle_designs(design) if design else []
    return [Line(k if len(every) > 1 else None, each) for k, each in enumerate(every, start=1)]


def paired_lines(result: Result) -> Iterator[tuple[int | None, Design, Design | None]]:
    """The design with the profile as given, for each bundle if either differs by bundle."""
    designed, given = lines_of(result), lines_of(result.baseline)
    for k, line in enumerate(given if len(given) > len(designed) else designed):
        before = given[k % len(given)].design if given else None
        yield line.bundle, designed[k % len(designed)].design, before


def break_levels_m(case: Case) -> list[tuple[float, float]]:
    """The chainage and level of the crest, and of each element's end."""
    levels = [(case.crest_level_m or 0.0) - drop_m for drop_m in drops_m(case.profile)]
    return list(zip(chainages_m(case.profile), levels, strict=True))


def whole_levels_m(case: Case) -> list[tuple[float, float]]:
    """As `break_levels_m`, with any approach and sorting tracks."""
    return [(at_m, (case.crest_level_m or 0.0) - drop_m) for at_m, drop_m in break_drops_m(case)]


def levels_m(case: Case, at_m: Floats | float) -> Floats:
    return np.asarray(np.interp(at_m, *np.transpose(break_levels_m(case))))
