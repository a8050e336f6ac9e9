"""A station's records, the time that each stands for, and the wind rose."""

from typing import NamedTuple

import numpy as np

from optprofile_models.compiled import Floats

HOURS_PER_YEAR = 8766.0
# Assumed. Stations report at least this often, so a longer step is a gap in the records.
LONGEST_STEP_H = 6.0
POINTS_DEG: Floats = np.arange(0.0, 360.0, 22.5, dtype=float)
# The wind rose parts the speeds here.
ROSE_SPEEDS_MPS = (4.0, 8.0, 12.0)


class Records(NamedTuple):
    """`at_h` counts from 1970. `compass_deg` is where the wind comes from, or NaN for no way."""

    at_h: Floats
    temperature_c: Floats
    wind_mps: Floats
    compass_deg: Floats


def wind_from_deg(compass_deg: Floats, azimuth_deg: float) -> Floats:
    """A compass wind as a case counts it: 0 is a head wind, and 90 comes from the car's left.

    The compass runs clockwise, and a case's angles run anticlockwise.
    """
    found: Floats = 180.0 - (180.0 - (azimuth_deg - compass_deg)) % 360.0
    return found


def durations_h(at_h: Floats) -> Floats:
    """Each record stands for the time half way to its neighbours. There must be two times.

    Towards a gap it reaches as far as on its other side. Records of one time share it.
    """
    times_h, which, repeats = np.unique(at_h, return_inverse=True, return_counts=True)
    steps_h = np.diff(times_h)
    usual_h = float(np.median(steps_h))
    steps_h[steps_h > max(LONGEST_STEP_H, 1.5 * usual_h)] = np.nan
    before_h, after_h = np.append(np.nan, steps_h), np.append(steps_h, np.nan)
    own_h = np.nan_to_num(
        (np.fmin(before_h, after_h) + np.fmax(before_h, after_h)) / 2, nan=usual_h
    )
    found_h: Floats = (own_h / repeats)[which]
    return found_h


def month_shares(at_h: Floats, hours: Floats) -> Floats:
    """The share of the time that falls in each calendar month, from January."""
    months = np.floor(at_h).astype(np.int64).astype("datetime64[h]").astype("datetime64[M]")
    shares: Floats = np.bincount(months.astype(np.int64) % 12, hours, 12) / hours.sum()
    return shares


def rose_shares(records: Records, hours: Floats) -> Floats:
    """The share of the time by point of the compass, and by class of speed."""
    blows = (records.wind_mps > 0) & ~np.isnan(records.compass_deg)
    points = np.floor(records.compass_deg[blows] / POINTS_DEG[1] + 0.5).astype(int)
    classes = np.digitize(records.wind_mps[blows], ROSE_SPEEDS_MPS)
    shares = np.zeros((len(POINTS_DEG), len(ROSE_SPEEDS_MPS) + 1))
    np.add.at(shares, (points % len(POINTS_DEG), classes), hours[blows] / hours.sum())
    return shares


class Conditions(NamedTuple):
    """The distinct weathers of some records.

    A row of `weathers` is a temperature, a wind speed, and its direction as a case counts it.
    `last_at_h` is when it was last recorded.
    """

    weathers: Floats
    shares: Floats
    last_at_h: Floats


def conditions(records: Records, hours: Floats, azimuth_deg: float) -> Conditions:
    """A wind without a direction counts for each point of the compass alike."""
    is_variable = np.isnan(records.compass_deg) & (records.wind_mps > 0)
    copies = np.where(is_variable, len(POINTS_DEG), 1)
    at_h, celsius, wind_mps, compass_deg = (np.repeat(each, copies) for each in records)
    compass_deg[np.repeat(is_variable, copies)] = np.tile(POINTS_DEG, is_variable.sum())
    from_deg = np.where(wind_mps > 0, wind_from_deg(compass_deg, azimuth_deg), 0.0)
    # Rounded as they are written into a case, so that the case rolls as its record did.
    rows = np.column_stack([celsius.round(1), wind_mps.round(2), from_deg.round(1)]) + 0.0
    order = np.lexsort((at_h, *rows.T))
    starts = np.flatnonzero(np.append(True, np.diff(rows[order], axis=0).any(axis=1)))
    shares = np.repeat(hours / copies, copies)[order] / hours.sum()
    return Conditions(
        rows[order[starts]],
        np.add.reduceat(shares, starts),
        np.maximum.reduceat(at_h[order], starts),
    )
