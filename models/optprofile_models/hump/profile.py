"""The longitudinal profile: elements from the crest, their chainages and levels."""

from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import Annotated, Any, Literal

from pydantic import Field

from optprofile_models.compiled import formula
from optprofile_models.hump.fields import (
    ASSUMED,
    MAX_CHAINAGE_M,
    Flag,
    Name,
    Number,
    Section,
    entry,
)

MAX_ELEMENTS = 200
MAX_GRADE_PERMILLE = 100.0
Kind = Literal[
    "speed", "first_brake", "intermediate", "second_brake", "switch_zone", "park_brake", "yard"
]
DESCENT_KINDS: tuple[Kind, ...] = ("speed", "first_brake", "intermediate", "second_brake")


_Offset = Annotated[Number, Field(ge=-MAX_GRADE_PERMILLE, le=MAX_GRADE_PERMILLE)]


def _grade(about: str, default: Any = ...) -> Any:
    return entry(about, default, ge=-MAX_GRADE_PERMILLE, le=MAX_GRADE_PERMILLE)


class Element(Section):
    """A stretch of one grade. A falling grade is positive."""

    kind: Kind = entry("the element's kind")
    name: Name | None = entry("the element's name", None)
    length_m: Number = entry("its length in metres", ge=0.1, le=MAX_CHAINAGE_M)
    grade_permille: Number = _grade("its grade in ‰, positive when falling")
    min_grade_permille: Number | None = _grade("its own least grade in ‰", None)
    max_grade_permille: Number | None = _grade("its own greatest grade in ‰", None)
    bundle_offsets_permille: tuple[_Offset, ...] | None = entry(
        "what each bundle adds to its grade in ‰, from left to right", None, max_length=200
    )


class ApproachElement(Section):
    """A stretch of the track on which trains are pushed to the crest."""

    name: Name | None = entry("the element's name", None)
    length_m: Number = entry("its length in metres", ge=0.1, le=MAX_CHAINAGE_M)
    upgrade_permille: Number = _grade("its grade in ‰, positive when rising to the crest")


class TrackElement(Section):
    """A stretch of the sorting tracks, past the end of the hump's profile."""

    name: Name | None = entry("the element's name", None)
    length_m: Number = entry("its length in metres", ge=0.1, le=MAX_CHAINAGE_M)
    grade_permille: Number = _grade("its grade in ‰, positive when falling")


class Level(Section):
    """A place where the profile's depth is held."""

    at_m: Number = entry("its chainage", gt=0, le=MAX_CHAINAGE_M)
    drop_m: Number = entry("its depth below the crest, without vertical curves", ge=-20, le=50)
    from_end: Flag = entry("whether the depth counts from the profile's end instead", False)


class FixedStretch(Section):
    """Track that regrading may neither lift nor lower, such as a bridge."""

    start_m: Number = entry("the chainage of its start", ge=-MAX_CHAINAGE_M, le=MAX_CHAINAGE_M)
    end_m: Number = entry("the chainage of its end", ge=-MAX_CHAINAGE_M, le=MAX_CHAINAGE_M)
    name: Name | None = entry("what stands there", None)


class VerticalCurveRadii(Section):
    crest_radius_m: Number = entry("the radius at the crest", 350.0, source=ASSUMED, gt=0, le=5e4)
    radius_m: Number = entry("the radius at other breaks", 250.0, source=ASSUMED, gt=0, le=5e4)


def drop_m(grades_permille: Iterable[Any], lengths_m: Iterable[Any]) -> Any:
    """The whole drop of some elements. Serves numbers and Pyomo expressions alike."""
    return sum(0.001 * i * length for i, length in zip(grades_permille, lengths_m, strict=True))


def chainages_m(profile: Sequence[Element]) -> list[float]:
    """The crest (0), then the end of each element."""
    return [round(end, 9) for end in accumulate((e.length_m for e in profile), initial=0.0)]


def drops_m(profile: Sequence[Element]) -> list[float]:
    """The drop below the crest at each of `chainages_m`."""
    steps_m = (drop_m([element.grade_permille], [element.length_m]) for element in profile)
    return list(accumulate(steps_m, initial=0.0))


@formula
def tangent_m(radius_m: float, change_permille: Any) -> Any:
    """How far a vertical curve reaches to either side of its break. Serves Pyomo too."""
    return radius_m * abs(change_permille) / 2000.0
