"""The drawing of a regrading: the profile, with the levelled rail and the lift at each point."""

from optprofile.base.language import _, number
from optprofile.files.tables.stations import picket_text
from optprofile.output.drawing.bands import TITLES_END_MM, UPRIGHT_PITCH_MM, Bands
from optprofile.output.drawing.pen import Label
from optprofile.output.drawing.profile_drawing import profile_dxf
from optprofile.output.summaries.lifts import (
    least_lift_note,
    picket,
    place_title,
    shown_track_note,
    thinned_note,
)
from optprofile.output.summaries.regrade import outcome
from optprofile.studies.regrading_result import Regrading


def regrade_dxf(result: Regrading) -> bytes:
    def draw(bands: Bands) -> None:
        pen = bands.pen
        # Figures are thinned only when even the largest scale has no room for them.
        room = int((bands.right_mm - TITLES_END_MM - 2) / UPRIGHT_PITCH_MM)
        every = -(-len(result.points) // room)
        points = result.points[::every]
        rail = [(pen.x(p.at_m), pen.y(p.surveyed_level_m)) for p in points]
        pen.polyline("LEVELS-GIVEN", [(x, y) for x, y in rail if x >= TITLES_END_MM])

        def band(title: str, layer: str, texts: list[str]) -> None:
            places_mm = (max(x, TITLES_END_MM) for x, _y in rail)
            labels = [Label(x, [text], layer) for x, text in zip(places_mm, texts, strict=True)]
            bands.upright(title, labels)

        band(_("Levelled point, m"), "CHAINAGES", [number(p.at_m, 2, trim=True) for p in points])
        if points[0].picket != picket_text(points[0].at_m, ()):
            band(place_title(result), "CHAINAGES", [picket(p) for p in points])
        surveyed = [number(p.surveyed_level_m, 3) + " ?" * p.blunder for p in points]
        band(_("Surveyed level, m"), "LEVELS-GIVEN", surveyed)
        designed = [number(p.design_level_m, 3) for p in points]
        band(_("Design level on the rail, m"), "LEVELS-DESIGN", designed)
        lifts = [f"{mm:+d}" if (mm := round(1000 * p.lift_m)) else "0" for p in points]
        band(_("Lift (+) or lowering (−), mm"), "LEVELS-DESIGN", lifts)
        notes = [outcome(result).text, *shown_track_note(result)]
        notes += [least_lift_note(result)] if result.needs_work else []
        notes += [thinned_note(every)] if every > 1 else []
        if any(point.blunder for point in points):
            notes.append(_("? marks a blunder, where the smoothed level is shown."))
        top, bottom = bands.add(_("Notes"), 4.0 * len(notes) + 3)
        pen.lines("NOTES", notes, (TITLES_END_MM + 2, (top + bottom) / 2), "MIDDLE_LEFT")

    # The points before the crest need room too, which a third more gives.
    return profile_dxf(result, draw, labels=4 * len(result.points) // 3)
