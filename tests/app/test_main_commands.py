"""optimize, check, roll and examples, as a user meets them."""

import dataclasses
import json
import os
import subprocess
import sys

import pytest

import optprofile
from optprofile.base import out_folder


def run_process(*arguments, **environment):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, env=os.environ | environment, check=False)


@pytest.fixture
def case_file(tmp_path):
    def write(old="", new="", name="hump.toml"):
        path = tmp_path / name
        path.write_text(optprofile.example_text("large-32").replace(old, new), encoding="utf-8")
        return path

    return write


def test_the_json_holds_the_promised_keys(cli):
    ran = cli("optimize", "two-routes", "--json", "--no-explain")
    found = ran.json
    assert (ran.code, found["status"], found["park_retarders"]) == (0, "optimal", 3)
    assert {"solver", "park_power_m", "height_m"} <= found.keys()
    assert {"park_power_m", "park_retarders"} <= found["baseline"].keys()
    assert {"kind", "length_m", "grade_permille"} <= found["profile"][0].keys()
    keys = {"name", "route", "weather", "at_m", "margin", "unit", "binding"}
    assert all(keys <= constraint.keys() for constraint in found["constraints"])
    assert len(found["braking_m"]["easy"]["adverse"]) == 5


def test_the_summary_names_what_binds(cli):
    out = cli("optimize", "large-32", "--no-explain", "--verbose").out
    assert "good then bad runner, fouling point at 250 m, favourable weather" in out
    assert "0.942" in out
    assert "0.830" in out


def test_the_written_case_keeps_its_comments_and_passes_its_check(cli, case_file, tmp_path):
    out = tmp_path / "результат"
    optimum = cli("optimize", case_file(), "--out", out, "--json", "--no-explain").json
    assert json.loads((out / "result.json").read_text(encoding="utf-8")) == optimum
    assert (out / "case.toml").read_text(encoding="utf-8").startswith("# An invented 32-track hump")
    checked = cli("check", out / "case.toml", "--json").json
    assert checked["status"] == "pass"
    assert checked["park_power_m"] == pytest.approx(optimum["park_power_m"], abs=0.001)


def test_a_check_fails_on_too_little_park_power(cli, case_file):
    ran = cli("check", case_file('"park", count = 3', '"park", count = 2'), "--json")
    assert (ran.code, ran.json["status"]) == (1, "fail")
    assert [c["name"] for c in ran.json["constraints"] if c["margin"] < 0] == ["park_power"]


def test_a_check_fails_on_a_grade_rule(cli, case_file):
    ran = cli("check", case_file("grade_permille = 27", "grade_permille = 20"))
    assert ran.code == 1
    assert "grade step into element 2: 30‰ against a limit of 25‰" in ran.out


def test_an_infeasible_start_is_said_and_optimised(cli, case_file):
    ran = cli("optimize", case_file("grade_permille = 27", "grade_permille = 20"), "--no-explain")
    assert ran.code == 0
    assert "The profile as given is infeasible" in ran.out


def test_an_infeasible_case_exits_with_1_and_claims_no_proof(cli, case_file):
    ran = cli("optimize", case_file("format = 1", "format = 1\nheight_m = 2.2"), "--no-explain")
    assert ran.code == 1
    assert "no proof" in ran.out
    assert "the car stops" in ran.out


def test_an_input_is_never_overwritten(cli, case_file, tmp_path):
    path = case_file(name="case.toml")
    before = path.read_bytes()
    ran = cli("optimize", path, "--out", tmp_path)
    assert ran.code == 2
    assert "never overwritten" in ran.err
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], before)


@pytest.mark.parametrize("interrupted_move", range(4))
def test_ctrl_c_leaves_the_folder_as_it_was(tmp_path, monkeypatch, interrupted_move):
    (tmp_path / "a").write_bytes(b"old")
    moves, replace = iter(range(99)), os.replace

    def interrupting(source, target):
        if next(moves) == interrupted_move:
            raise KeyboardInterrupt
        replace(source, target)

    monkeypatch.setattr(os, "replace", interrupting)
    with pytest.raises(KeyboardInterrupt):
        out_folder.write_files(tmp_path, {"a": b"new", "b": b"new"})
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"a": b"old"}


def test_roll_gives_the_points_asked_for(cli):
    found = cli(
        "roll", "large-32", "--runner", "bad", "--weather", "adverse", "--at", "30,297", "--json"
    ).json
    assert found["stopped_at_m"] is None
    # From a separate implementation.
    assert found["points"][1] == pytest.approx(
        {"at_m": 297, "speed_mps": 3.7062, "time_s": 60.248}, abs=0.002
    )


