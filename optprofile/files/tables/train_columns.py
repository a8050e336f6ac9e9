"""The headings of a list of cuts, and what each column holds."""

from collections.abc import Sequence
from dataclasses import dataclass

from optprofile.files.tables.cells import Row, cell_number, cell_text
from optprofile.files.tables.headings import mentions, phrases, without, words
from optprofile.files.tables.sheet import Sheet

_ROWS_SEARCHED = 100
_UNITS = phrases(
    "t, т, tonnes, tons, тонн, n/kn, н/кн, кгс/тс, кгс/т, ‰, шт, pcs, од, ед, stk, 吨, 辆"
)
_COUNT = phrases("count, qty, quantity, кільк*, к-сть, к-ть, кол-во, колич*, число, anzahl, 数量")
_CARS = phrases(
    "cars, wagons, вагонів, вагони, вагонов, вагоны, ваг, wagen, wagenzahl, wagenanzahl, 辆数, 车数"
)
_ONE_CAR = phrases(
    "car, wagon, each, вагона, вагону, вагон, ваг, wagen, wagengewicht, wagenmasse, "
    "每辆, 每车, 单车"
)
_WHOLE_CUT = phrases(
    "cut, total, відчеп*, отцеп*, загальн*, общ*, сумарн*, суммарн*, "
    "gesamt*, ablauf*, *gruppe*, 车组, 钩"
)
_NUMBER = phrases("#, no, nr, n, number*, номер*, з/п, п/п, 序号, 钩序")
# The first role that a heading mentions is its own.
_ROLES = {
    "other": phrases(
        "axle*, tare, net, осей, вісей, осі, оси, вісь, ось, тара, нетто, note*, прим*, "
        "achs*, netto*, eigengewicht, bemerk*, 轴, 自重, 载重, 备注"
    ),
    "resistance": phrases("resistance*, w, w0, опір, опор*, сопрот*, *widerstand, 阻力"),
    "mass": phrases(
        "mass*, weight*, gross, маса, масса, вага, вес, брутто, "
        "*gewicht, *masse, brutto, 重量, 总重, 质量, 车重"
    ),
    "track": phrases(
        "track*, destination*, dest, колі*, путь, пути, признач*, назнач*, "
        "*gleis, gleisn*, ziel, 股道, 线路, 道号"
    ),
    "cars": (*_CARS, *_COUNT),
    "train": phrases("train, поїзд*, поезд*, потяг*, состав*, zug, zugn*, 车次"),
    "number": (*_NUMBER, *phrases("cut, відчеп*, отцеп*, ablauf")),
}


@dataclass(frozen=True)
class TrainTable:
    headings: tuple[str, ...]
    roles: tuple[str, ...]
    head: Row
    body: Sequence[Row]

    def column(self, role: str) -> int | None:
        return self.roles.index(role) if role in self.roles else None


def role_of(heading: str) -> str:
    role = next((role for role, names in _ROLES.items() if mentions(heading, names)), "other")
    # "Номери вагонів" lists the cars, where "number of cars" counts them.
    is_list = mentions(heading, phrases("numbers, номер*, #, nr, nummer*")) and not mentions(
        heading, ["of"]
    )
    return "other" if role == "cars" and is_list else role


def mass_is_per_car(heading: str) -> bool | None:
    """None where the heading does not say whether a mass is one car's or the whole cut's."""
    per_car = mentions(heading, _ONE_CAR)
    return per_car if per_car or mentions(heading, _WHOLE_CUT) else None


def find_train_table(sheet: Sheet) -> TrainTable | None:
    """The first row of headings that names both the cars and the track."""
    for index, row in enumerate(sheet.rows[:_ROWS_SEARCHED]):
        headings = _headings(row, rejoin_units=sheet.separator in (",", " "))
        roles = tuple(map(role_of, headings))
        if {"cars", "track"} <= set(roles):
            body = list(sheet.rows[index + 1 :])
            if body and not any(without(cell, (*_UNITS, *_CARS, "#")) for cell in body[0].cells):
                del body[0]
            if body and _numbers_the_columns(body, roles):
                del body[0]
            return TrainTable(headings, roles, row, body)
    return None


def _headings(row: Row, *, rejoin_units: bool) -> tuple[str, ...]:
    """Without quotes, a comma or a space parts "Mass, t" into two cells."""
    headings: list[str] = []
    for text in map(cell_text, row.cells):
        if rejoin_units and headings and words(text) and not without(text, _UNITS):
            headings[-1] += f", {text}"
        else:
            headings.append(text)
    return tuple(headings)


def _numbers_the_columns(body: Sequence[Row], roles: Sequence[str]) -> bool:
    """Printed forms put 1, 2, 3, … under their headings. A real first cut may look the same."""
    values = [cell_number(cell) for cell in body[0].cells if cell != ""]
    if len(values) < 3 or values != list(range(1, len(values) + 1)):
        return False
    if "mass" in roles:
        return True
    first = roles.index("number") if "number" in roles else None
    return len(body) > 1 and cell_number(body[1].cell(first)) == 1
