"""A dropped drawing or map, read as the user has chosen by clicking on it."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import cos, radians
from pathlib import Path

import numpy as np
import shapely

from optprofile.base import events
from optprofile.base.error_words import translated
from optprofile.base.language import _
from optprofile.files.case_parts import Draft, take_plan, take_profile
from optprofile.files.plan_drawing.backdrop import MAP_LAYER, lines_by_layer
from optprofile.files.plan_drawing.faults import DrawingError, Line, Sheet
from optprofile.files.plan_drawing.origins import is_map
from optprofile.files.plan_drawing.segments import line_strings, points_of, spot
from optprofile.files.replaced_origins import forget_profile_origins
from optprofile.web.invented import has_invented_plan
from optprofile.web.opening import Notes, Upload
from optprofile.web.page_speech import for_page, refusal_text
from optprofile.web.profile_fit import on_new_plan
from optprofile.web.scene import Json
from optprofile_models.errors import InputError
from optprofile_models.hump.case import Case
from optprofile_models.hump.tree.narrowings import narrowing_notes

_DEGREE_M = 111_200.0


@dataclass(frozen=True)
class Picks:
    """Points are in the file's own units. What is not chosen is left to the reader."""

    roles: Mapping[str, str] = field(default_factory=dict)
    crests: tuple[complex, ...] = ()
    retarders: tuple[complex, ...] = ()
    left_out: frozenset[str] = frozenset()
    lays_anew: bool = False


@dataclass
class Reading:
    """It has a `case` if there was one to put the plan in, and no `faults`."""

    sheet: Sheet | None = None
    case: Case | None = None
    fitting: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    fault_points: dict[int, complex] = field(default_factory=dict)

    @property
    def crests(self) -> tuple[complex, ...]:
        return tuple(self.sheet.in_file(self.sheet.crests)) if self.sheet else ()


