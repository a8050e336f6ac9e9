"""The vertical curves as a table, and their overlaps in words."""

from collections.abc import Iterator

from optprofile.base import words
from optprofile.base.language import _, number
from optprofile.checks.bundles import bundle_designs
from optprofile.checks.result import Design
from optprofile.output.document import Column, Table, Value
from optprofile.output.summaries.plan_rules import track_names
from optprofile_models.hump.vertical_curves import (
    CurveOverlap,
    VerticalCurve,
    drawn_approach_permille,
)


def _curves(design: Design) -> dict[VerticalCurve, list[int]]:
    """Each curve with the bundles that have it, counted from 1, or none if all do."""
    every, found = bundle_designs(design), dict[VerticalCurve, list[int]]()
    for bundle, each in enumerate(every, start=1):
        for curve in each.vertical_curves:
            found.setdefault(curve, []).append(bundle)
    ordered = sorted(found, key=lambda curve: curve.number)
    return {curve: found[curve] if len(found[curve]) < len(every) else [] for curve in ordered}


def curve_table(design: Design, *, brief: bool = False) -> Table:
    """`brief` leaves out the chainages of the ends, so that it fits a terminal."""
    curves = _curves(design)
    by_bundle = any(curves.values())
    columns = [
        Column(_("No."), 0),
        *([Column(_("Bundle"))] if by_bundle else []),
        Column(_("Break at, m"), 2),
        Column(_("Shape")),
        Column(_("Change of grade, ‰"), 2),
        Column(_("Radius, m"), 1, trim=True),
        Column(_("Tangent, m"), 2),
        *([] if brief else [Column(_("Starts at, m"), 2), Column(_("Ends at, m"), 2)]),
        Column(_("Level at start, m"), 3),
        Column(_("Level at break, m"), 3),
        Column(_("Level at end, m"), 3),
    ]
    rows: list[list[Value]] = [
        [
            curve.number,
            *([", ".join(map(str, bundles)) or None] if by_bundle else []),
            curve.at_m,
            _("convex") if curve.shape == "crest" else _("concave"),
            abs(curve.grade_after_permille - curve.grade_before_permille),
            curve.radius_m,
            curve.tangent_m,
            *([] if brief else [curve.start_m, curve.end_m]),
            curve.start_level_m,
            curve.level_m,
            curve.end_level_m,
        ]
        for curve, bundles in curves.items()
    ]
    note = _(
        "A curve has the number of the element that follows its break. Its levels are on the curve."
    )
    if not design.case.on_axles:
        note += " " + _("A point rolls on the unrounded profile.")
    if design.case.approach_grade_permille is None:
        taken = _("The case gives no approach grade, so the crest's curve assumes {grade}‰.")
        note += " " + taken.format(grade=number(drawn_approach_permille(design.case), 1, trim=True))
    overlapping = [bool(curve.overlaps) for curve in curves]
    return Table(
        _("Vertical curves"),
        columns,
        rows,
        note,
        ["warning" if o else "plain" for o in overlapping],
    )


def overlap_sentences(design: Design) -> Iterator[str]:
    """Two curves that overlap each other are told once."""
    for curve, bundles in _curves(design).items():
        where = ", " + _("bundle {number}").format(number=", ".join(map(str, bundles)))
        for overlap in curve.overlaps:
            if overlap.subject == "retarder" or overlap.number > curve.number:
                yield _sentence(design, overlap).format(
                    curve=curve.number,
                    at=number(curve.at_m, 2, trim=True),
                    number=overlap.number,
                    position=words.position_name(overlap.position) if overlap.position else "",
                    length=number(overlap.length_m, 3, trim=True),
                    routes=track_names(overlap.routes),
                ) + (where if bundles else "")


def _sentence(design: Design, overlap: CurveOverlap) -> str:
    if overlap.subject == "curve":
        return _("curve {curve} at {at} m overlaps curve {number} by {length} m")
    sentence = _(
        "curve {curve} at {at} m overlaps retarder {number} of the {position} by {length} m"
    )
    on_all = len(overlap.routes) == len(design.case.routes)
    return sentence if on_all else f"{sentence}, {_('route {name}').format(name='{routes}')}"
