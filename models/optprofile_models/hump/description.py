"""Everything that a case file says, field by field."""

import json
from functools import lru_cache
from math import isfinite
from typing import Any, Literal, Self, TypeVar

from pydantic import field_validator

from optprofile_models.errors import InputError, Message, either, suggest
from optprofile_models.hump.cars import BODY_ROWS, Body, Coefficients, Runner, Runners
from optprofile_models.hump.customary_values import CustomaryValues
from optprofile_models.hump.economics import Economics
from optprofile_models.hump.fields import Count, Name, Number, Section, entry, table
from optprofile_models.hump.laws import DEFAULT_LAW, LAWS
from optprofile_models.hump.limits import Limits, Skates
from optprofile_models.hump.locomotive import Locomotive
from optprofile_models.hump.margins import Margins
from optprofile_models.hump.plan import Retarder, Route
from optprofile_models.hump.profile import (
    ApproachElement,
    Element,
    FixedStretch,
    Level,
    TrackElement,
    VerticalCurveRadii,
    drops_m,
)
from optprofile_models.hump.provenance import Provenance
from optprofile_models.hump.retarders import SKATE, RetarderSpec, RetarderType, resolve_type
from optprofile_models.hump.rule_set import DEFAULT_RULES, RULE_SET_NAMES, RuleSet, bundled_rules
from optprofile_models.hump.service import Service
from optprofile_models.hump.traffic import Traffic
from optprofile_models.hump.tree.branches import MAX_TRACKS, Plan
from optprofile_models.hump.tree.clearances import lay_out
from optprofile_models.hump.tree.leads import lead_trees, name_from_lead
from optprofile_models.hump.tree.routes import skate_thrower_m
from optprofile_models.hump.weather import Robust, Weather, Weathers, rose_name

FORMAT = 1
MAX_HUMPING_SPEED_MPS = 4.0
MAX_HEIGHT_M = 20.0
RunnerName = Literal["good", "bad"]
_T = TypeVar("_T")


