"""The form of a new hump, which asks for what `optprofile.new` takes."""

from collections.abc import Awaitable, Callable
from typing import Any

from nicegui import ui

import optprofile
from optprofile.base import words
from optprofile.base.language import N_, _, number
from optprofile.web.drafts import Draft
from optprofile.web.page_speech import problem_text, refusal_text
from optprofile.web.parts import box, button, text
from optprofile.web.tab import Voice
from optprofile.web.typing_numbers import typed_number
from optprofile_models.errors import CaseError, InputError
from optprofile_models.hump.retarders import CATALOGUE, SKATE
from optprofile_models.sketch.climate import CITIES, DEFAULT_CLIMATE

_CITY_TITLES = {"Kharkiv": N_("Kharkiv"), "Kyiv": N_("Kyiv"), "Donetsk": N_("Donetsk")}
_CLIMATE = {"winter_c": N_("Winter, °C"), "summer_c": N_("Summer, °C"), "wind_mps": N_("Wind, m/s")}
# The argument that each field of a case comes from.
_ARGUMENTS = {
    "humping_speed_mps": "humping_speed_mps",
    "weather.adverse.temperature_c": "winter_c",
    "weather.favourable.temperature_c": "summer_c",
    "weather.adverse.wind_mps": "wind_mps",
    "weather.favourable.wind_mps": "wind_mps",
}
_LOOK = "dense outlined stack-label no-error-icon hide-bottom-space"


class SketchForm:
    """`begin` opens the draft that its argument makes. An empty field takes the usual value."""

    def __init__(self, voice: Voice, begin: Callable[[Callable[[], Draft]], Awaitable[None]]):
        self._voice, self._begin = voice, begin
        self._numbers: dict[str, ui.input] = {}
        self._chosen: dict[str, ui.select] = {}
        usual = {"": _("the usual type")}
        types = usual | {name: words.retarder_name(name) for name in CATALOGUE}
        with box("sketch-form"):
            self.name = self._input("name", _("Name")).classes("whole")
            self.tracks = self._number("tracks", _("Sorting tracks"))
            self.tracks.classes("half").value = "32"
            speed = self._number("humping_speed_mps", _("Humping speed, m/s")).classes("half")
            speed.props["placeholder"] = _("usual")
            cities = {"": _("temperate, assumed")}
            cities |= {name: _(_CITY_TITLES.get(name, name)) for name in CITIES}
            city = self._select("city", _("Climate"), cities).classes("whole")
            for key, label in _CLIMATE.items():
                self._number(key, _(label))
            places = {2: _("behind the first switch"), 1: _("ahead of the first switch")}
            self._select("hump_type", _("First brake position"), places).classes("whole")
            descent = {name: title for name, title in types.items() if name != SKATE}
            self._select("descent_retarder", _("On the descent"), descent).classes("half")
            self._select("park_retarder", _("In the park"), types).classes("half")
        self._fault = text("", "fault")
        self._button = button(_("Sketch it"), voice.act(self._sketch), main=True)
        city.on_value_change(voice.act(self._show_climate))
        self._show_climate()

    def _input(self, key: str, label: str) -> ui.input:
        made = ui.input(label).props(f"{_LOOK} name={key}")
        return made.on("keydown.enter", self._voice.act(self._sketch))

    def _number(self, key: str, label: str) -> ui.input:
        return self._numbers.setdefault(key, self._input(key, label))

    def _select(self, key: str, label: str, titles: dict[Any, str]) -> ui.select:
        made = ui.select(titles, value=next(iter(titles)), label=label).props(_LOOK)
        return self._chosen.setdefault(key, made.props("options-dense"))

    def _show_climate(self) -> None:
        climate = CITIES.get(self._chosen["city"].value, DEFAULT_CLIMATE)
        for key, value in climate._asdict().items():
            self._numbers[key].props["placeholder"] = number(value, 1, trim=True)

    def _arguments(self) -> dict[str, Any] | None:
        """None if a field is refused, which then says why."""
        found = {key: each.value for key, each in self._chosen.items() if each.value}
        for key, field in self._numbers.items():
            field.error = None
            try:
                if (typed := (field.value or "").strip()) or key == "tracks":
                    found[key] = typed_number(typed)
                if key == "tracks" and not found[key].is_integer():
                    raise InputError(_("Give the number of sorting tracks as a whole number."))
            except InputError as error:
                field.error = refusal_text(error)
        if any(field.error for field in self._numbers.values()):
            return None
        return found | {"tracks": int(found["tracks"]), "name": (self.name.value or "").strip()}

    async def _sketch(self) -> None:
        self._fault.text = ""
        if (arguments := self._arguments()) is None:
            return

        def make() -> Draft:
            sketch = optprofile.new(**arguments, lang=self._voice.lang)
            return Draft(data=sketch.case.to_data(), template=sketch.text)

        self._button.props("loading")
        try:
            await self._begin(make)
        except InputError as error:
            faults = error.faults if isinstance(error, CaseError) else ()
            if own := [fault for fault in faults if fault.field in _ARGUMENTS]:
                for fault in own:
                    self._numbers[_ARGUMENTS[fault.field]].error = problem_text(fault)
            else:
                self._fault.text = refusal_text(error)
        finally:
            self._button.props(remove="loading")
