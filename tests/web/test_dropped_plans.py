"""A dropped drawing or map is shown, chosen from by clicking, and gets a profile that fits."""

import io

import ezdxf
import pytest
from playwright.sync_api import expect

import optprofile
from kept_drafts import kept_case
from optprofile.files.case_text import toml_text
from optprofile.web.opening import Upload
from optprofile.web.picking import Drawing, Picks
from optprofile.web.profile_fit import lengthened
from optprofile_models.hump.profile import chainages_m
from page_acts import drop, press
from throat_maps import collection, features
from tree_cases import THROAT
from workbench_driver import settled

EIGHT = optprofile.load_case(THROAT / "throat-8.toml")
DRAWN = Upload("throat.dxf", (THROAT / "throat-8.dxf").read_bytes())


def with_nameless_layers():
    """The sample with no crest, on layers whose names tell nothing. The crest's place with it."""
    drawing = ezdxf.readfile(THROAT / "throat-8.dxf")
    seen = Drawing(DRAWN)
    reading = seen.read(None)
    roles, model = seen.roles(reading), drawing.modelspace()
    for entity in list(model):
        if (role := roles.get(entity.dxf.layer)) == "crest":
            model.delete_entity(entity)
        elif role:
            entity.dxf.layer = {"tracks": "L1", "retarders": "L2"}[role]
    drawing.write(text := io.StringIO())
    return Upload("mine.dxf", text.getvalue().encode()), reading.crests[0]


def click_at(page, drawing, point):
    """A point of the file."""
    ((x, y),) = drawing.shown([point])
    place = "(g, [x, y]) => new DOMPoint(x, y).matrixTransform(g.getScreenCTM()).toJSON()"
    at = page.locator(".drawing svg > g").first.evaluate(place, [x, y])
    page.mouse.click(at["x"], at["y"])


def test_layers_the_crest_and_a_track_to_leave_out_are_clicked(work_on, server):
    upload, crest = with_nameless_layers()
    drawing, sheet = Drawing(upload), Drawing(DRAWN).read(None).sheet
    last_track = sheet.in_file(sheet.sorting_tracks["8"])
    page = work_on(optprofile.load_case("small-12"))
    expect(page.locator(".verdict .invented")).to_have_text("invented plan and weather")
    drop(page, upload.name, upload.content)
    expect(page.locator(".found")).to_contain_text("There are no tracks")
    expect(page.get_by_role("button", name="Use this plan")).to_be_disabled()
    click_at(page, drawing, last_track[-1])
    expect(page.locator(".found")).to_contain_text("There are no retarders")
    press(page, "Layers of retarders")
    click_at(page, drawing, sheet.in_file(sheet.retarders[0])[0])
    expect(page.locator(".found")).not_to_contain_text("There are no retarders")
    press(page, "Crest")
    click_at(page, drawing, crest)
    expect(page.locator(".found")).to_contain_text("Sorting tracks: 8. Crests: 1.")
    press(page, "Leave out")
    click_at(page, drawing, last_track[-1])
    expect(page.locator(".found")).to_contain_text("Sorting tracks: 7.")
    press(page, "Use this plan")
    expect(page.locator(".message")).to_contain_text("laid anew")
    expect(page.locator(".verdict .invented")).to_have_text("invented weather")

    case = kept_case(page, server)
    assert [route.name for route in case.routes] == list("1234567")
    # The sample's true routes. A pixel is about half a metre.
    for found, true in zip(case.routes, EIGHT.routes, strict=False):
        assert found.brakes[0].start_m == pytest.approx(true.brakes[0].start_m, abs=1.5)


def test_a_map_that_comes_with_its_case_is_credited(work_on):
    page = work_on(EIGHT.replace(name="Another"), lang="uk")
    files = [("yard.geojson", collection(features()).encode())]
    files += [("case.toml", (THROAT / "throat-8.toml").read_bytes())]
    named = [{"name": name, "mimeType": "text/plain", "buffer": data} for name, data in files]
    page.set_input_files("input[type=file]", named)
    expect(page.locator(".drawing .sorting")).to_have_count(8)
    press(page, "Узяти цей план")
    expect(page.locator(".hump-name")).to_have_text("Eight tracks")
    settled(page)
    expect(page.locator(".side")).to_contain_text("OpenStreetMap")


@pytest.mark.parametrize("plan", [{}, {"plan": "far/away.dxf"}], ids=["none", "named"])
def test_a_case_without_its_plan_opens_with_the_drawing_that_comes_with_it(work_on, server, plan):
    data = {key: value for key, value in EIGHT.to_data().items() if key != "routes"} | plan
    page = work_on(optprofile.load_case("small-12"))
    files = [("case.toml", toml_text(data).encode()), (DRAWN.name, DRAWN.content)]
    named = [{"name": name, "mimeType": "text/plain", "buffer": held} for name, held in files]
    page.set_input_files("input[type=file]", named)
    expect(page.locator(".hump-name")).to_have_text(EIGHT.name)
    settled(page)
    case = kept_case(page, server)
    assert (len(case.routes), case.profile) == (8, EIGHT.profile)


def test_a_profile_that_is_laid_anew_has_an_element_under_each_position():
    case = Drawing(DRAWN, Picks(lays_anew=True)).read(optprofile.load_case("small-12")).case
    ends_m, kinds = chainages_m(case.profile), [element.kind for element in case.profile]
    for each in (each for route in case.routes for each in case.retarders_on(route)):
        k = kinds.index(f"{each.position}_brake")
        assert ends_m[k] <= each.start_m < each.end_m <= ends_m[k + 1]
    result = optprofile.check(case, "coordinate-descent")
    assert {miss.kind for miss in result.misses if not miss.route} == set()


def test_a_short_profile_keeps_its_breaks_and_gains_length_at_its_end():
    data = EIGHT.to_data()
    data["profile"][-1]["length_m"] = 5
    case, (note,) = lengthened(data)
    assert case.profile[:-1] == EIGHT.profile[:-1]
    end_m = max(route.design_point_m for route in EIGHT.routes)
    assert 0 <= chainages_m(case.profile)[-1] - end_m < 1
    assert "lengthened" in note
    assert lengthened(EIGHT.to_data()) == (EIGHT, [])


def test_a_map_without_a_crest_takes_a_clicked_one_and_assumes_an_example_s_retarders():
    true = Drawing(Upload("yard.geojson", collection(features()).encode())).read(None).crests
    drawing = Drawing(Upload("yard.geojson", collection(features(crest=False)).encode()))
    small = optprofile.load_case("small-12")
    refused = drawing.read(small)
    assert refused.faults == ["the map has no crest (railway=hump_yard)."]
    ((x, y),) = drawing.shown(true)
    drawing.choose(crests=(drawing.on_a_track(x + 0.5, y + 0.5, refused),))
    case = drawing.read(small).case
    assert case.routes[0].switches[0].start_m == pytest.approx(29.8, abs=1)
    assumed = {row.field for row in case.provenance.values if row.status == "assumed"}
    assert {"plan.positions.first", "plan.positions.park"} <= assumed
