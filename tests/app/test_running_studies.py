"""Studies on several cores and on a cluster; failures, and resuming."""

import pytest

from optprofile import OptprofileWarning, Workers, load_case
from optprofile.base import events
from optprofile.base.running import run_variants
from optprofile.studies.tradeoff import tradeoff
from study_tasks import square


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


def test_a_local_cluster_gives_the_same_study():
    from distributed import LocalCluster

    def study(workers):
        case = load_case("small-12")
        return tradeoff(
            case, "coordinate-descent", speeds_mps=[1, 1.2], heights_m=[2], workers=workers
        )

    local = {
        "n_workers": 1,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with LocalCluster(**local) as cluster:
        on_cluster = study(Workers(scheduler=cluster.scheduler_address))
        tasks_run = len(cluster.scheduler.transition_log)
    assert on_cluster == study(Workers(jobs=1))
    assert tasks_run > 0
