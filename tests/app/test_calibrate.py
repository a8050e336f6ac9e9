"""`calibrate` on runs that separate code made, with known coefficients and resistances."""

from functools import cache

import numpy as np
import pytest

from made_runs import TRUE, made_runs, write_runs
from optprofile import InputError, OptprofileWarning, load_case
from optprofile.files.runs import read_runs
from optprofile.operation.calibration import calibrate

CASE = load_case("two-routes")


@cache
def made(rolling="point", **options):
    return made_runs(CASE.replace(rolling=rolling), 16, **options)


@pytest.fixture
def table(tmp_path):
    return lambda rows: write_runs(tmp_path / "runs.csv", rows)


@pytest.mark.parametrize("rolling", ["point", "axles"])
@pytest.mark.parametrize("noise", [(0.001, None), (None, 0.001)], ids=["speeds", "times"])
def test_nearly_exact_runs_give_the_truth(table, rolling, noise):
    found = calibrate(CASE.replace(rolling=rolling), table(made(rolling).with_noise(0, *noise)))
    assert {key: getattr(found.case.coefficients, key) for key in TRUE} == pytest.approx(
        TRUE, rel=0.02
    )
    basics = {car.car: car.basic_resistance_npkn for car in found.cars}
    assert basics == pytest.approx(made(rolling).basic_npkn, abs=0.03)
    (scatter,) = found.scatter.values()
    assert scatter.held_out < 0.0015 < 0.003 < scatter.as_given


def test_the_intervals_cover_the_truth_and_are_no_wider_than_needed(table):
    scores, covered = [], []
    for seed in range(20):
        found = calibrate(CASE, table(made().with_noise(seed)))
        for key, each in found.coefficients.items():
            scores.append(1.96 * (each.estimate - TRUE[key]) / (each.high - each.estimate))
        covered += [c.low_npkn <= made().basic_npkn[c.car] <= c.high_npkn for c in found.cars]
    # Of 60 normal scores, fewer than 53 lie within 1.96 once in a hundred times.
    assert (np.abs(scores) <= 1.96).sum() >= 53
    assert 0.7 < np.std(scores) < 1.25
    assert np.mean(covered) > 0.88


def test_a_car_that_is_held_out_does_not_help_its_own_forecast(table):
    """Two cars that disagree: in a fit that saw them, they would scatter less than the noise."""
    first = [row for row in made().with_noise(0, 0.003, None) if row["car"] == 1]
    other = made_runs(CASE, 16, true=TRUE | {"switch": 0.3}).with_noise(0, 0.003, None)
    found = calibrate(CASE, table([*first, *(row for row in other if row["car"] == 3)]))
    scatter = found.scatter["speed_mps"]
    assert scatter.held_out > scatter.noise


def test_switches_and_curves_that_lie_between_the_same_readings_are_not_told_apart(table):
    """Between 84 and 118 m lie a switch and a curve, and the other stretches are straight."""
    case = load_case("large-32")
    rows = made_runs(case, 16, places_m=(54, 68, 84, 118, 140, 163)).with_noise(0, 0.004, None)
    found = calibrate(case, table(rows))
    switch, curve = found.coefficients["switch"], found.coefficients["curve"]
    assert ("curve" in switch.confused_with, "switch" in curve.confused_with) == (True, True)
    assert not switch.determined
    assert found.case.coefficients.switch == 0.56
    # The blend is still right: 8.73° in all, and one switch.
    blend = found.case.coefficients.switch + 8.73 * found.case.coefficients.curve
    assert blend == pytest.approx(TRUE["switch"] + 8.73 * TRUE["curve"], rel=0.1)


def test_a_braked_car_is_named_unless_the_table_says_that_it_was_braked(table):
    runs = made(braked=(3, 8))
    found = calibrate(CASE, table(rows := runs.with_noise(0)))
    assert {(each.car, each.reason) for each in found.left_out} == {
        ("3", "misfit"),
        ("8", "misfit"),
    }
    found = calibrate(CASE, table([row | {"braked": int(row["car"] in (3, 8))} for row in rows]))
    assert found.left_out == ()
    for car in (car for car in found.cars if car.car in ("3", "8")):
        assert car.basic_resistance_npkn == pytest.approx(runs.basic_npkn[car.car], abs=0.5)


def test_two_speeds_give_the_resistance_and_nothing_else(tmp_path):
    """The reference values of the two runners in adverse weather, the second in km/h."""
    path = tmp_path / "wide.csv"
    path.write_text(
        "Вагон;Маса, кг;Погода;Швидкість на 30 м, м/с;Швидкість ПК2+50, км/год\n"
        "добрий;85000;несприятлива;5,5282;25,021\n"
        "поганий;22000;несприятлива;5,0899;16,039\n"
        "один;50000;несприятлива;5,3;\n",
        encoding="cp1251",
    )
    found = calibrate(load_case("large-32"), path)
    assert [car.basic_resistance_npkn for car in found.cars] == pytest.approx([0.5, 4.5], abs=0.01)
    assert [(each.car, each.reason) for each in found.left_out] == [("один", "too_few_readings")]
    assert all(each.estimate is None for each in found.coefficients.values())
    assert found.scatter["speed_mps"].noise_is_assumed
    assert found.case == load_case("large-32")


def test_a_car_may_be_described_once_and_timed_by_the_clock(tmp_path):
    path = tmp_path / "runs.csv"
    path.write_text(
        "Car,Track,Mass (t),Type,Temperature,Wind (km/h),Wind direction,Chainage,Time,Driver\n"
        "A,Track easy,60,цистерна,5,18,90,30,10:59:58.5,\n"
        ",,,,,,,ПК1+21,11:00:12.25,\n",
        encoding="utf-8",
    )
    with pytest.warns(OptprofileWarning, match="'Driver'"):
        (car,) = read_runs(path, CASE)
    assert (car.route.name, car.runner.body, car.weather.wind_mps) == ("easy", "tank", 5)
    assert (car.at_m.tolist(), np.diff(car.values).tolist()) == ([30, 121], [13.75])


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"track": "17"}, "the case has no route '17'"),
        ({"mass_t": 85000}, "mass_t = 85000"),
        ({"speed_mps": 25}, "to 12 m/s, not 25"),
        ({"speed_mps": "5..3"}, r"row 2: 'Speed, m/s': '5\.\.3' is not a number"),
        ({"at_m": 900}, "past the profile's end"),
        ({"at_m": 30}, "two speeds at one chainage"),
        ({"time_s": 7}, "times must grow"),
        ({"wind_mps": ""}, "--weather"),
    ],
)
def test_faults_are_named(table, change, cause):
    with pytest.raises(InputError, match=cause):
        calibrate(CASE, table([row | change for row in made().with_noise(0)]))


def test_the_command_writes_the_calibrated_case(cli, table, tmp_path):
    rows = [row | {"car": f"<b>{row['car']}"} for row in made().with_noise(0, 0.005, 0.005)]
    ran = cli("calibrate", "two-routes", table(rows), "--json", "--out", tmp_path, "--lang", "uk")
    written = load_case(tmp_path / "case.toml")
    assert ran.code == 0
    assert written.coefficients.curve == ran.json["coefficients"]["curve"]["calibrated"]
    assert written.coefficients.curve == pytest.approx(TRUE["curve"], abs=0.01)
    assert [origin.status for origin in written.provenance.values] == ["inferred"] * 3
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert ("&lt;b&gt;16" in report, "Нев’язки" in report) == (True, True)
    assert (tmp_path / "calibration.png").read_bytes().startswith(b"\x89PNG")
