"""Calling a function in a child process, and how HiGHS and SLSQP report what happens to that process."""

import signal
import subprocess
import sys
import time
from contextlib import nullcontext, suppress

import psutil
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import ltgs
from ltgs import highs
from ltgs._process.child import ChildRun, call_in_child
from ltgs.solvers.baselines import slsqp
from ltgs.solvers.baselines.slsqp import worker
from tests.process import in_child


def test_printed_text_does_not_mix_with_the_answers():
    assert call_in_child(in_child.print_and_send, 1, {"a": b"\n"}) == ChildRun([1, {"a": b"\n"}])


@pytest.mark.parametrize(
    ("error", "cause", "out_of_memory"),
    [
        (ValueError("oops"), "ValueError: oops", False),
        (MemoryError(), "MemoryError", True),
        (RuntimeError("std::bad_alloc"), "RuntimeError: std::bad_alloc", True),
    ],
)
def test_an_exception_is_named_and_earlier_answers_are_kept(error, cause, out_of_memory):
    child = call_in_child(in_child.send_and_raise, error)
    assert child == ChildRun(["before"], False, f"ended with status 1. {cause}", out_of_memory)


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGKILL")
def test_a_killed_child_is_taken_to_be_out_of_memory():
    child = call_in_child(in_child.send_and_signal, signal.SIGKILL)
    assert child == ChildRun(["before"], False, "ended with status -9.", True)


def test_a_child_ends_at_its_own_time_limit_or_at_its_parents():
    assert call_in_child(in_child.send_and_hang, 0) == ChildRun(["before"], timed_out=True)
    assert call_in_child(in_child.send_and_hang, float("inf"), timeout=0.2).timed_out


@pytest.mark.parametrize(
    "call",
    [
        "from ltgs._process.child import call_in_child; call_in_child(hang, 'pid')",
        "from ltgs._process.pool import worker_pool\n"
        "with worker_pool(1) as pool: pool.submit(hang, None, 'pid').result()",
    ],
    ids=["child", "worker"],
)
def test_a_process_ends_when_its_parent_is_killed(call, tmp_path):
    script = f"import sys; sys.path = {sys.path!r}\n"
    script += f"from tests.process.in_child import write_pid_and_hang as hang\n{call}"
    deadline = time.monotonic() + 60
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path, stderr=subprocess.DEVNULL) as parent:
        while not (tmp_path / "pid").exists() and parent.poll() is None:
            time.sleep(0.02)
        child = psutil.Process(int((tmp_path / "pid").read_text()))
        parent.kill()
    with suppress(psutil.NoSuchProcess):
        while child.status() != psutil.STATUS_ZOMBIE:
            assert time.monotonic() < deadline
            time.sleep(0.05)


@pytest.mark.parametrize("method", ["slsqp", "linprog"])
@pytest.mark.parametrize(("out_of_memory", "status"), [(False, "stalled"), (True, "too_large")])
def test_a_solver_reports_why_its_process_died(method, out_of_memory, status, monkeypatch):
    died = ChildRun([], failure="ended with status 7. the cause", out_of_memory=out_of_memory)
    for module in (highs, slsqp):
        monkeypatch.setattr(module, "call_in_child", lambda *_, **__: died)
    monkeypatch.setattr(highs, "_SMALL_ROWS", 0)
    result = ltgs.solve(ltgs.load("furnas", months=6), method)
    assert result.status == status and "process ended with status 7. the cause" in result.message


def test_slsqp_runs_on_one_blas_thread(monkeypatch):
    threads = []

    def send(_):
        threads.extend(pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas")

    monkeypatch.setattr(worker, "exit_after", nullcontext)  # its watchdog could end this process
    with threadpool_limits(2):
        worker.solve(send, ltgs.load("furnas", months=6), 1e-9, max_iterations=2, time_limit=60)
    if not threads:
        pytest.skip("threadpoolctl cannot control this platform's BLAS")
    assert set(threads) == {1}
