"""The single values that a result rests on, each with its source."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from optprofile.base import words
from optprofile.base.language import N_, _
from optprofile.design.result import Result
from optprofile.output.document import Value
from optprofile_models.hump.case import Case
from optprofile_models.hump.fields import ASSUMED, Section, source_of
from optprofile_models.hump.retarders import GIVEN, RETARDER_KEYS, type_key
from optprofile_models.hump.rules import grade_bounds
from optprofile_models.hump.skate_zone import park_skate

DEFAULT = "default"

_HUMP = {
    "humping_speed_mps": N_("humping speed, m/s"),
    "tracks": N_("sorting tracks"),
    "crest_level_m": N_("level of the crest, m"),
}
_RUNNER = {
    "mass_t": N_("gross mass, t"),
    "basic_resistance_npkn": N_("basic resistance, N/kN"),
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
    "height_tolerance_m": N_("tolerance of the height, m"),
}
_CREST_LIMIT = {"max_crest_break_permille": N_("greatest change of grade at the crest, ‰")}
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
}
_TRAFFIC = {
    "cars_per_train": N_("cars in a train"),
    "mean_cars_per_cut": N_("mean cars in a cut"),
    "car_length_m": N_("length over couplers, m"),
    "body": N_("car body"),
    "max_run_m": N_("greatest free run in a sorting track, m"),
    "resistance_error_npkn": N_("the controller's error in a cut's resistance, N/kN"),
    "exit_speed_error_mps": N_("error of a position's exit speed, m/s"),
    "interval_margin_s": N_("the controller's margin on each interval, s"),
    "power_reserve_share": N_("share of braking power kept in reserve"),
    "coupling_aim_mps": N_("coupling speed aimed at, m/s"),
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
    limits |= _LENGTH_LIMITS if _lengths_were_free(result) else {}
    values = list(_hump_values(case))
    for name in ("good", "bad"):
        group = words.capitalised(words.runner_name(name))
        values += _of(group, f"runners.{name}.", case.runner(name), _RUNNER)
    values += _of(_("Limits"), "limits.", case.limits, limits)
    values += _of(_("Rolling equation"), "coefficients.", case.coefficients, _COEFFICIENTS)
    values += _retarder_values(case)
    values += _of(_("Vertical curves"), "vertical_curves.", case.vertical_curves, _RADII)
    if case.skates.workers and any(park_skate(case.retarders_on(r)) for r in case.routes):
        values += _of(_("Work at the skate position"), "skates.", case.skates, _SKATES)
    if case.robust.model_fields_set:
        values += _of(_("Further conditions"), "robust.", case.robust, _ROBUST)
    if result.separation:
        group, traffic = _("Simulated trains"), case.traffic
        values += _of(group, "traffic.", traffic, _TRAFFIC)
        # The default fleet's resistances are published, but its shares are not.
        source = GIVEN if "fleet" in traffic.model_fields_set else ASSUMED
        name = _("weight classes of cars, with their shares")
        values.append(InputValue(group, name, len(traffic.fleet), "traffic.fleet", source))
    return values


def _lengths_were_free(result: Result) -> bool:
    moved = any(constraint.kind == "element_length" for constraint in result.constraints)
    return moved or result.fixed_lengths_park_power_m is not None


def _of(group: str, prefix: str, section: Section, names: Mapping[str, str]) -> list[InputValue]:
    return [
        InputValue(group, _(name), _shown(key, value), prefix + key, _source(section, key))
        for key, name in names.items()
        if (value := getattr(section, key)) is not None
    ]


def _source(section: Section, key: str) -> str:
    return GIVEN if key in section.model_fields_set else source_of(type(section), key) or DEFAULT


def _shown(key: str, value: Value) -> Value:
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    return _(_BODIES[value]) if key == "body" and value in _BODIES else value


def _hump_values(case: Case) -> Iterator[InputValue]:
    group, height_m = _("Hump"), case.required_height_m
    yield from _of(group, "", case, _HUMP)
    height = _("free") if height_m is None else round(height_m, 6)
    yield InputValue(group, _("height, m"), height, "height_m", GIVEN)
    approach = case.approach_grade_permille
    yield InputValue(
        group,
        _("upgrade before the crest, ‰"),
        approach or 0.0,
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
    for number, bounds in enumerate(grade_bounds(case), start=1):
        for side, name, grade, source in (
            ("min", _("least grade of element {number}"), bounds.low_permille, bounds.low.source),
            (
                "max",
                _("greatest grade of element {number}"),
                bounds.high_permille,
                bounds.high.source,
            ),
        ):
            key = f"profile[{number}].{side}_grade_permille"
            yield InputValue(group, name.format(number=number) + ", ‰", grade, key, source)
