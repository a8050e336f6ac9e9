"""The window in which a dropped drawing or map is shown, and chosen from."""

import asyncio

from nicegui import ui
from nicegui.events import GenericEventArguments

from optprofile.base.language import N_, _
from optprofile.web.opening import Upload
from optprofile.web.parts import Part, box, button, text
from optprofile.web.picking import Drawing, Reading
from optprofile.web.tab import Voice
from optprofile_models.errors import InputError
from optprofile_models.hump.case import Case

# Each tool's button, and what a click then does.
_TOOLS = {
    "out": (N_("Leave out"), N_("Click a sorting track to leave it out, or to take it back.")),
    "crest": (
        N_("Crest"),
        N_("Click a track at its crest. Click a crest to remove it, once there is another."),
    ),
    "tracks": (N_("Layers of tracks"), N_("Click a centre line to take or drop its layer.")),
    "retarders": (N_("Layers of retarders"), N_("Click a retarder to take or drop its layer.")),
    "mark": (N_("Add a retarder"), N_("Click the middle of a brake position that the map lacks.")),
}
_ROLES = {"tracks": N_("tracks"), "crest": N_("crest"), "retarders": N_("retarders")}


class DrawingWindow:
    def __init__(self, voice: Voice) -> None:
        self._voice = voice
        self._turn, self._is_asking = 0, False
        with ui.dialog().props("maximized persistent") as self._dialog:
            self._card = ui.card().classes("drawing-card")
        ui.on("pick", voice.act(self._clicked))

    async def ask(
        self, drawing: Drawing, case: Case | None, profile: Upload | None = None
    ) -> Reading | None:
        """What the user has settled on, or None for Cancel. The picks stay in `drawing`."""
        if self._is_asking:
            raise InputError(_("First use the drawing that is shown, or cancel it."))
        self._drawing, self._case, self._profile = drawing, case, profile
        self._voice.say(_("Reading {file}…").format(file=drawing.upload.name))
        self._is_asking = True
        try:
            backdrop = await asyncio.to_thread(drawing.backdrop)
            self._build()
            self._voice.call("backdrop", backdrop)
            await self._read()
            is_taken = await self._dialog
        finally:
            self._is_asking = False
            # A reading that is still under way is of no use.
            self._turn += 1
        self._card.clear()
        return self._reading if is_taken else None

    def _build(self) -> None:
        drawing, act = self._drawing, self._voice.act
        unused = ("tracks", "retarders") if drawing.is_map else ("mark",)
        tools = {key: _(title) for key, (title, _hint) in _TOOLS.items() if key not in unused}
        with self._card.clear():
            with box("drawing-stage"):
                with box("line"):
                    self._tool = ui.toggle(tools, value="out").props("no-caps unelevated dense")
                    self._hint = text(_(_TOOLS["out"][1]), "note")
                Part("drawing")
            with box("drawing-side"):
                text(drawing.upload.name, "heading")
                self._found = box("found")
                anew = ui.checkbox(
                    _("Lay the profile anew on this plan"), value=drawing.picks.lays_anew
                ).props("dense")
                anew.visible = self._case is not None and self._profile is None
                with box("line"):
                    title = _("Use this plan") if self._case else _("Go on to the hump")
                    self._take = button(title, lambda: self._dialog.submit(True), main=True)
                    button(_("Cancel"), self._dialog.close)
        anew.on_value_change(act(lambda: self._choose(lays_anew=anew.value)))
        self._tool.on_value_change(act(self._show_tool))

    def _show_tool(self) -> None:
        self._hint.text = _(_TOOLS[self._tool.value][1])

    async def _choose(self, **changes: object) -> None:
        self._drawing.choose(**changes)
        await self._read()

    async def _read(self) -> None:
        turn = self._turn = self._turn + 1
        self._take.props("loading").disable()
        drawing = self._drawing
        reading = await asyncio.to_thread(drawing.read, self._case, self._profile)
        if turn != self._turn:
            return
        self._reading = reading
        self._voice.call("drawing", drawing.scene(reading))
        self._take.props(remove="loading")
        # Without a case, its own types of retarders are not known yet.
        self._take.enabled = not (reading.faults and self._case)
        if not (reading.crests or drawing.picks.crests or drawing.picks.roles):
            has_tracks = "tracks" in drawing.roles(reading).values()
            self._tool.value = "crest" if has_tracks else "tracks"
        with self._found.clear():
            self._tell(reading)

    def _tell(self, reading: Reading) -> None:
        drawing = self._drawing
        for number, fault in enumerate(reading.faults, start=1):
            text(f"{number}. {fault[:1].upper()}{fault[1:]}", "said bad")
        if reading.sheet and not reading.faults:
            count = len(reading.sheet.sorting_tracks) - len(drawing.picks.left_out)
            said = _("Sorting tracks: {tracks}. Crests: {crests}.")
            text(said.format(tracks=count, crests=len(reading.crests)), "said good")
        for sentence in reading.fitting:
            text(sentence, "said warning")
        if reading.case and not reading.fitting:
            text(_("The profile is long enough for this plan, and stays as it is."), "said")
        if not drawing.is_map:
            self._list_layers(reading)
        if reading.notes:
            text(_("How it was read"), "caption")
        for note in reading.notes:
            text(note[:1].upper() + note[1:], "said note")

    def _list_layers(self, reading: Reading) -> None:
        roles = self._drawing.roles(reading)
        titles = {"": _("not read")} | {key: _(title) for key, title in _ROLES.items()}
        text(_("Layers"), "caption")
        with box("layers"):
            for name in sorted(self._drawing.layers, key=lambda each: each not in roles):
                with box("line spread layer"):
                    text(name)
                    role = ui.select(titles, value=roles.get(name, "")).props("dense borderless")
                role.on_value_change(self._voice.act(lambda e, k=name: self._assign(k, e.value)))

    async def _assign(self, layer: str, role: str) -> None:
        roles = {**self._drawing.roles(self._reading), layer: role}
        await self._choose(roles={name: own for name, own in roles.items() if own})

    async def _clicked(self, event: GenericEventArguments) -> None:
        """The page tells the point, and the track, layer, crest and mark that are near it."""
        drawing, near, tool = self._drawing, event.args, self._tool.value
        if tool == "out" and near["track"] is not None:
            await self._choose(left_out=drawing.picks.left_out ^ {near["track"]})
        elif tool in ("tracks", "retarders") and near["layers"]:
            roles = drawing.roles(self._reading)
            # A retarder lies on a track, so a layer that has the other role comes last.
            layer = min(near["layers"], key=lambda name: roles.get(name, tool) != tool)
            await self._assign(layer, "" if roles.get(layer) == tool else tool)
        elif tool in ("crest", "mark"):
            crests = drawing.picks.crests or self._reading.crests
            points = list(crests if tool == "crest" else drawing.picks.retarders)
            if near[tool] is None:
                points.append(drawing.on_a_track(near["x"], near["y"], self._reading))
            else:
                del points[near[tool] : near[tool] + 1]
            await self._choose(**{"crests" if tool == "crest" else "retarders": tuple(points)})
