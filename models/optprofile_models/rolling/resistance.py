"""The formulas of rolling. Each is written once, for the integrator and the Pyomo model alike.

Specific resistance is in N/kN, numerically ‰. Energy is in metres of energy height.
"""

from typing import Any, NamedTuple

import numpy as np

from optprofile_models.compiled import Floats, formula, inlined
from optprofile_models.rolling.drag import drag_coefficient
from optprofile_models.rolling.tables import Car, Record

# A float, an array or a Pyomo expression.
Scalar = Any

GRAVITY_MPS2 = 9.81
# The air's force changes sign smoothly over about this much relative speed.
SIGN_WIDTH_MPS = 0.1


@formula
def reduced_gravity_mps2(mass_t: Scalar, axles: Scalar, rotating_mass_t: float) -> Scalar:
    """g': gravity less the share that spins the wheelsets up."""
    return GRAVITY_MPS2 / (1.0 + rotating_mass_t * axles / mass_t)


@formula
def energy_height_m(speed_mps: Scalar, gravity_mps2: Scalar) -> Scalar:
    return speed_mps**2 / (2.0 * gravity_mps2)


@formula
def acceleration_mps2(gravity_mps2: Scalar, net_grade_permille: Scalar) -> Scalar:
    """Half of d(v²)/ds. The net grade is the grade less every resistance."""
    return 0.001 * gravity_mps2 * net_grade_permille


@formula
def travel_time_s(length_m: Scalar, entry_mps: Scalar, exit_mps: Scalar) -> Scalar:
    """Exact while the acceleration is constant."""
    return 2.0 * length_m / (entry_mps + exit_mps)


def turn_loss(switches: int, turn_deg: float, per_switch: float, per_deg: float) -> float:
    """What switch impacts and flange friction take, in the unit of the two coefficients."""
    return per_switch * switches + per_deg * abs(turn_deg)


@formula
def brake_resistance_npkn(braking_m: Scalar, length_m: Scalar) -> Scalar:
    """A retarder that removes `braking_m` of energy height evenly along its length."""
    return 1000.0 / length_m * braking_m


@formula
def air_factor(coefficient: float, temperature_c: float, mass_t: Scalar) -> Scalar:
    """N/kN for each m² of Cx times area, at 1 m/s of air speed."""
    return coefficient / ((273.0 + temperature_c) * mass_t)


@inlined
def wind_at(car: Car, cell: Record, at_m: float) -> tuple[float, float]:
    """The head wind and the cross wind on a car at a chainage within a cell."""
    cos, sin = cell.heading_cos, cell.heading_sin
    if cell.turn_deg_per_m != 0.0:
        heading = np.radians(cell.heading_deg + cell.turn_deg_per_m * (at_m - cell.start_m))
        cos, sin = np.cos(heading), np.sin(heading)
    head, cross = car.head_wind_mps, car.cross_wind_mps
    return head * cos + cross * sin, (cross * cos - head * sin) * car.feels_cross_wind


class Resistances(NamedTuple):
    """In N/kN. The air's is negative when the wind outruns the car."""

    basic: float
    snow: float
    turns: float
    air: float


@inlined
def resistances(
    car: Car, drag: Floats, cell: Record, wind_mps: tuple[float, float], speed_mps: float
) -> Resistances:
    """All that slows a car with the retarders open. `drag` is its curve of Cx times area."""
    along, across = speed_mps + wind_mps[0], wind_mps[1]
    sign = along / np.sqrt(along**2 + SIGN_WIDTH_MPS**2)
    return Resistances(
        car.basic_npkn + car.on_descent_npkn * cell.descent + car.per_mps_npkn * speed_mps,
        car.snow_npkn * cell.snow,
        cell.turn_npkn + cell.turn_npkn_per_square * speed_mps**2,
        sign * car.air_factor * (along**2 + across**2) * drag_coefficient(drag, along, across),
    )


@inlined
def resistance_npkn(
    car: Car, drag: Floats, cell: Record, wind_mps: tuple[float, float], speed_mps: float
) -> float:
    parts = resistances(car, drag, cell, wind_mps, speed_mps)
    return parts.basic + parts.snow + parts.turns + parts.air
