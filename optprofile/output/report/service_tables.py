"""The report's chapters on whole trains: the cars a day, the margins and the limits in service."""

from collections.abc import Iterator

from optprofile.base import events
from optprofile.base.error_words import error_text
from optprofile.base.language import _, number
from optprofile.checks.allowances import with_allowances
from optprofile.checks.daily_cars import daily_cars
from optprofile.checks.governing import passes_check
from optprofile.checks.result import Result
from optprofile.checks.service import ServiceVerdict, judge_service
from optprofile.output.document import Block, Column, Table, Text, Value
from optprofile.output.summaries.margins import allowance_table, margin_sentence
from optprofile.output.summaries.service import service_blocks
from optprofile.studies.decision.result import Decision
from optprofile_models.errors import OptprofileError
from optprofile_models.operation.throughput import daily_capacity, train_humping_min

# Those of `simulate`, which so gives the same verdict.
_TRAINS, _SEED = 1000, 0


def capacity_blocks(result: Result) -> Iterator[Block]:
    case, speeds = result.case, result.greatest_humping_speed
    greatest_mps = speeds.found_mps if speeds else None
    if isinstance(result, Decision):
        greatest_mps = result.chosen.max_humping_speed_mps
    traffic, cars, works = case.traffic, daily_cars(case), passes_check(result)
    figures = {
        "speed": number(case.humping_speed_mps, 3, trim=True),
        "possible": int(daily_capacity(traffic, case.humping_speed_mps)),
        "required": cars and number(cars.required, 0),
    }
    if cars is None:
        sentence = _(
            "At {speed} m/s the hump takes {possible} cars a day, before any delays. The case "
            "states no cars required: service.cars_per_day does that."
        )
        yield Text(sentence.format(**figures))
    else:
        sentence = _(
            "At {speed} m/s the hump takes {possible} cars a day, before any delays, and "
            "{required} are required."
        )
        yield Text(
            sentence.format(**figures), ("good" if works else "plain") if cars.met else "bad"
        )
    if not works:
        yield Text(_("That holds only once the hump passes its check at this speed."), "warning")
    shown = {_("The case's own speed"): case.humping_speed_mps}
    if cars and cars.needs_mps:
        shown[_("The least speed for the cars required")] = cars.needs_mps
    if greatest_mps:
        shown[_("The greatest speed that passes the check")] = greatest_mps
    rows: list[list[Value]] = [
        [title, mps, train_humping_min(traffic, mps), int(daily_capacity(traffic, mps))]
        for title, mps in shown.items()
    ]
    note = _(
        "T = {cars} cars · {length} m / (60 · speed) · (1 − 1 / (2 · {cuts} cuts)). Cars a day = "
        "(1440 · 0.97 − {breaks} min of breaks) · {cars} / (T + {pause} min between trains)."
    ).format(
        cars=traffic.cars_per_train,
        length=number(traffic.car_length_m, 2, trim=True),
        cuts=number(max(traffic.cars_per_train / traffic.mean_cars_per_cut, 1), 2, trim=True),
        breaks=number(traffic.breaks_min, 2, trim=True),
        pause=number(traffic.train_change_min, 2, trim=True),
    )
    if speeds is None and not isinstance(result, Decision):
        note += " " + _(
            "The greatest humping speed was not sought; `optprofile capacity` finds it."
        )
    columns = [Column(""), Column(_("Humping speed, m/s"), 2)]
    columns += [Column(_("Time to hump a train T, min"), 2), Column(_("Cars a day"), 0)]
    yield Table(_("Capacity"), columns, rows, note)


def margin_blocks(result: Result) -> Iterator[Block]:
    if result.case.margins is None:
        yield Text(
            _(
                "The case has no [margins]. The hump was judged exactly as drawn, with no error of "
                "levels and no wear of retarders."
            )
        )
        return
    yield from margin_sentence(result.case)
    yield from allowance_table(with_allowances(result))


def in_service(result: Result) -> list[Block]:
    """The verdict on `[service]`, or why there is none. Its first block says which."""
    if isinstance(result, Decision):
        return _simulated(result.service, result.trains, result.seed)
    if result.case.service is None:
        return [Text(_("The case has no [service], so no limits in service were judged."))]
    if not passes_check(result):
        sentence = _("The limits in service were not simulated, as the hump fails its check.")
        return [Text(sentence, "warning")]
    events.progress(_("Humping trains for the report"))
    try:
        return _simulated(judge_service(result.case, _TRAINS, _SEED, workers=1), _TRAINS, _SEED)
    except OptprofileError as error:
        sentence = _("The limits in service were not simulated. {reason}")
        return [Text(sentence.format(reason=error_text(error)), "warning")]


def _simulated(verdict: ServiceVerdict, trains: int, seed: int) -> list[Block]:
    note = _("Trains simulated: {trains}, with seed {seed} and the retarders as installed.")
    return [*service_blocks(verdict), Text(note.format(trains=trains, seed=seed), "note")]
