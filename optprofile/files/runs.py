"""Measured runs of single cars in a table: a row for each reading, or for each car."""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from optprofile.base import events
from optprofile.base.language import _
from optprofile.files.measurements import masses_t, placed, route_named
from optprofile.files.run_columns import READINGS, RUNS, place_in
from optprofile.files.tables.cells import cell_text, not_a_number
from optprofile.files.tables.columns import Column
from optprofile.files.tables.finding import find_table
from optprofile.files.tables.grid import read_sheets
from optprofile.files.tables.stations import places_m
from optprofile.files.tables.table import Table
from optprofile_models.calibration.runs import MeasuredCar
from optprofile_models.errors import InputError, Message, joined, suggest
from optprofile_models.hump.cars import Runner
from optprofile_models.hump.case import Case
from optprofile_models.hump.plan import Route
from optprofile_models.hump.profile import chainages_m
from optprofile_models.hump.weather import Weather

MAX_CARS, MAX_READINGS = 2000, 100_000
_OF_A_CAR = ("track", "cars", "axles", "body", "braked", "weather", *Weather.model_fields)
_FIGURE = re.compile(r"\d")
# A reading's chainage, its value, and whether that is a time.
_Reading = tuple[float, float, bool]


def read_runs(path: Path, case: Case, weather: str | None = None) -> list[MeasuredCar]:
    """The cars of every sheet. `weather` serves those without their own. Raises `InputError`."""
    sheets, cars = read_sheets(path), list[MeasuredCar]()
    usual = None if weather is None else case.named_weather(weather)
    for sheet, where in placed(path, sheets):
        if (table := find_table(sheet, RUNS, where)) and table.filled(*READINGS):
            cars += _Reader(table, case, usual).cars(f"{sheet.name} " * (len(sheets) > 1))
        elif len(sheets) > 1:
            events.warn(_("Sheet {name} holds no runs.").format(name=sheet.name))
    if not cars:
        problem = Message(
            "{0}: no runs were found. They need headings such as 'Car', 'Mass, t', 'Track', "
            "'Temperature, °C', 'Wind, m/s', 'Wind from, °', 'Chainage, m' and 'Speed, m/s'.",
            path,
        )
        raise InputError(problem)
    if len(cars) > MAX_CARS or sum(len(car.at_m) for car in cars) > MAX_READINGS:
        limits = (MAX_CARS, MAX_READINGS)
        raise InputError(Message("{0}: the limit is {1:,} cars and {2:,} readings.", path, *limits))
    return cars


