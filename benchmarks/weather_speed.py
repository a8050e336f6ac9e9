"""The time of `weather` for thirty years of hourly records, and its answer against rolling all.

Run: python benchmarks/weather_speed.py
"""

import sys
import tempfile
import warnings
from functools import partial
from math import inf
from pathlib import Path
from time import process_time
from unittest.mock import patch

from made_weather import made_weather, write_meteostat
from measuring import report
from optprofile import load_case, new, weather
from optprofile_models.climate import ranking


def processor_time_s(find, path):
    started_s = process_time()
    find(path)
    return process_time() - started_s


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    met = []
    with tempfile.TemporaryDirectory() as folder:
        year, short, long = (
            write_meteostat(Path(folder, f"{n}.gz"), *made_weather(n)) for n in (1, 3, 30)
        )
        for case in (load_case("large-32"), new(32).case):
            find = partial(weather, case, azimuth_deg=300)
            found = find(year)
            with patch.object(ranking, "_LEAST_DOUBT_M", inf):
                whole = find(year)
            title = f"{len(case.routes)} routes"
            met.append(report(f"{title}, answers unlike rolling all", found != whole, 0, False))
            short_s, long_s = (processor_time_s(find, path) for path in (short, long))
            name = f"{title}, 30 years ({long_s:.1f} s) against 3"
            met.append(report(name, long_s / short_s, 12, at_least=False))
    sys.exit(not all(met))
