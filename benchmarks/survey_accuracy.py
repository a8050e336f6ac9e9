"""The fit of seeded levellings against their true answers.

Run: python benchmarks/survey_accuracy.py [levellings of each kind] [number of a kind ...]
"""

import sys

import numpy as np

from made_levellings import made_levelling
from optprofile.files.case_file import load_case
from optprofile_models.survey.levelling import Levelling, fit_levelling

KINDS = [
    (5, {}), (2, {}), (1, {}), (10, {}),
    (5, {"shift_m": 4}), (2, {"shift_m": 4}), (1, {"shift_m": 4}),
    (5, {"sags": 3}), (2, {"sags": 3}),
]  # fmt: skip
CASES = [load_case(name) for name in ("large-32", "medium-24", "small-12")]


def study(count, step_m, kind):
    errors, covered, level_errors, missed, clean = [], [], [], 0, 0
    for seed in range(count):
        case = CASES[seed % len(CASES)]
        made = made_levelling(case, seed, step_m, **kind)
        fit = fit_levelling(case, Levelling("", made.at_m, made.level_m))
        grades, long = fit.elements.grades[1:], made.lengths_m >= 20
        error = np.abs(fit.values[grades] - made.grades)
        errors += [*error[long]]
        covered += [*(error <= fit.uncertainty[grades])]
        level_errors += [*(fit.smoothed_levels_m(made.at_m) - made.true_m)]
        found_m = set(fit.at_m[~fit.good])
        missed += len(made.blunders_m - found_m)
        clean += found_m <= made.blunders_m
    grades = (
        f"grades within 0.5‰ {np.mean(np.array(errors) <= 0.5):.1%} (worst {max(errors):.2f}‰), "
        f"within their uncertainty {np.mean(covered):.1%}; "
    )
    print(
        f"every {step_m} m {kind or ''}: {'' if 'sags' in kind else grades}"
        f"blunders missed {missed} of {2 * count}; no good point rejected in {clean} of {count}; "
        f"smoothed levels off by {1000 * np.std(level_errors):.1f} mm",
        flush=True,
    )


if __name__ == "__main__":
    for number in map(int, sys.argv[2:]) if sys.argv[2:] else range(len(KINDS)):
        study(int(sys.argv[1]) if sys.argv[1:] else 100, *KINDS[number])