@dataclass
class Drawing:
    """The page sees it about its own middle, and a map in metres."""

    upload: Upload
    picks: Picks = field(default_factory=Picks)

    @property
    def is_map(self) -> bool:
        return is_map(Path(f"a{self.upload.suffix}"))

    @cached_property
    def layers(self) -> dict[str, list[Line]]:
        with self.upload.on_disk() as path:
            return lines_by_layer(path)

    @cached_property
    def _middle(self) -> complex:
        starts = np.array([line[0] for lines in self.layers.values() for line in lines] or [0j])
        return complex(np.median(starts.real), np.median(starts.imag))

    @property
    def _scale(self) -> tuple[float, float]:
        """A screen's y runs down."""
        if self.is_map:
            return _DEGREE_M * cos(radians(self._middle.imag)), -_DEGREE_M
        return 1.0, -1.0

    def _on_page(self, points: Iterable[complex]) -> list[complex]:
        x, y = self._scale
        offsets = (at - self._middle for at in points)
        return [complex(x * at.real, y * at.imag) for at in offsets]

    def shown(self, points: Iterable[complex]) -> list[tuple[float, float]]:
        return [(float(f"{p.real:.7g}"), float(f"{p.imag:.7g}")) for p in self._on_page(points)]

    def on_a_track(self, x: float, y: float, reading: Reading) -> complex:
        """The point of the file that is nearest to this one of the page."""
        roles = self.roles(reading)
        own = [name for name in self.layers if roles.get(name) == "tracks"] or self.layers
        lines = (self._on_page(line) for name in own for line in self.layers[name] if len(line) > 1)
        tracks = shapely.multilinestrings(line_strings(lines))
        at = [*points_of(shapely.shortest_line(tracks, spot(complex(x, y)))), complex(x, y)][0]
        return self._middle + complex(at.real / self._scale[0], at.imag / self._scale[1])

    def roles(self, reading: Reading) -> Mapping[str, str]:
        if self.is_map:
            return {MAP_LAYER: "tracks"}
        return reading.sheet.layer_roles if reading.sheet else self.picks.roles

    def read(self, case: Case | None, profile: Upload | None = None) -> Reading:
        """A `profile` table comes with it, since each may fit only the other."""
        draft, found, heard = Draft(case.to_data() if case else {}, ""), Reading(), Notes()
        try:
            with events.listening(heard):
                with self.upload.on_disk() as path:
                    self._take_plan(draft, path, found)
                    # Every sentence on the screen is about this one file.
                    notes = [translated(note).replace(f"{path}: ", "") for note in draft.notes]
                    found.notes, draft.notes = notes, []
                if case and not found.faults:
                    taken = _taken_types(draft) if self.is_map and has_invented_plan(case) else []
                    self._fit(draft, profile, found)
                    found.fitting += taken
        except InputError as error:
            found.faults += refusal_text(error).split("\n")
        found.notes = [*map(without_file_advice, (*found.notes, *heard.heard))]
        return found

    def _take_plan(self, draft: Draft, path: Path, found: Reading) -> None:
        picks = self.picks
        layers = ",".join(f"{role}={name}" for name, role in picks.roles.items())
        left_out = ",".join(sorted(picks.left_out))
        try:
            found.sheet = take_plan(
                draft, "", path, layers, left_out, crests=picks.crests, retarders=picks.retarders
            )
        except DrawingError as error:
            found.sheet = error.sheet
            found.faults = [without_file_advice(mark.problem) for mark in error.marks]
            marks = enumerate(error.marks, start=1)
            found.fault_points = {k: mark.at for k, mark in marks if mark.at is not None}
            draft.notes += dict.fromkeys(error.sheet.notes)

    def _fit(self, draft: Draft, profile: Upload | None, found: Reading) -> None:
        if profile:
            with profile.on_disk() as path:
                take_profile(draft, path)
                for note in draft.notes:
                    events.warn(note)
            forget_profile_origins(draft.data)
        lays_anew = self.picks.lays_anew and not profile
        found.case, found.fitting = on_new_plan(draft.data, lays_anew=lays_anew)
        found.notes += narrowing_notes(found.case.plan) if found.case.plan else []

    def choose(self, **changes: object) -> None:
        """Other layers or crests may number the tracks otherwise, so none stays left out."""
        if changes.keys() & {"roles", "crests", "retarders"}:
            changes["left_out"] = frozenset()
        self.picks = replace(self.picks, **changes)  # type: ignore[arg-type]

    def backdrop(self) -> Json:
        return {name: [*map(self.shown, lines)] for name, lines in self.layers.items()}

    def scene(self, reading: Reading) -> Json:
        sheet = reading.sheet or Sheet("")

        def of_sheet(line: Iterable[complex]) -> list[tuple[float, float]]:
            return self.shown(sheet.in_file(list(line)))

        points = reading.fault_points
        return {
            "roles": self.roles(reading),
            "retarders": [*map(of_sheet, sheet.retarders)],
            "crests": self.shown(self.picks.crests or reading.crests),
            "marks": self.shown(self.picks.retarders),
            "faults": list(zip(points, of_sheet(points.values()), strict=True)),
            "tracks": [
                {"name": name, "line": of_sheet(line), "isOut": name in self.picks.left_out}
                for name, line in sheet.sorting_tracks.items()
            ],
        }


def without_file_advice(message: str) -> str:
    """Without a last sentence that says what to write in a case file: here a click does that."""
    text = translated(message)
    if "{ " in text and (ends := list(re.finditer(r"\. ", text.partition("{ ")[0]))):
        text = text[: ends[-1].start() + 1]
    return for_page(text)


def _taken_types(draft: Draft) -> list[str]:
    """A map takes the types and counts of the case, and those of an invented one stay assumed."""
    rows = draft.data.setdefault("provenance", {}).setdefault("values", [])
    brakes = (brake for each in draft.data["plan"]["branches"] for brake in each.get("brakes", ()))
    fields = {f"plan.positions.{brake['position']}" for brake in brakes}
    note = _("The map gives no types or counts, so these are those of a sketch or an example.")
    rows += [
        {"field": key, "status": "assumed", "note": note}
        for key in sorted(fields - {row["field"] for row in rows})
    ]
    return [_("The retarders' types and counts are assumed. Click them on the plan to give yours.")]
