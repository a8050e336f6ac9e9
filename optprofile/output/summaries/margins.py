"""The margins that a design keeps, and how far each break may move."""

from collections.abc import Iterator

from optprofile.base.language import N_, _, number
from optprofile.checks.result import Result
from optprofile.output.document import Column, Table, Text, Value
from optprofile_models.hump.case import Case
from optprofile_solvers.allowances import FARTHEST_MM

_LIMITS = {
    "interval": N_("an interval"),
    "entry_speed": N_("an entry speed"),
    "no_stall": N_("the least speed"),
    "park_power": N_("the park power"),
}


def margin_sentence(case: Case) -> Iterator[Text]:
    if (margins := case.margins) is None:
        return
    sentence = _(
        "Judged with margins: every level up to {level} mm out, retarders worn by {wear}%, and the "
        "train up to {speed}% faster."
    )
    if not margins.humping_speed_reserve:
        sentence = _(
            "Judged with margins: every level up to {level} mm out, retarders worn by {wear}%."
        )
    level, wear, speed = (
        number(value, 1, trim=True)
        for value in (
            1000 * margins.level_m,
            100 * margins.retarder_wear,
            100 * margins.humping_speed_reserve,
        )
    )
    yield Text(sentence.format(level=level, wear=wear, speed=speed))


def allowance_table(result: Result) -> Iterator[Table]:
    if not result.allowances:
        return
    rows: list[list[Value]] = [
        [
            each.at_m,
            *(1000 * each.settle_m, _limit(each.settling_misses)),
            *(1000 * each.rise_m, _limit(each.rising_misses)),
        ]
        for each in result.allowances
    ]
    columns = [
        Column(_("Break at, m"), 2),
        *(Column(_("May settle, mm"), 0), Column(_("Then misses"))),
        *(Column(_("May rise, mm"), 0), Column(_("Then misses"))),
    ]
    note = _(
        "One break moves, and the others lie as drawn. The braking is chosen anew by coordinate "
        "descent, with the case's wear and speed reserve. Rules of the grades do not count. The "
        "search ends at {most} mm."
    )
    yield Table(_("How far each break may move"), columns, rows, note.format(most=FARTHEST_MM))


def _limit(kind: str | None) -> Value:
    return _(_LIMITS[kind]) if kind else None