def test_roll_reports_a_stop(cli, case_file):
    path = case_file("snow_npkn = 0.25", "snow_npkn = 9")
    found = cli(
        "roll", path, "--runner", "bad", "--weather", "adverse", "--at", "30,360", "--json"
    ).json
    assert [point["at_m"] for point in found["points"]] == [30]
    assert 163 < found["stopped_at_m"] < 360


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["optimize", "large32"], "'large-32'"),
        (["optimize", "absent.toml"], "no such file"),
        (["optimize", "large-32", "--solver", "ipop"], "'ipopt'"),
        (["optimize", "large-32", "--round", "nan"], "rounding step"),
        (["optimize", "large-32", "--lang", "ua"], "'uk'"),
        (["roll", "large-32", "--at", "30 m"], "takes numbers"),
        (["roll", "large-32", "--at", "900"], "367 m"),
        (["roll", "large-32", "--at", "nan"], "not on the profile"),
        (["roll", "large-32", "--route", "hart"], "'hard'"),
        (["roll", "large-32", "--cars", "201"], "1 to 200"),
        (["examples", "small"], "'small-12'"),
    ],
)
def test_bad_usage_names_the_cause(cli, arguments, cause):
    ran = cli(*arguments)
    assert (ran.code, ran.out) == (2, "")
    assert cause in ran.err


def test_a_traceback_needs_debug(cli):
    with pytest.raises(optprofile.InputError):
        cli("check", "absent.toml", "--debug")


def test_every_example_is_listed_and_loads(cli):
    listed = cli("examples", "--json").json["examples"]
    assert {"large-32", "medium-24", "small-12", "two-routes"} <= {e["name"] for e in listed}
    assert all(optprofile.load_case(e["name"]).name == e["title"] for e in listed)


def test_cyrillic_survives_a_console_that_is_not_utf8(case_file):
    path = case_file("Large hump, 32 tracks", "Парна гірка", name="гірка.toml")
    command = ("-m", "optprofile", "check", path, "--solver", "coordinate-descent")
    summary = run_process(*command, PYTHONIOENCODING="cp1251")
    assert summary.stdout.decode("cp1251").startswith("Парна гірка")
    assert (
        json.loads(run_process(*command, "--json", PYTHONIOENCODING="ascii").stdout)["name"]
        == "Парна гірка"
    )


def test_help_imports_no_solver():
    ran = run_process("-X", "importtime", "-m", "optprofile", "--help")
    imported = {
        line.rpartition("|")[2].strip().split(".")[0] for line in ran.stderr.decode().splitlines()
    }
    assert b"optimize" in ran.stdout
    assert "typer" in imported
    assert not imported & {"optprofile_solvers", "pyomo", "casadi", "numba", "scipy", "numpy"}


def test_results_and_cases_are_immutable():
    case = optprofile.load_case("small-12")
    result = optprofile.check(case)
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.park_power_m = 0
    with pytest.raises(TypeError):
        result.braking_m["hard"]["adverse"] = ()
    with pytest.raises(ValueError, match="frozen"):
        case.humping_speed_mps = 1


def test_a_case_that_skipped_validation_is_checked_on_use():
    smuggled = optprofile.load_case("small-12").model_copy(update={"humping_speed_mps": -1.0})
    with pytest.raises(optprofile.CaseError, match="humping_speed_mps"):
        optprofile.optimize(smuggled)


def test_every_public_name_imports():
    assert all(getattr(optprofile, name).__name__ == name for name in optprofile.__all__)


def test_a_cut_whose_wheelbase_and_curves_are_tiny_rolls_like_the_point():
    case = optprofile.load_case("large-32").replace(runners={"good": {"wheelbase_m": 0.01}})
    case = case.replace(vertical_curves={"crest_radius_m": 0.01, "radius_m": 0.01})
    point, cut = (optprofile.roll(case, at_m=[250], cars=cars).points[0] for cars in (None, 1))
    assert cut.speed_mps == pytest.approx(point.speed_mps, abs=0.002)


def test_decimal_commas_are_read_in_options(cli):
    assert cli("roll", "small-12", "--at", "30;121,5", "--json").json["points"][1]["at_m"] == 121.5
    ran = cli("optimize", "small-12", "--round", "0,5", "--no-explain", "--json")
    assert ran.json["rounding"]["step_permille"] == 0.5


def test_the_verdict_says_when_the_plan_has_too_few_park_retarders(cli, case_file):
    ran = cli("optimize", case_file('"park", count = 3', '"park", count = 2'), "--no-explain")
    assert "3 retarders a track. The plan has fewer park retarders than that." in ran.out


def test_swapped_weathers_draw_a_caution(cli, case_file):
    path = case_file("weather.favourable", "weather.x")
    text = path.read_text(encoding="utf-8").replace("weather.adverse", "weather.favourable")
    path.write_text(text.replace("weather.x", "weather.adverse"), encoding="utf-8")
    assert "swapped" in cli("check", path).out
    assert "swapped" not in cli("check", "large-32").out


def test_a_sketch_s_invented_plan_reaches_the_report(tmp_path):
    optprofile.save(optprofile.check(optprofile.new(12).case), tmp_path)
    assert "every dimension is invented" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_an_error_is_in_the_language_asked_for(cli):
    english, ukrainian = (
        cli("roll", "small-12", "--route", "x", "--lang", c) for c in ("en", "uk")
    )
    assert (english.code, ukrainian.code) == (2, 2)
    assert "There is no route 'x'" in english.err
    assert "'x'" in ukrainian.err
    assert "There is no" not in ukrainian.err
