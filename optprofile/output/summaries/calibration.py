"""A calibration in words and tables. The report reuses the parts."""

from collections.abc import Iterator

from optprofile.base import words
from optprofile.base.language import N_, _, number
from optprofile.operation.calibration import BASIC, Calibration, LeftOutCar
from optprofile.output.document import Block, Bullets, Column, Table, Text, Tone, Value
from optprofile.output.summaries.heading import case_heading

_LISTED = 20
_NAMES = {
    "switch": N_("the switch coefficient"),
    "switch_mm": N_("the switch coefficient"),
    "curve": N_("the curve coefficient"),
    "curve_mm_per_deg": N_("the curve coefficient"),
    "air": N_("the air coefficient"),
    BASIC: N_("the cars' basic resistance"),
}
_KINDS = {"speed_mps": (N_("Speed, m/s"), "m/s"), "time_s": (N_("Time, s"), "s")}


def kind_title(kind: str) -> str:
    return _(_KINDS[kind][0])


def calibration_summary(found: Calibration) -> list[Block]:
    return [*case_heading(found.case), *verdict(found, _LISTED), car_table(found, _LISTED)]


def verdict(found: Calibration, most: int | None = None) -> Iterator[Block]:
    known = sum(each.determined for each in found.coefficients.values())
    sentence = _("Cars fitted: {cars}. Coefficients that the runs determine: {known} of {count}.")
    facts = {"cars": len(found.cars), "known": known, "count": len(found.coefficients)}
    yield Text(sentence.format(**facts), "good" if known == facts["count"] else "warning")
    yield _coefficient_table(found)
    if unknown := list(_confusions(found)):
        yield Bullets(_("What the runs cannot tell"), unknown, "warning")
    if found.left_out:
        items = [_left_out_words(each) for each in found.left_out[:most]]
        if more := len(found.left_out) - len(items):
            note = _("and {count} more, all of which are in the JSON and the report")
            items.append(note.format(count=more))
        yield Bullets(_("Cars that are left out"), items, "warning")
    yield _scatter_table(found)
    yield from (Text(caution, "warning") for caution in _cautions(found))


def _coefficient_table(found: Calibration) -> Table:
    titles = (_("As given"), _("Estimate"), _("95%: from"), _("95%: to"), _("Calibrated"))
    rows: list[list[Value]] = [
        [key, each.given, each.estimate, each.low, each.high, each.calibrated]
        for key, each in found.coefficients.items()
    ]
    tones: list[Tone] = [
        "plain" if c.determined else "warning" for c in found.coefficients.values()
    ]
    note = _("They hold for cars that roll as points.")
    if found.rolling == "axles":
        note = _("They hold for cars that roll on their axles.")
    columns = [Column(_("Key in the case")), *(Column(title, 3) for title in titles)]
    return Table(_("Coefficients of resistance"), columns, rows, note, tones)


def _confusions(found: Calibration) -> Iterator[str]:
    told: set[str] = set()
    for key, each in found.coefficients.items():
        for other in (other for other in each.confused_with if other not in told):
            sentence = _("These cannot be told apart: {one} and {other}.")
            yield sentence.format(one=_(_NAMES[key]), other=_(_NAMES[other]))
        told.add(key)
    loose = [key for key, each in found.coefficients.items() if not each.determined]
    for key in loose:
        advice = _("Take readings right before and after several switches and curves.")
        if key == "air":
            advice = _("Measure light cars, at high and low speeds and in different winds.")
        sentence = _("{what} is not determined, and keeps the case's value.")
        yield f"{words.capitalised(sentence.format(what=_(_NAMES[key])))} {advice}"
    if loose:
        yield _("The calibrated values and the cars' resistances rest on the values that are kept.")


def _left_out_words(each: LeftOutCar) -> str:
    if each.kind is None or each.at_m is None or each.off_by is None:
        return _("{car}: it needs two speeds or three times.").format(car=each.car)
    return _(
        "{car}: no resistance explains its readings. That at {at} m is off by {by}. "
        "Was it braked, or is a reading wrong?"
    ).format(
        car=each.car,
        at=number(each.at_m, 1, trim=True),
        by=words.amount(each.off_by, _KINDS[each.kind][1], 2),
    )


def _scatter_table(found: Calibration) -> Table:
    titles = (_("Noise"), _("Held out"), _("With the given coefficients"))
    columns = [Column(""), Column(_("Readings"), 0), *(Column(title, 3) for title in titles)]
    rows: list[list[Value]] = [
        [kind_title(kind), each.readings, each.noise, each.held_out, each.as_given]
        for kind, each in found.scatter.items()
    ]
    note = _(
        "Standard deviations. A car that is held out meets coefficients that were fitted without "
        "it. Its own resistance and entry speed are still fitted."
    )
    return Table(_("Residuals"), columns, rows, note)


def _cautions(found: Calibration) -> Iterator[str]:
    if any(each.noise_is_assumed for each in found.scatter.values()):
        yield _("Too few readings are spare to show the noise, so the intervals assume it.")
    if any(each.noise > 0.2 for each in found.scatter.values()):
        yield _("The readings scatter widely. Were cars braked, or is the profile not the case's?")
    if below := sum(car.high_npkn < 0 for car in found.cars):
        sentence = _("Cars with a resistance below 0: {count}. Are the profile and the wind right?")
        yield sentence.format(count=below)


def car_table(found: Calibration, most: int | None = None) -> Table:
    columns = [
        Column(_("Car")),
        Column(_("Route")),
        Column(_("Mass, t"), 1, trim=True),
        Column(_("Readings"), 0),
        *(Column(t, 2) for t in (_("Basic resistance, N/kN"), _("95%: from"), _("95%: to"))),
    ]
    rows: list[list[Value]] = [
        [
            c.car,
            words.route_name(c.route),
            c.mass_t,
            c.readings,
            c.basic_resistance_npkn,
            c.low_npkn,
            c.high_npkn,
        ]
        for c in found.cars[:most]
    ]
    basics = [car.basic_resistance_npkn for car in found.cars]
    note = _(
        "The cars have {least} to {most} N/kN. The design runners are not changed: "
        "they stand for the extremes of all traffic."
    ).format(least=number(min(basics), 2), most=number(max(basics), 2))
    if more := len(found.cars) - len(rows):
        rest = _("and {count} more, all of which are in the JSON and the report")
        note = f"… {rest.format(count=more)}. {note}"
    return Table(_("Basic resistance of each car"), columns, rows, note)
