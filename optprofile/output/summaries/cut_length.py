"""The summary of the longest cut."""

from collections.abc import Iterator

from optprofile.base import words
from optprofile.base.language import N_, _, number
from optprofile.operation.long_cuts import CutLength
from optprofile.output.document import Block, Column, Table, Text, Value
from optprofile.output.summaries.heading import case_heading
from optprofile_models.hump.case import Case
from optprofile_models.hump.traffic import MAX_CARS_PER_CUT

_LIMITS = {
    "braking_power": N_("On route {route}, the retarders cannot brake a longer cut enough."),
    "free_length": N_("One car more would not fit the free track."),
    "none": N_("By rolling, the retarders can brake even a whole train as one cut."),
}


def cut_length_summary(case: Case | None, found: CutLength) -> Iterator[Block]:
    if case:
        yield from case_heading(case)
    rows: list[tuple[Value, ...]] = [(_("Kutsenko's formula, not rounded"), found.exact)]
    if found.fitting_cars is not None:
        fit = _("What fits {free} m of free track, at {car} m a car").format(
            free=number(found.free_length_m or 0.0, 2, trim=True),
            car=number(found.car_length_m, 2, trim=True),
        )
        rows.append((fit, found.fitting_cars))
    rows.append((_("By Kutsenko's method"), found.cars))
    if found.rolled_cars is not None:
        rows.append((_("By rolling loaded cars"), found.rolled_cars))
    yield Table(_("The longest cut"), [Column(""), Column(_("Cars"), 2)], rows)
    if found.rolled_limit:
        yield Text(_(_LIMITS[found.rolled_limit]).format(route=found.rolled_route))
    if found.exact > MAX_CARS_PER_CUT:
        yield Text(
            _("No train is this long: the inputs are far from the paper's humps."), "warning"
        )
    title = _("The formula's inputs")
    yield Table(
        f"{title}, {_('route {name}').format(name=words.route_name(found.route))}"
        if found.route
        else title,
        [Column(""), Column(_("Value"), 3, trim=True)],
        [
            (_("Crest to the end of the park position, m"), float(found.length_m)),
            (_("Drop over that length, m"), float(found.drop_m)),
            (_("All braking power on the route, m"), float(found.power_m)),
            (_("Humping speed, m/s"), float(found.humping_speed_mps)),
        ],
        _("The formula is empirical, and the paper's own table does not follow from it."),
    )
