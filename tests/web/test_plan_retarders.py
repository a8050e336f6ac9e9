"""Retarders are edited on the plan, and margins and needs are read as numbers."""

import numpy as np
import pytest
from playwright.sync_api import expect

import optprofile
from kept_drafts import kept_case
from optprofile.web import positions
from optprofile.web.scene import scene
from page_acts import press
from tree_cases import THROAT
from workbench_driver import settled

EIGHT = optprofile.load_case(THROAT / "throat-8.toml", plan=THROAT / "throat-8.dxf")


def parks(case):
    return [(route.brakes[-1].retarder, route.brakes[-1].count) for route in case.routes]


def leftmost_park(page):
    """A place on the park position of track 1, and the pixels to a metre."""
    settled(page)
    frame = page.locator(".positions .reach").bounding_box()
    ticks = page.locator(".backdrop > .axis").last.locator("text")
    (x0, m0), (x1, m1) = (
        (float(ticks.nth(k).get_attribute("x")), float(ticks.nth(k).text_content())) for k in (0, 1)
    )
    return frame["x"] + frame["width"] - 15, frame["y"] + 5, (x1 - x0) / (m1 - m0)


def test_a_position_is_changed_on_one_track_or_all_and_dragged(work_on, server):
    page = work_on(EIGHT)
    x, y, per_m = leftmost_park(page)
    page.mouse.click(x, y)
    page.fill("[name=count]", "2,5")
    press(page, "Apply")
    expect(page.locator(".position-card .fault")).to_contain_text("whole number")
    page.fill("[name=count]", "2")
    press(page, "Apply")
    expect(page.locator(".position-card")).to_be_hidden()
    assert parks(kept_case(page, server)) == [("RNZ-2", 2)] + [("RNZ-2", 3)] * 7

    x -= 4 * per_m
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 5 * per_m, y, steps=3)
    page.mouse.up()
    expect(page.locator(".positions .held")).to_have_count(0)
    pairs = zip(kept_case(page, server).routes, EIGHT.routes, strict=True)
    moved_m = [new.brakes[-1].start_m - old.brakes[-1].start_m for new, old in pairs]
    assert moved_m == pytest.approx([5] + [0] * 7, abs=0.4)

    page.mouse.click(*leftmost_park(page)[:2])
    page.locator(".position-card .q-select").click()
    page.get_by_role("option", name="KZPU-5").click()
    page.get_by_text("On every track").click()
    press(page, "Apply")
    expect(page.locator(".position-card")).to_be_hidden()
    case = kept_case(page, server)
    assert parks(case) == [("KZPU-5", 2)] * 8

    result = optprofile.check(case, "coordinate-descent")
    page.click(".need-table summary")
    needs = page.locator(".need-table td:nth-child(2)")
    expect(needs).to_have_text([f"{track.park_power_m:.3f}" for track in result.park.tracks])
    needs.nth(2).click()
    expect(page.locator(".margin-table summary")).to_contain_text("route 3")
    page.click(".margin-table summary")
    cells = page.locator(".margin-table td:not(:first-child)").all_inner_texts()
    least_s = min(c.margin for c in result.constraints if c.kind == "interval" and c.route == "3")
    shown_s = [float(cell.replace("−", "-")) for cell in cells if cell != "—"]
    assert min(shown_s) == pytest.approx(least_s, abs=0.006)


def test_a_position_that_two_leads_share_moves_once():
    case = optprofile.load_case(THROAT / "two-leads.toml")
    route = case.routes[-1]
    place = positions.place_of(case, route.name, len(route.brakes) - 1)
    moved, _notes = positions.changed(case, [place], 2.0)
    pairs = zip(moved.routes, case.routes, strict=True)
    found = {new.name: new.brakes[-1].start_m - old.brakes[-1].start_m for new, old in pairs}
    assert {name: m for name, m in found.items() if m} == pytest.approx(
        {"4 (lead 1)": 2, "4 (lead 2)": 2}
    )


def test_tracks_with_skates_alone_can_be_given_retarders():
    data = EIGHT.to_data()
    for branch in (branch for branch in data["plan"]["branches"] if "turnout" not in branch):
        del branch["brakes"]
    case = optprofile.Case.from_data(data)
    every = positions.alike(case, positions.place_of(case, "1", 2))
    assert parks(positions.changed(case, every, retarder="RNZ-2", count=2)[0]) == [("RNZ-2", 2)] * 8


@pytest.mark.parametrize("rolling", ["point", "axles"])
def test_an_entry_mark_stands_where_the_speed_curve_has_the_entry_speed(rolling):
    result = optprofile.check(EIGHT.replace(rolling=rolling), "coordinate-descent")
    view = scene(result, "1")
    (run,) = (r for r in view["runs"] if (r["runner"], r["condition"]) == ("good", 0))
    entries = [
        c
        for c in result.constraints
        if (c.kind, c.route, c.runner, c.weather) == ("entry_speed", "1", "good", "favourable")
        and c.out_of_service is None
    ]
    assert entries
    on_curve_mps = [np.interp(at_m, run["at"], run["speed"]) for at_m, _limit in view["limits"]]
    for entry in entries:
        assert min(abs(speed_mps - entry.value) for speed_mps in on_curve_mps) < 0.01
