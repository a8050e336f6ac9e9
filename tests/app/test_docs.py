"""The manual against the product."""

import re
import tomllib
from pathlib import Path

import pytest

import optprofile
import write_case_keys
from optprofile.cli.commands import COMMANDS

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def read(name):
    return (ROOT / name).read_text(encoding="utf-8")


def test_the_page_of_keys_is_up_to_date():
    assert read("docs/case-keys.md") == write_case_keys.page(), "run docs/write_case_keys.py"


def test_the_whole_case_in_the_manual_passes_its_check():
    text = re.search(r"```toml\n(.*?)```", read("docs/case-file.md"), re.DOTALL)[1]
    assert optprofile.check(optprofile.Case.from_data(tomllib.loads(text))).status == "pass"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", read(page)):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", read(linked), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings}


def test_every_call_that_the_manual_names_is_public():
    named = {
        name for page in PAGES for name in re.findall(r"\boptprofile\.([A-Za-z]\w+)", read(page))
    }
    assert named <= set(optprofile.__all__)


def test_every_command_is_in_the_manual_and_has_its_call():
    for name in (name for names in COMMANDS.values() for name in names):
        assert f"`{name}" in read("docs/commands.md")
        assert name == "examples" or name.replace("-", "_") in optprofile.__all__


def test_ci_runs_the_test_command_of_the_readme():
    command = next(line for line in read("README.md").splitlines() if "bin/pytest" in line)
    assert command in read(".ci/run")
