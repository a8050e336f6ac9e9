"""Measured runs of single cars in a table: a row for each reading, or for each car."""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from optprofile.base import events
from optprofile.base.language import _
from optprofile.files.measurements import (
    Measurements,
    measurements_on,
    places_m,
    refuse,
    route_named,
)
from optprofile.files.profile_table.rows import is_blank
from optprofile.files.run_columns import (
    OF_A_CAR,
    READINGS,
    leads_runs,
    place_in,
    role_of,
    value_of,
)
from optprofile.files.tables.cells import Row, cell_number, cell_text
from optprofile.files.tables.grid import read_sheets
from optprofile_models.calibration.runs import MeasuredCar
from optprofile_models.errors import InputError, suggest
from optprofile_models.hump.cars import Runner
from optprofile_models.hump.case import Case
from optprofile_models.hump.plan import Route
from optprofile_models.hump.profile import chainages_m
from optprofile_models.hump.weather import Weather

MAX_CARS, MAX_READINGS = 2000, 100_000
_FASTEST_MPS = 12.0
_FIGURE = re.compile(r"\d")
_CLOCK = re.compile(r"(?:(\d{1,2}):)?(\d{1,2}):(\d{1,2}(?:[.,]\d+)?)")
# A reading's chainage, its value, and whether that is a time.
_Reading = tuple[float, float, bool]


def read_runs(path: Path, case: Case, weather: str | None = None) -> list[MeasuredCar]:
    """The cars of every sheet. `weather` serves those without their own. Raises `InputError`."""
    sheets, cars = read_sheets(path), list[MeasuredCar]()
    usual = None if weather is None else case.named_weather(weather)
    for sheet in sheets:
        where = f"{path}, sheet {sheet.name!r}" if len(sheets) > 1 else str(path)
        table = measurements_on(sheet, where, leads_runs)
        if table and table.columns(lambda heading: role_of(heading) in READINGS):
            cars += _Reader(table, case, usual).cars(f"{sheet.name} " * (len(sheets) > 1))
        elif len(sheets) > 1:
            events.warn(_("Sheet {name} holds no runs.").format(name=sheet.name))
    if not cars:
        raise InputError(
            f"{path}: no runs were found. They need headings such as 'Car', 'Mass, t', 'Track', "
            "'Temperature, °C', 'Wind, m/s', 'Wind from, °', 'Chainage, m' and 'Speed, m/s'."
        )
    if len(cars) > MAX_CARS or sum(len(car.at_m) for car in cars) > MAX_READINGS:
        raise InputError(f"{path}: the limit is {MAX_CARS:,} cars and {MAX_READINGS:,} readings.")
    return cars


