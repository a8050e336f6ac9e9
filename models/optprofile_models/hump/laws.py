"""Laws of rolling resistance, by name. Another law is one more entry of `LAWS`.

A law gives defaults: what a case states for a runner or under `[coefficients]` comes first.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from optprofile_models.hump.cars import Runner
from optprofile_models.hump.weather import Weather

DEFAULT_LAW = "1520"


class Basic(NamedTuple):
    """A car's basic resistance: a constant, a term in its speed, and more ahead of the park."""

    constant_npkn: float
    per_mps_npkn: float = 0.0
    on_descent_npkn: float = 0.0


@dataclass(frozen=True)
class Law:
    """With `head_wind_only`, every body has a Cx of 1 and feels no cross wind."""

    source: str
    coefficients: Mapping[str, float] = field(default_factory=dict)
    basic: Callable[[Runner, Weather], Basic] | None = None
    head_wind_only: bool = False


def _chinese(runner: Runner, weather: Weather) -> Basic:
    mass_t, celsius = runner.mass_t, weather.temperature_c
    spread = 0.602 - (0.0012 + 0.00002 * mass_t) * celsius - 0.003 * mass_t + 0.00002 * celsius**2
    mean = 2.439 + (0.00008 * mass_t - 0.01743) * celsius - 0.015 * mass_t + 0.00017 * celsius**2
    # The formula is a fit, and leaves its range for very heavy cars.
    deviation = (1.65 if runner.role == "bad" else -1.65) * max(spread, 0.0)
    return Basic(max(mean + deviation, 0.0), 0.1, 0.39)


def _german(runner: Runner, weather: Weather) -> Basic:
    """The source has no figure between mild weather and -10 °C, so any frost takes the latter."""
    mild_npkn, frost_npkn = (4.2, 6.5) if runner.role == "bad" else (1.8, 3.7)
    return Basic(frost_npkn if weather.temperature_c < 0 else mild_npkn)


def _fixed_losses(switch_mm: float, curve_mm_per_deg: float) -> dict[str, float]:
    return {
        "switch": 0.0,
        "curve": 0.0,
        "switch_mm": switch_mm,
        "curve_mm_per_deg": curve_mm_per_deg,
    }


LAWS: Mapping[str, Law] = {
    DEFAULT_LAW: Law("Ohar, and customary 1520 mm practice"),
    "china": Law("the SwitchYard program", _fixed_losses(24.0, 8.0), _chinese, head_wind_only=True),
    "china-losses": Law("the SwitchYard program", _fixed_losses(24.0, 8.0)),
    "us": Law("SRI, second-hand", _fixed_losses(7.6, 7.6)),
    "germany": Law("Pachl, third-hand", basic=_german),
}


def basic_resistance(law: str, runner: Runner, weather_name: str, weather: Weather) -> Basic:
    """The runner's own value for this weather, else its own for all, else the law's."""
    # A wind of the rose blows in a design weather, and is named after it.
    by_weather = runner.resistance_by_weather_npkn
    own = by_weather.get(weather_name, by_weather.get(weather_name.partition(",")[0]))
    by_law = LAWS[law].basic
    if own is None and by_law and "basic_resistance_npkn" not in runner.model_fields_set:
        basic = by_law(runner, weather)
    else:
        basic = Basic(runner.basic_resistance_npkn if own is None else own)
    if "resistance_per_mps_npkn" in runner.model_fields_set:
        return basic._replace(per_mps_npkn=runner.resistance_per_mps_npkn)
    return basic
