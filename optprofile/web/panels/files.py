"""Saving the case, and downloading what is made from it."""

import asyncio
from functools import partial
from pathlib import PurePath

from nicegui import ui

from optprofile.base.language import N_, _
from optprofile.files.case_saving import case_bytes
from optprofile.web import jobs, tasks
from optprofile.web.launch import Launch
from optprofile.web.opening import file_stem
from optprofile.web.parts import button
from optprofile.web.tab import Tab
from optprofile_models.errors import InputError

FILE_TITLES = {
    "report.html": N_("Report (HTML)"),
    "profile.dxf": N_("Drawing (DXF)"),
    "result.xlsx": N_("Workbook (xlsx)"),
    "profile.xml": N_("Profile (LandXML)"),
    tasks.ALL_FILES: N_("All files (zip)"),
}
_ONE_OFF_WORDS = {"rolling": N_("the way of rolling"), "rules": N_("the rule set")}
_LOSSES_SHOWN = 8


async def is_one_case(tab: Tab) -> bool:
    """Files are made of `desk.case`. Where the screen shows anything else, the user decides."""
    desk = tab.desk
    if proposal := desk.proposal:
        question = _("The screen shows a proposal, which is not yet your case.")
        if not await tab.ask(question, {"yes": _("Accept it and go on")}):
            return False
        if desk.proposal:
            tab.accept(desk.proposal)
        return desk.case == proposal.case
    question = _("Some changes are not applied, so the file will not have them.")
    return not desk.is_pending or bool(await tab.ask(question, {"yes": _("Go on without them")}))


async def _replace_file(tab: Tab, launch: Launch) -> None:
    draft, case, digest = tab.desk.draft, tab.desk.case, launch.digest()
    new = await asyncio.to_thread(launch.replacement, case, draft)
    question = [*new.losses[:_LOSSES_SHOWN], *["…"] * (len(new.losses) > _LOSSES_SHOWN)]
    question.append(_("Replace the file? A copy of the old one stays beside it."))
    if new.losses and not await tab.ask("\n".join(question), {"yes": _("Replace")}):
        return
    if launch.digest() != digest:
        await _replace_file(tab, launch)
        return
    said = [_("Saved to {file}").format(file=launch.origin)]
    if copy := launch.save(new):
        said.append(_("The old file is kept as {file}.").format(file=copy))
    draft.digest, draft.saved = launch.digest(), case.to_data()
    tab.keep()
    tab.say("\n".join(said))
    if new.one_off:
        note = _("For this run only, and not in the file: {what}. Its verdict may differ.")
        tab.warn(note.format(what="; ".join(_(_ONE_OFF_WORDS[key]) for key in new.one_off)))


def build(tab: Tab) -> None:
    desk, draft, launch = tab.desk, tab.desk.draft, tab.office.launch
    own = launch if launch and launch.file and launch.origin == draft.origin else None

    async def download_case(suffix: str) -> None:
        if await is_one_case(tab):
            content = case_bytes(desk.case, draft.template, as_workbook=suffix == ".xlsx")
            tab.client.download(content, file_stem(desk.case) + suffix)
            if own is None:
                draft.saved = draft.data
                tab.keep()

    async def save() -> None:
        if own is None:
            await download_case(".toml")
        elif await is_one_case(tab):
            await _replace_file(tab, own)

    async def download(name: str) -> None:
        if not await is_one_case(tab):
            return
        case, result = desk.case, desk.result

        async def work() -> None:
            made = await jobs.run(tasks.result_files, case, result, draft.template)
            if desk.case != case:
                raise InputError(_("The case changed while the file was written. Ask again."))
            if desk.tab:
                desk.tab.client.download(made[name], f"{file_stem(case)}-{name}")

        desk.start(_("Writing the files"), work)

    saver = button(_("Save"), tab.act(save), "save")
    if own:
        saver.props["title"] = _("Replace {file}").format(file=PurePath(own.origin).name)
        tab.watchers.append(lambda: _mark(saver, is_unsaved=draft.saved != draft.written))
    ui.on("save", tab.act(save))
    with button(_("Download"), None, "download"), ui.menu():
        for name, title in FILE_TITLES.items():
            ui.menu_item(_(title), tab.act(partial(download, name)))
        ui.separator()
        ui.menu_item(_("Case (TOML)"), tab.act(partial(download_case, ".toml")))
        ui.menu_item(_("Case (xlsx)"), tab.act(partial(download_case, ".xlsx")))


def _mark(saver: ui.button, *, is_unsaved: bool) -> None:
    saver.classes(**{"add" if is_unsaved else "remove": "unsaved"})
