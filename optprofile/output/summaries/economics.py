"""Costs in words and tables, for the terminal and for the report."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from optprofile.base import words
from optprofile.base.error_words import translated
from optprofile.base.language import N_, _, number
from optprofile.checks.governing import is_feasible_but_for_park
from optprofile.checks.result import Result
from optprofile.output.document import Block, Bullets, Column, Heading, Table, Text, Tone, Value
from optprofile.output.summaries.heading import case_heading
from optprofile.output.summaries.overspeed import overspeed_sentence
from optprofile.output.summaries.solver_note import solver_note
from optprofile.output.summaries.study_notes import study_notes
from optprofile.studies.design_cost import DesignCost, cost_design
from optprofile.studies.economics import CostComparison, cost_in_traffic
from optprofile.studies.overspeed import OverspeedChange
from optprofile_models.costs.items import TRAFFIC_KEYS, payback_years
from optprofile_models.errors import CaseError
from optprofile_models.hump.case import Case
from optprofile_models.hump.economics import Economics
from optprofile_models.hump.fields import ASSUMED, Section, source_of

Variants = Sequence[tuple[str, DesignCost]]

_CAPITAL = {
    "descent_retarders": N_("Descent retarders"),
    "park_retarders": N_("Park retarders, all tracks"),
    "earthwork": N_("Earthwork"),
    "locomotives": N_("Hump locomotives"),
    "total": N_("Capital in all"),
}
_RUNNING = {
    "depreciation": N_("Depreciation"),
    "spares": N_("Materials and spares"),
    "maintenance": N_("Maintenance"),
    "braking_electricity": N_("Electricity for braking"),
    "leak_electricity": N_("Electricity for air leaks"),
    "damage": N_("Damage to cars and cargo"),
    "waiting": N_("Trains' waiting"),
    "total": N_("Running cost a year"),
}
_QUANTITIES = {
    "earthwork_volume_m3": N_("Earthwork volume, m³"),
    "earthwork_price_per_m3": N_("Earthwork price, {currency}/m³"),
    "earthwork_cost": N_("Earthwork cost, {currency}"),
    "electricity_kwh_per_car": N_("Electricity per car, kWh"),
    "retarder_energy_kwh_per_m": N_("Retarders' energy use, kWh a year per m"),
    "retarder_price_per_m": N_("Retarders' price, {currency} per m"),
    "retarder_metal_t_per_m": N_("Retarders' metal, t per m"),
    "retarder_labour_h_per_m": N_("Retarders' maintenance, h a year per m"),
    "retarder_power_m_per_car": N_("Retarder power per daily car, m"),
    "humping_time_min": N_("Time to hump a train, min"),
    "electricity_price_per_kwh": N_("Electricity price, {currency}/kWh"),
    "cargo_price_per_kg": N_("Value of cargo, {currency}/kg"),
    "cars_per_day": N_("Flow of cars, a day"),
    "cost_per_car": N_("Reduced cost of handling a car, {currency}"),
}


def economics_summary(case: Case, other: Case | None, costs: CostComparison) -> list[Block]:
    heading = case_heading(case)
    if other is not None:
        second = case_heading(other)
        heading[0] = Heading(_("First variant: {name}").format(name=case.name))
        heading += [Heading(_("Second variant: {name}").format(name=other.name)), *second[1:]]
    return [
        *heading,
        *_comparison_blocks(costs),
        *study_notes(case, other or case),
        solver_note(costs.solver),
        *_assumed_values([case] if other is None else [case, other]),
    ]


def report_blocks(result: Result) -> list[Block]:
    """The costs of an optimisation or a check. Missing prices are named, and raise nothing."""
    case = result.given_case
    if case.economics is None or not is_feasible_but_for_park(result):
        return []
    blocks: list[Block]
    try:
        if result.baseline is None:
            variants = [(_("as given"), cost_design(result))]
            blocks = [*_cautions(variants), _quantity_table(variants), *_route_table(variants)]
            blocks.append(_cost_table(variants, with_difference=False))
        else:
            blocks = _comparison_blocks(cost_in_traffic(result))
    except CaseError as error:
        faults = [translated(str(fault)) for fault in error.faults]
        return [Heading(_("Economics")), Bullets(_("No costs were computed"), faults, "warning")]
    return [Heading(_("Economics")), *blocks, *_assumed_values([case])]


def money_unit(currency: str, illustrative: bool) -> str:
    """The unit for a title or a column of money. Sample prices are marked wherever they show."""
    marked = _("{currency}, illustrative prices")
    return marked.format(currency=currency) if illustrative else currency


def _comparison_blocks(costs: CostComparison) -> list[Block]:
    titles = _("first variant"), _("second variant")
    if costs.optimised:
        titles = _("as given"), _("optimised") if costs.second.feasible else _("least violating")
    variants = list(zip(titles, (costs.first, costs.second), strict=True))
    return [
        *_verdict(costs),
        *_cautions(variants),
        *_terms(costs),
        _quantity_table(variants),
        *_route_table(variants),
        _with_couplings(_cost_table(variants, with_difference=costs.ok), costs),
        _scale_table(costs, titles),
    ]


def _verdict(costs: CostComparison) -> Iterator[Text]:
    if costs.saving_per_year is None:
        yield Text(_("No saving is stated, because a profile fails the check."), "bad")
        return
    if costs.net_saving_per_year is None:
        sentence = _(
            "No saving is stated: the retarders differ, and one track cannot be simulated."
        )
        yield Text(sentence, "warning")
        return
    saving = round(costs.net_saving_per_year)
    if saving == 0:
        sentence = _("Both have the same reduced annual cost.")
    elif costs.optimised and saving > 0:
        sentence = _("The optimised profile saves {amount} a year ({unit}).")
    elif costs.optimised:
        sentence = _("The optimised profile costs {amount} a year more ({unit}).")
    elif saving > 0:
        sentence = _("The second variant saves {amount} a year ({unit}).")
    else:
        sentence = _("The second variant costs {amount} a year more ({unit}).")
    unit = money_unit(costs.currency, costs.illustrative)
    tone: Tone = "good" if saving > 0 and costs.feasible else "plain"
    yield Text(sentence.format(amount=_grouped(abs(saving)), unit=unit), tone)
    if costs.overspeed:
        yield from _couplings(costs, costs.overspeed, costs.saving_per_year)
    if saving:
        yield Text(_payback(costs, costs.net_saving_per_year - costs.saving_per_year))
    if costs.optimised and costs.first.equipment == costs.second.equipment:
        yield Text(_("Both profiles are costed with the same retarders: no whole one is saved."))


def _grouped(amount: int) -> str:
    return f"{amount:,}".replace(",", " ")


def _couplings(costs: CostComparison, change: OverspeedChange, gross: float) -> Iterator[Text]:
    """How the stated figure comes from the table of costs and the simulation."""
    cost = change.cost_per_year or 0.0
    first = _("Before the couplings are priced, it saves {amount} a year.")
    if gross < 0:
        first = _("Before the couplings are priced, it costs {amount} a year more.")
    second = _("The added couplings cost {amount} a year.")
    if cost < 0:
        second = _("The couplings that are spared save {amount} a year.")
    sentences = [
        first.format(amount=_grouped(round(abs(gross)))),
        overspeed_sentence(change),
        second.format(amount=_grouped(round(abs(cost)))),
    ]
    if costs.first.running.damage:
        sentences.append(_("That takes the place of the damage in the table."))
    yield Text(" ".join(sentences), "warning" if cost > 0 else "plain")
    if change.added_low > 0:
        advice = _(
            "Another traffic.power_reserve_share may avoid them. `optprofile design` chooses it."
        )
        yield Text(advice)


def _payback(costs: CostComparison, from_couplings: float) -> str:
    running_saving = (costs.running_saving_per_year or 0.0) + from_couplings
    paid_in = payback_years(round(costs.extra_capital, 2), round(running_saving, 2))
    if paid_in == 0:
        return _("It needs no extra capital, so it pays back at once.")
    if paid_in is not None:
        years = number(paid_in, 1)
        return _("Its extra capital is paid back in {years} years.").format(years=years)
    if costs.extra_capital > 0:
        return _("Its extra capital is never paid back: it is no cheaper to run.")
    return _("It needs no extra capital, but costs more to run.")


def _cautions(variants: Variants) -> Iterator[Text]:
    if any(cost.illustrative for _title, cost in variants):
        yield Text(_("The prices are illustrative samples, not quotations."), "warning")
    for title, cost in variants:
        if not cost.feasible:
            sentence = _(
                "The profile ({which}) misses constraints, so it is not a design and its cost is "
                "no fair measure."
            )
            yield Text(sentence.format(which=title), "bad")
        if cost.park_shortfall_m:
            sentence = _(
                "The profile ({which}) lacks {power} m of park power, so it fails the check and "
                "damage is charged."
            )
            power = number(cost.park_shortfall_m, 3)
            yield Text(sentence.format(which=title, power=power), "warning")
        if raised_m := cost.earthwork.tracks_raised_m:
            sentence = _(
                "The crest_level_m of the profile ({which}) changes the level of the sorting "
                "tracks by {change} m. Remove that key if they are to stay."
            )
            yield Text(sentence.format(which=title, change=number(raised_m, 3)), "warning")


def _terms(costs: CostComparison) -> Iterator[Text]:
    if costs.differing_conditions:
        sentence = _("The variants are judged under different conditions: {keys}.")
        yield Text(sentence.format(keys=", ".join(costs.differing_conditions)), "warning")
    if costs.borrowed:
        sentence = _("Given in one case only, and used for both: {keys}.")
        yield Text(sentence.format(keys=", ".join(costs.borrowed)), "note")


def _titles(variants: Variants, decimals: int) -> list[Column]:
    short, infeasible = _("{which} (fails the check)"), _("{which} (infeasible)")
    return [
        Column(title if cost.passes_check else mark.format(which=title), decimals)
        for title, cost in variants
        for mark in [short if cost.feasible else infeasible]
    ]


def _quantity_table(variants: Variants) -> Table:
    costs = [cost for _title, cost in variants]
    rows: list[list[Value]] = [[_("Park power needed, m"), *(c.park_power_m for c in costs)]]
    for position in ("first", "second", "park"):
        cells = [_equipment(cost, position) for cost in costs]
        if any(cells):
            rows.append([words.position_name(position).capitalize(), *cells])
    rows += [
        [_("Crest placed at level, m"), *(c.earthwork.crest_level_m for c in costs)],
        [_("Fill, m³"), *(round(c.earthwork.fill_m3) for c in costs)],
        [_("Lowering, m³"), *(round(c.earthwork.cut_m3) for c in costs)],
    ]
    note = _("Positions in the hump × retarders in each. Earthwork is from the ground line.")
    if not any(cost.earthwork.from_ground_line for cost in costs):
        note = _(
            "Positions in the hump × retarders in each. Earthwork is from the existing profile."
        )
    if not all(cost.from_plan for cost in costs):
        note += " " + _("Without a plan of the whole throat, the positions are estimated.")
    return Table(_("What is costed"), [Column(""), *_titles(variants, 3)], rows, note)


def _route_table(variants: Variants) -> Iterator[Table]:
    """Only where routes are equipped differently, or one falls short."""
    kinds = [{(r.retarder, r.retarders) for r in cost.routes} for _title, cost in variants]
    if all(len(each) == 1 for each in kinds) and not any(c.park_shortfall_m for _t, c in variants):
        return
    rows: list[list[Value]] = [
        [
            *(title, r.route, r.tracks, words.retarder_name(r.retarder)),
            *(r.park_power_m, r.installed, r.retarders, r.shortfall_m),
        ]
        for title, cost in variants
        for r in cost.routes
    ]
    columns = [Column(""), Column(_("Route")), Column(_("Tracks"), 0), Column(_("Retarder type"))]
    columns += [Column(_("Park power needed, m"), 3), Column(_("Retarders installed"), 0)]
    columns += [Column(_("Retarders costed"), 0), Column(_("Shortfall, m"), 3)]
    note = _("Each route is assumed to stand for an equal share of the sorting tracks.")
    is_counted = all(cost.from_plan for _title, cost in variants)
    yield Table(_("Park positions by route"), columns, rows, "" if is_counted else note)


def _equipment(cost: DesignCost, position: str) -> str | None:
    rows = (row for row in cost.equipment if row.position == position)
    parts = (f"{row.places} × {row.on_route} {words.retarder_name(row.retarder)}" for row in rows)
    return " + ".join(parts) or None


def _cost_table(variants: Variants, *, with_difference: bool) -> Table:
    costs = [cost for _title, cost in variants]
    amounts = [(_(name), [getattr(c.capital, k) for c in costs]) for k, name in _CAPITAL.items()]
    amounts += [(_(name), [getattr(c.running, k) for c in costs]) for k, name in _RUNNING.items()]
    amounts.append((_("Reduced annual cost"), [cost.reduced_annual_cost for cost in costs]))
    columns = [Column(""), *_titles(variants, 0)]
    rows: list[list[Value]] = [[name, *values] for name, values in amounts]
    if with_difference:
        columns.append(Column(_("difference"), 0))
        rows = [[name, first, second, second - first] for name, (first, second) in amounts]
    unit = money_unit(costs[0].currency, any(cost.illustrative for cost in costs))
    note = _("Reduced annual cost = capital × efficiency coefficient + running cost a year.")
    return Table(_("Costs, {unit}").format(unit=unit), columns, rows, note)


def _with_couplings(table: Table, costs: CostComparison) -> Table:
    """The table ends in the difference that the verdict states."""
    if costs.overspeed is None or costs.net_saving_per_year is None:
        return table
    rows: list[Sequence[Value]] = [
        [_("Damage of the added couplings, simulated"), None, None, costs.overspeed.cost_per_year],
        [_("Reduced annual cost with that damage"), None, None, -costs.net_saving_per_year],
    ]
    return replace(table, rows=[*table.rows, *rows])


def _scale_table(costs: CostComparison, titles: Sequence[str]) -> Table:
    by_name = {scale.quantity: scale for scale in costs.scales}
    rows: list[list[Value]] = [
        [
            _(title).format(currency=costs.currency),
            _significant(by_name[key].first),
            _significant(by_name[key].second),
            by_name[key].scale,
        ]
        for key, title in _QUANTITIES.items()
    ]
    columns = [Column(""), *(Column(t, 5, trim=True) for t in titles), Column(_("scale"), 3)]
    note = _(
        "A scale is the second value over the first; there is none when the first is zero or not "
        "given. Per m is per metre of energy height of all the hump's retarders."
    )
    title = _("Similarity scales, illustrative prices")
    return Table(title if costs.illustrative else _("Similarity scales"), columns, rows, note)


def _significant(value: float | None) -> float | None:
    if value is None or value >= 1000:
        return value and round(value)
    return float(f"{value:.4g}")


def _assumed_values(cases: Sequence[Case]) -> Iterator[Text]:
    def defaults(table: str, section: Section, keys: Sequence[str]) -> Iterator[str]:
        for key in keys:
            if key not in section.model_fields_set and source_of(type(section), key) == ASSUMED:
                yield f"{table}.{key} = {number(getattr(section, key), 3, trim=True)}"

    found: list[str] = []
    # A second case takes from the first what it does not give, so it adds no assumption.
    if prices := cases[0].economics:
        found += defaults("economics", prices, list(Economics.model_fields))
    found += defaults("traffic", cases[0].traffic, TRAFFIC_KEYS)
    if any(not route.has_park_position for case in cases for route in case.routes):
        assumed = _("Skates are assumed on a route without a park position.")
        costed = _("They are costed only if [economics.retarders.skate] gives their prices.")
        yield Text(f"{assumed} {costed}", "warning")
    if found:
        values = "; ".join(found)
        yield Text(_("The costs rest on assumed values: {values}.").format(values=values), "note")
