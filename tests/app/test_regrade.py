"""`regrade` against a linear programme that shares no code with it, and on humps of known need."""

from functools import cache
from pathlib import Path

import ezdxf
import numpy as np
import pytest
from openpyxl import load_workbook
from scipy.optimize import linprog

from made_levellings import sag_m, true_levels_m, write_levelling
from optprofile import check, economics, load_case
from optprofile.files.case_text import case_text
from optprofile.studies.regrading import regrade
from optprofile_models.errors import InputError

SAMPLE = Path(__file__).parents[1] / "data" / "levelling.csv"
CASE, DESCENT = load_case("large-32"), "coordinate-descent"
BREAKS_M = [0, 30, 52, 83, 119, 163, 295, 317]
LENGTHS_M = np.diff([*BREAKS_M, 367])
AT_M = np.union1d(np.arange(-30, 366, 5.0), [163, 367])
# The rules allow the switch zone 2.5‰ and the second position 7 to 11.8‰. Cars have room to spare.
SETTLED = [43, 29, 15, 9.5, 8.2, 3.2, 1.5, 0.6]
BOUNDS = [(33.3, 50), (7, 50), (7, 25), (0, 25), (7, 11.8), (0, 2.5), (1.5, 1.5), (0.6, 0.6)]
SOUND = [43, 29, 15, 9.5, 8.2, 2.4, 1.5, 0.6]


def levelled(folder, grades, at_m=AT_M, noise_m=0.0, less_m=0.0, seed=0):
    level_m = true_levels_m(at_m, [-8, *grades], BREAKS_M) - less_m
    level_m += np.random.default_rng(seed).normal(0, noise_m, len(at_m))
    return write_levelling(folder / "levelling.csv", at_m, level_m)


def lifts_m(result):
    return np.array([p.design_level_m - p.surveyed_level_m for p in result.points])


def rail_m(case, at_m):
    grades = [-case.approach_grade_permille, *(e.grade_permille for e in case.profile)]
    breaks_m = np.cumsum([0, *(e.length_m for e in case.profile)])[:-1]
    radii_m = (case.vertical_curves.crest_radius_m, case.vertical_curves.radius_m)
    return true_levels_m(at_m, grades, breaks_m, radii_m) - 152.4 + case.crest_level_m


def volume_m3(at_m, lift_m):
    """A trapezium 20 m wide with slopes of 1:1.5, summed over centimetres."""
    depth_m = np.abs(np.interp(np.arange(at_m[0] + 0.005, at_m[-1], 0.01), at_m, lift_m))
    return 0.01 * (20 * depth_m + 1.5 * depth_m**2).sum()


@cache
def least_by_simplex(fixed_m=(1e3, 1e3), max_lift_m=9.0, least="volume"):
    """The lifts on SETTLED under the rules alone. Unknowns: 9 grades, the crest, each |lift|, t."""
    old_m, count = true_levels_m(AT_M, [-8, *SETTLED], BREAKS_M), len(AT_M)

    def lift_m(x):
        return true_levels_m(AT_M, x[:9], BREAKS_M) + x[9] - old_m

    x = np.array([-8.0, *SETTLED, 0.0])
    held = (fixed_m[0] <= AT_M) & (fixed_m[1] >= AT_M)
    for _ in range(3):
        slopes = np.transpose([(lift_m(x + 0.01 * unit) - lift_m(x)) / 0.01 for unit in np.eye(10)])
        rest, ones = lift_m(x) - slopes @ x, np.ones((count, 1))
        upper = [np.hstack([s * slopes, -np.eye(count), 0 * ones]) for s in (1, -1)]
        upper += [np.hstack([slopes, 0 * np.eye(count), 0 * ones])]
        upper += [np.hstack([-slopes, 0 * np.eye(count), -ones])]
        weights = np.gradient(AT_M) * ~held * (1 if least == "volume" else 1e-7)
        x = linprog(
            np.hstack([np.zeros(10), weights, least == "lowering"]),
            np.vstack(upper),
            np.hstack([-rest, rest, max_lift_m - rest, rest]),
            upper[2][[0, -1]],
            -rest[[0, -1]],
            [(-12, -8), *BOUNDS, (None, None), *((0, 0.002 if h else 9) for h in held), (0, 9)],
        ).x[:10]
    return np.where(held, 0.0, lift_m(x))


