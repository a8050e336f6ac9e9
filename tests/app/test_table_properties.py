"""A table that is written in any supported layout and unit reads back the same.

Each seed draws the values, the units, the headings, the order of columns and the file's format.
The sizes of the units are their definitions, with g = 9.81 m/s².
"""

import csv
import math
import random
from itertools import accumulate

import numpy as np
import pytest
from openpyxl import Workbook

from optprofile import load_case
from optprofile.files.levelling import read_levelling
from optprofile.files.profile_table.reading import read_profile
from optprofile.files.runs import read_runs
from optprofile.files.tables.train_list import read_train

pytestmark = pytest.mark.filterwarnings("ignore::optprofile.OptprofileWarning")
CASE = load_case("large-32")
SEEDS = range(40)
METRES = {"m": 1, "м": 1, "mm": 0.001, "см": 0.01, "ft": 0.3048, "km": 1000}
HEIGHTS = {unit: size for unit, size in METRES.items() if size <= 1}
GRADES = {"‰": 1, "%": 10, "mm/m": 1, "m/m": 1000}
TONNES = {"t": 1, "т": 1, "кг": 0.001, "kN": 1 / 9.81, "кН": 1 / 9.81, "lb": 0.45359237e-3}
SPEEDS = {"m/s": 1, "м/с": 1, "km/h": 1 / 3.6, "км/г": 1 / 3.6, "mph": 0.44704, "kt": 1852 / 3600}
RESISTANCES = {"N/kN": 1, "кгс/тс": 1, "Н/т": 1 / 9.81, "daN/t": 10 / 9.81}


class Writer:
    def __init__(self, folder, seed):
        self.path, self.random, self.groups = folder / "table", random.Random(seed), []

    def add(self, names, values, units=None, follows=False):
        """With `follows`, the column stays right after the one before it."""
        unit = self.random.choice(list(units)) if units else ""
        cells = ["" if v is None else v / units[unit] if units else v for v in values]
        column = (self.random.choice(names.split("|")), unit, cells)
        self.groups[-1].append(column) if follows else self.groups.append([column])

    def write(self):
        draw = self.random
        draw.shuffle(self.groups)
        names, units, cells = zip(*(c for group in self.groups for c in group), strict=True)
        form = draw.choice(["{}, {}", "{} ({})", "{} [{}]", None])
        headings = [
            n if not (u and form) else form.format(n, u) for n, u in zip(names, units, strict=True)
        ]
        rows = [["Гірка 2, травень"]] * draw.randrange(2) + [headings] + [units] * (not form)
        rows += zip(*cells, strict=True)
        separator = draw.choice([";", ",", "\t", None])
        if separator is None:
            book = Workbook()
            for row in rows:
                book.active.append(row)
            book.save(self.path)
            return self.path
        point = "." if separator == "," else draw.choice(".,")
        encoding = draw.choice(["utf-8", "utf-8-sig", "utf-16"])
        with self.path.open("w", encoding=encoding, newline="") as file:
            csv.writer(file, delimiter=separator).writerows(
                [f"{c:.9f}".replace(".", point) if isinstance(c, float) else c for c in row]
                for row in rows
            )
        return self.path


