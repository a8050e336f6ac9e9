"""The hardest and the easiest track: their plans, and the customary height term by term."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import product

from optprofile.base import words
from optprofile.base.language import _, number
from optprofile.checks.bundles import on_route
from optprofile.checks.result import Design
from optprofile.output.document import Block, Column, Formula, Table, Text, Value
from optprofile_models.hump.case import Case
from optprofile_models.hump.layout import route_layout
from optprofile_models.hump.plan import Route
from optprofile_models.rolling.car import runner_gravity_mps2
from optprofile_models.sketch import customary_height as customary

_BASIC, _TURNS, _WITH_MARGIN, _SNOW, _PUSH, _HEIGHT, _DROP = 1, 3, 4, 5, 6, 7, 8


def route_titles(hardest: str, easiest: str) -> dict[str, str]:
    """By route name."""
    if hardest == easiest:
        return {
            hardest: words.capitalised(_("route {name}").format(name=words.route_name(hardest)))
        }
    return {
        hardest: _("Hardest: route {name}").format(name=words.route_name(hardest)),
        easiest: _("Easiest: route {name}").format(name=words.route_name(easiest)),
    }


def route_table(case: Case, titles: Mapping[str, str]) -> Table:
    routes = [case.route(name) for name in titles]

    def row(title: str, cell: Callable[[Route], str]) -> list[Value]:
        return [words.capitalised(title), *(cell(route) or None for route in routes)]

    def positions(route: Route, position: str) -> str:
        layout = route_layout(case, route)
        return "; ".join(
            _("{count} × {type} from {at} m").format(
                count=len(each.retarders),
                type=words.retarder_name(each.retarders[0].type.name),
                at=_short(each.start_m),
            )
            for each in (*layout.descent, *layout.park)
            if each.position == position
        )

    rows: list[list[Value]] = [
        row(_("Switches start at, m"), lambda r: "; ".join(_short(s.start_m) for s in r.switches)),
        row(
            _("Turns in switches + curves, °"),
            lambda r: " + ".join(
                _short(sum(abs(turn.turn_deg) for turn in turns))
                for turns in (r.switches, r.curves)
            ),
        ),
        *(
            row(words.position_name(name), partial(positions, position=name))
            for name in ("first", "second", "park")
        ),
        row(_("Fouling point, m"), lambda r: _short(r.fouling_point_m)),
        row(_("Design point, m"), lambda r: _short(r.design_point_m)),
    ]
    columns = [Column(""), *map(Column, titles.values())]
    return Table(_("Track plan"), columns, [each for each in rows if any(each[1:])])


def _short(value: float, decimals: int = 2) -> str:
    return number(value, decimals, trim=True)


def highest_asked(case: Case) -> tuple[str, str]:
    """The route and the weather in which the customary formula asks for most, as `height` finds."""

    def asked_m(where: tuple[str, str]) -> float:
        losses = customary.route_losses(case, case.route(where[0]), case.customary_height, where[1])
        return round(losses.customary_height_m, 6)

    weathers = dict.fromkeys(("adverse", *case.all_weathers()))
    return max(product((route.name for route in case.routes), weathers), key=asked_m)


def hardest_runs(hardest: str, highest: tuple[str, str]) -> list[tuple[str, str]]:
    """Where to follow the bad runner: also in a further weather, if that asks for the height."""
    return [(hardest, "adverse"), *[highest] * (highest[1] != "adverse")]


def height_blocks(
    design: Design, titles: Mapping[str, str], highest: tuple[str, str]
) -> Iterator[Block]:
    """For the titled routes, and that of `highest_asked` if it asks for more than they do."""
    case, values, (asking, weather) = design.case, design.case.customary_height, highest
    losses = {
        n: customary.route_losses(case, case.route(n), values, weather) for n in (*titles, asking)
    }
    most = max(losses, key=lambda name: round(losses[name].customary_height_m, 4))
    titles = {**titles, most: titles.get(most) or route_titles(most, most)[most]}
    every = [losses[name] for name in titles]
    drops_m = {
        name: customary.drop_at_m(on_route(design, name).case, losses[name].length_m)
        for name in titles
    }
    sentence = _(
        "The hump drops {drop} m from the crest to the design point of route {route}. The "
        "customary formula asks for {height} m. It is a guide: the verdict rests on rolling."
    )
    height = number(losses[most].customary_height_m, 3)
    yield Text(
        sentence.format(drop=number(drops_m[most], 3), route=words.route_name(most), height=height)
    )
    cells = [
        _terms(case, losses[name], drops_m[name], column) for column, name in enumerate(titles, 2)
    ]
    names = _term_names(case, every, weather, [case.route(name).snow_from_m for name in titles])
    rows = [[*named, *own] for named, *own in zip(names, *cells, strict=True)]
    note = _(
        "Conditions: {weather}. The car has the bad runner's mass and body, and a mean speed v of "
        "{speed} m/s. w is its mean air resistance along the route, and snow acts from s. n counts "
        "the switches, and α is their turns and those of the curves: {counts}."
    ).format(
        weather=words.weather_name(weather),
        speed=_short(customary.mean_speed_mps(case, values)),
        counts="; ".join(f"n = {each.switches}, α = {_short(each.turn_deg)}°" for each in every),
    )
    columns = [Column(_("Term, m")), Column(_("Formula")), *(Column(t, 3) for t in titles.values())]
    yield Table(_("The customary height"), columns, rows, note)


def _term_names(
    case: Case, every: list[customary.Losses], weather: str, snow_from_m: list[float]
) -> list[tuple[str, str]]:
    values, terms = case.customary_height, case.coefficients
    turns = f"({_short(terms.switch, 3)} n + {_short(terms.curve, 3)} α) · v² / 1000"
    if terms.switch_mm or terms.curve_mm_per_deg:
        turns += f" + ({_short(terms.switch_mm)} n + {_short(terms.curve_mm_per_deg)} α) / 1000"
    npkn, gravity_mps2 = _("N/kN"), runner_gravity_mps2(case, case.runners.bad)
    air = "; ".join(number(1000 * each.air_loss_m / each.length_m, 3) for each in every)
    basic = _short(customary.basic_resistance_npkn(case, values), 3)
    snow = f"{_short(case.all_weathers()[weather].snow_npkn, 3)} {npkn} · (L − s) / 1000, s = "
    snow += "; ".join(map(_short, snow_from_m))
    push = f"{_short(case.humping_speed_mps, 3)}² / (2 · {_short(gravity_mps2, 3)})"
    return [
        (_("Length to the design point"), "L"),
        (_("Basic loss"), f"h₁ = {basic} {npkn} · L / 1000"),
        (_("Air and wind"), f"h₂ = w · L / 1000, w = {air} {npkn}"),
        (_("Switches and curves"), f"h₃ = {turns}"),
        (_("These three, with their margin"), f"{_short(values.loss_factor, 3)} · (h₁ + h₂ + h₃)"),
        (_("Snow and frost"), f"h₄ = {snow}"),
        (_("Energy height of the push"), f"h₀ = V₀² / 2g′ = {push}"),
        (_("Customary height"), f"H = {_short(values.loss_factor, 3)} · (h₁ + h₂ + h₃) + h₄ − h₀"),
        (_("Drop of this profile"), "Hₚ"),
        (_("Above the customary height"), "Hₚ − H"),
    ]


def _terms(case: Case, losses: customary.Losses, drop_m: float, column: int) -> list[Value]:
    factor, height_m = case.customary_height.loss_factor, losses.customary_height_m
    three_m = [losses.basic_loss_m, losses.air_loss_m, losses.turn_loss_m]

    def worked(value_m: float, pattern: str, *rows: int) -> Formula:
        return Formula(value_m, pattern, *((row, column) for row in rows))

    return [
        losses.length_m,
        *three_m,
        worked(factor * sum(three_m), f"{factor!r}*SUM({{}}:{{}})", _BASIC, _TURNS),
        losses.snow_loss_m,
        customary.humping_energy_m(case),
        worked(height_m, "{}+{}-{}", _WITH_MARGIN, _SNOW, _PUSH),
        drop_m,
        worked(drop_m - height_m, "{}-{}", _DROP, _HEIGHT),
    ]
