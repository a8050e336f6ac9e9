"""Writing all the outputs of large-32, against writing profile.png alone."""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from measuring import best_time_s, report
from optprofile import load_case, optimize, save
from optprofile.base.language import LANGUAGES, speaking
from optprofile.base.out_folder import write_files
from optprofile.output.figures.profile_figure import profile_png

TARGET = 3

# A user's command writes once, so it also pays for importing each library.
FIRST_TIME = """
import sys, time, optprofile
from pathlib import Path
result = optprofile.optimize(optprofile.load_case("large-32"), explain=True)
started_s = time.perf_counter()
if sys.argv[2] == "all":
    optprofile.save(result, sys.argv[1])
else:
    from optprofile.output.figures.profile_figure import profile_png
    Path(sys.argv[1], "profile.png").write_bytes(profile_png(result))
print(time.perf_counter() - started_s)
"""


def warm_times_s(result, folder, lang):
    def figure_alone():
        with speaking(lang):
            write_files(folder, {"profile.png": profile_png(result)})

    return best_time_s(lambda: save(result, folder, lang=lang)), best_time_s(figure_alone)


def first_time_s(folder, what):
    command = [sys.executable, "-c", FIRST_TIME, str(folder), what]
    return min(float(subprocess.check_output(command)) for _ in range(3))


def main():
    result = optimize(load_case("large-32"), explain=True)
    with TemporaryDirectory() as name:
        folder = Path(name)
        times_s = {f"warm, {lang}": warm_times_s(result, folder, lang) for lang in LANGUAGES}
        times_s["with imports"] = first_time_s(folder, "all"), first_time_s(folder, "figure")
    met = []
    for how, (all_s, figure_s) in times_s.items():
        print(f"{how}: all outputs {all_s:.3f} s, profile.png alone {figure_s:.3f} s")
        met.append(report(f"All over profile.png, {how}", all_s / figure_s, TARGET, at_least=False))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
