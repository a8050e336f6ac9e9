"""The headings of a table of measured runs, and the values under them."""

import re

from optprofile.files.measurements import TRACK_WORDS, is_chainage
from optprofile.files.tables.cells import Cell, cell_number, cell_text, not_a_number
from optprofile.files.tables.headings import mentions, phrases, without, words
from optprofile.files.tables.stations import stations_m

READINGS = ("speed_mps", "time_s")
_WIND = phrases("wind*, вітер, вітру, ветер, ветра")
_DIRECTION = phrases("from, dir*, angle, deg*, °, напрям*, кут, направл*, угол, град*")
_MASS = phrases("mass*, weight*, gross, маса, масса, вага, вес, брутто")
# The first role that a heading mentions is its own.
_ROLES = {
    "other": phrases(
        "note*, прим*, date, дата, tare, net, тара, нетто, humping, розпуск*, роспуск*, true, "
        "error, похибк*, погрешн*, mean, average, середн*, средн*"
    ),
    "snow_npkn": phrases("snow*, сніг*, снег*"),
    "temperature_c": phrases("temp*, темп*, °c"),
    "weather": phrases("weather, погод*, умови, условия"),
    "mass_t": _MASS,
    "axles": phrases("axle*, осей, вісей, осі, оси"),
    "body": phrases("body, type, кузов*, тип, рід, род"),
    "braked": phrases("brak*, гальм*, загальм*, тормо*, заторм*"),
    "speed_mps": phrases("speed*, velocity, v, швидк*, скорост*"),
    "time_s": phrases("time*, час, время"),
    "track": TRACK_WORDS,
}
OF_A_CAR = {*_ROLES, "wind_mps", "wind_from_deg"} - {"other", *READINGS}
_CAR = phrases("car, wagon, run, cut, id, #, no, вагон*, відчеп*, отцеп*, дослід*, опыт*, номер")
# Other units than those in a role's name, and their sizes in those.
_KMH = (phrases("km/h, kmh, kph, км/год, км/ч"), 1 / 3.6)
_UNITS = {
    "speed_mps": (_KMH, (("mph",), 0.44704), (("ft/s",), 0.3048)),
    "wind_mps": (_KMH, (("mph",), 0.44704)),
    "time_s": ((phrases("ms, мс"), 0.001), (phrases("min, хв, мин"), 60.0)),
    "mass_t": ((phrases("kg, кг"), 0.001), (phrases("kn, кн"), 1 / 9.81)),
}
_NAMES = {
    "body": {
        "gondola": phrases("gondola, напіввагон, піввагон, полувагон, пв"),
        "boxcar": phrases("boxcar, критий, крытый, кр"),
        "flat": phrases("flat, платформа, пл"),
        "tank": phrases("tank, цистерна, цс"),
        "hopper": phrases("hopper, хопер, хоппер"),
    },
    "weather": {
        "favourable": phrases("favourable, favorable, сприятлив*, благоприятн*"),
        "adverse": phrases("adverse, несприятлив*, неблагоприятн*"),
    },
    "braked": {"yes": phrases("yes, true, так, да"), "no": phrases("no, false, ні, нет")},
}
_PLACE = re.compile(r"(?:пк|pk)\s*\d+(?:\s*\+\s*\d+(?:[.,]\d+)?)?", re.IGNORECASE)
_METRES = re.compile(r"(-?\d+(?:[.,]\d+)?)[\s_]*[mм](?![^\W_]|/)", re.IGNORECASE)


def role_of(heading: str) -> str:
    if mentions(heading, _WIND):
        return "wind_from_deg" if mentions(heading, _DIRECTION) else "wind_mps"
    if role := next((role for role, names in _ROLES.items() if mentions(heading, names)), None):
        return role
    # A bare t is a time with seconds or a chainage beside it, and a temperature with degrees.
    if words(heading)[:1] == ("t",):
        return "temperature_c" if "°" in heading else "time_s"
    return "at_m" if is_chainage(heading) else "car" if mentions(heading, _CAR) else "other"


def leads_runs(heading: str) -> bool:
    """A mass counts too, since times by the clock are not numbers."""
    return role_of(heading) in (*READINGS, "mass_t")


def place_in(heading: str) -> float | None:
    """The chainage in a heading such as "Speed at 30 m"."""
    if picket := _PLACE.search(heading):
        return stations_m([picket[0]])[0]
    metres = _METRES.search(heading)
    return cell_number(metres[1]) if metres else None


def _is_one_of(cell: Cell, spellings: tuple[str, ...]) -> bool:
    return mentions(cell, spellings) and not without(cell, spellings)


def value_of(role: str, heading: str, cell: Cell) -> str | float | int:
    """In the unit of the role's name. Raises `ValueError`."""
    names = _NAMES.get(role, {})
    name = next((name for name, spelt in names.items() if _is_one_of(cell, spelt)), None)
    if role in ("track", "body", "weather"):
        return name or cell_text(cell)
    value = cell_number(cell)
    if role == "braked":
        if value is None and name is None:
            raise ValueError(f"must be yes or no, not {cell_text(cell)[:40]!r}")
        return bool(value) or name == "yes"
    if value is None:
        raise ValueError(not_a_number(cell))
    if role == "axles" and value.is_integer():
        return int(value)
    return value * next((size for unit, size in _UNITS.get(role, ()) if mentions(heading, unit)), 1)
