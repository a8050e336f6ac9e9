"""Cases that the first release wrote still open whole, and give the same answer.

`as_read.json` holds what that release read from each case, and the park power that it found.
Neither it nor the cases may be written again.
"""

import json
from pathlib import Path

import pytest

import optprofile

HERE = Path(__file__).parent
AS_READ = json.loads((HERE / "as_read.json").read_text(encoding="utf-8"))
FILES = ["site.toml", "site.xlsx", "rounded.toml", "rounded.xlsx", "skates.toml"]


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


@pytest.mark.filterwarnings("error::optprofile.base.events.OptprofileWarning")
@pytest.mark.parametrize("file", FILES)
def test_a_case_opens_whole(file):
    then = dict(leaves(AS_READ[Path(file).stem]))
    del then["park_power_m",]
    now = dict(leaves(optprofile.load_case(HERE / "cases" / file).to_data()))
    assert {place: now.get(place) for place in then} == then


@pytest.mark.parametrize("name", AS_READ)
def test_a_case_needs_the_same_park_power(name):
    result = optprofile.optimize(optprofile.load_case(HERE / "cases" / f"{name}.toml"))
    assert result.park_power_m == pytest.approx(AS_READ[name]["park_power_m"], abs=0.002)
