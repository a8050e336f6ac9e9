"""The summary of one free run."""

from collections.abc import Iterator

from optprofile.base import words
from optprofile.base.language import _, number
from optprofile.checks.rolling import Roll
from optprofile.output.document import Block, Column, Table, Text
from optprofile.output.summaries.heading import case_heading
from optprofile_models.hump.case import Case


def roll_summary(case: Case, run: Roll) -> Iterator[Block]:
    yield from case_heading(case)
    if run.cars:
        cut = _(
            "Cars in the cut: {cars}. Chainages are of its middle, "
            "which is at {at} m when it leaves the train."
        )
        yield Text(cut.format(cars=run.cars, at=number(run.released_at_m, 1)))
    title = _("Free run of the {runner}, {weather}, route {route}").format(
        runner=words.runner_name(run.runner),
        weather=words.weather_name(run.weather),
        route=words.route_name(run.route),
    )
    yield Table(
        title,
        [
            Column(_("Chainage, m"), 2, trim=True),
            Column(_("Speed, m/s"), 4),
            Column(_("Time, s"), 3),
        ],
        [(point.at_m, point.speed_mps, point.time_s) for point in run.points],
    )
    if run.stopped_at_m is not None and run.stopped_at_s is not None:
        stop = _("The car stops at {at} m, after {time} s.")
        yield Text(
            stop.format(at=number(run.stopped_at_m, 2), time=number(run.stopped_at_s, 1)), "warning"
        )