class _Reader:
    def __init__(self, table: Measurements, case: Case, weather: Weather | None) -> None:
        self._table, self._case, self._weather = table, case, weather
        self._routes = [route.name for route in case.routes]
        self._faults = list(table.shifted_rows())
        roles = [role_of(heading) for heading in table.headings]
        self._column = {role: roles.index(role) for role in roles if role not in READINGS}
        self._column.pop("other", None)
        self._readings = {k: role == "time_s" for k, role in enumerate(roles) if role in READINGS}
        self._places_m = {k: place_in(table.headings[k]) for k in self._readings}
        for role in self._column:
            if role != "car" and roles.count(role) > 1:
                twins = " and ".join(repr(h[:40]) for h in table.headings if role_of(h) == role)
                raise InputError(f"{table.where}: {twins} say the same. Keep one.")
        needed = {"mass_t": "Mass, t"}
        if None in self._places_m.values():
            needed |= {"at_m": "Chainage, m", "car": "Car"}
        if len(case.routes) > 1:
            needed["track"] = "Track"
        if lacking := [repr(name) for role, name in needed.items() if role not in self._column]:
            raise InputError(f"{table.where}: needs a column such as {' and '.join(lacking)}.")
        table.warn_of_unread({*self._column.values(), *self._readings})

    def cars(self, prefix: str) -> list[MeasuredCar]:
        """A car's name, mass and weather may stand only in its first row."""
        rows: dict[str, list[Row]] = defaultdict(list)
        name, row_is_car = "", "at_m" not in self._column
        for row in self._table.rows:
            own = cell_text(row.cell(self._column.get("car")))
            if row_is_car and (not own or own in rows):
                own = f"{own} ({row.number})".strip()
            rows[name := own or name].append(row)
        cars = [self._car(prefix + name, own) for name, own in rows.items()]
        refuse(self._faults)
        return [car for car in cars if car]

    def _car(self, name: str, rows: list[Row]) -> MeasuredCar | None:
        known = len(self._faults)
        # A row without a figure where those belong is a remark or a signature.
        measured = (*self._readings, self._column["mass_t"], self._column.get("at_m"))
        rows = [r for r in rows if any(_FIGURE.search(cell_text(r.cell(k))) for k in measured)]
        readings, facts = sorted(self._read(rows)), self._facts(rows)
        if not rows or len(self._faults) > known:
            return None
        at_m, values, is_time = np.array(readings, float).reshape(-1, 3).T
        try:
            if "mass_t" not in facts:
                raise InputError("its mass is missing.")
            for kind, what in enumerate(("speeds", "times")):
                if len(set(at_m[is_time == kind])) < (is_time == kind).sum():
                    raise InputError(f"has two {what} at one chainage. Give each run its own name.")
            if (np.diff(values[is_time == 1]) <= 0).any():
                raise InputError("its times must grow with the chainage, as on one clock.")
            car = (self._route(facts), self._runner(facts), self._weather_of(facts))
        except InputError as error:
            place = f"{self._table.where}, row {rows[0].number}, car {name[:40]!r}"
            self._faults += [f"{place}: {line}" for line in str(error).splitlines()]
            return None
        return MeasuredCar(name, *car, bool(facts.get("braked")), at_m, values, is_time == 1)

    def _read(self, rows: list[Row]) -> Iterator[_Reading]:
        table, along = self._table, self._column.get("at_m")
        end_m = chainages_m(self._case.profile)[-1]
        places = [None] * len(rows) if along is None else places_m(table, rows, along)
        for row, of_row in zip(rows, places, strict=True):
            for column, is_time in self._readings.items():
                if is_blank(cell := row.cell(column)):
                    continue
                at_m = of_row if self._places_m[column] is None else self._places_m[column]
                if not isinstance(at_m, float) or at_m > end_m:
                    beyond = f"the chainage lies past the profile's end at {end_m:g} m"
                    problem = at_m if isinstance(at_m, ValueError) else beyond
                    self._faults.append(
                        table.fault(row, column if along is None else along, problem)
                    )
                elif is_time and (clock := _CLOCK.fullmatch(cell_text(cell))):
                    parts = [cell_number(part) or 0.0 for part in clock.groups("")]
                    yield at_m, float(np.dot(parts, (3600, 60, 1))), True
                elif (value := self._value(row, column, READINGS[is_time])) is not None:
                    if not is_time and not 0 < value <= _FASTEST_MPS:
                        problem = (
                            f"a speed is above 0 and at most {_FASTEST_MPS:g} m/s, not {value:g}"
                        )
                        self._faults.append(table.fault(row, column, problem))
                    yield at_m, value, is_time

    def _value(self, row: Row, column: int, role: str) -> Any:
        try:
            return value_of(role, self._table.headings[column], row.cell(column))
        except ValueError as error:
            self._faults.append(self._table.fault(row, column, error))
            return None

    def _facts(self, rows: list[Row]) -> dict[str, Any]:
        facts: dict[str, Any] = {}
        for role, column in self._column.items():
            filled = [row for row in rows if role in OF_A_CAR and not is_blank(row.cell(column))]
            values = [(row, self._value(row, column, role)) for row in filled]
            for row, value in values:
                if role == "track":
                    value = route_named(value, self._routes) or value
                if role == "braked":
                    facts[role] = facts.get(role) or value
                elif value is not None and facts.setdefault(role, value) != value:
                    problem = f"differs from row {filled[0].number}, which is of the same car"
                    self._faults.append(self._table.fault(row, column, problem))
                    break
        return facts

    def _route(self, facts: dict[str, Any]) -> Route:
        names = self._routes
        if "track" not in facts and len(names) == 1:
            return self._case.route()
        if (track := facts.get("track", "")) not in names:
            # Another track has other switches and curves, which would falsify their coefficients.
            raise InputError(f"the case has no route {track[:40]!r}. {suggest(track, names)}")
        return self._case.route(track)

    def _runner(self, facts: dict[str, Any]) -> Runner:
        """What the table does not say of a car is as for the good runner."""
        own = {key: facts[key] for key in ("mass_t", "axles", "body") if key in facts}
        if "body" in own:
            self._case.body(own["body"])
        # Stated, so that no law or weather takes the place of the resistance that is fitted.
        good = self._case.runners.good
        return good.replace(**own, basic_resistance_npkn=0.0, resistance_by_weather_npkn=None)

    def _weather_of(self, facts: dict[str, Any]) -> Weather:
        named = self._case.named_weather(facts["weather"]) if "weather" in facts else self._weather
        data = {key: getattr(named, key) for key in Weather.model_fields} if named else {}
        data |= {key: facts[key] for key in Weather.model_fields if key in facts}
        if data.get("wind_mps") == 0:
            data.setdefault("wind_from_deg", 0.0)
        if not {"temperature_c", "wind_mps", "wind_from_deg"} <= set(data):
            raise InputError(
                "needs a temperature, and the wind's speed and direction. Or name one of the "
                "case's weathers, in a column 'Weather' or with --weather."
            )
        return Weather.from_data(data)
