"""Lists of tasks, on local processes and on a Dask cluster."""

import operator

import pytest

from ltgs._process import cluster, tasks
from ltgs._process.cluster import run_on_cluster
from ltgs._process.tasks import run_locally
from tests.process import in_child
from tests.process.local_cluster import local_cluster

NUMBERS = range(3, 15)
SQUARES = [(number, number**2) for number in NUMBERS]


@pytest.fixture(autouse=True)
def short_queue(monkeypatch):
    """Each task that is queued when a worker dies is rerun in a new process, which takes time."""
    monkeypatch.setattr(tasks, "_QUEUED_PER_WORKER", 1)


@pytest.mark.parametrize(("jobs", "numbers"), [(1, [3, 4]), (4, [3]), (4, [])])
def test_one_job_or_one_task_starts_no_process(jobs, numbers, monkeypatch):
    monkeypatch.delattr(tasks, "worker_pool")
    assert list(run_locally(operator.mul, 2, numbers, jobs, str)) == [(n, 2 * n) for n in numbers]


def test_every_task_is_answered_once_although_a_worker_dies(tmp_path):
    answers = run_locally(in_child.square_or_die_once, tmp_path / "died", NUMBERS, 2, str)
    assert sorted(answers) == SQUARES and (tmp_path / "died").exists()


def test_only_the_task_that_kills_its_worker_is_given_up():
    answers = dict(run_locally(in_child.square_or_die, 5, NUMBERS, 2, str))
    assert answers == dict(SQUARES) | {5: "its worker process died"}


def test_a_cluster_survives_the_death_of_the_worker_that_holds_the_shared_data(tmp_path):
    with local_cluster(n_workers=1) as dask:
        address = dask.scheduler_address
        answers = run_on_cluster(in_child.square_or_die_once, tmp_path / "died", NUMBERS, address, str)
        assert sorted(answers) == SQUARES and (tmp_path / "died").exists()


def test_a_cluster_without_workers_is_reported_and_waited_for(monkeypatch):
    monkeypatch.setattr(tasks, "_IDLE_SECONDS", 0.01)
    with local_cluster(n_workers=0, processes=False) as dask:
        warnings = []
        monkeypatch.setattr(cluster.log, "warning", lambda text, *_: warnings.append(text) or dask.scale(1))
        assert list(run_on_cluster(operator.mul, 2, [3], dask.scheduler_address, str)) == [(3, 6)]
    assert ["has no workers" in text for text in warnings] == [True]
