"""Reading `profile.dxf` back."""

from functools import cache
from io import StringIO

import ezdxf
import numpy as np

from optprofile.base.language import speaking
from optprofile.output.drawing.pen import EM
from optprofile.output.drawing.profile_drawing import profile_dxf
from optprofile.output.lettering import text_width
from output_cases import solved


@cache
def drawing(name, lang="en"):
    with speaking(lang):
        return ezdxf.read(StringIO(profile_dxf(solved(name)).decode()))


def texts(document, layer=None):
    found = document.modelspace().query("TEXT")
    return [text.dxf.text for text in found if layer in (None, text.dxf.layer)]


def line(document, layer):
    (found,) = document.modelspace().query(f'LWPOLYLINE[layer=="{layer}"]')
    return np.array(found.get_points("xy"))


def text_box(text):
    align, (x, y, _z), _ = text.get_placement()
    height = text.dxf.height
    width = text_width(text.dxf.text, EM * height)
    start = -width * {"LEFT": 0, "CENTER": 0.5, "RIGHT": 1}[align.name.split("_")[-1]]
    if text.dxf.rotation:
        return x - height / 2, y + start, x + height / 2, y + start + width
    bottom = y - height / 2 * align.name.startswith("MIDDLE")
    return x + start, bottom, x + start + width, bottom + height


def assert_readable(document):
    """No label overlaps another, or leaves the frames."""
    boxes = np.array([text_box(text) for text in document.modelspace().query("TEXT")])
    low, high, written = boxes[:, :2], boxes[:, 2:], texts(document)
    meets = ((low[:, None] < high) & (high[:, None] > low)).all(axis=2)
    overlapping = [(written[a], written[b]) for a, b in np.argwhere(np.triu(meets, 1))]
    assert not overlapping, overlapping
    assert (low > document.header["$EXTMIN"][:2]).all()
    assert (high < document.header["$EXTMAX"][:2]).all()
