"""The report in headless Chromium: on the screen, and printed."""

import html
import json
import os
import re
import shutil
import subprocess
from dataclasses import replace

import pytest

from optprofile.base.language import speaking
from optprofile.output.document import Column, Table, printable
from optprofile.output.report.chapters import Chapter
from optprofile.output.report.page import fitted_html, page_html, report_html
from optprofile.output.report.printed import printed_chapters
from output_cases import solved

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
A4_PT = (595, 842)
# The report runs no script, so a page around it does the measuring.
PROBE = """<!DOCTYPE html><meta charset="utf-8"><pre id="found"></pre>
<iframe width="900" srcdoc="%s" onload="
  const page = this.contentDocument, all = selector => [...page.querySelectorAll(selector)];
  const overflowing = spacing => {
    all('table').forEach(table => table.style.letterSpacing = spacing);
    return all('body, h1, p, li, .table, td, th')
      .filter(box => box.scrollWidth > box.clientWidth + 1)
      .map(box => box.textContent.slice(0, 60));
  };
  // The machine's font is stretched until bold digits are 0.7 em wide, as in DejaVu or Verdana.
  const pen = document.createElement('canvas').getContext('2d');
  pen.font = 'bold 100px ' + getComputedStyle(page.body).fontFamily;
  const widest = 0.7 - pen.measureText('0').width / 100 + 'em';
  found.textContent = JSON.stringify({
    name: page.querySelector('h1').textContent,
    active: all('script, iframe, object, embed, link, form').length,
    pictures: all('img').map(picture => picture.naturalWidth),
    loaded: this.contentWindow.performance.getEntriesByType('resource').length,
    overflowing: overflowing(widest),
    smallest_px: Math.min(...all('td').map(cell => parseFloat(getComputedStyle(cell).fontSize))),
    cells: all('td').map(cell => cell.textContent),
  })"></iframe>"""


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    named = os.environ.get("OPTPROFILE_CHROMIUM")
    found = next(filter(None, map(shutil.which, [named] if named else BROWSERS)), None)
    if found is None:
        reason = "No Chromium was found. Install it, or name it in OPTPROFILE_CHROMIUM."
        if named or os.environ.get("OPTPROFILE_REQUIRE_BROWSER") == "1":
            pytest.fail(reason)
        pytest.skip(reason)
    # The sandbox cannot start as root or in a container, and only our own file is opened.
    flags = ["--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking"]
    flags += ["--host-resolver-rules=MAP * ~NOTFOUND"]
    flags += [f"--user-data-dir={tmp_path_factory.mktemp('browser')}"]

    def run(page, *more):
        command = [found, *flags, *more, page.as_uri()]
        return subprocess.run(command, capture_output=True, check=True, timeout=120).stdout.decode()

    return run


def report(name, lang):
    with speaking(lang):
        return report_html(solved(name))


def measured(browser, tmp_path, page):
    probe = tmp_path / "probe.html"
    probe.write_bytes((PROBE % html.escape(page.decode())).encode())
    dom = browser(probe, "--dump-dom")
    return json.loads(html.unescape(re.search('<pre id="found">(.*?)</pre>', dom)[1]))


@pytest.mark.parametrize(("name", "lang"), [("hostile", "en"), ("free-lengths", "uk")])
def test_the_page_shows_whole_and_needs_nothing_else(browser, tmp_path, name, lang):
    found = measured(browser, tmp_path, report(name, lang))
    assert found["name"] == printable(solved(name).name)
    assert (found["active"], found["loaded"], found["overflowing"]) == (0, 0, [])
    assert len(found["pictures"]) == 1 + bool(solved(name).baseline)
    assert min(found["pictures"]) > 1000


def test_a_table_of_any_width_fits_the_printed_width(browser, tmp_path):
    """On the screen the text is as wide as on A4, so one measure serves both."""
    titles = ["Найменування", "W" * 40, "編組" * 9, *(f"Уповільнювачі {k}, м" for k in range(27))]
    columns = [Column(title, None if k < 3 else 2) for k, title in enumerate(titles)]
    numbers = [10_000.25 + k for k in range(27)]
    wide = Table("Wide", columns, [("Щ" * 12, "Ж" * 23, "слово " * 40, *numbers)])
    page = page_html(solved("check").case, "Wide", [Chapter("Wide", [wide])])
    found = measured(browser, tmp_path, page)
    assert found["overflowing"] == []
    assert found["smallest_px"] >= 8  # 6 pt
    assert {f"{number:.2f}" for number in numbers} <= set(found["cells"])


def printed_pages(browser, tmp_path, content):
    page, printed = tmp_path / "report.html", tmp_path / "report.pdf"
    page.write_bytes(content)
    browser(page, f"--print-to-pdf={printed}")
    sizes = re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", printed.read_bytes())
    assert {(round(float(width)), round(float(height))) for width, height in sizes} == {A4_PT}
    return len(sizes)


@pytest.mark.parametrize("lang", ["en", "uk"])
def test_a_large_hump_prints_whole_on_at_most_14_pages_of_a4(browser, tmp_path, lang):
    content = report("largest", lang)
    assert 8 <= printed_pages(browser, tmp_path, content) <= 14
    assert b"rows are printed" not in content


def test_tables_of_any_length_are_shortened_to_14_pages(browser, tmp_path):
    def longer(block):
        if not isinstance(block, Table):
            return block
        return replace(block, rows=[*block.rows] * 30, tones=[*block.tones] * 30)

    result = solved("largest")
    with speaking("uk"):
        parts = [replace(c, blocks=[*map(longer, c.blocks)]) for c in printed_chapters(result)]
        content = fitted_html(result.case, "Long", parts)
    assert 11 <= printed_pages(browser, tmp_path, content) <= 14
