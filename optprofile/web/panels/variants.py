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
from optprofile_models.hump.stretches import has_bundle_profiles


def keep_variant(tab: Tab, case: Case, name: str | None = None) -> None:
    kept = tab.desk.draft.variants
    names = (_("Variant {number}").format(number=k) for k in count(1))
    name = name or next(name for name in names if all(name != variant.name for variant in kept))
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
        rows.append([f"{_('Element')} {k + 1}", *(_element(r.case, k) for _name, r in results)])
    columns = [Column(""), *(Column(name, 3) for name, _result in results)]
    has_bundles = any(has_bundle_profiles(result.case) for _name, result in results)
    note = _("Where bundles have their own grades, these stand from left to right.")
    return Table(_("Side by side"), columns, rows, note if has_bundles else None)


def _element(case: Case, index: int) -> str | None:
    if index >= len(case.profile):
        return None
    element = case.profile[index]
    offsets = element.bundle_offsets_permille or (0.0,)
    grades = "; ".join(number(element.grade_permille + offset, 2) for offset in offsets)
    return f"{grades}‰ / {words.amount(element.length_m, 'm', 2)}"


def build(tab: Tab) -> Callable[[], None]:
    desk, draft = tab.desk, tab.desk.draft
    with box("paper"):
        text(_("Variants"), "heading")
        text(_("Keep a case here before you try another idea. Ticked ones show on the profile."))
        # That of the screen and the verdict.
        keep = tab.act(lambda: keep_variant(tab, (desk.proposal or desk).case))
        button(_("Keep the present case"), keep, "add", main=True)
        listing, table = box("variant-list"), box("blocks")
    turns = count()
    latest = 0
    listed: list[bool] | None = None

    def change(variant: Variant, **values: object) -> None:
        if any(getattr(variant, key) != value for key, value in values.items()):
            vars(variant).update(values)
            tab.keep()

    def remove(variant: Variant, *, is_removed: bool) -> None:
        with draft.undoable():
            variant.is_removed = is_removed
        tab.keep()

    def row(variant: Variant) -> None:
        if variant.is_removed:
            text(_("{name} is removed.").format(name=variant.name), "note")
            button(_("Bring it back"), tab.act(lambda: remove(variant, is_removed=False)))
            return
        shown = ui.checkbox(value=variant.is_shown)
        shown.on_value_change(tab.act(lambda: change(variant, is_shown=bool(shown.value))))
        name = ui.input(value=variant.name).props("dense outlined maxlength=60")
        name.on("change", tab.act(lambda: change(variant, name=name.value or variant.name)))
        button(_("Work on this"), tab.act(partial(tab.take, variant.case)))
        icon_button(
            "delete_outline", _("Remove"), tab.act(lambda: remove(variant, is_removed=True))
        )

    async def compare(turn: int) -> None:
        with tab.attending():
            cases = [(_("The present case"), (desk.proposal or desk).case)]
            cases += [(variant.name, variant.case) for variant in draft.kept_variants]
            results = [(name, await asyncio.to_thread(tasks.checked, case)) for name, case in cases]
            if turn == latest:
                with table:
                    show_blocks([side_by_side(results)])

    def refresh() -> None:
        nonlocal latest, listed
        # The rows stay while they can, since a name may be being typed.
        if listed != (listed := [variant.is_removed for variant in draft.variants]):
            with listing.clear():
                for variant in sorted(draft.variants, key=lambda each: each.is_removed):
                    with box("line"):
                        row(variant)
        table.clear()
        latest = next(turns)
        background_tasks.create(compare(latest))

    return refresh
