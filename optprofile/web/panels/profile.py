"""What the sheet and the table of grades ask for."""

from contextlib import suppress

from nicegui import ui
from nicegui.events import GenericEventArguments

from optprofile.base.language import _
from optprofile.web import edits
from optprofile.web.invented import with_own_weather
from optprofile.web.opening import Upload, with_files
from optprofile.web.scene import Json
from optprofile.web.tab import Tab
from optprofile_models.errors import InputError
from optprofile_models.hump.case import Case


def _edited(case: Case, what: str, a: Json) -> Case:
    """`a` holds what the page has asked for."""
    cells = [line.split("\t") for line in a.get("text", "").rstrip("\r\n").splitlines()] or [[""]]
    if what == "split":
        return edits.split(case, a["at"])
    if what == "join":
        return edits.joined(case, a["index"])
    if what == "weather":
        return with_own_weather(case)
    if what == "axles":
        return case.replace(rolling="axles")

    def edit(seen: Case) -> Case:
        if len(cells) > 1 and not edits.is_block_of_numbers(cells):
            return with_files(seen, profile=Upload(_("Pasted cells") + ".tsv", a["text"].encode()))
        if what in ("fill", "paste"):
            return edits.filled(seen, a["index"], a["column"], cells)
        if what == "nudge":
            return edits.nudged(seen, a["index"], a["along"], a["up"], carry=a["carry"])
        return edits.moved(seen, a["index"], a["at"], a["level"], carry=a["carry"])

    return edits.on_route(case, a["shown"], edit)


def listen(tab: Tab) -> None:
    desk = tab.desk

    def ask(event: GenericEventArguments) -> None:
        """Every request is answered with a view, even a refused one, so the page never waits."""
        asked = event.args
        tab.heard = asked["number"]
        try:
            handle(asked["what"], asked)
        finally:
            tab.redraw()

    def handle(what: str, asked: Json) -> None:
        if what == "drag":
            # The break waits at its last valid place. Letting go beyond it tells why.
            with suppress(InputError):
                tab.dragged = _edited(desk.case, "move", asked)
            return
        tab.dragged = None
        if what == "fill":
            with tab.at_cell(f"{asked['column']}-{asked['index'] + 1}", asked["text"]):
                tab.edit(_edited(desk.case, what, asked))
        elif what in ("move", "nudge", "paste", "split", "join", "axles", "weather"):
            tab.edit(_edited(desk.case, what, asked))
        elif what in ("undo", "redo"):
            tab.step(back=what == "undo")
        elif what == "discard":
            desk.refusals.clear()
            tab.write(desk.draft.data)
        elif what == "mend":
            desk.screen = "case" if desk.faults else "profile"
            desk.seeks_fault = bool(desk.faults)
            tab.changed()
        elif what == "route":
            desk.route = asked["route"]
        elif what == "lock":
            if desk.proposal or (desk.job and desk.job.ends_on_edit):
                raise InputError(_("Locks count from the next optimisation. End this one first."))
            draft = desk.draft
            with draft.undoable():
                locks = draft.locked_grades if asked["column"] == "grade" else draft.locked_levels
                locks ^= {int(asked["index"])}
            tab.keep()

    ui.on("ask", tab.act(ask))
    ui.on("cancel", tab.act(lambda: desk.job and desk.job.task.cancel()))
