"""The ranking of equipment."""

from collections.abc import Iterator

from optprofile.base import words
from optprofile.base.language import _
from optprofile.output.document import Block, Bullets, Column, Table, Text, Value
from optprofile.output.summaries.heading import case_heading
from optprofile.output.summaries.solver_note import solver_note
from optprofile.studies.equip import EquipmentRanking, Variant
from optprofile_models.hump.case import Case

_BEST_SHOWN = 10


def equip_summary(case: Case, ranking: EquipmentRanking) -> Iterator[Block]:
    yield from case_heading(case)
    tried = _("Ways to equip the descent that fit the plan: {all}. Feasible: {feasible}.")
    yield Text(tried.format(all=ranking.pairings, feasible=ranking.feasible_pairings))
    if ranking.tracks_assumed:
        assumed = _("The case gives no number of tracks, so {tracks} is assumed from its switches.")
        yield Text(assumed.format(tracks=ranking.tracks), "warning")
    if ranking.types_without_prices:
        left_out = _("Left out for lack of prices: {types}.")
        yield Text(left_out.format(types=", ".join(ranking.types_without_prices)), "warning")
    if not ranking.given.feasible:
        yield Text(_("No feasible profile was found for the equipment as given."), "warning")
    if not ranking.variants:
        yield Text(_("No equipment was found that makes this hump feasible."), "bad")
    yield solver_note(ranking.solver)
    if ranking.variants:
        yield _ranking_table(ranking)
    if ranking.failures:
        yield Bullets(_("Variants that could not be solved"), ranking.failures, "warning")


def _shown(ranking: EquipmentRanking) -> Iterator[tuple[int, Variant]]:
    """The best few, the best with each park type, and the equipment as given."""
    park_types = set()
    for rank, variant in enumerate(ranking.variants, start=1):
        park_type = variant.equipment[-1].retarder
        is_given = variant.equipment == ranking.given.equipment
        if rank <= _BEST_SHOWN or is_given or park_type not in park_types:
            yield rank, variant
        park_types.add(park_type)


def _ranking_table(ranking: EquipmentRanking) -> Table:
    places = {row.position: row.places for row in ranking.variants[0].equipment}
    columns = [
        Column(_("No."), 0),
        *(
            Column(f"{words.capitalised(words.position_name(p))} (× {n})")
            for p, n in places.items()
        ),
        Column(_("Park power needed, m"), 3),
        Column(_("Height, m"), 3),
        Column(_("Retarders in the hump"), 0),
    ]
    title = _("Equipment, by retarders in the whole hump")
    if ranking.currency:
        columns.append(
            Column(_("Reduced annual cost, {currency}").format(currency=ranking.currency), 0)
        )
        title = _("Equipment, by reduced annual cost")
        title += _(" (illustrative prices)") if ranking.illustrative else ""
    rows: list[list[Value]] = []
    for rank, variant in _shown(ranking):
        installed = [
            " + ".join(f"{r.on_route} × {r.retarder}" for r in variant.equipment if r.position == p)
            for p in places
        ]
        cost = [variant.reduced_annual_cost] if ranking.currency else []
        remarks = {
            _("the types as given"): variant.equipment == ranking.given.equipment,
            _("needs a longer brake element"): variant.over_a_break,
        }
        remark = ", ".join(text for text, applies in remarks.items() if applies)
        figures = [variant.park_power_m, variant.height_m, variant.retarders]
        rows.append([rank, *installed, *figures, *cost, remark])
    note = _(
        "Each variant has its own optimised profile. Shown: the best ten, the best with each park "
        "type, and the types as given. Some catalogue values are assumed. No reserve of power is "
        "kept on the descent, unless the case asks for one under [robust]."
    )
    return Table(title, [*columns, Column("")], rows, note)
