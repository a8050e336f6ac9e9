"""The grade breaks of a designed profile in a LandXML file."""

import re
from itertools import pairwise
from math import isfinite
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from defusedxml.ElementTree import fromstring  # type: ignore[import-untyped]

from optprofile.base.language import _
from optprofile.files.profile_table.geometry import Geometry
from optprofile.files.profile_table.lines import Line
from optprofile.files.tables.headings import mentions, phrases
from optprofile.files.tables.units import FOOT_M
from optprofile_models.errors import InputError, Message

_ROOT = re.compile(rb"<(\w+:)?LandXML[\s>]")
_UNITS_M = {"millimeter": 0.001, "centimeter": 0.01, "meter": 1.0, "kilometer": 1000.0}
_UNITS_M |= {"foot": FOOT_M, "feet": FOOT_M, "USSurveyFoot": 1200 / 3937}
_BREAKS = ("PVI", "ParaCurve", "UnsymParaCurve", "CircCurve")
_HUMP = phrases("hump, гірк*, горк*")
_AS_HIGH_M = 0.001


def is_landxml(content: bytes) -> bool:
    """In UTF-16 too."""
    return bool(_ROOT.search(content[:4096].replace(b"\0", b"")))


def landxml_geometry(content: bytes, path: Path) -> Geometry:
    """Each element's `row` counts the break at its end. Raises `InputError`."""
    try:
        root = fromstring(content)
    except (ParseError, ValueError, LookupError) as error:
        raise InputError(Message("{0}: the LandXML is damaged: {1}.", path, str(error))) from None
    along_m, up_m = _units_m(root, path)
    profile, notes = _chosen(root, path)
    breaks = [each for each in profile if each.tag.rpartition("}")[2] in _BREAKS]
    points = [(k, *_point(each, path, k)) for k, each in enumerate(breaks, start=1)]
    points = [(k, at * along_m, level * up_m) for k, at, level in points]
    if len(points) < 2 or any(b[1] <= a[1] for a, b in pairwise(points)):
        problem = Message("{0}: a profile needs two points or more, with growing stations.", path)
        raise InputError(problem)
    # The steepest grade of a hump falls from its crest.
    if max(((b[2] - a[2]) / (b[1] - a[1]) for a, b in pairwise(points)), key=abs) > 0:
        points.reverse()
        notes.append(_("The alignment runs up the hump, and is read from its far end."))
    if any(not each.tag.endswith("PVI") for each in breaks):
        notes.append(_("The grade breaks are read from the file; the case sets their radii."))
    numbers, at_m, levels_m = zip(*points, strict=True)
    lengths_m = [round(abs(after - before), 6) for before, after in pairwise(at_m)]
    drops_m = [before - after for before, after in pairwise(levels_m)]
    return Geometry(
        [Line(number, "", "") for number in numbers[1:]],
        named_crest=max(k for k, m in enumerate(levels_m) if m > max(levels_m) - _AS_HIGH_M),
        lengths_m=lengths_m,
        # This hides the rounding of the file's levels.
        grades_permille=[
            round(1000 * drop_m / max(length_m, 1e-6), 3) + 0.0
            for drop_m, length_m in zip(drops_m, lengths_m, strict=True)
        ],
        chainages_m=list(at_m),
        levels_m=[round(level_m, 6) for level_m in levels_m],
        notes=notes,
    )


def _units_m(root: Element, path: Path) -> tuple[float, float]:
    """Of stations and of levels."""
    units = next((each.attrib for each in root.iterfind("{*}Units/*")), {})
    along = units.get("linearUnit", "")
    up = units.get("elevationUnit", along)
    if along not in _UNITS_M or up not in _UNITS_M:
        named = up if along in _UNITS_M else along
        raise InputError(Message("{0}: its unit is {1!r}; export it in metres.", path, named[:40]))
    return _UNITS_M[along], _UNITS_M[up]


def _chosen(root: Element, path: Path) -> tuple[Element, list[str]]:
    found = [
        (f"{alignment.get('name', '')} / {profile.get('name', '')}", profile)
        for alignment in root.iterfind(".//{*}Alignment")
        for profile in alignment.iterfind("{*}Profile/{*}ProfAlign")
    ]
    if not found:
        problem = Message(
            "{0}: holds no designed profile (ProfAlign). Export the alignment with it.", path
        )
        raise InputError(problem)
    if len(found) == 1:
        return found[0][1], []
    chosen = [each for each in found if each[1].get("name", "").startswith("*")]
    # Our own file has an alignment for each bundle.
    if not chosen and root.find("{*}Application[@name='optprofile']") is not None:
        chosen = found[:1]
    chosen = chosen or [each for each in found if mentions(each[0], _HUMP)]
    if len(chosen) != 1:
        raise InputError(
            Message(
                "{0}: holds several profiles ({1}). Export only one, or type * before the name of "
                "its ProfAlign in the file.",
                path,
                ", ".join(repr(name[:80]) for name, _profile in found[:20]),
            )
        )
    note = _("The file holds {count} profiles. Only {name} is read.")
    return chosen[0][1], [note.format(count=len(found), name=repr(chosen[0][0]))]


def _point(point: Element, path: Path, number: int) -> tuple[float, float]:
    try:
        at, level = map(float, (point.text or "").replace(",", ".").split())
    except ValueError:
        at = level = float("nan")
    if not isfinite(at + level):
        raise InputError(Message("{0}, point {1}: needs a station and a level.", path, number))
    return at, level
