"""The figure of a plan, and its drawing, which must be read back as the same plan."""

from io import BytesIO

import ezdxf
import numpy as np
import pytest
from matplotlib.image import imread

from optprofile import load_case
from optprofile.base.events import OptprofileWarning
from optprofile.base.language import speaking
from optprofile.files.case_text import case_text
from optprofile.output.drawing.throat_drawing import plan_dxf
from optprofile.output.figures.plan_figure import plan_png
from optprofile_models.hump.case import Case
from throat_drawings import ladder_case, random_case
from tree_cases import EIGHT, assert_same_routes, brake, eight_branches, tree_case


def powers(case):
    return {route.name: 0.5 + 0.1 * k for k, route in enumerate(case.routes)}


def read_back(case, folder):
    (folder / "case.toml").write_text(case_text(case), "utf-8")
    (folder / "plan.dxf").write_bytes(plan_dxf(case, powers(case)))
    found = load_case(folder / "case.toml", plan=folder / "plan.dxf")
    routes = ([route.in_numbers() for route in each.routes] for each in (found, case))
    assert_same_routes(*routes, within_m=0.001, within_deg=1e-5)
    return found


@pytest.mark.parametrize("language", ["en", "uk"])
@pytest.mark.parametrize("case", [tree_case(), ladder_case(), random_case(3)])
def test_the_drawing_is_read_back(case, language, tmp_path):
    placed = case.plan.replace(crest_x_m=5.4e6, crest_y_m=-3e5, heading_deg=-130)
    with speaking(language):
        found = read_back(case.replace(plan=placed), tmp_path).plan
    assert (found.crest_x_m, found.crest_y_m, found.heading_deg) == (5.4e6, -3e5, -130)


def test_what_lines_cannot_show_is_read_back_too(tmp_path):
    tables, name = eight_branches(), "Колія %%d\\P^J $x$ " + "я" * 300
    tables[0]["turnout"] |= {"section_from_m": 9, "section_to_m": -2}
    tables[1]["design_point_m"] = 340
    tables[6]["turnout"]["right"] = tables[-1]["name"] = name
    tables[-1]["brakes"] = [*tables[-1]["brakes"], brake("park", 276.75, "skate", 1)]
    case = tree_case(plan={"branches": tables, "fouling_spacing_m": 3.5})
    with pytest.warns(OptprofileWarning, match="keeps the design points"):
        assert read_back(case, tmp_path).plan.fouling_spacing_m == 3.5
    texts = [e.dxf.text for e in ezdxf.readfile(tmp_path / "plan.dxf").modelspace().query("TEXT")]
    assert not any("%%d" in text or "\\P" in text for text in texts)
    assert plan_png(case, powers(case))


def test_a_lone_track_keeps_its_positions(tmp_path):
    brakes = [brake("first", 50, "KZ-5", 1), brake("second", 120, "KZ-5", 2)]
    read_back(tree_case([{"name": "A", "pieces": [{"length_m": 350}], "brakes": brakes}]), tmp_path)


def test_the_table_has_the_coordinates_of_the_sample(tmp_path):
    (tmp_path / "plan.dxf").write_bytes(plan_dxf(tree_case(), powers(tree_case())))
    document = ezdxf.readfile(tmp_path / "plan.dxf")
    cells = [e.dxf.text for e in document.modelspace().query("TEXT[layer=='COORDINATES']")]
    assert "centre of a turnout|A|178.000|176.762|17.439" in "|".join(cells)
    assert not document.audit().has_errors


@pytest.mark.parametrize(("case", "side_m"), [(tree_case(), 27.4), (Case.from_data(EIGHT), 29.0)])
def test_the_figure_is_to_scale_and_the_neediest_track_is_orange(case, side_m):
    """A route turns 6.5 m before a turnout's centre, so it ends 6.5 sin 14.19° m farther out."""
    needs_m = dict.fromkeys(powers(case), 0.5) | {"1": 0.9}
    red, green, blue = imread(BytesIO(plan_png(case, needs_m)))[..., :3].transpose(2, 0, 1)
    rows, columns = np.nonzero(
        (red < 0.05) & (abs(green - 0.62) < 0.02) & (abs(blue - 0.45) < 0.02)
    )
    # Below the legend, retarders span x from 56 to 276.5 m, and `side_m` to either side.
    rows, columns = rows[rows > 60], columns[rows > 60]
    assert np.ptp(columns) / np.ptp(rows) == pytest.approx(220.5 / 2 / side_m, rel=0.02)
    orange = np.nonzero((red > 0.95) & (abs(green - 0.69) < 0.05) & (blue < 0.25))[0]
    assert np.median(orange) == pytest.approx(rows.min(), abs=12)
