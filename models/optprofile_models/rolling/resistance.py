"""The formulas of rolling. Each is written once, for the integrator and the Pyomo model alike.

Specific resistance is in N/kN, numerically ‰. Energy is in metres of energy height.
"""

from typing import Any

import numpy as np

from optprofile_models.compiled import formula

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


@formula
def turn_loss_factor(switches: int, turn_deg: float, per_switch: float, per_deg: float) -> float:
    """Millimetres of energy height lost to switch impacts and flange friction, per (m/s)²."""
    return per_switch * switches + per_deg * abs(turn_deg)


@formula
def turn_resistance_npkn(loss_factor_per_m: Scalar, speed_mps: Scalar) -> Scalar:
    return loss_factor_per_m * speed_mps**2


@formula
def brake_resistance_npkn(braking_m: Scalar, length_m: Scalar) -> Scalar:
    """A retarder that removes `braking_m` of energy height evenly along its length."""
    return 1000.0 / length_m * braking_m


@formula
def air_factor(coefficient: float, area_m2: Scalar, temperature_c: float, mass_t: Scalar) -> Scalar:
    """N/kN for a unit of Cx at 1 m/s of air speed."""
    return coefficient * area_m2 / ((273.0 + temperature_c) * mass_t)


@formula
def wind_parts_mps(wind_mps: float, wind_from_deg: float, heading_deg: Scalar) -> Scalar:
    """The head wind and the cross wind on a car with this heading."""
    angle = np.radians(wind_from_deg - heading_deg)
    return wind_mps * np.cos(angle), wind_mps * np.sin(angle)


@formula
def air_resistance_npkn(
    factor: Scalar, cx: Scalar, along_mps: Scalar, across_mps: Scalar
) -> Scalar:
    """Negative when the wind outruns the car."""
    sign = along_mps / np.sqrt(along_mps**2 + SIGN_WIDTH_MPS**2)
    return sign * factor * cx * (along_mps**2 + across_mps**2)
