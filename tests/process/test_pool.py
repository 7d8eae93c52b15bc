import signal
import sys
import time
from concurrent.futures import BrokenExecutor
from types import SimpleNamespace

import pytest

import ltgs
from ltgs._process import pool
from ltgs._process.pool import worker_pool
from tests.process import in_child


def test_a_worker_has_one_blas_thread_and_ignores_ctrl_c(monkeypatch):
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        monkeypatch.setenv(variable, "2")
    with worker_pool(1) as workers:
        assert workers.submit(in_child.blas_threads).result() <= {1}
        assert workers.submit(signal.getsignal, signal.SIGINT).result() == signal.SIG_IGN


def test_kill_on_exit_does_not_wait_for_running_or_queued_calls():
    with worker_pool(1, kill_on_exit=True) as workers:
        futures = [workers.submit(time.sleep, 600) for _ in range(5)]
    assert all(isinstance(future.exception(), BrokenExecutor) for future in futures)


def test_workers_that_cannot_start_are_reported():
    with pytest.raises(ltgs.InputError, match="could not start.*__main__"), worker_pool(1, sys.exit):
        pass


def test_a_pool_on_windows_stays_within_its_limit(monkeypatch):
    def executor(count, *_):
        raise OverflowError(count)

    monkeypatch.setattr(pool, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(pool, "ProcessPoolExecutor", executor)
    with pytest.raises(OverflowError, match="^61$"), worker_pool(64):
        pass
