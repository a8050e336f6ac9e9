"""The two tables of `design`: its candidates side by side, and what each freedom bought."""

from collections.abc import Callable, Iterator

from optprofile.base import words
from optprofile.base.language import N_, _, number
from optprofile.checks.service import ServiceLimit, ServiceVerdict
from optprofile.output.document import Column, Table, Value
from optprofile.output.summaries.folding import miss_words
from optprofile.studies.decision.result import Candidate, Decision
from optprofile_models.costs.inventory import Equipment

_STEPS = {
    "installed": N_("Installed as given"),
    "needed": N_("Needed as given, with no margins"),
    "grades": N_("The grades optimised"),
    "height": N_("The height free"),
    "braking": N_("The other way of braking"),
    "equipment": N_("Other types, or counts on the descent"),
    "margins": N_("The margins kept"),
    "lengths": N_("The grade breaks moved"),
    "bundles": N_("Own grades for each bundle"),
    "service": N_("The limits in service kept"),
    "controller": N_("The controller set anew"),
    "setting_out": N_("The final height, and grades on a step of 0.1‰"),
}
_SHARES = {
    "unseparated": N_("Unseparated pairs, %"),
    "stalls": N_("Stalls, %"),
    "added_overspeed": N_("Added couplings above 5 km/h, %"),
}


def candidate_table(result: Decision) -> Table:
    candidates = result.candidates

    def row(title: str, value: Callable[[Candidate], Value], decimals: int = 0) -> list[Value]:
        own = map(value, candidates)
        return [title, *(number(v, decimals) if isinstance(v, float) else v for v in own)]

    def share(name: str) -> list[Value]:
        return row(_(_SHARES[name]), lambda each: 100 * getattr(each.service, name).value, 3)

    rows = [
        row(_("Runners braked"), lambda each: _("both") if each.braking == "both" else _("good")),
        row(_("Height, m"), lambda each: each.height_m, 3),
        row(_("Park retarders"), lambda each: each.park_retarders),
        row(_("Descent retarders"), lambda each: sum(r.count for r in _on_descent(each))),
        row(_("Controller's power reserve, %"), lambda each: 100.0 * each.power_reserve_share),
        row(_("Controller's interval margin, s"), lambda each: float(each.interval_margin_s), 1),
        row(_("Greatest humping speed, m/s"), lambda each: each.max_humping_speed_mps, 2),
        row(_("Cars a day, with delays"), lambda each: each.service.cars_per_day.value),
        *map(share, _SHARES),
        *(
            [row(_cost_title(result), lambda each: each.reduced_annual_cost)]
            * bool(result.currency)
        ),
        row(_("Meets every limit"), lambda each: _("yes") if each.met else _("no")),
    ]
    titles = [_title(result, each) for each in candidates]
    notes = [
        _("All met the same {trains} trains. Humping speeds are with the margins.").format(
            trains=result.compared_trains
        )
    ]
    for title, each in zip(titles, candidates, strict=True):
        reasons = [miss_words(result, each.miss)] if each.miss else service_misses(each.service)
        notes += [f"{title}: {'; '.join(reasons)}."] if not each.met else []
    if result.currency:
        notes.append(_("The cost includes the damage of the added couplings."))
    columns = [Column(""), *(Column(title, 0) for title in titles)]
    return Table(_("Candidates"), columns, rows, " ".join(notes))


def _title(result: Decision, candidate: Candidate) -> str:
    if candidate.role == "given":
        return _("As given")
    if candidate.role == "cheaper":
        return _("Next cheaper")
    if candidate == result.chosen:
        return _("Chosen") if result.ok else _("Nearest")
    return _("Other braking")


def _cost_title(result: Decision) -> str:
    title = _("Reduced annual cost, {currency}").format(currency=result.currency)
    prices = result.case.economics
    return title + (_(" (illustrative prices)") if prices and prices.illustrative else "")


def _on_descent(candidate: Candidate) -> list[Equipment]:
    return [row for row in candidate.equipment if row.position != "park"]


def descent_words(candidate: Candidate) -> str:
    return "; ".join(
        f"{words.position_name(row.position)}, {row.on_route} × {words.retarder_name(row.retarder)}"
        + (f" (× {row.places})" if row.places > 1 else "")
        for row in _on_descent(candidate)
    )


def service_misses(verdict: ServiceVerdict) -> Iterator[str]:
    limits: list[tuple[str, ServiceLimit, int, int]] = [
        (_(title), getattr(verdict, name), 100, 3) for name, title in _SHARES.items()
    ]
    sentence = _("{what}: {value} (95% bound {bound}) against a limit of {limit}")
    for title, each, scale, decimals in (
        *limits,
        (_("Cars a day, with delays"), verdict.cars_per_day, 1, 0),
    ):
        if not each.met:
            own = (each.value, each.bound or 0.0, each.limit or 0.0)
            value, bound, limit = (number(scale * v, decimals, trim=bool(decimals)) for v in own)
            yield sentence.format(what=title, value=value, bound=bound, limit=limit)


def freedom_table(result: Decision) -> Table:
    rows: list[list[Value]] = []
    before: int | None = None
    for each in result.freedoms:
        title, count = _(_STEPS[each.what]), each.park_retarders
        if each.what == "braking" and result.chosen.braking == "both":
            title = _("Both runners braked")
        change = None if count is None or before is None else f"{count - before:+d}"
        cost = [each.reduced_annual_cost] * bool(result.currency)
        rows.append([title, count, "0" if change == "+0" else change, each.height_m, *cost])
        before = before if count is None else count
    columns = [
        *(Column(_("Step")), Column(_("Park retarders"), 0), Column(_("Change"), 0)),
        Column(_("Height, m"), 3),
        *([Column(_cost_title(result), 0)] * bool(result.currency)),
    ]
    note = _(
        "Each step keeps those above it, so another order would share the gain out differently. "
        "A row of dashes means that no hump was found."
    )
    if result.currency:
        note += " " + _("These costs leave out damage.")
    return Table(_("What each freedom bought"), columns, rows, note)
