"""A new case from the number of tracks, tried before it is handed over."""

import os
from dataclasses import dataclass, field, replace
from math import ceil
from pathlib import Path

from optprofile.base import events
from optprofile.base.language import _, speaking
from optprofile.base.results import NOT_IN_JSON
from optprofile.checks.checking import check
from optprofile.checks.result import Result
from optprofile.files.case_file import Source, as_path, with_source
from optprofile.files.rule_file import names_a_file, no_such_set, read_rules
from optprofile.layout.sketch_text import height_shortfall, sketch_text
from optprofile_models.errors import InputError, Message
from optprofile_models.hump.case import Case
from optprofile_models.hump.retarders import CATALOGUE, SKATE
from optprofile_models.hump.rule_set import CUSTOMARY_RULES, RULE_SET_NAMES, RuleSet, bundled_rules
from optprofile_models.sketch import climate, hump
from optprofile_models.sketch.sizing import Order, Sketch, sketch_hump
from optprofile_models.sketch.throat import Equipment
from optprofile_solvers.registry import QUICK_SOLVER

_HEIGHT_CHANGE_M = 0.2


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
    rules: str | os.PathLike[str] = CUSTOMARY_RULES,
    rolling: str = "axles",
    lang: str = "en",
) -> NewCase:
    """Sketch a complete, commented case to start from. Every dimension of its plan is assumed.

    Args:
        tracks: The number of sorting tracks, 4 to 64.
        hump_type: 1 has the first brake position ahead of the first switch, and 2 behind it.
        descent_retarder: A catalogue type; by default the usual one for the hump's size.
        park_retarder: A catalogue type or "skate"; by default one that takes the cars' speed.
        city: "Kharkiv", "Kyiv" or "Donetsk", for its climate.
        winter_c: The temperature of the adverse weather in °C, in place of the city's.
        summer_c: The temperature of the favourable weather in °C, in place of the city's.
        wind_mps: The wind of both weathers in m/s, in place of the city's.
        humping_speed_mps: In m/s; by default the usual one for the hump's size.
        name: The hump's name.
        rules: A bundled rule set, or a rule file.
        rolling: "axles" for real cars, or "point".
        lang: The language of the comments, "en" or "uk".

    Returns:
        The case, the text of its file, and whether it passes the check.

    Example:
        >>> import optprofile
        >>> sketch = optprofile.new(12, city="Kyiv")
        >>> sketch.passes_check, len(sketch.case.routes)
        (True, 12)
    """
    usual = hump.hump_class(tracks)
    hump.check_hump_type(hump_type)
    city = None if city is None else climate.city_name(city)
    descent = hump.known_type(descent_retarder or usual.descent_retarder)
    park = hump.known_type(park_retarder or hump.DEFAULT_PARK_RETARDER)
    if humping_speed_mps is None:
        has_skates = SKATE in (descent.name, park.name)
        humping_speed_mps = hump.SKATE_HUMPING_SPEED_MPS if has_skates else usual.humping_speed_mps
    # Other retarders than the usual ones come in the number that gives about the usual power.
    share = CATALOGUE[usual.descent_retarder].power_m / descent.power_m
    first, second = (ceil(count * share - 0.4) or min(count, 1) for count in usual.counts[:2])
    with speaking(lang):
        order = Order(
            name or _("Sketch of a hump, tracks: {tracks}").format(tracks=tracks),
            tracks,
            hump_type,
            humping_speed_mps,
            climate.design_weathers(_climate(city, winter_c, summer_c, wind_mps)),
            rolling,
            _rule_set(rules),
            Equipment(descent, first),
            Equipment(descent, second) if second else None,
            Equipment(park, 1),
            () if park_retarder else tuple(CATALOGUE[each] for each in hump.SPARE_PARK_RETARDERS),
        )
        sketch, result = _first_that_passes(order)
        sketch = replace(sketch, case=_as_a_sketch(sketch.case))
        text = sketch_text(sketch, result, city)
        if shortfall := height_shortfall(sketch):
            events.warn(shortfall)
        if not result.ok:
            events.warn(
                _("With these options the sketch's profile fails the check; the file says why.")
            )
    source = Source(text, () if rules in RULE_SET_NAMES else (Path(rules).absolute(),))
    return NewCase(order.name, result.ok, text, with_source(sketch.case, source))


def _rule_set(rules: str | os.PathLike[str]) -> str | RuleSet:
    if rules in RULE_SET_NAMES:
        return str(rules)
    if not names_a_file(rules, path := as_path(rules, Message("rule set"))):
        raise no_such_set(str(rules))
    found, notes = read_rules(path, lambda: bundled_rules(CUSTOMARY_RULES))
    for note in notes:
        events.warn(note)
    return found


def _as_a_sketch(case: Case) -> Case:
    """What is invented must reach the report."""
    notes = {
        "plan": _("a sketched plan: every dimension is invented"),
        "weather": _("as sketched: climate means are milder than design values"),
    }
    values = [{"field": key, "status": "assumed", "note": note} for key, note in notes.items()]
    return case.replace(provenance={"new_hump": True, "values": values})


def _climate(
    city: str | None, winter_c: float | None, summer_c: float | None, wind_mps: float | None
) -> climate.Climate:
    usual = climate.CITIES[city] if city else climate.DEFAULT_CLIMATE
    pairs = zip((winter_c, summer_c, wind_mps), usual, strict=True)
    found = climate.Climate(*(default if given is None else given for given, default in pairs))
    if found.winter_c > found.summer_c:
        problem = Message(
            "The winter, at {0:g} °C, is warmer than the summer, at {1:g} °C. Is a minus sign"
            " missing?",
            found.winter_c,
            found.summer_c,
        )
        raise InputError(problem)
    return found


def _first_that_passes(order: Order) -> tuple[Sketch, Result]:
    """The usual sketch with its check, unless that fails and a remedy helps."""
    usual = _checked(order)
    for remedy in _remedies(*usual):
        if (tried := _checked(remedy))[1].ok:
            return tried
    return usual


def _remedies(sketch: Sketch, result: Result) -> list[Order]:
    """Only what bears on the missed constraints is tried, since a check takes time."""
    order, missed = sketch.order, {miss.kind for miss in result.misses}
    lower = [replace(order, height_change_m=-k * _HEIGHT_CHANGE_M) for k in (1, 2)]
    higher = [replace(order, height_change_m=k * _HEIGHT_CHANGE_M) for k in (1, 2)]
    stronger = order.with_more_on_descent()
    if missed & {"entry_speed", "descent_power", "park_power"}:
        return [stronger, *lower]
    return [*higher, stronger] if missed & {"interval", "no_stall"} else []


def _checked(order: Order) -> tuple[Sketch, Result]:
    """A sketch that has been given as many park retarders as its check asks for."""
    while True:
        sketch = sketch_hump(order)
        # The braking that this solver finds is replayed like any other's, and it starts at once.
        result, park = check(sketch.case, QUICK_SOLVER), sketch.order.park.number
        order = sketch.order.with_park(result.park_retarders)
        if order.park.number <= park or any(miss.kind != "park_power" for miss in result.misses):
            return sketch, result
