"""Both ways of running Ipopt. POUNCE speaks Ipopt's protocol, and stands in for the executable."""

import os
import shutil
import sysconfig
import tempfile
from concurrent.futures import ThreadPoolExecutor

import pyomo.environ as pyo
import pytest

import optprofile
from optprofile_solvers.contract import Options
from optprofile_solvers.ipopt.library import LibraryBackend
from optprofile_solvers.ipopt.locate import choose_backend

POUNCE = shutil.which("pounce", path=sysconfig.get_path("scripts"))
posix_only = pytest.mark.skipif(os.name == "nt", reason="it needs a shell script or a link")


@pytest.fixture(autouse=True)
def _nothing_to_find(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", os.pathsep.join([str(tmp_path / "path"), os.defpath]))
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.setenv("IDAES_DATA", str(tmp_path / "idaes"))


def broken_ipopt(folder):
    folder.mkdir(parents=True)
    (folder / "ipopt").write_text("#!/bin/sh\nexit 127\n")
    (folder / "ipopt").chmod(0o755)
    return folder / "ipopt"


def test_the_library_runs_when_there_is_no_executable(cli):
    found = cli("doctor", "--json").json
    assert found["back_end"] == "library"
    assert "casadi" in found["solver"]


def test_an_executable_gives_the_same_optimum_and_prices_and_is_named():
    case = optprofile.load_case("small-12")
    library, executable = (
        optprofile.optimize(case, ipopt=path, explain=True) for path in (None, POUNCE)
    )
    assert POUNCE in executable.solver
    assert executable.park_power_m == pytest.approx(library.park_power_m, abs=1e-4)
    ours, theirs = (
        [p.by_multiplier_m for p in r.explanation.prices[:4]] for r in (library, executable)
    )
    assert theirs == pytest.approx(ours, rel=0.02)


@pytest.mark.parametrize("path", [None, POUNCE])
def test_an_infeasible_point_is_never_loaded(path):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(initialize=0.5, bounds=(0, 1))
    model.impossible = pyo.Constraint(expr=model.x**2 >= 4)
    model.objective = pyo.Objective(expr=model.x)
    assert not choose_backend(Options(path)).open(model).solve().solved
    assert model.x.value == 0.5


@posix_only
def test_the_binary_in_the_idaes_folder_is_found(cli, tmp_path):
    (tmp_path / "idaes" / "bin").mkdir(parents=True)
    (tmp_path / "idaes" / "bin" / "ipopt").symlink_to(POUNCE)
    assert str(tmp_path / "idaes") in cli("doctor", "--json").json["solver"]


@posix_only
def test_a_named_executable_that_cannot_run_is_an_error(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("OPTPROFILE_IPOPT", str(broken_ipopt(tmp_path / "named")))
    ran = cli("optimize", "small-12", "--json")
    assert (ran.code, ran.out) == (3, "")
    assert "LAPACK" in ran.err


def test_a_named_executable_that_is_absent_is_an_error(cli, tmp_path):
    ran = cli("doctor", "--ipopt", tmp_path / "nothing")
    assert ran.code == 3
    assert "nothing" in ran.err


@posix_only
def test_a_found_executable_that_cannot_run_gives_way_with_a_warning(cli, tmp_path):
    broken_ipopt(tmp_path / "path")
    ran = cli("check", "small-12", "--json")
    assert "casadi" in ran.json["solver"]
    assert "passed over" in ran.err


def test_the_pyomo_model_can_be_extended_and_solved():
    def least_power_m(extend):
        model = optprofile.build_model(optprofile.load_case("large-32"))
        extend(model)
        assert LibraryBackend().open(model).solve().solved
        return pyo.value(model.park_power_m), pyo.value(model.grade_permille[1])

    def steep_start(model):
        model.steep_start = pyo.Constraint(expr=model.grade_permille[1] >= 45)

    plain_m, _ = least_power_m(lambda model: None)
    extended_m, first_permille = least_power_m(steep_start)
    # The reference optimum, from a separate implementation.
    assert plain_m == pytest.approx(0.8298, abs=0.005)
    assert first_permille == pytest.approx(45, abs=1e-4)
    assert extended_m > plain_m + 0.005


def fake_ipopt(folder, script):
    """An executable that answers `-v`, and otherwise runs this shell script."""
    path = folder / "fake"
    path.write_text(f'#!/bin/sh\n[ "$1" = -v ] && echo Fake 1.0 && exit\n{script}\n')
    path.chmod(0o755)
    return path


def fixed_model():
    """min (x - a)² + (x - b)² + 3a, a = 1 and b = 5. By hand: x = 3, d/da = -1 and d/db = 4."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var(initialize=2.0)
    model.a, model.b = pyo.Var(initialize=1, bounds=(1, 1)), pyo.Var(initialize=5, bounds=(5, 5))
    model.near, model.far = pyo.Var(initialize=0), pyo.Var(initialize=0)
    model.to_a = pyo.Constraint(expr=model.near == model.x - model.a)
    model.to_b = pyo.Constraint(expr=model.far == model.x - model.b)
    model.objective = pyo.Objective(expr=model.near**2 + model.far**2 + 3 * model.a)
    return model


@pytest.mark.parametrize("path", [None, POUNCE])
def test_fixed_variables_have_multipliers(path):
    model = fixed_model()
    session = choose_backend(Options(path)).open(model)
    for way in ("cold", "warm", "near"):
        duals = session.solve(way).bound_duals
        assert [duals[model.a], duals[model.b]] == pytest.approx([-1, 4], abs=1e-6)


@pytest.mark.parametrize("path", [None, POUNCE])
def test_abs_and_sqrt_reach_ipopt(path):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(initialize=-9.0, bounds=(-20, -0.1))
    model.root = pyo.Constraint(expr=pyo.sqrt(abs(model.x)) >= 2)
    model.objective = pyo.Objective(expr=abs(model.x))
    outcome = choose_backend(Options(path)).open(model).solve()
    # The objective is the square of the right-hand side, so its slope there is 2 * 2.
    assert [model.x.value, outcome.duals[model.root]] == pytest.approx([-4, 4], abs=1e-6)


@pytest.mark.parametrize("path", [None, POUNCE])
def test_stray_options_change_nothing(path, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ipopt.opt").write_text("print_level 5\nmax_iter 0\noutput_file stray.log\n")
    for name in ("ipopt_options", "pounce_options"):
        monkeypatch.setenv(name, "max_iter=0")
    assert choose_backend(Options(path)).open(fixed_model()).solve().solved
    assert capfd.readouterr().out == ""
    assert os.listdir() == ["ipopt.opt"]


@pytest.fixture
def temp_folder(tmp_path, monkeypatch):
    folder = tmp_path / "Тимчасова тека"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


@pytest.mark.parametrize("path", [None, POUNCE])
def test_threads_solve_side_by_side_in_a_cyrillic_temp_folder(path, temp_folder):
    backend = choose_backend(Options(path))

    def best_x(b):
        model = fixed_model()
        model.b.bounds = (b, b)
        assert backend.open(model).solve().solved
        return model.x.value

    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(best_x, range(24))) == pytest.approx([(1 + b) / 2 for b in range(24)])
    assert not list(temp_folder.iterdir())


@posix_only
@pytest.mark.parametrize(
    ("ending", "code"),
    [("exit 7", 7), ("exit 0", 0), ("echo rubbish > model.sol", 0), ("kill -KILL $$", -9)],
)
def test_a_failure_shows_the_end_of_the_log_and_leaves_no_file(
    cli, tmp_path, temp_folder, ending, code
):
    fake = fake_ipopt(tmp_path, f"echo first; seq 99; touch core; echo no licence >&2; {ending}")
    ran = cli("doctor", "--json", "--ipopt", fake)
    assert (ran.code, ran.out) == (3, "")
    assert f"exits with code {code}" in ran.err
    assert ran.err.split()[-3:] == ["99", "no", "licence"]
    assert "first" not in ran.err
    assert not list(temp_folder.iterdir())


@posix_only
def test_an_old_ipopt_gives_multipliers_for_fixed_variables(tmp_path):
    # Ipopt 3.13 leaves them out unless its options file says otherwise.
    script = f"""'{POUNCE}' "$@"
grep -q 'fixed_variable_treatment make_constraint' ipopt.opt && exit
sed '/^suffix/,$d' model.sol > cut && mv cut model.sol"""
    model = fixed_model()
    outcome = choose_backend(Options(str(fake_ipopt(tmp_path, script)))).open(model).solve()
    assert outcome.bound_duals[model.b] == pytest.approx(4, abs=1e-6)
