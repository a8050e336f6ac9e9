"""Design weathers for a sketch."""

from collections.abc import Mapping
from typing import NamedTuple

from optprofile_models.errors import InputError, Message, suggest
from optprofile_models.hump.weather import Weathers


class Climate(NamedTuple):
    """The temperatures of the adverse and the favourable weather, and the wind of both."""

    winter_c: float
    summer_c: float
    wind_mps: float


# Assumed: a temperate continental site.
DEFAULT_CLIMATE = Climate(-10.0, 25.0, 4.0)
SNOW_NPKN = 0.2
# January's and July's mean temperature and January's mean wind. These are building-climate means,
# quoted second-hand, and not design values for humps.
CITIES: Mapping[str, Climate] = {
    "Kharkiv": Climate(-5.9, 20.7, 4.5),
    "Kyiv": Climate(-4.7, 19.8, 2.7),
    "Donetsk": Climate(-5.2, 21.2, 4.9),
}
_OTHER_NAMES = {
    "Kharkiv": ("харків", "харьков", "kharkov"),
    "Kyiv": ("київ", "киев", "kiev"),
    "Donetsk": ("донецьк", "донецк"),
}


def city_name(typed: str) -> str:
    """The key in `CITIES` of a city named in English, Ukrainian or Russian."""
    for name, others in _OTHER_NAMES.items():
        if typed.strip().casefold() in (name.casefold(), *others):
            return name
    raise InputError(
        Message(
            "There is no climate for the city {0!r}. {1} For any other city, give --winter-c,"
            " --summer-c and --wind-mps.",
            typed,
            suggest(typed, CITIES),
        )
    )


def design_weathers(climate: Climate) -> Weathers:
    """Summer with a tail wind, and winter with snow and a head wind. The directions are assumed."""
    wind = {"wind_mps": climate.wind_mps}
    summer = {"temperature_c": climate.summer_c, "wind_from_deg": 180}
    winter = {"temperature_c": climate.winter_c, "wind_from_deg": 0, "snow_npkn": SNOW_NPKN}
    return Weathers.from_data({"favourable": summer | wind, "adverse": winter | wind})
