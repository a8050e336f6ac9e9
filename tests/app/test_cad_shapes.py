"""What CAD shows is read, and nothing else. Each drawing must give the routes of its tree."""

import warnings

import pytest
from ezdxf.math import Matrix44

from optprofile import load_case
from throat_drawings import drawing
from tree_cases import THROAT, assert_same_routes, tree_case

EIGHT = tree_case()


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def told_of(document, **options):
    """The warnings, once the routes are found right."""
    document.saveas("plan.dxf")
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        found = load_case(THROAT / "throat-8.toml", plan="plan.dxf", **options)
    assert_same_routes(*([r.in_numbers() for r in case.routes] for case in (found, EIGHT)))
    return "\n".join(str(each.message) for each in told)


def test_arcs_drawn_as_splines():
    document = drawing(EIGHT)
    for arc in document.modelspace().query("ARC"):
        arc.to_spline(replace=True)
    assert told_of(document) == ""


def test_ellipses_in_a_block_that_is_stretched_back():
    document = drawing(EIGHT)
    space, block = document.modelspace(), document.blocks.new("CURVES")
    for ellipse in [arc.to_ellipse(replace=True) for arc in space.query("ARC")]:
        space.move_to_layout(ellipse.transform(Matrix44.scale(1, 2, 1)), block)
    space.add_blockref("CURVES", (0, 0), {"yscale": 0.5})
    assert told_of(document) == ""
