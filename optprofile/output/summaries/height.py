"""The summary of a hump's height."""

from collections.abc import Iterator

from optprofile.base import words
from optprofile.base.language import _, number
from optprofile.layout.heights import Heights, RouteHeight
from optprofile.output.document import Block, Column, Table, Text
from optprofile.output.summaries.heading import case_heading
from optprofile_models.hump.case import Case
from optprofile_models.problem.constraints import TOLERANCE
from optprofile_models.rolling.clearing import stall_speed_mps

_SHOWN_M = 0.001


def height_summary(case: Case, heights: Heights) -> Iterator[Block]:
    yield from case_heading(case)
    customary = _("Customary height: {height} m.")
    yield Text(customary.format(height=number(heights.customary_height_m, 3)), "good")
    hardest = next(route for route in heights.routes if route.route == heights.hardest_route)
    if hardest.weather != "adverse":
        setting = _("The weather that sets it: {weather}.")
        yield Text(setting.format(weather=words.weather_name(hardest.weather)))
    if (short_m := hardest.customary_height_m - hardest.given_drop_m) >= _SHOWN_M:
        short = _("The profile as given is {short} m lower than that.")
        yield Text(short.format(short=number(short_m, 3)))
    yield from _by_rolling(case, heights)
    if len(heights.routes) > 1:
        routes = _("The hardest route is {hardest}, and the easiest is {easiest}.")
        yield Text(routes.format(hardest=heights.hardest_route, easiest=heights.easiest_route))
    shown = _governing(heights) if case.plan else heights.routes
    if len(shown) < len(heights.routes):
        yield Text(_("The tables show the tracks that govern. --json has every track."))
    yield _losses(heights, shown)
    yield _drops(case, heights, shown)


def _governing(heights: Heights) -> tuple[RouteHeight, ...]:
    """The hardest, the easiest, and the one on which the bad runner arrives slowest."""
    names = {heights.hardest_route, heights.easiest_route}
    if heights.least_height_m is not None:
        names.add(min(heights.routes, key=lambda r: round(r.arrival_mps or 0.0, 6)).route)
    return tuple(route for route in heights.routes if route.route in names)


def _by_rolling(case: Case, heights: Heights) -> Iterator[Block]:
    if heights.least_height_m is None:
        yield Text(
            _(
                "No profile within the grade rules was found on which the bad runner reaches "
                "every design point."
            ),
            "bad",
        )
        return
    least = _("Least height by rolling: {least} m. The profile as given drops {given} m.")
    yield Text(
        least.format(
            least=number(heights.least_height_m, 3), given=number(heights.given_height_m, 3)
        ),
        "good",
    )
    slowest_mps = min(route.arrival_mps or 0.0 for route in heights.routes)
    if case.margins and case.margins.level_m:
        margin = _("The least height allows for every level to be out by {margin} m.")
        yield Text(margin.format(margin=number(case.margins.level_m, 3, trim=True)))
    elif slowest_mps > stall_speed_mps(case.limits) + TOLERANCE["m/s"]:
        yield Text(_("On that profile the bad runner arrives with speed to spare."))


def _losses(heights: Heights, shown: tuple[RouteHeight, ...]) -> Table:
    note = _(
        "Height = {factor} × (basic + air + switches and curves) + snow − {energy} m for the "
        "humping speed. The car has the bad runner's mass and body and a basic resistance of "
        "{resistance} N/kN, and rolls at {speed} m/s. The factor, the resistance and the speed are "
        "assumed unless you give them."
    )
    title = _("Losses of energy height to the design point, in adverse weather")
    if any(route.weather != "adverse" for route in shown):
        title = _("Losses of energy height to the design point, in each route's worst weather")
        each = (f"{route.route}: {words.weather_name(route.weather)}" for route in shown)
        weathers = " " + _("The weathers: {list}.").format(list="; ".join(each))
    else:
        weathers = ""
    return Table(
        title,
        [
            Column(_("Route")),
            Column(_("Length, m"), 2, trim=True),
            Column(_("Switches"), 0),
            Column(_("All turns, °"), 2),
            Column(_("Basic, m"), 3),
            Column(_("Air, m"), 3),
            Column(_("Switches and curves, m"), 3),
            Column(_("Snow, m"), 3),
        ],
        [
            (
                *(words.route_name(r.route), r.length_m, r.switches, r.turn_deg),
                *(r.basic_loss_m, r.air_loss_m, r.turn_loss_m, r.snow_loss_m),
            )
            for r in shown
        ],
        note.format(
            factor=number(heights.loss_factor, 3, trim=True),
            energy=number(heights.humping_energy_m, 3),
            resistance=number(heights.resistance_npkn, 3, trim=True),
            speed=number(heights.mean_speed_mps, 3, trim=True),
        )
        + weathers,
    )


def _drops(case: Case, heights: Heights, shown: tuple[RouteHeight, ...]) -> Table:
    note = _(
        "The least height by rolling is the whole drop of the lowest profile with these lengths, "
        "within the grade rules, on which the unbraked bad runner keeps {speed} m/s to every "
        "design point in all weathers. Intervals and entry speeds are not tested, and may "
        "need a higher hump."
    ).format(speed=number(case.limits.min_speed_mps, 2, trim=True))
    if heights.least_grades_permille:
        grades = "; ".join(number(i, 2, trim=True) for i in heights.least_grades_permille)
        note += " " + _("Its grades, ‰: {grades}.").format(grades=grades)
    return Table(
        _("Drop from the crest to the design point"),
        [
            Column(_("Route")),
            Column(_("Customary, m"), 3),
            Column(_("As given, m"), 3),
            Column(_("Lowest profile, m"), 3),
            Column(_("Bad runner on it, m/s"), 2),
        ],
        [
            (
                words.route_name(r.route),
                r.customary_height_m,
                r.given_drop_m,
                r.least_drop_m,
                r.arrival_mps,
            )
            for r in shown
        ],
        note,
    )
