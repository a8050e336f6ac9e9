"""Screenshots of the workbench in both languages at two sizes. One is that of the README.

python benchmarks/workbench_pictures.py FOLDER
"""

import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from workbench_driver import chromium, grab, opened, served, settled

SIZES = ((1366, 768), (1920, 1080))
IN_README = Path(__file__).parent.parent / "docs" / "images" / "workbench.png"


def shoot(page, folder, name):
    page.mouse.move(0, 0)
    for width, height in reversed(SIZES):
        page.set_viewport_size({"width": width, "height": height})
        page.wait_for_timeout(1000)
        page.screenshot(path=folder / f"{name}-{width}.png")


def main(folder):
    with TemporaryDirectory() as drafts, served(drafts) as server, chromium() as browser:
        page = opened(browser, server.address)
        page.click("text=Sketch it")
        for lang in ("en", "uk"):
            settled(page)
            x, y = grab(page, 3)
            page.mouse.move(x, y - 12)
            page.mouse.up()
            settled(page)
            shoot(page, folder, f"missed-{lang}")
            page.keyboard.press("Control+z")
            settled(page)
            page.click(".actions button:visible")
            page.wait_for_selector(".explanation .caption")
            page.select_option("[name=cast]", "train")
            page.click(".player button")
            page.wait_for_selector(".cars")
            page.click(".player button")
            page.fill("[name=time]", "100")
            shoot(page, folder, f"proposal-{lang}")
            page.keyboard.press("Control+z")
            with page.expect_navigation():
                page.click(".bar > button:last-of-type")
    shutil.copy(folder / "proposal-en-1366.png", IN_README)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
