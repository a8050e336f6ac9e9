"""What `design` finds, and whether it holds: python benchmarks/whole_designs.py [HUMP]...

Prints the table of docs/sites.md. A HUMP is a case, or the number of tracks of a sketch. Each
design is written as a file and read again. It must then pass `check`, pass in 24 builds that
corner_builds.py moves and wears, and keep `[service]` on 2,000 trains of another seed.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import optprofile
from corner_builds import DESCENT, ROLLING, built
from optprofile.output.result_files import case_toml
from optprofile.studies.benchmarking import SITES

SKETCHES = ("16", "20", "32")
BUILDS, TRAINS, SEED = 24, 2000, 7
# The most park retarders that are good enough: 2 on each of 40 tracks, and those found by hand.
TARGETS = {"osnova-south": 80, "20": 40}
STEPS = ("grades", "height", "braking", "equipment", "margins", "service", "controller")
HEADINGS = (
    *("Hump", "Installed", "Needed as given", "`optimize`", "Its power saved, %", "`design`"),
    *(step.capitalize() for step in STEPS),
    *("Height, m", "Runners braked", "Million UAH a year"),
)


def as_written(decision, given):
    with TemporaryDirectory() as folder:
        path = Path(folder, "case.toml")
        path.write_bytes(case_toml(decision.case, given))
        return optprofile.load_case(path)


def failing_builds(case):
    signs = np.random.default_rng(SEED).choice((-1, 1), (BUILDS, len(case.profile) + 1))
    checks = (optprofile.check(built(case, each), DESCENT) for each in signs.tolist())
    return sum(any(m.kind in (*ROLLING, "park_power") for m in each.misses) for each in checks)


def faults(name, decision, given):
    case, count = as_written(decision, given), decision.chosen.park_retarders
    if not (decision.ok and optprofile.check(case).ok):
        yield "it fails its check"
    if failing := failing_builds(case):
        yield f"{failing} of {BUILDS} builds fail"
    if not optprofile.simulate(case, TRAINS, SEED).service.met:
        yield f"it misses [service] on {TRAINS} trains"
    if count > TARGETS.get(name, count):
        yield f"it has {count} park retarders, for a target of {TARGETS[name]}"


def bought(decision):
    """The change in park retarders at each step. The last one takes what rounding changes."""
    counts = {each.what: each.park_retarders for each in decision.freedoms}
    before = counts["needed"]
    counts["controller" if "controller" in counts else "service"] = counts["setting_out"]
    for step in STEPS:
        count = counts.get(step, before)
        yield "none found" if count is None else f"{count - before:+d}".replace("+0", "0")
        before = before if count is None else count


def switch_zone_held(case):
    """The share of park power that `optimize` saves: in all, and with that zone as given."""
    profile = [
        each.replace(min_grade_permille=each.grade_permille, max_grade_permille=each.grade_permille)
        if each.kind == "switch_zone"
        else each
        for each in case.profile
    ]
    results = (optprofile.optimize(each, DESCENT) for each in (case, case.replace(profile=profile)))
    return [1 - result.park_power_m / result.baseline.park_power_m for result in results]


def row(title, case, decision):
    best, given, chosen = (
        optprofile.optimize(case, DESCENT),
        decision.candidates[0],
        decision.chosen,
    )
    needed = [
        optprofile.check(each, DESCENT).park.retarders if case.plan else each_a_track * case.tracks
        for each, each_a_track in (
            (case, best.baseline.park_retarders),
            (best.case, best.park_retarders),
        )
    ]
    costs = [each.reduced_annual_cost for each in (given, chosen)]
    return (
        *(title, given.park_retarders, *needed),
        " / ".join(f"{100 * share:.1f}" for share in switch_zone_held(case)),
        f"**{chosen.park_retarders}**",
        *(cell.replace("-", "−") for cell in bought(decision)),
        f"{given.height_m:.2f} → {chosen.height_m:.2f}",
        chosen.braking,
        " → ".join(f"{cost / 1e6:.1f}" for cost in costs) if decision.currency else "–",
    )


def main(names):
    print(f"| {' | '.join(HEADINGS)} |\n|{' --- |' * len(HEADINGS)}")
    found = []
    for name in names:
        case = optprofile.new(int(name)).case if name.isdigit() else optprofile.load_case(name)
        decision = optprofile.design(case)
        title = f"Sketch, {name} tracks" if name.isdigit() else f"`{name}`"
        print(f"| {' | '.join(map(str, row(title, case, decision)))} |", flush=True)
        found += [f"{title}: {fault}" for fault in faults(name, decision, case)]
    print("\n".join(found) or "Every design holds.")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or (*SITES, *SKETCHES)))