@pytest.mark.parametrize("solver", ["ipopt", DESCENT])
@pytest.mark.parametrize("fixed_m", [(1e3, 1e3), (85, 115)])
def test_the_earthwork_is_that_of_a_linear_programme(tmp_path, solver, fixed_m):
    case = CASE.replace(fixed_stretches=[{"start_m": fixed_m[0], "end_m": fixed_m[1]}])
    found = regrade(case, levelled(tmp_path, SETTLED), solver, curve=False, least_lift_m=0)
    assert (found.status, check(found.case, DESCENT).status) == ("optimal", "pass")
    assert found.earthwork_m3 == pytest.approx(volume_m3(AT_M, least_by_simplex(fixed_m)), rel=0.02)
    assert found.earthwork_m3 == pytest.approx(volume_m3(AT_M, lifts_m(found)), abs=0.2)
    assert np.abs(lifts_m(found)[[0, -1]]).max() < 0.002
    assert rail_m(found.case, AT_M) == pytest.approx(
        [point.design_level_m for point in found.points], abs=0.003
    )
    assert not lifts_m(found)[(fixed_m[0] <= AT_M) & (fixed_m[1] >= AT_M)].any()


@pytest.mark.parametrize("solver", ["ipopt", DESCENT])
def test_the_smallest_limits_work_and_none_smaller(tmp_path, solver):
    # The lowering is deepest at the break at 163 m, which this levelling has not.
    table = levelled(tmp_path, SETTLED, AT_M[AT_M != 163])
    found = regrade(CASE, table, solver, max_lift_m=0.2, max_lower_m=0.01, curve=False)
    smallest = found.smallest_limits
    assert (found.status, found.feasible, smallest.max_lift_m) == ("infeasible", False, 0.2)
    assert [miss.kind for miss in found.misses] == ["level"]
    least_m = -least_by_simplex(max_lift_m=0.2, least="lowering").min()
    assert smallest.max_lower_m == pytest.approx(least_m, abs=0.002)
    for less_m, status in ((0, "optimal"), (0.002, "infeasible")):
        limit_m = smallest.max_lower_m - less_m
        assert regrade(CASE, table, DESCENT, max_lower_m=limit_m, curve=False).status == status


def test_a_limit_that_binds_is_kept_at_every_point_of_a_dense_levelling(tmp_path):
    at_m = np.arange(-30, 367, 0.2)
    table = levelled(tmp_path, SETTLED, at_m, 0.002, sag_m(at_m, 255, 30, 0.1))
    free = regrade(CASE, table, DESCENT, curve=False)
    limit_m = round(free.greatest_lift_m - 0.01, 3)
    found = regrade(CASE, table, DESCENT, max_lift_m=limit_m, curve=False)
    assert (found.status, len(found.points)) == ("optimal", len(at_m))
    assert limit_m - 0.001 < lifts_m(found).max() <= limit_m + 1e-6
    assert found.earthwork_m3 > free.earthwork_m3


@pytest.mark.parametrize("switch_zone", [2.4, 2.505])
def test_a_sound_hump_needs_no_work_though_noise_puts_it_past_a_rule(tmp_path, switch_zone):
    table = levelled(tmp_path, [*SOUND[:5], switch_zone, 1.5, 0.6], noise_m=0.003, seed=3)
    found = regrade(CASE, table, DESCENT, max_lift_m=0, max_lower_m=0, curve=False)
    assert found.baseline.feasible == (switch_zone < 2.5)
    assert (found.status, found.needs_work, found.earthwork_m3) == ("optimal", False, 0)
    assert not lifts_m(found).any()
    assert check(found.case, DESCENT).ok


