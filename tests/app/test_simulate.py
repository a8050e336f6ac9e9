"""`optprofile simulate`, and its call."""

import json
from dataclasses import FrozenInstanceError

import pytest

from optprofile.base.events import OptprofileWarning
from optprofile.base.running import PROGRESS_FOLDER, Workers
from optprofile.files.case_file import load_case
from optprofile.operation.simulation import simulate
from optprofile.output.json_text import json_text
from optprofile_models.errors import InputError
from optprofile_models.operation import simulation_parts
from optprofile_models.operation.trains import ListedCut

CASE = load_case("large-32")


def test_the_json_has_each_measure_inside_its_interval(cli):
    ran = cli("simulate", "large-32", "--trains", 20, "--seed", 4, "--json")
    found = ran.json
    assert (ran.code, found["trains"], found["cars"]) == (0, 20, 20 * 57)
    assert found["pairs"] == found["cuts"] - 20 == sum(row["pairs"] for row in found["partings"])
    measures = [key.removesuffix("_ci") for key in found if key.endswith("_ci")]
    assert {"unseparated_share", "overspeed_share", "park_power_used_m"} < set(measures)
    for key in measures:
        assert 0 <= found[f"{key}_ci"][0] <= found[key] <= found[f"{key}_ci"][1], key
    assert found == json.loads(json_text(simulate(CASE, 20, 4)))


def test_the_seed_alone_decides_the_result():
    one, two = (simulate(CASE, 80, 7, workers=Workers(jobs)) for jobs in (1, 2))
    assert one == two
    assert one.overspeed_share != simulate(CASE, 80, 8).overspeed_share
    with pytest.raises(FrozenInstanceError):
        one.seed = 1


def test_longer_parts_hump_the_same_trains(monkeypatch):
    many = simulate(CASE, 60)
    monkeypatch.setattr(simulation_parts, "_MOST_PARTS", 1)
    one = simulate(CASE, 60)
    assert (one.partings, one.histograms) == (many.partings, many.histograms)
    assert one.gap_per_car_m_ci == pytest.approx(many.gap_per_car_m_ci, rel=1e-9)


def test_faster_humping_parts_fewer_pairs():
    runs = [simulate(CASE, 30, humping_speed_mps=speed_mps) for speed_mps in (1.7, 3.0, 4.0)]
    assert runs[0].unseparated_share < 0.01 < runs[1].unseparated_share < runs[2].unseparated_share
    assert runs[2].cars_per_day_with_delays < runs[0].cars_per_day < runs[2].cars_per_day


def test_larger_errors_couple_more_cuts_too_fast():
    cases = [
        CASE.replace(traffic={"resistance_error_npkn": size, "exit_speed_error_mps": size})
        for size in (0, 0.1, 0.4)
    ]
    shares = [simulate(case, 20).overspeed_share for case in cases]
    assert shares[0] < 0.01 < shares[1] < shares[2]


def test_cars_a_day_by_hand():
    """The published example: 57 cars of 15 m in 28 cuts at 7.44 km/h take 6.77 minutes."""
    cuts = [ListedCut(3 if k == 0 else 2, 1 + 16 * (k % 2)) for k in range(28)]
    case = CASE.replace(traffic={"car_length_m": 15})
    found = simulate(case, 1, humping_speed_mps=7.44 / 3.6, train=cuts)
    assert found.cars_per_day == pytest.approx((1440 * 0.97 - 90) * 57 / (6.77 + 6), rel=1e-3)
    assert found.cars_per_day_ci is None


def test_against_takes_the_same_trains(cli, tmp_path):
    cli("optimize", "large-32", "--solver", "coordinate-descent", "--out", tmp_path)
    best = tmp_path / "case.toml"
    both = cli("simulate", "large-32", "--trains", 40, "--against", best, "--json").json
    assert both["against"] == cli("simulate", best, "--trains", 40, "--json").json
    low, high = both["difference"]["park_power_used_m_ci"]
    saved_m = both["park_power_used_m"] - both["against"]["park_power_used_m"]
    assert 0 < low < saved_m < high
    alone_low, alone_high = both["park_power_used_m_ci"]
    assert high - low < (alone_high - alone_low) / 3


