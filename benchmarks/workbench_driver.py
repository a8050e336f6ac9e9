"""Starts a workbench and a headless Chromium, for the tests, the benchmark and the screenshots."""

import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
FLAGS = (
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
)
# The first check on a computer compiles, and the computer may be busy.
PATIENCE_MS = 180_000


def chromium_path():
    named = os.environ.get("OPTPROFILE_CHROMIUM")
    return next(filter(None, map(shutil.which, [named] if named else BROWSERS)), None)


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=FLAGS)
        yield browser
        browser.close()


@contextmanager
def served(drafts, *arguments):
    """The server's process, with the `address` that it printed."""
    command = [sys.executable, "-m", "optprofile", "serve", "--no-browser", *map(str, arguments)]
    # NiceGUI behaves otherwise when it finds itself in a test.
    environment = {k: v for k, v in os.environ.items() if not k.startswith("PYTEST")}
    environment |= {"OPTPROFILE_DRAFTS": str(drafts), "PYTHONUTF8": "1"}
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=environment) as server:
        try:
            server.address = re.search(r"http://\S+", server.stdout.readline().decode())[0]
            yield server
        finally:
            server.terminate()


def opened(browser, address, size=(1366, 768)):
    """A new page, whose `faults` collects its script errors and its requests to anywhere else."""
    page = browser.new_page(viewport={"width": size[0], "height": size[1]})
    page.set_default_timeout(PATIENCE_MS)
    page.faults, own = [], (address.split("?")[0], "blob:", "data:")
    page.on("pageerror", lambda error: page.faults.append(str(error)))
    page.on("console", lambda said: said.type == "error" and page.faults.append(said.text))
    page.on("request", lambda sent: sent.url.startswith(own) or page.faults.append(sent.url))
    page.goto(address)
    return page


def settled(page):
    """Wait until the verdict is that of the last edit, and return its status."""
    verdict = page.wait_for_selector(".verdict[data-status]:not(.waiting)")
    return verdict.get_attribute("data-status")


def grab(page, number):
    """Press the mouse on the end of an element, and return where."""
    frame = page.locator(".handle").nth(number - 1).bounding_box()
    x, y = frame["x"] + frame["width"] / 2, frame["y"] + frame["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    return x, y