def test_the_crest_is_lifted_only_from_a_levelled_approach(tmp_path):
    # 2.9 m is too low for the bad runner to reach its design point.
    low = [35, 20, 12, 8, 7.5, 2, 1.5, 0.6]
    found = regrade(CASE, levelled(tmp_path, low), DESCENT, curve=False)
    assert "no_stall" in {miss.kind for miss in found.baseline.misses}
    assert (found.status, check(found.case).status) == ("optimal", "pass")
    assert found.crest_level_m > 152.45
    assert rail_m(found.case, AT_M)[0] == pytest.approx(152.4 - 0.008 * 30, abs=0.002)
    short = regrade(CASE, levelled(tmp_path, low, AT_M[AT_M >= 0]), DESCENT, curve=False)
    assert short.crest_level_m == pytest.approx(152.4, abs=0.002)
    assert short.earthwork_m3 > found.earthwork_m3 or not short.feasible
    assert any("approach" in caution for caution in short.cautions)


def priced_case():
    """With weak park retarders, of which SOUND needs 4 and a regraded hump 3."""
    prices = load_case("darnytsia").economics
    rows = {"main": prices.costs_of("KNP-5"), "park": prices.costs_of("RNZ-2")}
    types = CASE.retarders | {"park": CASE.retarders["park"].replace(power_m=0.27, length_m=4)}
    route = CASE.routes[0]
    brakes = [*route.brakes[:2], route.brakes[2].replace(count=4)]
    return CASE.replace(
        economics=prices.replace(retarders=rows),
        retarders=types,
        routes=[route.replace(brakes=brakes)],
    )


def test_fewer_retarders_their_curve_and_their_price(tmp_path):
    case, table = priced_case(), levelled(tmp_path, SOUND, noise_m=0.003)
    found = regrade(case, table, DESCENT, park_retarders=3)
    assert (found.status, found.park_retarders, check(found.case).status) == ("optimal", 3, "pass")
    assert found.case.routes[0].brakes[2].count == 3
    assert found.park_power_m == pytest.approx(3 * 0.27, abs=0.002)
    by_ipopt = regrade(case, table, park_retarders=3, curve=False)
    assert by_ipopt.earthwork_m3 == pytest.approx(found.earthwork_m3, rel=0.01)

    volumes_m3, powers_m = np.transpose([(o.earthwork_m3, o.park_power_m) for o in found.curve])
    assert (volumes_m3[0], powers_m[0]) == (0, found.baseline.park_power_m)
    assert (np.diff(volumes_m3) > 0).all()
    assert (np.diff(powers_m[1:]) < 0).all()
    on_curve_m3 = np.interp(-found.park_power_m, -powers_m[1:], volumes_m3[1:])
    assert found.earthwork_m3 == pytest.approx(on_curve_m3, rel=0.1)
    steps = {step.park_retarders: step.earthwork_m3 for step in found.steps}
    assert steps == {4: 0, 3: pytest.approx(found.earthwork_m3, rel=0.01)}

    # By hand: 32 retarders less, at 8% of 900,000, spares, 100 h at 250, and air that leaks.
    cost = 400 * found.earthwork_m3
    saving = 32 * (72_000 + 30_000 + 25_000 + 2 * 8760 * 0.1 * 6) - 0.01 * cost
    assert found.costs.earthwork_cost == pytest.approx(cost)
    assert found.costs.payback_without_resale_years == pytest.approx(cost / saving, rel=0.03)
    (tmp_path / "regraded.toml").write_text(case_text(found.case), encoding="utf-8")
    costs = economics(found.given_case, load_case(tmp_path / "regraded.toml"), solver=DESCENT)
    assert costs.first.earthwork.volume_m3 == 0
    assert costs.second.earthwork.volume_m3 == pytest.approx(found.earthwork_m3)


