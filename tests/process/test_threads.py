import threading

import pytest

from ltgs._process import threads
from ltgs._process.threads import ThreadTeam


def test_the_jobs_run_at_once_and_their_results_keep_their_order():
    barrier, before = threading.Barrier(3, timeout=30), threading.active_count()
    with ThreadTeam(3) as team:
        assert team.run(lambda number: (barrier.wait(), number**2)[1]) == [0, 1, 4]
    assert threading.active_count() == before


@pytest.mark.parametrize("failing", [0, 1])
def test_a_jobs_error_reaches_the_caller_and_no_thread_is_left(failing):
    before = threading.active_count()
    with pytest.raises(ZeroDivisionError), ThreadTeam(2) as team:
        team.run(lambda number: 1 / (number - failing))
    assert threading.active_count() == before


def test_a_worker_process_limits_the_default(monkeypatch):
    monkeypatch.setattr(threads, "cores", lambda: 8)
    for text, expected in {"1": 1, "0": 1, "99": 8, "": 8, "4,2": 8}.items():
        monkeypatch.setenv("OMP_NUM_THREADS", text)
        assert threads.default_threads() == expected
