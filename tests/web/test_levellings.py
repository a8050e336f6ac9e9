"""The studies of a levelling show and offer only what belongs to what is on the screen."""

from playwright.sync_api import expect

import optprofile
from page_acts import drop, press, turn_to, type_into
from tree_cases import THROAT

LEVELLING = (THROAT.parent / "levelling.csv").read_bytes()


def test_a_faulty_levelling_and_changed_limits_leave_nothing_wrong_on_offer(work_on):
    page = work_on(optprofile.load_case("large-32"))
    for name, content in (("good.csv", LEVELLING), ("faulty.csv", "Chainage;Level\n0;1\n5;x")):
        drop(page, name, content)
        page.click("text=The hump is judged as it was measured.")
        expect(page.get_by_role("button", name="Work on the fitted profile")).to_be_visible()
    expect(page.locator(".message.bad")).to_contain_text("faulty.csv")
    expect(page.get_by_role("button", name="good.csv", exact=True)).to_be_visible()
    expect(page.get_by_role("button", name="Work on the fitted profile")).to_be_visible()

    turn_to(page, "Regrading")
    page.wait_for_selector("[name=max_lift_m]")
    press(page, "Run the study")
    offer = page.get_by_role("button", name="Work on the regraded profile")
    expect(offer).to_be_visible()
    type_into(page, "max_lift_m", "0,01")
    expect(offer).to_be_hidden()
    expect(page.get_by_role("button", name="Report (HTML)")).to_be_hidden()
    type_into(page, "max_lift_m", "low")
    expect(page.locator(".q-field--error")).to_contain_text("is not a number")
