"""A new case from the number of tracks, tried before it is handed over."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from math import ceil
from typing import NamedTuple

from optprofile.base import events
from optprofile.base.language import _, speaking
from optprofile.base.results import NOT_IN_JSON
from optprofile.design.checking import check
from optprofile.design.result import Result
from optprofile.design.sketch_text import sketch_text
from optprofile.files.case_file import Source, with_source
from optprofile_models.errors import InputError
from optprofile_models.hump.case import Case
from optprofile_models.hump.profile import drops_m
from optprofile_models.hump.retarders import CATALOGUE, SKATE
from optprofile_models.sketch import climate, hump
from optprofile_models.sketch.conventional import conventional_profile

_MAX_RETARDERS = 20
Sketch = Callable[..., Case]


class _Remedy(NamedTuple):
    """A change to the usual sketch. `more_retarders` go to each position of the descent."""

    more_retarders: int = 0
    height_change_m: float = 0.0
    brake_bad_runner: bool = False


# Tried in turn where the usual sketch fails the check.
_REMEDIES = (
    _Remedy(height_change_m=-0.2),
    _Remedy(height_change_m=0.2),
    _Remedy(more_retarders=1),
    _Remedy(height_change_m=-0.4),
    _Remedy(brake_bad_runner=True),
    _Remedy(more_retarders=1, brake_bad_runner=True),
    _Remedy(more_retarders=1, height_change_m=-0.6),
)


@dataclass(frozen=True)
class NewCase:
    """`text` is the case file. `passes_check` tells of its conventional profile."""

    name: str
    passes_check: bool
    text: str = field(repr=False)
    case: Case = field(repr=False, metadata=NOT_IN_JSON)


def new(
    tracks: int,
    *,
    hump_type: int = 2,
    descent_retarder: str | None = None,
    park_retarder: str | None = None,
    city: str | None = None,
    winter_c: float | None = None,
    summer_c: float | None = None,
    wind_mps: float | None = None,
    humping_speed_mps: float | None = None,
    name: str | None = None,
    lang: str = "en",
) -> NewCase:
    """A commented, complete case for 4 to 64 tracks. Its plan is a starting sketch.

    Temperatures and wind that are given replace the city's. `lang` is that of the comments.
    """
    usual = hump.hump_class(tracks)
    city = None if city is None else climate.city_name(city)
    descent = hump.known_type(descent_retarder or usual.descent_retarder)
    park = hump.known_type(park_retarder or hump.DEFAULT_PARK_RETARDER)
    if humping_speed_mps is None and SKATE in (descent.name, park.name):
        humping_speed_mps = hump.SKATE_HUMPING_SPEED_MPS
    # Other retarders than the usual ones come in the number that gives about the usual power.
    share = CATALOGUE[usual.descent_retarder].power_m / descent.power_m
    first, second = (ceil(count * share - 0.4) or min(count, 1) for count in usual.counts[:2])
    with speaking(lang):
        sketch = partial(
            hump.sketch_case,
            tracks,
            hump_type=hump_type,
            first_retarder=descent.name,
            park_retarder=park.name,
            weather=climate.design_weathers(_climate(city, winter_c, summer_c, wind_mps)),
            humping_speed_mps=humping_speed_mps,
            name=name or _("Sketch of a hump, tracks: {tracks}").format(tracks=tracks),
        )
        result = _first_that_passes(sketch, first, second)
        result = replace(result, given_case=_as_a_sketch(result.given_case))
        text = sketch_text(result, city)
        if not result.ok:
            events.warn(
                _("With these options the sketch's profile fails the check; the file says why.")
            )
    case = with_source(result.given_case, Source(text))
    return NewCase(case.name, result.ok, text, case)


def _as_a_sketch(case: Case) -> Case:
    """What is invented must reach the report, and the routes are named in the user's language."""
    notes = {
        "routes": _("a sketched plan: every dimension is invented"),
        "weather": _("as sketched: climate means are milder than design values"),
    }
    values = [{"field": key, "status": "assumed", "note": note} for key, note in notes.items()]
    names = {"hard": _("hard"), "easy": _("easy")}
    routes = [route.replace(name=names[route.name]) for route in case.routes]
    return case.replace(routes=routes, provenance={"values": values})


def _climate(
    city: str | None, winter_c: float | None, summer_c: float | None, wind_mps: float | None
) -> climate.Climate:
    usual = climate.CITIES[city] if city else climate.DEFAULT_CLIMATE
    pairs = zip((winter_c, summer_c, wind_mps), usual, strict=True)
    found = climate.Climate(*(default if given is None else given for given, default in pairs))
    if found.winter_c > found.summer_c:
        raise InputError(
            f"The winter, at {found.winter_c:g} °C, is warmer than the summer, at "
            f"{found.summer_c:g} °C. Is a minus sign missing?"
        )
    return found


def _first_that_passes(sketch: Sketch, first: int, second: int) -> Result:
    """The check of the usual sketch, unless that fails and a remedy helps."""
    usual = _checked(sketch, first, second, _Remedy())
    for remedy in () if usual.ok else _REMEDIES:
        # The grade rules may not allow the changed height.
        with suppress(InputError):
            if (result := _checked(sketch, first, second, remedy)).ok:
                return result
    return usual


def _checked(sketch: Sketch, first: int, second: int, remedy: _Remedy) -> Result:
    """The check of a sketch that has been given as many park retarders as it needs."""
    more, park = remedy.more_retarders, 1
    while True:
        case = sketch(counts=(first + more, second + more if second else 0, park))
        profile = case.profile
        if remedy.height_change_m:
            profile = conventional_profile(case, drops_m(profile)[-1] + remedy.height_change_m)
        # A designer writes grades to a tenth.
        rounded = [e.replace(grade_permille=round(e.grade_permille, 1)) for e in profile]
        robust = {"brake_bad_runner": True} if remedy.brake_bad_runner else None
        result = check(case.replace(profile=rounded, robust=robust))
        is_in_vain = any(remedy) and any(miss.kind != "park_power" for miss in result.misses)
        if is_in_vain or not park < result.park_retarders <= _MAX_RETARDERS:
            return result
        park = result.park_retarders
