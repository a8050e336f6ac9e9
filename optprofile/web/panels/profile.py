"""What the sheet and the table of grades ask for."""

from collections.abc import Callable
from contextlib import suppress

from nicegui import ui
from nicegui.events import GenericEventArguments

from optprofile.base.language import _
from optprofile.web import edits
from optprofile.web.opening import Upload, with_file
from optprofile.web.scene import Json
from optprofile.web.tab import Tab
from optprofile_models.errors import InputError
from optprofile_models.hump.case import Case

_EDITS: dict[str, Callable[[Case, Json], Case]] = {
    "move": lambda case, a: edits.moved(case, a["index"], a["at"], a["level"], carry=a["carry"]),
    "nudge": lambda case, a: edits.nudged(case, a["index"], a["along"], a["up"], carry=a["carry"]),
    "split": lambda case, a: edits.split(case, a["at"]),
    "join": lambda case, a: edits.joined(case, a["index"]),
    "axles": lambda case, _a: case.replace(rolling="axles"),
    "type": lambda case, a: edits.filled(case, a["index"], a["column"], [[a["text"]]]),
    "paste": lambda case, a: _pasted(case, a["index"], a["column"], a["text"]),
}


def _pasted(case: Case, index: int, column: str, text: str) -> Case:
    cells = [line.split("\t") for line in text.rstrip("\r\n").splitlines()] or [[""]]
    if len(cells) == 1 or edits.is_block_of_numbers(cells):
        return edits.filled(case, index, column, cells)
    return with_file(case, Upload(_("Pasted cells") + ".tsv", text.encode()), "profile")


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
                tab.dragged = _EDITS["move"](desk.case, asked)
            return
        tab.dragged = None
        if what in _EDITS:
            tab.edit(_EDITS[what](desk.case, asked))
        elif what in ("undo", "redo"):
            tab.step(back=what == "undo")
        elif what == "route":
            desk.route = asked["route"]
        elif what == "lock":
            draft = desk.draft
            locks = draft.locked_grades if asked["column"] == "grade" else draft.locked_levels
            locks ^= {int(asked["index"])}
            tab.keep()

    ui.on("ask", tab.act(ask))
    ui.on("cancel", tab.act(lambda: desk.job and desk.job.task.cancel()))
