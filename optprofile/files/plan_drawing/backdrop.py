"""All that a drawing or a map shows, read or not, for a user who chooses by clicking."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from ezdxf import path as paths

from optprofile.files.plan_drawing.faults import Line, Sheet
from optprofile.files.plan_drawing.geojson import read_features
from optprofile.files.plan_drawing.layers import MAX_BLOCK_DEPTH, common
from optprofile.files.plan_drawing.maps import in_degrees
from optprofile.files.plan_drawing.names import layer_name
from optprofile.files.plan_drawing.opening import open_drawing
from optprofile.files.plan_drawing.origins import is_map

MAP_LAYER = "railway=rail"
# A whole station's drawing may have more than a browser can paint.
_MOST_ENTITIES = 60_000
_SAGITTA_SHARE = 1e-3


def lines_by_layer(path: Path) -> dict[str, list[Line]]:
    """In the file's own units, or in degrees. A point is a line of one point."""
    sheet = Sheet(str(path))
    if is_map(path):
        return {MAP_LAYER: [*in_degrees(read_features(path, sheet), sheet).tracks]}
    drawing = open_drawing(path, sheet)
    frozen = {each.dxf.name.lower() for each in drawing.layers if each.is_frozen()}
    found: dict[str, list[Line]] = {}
    for entity, layer in islice(_entities(drawing.modelspace(), frozen), _MOST_ENTITIES):
        lines = found.setdefault(layer, [])
        # What cannot be drawn is only not shown. The reader tells of it, where it matters.
        with suppress(Exception):
            lines += [line for line in _lines(entity) if line and np.isfinite(line).all()]
    return {layer_name(layer): lines for layer, lines in found.items()}


def _entities(
    layout: Iterable[Any], frozen: set[str], inherited: str = "0", depth: int = 0
) -> Iterator[tuple[Any, str]]:
    """A block on a frozen layer is not opened: its parts would look as if they were read."""
    for entity in layout:
        own = str(common(entity, "layer", "0"))
        layer = inherited if own == "0" else own
        yield entity, layer
        if entity.dxftype() == "INSERT" and depth < MAX_BLOCK_DEPTH and layer.lower() not in frozen:
            with suppress(Exception):
                yield from _entities(entity.virtual_entities(), frozen, layer, depth + 1)


def _lines(entity: Any) -> Iterator[Line]:
    if entity.dxftype() == "POINT":
        yield [complex(*entity.dxf.location.vec2)]
        return
    for part in paths.make_path(entity).sub_paths():
        size = max(part.start.distance(at) for at in part.control_vertices())
        if size:
            yield [complex(at.x, at.y) for at in part.flattening(_SAGITTA_SHARE * size)]
