"""The ranking of equipment."""

from collections import Counter
from collections.abc import Iterator

from optprofile.base import words
from optprofile.base.error_words import translated
from optprofile.base.language import _, number
from optprofile.output.document import Block, Bullets, Column, Table, Text, Value
from optprofile.output.summaries.heading import case_heading
from optprofile.output.summaries.solver_note import solver_note
from optprofile.output.summaries.study_notes import study_notes
from optprofile.studies.equip import EquipmentRanking
from optprofile.studies.equip_variants import EquipmentVariant
from optprofile_models.hump.case import Case

_BEST_SHOWN = 10


def equip_summary(case: Case, ranking: EquipmentRanking) -> Iterator[Block]:
    yield from case_heading(case)
    tried = _(
        "Ways to equip the descent that fit the plan: {all}. Solved: {solved}, of which feasible: "
        "{feasible}. Any other is the same hump as one of these, or a weaker one."
    )
    counts = {"solved": ranking.solved_pairings, "feasible": ranking.feasible_pairings}
    yield Text(tried.format(all=ranking.pairings, **counts))
    stops = _(
        "In every variant the descent can stop a car: its power is at least {factor} times the "
        "energy height of the unbraked good runner (limits.descent_power)."
    )
    yield Text(stops.format(factor=number(ranking.descent_power, 2, trim=True)))
    if ranking.tracks_assumed:
        assumed = _("The case gives no number of tracks, so {tracks} is assumed from its switches.")
        yield Text(assumed.format(tracks=ranking.tracks), "warning")
    if not all(route.has_park_position for route in case.routes):
        yield Text(_("Skates are assumed on a route without a park position."), "warning")
    if ranking.types_without_prices:
        left_out = _("Left out for lack of prices: {types}.")
        yield Text(left_out.format(types=", ".join(ranking.types_without_prices)), "warning")
    if not ranking.given.feasible:
        yield Text(
            _("No profile was found that passes the check with the equipment as given."), "warning"
        )
    if not ranking.variants:
        yield Text(_("No equipment was found that makes this hump feasible."), "bad")
    yield from study_notes(case)
    yield solver_note(ranking.solver)
    if ranking.variants:
        yield _ranking_table(ranking)
    if ranking.failures:
        yield Bullets(
            _("Variants that could not be solved"), [*map(translated, ranking.failures)], "warning"
        )


def _shown(ranking: EquipmentRanking) -> Iterator[tuple[int, EquipmentVariant]]:
    """The best few, the best with each park type, and the equipment as given."""
    park_types = set[str]()
    for rank, variant in enumerate(ranking.variants, start=1):
        own = {variant.equipment[-1].retarder}
        own |= {choice.retarder for choice in variant.alternatives if choice.position == "park"}
        is_given = variant.equipment == ranking.given.equipment
        if rank <= _BEST_SHOWN or is_given or own - park_types:
            yield rank, variant
        park_types |= own


def _installed(variant: EquipmentVariant, position: str) -> str:
    """Where positions differ, each kind comes with its number."""
    text = " + ".join(
        f"{row.on_route} × {row.retarder}" + (f" (× {row.places})" if row.share_of_cuts < 1 else "")
        for row in variant.equipment
        if row.position == position
    )
    others = dict.fromkeys(c.retarder for c in variant.alternatives if c.position == position)
    return f"{text} ({', '.join(others)})" if others else text


def _ranking_table(ranking: EquipmentRanking) -> Table:
    places = Counter[str]()
    for row in ranking.variants[0].equipment:
        # Skates behind park retarders belong to the same position.
        places[row.position] = min(places[row.position] + row.places, ranking.tracks)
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
        installed = [_installed(variant, position) for position in places]
        cost = [variant.reduced_annual_cost] if ranking.currency else []
        remarks = {
            _("the types as given"): variant.equipment == ranking.given.equipment,
            _("needs a longer brake element"): variant.over_a_break,
        }
        remark = ", ".join(text for text, applies in remarks.items() if applies)
        figures = [variant.greatest_need_m, variant.height_m, variant.retarders]
        rows.append([rank, *installed, *figures, *cost, remark])
    note = _(
        "Each variant has its own optimised profile. Shown: the best ten, the best with each park "
        "type, and the types as given. Variants that are the same hump are listed once; a type in "
        "brackets gives the same result. Some catalogue values are assumed."
    )
    return Table(title, [*columns, Column("")], rows, note)
