"""The units of a column, in its heading or beside a number. Each is converted or refused."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from math import degrees
from typing import NamedTuple

from optprofile.files.tables.cells import Cell, cell_number, not_a_number
from optprofile.files.tables.headings import is_only, mentions, phrases, without
from optprofile_models.errors import Message

FOOT_M = 0.3048
_GRAVITY_MPS2, _POUND_T = 9.81, 0.45359237e-3
_AFTER_THE_NAME = re.compile(r"(?<!\d),|,(?!\d)|[;()\[\]\n]|\s(?:in|в|у)\s")
_A_RATE = re.compile(r"\b[^\W\d]{1,3}/[^\W\d]{1,4}\b")
_TIMES_TEN = re.compile(r"\s*[x×]?\s*(10+|0[.,]0*1)\s*(\D+)")
_NUMBER_AND_UNIT = re.compile(r"([^%‰]{0,30}?\d)\s*([^\d\s.,].{0,12})")
_FOOT_MARK = re.compile(r"(?<=\d)\s*['′’]$")


class Unit(NamedTuple):
    size: float = 1.0
    zero: float = 0.0


@dataclass(frozen=True, eq=False)
class Dimension:
    """Each unit's spellings, and its size in the unit `name`. None is a unit that is refused.

    The order counts: mm/m is not mm. With `takes_remarks`, an unknown word may follow the name, as
    in "Level (top)", because the size of the hump shows a wrong unit.
    """

    name: str
    sizes: Mapping[tuple[str, ...], float | Unit | None]
    takes_remarks: bool = False

    @cached_property
    def words(self) -> tuple[str, ...]:
        return tuple(word for names in self.sizes for word in names)

    def unit_in(self, heading: str, known: tuple[str, ...] = ()) -> Unit | None:
        """The unit of a heading, which may also hold the `known` words. Raises `ValueError`."""
        parts = [*_AFTER_THE_NAME.split(heading)[1:], *_A_RATE.findall(heading)]
        for part in parts:
            scaled = _TIMES_TEN.fullmatch(part)
            if is_only(text := scaled[2] if scaled else part, self.words):
                size, zero = self.mentioned(text, heading) or Unit()
                return Unit(size * ((scaled and cell_number(scaled[1])) or 1), zero)
        unit = self.mentioned(heading, heading)
        for part in parts:
            rest = " ".join(without(part, (*self.words, *known)))
            if self.takes_remarks:
                is_letter = len(rest) == 1 and rest.isalpha()
                is_unit = not (unit or is_letter) and is_only(part, UNIT_WORDS)
            else:
                is_unit = "/" in part or (not unit and len(rest) < 5)
            if rest and is_unit and not re.search(r"\d", rest):
                raise self._refusal(heading, part.strip())
        return unit

    def mentioned(self, text: str, within: str) -> Unit | None:
        for names, size in self.sizes.items():
            if mentions(text, names):
                if size is None:
                    raise self._refusal(within, names[0])
                return size if isinstance(size, Unit) else Unit(size)
        return None

    def _refusal(self, text: str, unit: str) -> ValueError:
        return ValueError(Message("{0!r} is given as {1}; give it in {2}", text, unit, self.name))

    def with_unit(self, cell: Cell) -> tuple[float, Unit]:
        """A cell such as "30 m". Raises `ValueError`."""
        text = _FOOT_MARK.sub(" ft", cell) if isinstance(cell, str) else ""
        parts = _NUMBER_AND_UNIT.fullmatch(text)
        value = cell_number(parts[1]) if parts else None
        if not parts or value is None or not is_only(parts[2], self.words):
            raise ValueError(not_a_number(cell))
        return value, self.mentioned(parts[2], text) or Unit()

    def measure(self, cell: Cell, unit: Unit | None = None) -> float:
        """A cell under a heading with this `unit`, in the dimension's own. Raises `ValueError`."""
        if (value := cell_number(cell)) is None:
            value, own = self.with_unit(cell)
            if unit not in (None, own):
                raise ValueError(Message("{0!r} is not in the unit of its heading", cell))
            unit = own
        return value * unit.size + unit.zero if unit else value


