"""How the time to read a drawing grows with its entities. Run: python benchmarks/plan_reading.py"""

import sys
import tempfile
from pathlib import Path
from time import process_time
from timeit import Timer

from measuring import report

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from optprofile.files.plan_drawing.reading import read_plan
from optprofile.files.plan_drawing.settings import DrawingSettings
from throat_drawings import Style, drawing, random_case

KINDS = {
    "lines in many parts": lambda times: Style(parts=60 * times),
    "doubled lines in nested blocks": lambda times: Style(parts=30 * times, doubled=True, nested=3),
    "clutter": lambda times: Style(clutter=1000 * times),
}


def reading(style, folder):
    """The entities of a drawing, and the time to read it."""
    document, path = drawing(random_case(1), style), Path(folder) / "plan.dxf"
    document.saveas(path)
    count = sum(map(len, document.blocks))
    del document
    # By the processor's clock: on a busy machine, only the short run could slip in undisturbed.
    timer = Timer(lambda: read_plan(path, DrawingSettings(), {}), "gc.enable()", process_time)
    return count, min(timer.repeat(3, 1))


def main():
    met = []
    with tempfile.TemporaryDirectory() as folder:
        for name, style in KINDS.items():
            (few, short_s), (many, long_s) = (reading(style(times), folder) for times in (1, 10))
            print(f"{name}: {few} entities in {short_s:.2f} s, {many} in {long_s:.2f} s")
            ratio = long_s / short_s * 10 * few / many
            met.append(report("  time for ten times the entities", ratio, 12, at_least=False))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
