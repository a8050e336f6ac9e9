"""The manual against the product."""

import re
import tomllib
from pathlib import Path

import pytest

import optprofile
import write_reference
from optprofile.output.commands import COMMANDS

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def read(name):
    return (ROOT / name).read_text(encoding="utf-8")


@pytest.mark.parametrize("name", write_reference.PAGES)
def test_the_reference_is_up_to_date(name):
    assert read(f"docs/{name}") == write_reference.PAGES[name](), "run docs/write_reference.py"


def test_the_whole_case_in_the_manual_passes_its_check():
    text = re.search(r"```toml\n(.*?)```", read("docs/case-file.md"), re.DOTALL)[1]
    assert optprofile.check(optprofile.Case.from_data(tomllib.loads(text))).status == "pass"


def anchors(page):
    headings = re.findall(r"^#+ (.*)", read(page), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r'(?:\]\(|src=")(?!http)([^)#"]*)#?([^)"]*)[)"]', read(page))
    for target, anchor in links:
        linked = page.parent / target if target else page
        assert linked.exists(), target
        assert not anchor or anchors(linked).count(anchor) == 1, f"{target}#{anchor}"


def test_every_call_that_the_manual_names_is_public():
    named = {
        name for page in PAGES for name in re.findall(r"\boptprofile\.([A-Za-z]\w+)", read(page))
    }
    assert named <= set(optprofile.__all__)


def test_every_command_is_in_the_manual_and_has_its_call():
    for name in COMMANDS:
        assert f"`{name}" in read("docs/commands.md")
        assert name in ("examples", "serve") or name.replace("-", "_") in optprofile.__all__


def test_ci_runs_the_test_command_of_the_readme():
    command = next(line for line in read("README.md").splitlines() if "bin/pytest" in line)
    assert command in read(".ci/run")


def test_the_readme_leads_to_every_page():
    translated = [page for page in PAGES if page.name.endswith(".uk.md")]
    for page in set(PAGES[1:]) - set(translated):
        assert f"(docs/{page.name})" in read("README.md")


def test_the_manual_names_every_component_of_the_pyomo_model():
    import pyomo.environ as pyo

    model = optprofile.build_model(optprofile.load_case("small-12"))
    kinds = (pyo.Var, pyo.Constraint, pyo.Objective)
    told = read("docs/commands.md").partition("| Component |")[2].partition("\n\n")[0]
    names = {component.name for component in model.component_objects(kinds) if len(component)}
    assert names == set(re.findall(r"`(\w+)`", told))
    assert not any(row.active for row in model.plan_need.values())
