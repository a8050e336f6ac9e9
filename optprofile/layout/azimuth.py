"""Which way a hump faces."""

from cmath import phase, rect
from math import degrees, radians

from optprofile.base import events
from optprofile.files.plan_drawing.origins import is_from_a_map
from optprofile_models.errors import InputError, Message
from optprofile_models.hump.case import Case

# A stated azimuth that is farther than this from a map's is likely a slip.
_ALIKE_DEG = 10.0


def hump_azimuth_deg(case: Case, given_deg: float | None) -> float:
    """The one given, or the case's, or that of a plan from a map. Raises `InputError`."""
    stated_deg = case.azimuth_deg if given_deg is None else given_deg
    drawn_deg = _drawn_azimuth_deg(case)
    mapped_deg = drawn_deg if is_from_a_map(case.provenance) else None
    if stated_deg is not None:
        if mapped_deg is not None and abs((stated_deg - mapped_deg + 180) % 360 - 180) > _ALIKE_DEG:
            note = Message(
                "The azimuth is {0:g}°, but the map gives {1:g}°.", stated_deg, mapped_deg
            )
            events.warn(note)
        return stated_deg
    if mapped_deg is not None:
        events.warn(Message("The azimuth is taken from the map: {0:g}°.", mapped_deg))
        return mapped_deg
    problem: str = Message(
        "The case has no azimuth_deg: the way that cars roll at the crest, clockwise from north. "
        "Add it, or give --azimuth-deg. Cars that roll to the east have 90."
    )
    if drawn_deg is not None:
        problem += Message(" If the plan's y axis points north, it is {0:g}.", drawn_deg)
    raise InputError(problem)


def _drawn_azimuth_deg(case: Case) -> float | None:
    """With y to the north. Several leads give their mean, and a sketch has no heading."""
    crests = (case.plan.leads or (case.plan,)) if case.plan else ()
    if not any("heading_deg" in crest.model_fields_set for crest in crests):
        return None
    heading_deg = degrees(phase(sum(rect(1, radians(crest.heading_deg)) for crest in crests)))
    return round((90 - heading_deg) % 360, 1)
