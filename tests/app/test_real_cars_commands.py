"""What the commands say of real cars, and of a hump that has no park position."""

import pytest

import optprofile
from axle_checks import DESCENT, confirm_plan, on_axles, unbraked
from baseline_axles import interval_s
from optprofile import check, load_case, optimize
from optprofile.output.summaries.design import verdict

QUICK = ("--solver", DESCENT)


def said(ran):
    return " ".join(ran.out.split())


def written(tmp_path, case):
    optprofile.convert(case, tmp_path / "hump.toml")
    return tmp_path / "hump.toml"


def test_a_check_of_a_point_gives_real_cars_too(cli):
    """Both powers are from a separate implementation."""
    found = cli("check", "large-32", "--json").json
    real = found["real_cars"]
    assert (found["park_power_m"], real["park_power_m"]) == pytest.approx(
        (0.9415, 0.8446), abs=1e-3
    )
    assert real["feasible"] == (not any(each["missed"] for each in real["constraints"]))
    assert {"interval", "entry_speed", "no_stall"} <= {each["kind"] for each in real["constraints"]}
    assert (
        cli("check", "large-32", "--rolling", "axles", "--json", *QUICK).json["real_cars"] is None
    )


@pytest.mark.parametrize("more", [[], ["--no-explain"]])
def test_a_real_bad_runner_stalls_on_the_points_optimum_of_medium_24(cli, more):
    ran = cli("optimize", "medium-24", "--json", *QUICK, *more)
    real = ran.json["real_cars"]
    assert (ran.code, ran.json["status"], real["feasible"]) == (0, "optimal", False)
    assert "no_stall.bad" in {each["name"] for each in real["constraints"] if each["missed"]}


def test_the_reference_car_stalls_there_too():
    result = optimize(load_case("medium-24"), DESCENT, real_cars=True)
    (stall,) = (miss for miss in result.real_cars.misses if miss.kind == "no_stall")
    car = unbraked(result.case, "bad", "adverse")
    assert stall.value == 0
    assert car.at(stall.at_m - 0.1)[0] > 0 == car.at(stall.at_m + 0.1)[0]


def test_the_points_optimum_of_darnytsia_fails_at_its_first_retarder(cli, tmp_path):
    case = optimize(load_case("darnytsia", rolling="point"), DESCENT).case
    ran = cli("check", written(tmp_path, case), "--json", *QUICK)
    assert (ran.code, ran.json["status"], ran.json["real_cars"]["feasible"]) == (0, "pass", False)
    first = case.retarders_on(case.route())[0]
    miss = next(
        each
        for each in ran.json["real_cars"]["constraints"]
        if (each["name"], each["at_m"], each["weather"], each["route"])
        == ("interval.retarder.bad_then_good", first.start_m, "adverse", case.route().name)
    )
    bad, good = (unbraked(case, runner, "adverse") for runner in ("bad", "good"))
    expected_s = interval_s(bad, first.end_m + 5.25, good, first.start_m - 5.25)
    assert miss["missed"]
    assert miss["value"] == pytest.approx(expected_s, abs=0.002)
    text = said(cli("check", tmp_path / "hump.toml", *QUICK))
    assert (
        0
        < text.index("With real cars on their axles, this profile FAILS") - text.index("Pass:")
        < 150
    )


def test_real_cars_that_pass_under_a_failed_verdict_do_not_pass_too():
    """Two retarders of 0.24 m lie between the reference needs of 0.4444 m and 0.5020 m."""
    case = load_case("small-12")
    weaker = case.retarders | {"park": case.retarders["park"].replace(power_m=0.24)}
    failed, real, *_ = verdict(check(case.replace(retarders=weaker), DESCENT, real_cars=True))
    assert failed.text.startswith("Fail")
    assert "passes the check" in real.text
    assert "too" not in real.text
    assert "too" in list(verdict(check(case, DESCENT, real_cars=True)))[1].text


def test_a_written_case_passes_its_check_with_its_rolling_and_rules(cli, tmp_path):
    options = ["--rolling", "axles", "--rules", "customary-1520", "--free-lengths", "--round", 0.5]
    ran = cli("optimize", "small-12", *options, *QUICK, "--no-explain", "--json", "--out", tmp_path)
    again = cli("check", tmp_path / "case.toml", "--json")
    assert (ran.code, again.code, again.json["rolling"]) == (0, 0, "axles")
    assert again.json["park_power_m"] == pytest.approx(ran.json["park_power_m"], abs=1e-3)
    assert "descent_power" in {each["kind"] for each in again.json["constraints"]}
    assert all(2 * each["grade_permille"] % 1 == 0 for each in again.json["profile"][:4])


def test_the_crest_break_is_shown_whole(cli, tmp_path):
    ran = cli("check", written(tmp_path, on_axles("large-32", approach_grade_permille=20)), *QUICK)
    assert ran.code == 1
    assert "70‰ against a limit of 55‰, missed by 15‰" in said(ran).replace(".00", "")


def test_conflicting_rules_are_named_under_the_verdict(cli, tmp_path):
    path = written(tmp_path, load_case("small-12").replace(approach_grade_permille=30))
    ran = cli("optimize", path, "--no-explain", *QUICK)
    named = said(ran).partition("These rules conflict")[2].partition("Rolling:")[0]
    assert ran.code == 1
    assert "55" in named
    assert "33.3" in named


@pytest.fixture
def no_park():
    case = on_axles("small-12")
    return case.replace(routes=[case.route().replace(brakes=case.route().brakes[:1])])


def test_roll_and_height_need_no_park_position(cli, tmp_path, no_park):
    path = written(tmp_path, no_park)
    last = cli("roll", path, "--json").json["points"][-1]
    expected = unbraked(no_park, "good", "favourable").at(240)
    assert (last["speed_mps"], last["time_s"]) == pytest.approx(expected, abs=0.002)
    without, with_park = optprofile.height(no_park), optprofile.height(on_axles("small-12"))
    assert without.customary_height_m == with_park.customary_height_m
    assert without.least_height_m == pytest.approx(with_park.least_height_m, abs=0.001)


@pytest.mark.parametrize("command", [["check"], ["optimize", "--no-explain"]])
def test_skates_are_taken_for_a_missing_park_position_and_it_is_said(
    cli, tmp_path, no_park, command
):
    ran = cli(*command, written(tmp_path, no_park), *QUICK)
    assert "No park position is given for any route. Skates are assumed" in said(ran)
    assert "25 m behind the fouling point" in said(ran)
    assert ran.code in (0, 1)


def test_the_need_of_those_skates_is_taken_25_m_behind_the_fouling_point(no_park):
    result = check(no_park, DESCENT)
    good = confirm_plan(result, result.plans[0])["good"]
    need_m = good.energy_height_m(158 + 25 + 5.25) - 1.4**2 / (2 * good.gravity_mps2)
    assert result.park_power_m == pytest.approx(need_m, abs=2e-4)
