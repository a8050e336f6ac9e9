"""Studies on several cores and on a cluster; failures, and resuming."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from optprofile import OptprofileWarning, SolverError, Workers, load_case
from optprofile.base import events, running
from optprofile.base.running import run_variants
from optprofile.studies.tradeoff import tradeoff
from study_tasks import count_squares, square, wrap_ctrl_c


def squares(numbers, workers, log=""):
    outcomes = run_variants(square, {str(n): (n, str(log)) for n in numbers}, "Squaring", workers)
    return [outcome.value for outcome in outcomes.values()]


def test_a_failed_variant_is_reported_and_loses_no_others():
    with pytest.warns(OptprofileWarning, match="-1 failed: ValueError: negative"):
        assert squares([3, -1, 2], Workers(jobs=1)) == [9, None, 4]


def test_a_worker_that_dies_loses_no_others():
    with pytest.warns(OptprofileWarning, match="13 failed: its worker process died"):
        assert squares([3, 13, 2], Workers(jobs=2)) == [9, None, 4]


def test_an_interrupted_study_resumes_and_then_tidies_up(tmp_path):
    class CtrlC(events.Listener):
        def progress(self, task, done=0, total=None):
            if done == 2:
                raise KeyboardInterrupt

    workers, log = Workers(jobs=1, resume_in=tmp_path / "out"), tmp_path / "log"
    with events.listening(CtrlC()), pytest.raises(KeyboardInterrupt):
        squares([0, 2, 3, 4], workers, log)
    with pytest.warns(OptprofileWarning, match="2 of 5"):
        assert squares([0, 2, 3, 4, 5], workers, log) == [0, 4, 9, 16, 25]
    assert log.read_text().split() == ["0", "2", "3", "4", "5"]
    assert not list((tmp_path / "out").iterdir())


def local_cluster(workers, **options):
    from distributed import LocalCluster

    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    only_local = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    return LocalCluster(n_workers=workers, **local, scheduler_kwargs=only_local, **options)


def test_a_local_cluster_gives_the_same_study():
    def study(workers):
        case = load_case("small-12")
        return tradeoff(
            case, "coordinate-descent", speeds_mps=[1, 1.2], heights_m=[2], workers=workers
        )

    with local_cluster(1, threads_per_worker=1) as cluster:
        on_cluster = study(Workers(scheduler=cluster.scheduler_address))
        tasks_run = len(cluster.scheduler.transition_log)
    assert on_cluster == study(Workers(jobs=1))
    assert tasks_run > 0


def test_a_cluster_without_workers_is_an_error(monkeypatch):
    monkeypatch.setattr("optprofile.base.running._WAIT_FOR_WORKERS_S", 1)
    with (
        local_cluster(0) as cluster,
        pytest.warns(OptprofileWarning, match="Waiting"),
        pytest.raises(SolverError, match="has no workers"),
    ):
        squares([2], Workers(scheduler=cluster.scheduler_address))


def test_a_scheduler_that_stops_is_an_error_and_no_variant_is_blamed():
    class Stopper(events.Listener):
        def warn(self, message):
            assert "Waiting" in message
            cluster.close()

    with (
        local_cluster(0) as cluster,
        events.listening(Stopper()),
        pytest.raises(SolverError, match="stopped answering"),
    ):
        squares([2], Workers(scheduler=cluster.scheduler_address))


def test_a_study_with_a_failed_variant_shows_the_rest_and_exits_with_3(cli, monkeypatch):
    def attempt(task, name, arguments, lang):
        attempts.append(name)
        if len(attempts) == 1:
            task, arguments = square, (-1,)
        return real_attempt(task, name, arguments, lang)

    attempts, real_attempt = [], running._attempt
    monkeypatch.setattr(running, "_attempt", attempt)
    ran = cli("tradeoff", "small-12", "--solver", "coordinate-descent", "--jobs", 1, "--json")
    assert ran.code == 3
    assert ran.json
    assert ran.err.count("failed") == 1
    assert cli("examples").code == 0


def test_a_failure_inside_a_variant_counts_and_is_not_kept_for_resuming(tmp_path):
    workers = Workers(jobs=1, resume_in=tmp_path)
    with events.noting_failures() as failures, pytest.warns(OptprofileWarning, match="-1 failed"):
        run_variants(count_squares, {"whole": (2,), "with a gap": (-1,)}, "Counting", workers)
    assert failures == ["with a gap"]
    assert len(list(tmp_path.rglob("*.json"))) == 1


def test_a_wrapped_ctrl_c_is_no_failed_variant():
    with pytest.raises(KeyboardInterrupt):
        run_variants(wrap_ctrl_c, {"only": ()}, "Stopping", Workers(jobs=1))


def test_a_wrapped_ctrl_c_exits_with_130(cli, monkeypatch):
    monkeypatch.setattr("optprofile.optimisation.pyomo_model.prove", lambda backend: wrap_ctrl_c())
    ran = cli("doctor")
    assert ran.code == 130
    assert "SystemError" not in ran.err


LINGERING_COMMAND = """
from optprofile.base.running import Workers, run_variants
from optprofile.cli import main
from optprofile.cli.commands import examples
from study_tasks import linger

def command() -> None:
    run_variants(linger, {{name: ({folder!r},) for name in "abc"}}, "Lingering", Workers(jobs=2))

examples.command = command
main.main()
"""


@pytest.mark.skipif(os.name == "nt", reason="Windows ends a process without telling it")
def test_sigterm_ends_the_workers(tmp_path):
    import psutil

    script = LINGERING_COMMAND.format(folder=str(tmp_path))
    tests = Path(__file__).parents[1]
    with subprocess.Popen([sys.executable, "-c", script, "examples"], cwd=tests) as study:
        while len(list(tmp_path.iterdir())) < 2 and study.poll() is None:
            time.sleep(0.05)
        workers = [psutil.Process(int(path.name)) for path in tmp_path.iterdir()]
        study.terminate()
    alive = [worker for worker in workers if worker.is_running()]
    for worker in alive:
        worker.kill()
    assert (study.returncode, len(workers), alive) == (128 + signal.SIGTERM, 2, [])


def test_workers_start_when_the_temporary_folder_has_a_cyrillic_name(tmp_path):
    # A process of its own, since joblib keeps the folder of the first pool.
    program = (
        "from optprofile.base.running import run_variants\n"
        "done = run_variants(abs, {'a': (-1,), 'b': (-2,)}, '', 2)\n"
        "print([outcome.value for outcome in done.values()])"
    )
    settings = os.environ | {"JOBLIB_TEMP_FOLDER": str(tmp_path / "Олена")}
    done = subprocess.run([sys.executable, "-c", program], env=settings, capture_output=True)
    assert done.stdout.strip() == b"[1, 2]", done.stderr
