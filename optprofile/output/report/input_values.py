"""The single values that a result rests on, each with its source."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from optprofile.base import words
from optprofile.base.language import N_, _, number
from optprofile.checks.checklist import lengths_were_free
from optprofile.checks.result import Result
from optprofile.output.document import Value
from optprofile.output.report.sources import DEFAULT
from optprofile.output.summaries.real_cars import rolling_name
from optprofile_models.hump.case import Case
from optprofile_models.hump.fields import ASSUMED, Section, source_of
from optprofile_models.hump.laws import LAWS, basic_resistance
from optprofile_models.hump.retarders import GIVEN, RETARDER_KEYS, type_key
from optprofile_models.hump.rule_set import RuleSet
from optprofile_models.hump.rules import grade_bounds
from optprofile_models.hump.skate_zone import park_skate
from optprofile_models.hump.stretches import has_bundle_profiles
from optprofile_models.hump.vertical_curves import approach_permille
from optprofile_models.rolling.car import AXLE_SPACING_M

_HUMP = {
    "humping_speed_mps": N_("humping speed, m/s"),
    "tracks": N_("sorting tracks"),
    "crest_level_m": N_("level of the crest, m"),
}
_RUNNER = {
    "mass_t": N_("gross mass, t"),
    "axles": N_("axles"),
    "length_m": N_("length over couplers, m"),
    "wheelbase_m": N_("wheelbase, m"),
    "body": N_("car body"),
}
_LIMITS = {
    "park_exit_speed_mps": N_("exit speed from the park position, m/s"),
    "interval_reserve_s": N_("least interval at a switch or the fouling point, s"),
    "min_speed_mps": N_("least speed, m/s"),
    "max_grade_step_permille": N_("greatest difference of neighbouring grades, ‰"),
    "concave": N_("the profile must be concave"),
    "curve_clearance": N_("vertical curves must clear retarders and blades"),
    "descent_power": N_("least power of the descent over the energy height; 0 is no rule"),
    "height_tolerance_m": N_("tolerance of the height, m"),
}
_CREST_LIMIT = {"max_crest_break_permille": N_("greatest change of grade at the crest, ‰")}
_BUNDLE_LIMIT = {
    "max_level_difference_m": N_("greatest difference in level of neighbouring bundles, m")
}
_LENGTH_LIMITS = {
    "max_shift_m": N_("greatest shift of a grade break, m"),
    "min_element_length_m": N_("least length of an element, m"),
}
_COEFFICIENTS = {
    "rotating_mass_t": N_("rotating mass of an axle, t"),
    "air": N_("factor of air resistance"),
    "switch": N_("loss at a switch, mm per (m/s)²"),
    "curve": N_("loss for a degree of turn, mm per (m/s)²"),
}
_FIXED_LOSSES = {
    "switch_mm": N_("loss at a switch at any speed, mm"),
    "curve_mm_per_deg": N_("loss for a degree of turn at any speed, mm"),
}
_TURNOUT = {
    "section_from_m": N_("start of a switch's section ahead of its centre, m"),
    "section_to_m": N_("end of a switch's section ahead of its centre, m"),
}
_PLAN = {"fouling_spacing_m": N_("spacing of tracks at a fouling point, m")}
_RADII = {
    "crest_radius_m": N_("radius at the crest, m"),
    "radius_m": N_("radius at other breaks, m"),
}
_RETARDER = {
    "power_m": N_("power, m"),
    "length_m": N_("length, m"),
    "max_entry_mps": N_("greatest entry speed, m/s"),
    "switching_time_s": N_("switching time, s"),
}
_SKATES = {
    "workers": N_("skate workers"),
    "control_zone_m": N_("control zone, m"),
    "exit_speed_mps": N_("speed at the skate thrower, m/s"),
    "walking_speed_mps": N_("a worker's walking speed, m/s"),
    "track_spacing_m": N_("spacing of tracks, m"),
}
_ROBUST = {
    "second_retarder_out": N_("one retarder of the second position may be out of service"),
    "exit_speed_error_mps": N_("error of a position's exit speed, m/s"),
    "brake_bad_runner": N_("the bad runner may be braked on the descent"),
    "park_for_both_runners": N_("both runners size the park position"),
}
_BODIES = {
    "gondola": N_("gondola"),
    "boxcar": N_("boxcar"),
    "flat": N_("flat car"),
    "tank": N_("tank car"),
    "hopper": N_("hopper"),
}


@dataclass(frozen=True)
class InputValue:
    """`key` sets it in a case. `source` is a publication, `GIVEN`, `ASSUMED` or `DEFAULT`."""

    group: str
    quantity: str
    value: Value
    key: str
    source: str


def input_values(result: Result) -> list[InputValue]:
    """Only those that played a part: a limit that never applied is left out."""
    case = result.given_case
    limits = _LIMITS | (_CREST_LIMIT if case.approach_grade_permille is not None else {})
    limits |= _LENGTH_LIMITS if lengths_were_free(result) else {}
    limits |= _BUNDLE_LIMIT if has_bundle_profiles(case) else {}
    law, axles = LAWS[case.resistance_law], case.on_axles or result.real_cars is not None
    values = [*_model_values(case, axles), *_hump_values(case, axles)]
    for name in ("good", "bad"):
        group = words.capitalised(words.runner_name(name))
        values += values_of(group, f"runners.{name}.", case.runner(name), _RUNNER)
        values += _resistance_values(case, group, name)
    by_rules = {
        key: case.rule_set.rule(key).source for key in limits if key in RuleSet.model_fields
    }
    values += values_of(_("Limits"), "limits.", case.limits, limits, by_rules)
    values += _rule_values(case)
    terms = _COEFFICIENTS | {
        k: n for k, n in _FIXED_LOSSES.items() if getattr(case.coefficients, k)
    }
    by_law = dict.fromkeys(law.coefficients, law.source)
    values += values_of(_("Rolling equation"), "coefficients.", case.coefficients, terms, by_law)
    values += _plan_values(case)
    values += _retarder_values(case)
    values += values_of(_("Vertical curves"), "vertical_curves.", case.vertical_curves, _RADII)
    if case.skates.workers and any(park_skate(case.retarders_on(r)) for r in case.routes):
        values += values_of(_("Work at the skate position"), "skates.", case.skates, _SKATES)
    if case.robust.model_fields_set:
        values += values_of(_("Further conditions"), "robust.", case.robust, _ROBUST)
    return values


def values_of(
    group: str,
    prefix: str,
    section: Section,
    names: Mapping[str, str],
    sources: Mapping[str, str] | None = None,
) -> list[InputValue]:
    """`sources` are those of the defaults that a rule set or a law has put in."""

    def source(key: str) -> str:
        if key in section.model_fields_set:
            return GIVEN
        return (sources or {}).get(key) or source_of(type(section), key) or DEFAULT

    return [
        InputValue(group, _(name), _shown(key, value), prefix + key, source(key))
        for key, name in names.items()
        if (value := getattr(section, key)) is not None
    ]


def _model_values(case: Case, axles: bool) -> Iterator[InputValue]:
    group, law = _("Calculation"), case.resistance_law
    for key, name, value in (
        ("rolling", _("rolling"), rolling_name(case)),
        ("rules", _("rule set"), case.rule_set.name),
    ):
        yield InputValue(
            group, name, value, key, GIVEN if key in case.model_fields_set else DEFAULT
        )
    named = _("law “{name}”").format(name=law)
    yield InputValue(group, _("resistance"), named, "resistance_law", LAWS[law].source)
    if axles:
        yield InputValue(group, _("spacing of a bogie's axles, m"), AXLE_SPACING_M, "–", ASSUMED)


def _resistance_values(case: Case, group: str, name: str) -> Iterator[InputValue]:
    """As the integrator takes them: the runner's own, or the law's for each weather."""
    car, law, prefix = case.runner(name), LAWS[case.resistance_law], f"runners.{name}."
    given, key = car.model_fields_set, "basic_resistance_npkn"
    usual = GIVEN if key in given else law.source if law.basic else ASSUMED
    basics = {
        weather: basic_resistance(case.resistance_law, car, weather, conditions)
        for weather, conditions in case.all_weathers().items()
    }
    own = car.resistance_by_weather_npkn
    varies = bool(own) or len({basic.constant_npkn for basic in basics.values()}) > 1
    for weather in basics if varies else ["favourable"]:
        quantity = _("basic resistance, N/kN") + varies * f", {words.weather_name(weather)}"
        source = GIVEN if weather in own or weather.partition(",")[0] in own else usual
        yield InputValue(group, quantity, basics[weather].constant_npkn, prefix + key, source)
    key = "resistance_per_mps_npkn"
    if per_mps := max(basic.per_mps_npkn for basic in basics.values()):
        quantity = _("more resistance for each m/s, N/kN")
        yield InputValue(
            group, quantity, per_mps, prefix + key, GIVEN if key in given else law.source
        )
    if more := max(basic.on_descent_npkn for basic in basics.values()):
        quantity = _("more resistance on the descent, N/kN")
        yield InputValue(group, quantity, more, "resistance_law", law.source)


def _rule_values(case: Case) -> Iterator[InputValue]:
    """Rules that place something, where they did."""
    no_park = not all(route.has_park_position for route in case.routes)
    for key, name, used in (
        ("switch_blades_m", _("length of a switch's blades"), case.limits.curve_clearance),
        ("design_point_past_park_m", _("design point past the park position"), case.plan),
        ("skate_thrower_past_fouling_m", _("skate thrower past the fouling point"), no_park),
    ):
        if used:
            rule = case.rule_set.rule(key)
            yield InputValue(
                _("Limits"), f"{name}, {_('m')}", rule.value, f"rules.{key}", rule.source
            )
    if no_park:
        name = _("park position of a route that gives none")
        yield InputValue(_("Limits"), name, _("skates"), "routes.brakes", ASSUMED)


def _plan_values(case: Case) -> list[InputValue]:
    if case.plan is None:
        return []
    values = values_of(_("Track plan"), "plan.", case.plan, _PLAN)
    for turnout in filter(None, (branch.turnout for branch in case.plan.branches)):
        found = values_of(_("Track plan"), "plan.branches.turnout.", turnout, _TURNOUT)
        values += [each for each in found if each.source != GIVEN]
    return list(dict.fromkeys(values))


def _shown(key: str, value: Value) -> Value:
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    return _(_BODIES[value]) if key == "body" and value in _BODIES else value


def _hump_values(case: Case, axles: bool) -> Iterator[InputValue]:
    group, height_m = _("Hump"), case.required_height_m
    yield from values_of(group, "", case, _HUMP, {"tracks": GIVEN})
    for index, level in enumerate(case.levels, start=1):
        name = _("depth below the crest at {at} m, m").format(at=number(level.at_m, 2, trim=True))
        yield InputValue(group, name, level.drop_m, f"levels[{index}].drop_m", GIVEN)
    height = _("free") if height_m is None else round(height_m, 6)
    yield InputValue(group, _("height, m"), height, "height_m", GIVEN)
    approach = case.approach_grade_permille
    yield InputValue(
        group,
        _("upgrade before the crest, ‰")
        + (", " + _("for real cars") if axles and not case.on_axles and approach is None else ""),
        approach_permille(case) if axles else approach or 0.0,
        "approach_grade_permille",
        ASSUMED if approach is None else GIVEN,
    )


def _retarder_values(case: Case) -> Iterator[InputValue]:
    retarders = [retarder for route in case.routes for retarder in case.retarders_on(route)]
    # Only the descent's retarders switch between cuts, so only their switching time counts.
    switching = {retarder.type for retarder in retarders if retarder.on_descent}
    for kind in dict.fromkeys(retarder.type for retarder in retarders):
        group = _("Retarder type {name}").format(name=words.retarder_name(kind.name))
        own = next((n for n in case.retarders if type_key(n) == type_key(kind.name)), kind.name)
        for key, source in zip(RETARDER_KEYS, kind.sources, strict=True):
            if key != "switching_time_s" or kind in switching:
                value = getattr(kind, key)
                yield InputValue(group, _(_RETARDER[key]), value, f"retarders.{own}.{key}", source)


def bound_values(case: Case) -> Iterator[InputValue]:
    group = _("Grade bounds")
    for index, bounds in enumerate(grade_bounds(case), start=1):
        for side, name, grade, source in (
            ("min", _("least grade of element {number}"), bounds.low_permille, bounds.low.source),
            (
                "max",
                _("greatest grade of element {number}"),
                bounds.high_permille,
                bounds.high.source,
            ),
        ):
            key = f"profile[{index}].{side}_grade_permille"
            yield InputValue(group, name.format(number=index) + ", ‰", grade, key, source)
