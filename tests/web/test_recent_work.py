"""Work that is in no file stays within reach."""

import pytest
from playwright.sync_api import expect

import optprofile
from optprofile.web.drafts import Draft
from page_acts import download, drop, press
from tree_cases import THROAT
from workbench_driver import settled


def test_unsaved_work_outlasts_any_number_of_examples(work_on, server):
    case = optprofile.load_case("small-12")
    draft = Draft(data=case.to_data())
    draft.edit(case.replace(name="A day's work").to_data())
    server.store.keep(draft)
    for _example in range(8):
        server.store.keep(Draft(data=case.to_data()))
    page = work_on(case)
    press(page, "Open")
    expect(page.locator(".recent .entry", has_text="A day's work")).to_contain_text("not saved")


def test_a_drawing_waits_through_a_failed_try_and_ends_the_invented_plan(server, visit):
    for file in server.drafts.glob("*.json"):
        file.unlink()
    page = visit(f"{server.address}?lang=en")
    page.wait_for_selector(".welcome")
    drop(page, "throat.dxf", (THROAT / "throat-8.dxf").read_bytes())
    press(page, "Go on to the hump")
    expect(page.locator(".waiting-files")).to_contain_text("throat.dxf")
    drop(page, "faulty.toml", "name = ")
    expect(page.locator(".message.bad")).to_contain_text("faulty.toml")
    press(page, "Sketch it")
    settled(page)
    drawn = optprofile.load_case(THROAT / "throat-8.toml").routes
    fouling_m = page.evaluate("workbench.store.plan.map((track) => track.fouling)")
    assert fouling_m == pytest.approx([route.fouling_point_m for route in drawn], abs=0.5)
    report = download(page, "Report (HTML)").read_text("utf-8")
    assert "climate means are milder" in report
    assert "every dimension is invented" not in report
