"""The savings of constraints, the next retarder, and the remedies for an infeasible case."""

from collections.abc import Iterator

from optprofile.base import words
from optprofile.base.language import N_, _, number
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
    found = result.explanation
    if found is None:
        return []
    blocks: list[Block] = [*_price_table(result, found)]
    # Where rounding has changed the count, "one fewer" than the optimum's would mislead.
    same_count = (
        not result.rounding or result.rounding.unrounded_park_retarders == result.park_retarders
    )
    if found.next_retarder_power_m is not None and same_count:
        title = _("One park retarder fewer needs {power} m or less. Each change alone:")
        title = title.format(power=number(found.next_retarder_power_m, 3))
        blocks.append(Bullets(title, [_change_words(change) for change in found.next_retarder]))
    if found.remedies:
        title = _("The smallest changes that make the case feasible, each alone:")
        blocks.append(Bullets(title, [_change_words(change) for change in found.remedies]))
    if blocks and result.rounding:
        blocks.append(Text(_("All this refers to the optimum before rounding."), "note"))
    if blocks:
        note = _("These further solves are by {solver}, and each was replayed.")
        blocks.append(Text(note.format(solver=words.solver_name(found.solver)), "note"))
    return blocks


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
            _easing_words(price),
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


def _easing_words(price: ConstraintEffect) -> str:
    wording = _EASINGS.get(price.constraint.kind, N_("{by} more"))
    if price.constraint.kind == "height":
        wording = N_("{by} lower") if price.eased_by < 0 else N_("{by} higher")
    return _(wording).format(by=words.amount(abs(price.eased_by), price.constraint.unit))


def _change_words(change: DesignChange) -> str:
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
    what = _(_CHANGES[change.what]).format(
        value=number(change.value, 2), given=number(change.given, 3, trim=True)
    )
    return _("{change} does it: {power} m of park power, retarders a track: {count}").format(
        change=what, power=number(change.park_power_m, 3), count=change.park_retarders
    )