def test_the_sample_and_its_files(cli, tmp_path):
    ran = cli("regrade", "large-32", SAMPLE, "--solver", DESCENT, "--json", "--out", tmp_path)
    found = ran.json
    assert (ran.code, found["status"], found["blunders_m"]) == (0, "optimal", [205])
    assert cli("check", tmp_path / "case.toml").code == 0
    # The level at 205 m was written 0.3 m too high, and must cause no lowering of that depth.
    assert max(abs(point["lift_m"]) for point in found["points"]) < 0.06
    lifts_mm = [round(1000 * point["lift_m"]) for point in found["points"]]
    rows = load_workbook(tmp_path / "result.xlsx")["Lift and lowering"].values
    listed = [(row[3] or 0) - (row[4] or 0) for row in rows if isinstance(row[1], int | float)]
    assert listed == lifts_mm
    texts = ezdxf.readfile(tmp_path / "profile.dxf").modelspace().query("TEXT")
    drawn = " ".join(text.dxf.text for text in texts)
    assert " ".join(f"{mm:+d}" if mm else "0" for mm in lifts_mm) in drawn


def test_too_few_retarders_end_with_the_cause(cli):
    ran = cli(
        "regrade", "large-32", SAMPLE, "--solver", DESCENT, "--park-retarders", 1, "--no-curve"
    )
    said = " ".join(ran.out.split())
    assert ran.code == 1
    assert "No regrading was found that works with 1 retarder" in said
    assert "installed park power" in said


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"max_lift_m": -0.1}, "limit max_lift_m"),
        ({"max_lower_m": float("nan")}, "limit max_lower_m"),
        ({"park_retarders": 0}, "whole number"),
        ({"park_retarders": 15}, "no room"),
        ({"solver": "ohar"}, "cannot regrade"),
        ({"least_lift_m": 10}, "For 10 mm, give 0.01"),
        ({"round_permille": 0}, "rounding step"),
        ({"track": "9"}, "no track '9'"),
    ],
)
def test_bad_arguments_are_named(arguments, cause):
    with pytest.raises(InputError, match=cause):
        regrade(CASE, SAMPLE, **arguments)


@pytest.mark.parametrize("switch_zone", [2.0, 2.51])
def test_with_no_work_the_park_power_stays_that_over_the_sags(tmp_path, switch_zone):
    grades = [*SOUND[:5], switch_zone, 1.5, 0.6]
    table = levelled(tmp_path, grades, noise_m=0.003, less_m=sag_m(AT_M, 321, 30, 0.04), seed=3)
    found = regrade(CASE, table, DESCENT, curve=False)
    assert not found.needs_work
    assert found.park_power_m == pytest.approx(found.baseline.park_power_m, abs=1e-4)
    # The straight elements alone would give another figure.
    assert found.park_power_m != pytest.approx(check(found.case, DESCENT).park_power_m, abs=1e-3)


def test_the_last_millimetre_of_a_limit_does_not_move_the_whole_hump(tmp_path):
    """Lifting cannot spare the lowering at the switch zone's head, but for a hair of its curve."""
    case, at_m = load_case("medium-24"), np.arange(-20, 321, 5.0)
    grades, breaks_m = [-8, 43, 25, 12, 7, 2.8, 1.5, 0.6], [0, 28, 56, 108, 136, 248, 270]
    level_m = true_levels_m(at_m, grades, breaks_m)
    # With this noise, the lowering needed is just over a whole number of millimetres.
    level_m += np.random.default_rng(9).normal(0, 0.003, len(at_m))
    table = write_levelling(tmp_path / "levelling.csv", at_m, level_m)
    free, held = (regrade(case, table, DESCENT, max_lower_m=m, curve=False) for m in (None, 0))
    assert held.smallest_limits.max_lower_m == pytest.approx(free.greatest_lowering_m, abs=0.002)
    assert held.earthwork_m3 == pytest.approx(free.earthwork_m3, rel=0.05)


def test_breaks_within_10_mm_of_a_permitted_profile_need_no_work(tmp_path):
    """The second position, 44 m long, falls 16 mm more than it may: each end is 8 mm out."""
    grades = [*SOUND[:4], 11.8 + 16 / 44, 2.2, *SOUND[6:]]
    found = regrade(CASE, levelled(tmp_path, grades), DESCENT, curve=False)
    assert [miss.kind for miss in found.baseline.misses] == ["grade_max"]
    assert (found.needs_work, found.earthwork_m3) == (False, 0)
