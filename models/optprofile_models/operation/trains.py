"""Trains for a simulation: random ones, or a given list of cuts with its unknowns drawn."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from optprofile_models.compiled import Floats, Ints
from optprofile_models.hump.traffic import MAX_CARS_PER_CUT, Traffic

# Two on the descent, park retarders, and skates behind them.
_MOST_POSITIONS = 4


@dataclass(frozen=True)
class ListedCut:
    """A cut of a train list. Tracks count from 1. What is None is drawn anew for each train."""

    cars: int
    track: int
    car_mass_t: float | None = None
    resistance_npkn: float | None = None


class Trains(NamedTuple):
    """Cuts in the order of humping. `first_cut` and `first_car` end with the totals.

    For each cut, `run_share` is the share of the greatest run to the standing cars. The errors are
    standard normal: of its resistance, and of its exit speed at each brake position.
    """

    first_cut: Ints
    weather: Ints
    first_car: Ints
    track: Ints
    run_share: Floats
    resistance_error: Floats
    exit_errors: Floats
    mass_t: Floats
    resistance_npkn: Floats


def draw_trains(
    traffic: Traffic,
    tracks: int,
    weathers: int,
    count: int,
    random: np.random.Generator,
    listed: Sequence[ListedCut] = (),
) -> Trains:
    """Nothing that is drawn depends on the hump's profile, so two profiles meet the same trains."""
    if listed:
        first_cut = np.arange(count + 1) * len(listed)
        rows = [(cut.cars, cut.track - 1, cut.car_mass_t, cut.resistance_npkn) for cut in listed]
        cars, track, mass_t, resistance_npkn = np.tile(np.array(rows, float), (count, 1)).T
        cars, track = cars.astype(np.int64), track.astype(np.int64)
    else:
        first_cut, cars = _random_cuts(traffic, count, random)
        # Neighbours for the same track would be one cut.
        track = (random.integers(tracks) + random.integers(1, tracks, len(cars)).cumsum()) % tracks
        mass_t = resistance_npkn = np.full(len(cars), np.nan)
    errors = random.standard_normal((len(cars), 1 + _MOST_POSITIONS))
    return Trains(
        first_cut,
        random.integers(weathers, size=count),
        np.append(0, cars.cumsum()),
        track,
        random.random(len(cars)),
        errors[:, 0].copy(),
        errors[:, 1:].copy(),
        *_draw_cars(traffic, cars, mass_t, resistance_npkn, random),
    )


def _random_cuts(traffic: Traffic, count: int, random: np.random.Generator) -> tuple[Ints, Ints]:
    """Every coupling is parted with the same chance, so that cut lengths are geometric."""
    starts_cut = random.random((count, traffic.cars_per_train)) * traffic.mean_cars_per_cut < 1
    starts_cut[:, ::MAX_CARS_PER_CUT] = True
    cars = np.diff(np.flatnonzero(starts_cut), append=starts_cut.size)
    return np.append(0, starts_cut.sum(axis=1).cumsum()), cars


def _draw_cars(
    traffic: Traffic, cars: Ints, mass_t: Floats, known_npkn: Floats, random: np.random.Generator
) -> tuple[Floats, Floats]:
    """Each car's mass and resistance, where its cut's are `nan`. A cut is of one weight class."""
    least_t, most_t, share, mean_npkn, sd_npkn = np.array(
        [list(dict(weight_class).values()) for weight_class in traffic.fleet]
    ).T
    by_mass = np.minimum(np.searchsorted(most_t, mass_t), len(most_t) - 1)
    by_chance = random.choice(len(share), len(cars), p=share / share.sum())
    kind = np.repeat(np.where(np.isnan(mass_t), by_chance, by_mass), cars)
    drawn_t = random.uniform(least_t[kind], most_t[kind])
    shape = (mean_npkn[kind] / np.maximum(sd_npkn[kind], 1e-9)) ** 2
    drawn_npkn = random.gamma(shape, mean_npkn[kind] / shape)
    mass_t, known_npkn = np.repeat(mass_t, cars), np.repeat(known_npkn, cars)
    return (
        np.where(np.isnan(mass_t), drawn_t, mass_t),
        np.where(np.isnan(known_npkn), drawn_npkn, known_npkn),
    )
