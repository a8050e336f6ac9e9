"""`[service]`: its verdict, its exit code, and the case files that hold it."""

from pathlib import Path

import pytest
from openpyxl import load_workbook

from optprofile.base.events import OptprofileWarning
from optprofile.base.running import Workers
from optprofile.checks.service import judge_service
from optprofile.files.case_file import load_case
from optprofile.files.examples import example_text
from optprofile.operation.simulation import simulate
from optprofile_models.errors import CaseError
from optprofile_models.hump.tree.one_lead import from_lead

CASE = load_case("large-32")


def with_park_power(power_m, **changes):
    park = CASE.retarders["park"].replace(power_m=power_m)
    return CASE.replace(retarders=CASE.retarders | {"park": park}, **changes)


def case_file(folder, table):
    path = folder / "case.toml"
    path.write_text(f"{example_text('large-32')}\n[service]\n{table}\n", encoding="utf-8")
    return path


def test_a_case_without_the_table_has_no_verdict_and_the_same_figures():
    plain, judged = simulate(CASE, 30), simulate(CASE.replace(service={}), 30)
    assert plain.service is None
    assert (plain.histograms, plain.gap_share_ci) == (judged.histograms, judged.gap_share_ci)


def test_added_overspeed_is_the_paired_difference_from_strong_park_retarders():
    """The reference is a comparison with a case of 3 m a retarder, whose interval is two-sided."""
    weak = with_park_power(0.2, service={})
    found = simulate(weak, 200, against=with_park_power(3.0))
    added, difference = found.service.added_overspeed, found.difference
    assert added.value == pytest.approx(difference.overspeed_share, abs=0.001)
    assert added.value > 0.02
    half = difference.overspeed_share_ci[1] - difference.overspeed_share
    # Student's quantiles for 199 degrees of freedom.
    assert added.bound - added.value == pytest.approx(half * 1.6525 / 1.9720, rel=0.03)
    assert not added.met
    assert not found.service.met


def test_no_stall_seen_is_no_proof_until_there_are_enough_cuts():
    """With none in n cuts, the exact one-sided bound is 1 − 0.05^(1/n)."""
    few, many = (simulate(CASE.replace(service={}), trains, 1) for trains in (20, 250))
    for run in (few, many):
        assert run.service.stalls.bound == pytest.approx(1 - 0.05 ** (1 / run.cuts))
    assert (few.service.stalls.met, many.service.stalls.met) == (False, True)


def test_the_cars_a_day_come_from_economics_unless_the_table_gives_them():
    case = CASE.replace(economics={"cars_per_day": 9000})
    cars = judge_service(case, 30, 0).cars_per_day
    assert cars.bound < cars.value == simulate(CASE, 30).cars_per_day_with_delays
    assert (cars.limit, cars.met) == (9000, False)
    assert judge_service(case.replace(service={"cars_per_day": 900}), 30, 0).cars_per_day.met


def test_the_search_s_verdict_is_that_of_simulate_on_any_number_of_cores():
    case = CASE.replace(service={"max_stalls": 0.01})
    one, two = (judge_service(case, 60, 3, Workers(jobs)) for jobs in (1, 2))
    assert one == two == simulate(case, 60, 3).service


def test_every_lead_is_judged():
    case = load_case(Path(__file__).parents[1] / "data" / "throat" / "two-leads.toml")
    each = [judge_service(from_lead(case, lead), 30, 0).added_overspeed.bound for lead in (1, 2)]
    assert judge_service(case, 30, 0).added_overspeed.bound == max(each)


@pytest.mark.parametrize(
    ("table", "trains", "code", "said"),
    [
        ("max_added_overspeed = 0.05", 250, 0, "are met"),
        ("max_added_overspeed = 0.05", 20, 1, "are not proved"),
        ("cars_per_day = 9000", 20, 1, "are not met"),
        ("", 1, 1, "are not"),
    ],
)
def test_the_exit_code_follows_the_verdict(cli, tmp_path, table, trains, code, said):
    ran = cli("simulate", case_file(tmp_path, table), "--trains", trains, "--seed", 1)
    assert ran.code == code
    assert f"The limits in service {said}" in ran.out


def test_a_percentage_in_place_of_a_share_is_refused():
    with pytest.raises(CaseError, match=r"service\.max_unseparated"):
        CASE.replace(service={"max_unseparated": 2})


@pytest.mark.parametrize("table", ["", "max_stalls = 0.001"])
def test_the_table_survives_a_workbook(cli, tmp_path, table):
    path, book = case_file(tmp_path, table), tmp_path / "case.xlsx"
    assert cli("convert", path, book).code == 0
    assert load_case(book).service == load_case(path).service is not None


def test_a_user_s_own_sheet_of_that_name_is_left_alone(cli, tmp_path):
    path = tmp_path / "case.xlsx"
    cli("convert", "large-32", path)
    book = load_workbook(path)
    del book["service"]
    book.create_sheet("Service").append(["Retarder 2 was overhauled in May"])
    book.save(path)
    with pytest.warns(OptprofileWarning, match="Sheet Service"):
        assert load_case(path).service is None
