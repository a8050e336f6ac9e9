"""The shapes of a DXF drawing, in metres."""

from pathlib import Path

from optprofile.base.language import _
from optprofile.files.plan_drawing.faults import DrawingError, Mark, Sheet
from optprofile.files.plan_drawing.gathering import Gatherer
from optprofile.files.plan_drawing.layers import Layers
from optprofile.files.plan_drawing.names import HOW_TO_NAME, TypeNames, layer_name, named_layers
from optprofile.files.plan_drawing.opening import damaged, open_drawing
from optprofile.files.plan_drawing.settings import DrawingSettings
from optprofile.files.plan_drawing.shapes import Shapes, scaling
from optprofile.files.plan_drawing.units import UNITS_M, unit_m
from optprofile_models.errors import Message

_LAYERS_SHOWN = 30


def cad_shapes(
    path: Path, settings: DrawingSettings, type_in: TypeNames, sheet: Sheet
) -> tuple[Shapes, str]:
    """With a sentence on the layers, for when something is not found."""
    named = named_layers(settings.layers or "")
    drawing = open_drawing(path, sheet)
    if settings.marks or settings.positions:
        sheet.note(Message("plan.marks and plan.positions are for a map, and are not used."))
    try:
        layers = Layers(drawing, named, sheet)
        shown = (pair for pair in layers.roles.items() if not layers.is_hidden(pair[0]))
        sheet.layer_roles = {layer_name(layer): role for layer, role in shown}
        shapes = Gatherer(layers, type_in, sheet).model(drawing)
    except DrawingError:
        raise
    except Exception as error:
        # ezdxf reads an entity's values only when they are asked for.
        raise damaged(sheet, error) from error
    advice = _("Or name your own layers: {option}. The drawing has: {layers}.").format(
        option=HOW_TO_NAME, layers=", ".join(map(layer_name, layers.drawn[:_LAYERS_SHOWN])) or "—"
    )
    shapes.strokes = [each for each in shapes.strokes if abs(each.end - each.start) > 1e-9]
    if not shapes.strokes:
        problem = _("there are no tracks. Draw their centre lines on a layer Tracks.")
        raise sheet.refusal(problem + " " + advice)
    if settings.units:
        sheet.unit_m = UNITS_M[settings.units]
    else:
        # A file older than AutoCAD 2000 has no unit, though ezdxf may supply one.
        is_old = (drawing.loaded_dxfversion or "") < "AC1015"
        code = None if is_old else drawing.header.get("$INSUNITS")
        sheet.unit_m = unit_m(code, shapes, type_in, sheet)
    sheet.faults = [Mark(text, at and at * sheet.unit_m) for text, at in sheet.faults]
    return shapes.moved(scaling(sheet.unit_m)), advice
