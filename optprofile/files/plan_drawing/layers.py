"""What CAD shows of a drawing's layers, and what they hold."""

from collections.abc import Mapping
from typing import Any

from ezdxf.document import Drawing

from optprofile.base.language import _
from optprofile.files.plan_drawing.faults import Sheet
from optprofile.files.plan_drawing.names import Role, layer_name, layer_roles, named_roles
from optprofile_models.errors import Message

MAX_BLOCK_DEPTH = 16


class Layers:
    """By their names in the file. A layer that the user names is read even if it is hidden."""

    def __init__(self, drawing: Drawing, named: Mapping[str, Role], sheet: Sheet) -> None:
        self.drawn = _drawn_layers(drawing, sheet)
        self._frozen = {each.dxf.name.lower() for each in drawing.layers if each.is_frozen()}
        self._hidden = self._frozen | {e.dxf.name.lower() for e in drawing.layers if e.is_off()}
        own = named_roles(self.drawn, named, sheet)
        self.roles = layer_roles(self.drawn, self._hidden, own)
        for layer in filter(self.is_hidden, own):
            note = Message(
                "layer {0} is off or frozen, but is read, since you name it.", layer_name(layer)
            )
            sheet.note(note)
        self._frozen -= {layer.lower() for layer in own}
        self._hidden -= {layer.lower() for layer in own}

    def is_hidden(self, layer: str) -> bool:
        return layer.lower() in self._hidden

    def is_frozen(self, layer: str) -> bool:
        """That hides the whole of a block. A layer that is off hides only its parts on layer 0."""
        return layer.lower() in self._frozen


def common(entity: Any, key: str, default: Any) -> Any:
    """A property such as the layer, which an entity of an unknown kind keeps as a raw tag."""
    if hasattr(entity, "graphic_properties") and not entity.dxf.is_supported(key):
        return entity.graphic_properties().get(key, default)
    return entity.dxf.get(key, default) if entity.dxf.is_supported(key) else default


def block_of(entity: Any) -> Any:
    return entity.block() if entity.dxftype() == "INSERT" else None


def _drawn_layers(drawing: Drawing, sheet: Sheet) -> list[str]:
    """Those of the model space and its blocks. Refuses blocks that are nested too deeply."""
    layers: dict[str, None] = {}
    depths: dict[str, int] = {}

    def depth(layout: Any, above: int) -> int:
        deepest = 0
        for entity in layout:
            layers[str(common(entity, "layer", "0"))] = None
            if (block := block_of(entity)) is None:
                continue
            if block.name not in depths and above < MAX_BLOCK_DEPTH:
                depths[block.name] = 1 + depth(block, above + 1)
            deepest = max(deepest, depths.get(block.name, 1))
            if above + deepest > MAX_BLOCK_DEPTH:
                problem = _("blocks lie more than {limit} deep, at block {name}. Explode them.")
                name = layer_name(block.name)
                raise sheet.refusal(problem.format(limit=MAX_BLOCK_DEPTH, name=name))
        return deepest

    depth(drawing.modelspace(), 0)
    return list(layers)
