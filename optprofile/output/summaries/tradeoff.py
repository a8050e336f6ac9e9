"""The tables of a tradeoff."""

from collections.abc import Iterator, Sequence

from optprofile.base.error_words import translated
from optprofile.base.language import N_, _, number
from optprofile.output.document import Block, Column, Table, Text, Value
from optprofile.output.summaries.design import retarders_a_track
from optprofile.output.summaries.heading import case_heading
from optprofile.output.summaries.solver_note import solver_note
from optprofile.output.summaries.study_notes import study_notes
from optprofile.studies.tradeoff import Tradeoff, TradeoffPoint
from optprofile_models.hump.case import Case
from optprofile_models.problem.constraints import TOLERANCE

_REMARKS = {
    "infeasible": N_("no feasible profile found"),
    "failed": N_("feasible, but perhaps not the least"),
}


def tradeoff_summary(case: Case, study: Tradeoff) -> Iterator[Block]:
    yield from case_heading(case)
    given = study.given
    if given.park_power_m is None or given.park_retarders is None:
        yield Text(_("The profile as given is infeasible."), "warning")
    else:
        sentence = _("The profile as given needs {power} m of park power, {retarders}.")
        power, retarders = number(given.park_power_m, 3), retarders_a_track(given.park_retarders)
        other = _other_weather(given)
        yield Text(sentence.format(power=power, retarders=retarders) + (other and f" ({other})"))
        if not given.passes_check:
            yield Text(_("It fails the check. Run `optprofile check` for the cause."), "warning")
    yield from study_notes(case)
    yield solver_note(study.solver)
    yield _table(_("Least park power against humping speed"), study.by_speed, case)
    yield _table(_("Least park power against height"), study.by_height, case, study.given.height_m)


def _other_weather(point: TradeoffPoint) -> str:
    if (need_m := point.greatest_need_m or 0.0) <= (point.park_power_m or 0.0) + TOLERANCE["m"]:
        return ""
    return _("{power} m in adverse weather").format(power=number(need_m, 3))


def _table(
    title: str, points: Sequence[TradeoffPoint], case: Case, given_height_m: float | None = None
) -> Table:
    rows: list[list[Value]] = []
    for point in points:
        remarks = [
            translated(point.error or "")
            or (_(_REMARKS[point.status]) if point.status in _REMARKS else "")
        ]
        remarks.append(_other_weather(point))
        if point.park_power_m is not None and not point.passes_check:
            remarks.append(_("needs more park power than is installed"))
        if given_height_m is None:
            is_given = point.humping_speed_mps == case.humping_speed_mps
        else:
            is_given = abs((point.height_m or 0.0) - given_height_m) < 1e-6
        remark = ", ".join(filter(None, [_("the value as given") if is_given else "", *remarks]))
        figures = [point.height_m, point.park_power_m, point.park_retarders]
        rows.append([point.humping_speed_mps, *figures, remark])
    columns = [
        Column(_("Humping speed, m/s"), 2),
        Column(_("Height, m"), 3),
        Column(_("Park power needed, m"), 3),
        Column(_("Park retarders a track"), 0),
        Column(""),
    ]
    return Table(title, columns, rows)
