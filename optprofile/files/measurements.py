"""The columns that several kinds of table share: places, tracks and masses."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from optprofile.files.tables.cells import Row
from optprofile.files.tables.columns import Column, Spec
from optprofile.files.tables.headings import mentions, phrases, without
from optprofile.files.tables.sheet import Sheet
from optprofile.files.tables.table import Table
from optprofile.files.tables.units import COUNT, MASS
from optprofile_models.errors import Message

NOTES = phrases("note*, comment*, remark*, приміт*, примеч*, прим, комент*, коммент*, *merk*, 备注")
NUMBER = phrases("#, no, nr, number, номер*, з/п, п/п, nummer, 序号, 编号")
TRACK_WORDS = phrases("track*, route*, колі*, маршрут*, путь, пути, *gleis, gleisn*, 股道")
OF_A_TRACKS_NAME = (*TRACK_WORDS, *NUMBER, *phrases("name, назва"))
_MASS = phrases(
    "mass*, weight*, wt, gross, маса, масса, вага, вес, брутто, *gewicht, *masse, brutto, "
    "重量, 总重, 质量, 车重"
)
_GROSS = phrases("gross, брутто, brutto, with, incl*, loaded, laden, з вантажем, с грузом")
_AXLE = phrases("axle*, осей, вісей, осі, оси, вісь, ось, осьов*, осев*, achs*, 轴")
_LOAD = phrases(
    "load, payload, cargo, freight, lading, net, вантаж, вантажу, груз, груза, нетто, netto*, "
    "ladung*, 载重"
)
_WHOSE = {
    "car": phrases(
        "car, wagon, each, вагона, вагону, вагон, ваг, wagen, wagengewicht, wagenmasse, "
        "每辆, 每车, 单车"
    ),
    "cut": phrases(
        "cut, total, відчеп*, отцеп*, загальн*, общ*, сумарн*, суммарн*, gesamt*, ablauf*, "
        "*gruppe*, 车组, 钩"
    ),
}
_NOT_A_CARS = phrases(
    "train, поїзда, поезда, состава, bogie, wheel, візка, візок, тележк*, колес*, per metre, "
    "погонн*, cumul*, нарост*, нараст*, max*, limit, capacity, макс*"
)


def _names_no_kind_of_car(heading: str) -> bool:
    return not mentions(heading, phrases("4 axle, 6 axle, 8 axle, four axle, 4 осев*, 4 х осев*"))


def _mass(role: str, names: tuple[str, ...], also: tuple[str, ...] = ()) -> Spec:
    why = Message("is not the mass of a car. Give each car's gross mass")
    return Spec(
        role,
        names,
        MASS,
        (0, 100_000),
        also=also,
        unless=_GROSS if role in ("tare", "load") else (),
        when=None if role == "mass" else _names_no_kind_of_car,
        words=(*_MASS, *_GROSS, *phrases("per, of, на, real, mean, avg, факт*, сер, ср")),
        qualifiers=_WHOSE,
        refused={_NOT_A_CARS: why},
    )


MASSES = (
    _mass("axle_load", _AXLE, (*_MASS, *MASS.words, *phrases("load*, навантаж*, нагрузк*, 重"))),
    Spec("axles", _AXLE, COUNT, (1, 10_000), when=_names_no_kind_of_car),
    _mass("tare", phrases("tare, тара, тари, тары, eigengewicht, 自重")),
    _mass("tare", phrases("empty, unladen, порожн*, leer*"), _MASS),
    _mass("load", _LOAD, (*_MASS, *MASS.words, *phrases("net, payload, нетто, netto*, 载重"))),
    _mass("mass", _MASS),
)


def masses_t(table: Table, rows: Sequence[Row]) -> tuple[Column | None, list[float | None]]:
    """The gross masses, and the column that tells whose they are. Raises `InputError`."""
    if mass := table.one("mass", rows):
        return mass, table.values(mass, rows)
    tare, load = table.one("tare", rows), table.one("load", rows)
    if tare and load and tare.says("cut") == load.says("cut"):
        pairs = zip(table.values(tare, rows), table.values(load, rows), strict=True)
        return load, [own_t and own_t + (load_t or 0.0) for own_t, load_t in pairs]
    each = table.one("axle_load", rows)
    if each and (axles := table.one("axles", rows)):
        pairs = zip(table.values(each, rows), table.values(axles, rows), strict=True)
        return axles, [each_t and count and each_t * count for each_t, count in pairs]
    if each:
        problem = Message("{0!r} is per axle. Add a column 'Axles'", each.heading[:40])
    elif load:
        problem = Message("{0!r} gives the load, not the car. Add a column 'Tare'", load.heading)
    elif tare:
        problem = Message("{0!r} gives the empty car. Add a column 'Load, t'", tare.heading[:40])
    else:
        return None, [None] * len(rows)
    raise table.error(problem + Message(", or give the gross mass"))


def placed(path: Path, sheets: Sequence[Sheet]) -> Iterator[tuple[Sheet, str]]:
    """Each sheet, with the words that name it in a message."""
    for sheet in sheets:
        yield sheet, Message("{0}, sheet {1!r}", path, sheet.name) if len(sheets) > 1 else str(path)


def route_named(name: str, routes: Sequence[str]) -> str | None:
    """The route that a name such as "Track 11" stands for, if there is exactly one."""
    own = without(name, OF_A_TRACKS_NAME)
    same = [route for route in routes if route == name] or [
        route for route in routes if own and without(route, OF_A_TRACKS_NAME) == own
    ]
    return same[0] if len(same) == 1 else None
