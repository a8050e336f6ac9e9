"""Cases put aside, and their figures side by side."""

import asyncio
from collections.abc import Callable, Sequence
from functools import partial
from itertools import count

from nicegui import background_tasks, ui

from optprofile.base import words
from optprofile.base.language import _, number
from optprofile.checks.result import Result
from optprofile.output.document import Column, Table, Value
from optprofile.output.summaries.design import headline_table
from optprofile.web import tasks
from optprofile.web.drafts import Variant
from optprofile.web.parts import box, button, icon_button, show_blocks, text
from optprofile.web.tab import Tab
from optprofile_models.hump.case import Case


def keep_variant(tab: Tab, case: Case) -> None:
    kept = tab.desk.draft.variants
    names = (_("Variant {number}").format(number=k) for k in count(1))
    name = next(name for name in names if all(name != variant.name for variant in kept))
    kept.append(Variant(name=name, data=case.to_data()))
    tab.keep()
    tab.say(_("{name} is kept under Variants.").format(name=name))


def side_by_side(results: Sequence[tuple[str, Result]]) -> Table:
    """The headline figures of each check, then each element's grade and length."""
    headlines = [headline_table(result).rows for _name, result in results]
    rows: list[list[Value]] = [
        [alike[0][0], *(row[1] for row in alike)] for alike in zip(*headlines, strict=True)
    ]
    rows.append([_("Humping speed, m/s"), *(r.case.humping_speed_mps for _name, r in results)])
    for k in range(max(len(result.profile) for _name, result in results)):
        elements = [r.profile[k] if k < len(r.profile) else None for _name, r in results]
        cells = (
            e and f"{number(e.grade_permille, 2)}‰ / {words.amount(e.length_m, 'm', 2)}"
            for e in elements
        )
        rows.append([f"{_('Element')} {k + 1}", *(cell or None for cell in cells)])
    columns = [Column(""), *(Column(name, 3) for name, _result in results)]
    return Table(_("Side by side"), columns, rows)


def build(tab: Tab) -> Callable[[], None]:
    desk, kept = tab.desk, tab.desk.draft.variants
    with box("paper"):
        text(_("Variants"), "heading")
        text(_("Keep a case here before you try another idea. Ticked ones show on the profile."))
        button(
            _("Keep the present case"),
            tab.act(lambda: keep_variant(tab, desk.case)),
            "add",
            main=True,
        )
        listing, table = box("variant-list"), box("blocks")
    turns = count()
    latest = 0

    def change(variant: Variant, **values: object) -> None:
        if any(getattr(variant, key) != value for key, value in values.items()):
            vars(variant).update(values)
            tab.keep()

    def remove(variant: Variant) -> None:
        kept[:] = [other for other in kept if other is not variant]
        tab.keep()

    def row(variant: Variant) -> None:
        shown = ui.checkbox(value=variant.is_shown)
        shown.on_value_change(tab.act(lambda: change(variant, is_shown=bool(shown.value))))
        name = ui.input(value=variant.name).props("dense outlined maxlength=60")
        name.on("change", tab.act(lambda: change(variant, name=name.value or variant.name)))
        button(_("Work on this"), tab.act(partial(tab.edit, variant.case)))
        icon_button("delete_outline", _("Remove"), tab.act(partial(remove, variant)))

    async def compare(turn: int) -> None:
        with tab.attending():
            cases = [(_("The present case"), desk.case), *((v.name, v.case) for v in kept)]
            results = [(name, await asyncio.to_thread(tasks.checked, case)) for name, case in cases]
            if turn == latest:
                with table:
                    show_blocks([side_by_side(results)])

    def refresh() -> None:
        nonlocal latest
        with listing.clear():
            for variant in kept:
                with box("line"):
                    row(variant)
        table.clear()
        latest = next(turns)
        background_tasks.create(compare(latest))

    return refresh
