"""What any release saved still opens whole, and gives the same answer.

A release's folder has its drafts, and `as_read.json`: what it read from each case, and the park
power that it found. A name without a suffix stands for the TOML file and its workbook. None of
these files may be written again.
"""

import json
from functools import cache
from pathlib import Path

import pytest

import optprofile
from optprofile.files.rule_file import read_rules

HERE = Path(__file__).parent
CASES = HERE / "cases"
RULE_FILES = ["own-rules.toml", "own-rules.xlsx"]
AS_READ = {
    path.parent.name: json.loads(path.read_text(encoding="utf-8"))
    for path in sorted(HERE.glob("*/as_read.json"))
}
STORED = [
    pytest.param(file, then, id=f"{release}-{file.name}")
    for release, cases in AS_READ.items()
    for file in sorted(CASES.iterdir())
    if (then := cases.get(file.name) or cases.get(file.stem))
]
pytestmark = pytest.mark.filterwarnings("error::optprofile.base.events.OptprofileWarning")


def leaves(value, place=()):
    """Every value by its place. A list also gives its length, so that none may grow."""
    if isinstance(value, list | tuple):
        yield place, len(value)
        value = dict(enumerate(value))
    if isinstance(value, dict):
        for key, item in value.items():
            yield from leaves(item, (*place, key))
    else:
        yield place, value


def assert_kept(then, now):
    then, now = dict(leaves(then)), dict(leaves(now))
    assert {place: now.get(place) for place in then} == then


@cache
def loaded(file):
    return optprofile.load_case(file)


@cache
def park_power_m(file):
    # Which bundle gives up a retarder is the search's choice, so that case is judged as saved.
    judge = optprofile.check if file.stem == "bundles" else optprofile.optimize
    return judge(loaded(file), "coordinate-descent").park_power_m


def test_every_stored_file_is_tested():
    tested = {each.values[0].name for each in STORED}
    assert {file.name for file in CASES.iterdir()} == {*tested, *RULE_FILES}


@pytest.mark.parametrize(("file", "then"), STORED)
def test_a_case_opens_whole(file, then):
    assert_kept({key: then[key] for key in then.keys() - {"park_power_m"}}, loaded(file).to_data())


@pytest.mark.parametrize(("file", "then"), [e for e in STORED if e.values[0].suffix == ".toml"])
def test_a_case_needs_the_same_park_power(file, then):
    assert park_power_m(file) == pytest.approx(then["park_power_m"], abs=0.002)


@pytest.mark.parametrize("name", RULE_FILES)
def test_a_rule_file_opens_whole(name):
    then = AS_READ["b8bb9bc"]["tree-with-rule-sheet"]["rules"]
    assert_kept(then, read_rules(CASES / name)[0].to_data())


@pytest.mark.parametrize("file", sorted(HERE.glob("*/drafts/*.json")), ids=lambda file: file.stem)
def test_a_draft_opens_whole(file):
    drafts = pytest.importorskip("optprofile.web.drafts")
    then = json.loads(file.read_text(encoding="utf-8"))
    draft = drafts.DraftStore(file.parent).read(file.stem)
    assert_kept(then, draft.model_dump(mode="json"))
    assert_kept(then["data"], optprofile.Case.from_data(draft.data).to_data())
    for saved, variant in zip(then["variants"], draft.variants, strict=True):
        assert_kept(saved["data"], variant.case.to_data())
    draft.step(back=True)
    assert_kept(then["undo"][-1], draft.data)
