"""The tables of an optimisation or a check that the terminal and the report share."""

from collections.abc import Callable, Iterator

from optprofile.base import words
from optprofile.base.language import _, number
from optprofile.checks.bundles import bundle_designs
from optprofile.checks.governing import failed_plans, is_sized, park_uses
from optprofile.checks.result import Design, Result
from optprofile.output.document import Column, Table, Value
from optprofile.output.summaries.bundles import bundle_title
from optprofile_solvers.replay import BrakingPlan, Constraint


def shortest_park(design: Design) -> Constraint:
    return min(
        (use.test for use in park_uses(design).values()), key=lambda c: (not c.missed, c.margin)
    )


def was_optimised(result: Result) -> bool:
    """The outputs of a new hump have no baseline, so the status tells too."""
    is_checked = result.status in ("pass", "fail") or hasattr(result, "chosen")
    return result.baseline is not None or not is_checked


def titled_designs(result: Result) -> list[tuple[str, Design]]:
    if hasattr(result, "chosen"):
        return [(_("designed"), result)]
    if not was_optimised(result):
        return [(_("as given"), result)]
    found = _("optimised") if result.feasible else _("least violating")
    return [*([(_("as given"), result.baseline)] if result.baseline else []), (found, result)]


def headline_table(result: Result) -> Table:
    titles, designs = zip(*titled_designs(result), strict=True)
    # An optimisation sizes the park position, so what is installed is no constraint on it.
    meets = (
        _("Meets intervals, speeds and rules")
        if was_optimised(result)
        else _("Meets every constraint")
    )

    def needs(figure: Callable[[Design], float]) -> list[Value]:
        return [figure(design) if is_sized(design) else None for design in designs]

    rows: list[list[Value]] = [
        [_("Park power needed, m"), *needs(lambda design: design.park_power_m)],
        [_("Park retarders a track"), *needs(lambda design: design.park_retarders)],
        [_("Park power installed, m"), *(shortest_park(design).limit for design in designs)],
        [_("Good runner needs, m"), *needs(lambda design: _greatest_need_m(design, "good"))],
        [_("Bad runner needs, m"), *needs(lambda design: _greatest_need_m(design, "bad"))],
        [_("Height, m"), *(design.height_m for design in designs)],
        [meets, *(_("yes") if d.feasible else _("no") for d in designs)],
    ]
    if speeds := result.greatest_humping_speed:
        both = (None if v is None else number(v, 2) for v in (speeds.given_mps, speeds.found_mps))
        rows.insert(-1, [_("Greatest humping speed, m/s"), *list(both)[-len(designs) :]])
    note = _("Each runner's need is its greatest at the park position, in any conditions.")
    if not result.case.robust.park_for_both_runners:
        note += " " + _("The retarders are counted for the good runner alone.")
    if result.case.margins:
        note += " " + _(
            "The installed power is after wear. The park power needed is for the worst levels, "
            "and each runner's need for those as drawn."
        )
    if not all(map(is_sized, designs)):
        note += " " + no_need_note()
    return Table(_("Result"), [Column(""), *(Column(title, 3) for title in titles)], rows, note)


def no_need_note() -> str:
    return _("Where no braking meets the constraints, no need can be given.")


def _greatest_need_m(design: Design, runner: str) -> float:
    return max(
        plan.good_runner_park_power_m if runner == "good" else plan.bad_runner_park_power_m
        for plan in design.plans
    )


