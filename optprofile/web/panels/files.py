"""Saving the case, and downloading what is made from it."""

from functools import partial
from pathlib import PurePath

from nicegui import ui

from optprofile.base.language import N_, _
from optprofile.web import jobs, tasks
from optprofile.web.opening import case_bytes, file_stem
from optprofile.web.parts import box, button, text
from optprofile.web.tab import Tab

FILE_TITLES = {
    "report.html": N_("Report (HTML)"),
    "profile.dxf": N_("Drawing (DXF)"),
    "result.xlsx": N_("Workbook (xlsx)"),
    "profile.xml": N_("Profile (LandXML)"),
    tasks.ALL_FILES: N_("All files (zip)"),
}


def build(tab: Tab) -> None:
    desk, draft, launch = tab.desk, tab.desk.draft, tab.office.launch
    own = launch if launch and launch.file and launch.origin == draft.origin else None

    def download_case(suffix: str) -> None:
        content = case_bytes(desk.case, draft.template, as_workbook=suffix == ".xlsx")
        ui.download.content(content, file_stem(desk.case) + suffix)
        warn_of_typed()

    def warn_of_typed() -> None:
        if draft.typed:
            tab.warn(_("The form still has faults. What you typed there is not in this file."))

    def save(*, even_if_changed: bool = False) -> None:
        question.close()
        if own is None:
            download_case(".toml")
        elif own.digest() != draft.digest and not even_if_changed:
            question.open()
        else:
            own.save(desk.case, draft)
            tab.keep()
            tab.say(_("Saved to {file}").format(file=own.origin))
            warn_of_typed()

    def download(name: str) -> None:
        case, optimum = desk.case, desk.proposal
        if not optimum and desk.accepted and desk.accepted[0] == case:
            optimum = desk.accepted[1]

        async def work() -> None:
            made = await jobs.run(tasks.result_files, case, optimum, draft.template)
            if desk.tab:
                desk.tab.client.download(made[name], f"{file_stem(case)}-{name}")
                warn_of_typed()

        desk.start(_("Writing the files"), work)

    with ui.dialog() as question, ui.card():
        text(_("The file has changed since you opened it. Replace it all the same?"))
        with box("line"):
            button(_("Replace"), tab.act(partial(save, even_if_changed=True)), main=True)
            button(_("Cancel"), question.close)
    saver = button(_("Save"), tab.act(save), "save")
    if own:
        saver.props["title"] = _("Replace {file}").format(file=PurePath(own.origin).name)
        tab.watchers.append(lambda: _mark(saver, is_unsaved=draft.saved != draft.data))
    ui.on("save", tab.act(save))
    with button(_("Download"), None, "download"), ui.menu():
        for name, title in FILE_TITLES.items():
            ui.menu_item(_(title), tab.act(partial(download, name)))
        ui.separator()
        ui.menu_item(_("Case (TOML)"), tab.act(partial(download_case, ".toml")))
        ui.menu_item(_("Case (xlsx)"), tab.act(partial(download_case, ".xlsx")))


def _mark(saver: ui.button, *, is_unsaved: bool) -> None:
    saver.classes(**{"add" if is_unsaved else "remove": "unsaved"})
