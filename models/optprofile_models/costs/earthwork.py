"""The fill and lowering between a profile and the ground."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from optprofile_models.compiled import Floats
from optprofile_models.errors import CaseError, Fault
from optprofile_models.hump.case import Case
from optprofile_models.hump.economics import Economics
from optprofile_models.hump.new_hump import is_new_hump
from optprofile_models.hump.profile import chainages_m, drops_m
from optprofile_models.rolling.grades import case_shape, shape_drops_m


@dataclass(frozen=True)
class Earthwork:
    """The fill and lowering under a profile whose crest lies at `crest_level_m`.

    `tracks_raised_m` is how far that puts the sorting tracks above the existing ones.
    `from_ground_line` is false when the existing profile stood for the ground. A new hump without
    a ground line has no earthwork.
    """

    fill_m3: float
    cut_m3: float
    volume_m3: float
    crest_level_m: float
    from_ground_line: bool
    tracks_raised_m: float


def earthwork(case: Case, existing: Case, prices: Economics) -> Earthwork:
    """The earthwork for the profile of `case`, on the site where `existing` stands.

    A regraded case holds the levelling of the old rail. Its work is measured from that, and comes
    on top of what the existing hump took from a ground line.
    """
    if not prices.levelling:
        return _from_ground(case, existing, prices)
    if case.crest_level_m is None:
        problem = "needs crest_level_m in every case that is costed with it"
        raise CaseError([Fault("economics.levelling", problem)])
    at_m, level_m = np.array([(p.at_m, p.level_m) for p in prices.levelling]).T
    fill_m3, cut_m3 = fill_and_cut_m3(at_m, lifts_m(case, at_m, level_m), prices)
    built = _from_ground(existing, existing, prices)
    return replace(
        built,
        fill_m3=built.fill_m3 + fill_m3,
        cut_m3=built.cut_m3 + cut_m3,
        volume_m3=built.volume_m3 + fill_m3 + cut_m3,
        crest_level_m=case.crest_level_m,
    )


def is_worked(case: Case, at_m: Floats) -> NDArray[np.bool_]:
    """Regrading touches neither a fixed stretch nor the track past the profile's end."""
    worked = at_m <= chainages_m(case.profile)[-1]
    for stretch in case.fixed_stretches:
        worked &= (at_m < stretch.start_m) | (at_m > stretch.end_m)
    return worked


def lifts_m(case: Case, at_m: Floats, level_m: Floats) -> Floats:
    """How far the rail, with its vertical curves, is raised from levelled points."""
    rail_m = (case.crest_level_m or 0.0) - shape_drops_m(case_shape(case, on_axles=True), at_m)
    return np.where(is_worked(case, at_m), rail_m - level_m, 0.0)


def fill_and_cut_m3(at_m: Floats, above_m: Floats, prices: Economics) -> tuple[float, float]:
    fill_m3, cut_m3 = (
        volume_m3(at_m, side * np.round(above_m, 9), prices.formation_width_m, prices.side_slope)
        for side in (1, -1)
    )
    return fill_m3, cut_m3


def _from_ground(case: Case, existing: Case, prices: Economics) -> Earthwork:
    at_m, on_tracks_m = np.array(chainages_m(case.profile)), _crest_over_tracks_m(case, existing)
    crest_m = on_tracks_m if case.crest_level_m is None else case.crest_level_m
    levels_m = crest_m - np.array(drops_m(case.profile))
    if not prices.ground and is_new_hump(existing):
        return Earthwork(0.0, 0.0, 0.0, crest_m, False, 0.0)
    if prices.ground:
        ground_at_m, ground_m = np.array([(p.at_m, p.level_m) for p in prices.ground]).T
    else:
        ground_at_m = np.array(chainages_m(existing.profile))
        ground_m = (existing.crest_level_m or 0.0) - np.array(drops_m(existing.profile))
    # Beyond the shorter of two profiles there is nothing to compare.
    end_m = min(at_m[-1], ground_at_m[-1])
    nodes_m = np.unique(np.clip(np.concatenate([at_m, ground_at_m]), 0.0, end_m))
    above_m = np.interp(nodes_m, at_m, levels_m) - np.interp(nodes_m, ground_at_m, ground_m)
    fill_m3, cut_m3 = fill_and_cut_m3(nodes_m, above_m, prices)
    raised_m = round(crest_m - on_tracks_m, 3) + 0.0
    return Earthwork(fill_m3, cut_m3, fill_m3 + cut_m3, crest_m, bool(prices.ground), raised_m)


def _crest_over_tracks_m(case: Case, existing: Case) -> float:
    """The level of the crest at which the sorting tracks stay where they are."""
    end_m = min(chainages_m(each.profile)[-1] for each in (case, existing))
    new_m, old_m = (
        np.interp(end_m, chainages_m(each.profile), drops_m(each.profile))
        for each in (case, existing)
    )
    return round((existing.crest_level_m or 0.0) + float(new_m - old_m), 9)


def volume_m3(at_m: Floats, depth_m: Floats, width_m: float, side_slope: float) -> float:
    """The exact volume of a trapezoidal section, wherever a piecewise linear depth is positive."""
    start_m, end_m = np.maximum(depth_m[:-1], 0.0), np.maximum(depth_m[1:], 0.0)
    span_m = np.abs(depth_m[:-1]) + np.abs(depth_m[1:])
    # Where the depth changes sign, only this share of the stretch lies on the positive side.
    share = np.divide(start_m + end_m, span_m, out=np.zeros_like(span_m), where=span_m > 0)
    mean_area_m2 = (
        width_m * (start_m + end_m) / 2 + side_slope * (start_m**2 + start_m * end_m + end_m**2) / 3
    )
    return float(np.sum(mean_area_m2 * share * np.diff(at_m)))