def profile_table(result: Result) -> Table:
    designs = titled_designs(result)
    given = designs[0][1].profile
    moved = any(a.length_m != b.length_m for a, b in zip(given, result.profile, strict=True))
    columns = [Column(_("No."), 0), Column(_("Element"))]
    cells: list[list[Value]] = [
        list(range(1, len(given) + 1)),
        [element.name or words.kind_name(element.kind) for element in given],
    ]
    for title, design in designs if moved else [("", result)]:
        heading = _("Length {which}, m").format(which=title) if moved else _("Length, m")
        columns.append(Column(heading, 2, trim=True))
        cells.append([element.length_m for element in design.profile])
    ends = _("Ends at ({which}), m").format(which=designs[-1][0]) if moved else _("Ends at, m")
    columns.append(Column(ends, 2, trim=True))
    cells.append([element.end_m for element in result.profile])
    for title, design in designs:
        columns.append(Column(_("Grade {which}, ‰").format(which=title), 2))
        cells.append([element.grade_permille for element in design.profile])
    crests_m = [design.case.crest_level_m or 0.0 for _title, design in designs]
    for (title, design), crest_m in zip(designs, crests_m, strict=True):
        columns.append(Column(_("Level {which}, m").format(which=title), 3))
        cells.append([crest_m - element.drop_m for element in design.profile])
    note = _("Levels are at each element's end, with the crest at {level} m.")
    rows = list(zip(*cells, strict=True))
    if crests_m[0] != crests_m[-1]:
        note += " " + _("As given, it is at {given} m; the sorting tracks stay where they are.")
    note = note.format(level=number(crests_m[-1], 3), given=number(crests_m[0], 3))
    mean = _("Mean profile of all tracks, not for building")
    return Table(mean if result.profile_is_mean else _("Profile"), columns, rows, note)


def bundle_table(design: Design) -> Iterator[Table]:
    """From the first element on which the bundles may differ."""
    own = [k for k, each in enumerate(design.case.profile) if each.bundle_offsets_permille]
    if not own:
        return
    rows: list[list[Value]] = [
        [
            bundle_title(design.case, bundle),
            index + 1,
            element.name or words.kind_name(element.kind),
            element.end_m,
            element.grade_permille,
            (design.case.crest_level_m or 0.0) - element.drop_m,
        ]
        for bundle, each in enumerate(bundle_designs(design), start=1)
        for index, element in list(enumerate(each.profile))[own[0] :]
    ]
    columns = [
        Column(_("Group")),
        Column(_("No."), 0),
        Column(_("Element")),
        Column(_("Ends at, m"), 2, trim=True),
        Column(_("Grade, ‰"), 2),
        Column(_("Level, m"), 3),
    ]
    yield Table(_("The profile of each bundle"), columns, rows, grouped=1)


def park_columns() -> list[Column]:
    return [
        Column(_("Good runner needs, m"), 3),
        Column(_("Bad runner needs, m"), 3),
        Column(_("Good runner at the park, m/s"), 2),
        Column(_("Bad runner at the park, m/s"), 2),
    ]


def park_figures(plan: BrakingPlan) -> list[Value]:
    speeds_mps = [plan.good_runner_at_park_mps, plan.bad_runner_at_park_mps]
    needs_m = [plan.good_runner_park_power_m, plan.bad_runner_park_power_m]
    return [*(m if mps else None for m, mps in zip(needs_m, speeds_mps, strict=True)), *speeds_mps]


def braking_table(design: Design) -> Table:
    """One row for each route and weather, with each retarder's braking from the crest down."""
    positions = [
        position
        for position in ("first", "second", "park")
        if any(use.position == position for plan in design.plans for use in plan.retarders)
    ]
    bad_is_braked = any(use.bad_runner_braking_m for plan in design.plans for use in plan.retarders)
    rows: list[list[Value]] = []
    failed = failed_plans(design)
    for plan in design.plans:
        at_park = park_figures(plan)
        if (plan.route, plan.weather, plan.out_of_service) in failed:
            at_park[:2] = None, None
        for runner in ("good", "bad") if bad_is_braked else ("good",):
            braking = [
                " + ".join(
                    number(use.braking_m if runner == "good" else use.bad_runner_braking_m, 3)
                    for use in plan.retarders
                    if use.position == position
                )
                or None
                for position in positions
            ]
            when = words.conditions(plan.weather, plan.out_of_service)
            when += f", {words.runner_name(runner)}" if bad_is_braked else ""
            rows.append([words.route_name(plan.route), when, *braking, *at_park])
    columns = [
        Column(_("Route")),
        Column(_("Conditions")),
        *(Column(f"{words.capitalised(words.position_name(p))}, {_('m')}") for p in positions),
        *park_columns(),
    ]
    note = _("The energy height that each retarder takes, from the crest down.")
    note += " " + _("A runner's need is the park power that would slow it to the exit speed.")
    if failed:
        note += " " + no_need_note()
    return Table(_("Braking plan"), columns, rows, note)
