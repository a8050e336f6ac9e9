"""Weathers, and the further conditions that a robust design must serve."""

from optprofile_models.errors import Message
from optprofile_models.hump.fields import Flag, Name, Number, Section, entry

MAX_FURTHER_WEATHERS = 16


class Wind(Section):
    wind_mps: Number = entry("the wind speed", ge=0, le=30)
    wind_from_deg: Number = entry(
        "the wind's direction: 0 is a head wind at the crest, 180 a tail wind", ge=-360, le=360
    )


class Weather(Wind):
    temperature_c: Number = entry("the air temperature in °C", ge=-60, le=60)
    snow_npkn: Number = entry("the resistance of snow and frost in N/kN", 0.0, ge=0, le=10)


class Weathers(Section):
    favourable: Weather = entry("the weather in which cars roll best")
    adverse: Weather = entry("the weather in which cars roll worst")


class NamedWeather(Weather):
    name: Name = entry("the weather's name")


class Robust(Section):
    """Conditions beyond the two design weathers. One profile must serve them all."""

    weathers: tuple[NamedWeather, ...] = entry("more weathers", (), max_length=MAX_FURTHER_WEATHERS)
    wind_rose: tuple[Wind, ...] = entry(
        "winds that each blow in both design weathers", (), max_length=MAX_FURTHER_WEATHERS
    )
    second_retarder_out: Flag = entry(
        "whether any one retarder of the second position may be out of service", False
    )
    exit_speed_error_mps: Number = entry(
        "how far a descent position may miss the good runner's exit speed", 0.0, ge=0, le=1
    )
    brake_bad_runner: Flag = entry("whether the bad runner may be braked on the descent", False)
    park_for_both_runners: Flag = entry(
        "whether the bad runner is braked on the descent, and sizes the park position too", False
    )

    @property
    def bad_runner_is_braked(self) -> bool:
        return self.brake_bad_runner or self.park_for_both_runners


def rose_name(design_weather: str, wind: Wind) -> str:
    """The name of a design weather under one wind of the rose."""
    return Message("{0}, {1:g} m/s from {2:g}°", design_weather, wind.wind_mps, wind.wind_from_deg)