class _Reader:
    def __init__(self, table: Table, case: Case, weather: Weather | None) -> None:
        self._table, self._case, self._weather = table, case, weather
        self._routes = [route.name for route in case.routes]
        # A row without a figure where those belong is a remark or a signature.
        measured = [c.index for c in table.columns if c.spec.dimension]
        self._rows = rows = [
            r for r in table.rows() if any(_FIGURE.search(cell_text(r.cell(k))) for k in measured)
        ]
        table.refuse_shifted(rows)
        self._along, names = table.one("at_m", rows), table.filled("car")[:1]
        self._plus = table.one("plus", rows)
        self._names = table.values(names[0] if names else None, rows)
        self._places_m: dict[Column, float | None] = {}
        for role in READINGS:
            places = {column: place_in(column.heading) for column in table.filled(role)}
            if set(places.values()) == {None} and (only := table.one(role, rows)):
                places = {only: None}
            self._places_m |= places
        self._readings = {column: table.values(column, rows) for column in self._places_m}
        self._columns = {role: c for role in _OF_A_CAR if (c := table.one(role, rows))}
        self._facts = {role: table.values(c, rows) for role, c in self._columns.items()}
        mass, self._facts["mass_t"] = masses_t(table, rows)
        needed = {
            Message("Mass, t"): mass,
            Message("Track"): len(case.routes) == 1 or "track" in self._columns,
        }
        if None in self._places_m.values():
            needed |= {Message("Chainage, m"): self._along, Message("Car"): bool(names)}
        if mass is None or not all(needed.values()):
            lacking = joined(
                ", ", (Message("{0!r}", name) for name, found in needed.items() if not found)
            )
            raise table.error(Message("needs a column such as {0}.", lacking))
        self._columns["mass_t"] = mass
        table.refuse()
        table.warn_of_unused()

    def cars(self, prefix: str) -> list[MeasuredCar]:
        """A car's name, mass and weather may stand only in its first row."""
        lines: dict[str, list[int]] = defaultdict(list)
        name = ""
        for k, (row, own) in enumerate(zip(self._rows, self._names, strict=True)):
            if not self._along and (not own or own in lines):
                own = f"{own or ''} ({row.number})".strip()
            lines[name := own or name].append(k)
        cars = [self._car(prefix + name, own) for name, own in lines.items()]
        self._table.refuse()
        return [car for car in cars if car]

    def _car(self, name: str, lines: list[int]) -> MeasuredCar | None:
        faults = self._table.faults
        known = len(faults)
        readings, facts = sorted(self._read(lines)), self._facts_of(lines)
        if len(faults) > known:
            return None
        at_m, values, is_time = np.array(readings, float).reshape(-1, 3).T
        try:
            if "mass_t" not in facts:
                raise InputError(Message("its mass is missing."))
            for kind, what in enumerate((Message("speeds"), Message("times"))):
                if len(set(at_m[is_time == kind])) < (is_time == kind).sum():
                    raise InputError(
                        Message("has two {0} at one chainage. Give each run its own name.", what)
                    )
            if (np.diff(values[is_time == 1]) <= 0).any():
                raise InputError(Message("its times must grow with the chainage, as on one clock."))
            car = (self._route(facts), self._runner(facts), self._weather_of(facts))
        except InputError as error:
            problem = Message("car {0!r}: {1}", name[:40], error)
            faults.append((self._rows[lines[0]].number, problem))
            return None
        return MeasuredCar(name, *car, bool(facts.get("braked")), at_m, values, is_time == 1)

    def _read(self, lines: list[int]) -> Iterator[_Reading]:
        table, along, rows = self._table, self._along, [self._rows[k] for k in lines]
        end_m = chainages_m(self._case.profile)[-1]
        places = (
            table.checked(along, rows, places_m(rows, along, self._plus))
            if along
            else [None] * len(rows)
        )
        for k, row, of_row in zip(lines, rows, places, strict=True):
            for column, values in self._readings.items():
                at_m = of_row if self._places_m[column] is None else self._places_m[column]
                if values[k] is None:
                    continue
                if at_m is None:
                    table.fault(row, along or column, not_a_number(""))
                elif at_m > end_m:
                    problem = Message("the chainage lies past the profile's end at {0:g} m", end_m)
                    table.fault(row, along or column, problem)
                else:
                    yield at_m, values[k], column.role == "time_s"

    def _facts_of(self, lines: list[int]) -> dict[str, Any]:
        facts: dict[str, Any] = {}
        for role, values in self._facts.items():
            filled = {k: values[k] for k in lines if values[k] is not None}
            for k, value in filled.items():
                if role == "track":
                    value = route_named(value, self._routes) or value
                if role == "braked":
                    facts[role] = facts.get(role) or value
                elif facts.setdefault(role, value) != value:
                    first = self._rows[min(filled)].number
                    problem = Message("differs from row {0}, which is of the same car", first)
                    self._table.fault(self._rows[k], self._columns[role], problem)
                    break
        if "wind_from_deg" in facts and self._columns["wind_from_deg"].says("towards"):
            facts["wind_from_deg"] = (facts["wind_from_deg"] + 180) % 360
        if "wind_mps" in facts:
            wind = self._columns["wind_mps"]
            # A wind along the track has a sign in place of a direction.
            if wind.says("head") or wind.says("tail"):
                is_head = wind.says("head") == (facts["wind_mps"] >= 0)
                facts |= {
                    "wind_mps": abs(facts["wind_mps"]),
                    "wind_from_deg": 180.0 * (not is_head),
                }
        return facts

    def _route(self, facts: dict[str, Any]) -> Route:
        names = self._routes
        if "track" not in facts and len(names) == 1:
            return self._case.route()
        if (track := facts.get("track", "")) not in names:
            # Another track has other switches and curves, which would falsify their coefficients.
            problem = Message("the case has no route {0!r}. {1}", track[:40], suggest(track, names))
            raise InputError(problem)
        return self._case.route(track)

    def _runner(self, facts: dict[str, Any]) -> Runner:
        """What the table does not say of a car is as for the good runner."""
        own = {key: facts[key] for key in ("mass_t", "axles", "body") if key in facts}
        if "axles" in own and own["axles"].is_integer():
            own["axles"] = int(own["axles"])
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
            problem = Message(
                "needs a temperature, and the wind's speed and direction. Or name one of the "
                "case's weathers, in a column 'Weather' or with --weather."
            )
            raise InputError(problem)
        return Weather.from_data(data)
