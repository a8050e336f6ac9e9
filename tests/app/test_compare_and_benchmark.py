import csv
import json
from xml.etree import ElementTree

import pytest

from optprofile import InputError, Workers, check, example_text, load_case
from optprofile.output.figures.solver_figures import benchmark_png
from optprofile.output.json_text import to_data
from optprofile.output.summaries.solvers import benchmark_summary
from optprofile.studies import solver_runs
from optprofile.studies.benchmarking import benchmark
from optprofile.studies.comparing import compare
from optprofile.studies.economics import economics

pytestmark = pytest.mark.filterwarnings("ignore::optprofile.OptprofileWarning")
DESCENT = "coordinate-descent"
PNG = b"\x89PNG"


@pytest.fixture(scope="module")
def sites():
    return benchmark(solvers=["ipopt", DESCENT, "ohar"])


@pytest.fixture
def broken(monkeypatch):
    """Makes the solvers in the returned set fail."""
    names, real = set(), solver_runs.optimize

    def optimize(case, name, **options):
        if name in names:
            raise RuntimeError("out of order")
        return real(case, name, **options)

    monkeypatch.setattr(solver_runs, "optimize", optimize)
    return names


def test_compare_runs_all_four_and_draws_them(cli, tmp_path):
    ran = cli("compare", "small-12", "--json", "--out", tmp_path)
    rows = ran.json["solvers"]
    assert (ran.code, [row["name"] for row in rows]) == (0, ["ipopt", DESCENT, "slsqp", "ohar"])
    for row in rows:
        # Both powers are from a separate implementation.
        powers_m = row["baseline"]["park_power_m"], row["park_power_m"]
        assert powers_m == pytest.approx((0.5020, 0.4392), abs=0.005)
        assert row["worst_margin"]["margin"] == pytest.approx(0, abs=0.005)
        assert min(row["evaluations"], row["time_s"], len(row["profile"])) > 0
    assert json.loads((tmp_path / "compare.json").read_text()) == ran.json
    assert (tmp_path / "compare.png").read_bytes().startswith(PNG)
    assert ElementTree.parse(tmp_path / "compare.svg").getroot().tag.endswith("svg")
    table, steps = (read_csv(tmp_path / f"compare{n}.csv") for n in ("", "-convergence"))
    for row, line in zip(rows, table, strict=True):
        power_m = float(line["Park power, m (optimised)"])
        assert power_m == pytest.approx(row["park_power_m"], abs=1e-6)
        counts = [int(step["Evaluations"]) for step in steps if step["Solver"] == row["name"]]
        assert counts == sorted(counts)
        assert counts[-1] == int(line["Evaluations"]) == row["evaluations"]
        # The check of the profile as given comes first, and counts in the table too.
        assert counts[0] > check(load_case("small-12"), row["name"]).evaluations


def read_csv(path, delimiter=","):
    with path.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream, delimiter=delimiter))


def test_a_ukrainian_csv_has_decimal_commas_and_runs_no_name(cli, tmp_path):
    text = example_text("small-12").replace('name = "Small', 'name = "=1+1; Small', 1)
    (tmp_path / "case.toml").write_text(text, "utf-8")
    out = tmp_path / "out"
    cli("benchmark", tmp_path / "case.toml", "--solver", DESCENT, "--lang", "uk", "--out", out)
    [row] = read_csv(out / "benchmark.csv", ";")
    name, _solver, _outcome, given_m, *_rest = row.values()
    assert (name[:7], given_m[:4]) == ("'=1+1; ", "0,50")
    assert len(read_csv(out / "benchmark-savings.csv", ";")) == 1
    assert ElementTree.parse(out / "benchmark.svg").getroot().tag.endswith("svg")


