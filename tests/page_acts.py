"""What a user does and reads on the page."""

import tomllib

from playwright.sync_api import expect

from optprofile import Case
from workbench_driver import PATIENCE_MS, settled

expect.set_options(timeout=PATIENCE_MS)


def drop(page, name, content):
    content = content.encode() if isinstance(content, str) else content
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    page.set_input_files("input[type=file]", file)


def unfold(page, *fields):
    for field in fields:
        page.locator(f'[data-fold="{field}"] .q-item').first.click()


def saved_case(page):
    """What Save gives where the case has no file of its own."""
    with page.expect_download() as started:
        press(page, "Save")
    return Case.from_data(tomllib.loads(started.value.path().read_text("utf-8")))


def turn_to(page, title):
    page.get_by_role("tab", name=title, exact=True).click()


def column(page, name):
    settled(page)
    cells = page.locator(f".grades input[name^={name}]").all()
    return [float(cell.input_value().replace(",", ".").replace("−", "-")) for cell in cells]


def power(page):
    settled(page)
    return page.inner_text(".verdict .power")


def type_into(page, name, text):
    page.fill(f'[name="{name}"]', text)
    page.keyboard.press("Enter")


def press(page, label):
    page.get_by_role("button", name=label, exact=True).click()


def download(page, title, menu="Download"):
    press(page, menu)
    with page.expect_download() as started:
        page.click(f"text={title}")
    return started.value.path()
