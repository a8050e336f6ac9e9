"""The savings of constraints, the next retarder, and the remedies for an infeasible case."""

from collections.abc import Iterator

from optprofile.base import words
from optprofile.base.language import N_, _, ngettext, number
from optprofile.checks.result import ConstraintEffect, DesignChange, Explanation, Result
from optprofile.output.document import Block, Bullets, Column, Table, Text
from optprofile_solvers.governing import FEW_ROUTES

_EASINGS = {
    "interval": N_("{by} less reserve"),
    "entry_speed": N_("{by} faster"),
    "capacity": N_("{by} more power"),
    "no_stall": N_("{by} slower"),
    "grade_min": N_("{by} flatter"),
    "grade_max": N_("{by} steeper"),
}
_CHANGES = {
    "humping_speed_mps": N_("a humping speed of {value} m/s in place of {given}"),
    "height_m": N_("a height of {value} m in place of {given}"),
    "first_retarders": N_("one more retarder at the first position"),
    "second_retarders": N_("one more retarder at the second position"),
    "brake_bad_runner": N_("braking the bad runner too"),
}
_IN_VAIN = _CHANGES | {
    "humping_speed_mps": N_("another humping speed"),
    "height_m": N_("another height"),
}
_SHOWS_M = 5e-5


def explanation_blocks(result: Result) -> list[Block]:
    blocks = list(explanation_tables(result))
    return [*blocks, *further_solves(result)] if blocks else []


def explanation_tables(result: Result) -> Iterator[Block]:
    if (found := result.explanation) is None:
        return
    yield from _price_table(result, found)
    if changes := _next_retarder(result):
        title = _("One park retarder fewer on the track that needs most. Each change alone:")
        yield Bullets(title, [change_words(change) for change in changes])
    if found.remedies:
        title = _("The smallest changes that make the case feasible, each alone:")
        yield Bullets(title, [change_words(change) for change in found.remedies])


def further_solves(result: Result) -> Iterator[Text]:
    """Which solver gave the figures that are not the design's own."""
    if result.explanation and result.rounding:
        yield Text(_("Savings and changes refer to the optimum before rounding."), "note")
    if found := result.explanation or result.greatest_humping_speed:
        note = _("Further solves are by {solver}, and each was replayed.")
        yield Text(note.format(solver=words.solver_name(found.solver)), "note")


def _next_retarder(result: Result) -> tuple[DesignChange, ...]:
    """Where rounding has changed the count, "one fewer" than the optimum's would mislead."""
    rounding, found = result.rounding, result.explanation
    same_count = not rounding or rounding.unrounded_park_retarders == result.park_retarders
    return found.next_retarder if found and same_count else ()


def change_lines(result: Result) -> Iterator[str]:
    """Each change that reaches the goal, or else one line to say that none does."""
    remedies = result.explanation.remedies if result.explanation else ()
    changes = remedies or _next_retarder(result)
    working = [change for change in changes if change.outcome == "works"]
    for change in working:
        sentence = _("{change} makes it feasible, with {retarders}.")
        if not remedies:
            sentence = _("{change} brings it down to {retarders}.")
        name = words.capitalised(change_name(change))
        if change.what == "brake_bad_runner":
            name += f" (robust.{'brake_bad_runner' if remedies else 'park_for_both_runners'})"
        yield sentence.format(
            change=name,
            retarders=retarders_a_track(change.park_retarders or 0),
        )
    if changes and not working:
        sentence = _(
            "No single change of speed, height or braking was found that saves a retarder."
        )
        if remedies:
            sentence = _("No single change of speed, height or braking was found that mends it.")
        yield sentence


def retarders_a_track(count: int) -> str:
    return ngettext("{count} retarder a track", "{count} retarders a track", count).format(
        count=count
    )


def _price_table(result: Result, found: Explanation) -> Iterator[Table]:
    prices = [
        p for p in found.prices if max(p.by_multiplier_m or 0, p.by_solving_m or 0) > _SHOWS_M
    ]
    if not prices:
        return
    name_route = len(result.case.routes) > 1
    rows = [
        (
            words.describe(price.constraint, name_route=name_route),
            easing_words(price),
            *(None if m is None else 1000 * m for m in (price.by_solving_m, price.by_multiplier_m)),
        )
        for price in prices
    ]
    columns = [
        Column(_("Constraint")),
        Column(_("Eased by")),
        Column(_("Saves when solved again, mm"), 1),
        Column(_("Saves by Ipopt's multiplier, mm"), 1),
    ]
    note = _(
        "Where the two differ, another constraint takes over within the step. Easing any other "
        "binding constraint alone saves nothing."
    )
    if all(price.by_multiplier_m is None for price in prices):
        columns, rows = columns[:-1], [row[:-1] for row in rows]
        note = _("Only Ipopt gives multipliers, so these are from solving again alone.")
    if len(result.case.routes) > FEW_ROUTES:
        note += " " + _("Each constraint is eased on all tracks alike.")
    yield Table(_("What the binding constraints cost in park power"), columns, rows, note)


def easing_words(price: ConstraintEffect) -> str:
    wording = _EASINGS.get(price.constraint.kind, N_("{by} more"))
    if price.constraint.kind == "height":
        wording = N_("{by} lower") if price.eased_by < 0 else N_("{by} higher")
    return _(wording).format(by=words.amount(abs(price.eased_by), price.constraint.unit))


def change_words(change: DesignChange) -> str:
    if change.value is None or change.park_power_m is None:
        no_room = change.outcome == "no_room"
        verdict = (
            _("{change}: the plan has no room")
            if no_room
            else _("{change}: none was found that does it")
        )
        if change.what not in ("humping_speed_mps", "height_m") and not no_room:
            verdict = _("{change}: not enough")
        return verdict.format(change=_(_IN_VAIN[change.what]))
    return _("{change} does it: {power} m of park power, retarders a track: {count}").format(
        change=change_name(change),
        power=number(change.park_power_m, 3),
        count=change.park_retarders,
    )


def change_name(change: DesignChange) -> str:
    return _(_CHANGES[change.what]).format(
        value=number(change.value or 0.0, 2), given=number(change.given, 3, trim=True)
    )
