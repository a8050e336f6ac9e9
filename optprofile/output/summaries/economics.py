"""Costs in words, for the terminal and for the report."""

from collections.abc import Iterator, Sequence

from optprofile.base.error_words import translated
from optprofile.base.language import _, number
from optprofile.checks.governing import is_feasible_but_for_park
from optprofile.checks.result import Result
from optprofile.output.document import Block, Bullets, Heading, Text, Tone
from optprofile.output.summaries.cost_tables import (
    Variants,
    cost_table,
    quantity_table,
    route_table,
    scale_table,
    with_couplings,
)
from optprofile.output.summaries.cost_tables import money_unit as money_unit
from optprofile.output.summaries.design_tables import titled_designs
from optprofile.output.summaries.heading import case_heading
from optprofile.output.summaries.overspeed import overspeed_sentence
from optprofile.output.summaries.solver_note import solver_note
from optprofile.output.summaries.study_notes import study_notes
from optprofile.studies.design_cost import cost_design
from optprofile.studies.economics import CostComparison, cost_in_traffic
from optprofile.studies.overspeed import OverspeedChange
from optprofile_models.costs.items import TRAFFIC_KEYS, payback_years
from optprofile_models.errors import CaseError
from optprofile_models.hump.case import Case
from optprofile_models.hump.economics import Economics
from optprofile_models.hump.fields import ASSUMED, Section, source_of
from optprofile_models.hump.new_hump import is_new_hump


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
            variants = [(titled_designs(result)[0][0], cost_design(result))]
            blocks = [*_cautions(variants), quantity_table(variants), *route_table(variants)]
            blocks.append(cost_table(variants, with_difference=False))
        else:
            blocks = _comparison_blocks(cost_in_traffic(result))
    except CaseError as error:
        faults = [translated(str(fault)) for fault in error.faults]
        return [Heading(_("Economics")), Bullets(_("No costs were computed"), faults, "warning")]
    return [Heading(_("Economics")), *blocks, *_assumed_values([case])]


def _comparison_blocks(costs: CostComparison) -> list[Block]:
    titles = _("first variant"), _("second variant")
    if costs.optimised:
        titles = _("as given"), _("optimised") if costs.second.feasible else _("least violating")
    variants = list(zip(titles, (costs.first, costs.second), strict=True))
    return [
        *_verdict(costs),
        *_cautions(variants),
        *_terms(costs),
        quantity_table(variants),
        *route_table(variants),
        with_couplings(cost_table(variants, with_difference=costs.ok), costs),
        scale_table(costs, titles),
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
    if is_new_hump(cases[0]):
        sentence = _("A new hump has no earthwork until economics.ground gives the ground line.")
        yield Text(sentence, "note")
    if found:
        values = "; ".join(found)
        yield Text(_("The costs rest on assumed values: {values}.").format(values=values), "note")
