"""The names of things, and constraints in a designer's words."""

import re

from optprofile.base.language import N_, _, language, number
from optprofile_models.hump.case import Case
from optprofile_models.hump.retarders import CATALOGUE
from optprofile_models.problem.constraints import Label

_KINDS = {
    "approach": N_("approach"),
    "speed": N_("speed element"),
    "first_brake": N_("first brake position"),
    "intermediate": N_("intermediate element"),
    "second_brake": N_("second brake position"),
    "switch_zone": N_("switch zone"),
    "park_brake": N_("park brake position"),
    "yard": N_("sorting track"),
}
_POSITIONS = {
    "first": N_("first position"),
    "second": N_("second position"),
    "park": N_("park position"),
}
_RUNNERS = {"good": N_("good runner"), "bad": N_("bad runner")}
_ORDERS = {"good": N_("good then bad runner"), "bad": N_("bad then good runner")}
_WEATHERS = {"favourable": N_("favourable weather"), "adverse": N_("adverse weather")}
_ROSE_NAME = re.compile(r"(favourable|adverse), (\d+\.?\d*) m/s from (-?\d+\.?\d*)°")
_ON_LEAD = re.compile(r"(.+) \(lead (\d+)\)")
_UNITS = {"s": N_("s"), "m/s": N_("m/s"), "m": N_("m"), "‰": "‰"}
_SUBJECTS = {
    "switch": N_("switch {number} at {at} m"),
    "retarder": N_("retarder {number} of the {position} at {at} m"),
    "fouling_point": N_("fouling point at {at} m"),
    "park": N_("park position at {at} m"),
    "skate": N_("skate position at {at} m"),
}
_CONSTRAINTS = {
    "interval": N_("{order}, {place}"),
    "entry_speed": N_("entry speed of the {runner}, {place}"),
    "capacity": N_("full power on the {runner}, {place}"),
    "no_stall": N_("least speed of the {runner}, at {at} m"),
    "height": N_("the hump's height"),
    "grade_min": N_("least grade of element {number}"),
    "grade_max": N_("greatest grade of element {number}"),
    "grade_step": N_("grade step into element {number}"),
    "concave": N_("element {number} no steeper than the one before it"),
    "crest_break": N_("grade break at the crest"),
    "element_length": N_("least length of element {number}"),
    "descent_power": N_(
        "energy height of the unbraked good runner, with its reserve, against the descent's power"
    ),
    "curve_clearance": N_(
        "grade break into element {number}, for its curve to clear retarders and blades"
    ),
    "level": N_("level at {at} m"),
    "level_difference": N_("difference in level from the next bundle, at {at} m"),
    "park_power": N_("installed park power"),
}
_SOLVER_PHRASES = (
    N_("the library in"),
    N_("the executable"),
    N_("on the governing tracks, with coordinate descent to brake the others"),
    N_("on the governing tracks"),
    N_("and coordinate descent to brake at the margins"),
    N_("the best that Ohar's procedure finds, which need not be the optimum"),
    N_("the height stays as given"),
    N_("the lengths stay as given"),
    N_("the bad runner is not braked on the descent"),
    N_("a lone descent position brakes by his rule for the second"),
    N_("park retarders brake as little as the skates need"),
)


def kind_name(kind: str) -> str:
    return _(_KINDS[kind])


def position_name(position: str) -> str:
    return _(_POSITIONS[position])


def runner_name(runner: str) -> str:
    return _(_RUNNERS[runner])


def order_name(leader: str) -> str:
    return _(_ORDERS[leader])


def weather_name(name: str) -> str:
    """A design weather is translated; a user's own name is not."""
    if rose := _ROSE_NAME.fullmatch(name):
        speed, angle = (number(float(part), 6, trim=True) for part in rose.group(2, 3))
        return _("{weather}, wind {speed} m/s from {angle}°").format(
            weather=_(_WEATHERS[rose[1]]), speed=speed, angle=angle
        )
    return _(_WEATHERS[name]) if name in _WEATHERS else name


def route_name(name: str) -> str:
    """What we add to a track's name, to tell its leads apart, is translated."""
    if found := _ON_LEAD.fullmatch(name):
        return _("{track} (lead {lead})").format(track=found[1], lead=found[2])
    return name


def retarder_name(name: str) -> str:
    """A catalogue type is written in the language's own letters."""
    known = CATALOGUE.get(name)
    return known.aliases[0] if known and language() == "uk" else name


def solver_name(description: str) -> str:
    """A solver describes itself in English, which is how a result and its JSON keep it."""
    for phrase in _SOLVER_PHRASES:
        description = description.replace(phrase, _(phrase), 1)
    return description


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, this leaves the other letters alone."""
    return text[:1].upper() + text[1:]


def unit_name(unit: str) -> str:
    return _(_UNITS[unit])


def amount(value: float, unit: str, decimals: int = 3) -> str:
    gap = "" if unit == "‰" else " "
    return f"{number(value, decimals, trim=True)}{gap}{unit_name(unit)}"


def place_name(label: Label) -> str:
    """The separating element or brake position of a constraint."""
    return _(_SUBJECTS[label.subject or ""]).format(
        number=label.number,
        position=position_name(label.position) if label.position else "",
        at=number(label.at_m or 0.0, 1, trim=True),
    )


def conditions(weather: str | None, out_of_service: int | None) -> str:
    parts = [weather_name(weather)] if weather else []
    if out_of_service:
        out = _("retarder {number} of the second position out of service")
        parts.append(out.format(number=out_of_service))
    return ", ".join(parts)


def describe(label: Label, *, name_route: bool = True) -> str:
    """Such as "good then bad runner, fouling point at 250 m, favourable weather"."""
    what = _(_CONSTRAINTS[label.kind]).format(
        order=order_name(label.runner) if label.runner else "",
        runner=runner_name(label.runner) if label.runner else "",
        place=place_name(label) if label.subject in _SUBJECTS else "",
        number=label.number,
        at=number(label.at_m or 0.0, 1, trim=True),
    )
    route = (
        _("route {name}").format(name=route_name(label.route)) if name_route and label.route else ""
    )
    if label.bundle:
        route = _("bundle {number}").format(number=label.bundle)
    if label.other_route:
        route = _("good runner to track {name}, bad runner to track {other}").format(
            name=route_name(label.route or ""), other=route_name(label.other_route)
        )
    built = _("at the margins") if label.corner else ""
    when = conditions(label.weather, label.out_of_service)
    return ", ".join(filter(None, (what, when, route, built)))


def reconstruction_notice(case: Case) -> str | None:
    """What every table, figure and document must say of a reconstructed or mapped hump."""
    origin = case.provenance
    if origin.openstreetmap and origin.reconstruction:
        return _("A reconstruction, not a survey. Plan: © OpenStreetMap contributors, ODbL 1.0.")
    if origin.openstreetmap:
        return _("Plan from a map: © OpenStreetMap contributors, ODbL 1.0.")
    if not origin.reconstruction:
        return None
    if origin.invented_geometry:
        return _("A reconstruction with invented geometry, not a survey of this hump.")
    return _("A reconstruction from a few published figures, not a survey of this hump.")
