"""The sample levelling, and the means to write it in other ways."""

import warnings
from pathlib import Path

import numpy as np
import pytest

from optprofile import load_case
from optprofile.files.levelling import read_levelling

SAMPLE = Path(__file__).parent / "data" / "levelling.csv"
LINES = SAMPLE.read_text(encoding="utf-8-sig").replace(",", ".").splitlines()[1:]
POINTS = [tuple(map(float, line.split(";"))) for line in LINES]
CASE, TWO = load_case("large-32"), load_case("two-routes")


def read(tmp_path, heading, row, case=CASE, points=POINTS, **options):
    path = tmp_path / "levels.csv"
    path.write_text("\n".join([heading, *(row(s, h) for s, h in points)]), encoding="utf-8")
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        return read_levelling(path, case, **options), " ".join(str(w.message) for w in told)


def assert_sample(track, lower_m=0.0):
    assert np.column_stack([track.at_m, track.level_m + lower_m]) == pytest.approx(np.array(POINTS))


def picket(s):
    return f"ПК{s // 100:.0f}+{s % 100:02.0f}"