def test_against_may_be_a_profile_table(cli, tmp_path):
    table = tmp_path / "same.csv"
    rows = (f"{e.kind};{e.length_m};{e.grade_permille}\n" for e in CASE.profile)
    table.write_text("kind;length_m;grade_permille\n" + "".join(rows))
    found = cli("simulate", "large-32", "--trains", 5, "--against", table, "--json").json
    assert {value for key, value in found["difference"].items() if not key.endswith("_ci")} == {0}


def test_against_keeps_the_first_traffic_and_needs_the_same_tracks():
    with pytest.warns(OptprofileWarning, match="car_length_m"):
        found = simulate(CASE, 3, against=CASE.replace(traffic={"car_length_m": 20}))
    assert found.difference.park_power_used_m == 0
    with pytest.raises(InputError, match="tracks"):
        simulate(CASE, 3, against=CASE.replace(tracks=24))


def test_a_failed_part_is_reported_and_a_second_run_finishes_it(cli, tmp_path, monkeypatch):
    line = ("simulate", "large-32", "--trains", 60, "--jobs", 1, "--json", "--out", tmp_path)
    draw, counts = simulation_parts.draw_trains, []

    def fail_the_short_part(*arguments):
        counts.append(arguments[3])
        if len(counts) == 3:
            raise MemoryError("no room")
        return draw(*arguments)

    monkeypatch.setattr(simulation_parts, "draw_trains", fail_the_short_part)
    broken = cli(*line)
    assert (broken.code, broken.json["trains"], broken.json["failed_trains"]) == (3, 52, 8)
    assert broken.json["cars"] == 52 * 57
    assert "Trains 53 to 60 failed" in broken.err
    mended = cli(*line)
    assert (mended.code, counts) == (0, [26, 26, 8, 8])
    assert mended.json == json.loads(json_text(simulate(CASE, 60)))
    assert not (tmp_path / PROGRESS_FOLDER).exists()
    assert (tmp_path / "simulate.png").read_bytes().startswith(b"\x89PNG")


def test_a_dask_cluster_gives_the_same_result():
    distributed = pytest.importorskip("distributed")
    options = {
        "processes": False,
        "protocol": "tcp",
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with distributed.LocalCluster(n_workers=1, **options) as cluster:
        found = simulate(CASE, 30, workers=Workers(scheduler=cluster.scheduler_address))
    assert found == simulate(CASE, 30)


def test_the_summary_speaks_ukrainian_and_owns_up_to_a_reconstruction(cli):
    ran = cli("simulate", "darnytsia", "--trains", 3, "--against", "darnytsia", "--lang", "uk")
    assert "Нерозділені пари" in ran.out
    assert "еконструйован" in ran.out


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--trains", 0), "number of trains"),
        (("--trains", 4_000_000), "100 million cuts"),
        (("--trains", 10**30), "number of trains"),
        (("--seed", -1), "seed"),
        (("--humping-speed-mps", "nan"), "humping_speed_mps"),
        (("--humping-speed-mps", 6), "humping_speed_mps"),
        (("--weather", "advers"), "adverse"),
        (("--jobs", 0), "jobs"),
        (("--train", "absent.csv"), "no such file"),
        (("--against", "absent.toml"), "no such file"),
    ],
)
def test_bad_flags_are_refused_with_the_cause(cli, flags, cause):
    ran = cli("simulate", "large-32", *flags)
    assert (ran.code, ran.out) == (2, "")
    assert cause in ran.err


@pytest.mark.parametrize(
    ("changes", "cause"), [({"tracks": 1}, "2 tracks"), ({"traffic": {"body": "tnak"}}, "'tank'")]
)
def test_a_case_that_cannot_be_simulated_is_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        simulate(CASE.replace(**changes), 1)
