"""Work that is in no file stays within reach."""

from playwright.sync_api import expect

import optprofile
from optprofile.web.drafts import Draft
from page_acts import press, type_into
from workbench_driver import settled


def test_unsaved_work_outlasts_any_number_of_examples(work_on, server):
    case = optprofile.load_case("small-12")
    page = work_on(case.replace(name="A day's work"))
    type_into(page, "grade-1", "41")
    settled(page)
    page.close()
    for _example in range(8):
        server.store.keep(Draft(data=case.to_data()))
    page = work_on(case)
    press(page, "Open")
    page.locator(".recent .entry", has_text="A day's work").click()
    expect(page.locator("[name=grade-1]")).to_have_value("41.00")
