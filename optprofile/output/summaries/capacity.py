"""The greatest humping speed in words."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from optprofile.base import words
from optprofile.base.language import _, number
from optprofile.checks.trials import SpeedLimit
from optprofile.operation.capacity import Capacity
from optprofile.output.document import Block, Bullets, Column, Table, Text, Value
from optprofile.output.summaries.heading import case_heading
from optprofile.output.summaries.solver_note import solver_note
from optprofile_models.hump.case import Case
from optprofile_solvers.replay import Constraint

_LEAST_SHOWN = 0.001


def capacity_summary(case: Case, found: Capacity) -> list[Block]:
    blocks = [*case_heading(case), _verdict(found), *_cautions(found), _table(case, found)]
    blocks += limit_list(_("What limits it with every retarder in service"), case, found)
    if found.retarder_out:
        title = _("What limits it with one retarder of the second position out")
        blocks += limit_list(title, case, found.retarder_out)
    return [*blocks, solver_note(found.solver)]


def _verdict(found: Capacity) -> Text:
    if found.max_humping_speed_mps is None or found.cars_per_day is None:
        return Text(_("No humping speed was found at which the profile works."), "bad")
    sentence = _("The greatest humping speed is {speed} m/s, which gives {cars} cars a day.")
    speed = number(found.max_humping_speed_mps, 2)
    return Text(sentence.format(speed=speed, cars=int(found.cars_per_day)), "good")


def _cautions(found: Capacity) -> Iterator[Text]:
    if not found.given_speed_works:
        sentence = _("The profile does not work at the case's own speed, {speed} m/s.")
        yield Text(sentence.format(speed=number(found.given_speed_mps, 3, trim=True)), "warning")
    yield from rule_caution(found.rule_misses)


def rule_caution(misses: Sequence[Constraint]) -> Iterator[Text]:
    if misses:
        sentence = _("The grades break rules that are not counted here, so a check fails: {rules}.")
        yield Text(sentence.format(rules="; ".join(map(words.describe, misses))), "warning")


def _table(case: Case, found: Capacity) -> Table:
    def row(title: str, speed_mps: float | None, cars: float | None) -> list[Value]:
        return [title, speed_mps, None if cars is None else int(cars)]

    rows = [
        row(_("The case's own speed"), found.given_speed_mps, found.given_cars_per_day),
        row(_("Every retarder in service"), found.max_humping_speed_mps, found.cars_per_day),
    ]
    note = _(
        "Trains of {cars} cars in cuts of {cut}, {pause} min between trains and {breaks} min of "
        "breaks a day. These are assumed unless the case's [traffic] gives them."
    ).format(
        cars=case.traffic.cars_per_train,
        cut=number(case.traffic.mean_cars_per_cut, 2, trim=True),
        pause=number(case.traffic.train_change_min, 2, trim=True),
        breaks=number(case.traffic.breaks_min, 2, trim=True),
    )
    if out := found.retarder_out:
        title = _("Any one retarder of the second position out")
        rows.append(row(title, out.max_humping_speed_mps, out.cars_per_day))
    else:
        note += " " + _("The hump has no second position to lose a retarder.")
    columns = [Column(""), Column(_("Humping speed, m/s"), 2), Column(_("Cars a day"), 0)]
    return Table(_("Capacity"), columns, rows, note)


def limit_list(title: str, case: Case, limit: SpeedLimit) -> Iterator[Bullets]:
    yield Bullets(title, list(_limit_lines(case, limit)))


def _limit_lines(case: Case, limit: SpeedLimit) -> Iterator[str]:
    if limit.limited_by is None or limit.missed_at_mps is None:
        yield _("Nothing, up to the greatest speed that a case may have.")
        return
    yield _("At {speed} m/s: {miss}.").format(
        speed=number(limit.missed_at_mps, 2), miss=missed_by(case, limit.limited_by)
    )
    for other in limit.also_binding:
        what = words.describe(replace(other, route=None, weather=None, out_of_service=None))
        yield _("Also at or beyond its limit then: {what}.").format(what=what)
    if limit.stalls_up_to_mps is not None:
        sentence = _("At {speed} m/s and below, a runner is too slow even unbraked.")
        yield sentence.format(speed=number(limit.stalls_up_to_mps, 2))
    elif limit.max_humping_speed_mps is None:
        yield _("No slower speed was tried: the runners must keep limits.min_speed_mps.")


def missed_by(case: Case, miss: Constraint) -> str:
    what = words.describe(miss, name_route=len(case.routes) > 1)
    if miss.kind == "no_stall" and miss.value == 0:
        return _("{what}: the car stops there").format(what=what)
    # One step past the greatest speed, a limit is often missed by next to nothing.
    sentence = _("{what}, missed by {by}")
    if -miss.margin < _LEAST_SHOWN:
        sentence = _("{what}, missed by less than {by}")
    return sentence.format(what=what, by=words.amount(max(-miss.margin, _LEAST_SHOWN), miss.unit))
