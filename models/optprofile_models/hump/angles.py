"""Angles and turnout types, as designers write them."""

import re
from math import atan, degrees, isfinite
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, PrivateAttr, Strict, model_serializer, model_validator

from optprofile_models.errors import CaseError, Fault
from optprofile_models.hump.fields import Section

Side = Literal["left", "right", "straight"]
# Turnouts of humps are symmetric up to this number (1/6), and ordinary beyond it (1/9).
_LAST_SYMMETRIC = 6.0
# 1/6 is 4°43′52″ by its tangent, 4°43′50″ in tables, and 4.73° in many calculations.
ANGLE_SLACK_DEG = 0.02

_NUMBER = r"(\d+(?:\.\d+)?|\.\d+)"
_SPELLINGS = (
    (r"[−–—‒‑‐]", "-"),
    (",", "."),
    (r"[′’‘´`ʼʹ]", "'"),
    (r"''|[″”“ʺ]|sec\w*\.?|сек\w*\.?|[sс]", '"'),
    (r"min\w*\.?|мин\w*\.?|хв\w*\.?|[mм]", "'"),
    (r"%%d|deg\w*\.?|град\w*\.?|гр\.?|[º˚⁰ᵒ∘^*doо]", "°"),
)
_MARKED = re.compile(rf"(?:{_NUMBER} ?°)? ?(?:{_NUMBER} ?')? ?(?:{_NUMBER} ?\")?")
_PARTED = re.compile(rf"{_NUMBER}(?:[ :-]{_NUMBER}(?:[ :-]{_NUMBER})?)?")


def angle_deg(text: str) -> float:
    """Degrees from 4°43′50″, 4d43'50", 4 43 50, −4,73° and the like. Raises `ValueError`."""
    plain = " ".join(text[:100].casefold().replace("degrees", "°").split())
    for spelling, mark in _SPELLINGS:
        plain = re.sub(spelling, mark, plain)
    sign, plain = -1 if plain.startswith("-") else 1, re.sub(r"^[-+] ?", "", plain)
    if "°" in plain and plain[-1].isdigit() and '"' not in plain:
        # The last mark is often left out: 4°43.
        plain += '"' if "'" in plain else "'"
    found = _PARTED.fullmatch(plain) or _MARKED.fullmatch(plain)
    parts = [part for part in found.groups() if part] if found else []
    if not found or not parts or any("." in part for part in parts[:-1]):
        raise ValueError("must be an angle, such as 4.73 or 4°43′50″")
    whole, minutes, seconds = (float(part or 0) for part in found.groups())
    if max(minutes, seconds) >= 60:
        raise ValueError("must be an angle whose minutes and seconds are below 60")
    return sign * (whole + minutes / 60 + seconds / 3600) + 0.0


Angle = Annotated[
    float, Strict(), BeforeValidator(lambda v: angle_deg(v) if isinstance(v, str) else v)
]


def frog_number(turnout: str) -> float:
    """The 6 of 1/6, also from 1:6, 1 in 6, No. 6 or 0.1667. Raises `ValueError`."""
    plain = turnout.replace(",", ".").casefold().strip()
    found = re.fullmatch(rf"(?:1 ?(?:[/:⁄∕\\]|in) ?|no\.? ?|[№#] ?)?{_NUMBER}", plain)
    number = float(found[1]) if found else 6.0 if plain == "⅙" else 0.0
    if 0 < number < 1 and plain == (found and found[1]):
        number = round(1 / number, 1)
    if not (isfinite(number) and 3 <= number <= 30):
        raise ValueError('must be a turnout\'s type from 1/3 to 1/30, such as "1/6"')
    return number


def _type_text(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise ValueError('must be a turnout\'s type in quotes, such as "1/6"')
    frog_number(str(value))
    return value if isinstance(value, str) else f"1/{frog_number(str(value)):g}"


TurnoutType = Annotated[str, BeforeValidator(_type_text)]


def frog_deg(turnout: str) -> float:
    """The angle between a turnout's two branches."""
    return degrees(atan(1 / frog_number(turnout)))


def is_symmetric(turnout: str, said: bool | None) -> bool:
    return frog_number(turnout) <= _LAST_SYMMETRIC if said is None else said


def refusal(key: str, problem: str) -> CaseError:
    return CaseError([Fault(key, problem)])


class Worked(Section):
    """A table whose readers get plain numbers, and which is saved as it was written."""

    # For each key that was worked over: what was written, and the number that it gave.
    _written: dict[str, tuple[Any, Any]] = PrivateAttr(default_factory=dict)

    def _worked_out(self) -> dict[str, Any]:
        """The values that follow from the given ones. Raises `CaseError`."""
        return {}

    @model_validator(mode="wrap")
    @classmethod
    def _work_out(cls, data: Any, build: Any) -> Self:
        table: Self = build(data)
        if isinstance(data, dict):
            values = vars(table)
            values.update(table._worked_out())
            angles = (key for key in data if key.endswith("_deg") and data[key] != values[key])
            table._written = {key: (data[key], values[key]) for key in angles}
        return table

    @model_serializer(mode="wrap")
    def _as_written(self, dump: Any) -> Any:
        data = dump(self)
        for key, (written, number) in self._written.items():
            if data.get(key) == number:
                data[key] = written
        return data