class Hump(Section):
    """The fields of a `Case`, for the code that a case calls as it checks itself."""

    format: Count = entry(Message("the version of the case format, {0}", FORMAT), FORMAT)
    name: Name = entry("the hump's name")
    humping_speed_mps: Number = entry(
        "the speed at which the train is pushed", ge=0.1, le=MAX_HUMPING_SPEED_MPS
    )
    height_m: Number | Literal["free"] | None = entry(
        'the whole drop, or "free"; by default that of the profile as given', None
    )
    approach_grade_permille: Number | None = entry(
        "the upgrade before the crest in ‰, as a positive number", None, ge=0, le=100
    )
    rolling: Literal["point", "axles"] = entry(
        "how a car rolls: as a point from a sharp crest, or on its axles over the vertical curves",
        "point",
    )
    rules: Name | RuleSet = entry(
        Message("the design rules: {0}, a file, or a table", either(RULE_SET_NAMES)),
        DEFAULT_RULES,
    )
    resistance_law: Name = entry(
        Message("the law of resistance: {0}", ", ".join(LAWS)), DEFAULT_LAW
    )
    crest_level_m: Number | None = entry("the level of the crest", None, ge=-500, le=9000)
    azimuth_deg: Number | None = entry(
        "the way that cars roll at the crest, clockwise from north", None, ge=0, le=360
    )
    tracks: Count | None = entry("the number of sorting tracks", None, ge=1, le=MAX_TRACKS)
    profile: tuple[Element, ...] = entry("the elements from the crest", min_length=1)
    approach: tuple[ApproachElement, ...] = entry(
        "the elements before the crest, the last of which ends there", (), max_length=50
    )
    sorting_tracks: tuple[TrackElement, ...] = entry(
        "the elements from the profile's end to the far end of the tracks", (), max_length=50
    )
    locomotive: Locomotive | None = entry("the locomotive that must start a full train", None)
    levels: tuple[Level, ...] = entry("levels that a design must keep", (), max_length=200)
    fixed_stretches: tuple[FixedStretch, ...] = entry(
        "what regrading leaves alone", (), max_length=200
    )
    weather: Weathers = entry("the favourable and the adverse weather")
    runners: Runners = table("the design runners", Runners)
    limits: Limits = table("the limits of the design", Limits)
    retarders: dict[Name, RetarderSpec] = entry("own retarder types and overrides", {})
    routes: tuple[Route, ...] = entry(
        "one or more routes, unless there is a plan", (), min_length=1
    )
    plan: Plan | None = entry("the whole throat as a tree, or a DXF file, in place of routes", None)
    robust: Robust = table("further conditions to serve", Robust)
    skates: Skates = table("how a skate position is worked", Skates)
    vertical_curves: VerticalCurveRadii = table("the radii of grade breaks", VerticalCurveRadii)
    coefficients: Coefficients = table("the constants of the rolling equation", Coefficients)
    bodies: dict[Name, Body] = entry("own car bodies", {})
    customary_height: CustomaryValues = table("the customary height formula", CustomaryValues)
    traffic: Traffic = table("the trains and the way they are worked", Traffic)
    margins: Margins | None = entry("how far the hump may be from its drawing", None)
    service: Service | None = entry("the limits that whole trains must keep", None)
    economics: Economics | None = entry("prices and traffic for the costs", None)
    provenance: Provenance = table("how well the case's values are known", Provenance)

    @field_validator("format")
    @classmethod
    def _known_format(cls, version: int) -> int:
        if version != FORMAT:
            raise ValueError(
                Message("this release reads format {0}; a later one needs an upgrade", FORMAT)
            )
        return version

    @field_validator("height_m", mode="plain")
    @classmethod
    def _height(cls, value: Any) -> Any:
        if value is None or value == "free":
            return value
        is_number = isinstance(value, int | float) and not isinstance(value, bool)
        if is_number and 0 < value <= MAX_HEIGHT_M and isfinite(value):
            return float(value)
        raise ValueError(
            Message('must be metres above 0 and at most {0:g}, or "free"', MAX_HEIGHT_M)
        )

    @field_validator("rules", mode="wrap")
    @classmethod
    def _rules(cls, value: Any, _build: Any) -> Any:
        if isinstance(value, RuleSet) or (isinstance(value, str) and value in RULE_SET_NAMES):
            return value
        if isinstance(value, dict):
            return RuleSet.from_data(value)
        raise ValueError(
            Message("is no bundled rule set. {0}", suggest(str(value), RULE_SET_NAMES))
        )

    @field_validator("plan", mode="wrap")
    @classmethod
    def _plan(cls, value: Any, build: Any) -> Any:
        try:
            text = json.dumps(value) if isinstance(value, dict) else None
        except (TypeError, ValueError, RecursionError):
            text = None
        plan = _plan_of(text) if text else build(value)
        for tree in lead_trees(plan) if plan else ():
            with tree.faults_as_stated():
                lay_out(tree.plan)
        return plan

    @field_validator("resistance_law")
    @classmethod
    def _known_law(cls, name: str) -> str:
        if name not in LAWS:
            raise ValueError(Message("is not known. {0}", suggest(name, LAWS)))
        return name

    def _data_with_built_plan(self) -> dict[str, Any]:
        """A plan is long, and need not be written out and read again."""
        if self.plan is None:
            return self.to_data()
        return self.model_copy(update={"plan": None}).to_data() | {"plan": self.plan}

    def replace(self, **changes: Any) -> Self:
        """A checked copy with some fields changed. `None` puts a field back to its default.

        New `routes` take the place of a plan, and a new `plan` that of the routes. A new
        `approach_grade_permille` goes to the last element of an `approach`.

        Args:
            **changes: The new values, by their keys in the case file and in those keys' units.

        Returns:
            The changed case.

        Example:
            >>> import optprofile
            >>> optprofile.load_case("large-32").replace(humping_speed_mps=1.4).humping_speed_mps
            1.4
        """
        gives_way: dict[str, Any] = {}
        if changes.get("plan") is not None:
            gives_way = {"routes": None, "tracks": None}
        elif self.plan and changes.get("routes") is not None:
            gives_way = {"plan": None, "tracks": self.tracks}
        grade = changes.get("approach_grade_permille")
        if changes.get("approach"):
            gives_way["approach_grade_permille"] = None
        elif self.approach and "approach" not in changes and grade is not None:
            last = self.approach[-1].to_data() | {"upgrade_permille": grade}
            changes["approach"] = [*self.approach[:-1], last]
        return self._changed(self._data_with_built_plan() | gives_way, changes)

    @property
    def rule_set(self) -> RuleSet:
        return bundled_rules(self.rules) if isinstance(self.rules, str) else self.rules

    @property
    def on_axles(self) -> bool:
        return self.rolling == "axles"

    @property
    def required_height_m(self) -> float | None:
        """The drop that a design must have, or None when the height is free."""
        if self.height_m == "free":
            return None
        return drops_m(self.profile)[-1] if self.height_m is None else self.height_m

    @property
    def park_retarder_m(self) -> float:
        """The power of one park retarder; where routes differ, of the weakest."""
        parks = ([r for r in self.retarders_on(route) if not r.on_descent] for route in self.routes)
        return min(park[0].type.power_m for park in parks)

    def route(self, name: str | None = None) -> Route:
        """The route of this name, or the first. A track's name gives its first lead's route."""
        by_name = {route.name: route for route in self.routes}
        if self.plan and name and name not in by_name:
            from_leads = (name_from_lead(name, k + 1) for k in range(len(self.plan.leads)))
            name = next((each for each in from_leads if each in by_name), name)
        return self.routes[0] if name is None else _named(by_name, name, Message("route"))

    def runner(self, name: str) -> Runner:
        return _named({"good": self.runners.good, "bad": self.runners.bad}, name, Message("runner"))

    def named_weather(self, name: str) -> Weather:
        return _named(self.all_weathers(), name, Message("weather"))

    def all_weathers(self) -> dict[str, Weather]:
        """The two design weathers, then the further ones of `robust`, by name."""
        design = {"favourable": self.weather.favourable, "adverse": self.weather.adverse}
        rose = {
            rose_name(name, wind): weather.model_copy(update=wind.to_data())
            for name, weather in design.items()
            for wind in self.robust.wind_rose
        }
        return design | {weather.name: weather for weather in self.robust.weathers} | rose

    def body(self, name: str) -> Body:
        if name in self.bodies:
            return self.bodies[name]
        area_m2, leading, following = _named(dict(BODY_ROWS), name, Message("body"))
        return Body(area_m2=area_m2, cx_leading=leading, cx_following=following)

    def retarder_type(self, name: str) -> RetarderType:
        found = resolve_type(name, self.retarders)
        if found is None:
            raise InputError(Message("There is no retarder type {0!r}.", name))
        return found

    def retarders_on(self, route: Route) -> tuple[Retarder, ...]:
        """Each single retarder of a route, from the crest down, the park position included.

        A route without a park position is taken to have skates, as near as the rules allow.
        """
        placed: list[Retarder] = []
        for brake in sorted(route.brakes, key=lambda brake: brake.start_m):
            kind = self.retarder_type(brake.retarder)
            before = sum(retarder.position == brake.position for retarder in placed)
            placed += [
                Retarder(brake.position, before + k + 1, brake.start_m + k * kind.length_m, kind)
                for k in range(brake.count)
            ]
        if not route.has_park_position:
            skate = self.retarder_type(SKATE)
            past_m = self.rule_set.skate_thrower_past_fouling_m.value
            at_m = skate_thrower_m(route.fouling_point_m, past_m, placed[-1].end_m, skate.length_m)
            placed.append(Retarder("park", 1, at_m - skate.length_m, skate))
        return tuple(placed)


@lru_cache(maxsize=32)
def _plan_of(text: str) -> Plan:
    """The same content gives the same object, whose routes are then known."""
    return Plan.from_data(json.loads(text))


def _named(choices: dict[str, _T], name: str, what: str) -> _T:
    if name not in choices:
        raise InputError(Message("There is no {0} {1!r}. {2}", what, name, suggest(name, choices)))
    return choices[name]
