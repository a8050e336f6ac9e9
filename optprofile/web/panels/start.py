"""Starting: from a file, a number of tracks, an example or recent work."""

import asyncio
from collections.abc import Callable, Container
from contextlib import suppress
from functools import partial
from pathlib import PureWindowsPath

from nicegui import ui
from nicegui.events import MultiUploadEventArguments

import optprofile
from optprofile.base import events
from optprofile.base.error_words import translated
from optprofile.base.language import _
from optprofile.web import opening
from optprofile.web.desk import Desk
from optprofile.web.drafts import Draft
from optprofile.web.invented import has_invented_plan
from optprofile.web.office import edited_when
from optprofile.web.opening import MAX_UPLOAD_BYTES, Notes, Upload
from optprofile.web.panels import studies
from optprofile.web.panels.drawing import DrawingWindow
from optprofile.web.panels.sketching import SketchForm
from optprofile.web.parts import box, button, icon_button, text
from optprofile.web.picking import Drawing, Reading, without_file_advice
from optprofile.web.tab import Tab, Voice
from optprofile_models.errors import InputError
from optprofile_models.hump.case import Case
from optprofile_models.sketch.hump import MAX_TRACKS, MIN_TRACKS

_RECENT = 6
# Weather records may be a file for each year.
_MOST_FILES = 60
# Files by what they give: case, plan, profile, rules, levelling or records.
Parts = dict[str, list[Upload]]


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
        self._waiting_room: ui.element | None = None
        self._picked: Drawing | None = None
        self._notes_shown: list[str] = []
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
        self._window = DrawingWindow(self._voice)
        # A profile and a levelling may both be a table of chainages and levels.
        with ui.dialog() as self._asking, ui.card():
            self._question = text("", "heading")
            for key, title, remark in (
                ("profile", _("A profile"), _("It replaces the grades and lengths of the case.")),
                ("levelling", _("A levelling"), _("The hump is judged as it was measured.")),
                ("records", _("Weather records"), _("The design weathers are found in them.")),
                ("rules", _("Design rules"), _("They replace the rules of the case.")),
            ):
                with box("entry", "button").on("click", partial(self._asking.submit, key)):
                    text(title)
                    text(remark, "note")

    def build_choices(self) -> None:
        with box("start"):
            with box("choice"):
                text(_("Your file"), "caption")
                with box("drop-zone", "button").on("click", js_handler="() => workbench.pick()"):
                    ui.icon("upload_file", size="36px")
                    text(_("Drop a file here, or click to choose"))
                    kinds = _("A case, a drawing or map, a profile, a levelling, rules or weather")
                    text(kinds, "note")
                self._waiting_room = box("waiting-files")
                self._show_waiting()
                self._recent()
            with box("choice own"):
                text(_("A new hump"), "caption")
                self._form = SketchForm(self._voice, self._begin)
            with box("choice"):
                text(_("Examples"), "caption")
                for name in optprofile.example_names():
                    self._entry(
                        opening.example_name(name), name, partial(opening.example_draft, name)
                    )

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

    async def _take(self, event: MultiUploadEventArguments) -> None:
        self._uploader.reset()
        uploads = [Upload(file.name, await file.read()) for file in event.files]
        if (parts := await self._sorted(uploads)) is None:
            return
        if "case" in parts:
            (file,) = parts.pop("case")
            self._wait_with(parts)
            wanted = await asyncio.to_thread(opening.parts_wanted, file)
            own = {key: self._waiting[key][0] for key in sorted(wanted & self._waiting.keys())}
            await self._begin(partial(opening.uploaded_case, file, **own), own)
        elif isinstance(tab := self._voice, Tab):
            case = tab.desk.case
            if (found := await self._with_parts(case, parts)) is None:
                return
            if tab.desk.case is not case:
                raise InputError(_("The case changed while the file was read. Drop it again."))
            tab.edit(found)
            self._start_studies(tab.desk, parts)
            tab.keep()
            if self.dialog:
                self.dialog.close()
        else:
            if "plan" in parts and not await self._pick_ahead(parts["plan"][0]):
                return
            self._wait_with(parts)

    async def _sorted(self, uploads: list[Upload]) -> Parts | None:
        """None if the user does not say what a table is."""
        kinds = await asyncio.to_thread(lambda: [upload.kind for upload in uploads])
        parts: Parts = {}
        for upload, kind in zip(uploads, kinds, strict=True):
            # Records may come as a file for each year.
            if kind == "table" and "records" not in parts:
                self._question.text = _("What is in {file}?").format(file=upload.name)
                if not (kind := await self._asking):
                    return None
            parts.setdefault("records" if kind == "table" else kind, []).append(upload)
        for kind, (first, *others) in parts.items():
            if others and kind != "records":
                problem = _("{file} and {other} give the same part. Drop only one of them.")
                raise InputError(problem.format(file=first.name, other=others[0].name))
        return parts

    async def _pick_ahead(self, plan: Upload) -> bool:
        """A drawing is shown before there is a hump, and then fills in the form."""
        drawing = Drawing(plan)
        if (reading := await self._window.ask(drawing, None)) is None:
            return False
        self._picked, self._notes_shown = drawing, reading.notes
        self._form.name.value = self._form.name.value or PureWindowsPath(plan.name).stem
        if reading.sheet and not reading.faults:
            tracks = len(reading.sheet.sorting_tracks) - len(drawing.picks.left_out)
            self._form.tracks.value = str(min(max(tracks, MIN_TRACKS), MAX_TRACKS))
        return True

    def _wait_with(self, parts: Parts) -> None:
        self._waiting |= parts
        self._show_waiting()

    def _show_waiting(self) -> None:
        if self._waiting_room is None:
            return
        names = ", ".join(files[0].name for files in self._waiting.values())
        with self._waiting_room.clear():
            if names:
                waits = _(
                    "{file} is only a part of a case. Now choose the hump that it belongs to."
                )
                text(waits.format(file=names), "said warning")
                button(_("Do without"), self._voice.act(self._forget))

    def _forget(self) -> None:
        self._waiting = {}
        self._show_waiting()

    def _start_studies(self, desk: Desk, parts: Parts) -> None:
        """One job runs at a time, so records that come with a levelling wait under Studies."""
        office = self._voice.office
        if "levelling" in parts:
            desk.records = parts.get("records", desk.records)
            (file,) = parts["levelling"]
            studies.try_levelling(
                office, desk, office.store.keep_levelling(file.name, file.content)
            )
        elif "records" in parts:
            studies.try_records(office, desk, parts["records"])

    async def _begin(self, make: Callable[[], Draft], used: Container[str] = ()) -> None:
        """`used` are the waiting files that `make` reads itself."""
        office, notes = self._voice.office, Notes()
        parts = {key: files for key, files in self._waiting.items() if key not in used}
        with events.listening(notes):
            draft = await asyncio.to_thread(make)
            case = await self._with_parts(Case.from_data(draft.data), parts)
        # After a failed try, the files wait for the next.
        if case is None:
            return
        draft.edit(case.to_data())
        self._forget()
        heard = [*map(without_file_advice, notes.heard)] if "plan" in used else notes.heard
        desk = office.open(draft, heard)
        self._start_studies(desk, parts)
        with suppress(InputError):  # Opening has told of it.
            office.keep(desk)
        self._voice.go(desk)

    async def _with_parts(self, case: Case, parts: Parts) -> Case | None:
        """None if the user gives up the drawing. A profile is read together with its plan."""
        files = {key: parts[key][0] for key in ("rules", "profile") if key in parts}
        profile = files.pop("profile", None) if "plan" in parts else None
        notes = Notes()
        if files:
            with events.listening(notes):
                case = await asyncio.to_thread(opening.with_files, case, **files)
        if "rules" in files:
            notes.warn(_("The design rules are now “{name}”.").format(name=case.rule_set.name))
        if "plan" in parts:
            reading = await self._read_plan(case, parts["plan"][0], profile)
            if reading is None or reading.case is None:
                return None
            case = reading.case
            notes.heard += reading.fitting
        if notes.heard:
            events.warn("\n".join(map(translated, notes.heard)))
        return case

    async def _read_plan(self, case: Case, plan: Upload, profile: Upload | None) -> Reading | None:
        is_picked = self._picked is not None and self._picked.upload is plan
        drawing = self._picked if self._picked and is_picked else Drawing(plan)
        # The breaks of an invented profile mean nothing on another plan.
        drawing.choose(lays_anew=has_invented_plan(case))
        if is_picked and drawing.picks.lays_anew:
            reading = await asyncio.to_thread(drawing.read, case, profile)
            if reading.case:
                reading.fitting += [note for note in reading.notes if note not in self._notes_shown]
                return reading
        return await self._window.ask(drawing, case, profile)
