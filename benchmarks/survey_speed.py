"""The time of `survey` against the number of points.

Run: python benchmarks/survey_speed.py
"""

import sys
import tempfile
from functools import partial
from pathlib import Path

from made_levellings import made_levelling, write_levelling
from measuring import best_time_s, report
from optprofile import load_case
from optprofile.existing.levelled import levelled_tracks
from optprofile.operation.surveying import survey

POINTS = (100, 1000, 10_000, 100_000)

if __name__ == "__main__":
    case, met = load_case("large-32"), []
    with tempfile.TemporaryDirectory() as folder:
        paths = []
        for count in POINTS:
            made = made_levelling(case, 0, 387 / (count - 1))
            paths.append(write_levelling(Path(folder, f"{count}.csv"), made.at_m, made.level_m))
        for title, call in (("reading and fitting", levelled_tracks), ("whole survey", survey)):
            times_s = [best_time_s(partial(call, case, path), 2) for path in paths]
            for count, fewer_s, time_s in zip(POINTS[1:], times_s, times_s[1:], strict=False):
                name = f"{title}, {count:,} points ({time_s:.1f} s) against a tenth as many"
                met.append(report(name, time_s / fewer_s, 12, at_least=False))
    sys.exit(not all(met))
