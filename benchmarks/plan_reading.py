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
from yard_drawings import add_track, surveyed

CASE = random_case(1)


def with_background(times):
    """Ladders of other yards all around the throat, and lines that pass over it."""
    document = drawing(CASE)
    for k in range(300 * times):
        start = complex(-300 + 50 * (k % 20), 150 + 12 * (k // 20))
        add_track(document, start, start + 50)
        add_track(document, start, start + 45 + 5j, start + 80 + 5j)
    for k in range(10 * times):
        add_track(document, complex(3 * k, -140), complex(3 * k + 40, 140))
    return document


KINDS = {
    "lines in many parts": lambda times: drawing(CASE, Style(parts=60 * times)),
    "doubled lines in nested blocks": lambda times: drawing(
        CASE, Style(parts=30 * times, doubled=True, nested=3)
    ),
    "clutter": lambda times: drawing(CASE, Style(clutter=1000 * times)),
    "background track": with_background,
    "surveyed points": lambda times: surveyed(CASE, 1, step_m=10 / times),
}


def reading(document, folder):
    """The entities of a drawing, with each line of a polyline as one, and the time to read it."""
    path = Path(folder) / "plan.dxf"
    document.saveas(path)
    entities = (each for block in document.blocks for each in block)
    count = sum(len(each) - 1 if each.dxftype() == "LWPOLYLINE" else 1 for each in entities)
    del document
    # By the processor's clock: on a busy machine, only the short run could slip in undisturbed.
    timer = Timer(lambda: read_plan(path, DrawingSettings(), {}), "gc.enable()", process_time)
    return count, min(timer.repeat(3, 1))


def main():
    met = []
    with tempfile.TemporaryDirectory() as folder:
        for name, draw in KINDS.items():
            (few, short_s), (many, long_s) = (reading(draw(times), folder) for times in (1, 10))
            print(f"{name}: {few} entities in {short_s:.2f} s, {many} in {long_s:.2f} s")
            ratio = long_s / short_s * 10 * few / many
            met.append(report("  time for ten times the entities", ratio, 12, at_least=False))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
