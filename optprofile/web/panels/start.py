"""Starting: from a file, a number of tracks, an example or recent work."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from nicegui import ui
from nicegui.events import MultiUploadEventArguments

import optprofile
from optprofile.base import events
from optprofile.base.language import _
from optprofile.files.examples import example_title
from optprofile.web import opening
from optprofile.web.desk import Desk
from optprofile.web.drafts import Draft
from optprofile.web.office import edited_when
from optprofile.web.opening import MAX_UPLOAD_BYTES, Notes, Upload
from optprofile.web.panels import studies
from optprofile.web.parts import box, button, icon_button, text
from optprofile.web.tab import Tab, Voice
from optprofile.web.typing_numbers import is_number, typed_number
from optprofile_models.errors import InputError
from optprofile_models.hump.case import Case

_RECENT = 6
_MOST_FILES = 3
# Files by what they give: the plan, the profile or a levelling.
Parts = dict[str, Upload]


def open_button(tab: Tab) -> None:
    panel = StartPanel(tab)
    with ui.dialog() as dialog, ui.card().classes("start-card"):
        with box("line spread"):
            text(_("Open"), "heading")
            icon_button("close", _("Close"), dialog.close)
        room = box()
    panel.dialog = dialog
    panel.add_uploader()

    def show() -> None:
        with room.clear():
            panel.build_choices()
        dialog.open()

    button(_("Open"), tab.act(show), "folder_open")


class StartPanel:
    """A table or a drawing is only a part of a case. Without one, it waits for the hump."""

    def __init__(self, voice: Voice) -> None:
        self._voice = voice
        self._waiting: Parts = {}
        self.dialog: ui.dialog | None = None

    def build(self) -> None:
        self.add_uploader()
        self.build_choices()

    def add_uploader(self) -> None:
        """It is never seen. A file that is dropped anywhere on the page goes to it."""
        too_large = _("A file can have at most {size} MB, and {count} can be dropped at once.")
        too_large = too_large.format(size=MAX_UPLOAD_BYTES >> 20, count=_MOST_FILES)
        self._uploader = ui.upload(
            multiple=True,
            auto_upload=True,
            max_total_size=MAX_UPLOAD_BYTES,
            max_files=_MOST_FILES,
            on_multi_upload=self._voice.act(self._take),
            on_rejected=lambda: self._voice.say(too_large, "bad"),
        ).classes("uploader")
        self._voice.call("uploadWith", self._uploader.id)
        # Both may be a table of chainages and levels, so the file cannot tell.
        with ui.dialog() as self._asking, ui.card():
            self._question = text("", "heading")
            for key, title, remark in (
                ("profile", _("A profile"), _("It replaces the grades and lengths of the case.")),
                ("levelling", _("A levelling"), _("The hump is judged as it was measured.")),
            ):
                with box("entry", "button").on("click", partial(self._asking.submit, key)):
                    text(title)
                    text(remark, "note")

    def build_choices(self) -> None:
        act = self._voice.act
        with box("start"):
            with box("choice"):
                text(_("Your file"), "caption")
                with box("drop-zone", "button").on("click", js_handler="() => workbench.pick()"):
                    ui.icon("upload_file", size="36px")
                    text(_("Drop a file here, or click to choose"))
                    text(_("A case, a profile table, a DXF plan or a levelling"), "note")
                text(_("A new hump"), "caption")
                with box("line"):
                    tracks = ui.input(_("Sorting tracks"), value="32").props("dense outlined")
                    sketch = act(lambda: self._sketch(tracks.value))
                    tracks.on("keydown.enter", sketch)
                    self._sketcher = button(_("Sketch it"), sketch, main=True)
            with box("choice"):
                text(_("Examples"), "caption")
                for name in optprofile.example_names():
                    self._entry(example_title(name), name, partial(opening.example_draft, name))
            self._recent()

    def _recent(self) -> None:
        office = self._voice.office
        drafts = list(office.store.latest())
        # Work that is in no file never drops out.
        recent = [draft for draft in drafts if draft.has_unsaved_work]
        recent += [draft for draft in drafts if not draft.has_unsaved_work][:_RECENT]
        if recent or office.launch:
            with box("choice recent"):
                text(_("Recent work"), "caption")
                if launch := office.launch:
                    with box("entry", "button").on(
                        "click",
                        self._voice.act(lambda: self._voice.go(office.open(*launch.read()))),
                    ):
                        text(launch.file.name if launch.file else launch.origin)
                        text(_("as it was saved"), "note")
                for draft in recent:
                    remark = edited_when(draft)
                    if draft.has_unsaved_work:
                        remark = _("{when}, not saved").format(when=remark)
                    make = draft.copy_apart if office.is_taken(draft.id) else draft.continued
                    self._entry(str(draft.data.get("name")), remark, make)

    def _entry(self, title: str, remark: str, make: Callable[[], Draft]) -> None:
        with box("entry", "button").on("click", self._voice.act(partial(self._begin, make))):
            text(title)
            text(remark, "note")

    async def _sketch(self, typed: str | None) -> None:
        tracks = typed_number(typed) if typed and is_number(typed) else None
        if tracks is None or not tracks.is_integer():
            raise InputError(_("Give the number of sorting tracks as a whole number."))

        def make() -> Draft:
            sketch = optprofile.new(int(tracks), lang=self._voice.lang)
            return Draft(data=sketch.case.to_data(), template=sketch.text)

        self._sketcher.props("loading")
        try:
            await self._begin(make)
        finally:
            self._sketcher.props(remove="loading")

    async def _take(self, event: MultiUploadEventArguments) -> None:
        self._uploader.reset()
        uploads = [Upload(file.name, await file.read()) for file in event.files]
        kinds = await asyncio.to_thread(lambda: [upload.kind for upload in uploads])
        parts = {upload.kind: upload for upload in uploads if upload.kind == "plan"}
        for table in (upload for upload in uploads if upload.kind == "table"):
            self._question.text = _("What is in {file}?").format(file=table.name)
            if not (key := await self._asking):
                return
            parts[key] = table
        if "case" in kinds:
            self._waiting |= parts
            await self._begin(partial(opening.uploaded_case, uploads[kinds.index("case")]))
        elif isinstance(tab := self._voice, Tab):
            case = tab.desk.case
            found = await _with_parts(case, parts)
            if tab.desk.case is not case:
                raise InputError(_("The case changed while the file was read. Drop it again."))
            tab.edit(found)
            self._take_levelling(tab.desk, parts)
            tab.keep()
            if self.dialog:
                self.dialog.close()
        else:
            self._waiting |= parts
            waits = _("{file} is only a part of a case. Now choose the hump that it belongs to.")
            self._voice.warn(waits.format(file=uploads[0].name))

    def _take_levelling(self, desk: Desk, parts: Parts) -> None:
        if file := parts.get("levelling"):
            levelling = self._voice.office.store.keep_levelling(file.name, file.content)
            studies.try_levelling(self._voice.office, desk, levelling)

    async def _begin(self, make: Callable[[], Draft]) -> None:
        office, notes, parts = self._voice.office, Notes(), self._waiting
        with events.listening(notes):
            draft = await asyncio.to_thread(make)
            draft.edit((await _with_parts(Case.from_data(draft.data), parts)).to_data())
        # After a failed try, the files wait for the next.
        self._waiting = {}
        desk = office.open(draft, notes.heard)
        self._take_levelling(desk, parts)
        with suppress(InputError):  # Opening has told of it.
            office.keep(desk)
        self._voice.go(desk)


async def _with_parts(case: Case, parts: Parts) -> Case:
    """A plan and a profile are read together, since each may fit only the other."""
    files = {key: parts[key] for key in ("plan", "profile") if key in parts}
    if not files:
        return case
    notes = Notes()
    with events.listening(notes):
        case = await asyncio.to_thread(opening.with_files, case, **files)
    if notes.heard:
        events.warn("\n".join(notes.heard))
    return case