def test_a_solver_that_cannot_run_loses_no_other_row(cli, broken, tmp_path):
    broken.add("ipopt")
    ran = cli("compare", "small-12", "--solver", "ipopt", "--solver", DESCENT, "--out", tmp_path)
    assert ran.code == 3
    assert all(text in ran.out for text in ("could not run", "out of order", "0.439"))
    rows = json.loads((tmp_path / "compare.json").read_text())["solvers"]
    assert [row["status"] for row in rows] == ["error", "optimal"]


@pytest.mark.parametrize("command", ["compare", "benchmark"])
def test_no_feasible_profile_is_exit_code_1(cli, tmp_path, command):
    path = tmp_path / "low.toml"
    path.write_text(example_text("small-12").replace("format = 1", "format = 1\nheight_m = 0.5"))
    ran = cli(command, path, "--solver", DESCENT, "--out", tmp_path / "out")
    assert ran.code == 1
    assert "No solver found a feasible profile" in ran.out


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["compare", "small-12", "--solver", "slsq"], "Did you mean 'slsqp'"),
        (["benchmark", "--jobs", "0"], "at least 1"),
        (["benchmark", "--profile", "survey.csv"], "exactly one"),
    ],
)
def test_bad_usage_is_named(cli, arguments, said):
    ran = cli(*arguments)
    assert (ran.code, said in ran.err) == (2, True)


def test_empty_lists_are_refused():
    with pytest.raises(InputError, match="at least one solver"):
        compare(load_case("small-12"), [])
    with pytest.raises(InputError, match="at least one case"):
        benchmark([])


def test_on_every_site_the_solvers_agree_and_are_no_worse_than_ohar(sites):
    assert len(sites.sites) == 4
    for site in sites.sites:
        ipopt, descent, ohar = (run.park_power_m for run in site.solvers)
        assert {run.status for run in site.solvers} == {"optimal"}
        assert site.spread_m == abs(ipopt - descent) < 0.01
        assert max(ipopt, descent) <= ohar + 1e-3


def test_the_saving_is_that_of_the_economics_command(sites):
    site, costs = sites.sites[2], economics(load_case("darnytsia"))
    assert site.saving.per_year == pytest.approx(costs.saving_per_year)
    assert site.saving.net_per_year == pytest.approx(costs.net_saving_per_year)
    assert site.saving.retarders == 32 * (costs.first.park_retarders - costs.second.park_retarders)


def test_ohars_figures_stand_beside_ours_as_his(sites):
    assert [site.ohar_thousand_uah_per_year for site in sites.sites] == [110, None, 73, 611]
    table = next(b for b in benchmark_summary(sites) if getattr(b, "title", "").startswith("Sav"))
    assert "cannot be recomputed" in table.note
    assert all("illustrative" in row[-2] and "reconstruction" in row[0] for row in table.rows)
    assert benchmark_png(sites).startswith(PNG)


def test_no_price_gives_no_money_and_a_missing_one_is_named():
    site = load_case("darnytsia")
    lacking = site.replace(economics=site.economics.replace(locomotive_price=None))
    with pytest.warns(UserWarning, match="economics.locomotive_price"):
        result = benchmark([lacking, lacking, load_case("small-12").replace(tracks=None)], DESCENT)
    assert [(s.saving.per_year, s.saving.retarders) for s in result.sites] == [
        (None, 32),
        (None, 32),
        (None, None),
    ]
    change = result.sites[0].saving.overspeed
    assert (change.added_low > 0, change.cost_per_year) == (True, None)


def test_a_benchmark_resumes_with_what_was_done(broken, tmp_path):
    asked = [load_case("small-12")], ["slsqp", DESCENT]
    broken.add("slsqp")
    first = benchmark(*asked, workers=Workers(1, resume_in=tmp_path))
    broken.symmetric_difference_update({"slsqp", DESCENT})
    second = benchmark(*asked, workers=Workers(1, resume_in=tmp_path))
    assert (first.ok, second.ok) == (False, True)
    assert to_data(second.sites[0].solvers[1]) == to_data(first.sites[0].solvers[1])
    assert not list(tmp_path.iterdir())
