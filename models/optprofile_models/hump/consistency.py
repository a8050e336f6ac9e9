"""Faults that lie between fields: overlaps, features off the profile, slips of unit.

The checks read plain data and pass over whatever is malformed, so that they still run when
single fields are wrong and a user sees every fault at once.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

from pydantic import BaseModel

from optprofile_models.errors import Fault, Message, suggest
from optprofile_models.hump.cars import BODY_ROWS, Runner, Runners
from optprofile_models.hump.field_faults import at_most, shown
from optprofile_models.hump.fields import MAX_CHAINAGE_M
from optprofile_models.hump.limits import Limits
from optprofile_models.hump.plan import MAX_FEATURES
from optprofile_models.hump.profile import DESCENT_KINDS, MAX_ELEMENTS
from optprofile_models.hump.retarders import (
    CATALOGUE_NAMES,
    RETARDER_KEYS,
    SKATE,
    catalogue_type,
    type_key,
)
from optprofile_models.hump.tree.branches import MAX_BRANCHES, MAX_TRACKS
from optprofile_models.hump.weather import MAX_FURTHER_WEATHERS

MAX_ROUTES = 400
MAX_OWN_TYPES = 200
# Chainages are typed to the millimetre at best, so less than that is no overlap.
SLACK_M = 1e-3
_POSITIONS = ("first", "second", "park")
Data = dict[str, Any]


class _Span(NamedTuple):
    field: str
    start_m: float
    end_m: float


def _table(value: Any) -> Data:
    if isinstance(value, BaseModel):
        return value.model_dump(exclude_unset=True, exclude_none=True, warnings=False)
    return value if isinstance(value, dict) else {}


def _rows(data: Data, key: str) -> list[Data]:
    rows = data.get(key)
    return [_table(row) for row in rows] if isinstance(rows, list | tuple) else []


def _branches(data: Data) -> list[Data]:
    """Those of a plan that is still plain data. A built one was checked then."""
    plan = data.get("plan")
    return _rows(plan, "branches") if isinstance(plan, dict) else []


def _number(data: Data, key: str) -> float | None:
    value = data.get(key)
    usable = isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e12
    return float(data[key]) if usable else None


def _text(data: Data, key: str) -> str:
    value = data.get(key)
    return value if isinstance(value, str) else ""


def size_faults(data: Data) -> Iterator[Fault]:
    """The stated limits, which are tested before anything else is read."""
    for key, limit, what in (
        ("profile", MAX_ELEMENTS, Message("elements")),
        ("routes", MAX_ROUTES, Message("routes")),
        ("retarders", MAX_OWN_TYPES, Message("types")),
        ("bodies", MAX_OWN_TYPES, Message("bodies")),
    ):
        if (count := len(_rows(data, key) or _table(data.get(key)))) > limit:
            yield Fault(key, Message("has {0} {1}; the limit is {2}", count, what, limit))
    if (count := len(_branches(data))) > MAX_BRANCHES:
        limit_words = Message("the limit is {0}, which is {1} tracks", MAX_BRANCHES, MAX_TRACKS)
        yield Fault("plan.branches", Message("has {0} branches; {1}", count, limit_words))
    for number, route in enumerate(_rows(data, "routes")[:MAX_ROUTES], start=1):
        count = sum(len(_rows(route, key)) for key in ("switches", "curves", "brakes"))
        if count > MAX_FEATURES:
            problem = Message("has {0} features; the limit is {1}", count, MAX_FEATURES)
            yield Fault(f"routes[{number}]", problem)


def consistency_faults(data: Data) -> Iterator[Fault]:
    return at_most(_faults_between(data))


def _faults_between(data: Data) -> Iterator[Fault]:
    profile = _rows(data, "profile")
    lengths_m = [_number(element, "length_m") or 0.0 for element in profile]
    # With a faulty length the end of the profile is unknown, and nothing counts as beyond it.
    profile_end_m = sum(lengths_m) if lengths_m and min(lengths_m) > 0 else float("inf")
    if MAX_CHAINAGE_M < profile_end_m < float("inf"):
        problem = Message("is {0:g} m long; the limit is {1:g} m", profile_end_m, MAX_CHAINAGE_M)
        yield Fault("profile", problem)
    yield from _grade_faults(profile)
    specs = _table(data.get("retarders"))
    yield from _retarder_spec_faults(specs)
    yield from _runner_faults(data)
    yield from _weather_faults(data)
    routes = _rows(data, "routes")
    yield from _repeated_names("routes", routes, taken=())
    for number, route in enumerate(routes, start=1):
        yield from route_faults(f"routes[{number}]", route, specs, profile_end_m)
    has_plan = data.get("plan") is not None
    if has_plan and "routes" in data:
        yield Fault("routes", "follow from the plan; keep either the routes or the plan")
    elif not has_plan and "routes" not in data:
        yield Fault("routes", "is missing. Give one or more routes, or a plan.")
    if "workers" in _table(data.get("skates")) and "tracks" not in data and not has_plan:
        yield Fault("tracks", "is missing. Skate workers share the tracks, so give their number.")


def _grade_faults(profile: list[Data]) -> Iterator[Fault]:
    grades = [_number(element, "grade_permille") for element in profile]
    for number, (element, grade) in enumerate(zip(profile, grades, strict=True), start=1):
        low, high = _number(element, "min_grade_permille"), _number(element, "max_grade_permille")
        if low is not None and high is not None and low > high:
            problem = Message("must be at most max_grade_permille, {0:g}", high)
            yield Fault(f"profile[{number}].min_grade_permille", problem, shown(low))
        allowed = min(low or 0.0, 0.0)
        if grade is not None and grade < allowed and element.get("kind") in DESCENT_KINDS:
            problem = Message(
                "rises. A falling grade is positive: write {0:g}, or allow the rise with "
                "min_grade_permille.",
                -grade,
            )
            yield Fault(f"profile[{number}].grade_permille", problem, shown(grade))
    known = [grade for grade in grades if grade is not None]
    # In ‰ a hump starts at 25 or more and ends above 0.5; a tenth of both is a profile in %.
    if known and 0 < known[0] <= max(known) <= 6.5 and abs(known[-1]) <= known[0] / 10:
        factor, unit = (
            (1000, Message("as fractions")) if max(known) < 0.1 else (10, Message("in %"))
        )
        if known[0] * factor >= 20:
            problem = Message(
                "the grades look as if given {0}, but must be in ‰ (per mille): write {1:g} "
                "here, and likewise for the others.",
                unit,
                known[0] * factor,
            )
            yield Fault("profile[1].grade_permille", problem, shown(known[0]))


def _retarder_spec_faults(specs: Data) -> Iterator[Fault]:
    seen: dict[str, str] = {}
    for name, spec in specs.items():
        if (first := seen.setdefault(type_key(str(name)), name)) != name:
            problem = Message("is the same type as retarders.{0}; keep one", first)
            yield Fault(f"retarders.{name}", problem)
        missing = [key for key in RETARDER_KEYS if key not in _table(spec)]
        if missing and catalogue_type(str(name)) is None:
            problem = Message(
                "is not in the catalogue, so it also needs {0}. To change a catalogue type, "
                "use its name. {1}",
                ", ".join(missing),
                suggest(str(name), CATALOGUE_NAMES),
            )
            yield Fault(f"retarders.{name}", problem)


def _runner_faults(data: Data) -> Iterator[Fault]:
    bodies = [*BODY_ROWS, *map(str, _table(data.get("bodies")))]
    given = _table(data.get("runners"))
    runners = {f"runners.{name}": _table(given.get(name)) for name in Runners.model_fields}
    for field, car in (runners | {"traffic": _table(data.get("traffic"))}).items():
        if isinstance(body := car.get("body"), str) and body not in bodies:
            problem = Message("is not known. {0}", suggest(body, bodies))
            yield Fault(f"{field}.body", problem, shown(body))
    for field, runner in runners.items():
        base_m = _given_or_default(runner, Runner, "wheelbase_m")
        length_m = _given_or_default(runner, Runner, "length_m")
        if base_m > length_m > 0:
            problem = Message("must be at most the car's length, {0:g} m", length_m)
            yield Fault(f"{field}.wheelbase_m", problem, shown(base_m))
    speed_mps = _number(data, "humping_speed_mps")
    least_mps = _given_or_default(_table(data.get("limits")), Limits, "min_speed_mps")
    if speed_mps is not None and speed_mps < least_mps:
        problem = Message(
            "is below limits.min_speed_mps, {0:g}; raise the one or lower the other", least_mps
        )
        yield Fault("humping_speed_mps", problem, shown(speed_mps))


def _given_or_default(data: Data, section: type[BaseModel], key: str) -> float:
    given = _number(data, key)
    return float(section.model_fields[key].default) if given is None else given


def _weather_faults(data: Data) -> Iterator[Fault]:
    further = _rows(_table(data.get("robust")), "weathers")[:MAX_FURTHER_WEATHERS]
    design = ("favourable", "adverse")
    yield from _repeated_names("robust.weathers", further, taken=design)
    known = [*design, *(_text(weather, "name") for weather in further)]
    for role, runner in _table(data.get("runners")).items():
        for name in map(str, _table(_table(runner).get("resistance_by_weather_npkn"))):
            if name not in known:
                field = f"runners.{role}.resistance_by_weather_npkn.{name}"
                yield Fault(field, Message("is no weather of this case. {0}", suggest(name, known)))


def _repeated_names(field: str, rows: list[Data], taken: tuple[str, ...]) -> Iterator[Fault]:
    names = list(taken)
    for number, row in enumerate(rows, start=1):
        if isinstance(name := row.get("name"), str):
            if name in names:
                yield Fault(
                    f"{field}[{number}].name", "is used twice; names must differ", shown(name)
                )
            names.append(name)


def route_faults(field: str, route: Data, specs: Data, profile_end_m: float) -> Iterator[Fault]:
    beyond = Message(
        "beyond the profile, which ends at {0:g} m. Move it, or lengthen the profile.",
        profile_end_m,
    )
    for key in ("snow_from_m", "fouling_point_m", "design_point_m"):
        if (at_m := _number(route, key)) is not None and at_m > profile_end_m + SLACK_M:
            yield Fault(f"{field}.{key}", Message("lies {0}", beyond), shown(at_m))
    fouling_m, design_m = _number(route, "fouling_point_m"), _number(route, "design_point_m")
    if fouling_m and design_m and design_m < fouling_m <= profile_end_m:
        problem = Message("must not lie before the fouling point at {0:g} m", fouling_m)
        yield Fault(f"{field}.design_point_m", problem, shown(design_m))
    yield from _position_faults(f"{field}.brakes", route, specs)
    brakes = list(_brake_spans(field, route, specs))
    turns = [*_turn_spans(field, route, "switches"), *_turn_spans(field, route, "curves")]
    for span in (*turns, *brakes):
        if span.end_m > profile_end_m + SLACK_M:
            problem = Message("it ends at {0:g} m, {1}", span.end_m, beyond)
            yield Fault(f"{span.field}.start_m", problem, shown(span.start_m))
    for before, after in pairwise(sorted(brakes, key=lambda span: span.start_m)):
        if after.start_m < before.end_m - SLACK_M:
            problem = Message(
                "overlaps {0}, whose retarders end at {1:g} m", before.field, before.end_m
            )
            yield Fault(f"{after.field}.start_m", problem, shown(after.start_m))


def position_spans_m(data: Data) -> dict[str, tuple[float, float]]:
    """From where to where the retarders of each position lie, over all routes."""
    spans: dict[str, tuple[float, float]] = {}
    specs = _table(data.get("retarders"))
    for route in _rows(data, "routes")[:MAX_ROUTES] + _branches(data)[:MAX_BRANCHES]:
        for brake in _rows(route, "brakes")[:MAX_FEATURES]:
            span = next(_brake_spans("", {"brakes": [brake]}, specs), None)
            if span is None or brake.get("position") not in _POSITIONS:
                return {}
            start_m, end_m = spans.get(brake["position"], span[1:])
            spans[brake["position"]] = (min(start_m, span.start_m), max(end_m, span.end_m))
    return spans


def _turn_spans(field: str, route: Data, key: str) -> Iterator[_Span]:
    for number, turn in enumerate(_rows(route, key), start=1):
        start_m, length_m = _number(turn, "start_m"), _number(turn, "length_m")
        if start_m is not None and length_m is not None:
            yield _Span(f"{field}.{key}[{number}]", start_m, start_m + length_m)


def _brake_spans(field: str, route: Data, specs: Data) -> Iterator[_Span]:
    for number, brake in enumerate(_rows(route, "brakes"), start=1):
        start_m, count = _number(brake, "start_m"), _number(brake, "count")
        length_m = _retarder_length_m(_text(brake, "retarder"), specs)
        if start_m is not None and count is not None and length_m is not None:
            yield _Span(f"{field}.brakes[{number}]", start_m, start_m + count * length_m)


def _retarder_length_m(name: str, specs: Data) -> float | None:
    own = next((spec for key, spec in specs.items() if type_key(str(key)) == type_key(name)), None)
    known = catalogue_type(name)
    return _number(_table(own), "length_m") or (known.length_m if known else None)


def _position_faults(field: str, route: Data, specs: Data) -> Iterator[Fault]:
    brakes = _rows(route, "brakes")
    own_names = [str(name) for name in specs]
    for number, brake in enumerate(brakes, start=1):
        name = brake.get("retarder")
        if not isinstance(name, str) or catalogue_type(name):
            continue
        if type_key(name) not in map(type_key, own_names):
            problem = Message(
                "is not a known type. {0}", suggest(name, [*own_names, *CATALOGUE_NAMES])
            )
            if type_key(name) in (type_key("KZPU"), type_key("КЗПУ")):
                problem = Message(
                    "has two builds: write 'KZPU-2R' (two-rail) or 'KZPU-1R' (one-rail)"
                )
            yield Fault(f"{field}[{number}].retarder", problem, shown(name))
    placed = (b.get("position") in _POSITIONS and _number(b, "start_m") is not None for b in brakes)
    if not isinstance(route.get("brakes"), list | tuple) or not all(placed):
        return
    in_order = sorted(brakes, key=lambda brake: _number(brake, "start_m") or 0.0)
    positions = [brake["position"] for brake in in_order]
    is_skate = [type_key(_text(brake, "retarder")) == type_key(SKATE) for brake in in_order]
    if positions[-2:] == ["park", "park"] and is_skate[-2:] == [False, True]:
        positions.pop()
    if positions not in (["first"], ["first", "second"], ["first", "park"], list(_POSITIONS)):
        yield Fault(
            field,
            Message(
                "from the crest down the positions are: {0}. They must be first, second and park,"
                " once each. The second and the park may be absent, and only a skate may follow "
                "the park retarders.",
                ", ".join(positions) or Message("none"),
            ),
        )
