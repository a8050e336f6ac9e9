"""What the figure and the drawing of a plan share: outlines of retarders, and colours of tracks."""

from cmath import rect
from collections.abc import Mapping
from math import radians

from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize

from optprofile_models.hump.tree.geometry import Station

RETARDER_WIDTH_M = 2.0
# Without it, tracks that differ by a millimetre would take the two ends of the scale.
_LEAST_RANGE_M = 0.05


def point_of(station: Station) -> complex:
    return complex(station.x_m, station.y_m)


def retarder_corners(middle: Station, length_m: float) -> list[complex]:
    along, signs = rect(1, radians(middle.heading_deg)), ((-1, -1), (1, -1), (1, 1), (-1, 1))
    offsets = (complex(x * length_m, y * RETARDER_WIDTH_M) / 2 for x, y in signs)
    return [point_of(middle) + along * offset for offset in offsets]


def power_colours(park_power_m: Mapping[str, float]) -> ScalarMappable:
    """From dark blue to orange. The scale's yellow end would be lost on white paper."""
    low_m, high_m = min(park_power_m.values()), max(park_power_m.values())
    low_m = max(min(low_m, (low_m + high_m - _LEAST_RANGE_M) / 2), 0.0)
    colours = ListedColormap([colormaps["plasma"](k) for k in range(215)])
    return ScalarMappable(Normalize(low_m, max(high_m, low_m + _LEAST_RANGE_M)), colours)
