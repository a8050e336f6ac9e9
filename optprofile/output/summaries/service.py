"""The verdict on `[service]`."""

from collections.abc import Iterator

from optprofile.base.language import _, number
from optprofile.checks.service import ServiceLimit, ServiceVerdict
from optprofile.output.document import Block, Column, Table, Text, Value
from optprofile_models.hump.case import Case


def service_blocks(verdict: ServiceVerdict, mark: str = "") -> Iterator[Block]:
    """The verdict in a sentence, then each limit. `mark` tells two humps apart."""
    shares = {
        _("Unseparated pairs, %"): verdict.unseparated,
        _("Stalls, %"): verdict.stalls,
        _("Added couplings above 5 km/h, %"): verdict.added_overspeed,
    }
    cars = verdict.cars_per_day
    missed = {title: each.value > (each.limit or 0.0) for title, each in shares.items()}
    rows = [_row(title, each, missed[title], 100, 3) for title, each in shares.items()]
    too_few = cars.value < (cars.limit or 0.0)
    rows.append(_row(_("Cars a day, with delays"), cars, too_few, 1, 0))
    if verdict.met:
        yield Text(_("The limits in service are met{mark}.").format(mark=mark), "good")
    elif too_few or any(missed.values()):
        yield Text(_("The limits in service are not met{mark}.").format(mark=mark), "bad")
    else:
        unproved = _("The limits in service are not proved{mark}. Hump more trains.")
        yield Text(unproved.format(mark=mark), "bad")
    note = _(
        "A limit is met if its one-sided 95% bound keeps it. With ample park power, {share}% of "
        "cuts couple too fast; only the share above that counts as added."
    )
    titles = (_("Limit"), _("Estimate"), _("95% bound"))
    yield Table(
        _("Limits in service") + mark,
        [Column(""), *(Column(title, 0) for title in titles), Column("")],
        rows,
        note.format(share=number(100 * verdict.ample_overspeed_share, 2)),
    )


def _row(title: str, each: ServiceLimit, missed: bool, scale: int, decimals: int) -> list[Value]:
    values = (each.limit, each.value, each.bound)
    cells = [None if value is None else number(scale * value, decimals) for value in values]
    word = _("met") if each.met else _("missed") if missed else _("not proved")
    return [title, *cells, _("no limit") if each.limit is None else word]


def way_of_braking(case: Case) -> str:
    if case.robust.bad_runner_is_braked:
        return _("Both runners are braked: the descent may brake any cut, however badly it rolls.")
    return _(
        "The good runner alone is braked: the descent brakes a cut that rolls as badly as the bad "
        "runner only to keep an entry speed."
    )