GRADE = Dimension(
    Message("‰ or %"),
    {
        phrases("‰, промил*, проміл*, тисячн*, тысячн*, promille, 千分, mm/m, m/km, ppt"): 1,
        phrases("%, percent*, per cent, pct, відсот*, процент*, prozent, 百分, cm/m"): 10,
        ("m/m", "ft/ft"): 1000,
        phrases("degrees, deg, °, град*, grad, rad, gon"): None,
        ("a ratio", "ratio"): None,
    },
    takes_remarks=True,
)
LENGTH = Dimension(
    Message("metres"),
    {
        phrases("km, kilometre*, kilometer*, кілометр*, километр*, 千米, 公里"): 1000,
        phrases("mm, millimet*, міліметр*, миллиметр*, 毫米"): 0.001,
        phrases("cm, centimet*, zentimet*, сантиметр*, 厘米"): 0.01,
        phrases("dm, decimet*, дм, дециметр*"): 0.1,
        phrases("ft, feet, foot, usft, фут*, fuß, 英尺"): FOOT_M,
        phrases("yd, yds, yards"): 3 * FOOT_M,
        phrases("m, metre*, meter*, метр*, 米"): 1,
        phrases("miles, mi, chains, inch*, дюйм*, саж*"): None,
    },
    takes_remarks=True,
)
MASS = Dimension(
    Message("tonnes"),
    {
        phrases("kn, кн, kilonewton*, кілоньютон*, килоньютон*"): 1 / _GRAVITY_MPS2,
        phrases("kg, kgs, kgf, кг, кгс, kilogram*, кілограм*, килограм*, 千克, 公斤"): 0.001,
        phrases("lb, lbs, pound*, фунт*"): _POUND_T,
        phrases("kip, kips"): 1000 * _POUND_T,
        phrases("short ton*, us ton*"): 2000 * _POUND_T,
        phrases("long ton*, imperial ton*"): 2240 * _POUND_T,
        phrases("ц, центнер*"): 0.1,
        phrases("t, tf, mg, тс, тн, ton, tons, tonne*, тон, тонн*, 吨"): 1,
        phrases("newtons, newton, ньютон*"): None,
    },
)
SPEED = Dimension(
    Message("m/s"),
    {
        phrases("km/h*, kmh, kph, kmph, km per h*, км/г*, км/ч*, км за год*, км в час"): 1 / 3.6,
        phrases("mph, mi/h, miles per h*"): 0.44704,
        phrases("knot*, kn, kt, kts, вуз*, уз, узл*"): 1852 / 3600,
        phrases("ft/s*, fps"): FOOT_M,
        phrases("cm/s*, см/с*"): 0.01,
        phrases("m/min, м/хв, м/мин"): 1 / 60,
        phrases("m/s, m/sec, mps, ms, м/с, м/сек"): 1,
        phrases("Beaufort, bft, force, бофорт*, бал, бали, балів, балах, балл*"): None,
    },
)
TIME = Dimension(
    Message("seconds"),
    {
        phrases("hh:mm:ss, h:mm:ss, mm:ss, min:s*, хв:с*, мин:с*, чч:мм:сс, гг:хх:сс, мм:сс"): 1,
        phrases("ms, мс, millisec*, мілісек*, миллисек*"): 0.001,
        phrases("min, minutes, хв, хвилин*, мин, минут*"): 60,
        phrases("s, sec, second*, с, сек*"): 1,
        phrases("hours, frames, кадр*"): None,
    },
)
TEMPERATURE = Dimension(
    "°C",
    {
        phrases("°f, f, degf, fahrenheit, фаренгейт*"): Unit(5 / 9, -160 / 9),
        phrases("°k, k, kelvin*, кельвін*, кельвин*"): Unit(1, -273.15),
        phrases("°c, oc, c, °, degc, deg, degrees, celsius, град*, цельс*"): 1,
    },
)
ANGLE = Dimension(
    Message("degrees"),
    {
        phrases("rad, radian*, рад, радіан*, радиан*"): degrees(1),
        phrases("gon, gons"): 0.9,
        phrases("°, deg, degree*, град*"): 1,
        phrases("points, румб*"): None,
    },
)
RESISTANCE = Dimension(
    "N/kN",
    {
        phrases("n/kn, npkn, н/кн, kgf/t*, kg/t, кгс/т*, кг/т, ‰"): 1,
        phrases("n/t, н/т"): 1 / _GRAVITY_MPS2,
        phrases("dan/t, дан/т"): 10 / _GRAVITY_MPS2,
        phrases("n/kg, н/кг, kn/t, кн/т"): 1000 / _GRAVITY_MPS2,
        phrases("lb/ton, lbs/ton, lbf/ton"): 0.5,
        ("%",): 10,
    },
)
COUNT = Dimension(Message("pieces"), {phrases("pcs, шт, од, ед, stk, 辆"): 1}, takes_remarks=True)
_ALL = (GRADE, RESISTANCE, SPEED, LENGTH, MASS, TIME, TEMPERATURE, ANGLE, COUNT)
UNIT_WORDS = tuple(word for dimension in _ALL for word in dimension.words)
