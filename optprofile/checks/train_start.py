"""Whether the locomotive can start a full train that has stopped on the approach."""

import numpy as np

from optprofile.checks.result import TrainStart
from optprofile_models.compiled import Floats
from optprofile_models.hump.case import Case
from optprofile_models.hump.vertical_curves import approach_permille
from optprofile_models.hump.whole_profile import break_drops_m
from optprofile_models.rolling.resistance import GRAVITY_MPS2


def train_start(case: Case) -> TrainStart | None:
    """At the worst place: with the train wholly on the approach, or with its head at the crest.

    The cars' mass is spread evenly, and the locomotive pushes from behind.
    """
    if (engine := case.locomotive) is None:
        return None
    cars, car = case.traffic.cars_per_train, case.runners.good
    train_t, train_m = engine.train_mass_t or cars * car.mass_t, cars * case.traffic.car_length_m
    starting_npkn = engine.starting_resistance_npkn
    if starting_npkn is None:
        # For roller bearings, as we recall it from the traction rules of the 1520 mm railways.
        starting_npkn = 28 / (7 + train_t / (cars * car.axles))
    breaks_m, drops_m = np.transpose([each for each in break_drops_m(case) if each[0] <= 0])
    first_permille = case.approach[0].upgrade_permille if case.approach else approach_permille(case)

    def depth_mm(at_m: Floats) -> Floats:
        before_m = np.maximum(breaks_m[0] - at_m, 0.0)
        return np.asarray(1000 * np.interp(at_m, breaks_m, drops_m) + first_permille * before_m)

    # The force changes its slope only where an end of the cars or of the locomotive meets a break.
    behind_m = np.array([0.0, train_m, train_m + engine.length_m])
    lacking_m = breaks_m[0] + behind_m[-1]
    heads_m = np.unique(np.clip(np.add.outer(breaks_m, behind_m), min(lacking_m, 0.0), 0.0))[::-1]
    rises_permille = np.diff(depth_mm(heads_m[:, None] - behind_m)) / np.diff(behind_m)
    masses_t = np.array([train_t, engine.mass_t])
    means_permille = rises_permille @ masses_t / masses_t.sum()
    worst = int(np.argmax(means_permille.round(9)))
    all_npkn = means_permille[worst] + starting_npkn + engine.curve_resistance_npkn
    needed_kn = float(0.001 * GRAVITY_MPS2 * masses_t.sum() * all_npkn)
    return TrainStart(
        met=needed_kn <= engine.tractive_force_kn,
        needed_kn=needed_kn,
        tractive_force_kn=engine.tractive_force_kn,
        head_at_m=float(heads_m[worst]) + 0.0,
        upgrade_permille=float(means_permille[worst]),
        starting_resistance_npkn=starting_npkn,
        curve_resistance_npkn=engine.curve_resistance_npkn,
        train_mass_t=train_t,
        train_length_m=train_m,
        locomotive_mass_t=engine.mass_t,
        beyond_approach_m=round(max(float(lacking_m), 0.0), 6),
    )
