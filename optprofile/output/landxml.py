"""`profile.xml`: the profile on an unrolled alignment, in LandXML 1.2."""

import re
from collections.abc import Iterator
from datetime import datetime
from importlib.metadata import version
from itertools import pairwise, zip_longest
from math import atan
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from optprofile.base import words
from optprofile.base.language import _, language
from optprofile.checks.result import Design, Result
from optprofile.output.document import printable
from optprofile.output.drawing.title_block import verdict_text
from optprofile.output.levels import on_one_datum, paired_lines, whole_levels_m
from optprofile.output.summaries.bundles import bundle_title
from optprofile.output.summaries.design import titled_designs
from optprofile_models.hump.vertical_curves import VerticalCurve, drawn_rail
from optprofile_models.hump.whole_profile import whole_profile

NAMESPACE = "http://www.landxml.org/schema/LandXML-1.2"
_UNITS = {
    "areaUnit": "squareMeter",
    "linearUnit": "meter",
    "volumeUnit": "cubicMeter",
    "temperatureUnit": "celsius",
    "pressureUnit": "HPA",
    "angularUnit": "decimal degrees",
    "directionUnit": "decimal degrees",
}


def profile_xml(result: Result) -> bytes:
    """A case has no map coordinates, so an alignment runs due east, with the crest at the origin.

    Bundles with their own grades have an alignment each.
    """
    result = on_one_datum(result)
    name = _cad_name(result.case.name)
    about = " ".join(filter(None, (words.reconstruction_notice(result.case), verdict_text(result))))
    now = datetime.now()
    root = Element("LandXML", xmlns=NAMESPACE, version="1.2", language=language())
    root.attrib |= {"date": f"{now:%Y-%m-%d}", "time": f"{now:%H:%M:%S}"}
    _add(_add(root, "Units"), "Metric", **_UNITS)
    _add(root, "Project", name=name, desc=f"{result.case.name}. {about}")
    _add(root, "Application", name="optprofile", version=version("optprofile"))
    alignments = _add(root, "Alignments", name=name)
    titles = [_cad_name(title) for title, _design in titled_designs(result)]
    for bundle, design, given in paired_lines(result):
        own = f"{name} - {_cad_name(bundle_title(result.case, bundle))}" if bundle else name
        profile = _add_alignment(alignments, own, about, design)
        if given:
            surface = _add(profile, "ProfSurf", name=titles[0], state="existing")
            _add(surface, "PntList2D").text = " ".join(
                _point(*point) for point in whole_levels_m(given.case)
            )
        _add_breaks(_add(profile, "ProfAlign", name=titles[-1], desc=about), design)
        if any(o.subject == "curve" for curve in design.vertical_curves for o in curve.overlaps):
            rail = " - ".join((titles[-1], _("rail")))
            _add_rail(_add(profile, "ProfAlign", name=rail, desc=about), design)
    indent(root)
    return bytes(tostring(root, encoding="UTF-8", xml_declaration=True)) + b"\n"


def _add_alignment(parent: Element, name: str, about: str, design: Design) -> Element:
    """Returns its profile, still empty."""
    start_m, end_m = _ends_m(design)
    start, length = _decimal(start_m), _decimal(end_m - start_m)
    alignment = _add(parent, "Alignment", name=name, desc=about, length=length, staStart=start)
    line = _add(_add(alignment, "CoordGeom"), "Line", length=length)
    _add(line, "Start").text, _add(line, "End").text = _point(0, start_m), _point(0, end_m)
    return _add(alignment, "Profile", name=name, staStart=start)


def _ends_m(design: Design) -> tuple[float, float]:
    grades = whole_profile(design.case)
    return grades[0].start_m, grades[-1].end_m


def _cad_name(name: str) -> str:
    """Civil 3D may refuse a name with a comma or a colon."""
    return re.sub("[,:]", "_", re.sub(r" ?[,:] ", " - ", name))


def _add(parent: Element, tag: str, **attributes: str) -> Element:
    return SubElement(parent, tag, {key: printable(text) for key, text in attributes.items()})


def _decimal(value: float) -> str:
    return f"{value:z.6f}".rstrip("0").rstrip(".")


def _point(at_m: float, level_m: float) -> str:
    return f"{_decimal(at_m)} {_decimal(level_m)}"


def _add_breaks(parent: Element, design: Design) -> None:
    fitting = {curve.number: curve for curve in _fitting_curves(design)}
    numbers = [grade.number for grade in whole_profile(design.case)]
    for number, point in zip_longest(numbers, whole_levels_m(design.case)):
        if curve := fitting.get(number):
            angles = [
                atan(0.001 * i) for i in (curve.grade_before_permille, curve.grade_after_permille)
            ]
            arc_m = curve.radius_m * abs(angles[1] - angles[0])
            size = {"length": _decimal(arc_m), "radius": _decimal(curve.radius_m)}
            _add(parent, "CircCurve", **size).text = _point(*point)
        else:
            _add(parent, "PVI").text = _point(*point)
    if left_out := [curve for curve in design.vertical_curves if curve.number not in fitting]:
        feature = _add(parent, "Feature", code="optprofile")
        for curve in left_out:
            label = _("curve at {at} m, left unrounded here").format(at=_decimal(curve.at_m))
            size_text = f"R={_decimal(curve.radius_m)} T={_decimal(curve.tangent_m)}"
            _add(feature, "Property", label=label, value=size_text)


def _add_rail(parent: Element, design: Design) -> None:
    """Curves that overlap make a chain of parabolas, which CAD can take as it is."""
    rail, (start_m, end_m) = drawn_rail(design.case), _ends_m(design)
    ends_m = (at_m for curve in design.vertical_curves for at_m in (curve.start_m, curve.end_m))
    knots_m = sorted({start_m, end_m, *(at_m for at_m in ends_m if start_m < at_m < end_m)})
    _add(parent, "PVI").text = _point(start_m, float(rail.levels_m(start_m)))
    for from_m, to_m in pairwise(knots_m):
        middle_m = (from_m + to_m) / 2
        if any(curve.start_m < middle_m < curve.end_m for curve in design.vertical_curves):
            first, middle, last = rail.levels_m(np.array([from_m, middle_m, to_m])).tolist()
            # A parabola's middle lies halfway between its chord and the meeting of its tangents.
            meeting = _point(middle_m, 2 * middle - (first + last) / 2)
            _add(parent, "ParaCurve", length=_decimal(to_m - from_m)).text = meeting
    _add(parent, "PVI").text = _point(end_m, float(rail.levels_m(end_m)))


def _fitting_curves(design: Design) -> Iterator[VerticalCurve]:
    """CAD needs each curve to lie on its own two grades. Without an approach, the crest has one."""
    tangents_m = {curve.number: curve.tangent_m for curve in design.vertical_curves}
    grades = whole_profile(design.case)
    at_breaks_m = [*(tangents_m.get(grade.number, 0.0) for grade in grades), 0.0]
    has_room = [
        sum(ends_m) <= grade.end_m - grade.start_m + 1e-9
        for grade, ends_m in zip(grades, pairwise(at_breaks_m), strict=True)
    ]
    fits = {g.number for g, sides in zip(grades[1:], pairwise(has_room), strict=True) if all(sides)}
    return (curve for curve in design.vertical_curves if curve.number in fits)