@pytest.mark.parametrize("seed", SEEDS)
def test_a_profile(tmp_path, seed):
    table = Writer(tmp_path, seed)
    lengths = [e.length_m * table.random.uniform(0.9, 1.1) for e in CASE.profile]
    grades = [e.grade_permille * table.random.uniform(0.9, 1.1) for e in CASE.profile]
    at = [0.0, *accumulate(lengths)]
    drops = accumulate(i * m / 1000 for i, m in zip(grades, lengths, strict=True))
    if seed % 3 == 0:
        table.add("Length|Довжина|Длина|l", lengths, METRES)
    elif seed % 3 == 1:
        table.add("From|Початок|Начало", at[:-1], METRES)
        table.add("To|Кінець|Конец", at[1:], METRES)
    if seed % 3 < 2:
        table.add("Grade|Ухил|Уклон|i", grades, GRADES)
    else:
        table.add("Chainage|Пікетаж|Пикетаж", at, METRES)
        table.add("Level|Відмітка|Отметка", [150.0, *(150 - drop for drop in drops)], HEIGHTS)
    elements = read_profile(table.write(), {}).elements
    assert [e["length_m"] for e in elements] == pytest.approx(lengths, abs=1e-5)
    assert [e["grade_permille"] for e in elements] == pytest.approx(grades, abs=1e-5)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_train(tmp_path, seed):
    table = Writer(tmp_path, seed)
    draw = table.random
    cuts = [
        (draw.randint(1, 5), draw.randint(1, 32), draw.uniform(24, 90), draw.uniform(0.5, 5))
        for _cut in range(9)
    ]
    cars, tracks, masses, resistances = zip(*cuts, strict=True)
    table.add("Cars|Кількість вагонів|Кол-во ваг.", cars)
    table.add("Track|Колія|Путь", tracks)
    table.add("Resistance|Опір|Сопротивление", resistances, RESISTANCES)
    if seed % 3 == 0:
        table.add("Car weight|Маса вагона|Вес вагона", masses, TONNES)
    elif seed % 3 == 1:
        table.add("Cut mass|Маса відчепа|Вес отцепа", [c[0] * c[2] for c in cuts], TONNES)
    else:
        table.add("Car tare|Тара вагона", [23.0] * 9, TONNES)
        table.add("Load per car|Маса вантажу|Вес груза", [m - 23 for m in masses], TONNES)
    read = read_train(table.write(), 32)
    assert np.array([(c.cars, c.track, c.car_mass_t, c.resistance_npkn) for c in read]) == (
        pytest.approx(np.array(cuts))
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_runs(tmp_path, seed):
    table = Writer(tmp_path, seed)
    draw = table.random
    mass, cold, wind, angle = (draw.uniform(*s) for s in ((22, 90), (-20, 30), (1, 9), (0, 359)))
    at, speeds = [30.0, 80.0, 121.0], [draw.uniform(3, 7) for _place in range(3)]
    table.add("Car|Вагон", ["A"] * 3)
    table.add("Track|Колія|Путь", [CASE.routes[0].name] * 3)
    if seed % 2:
        table.add("Mass|Маса|Вес брутто", [mass] * 3, TONNES)
        table.add("Temperature|Температура", [cold] * 3, {"°C": 1})
        table.add("Wind from|Напрям вітру|Ветер откуда", [angle] * 3, {"°": 1, "deg": 1})
    else:
        table.add("Mass per axle|Навантаження на вісь|Осевая нагрузка", [mass / 4] * 3, TONNES)
        table.add("Axles|Осей", [4] * 3)
        table.add("Air temperature", [1.8 * cold + 32] * 3, {"°F": 1})
        table.add("Wind towards|Вітер куди", [angle - 180] * 3, {"°": 1, "rad": 180 / math.pi})
    table.add("Wind|Вітер|Скорость ветра", [wind] * 3, SPEEDS)
    table.add("Chainage|Відстань|Расстояние|s", at, METRES)
    table.add("Speed|Швидкість|Скорость|v", speeds, SPEEDS)
    table.add("Time|Час|Время|t", [1.0, 9.0, 15.0], {"s": 1, "с": 1, "ms": 0.001, "хв": 60})
    (car,) = read_runs(table.write(), CASE)
    weather = car.weather
    assert (car.runner.mass_t, weather.temperature_c, weather.wind_mps, weather.wind_from_deg) == (
        pytest.approx((mass, cold, wind, angle), abs=1e-5)
    )
    assert car.at_m[car.is_time] == pytest.approx(at)
    assert car.values[~car.is_time] == pytest.approx(speeds)
    assert car.values[car.is_time] == pytest.approx([1, 9, 15])


def add_places(table, layout, at):
    """Returns the crest's chainage in the table."""
    draw = table.random
    crest = float(draw.randrange(1000, 30000, 5))
    whole = [crest + m for m in at]
    if layout == "chainages":
        table.add("Chainage|Відстань|Расстояние", whole, METRES)
        table.add("Station|№|Point", range(1, len(at) + 1))
    elif layout == "falling":
        table.add("Chainage|Відстань|Расстояние", [crest - m for m in at], METRES)
    elif layout == "pickets":
        way = draw.choice([1, -1])
        table.add("ПК|Пікет", ["ПК{:g}+{:g}".format(*divmod(crest + way * m, 100)) for m in at])
    elif layout == "kilometres":
        table.add("km|км", [int(m // 1000) for m in whole])
        table.add("ПК|Picket", [int(m % 1000 // 100) for m in whole], follows=True)
        table.add("+|Плюс", [m % 100 for m in whole], follows=True)
    elif layout == "steps":
        table.add("Distance|Відстань", [None, *np.diff(at).tolist()], HEIGHTS)
        return -at[0]
    else:
        # A circle of 800 m, at any bearing.
        bearing = draw.uniform(0, 2 * math.pi)
        points = [5.4e6 + 3e5j + 800 * np.exp(1j * (bearing + m / 800)) for m in at]
        table.add("X|Easting", [float(p.real) for p in points], {"m": 1})
        table.add("Y|Northing", [float(p.imag) for p in points], {"m": 1})
        return -at[0]
    return crest


def add_levels(table, layout, levels):
    if layout == "levels":
        table.add("Level|Відмітка|Отметка|H|Z|Top of rail", levels, HEIGHTS)
    elif layout == "rails":
        across = [table.random.uniform(-0.01, 0.01) for _level in levels]
        for names, side in (("Left rail|Ліва нитка", 0.5), ("Right rail|Права нитка", -0.5)):
            table.add(names, [h + side * c for h, c in zip(levels, across, strict=True)], HEIGHTS)
        table.add("Рівень|Уровень|Cross-level", across, {"mm": 0.001})
    else:
        # The instrument is moved at every twentieth point.
        sights = [levels[k - k % 20] + 1.2 for k in range(len(levels))]
        turns = [k % 20 == 0 for k in range(len(levels))]
        lines = list(zip(turns, [None, *sights], levels, strict=False))
        units = {"m": 1, "мм": 0.001}
        table.add("Backsight|BS|Задній відлік", [1.2 if turn else None for turn in turns], units)
        table.add("IS|Проміжний", [None if t else s - h for t, s, h in lines], units)
        table.add("Foresight|Передний", [s - h if t and s else None for t, s, h in lines], units)
        table.add("RL|Відмітка", [levels[0], *[None] * (len(levels) - 1)], {"m": 1})


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("heights", ["levels", "rails", "book"])
@pytest.mark.parametrize(
    "places", ["chainages", "falling", "pickets", "kilometres", "steps", "coordinates"]
)
def test_a_levelling(tmp_path, places, heights, seed):
    table = Writer(tmp_path, f"{places} {heights} {seed}")
    at = [float(m) for m in range(-30, 370, 5)]
    ends = [-30, 0, *accumulate(e.length_m for e in CASE.profile)]
    drops = [0.24, 0, *accumulate(e.length_m * e.grade_permille / 1000 for e in CASE.profile)]
    levels = [150 - float(np.interp(m, ends, drops)) + table.random.gauss(0, 0.003) for m in at]
    crest = add_places(table, places, at)
    add_levels(table, heights, levels)
    (track,) = read_levelling(table.write(), CASE, crest)
    assert track.at_m == pytest.approx(at, abs=0.002)
    assert track.level_m == pytest.approx(levels, abs=1e-6)
