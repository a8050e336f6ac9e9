"""The tables of a costing."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from optprofile.base import words
from optprofile.base.language import N_, _
from optprofile.output.document import Column, Table, Value
from optprofile.studies.design_cost import DesignCost
from optprofile.studies.economics import CostComparison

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


def money_unit(currency: str, illustrative: bool) -> str:
    """The unit for a title or a column of money. Sample prices are marked wherever they show."""
    marked = _("{currency}, illustrative prices")
    return marked.format(currency=currency) if illustrative else currency


def _titles(variants: Variants, decimals: int) -> list[Column]:
    short, infeasible = _("{which} (fails the check)"), _("{which} (infeasible)")
    return [
        Column(title if cost.passes_check else mark.format(which=title), decimals)
        for title, cost in variants
        for mark in [short if cost.feasible else infeasible]
    ]


def quantity_table(variants: Variants) -> Table:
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
    if not any(cost.earthwork.volume_m3 for cost in costs):
        note = _("Positions in the hump × retarders in each.")
    if not all(cost.from_plan for cost in costs):
        note += " " + _("Without a plan of the whole throat, the positions are estimated.")
    return Table(_("What is costed"), [Column(""), *_titles(variants, 3)], rows, note)


def route_table(variants: Variants) -> Iterator[Table]:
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


def cost_table(variants: Variants, *, with_difference: bool) -> Table:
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


def with_couplings(table: Table, costs: CostComparison) -> Table:
    """The table ends in the difference that the verdict states."""
    if costs.overspeed is None or costs.net_saving_per_year is None:
        return table
    rows: list[Sequence[Value]] = [
        [_("Damage of the added couplings, simulated"), None, None, costs.overspeed.cost_per_year],
        [_("Reduced annual cost with that damage"), None, None, -costs.net_saving_per_year],
    ]
    return replace(table, rows=[*table.rows, *rows])


def scale_table(costs: CostComparison, titles: Sequence[str]) -> Table:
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
