"""Time limits, Ctrl-C and a lack of memory, in the methods and in the feasibility test.

The "search" in these names is that test, a linear program that searches for a shortage of water.
"""

import signal
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest

import ltgs
from ltgs import highs
from ltgs.solvers import checked_run, registry
from ltgs.solvers.baselines import ipopt
from ltgs.validation.infeasibility import Undecided, describe_shortage

HANG_SECONDS = 60


@pytest.fixture
def furnas(no_added_methods):
    return ltgs.load("furnas", months=6)


@pytest.fixture
def filling(furnas):
    """A feasible problem that is not trivially feasible, so the feasibility test has to run."""
    return furnas.replace(initial_storage_hm3=furnas.plants.storage_at(0.99))


@pytest.fixture
def dry(filling):
    return filling.replace(inflow_m3s=1)


@pytest.fixture(scope="module")
def slow_case(tmp_path_factory):
    """A long river that is short of water, on which HiGHS takes minutes."""
    folder, count, months = tmp_path_factory.mktemp("slow"), 50, 1200
    ids = np.arange(1, count + 1)
    plants = {"id": ids, "downstream": (ids + 1) % (count + 1), "capacity_mw": 9 * ids, "k": 0.009}
    plants |= {"storage_min_hm3": 0, "storage_max_hm3": 500, "forebay_0": 50, "tailrace_0": 0}
    plants |= {"discharge_min_m3s": 10.1 * ids, "discharge_max_m3s": 20 * ids}
    pd.DataFrame(plants).to_csv(folder / "plants.csv", index=False)
    flows = np.random.default_rng(0).uniform(0, 20, (months, count)).cumsum(axis=1).round(1)
    dates = pd.Index((np.datetime64("1900-01") + np.arange(months)).astype(str), name="month")
    pd.DataFrame(flows, dates, ids).to_csv(folder / "inflows.csv")
    (folder / "case.toml").write_text(f"demand_mw = 16000\nmonths = {months}\n")
    return folder


def add_failing_fast(solver):
    ltgs.register_method("mine", solver)
    registry._added["mine"] = replace(registry._added["mine"], fails_fast=True)


@pytest.mark.parametrize("method", ["newton", "ipm-diagonal", "ipopt", "linprog", "slsqp", "piecewise"])
def test_a_search_without_time_decides_nothing(dry, method):
    result = ltgs.solve(dry, method, time_limit=1e-9)
    assert result.status == "time_limit"
    assert "whether there is enough water" in result.message


def test_a_long_search_ends_at_the_limit(slow_case):
    began = time.monotonic()
    assert ltgs.solve(ltgs.load(slow_case), "ipm-diagonal", time_limit=1).status == "time_limit"
    assert time.monotonic() - began < HANG_SECONDS


def test_the_method_gets_the_time_that_the_search_left(furnas, filling):
    ltgs.register_method(
        "mine", lambda _, time_limit=50.0: ltgs.Solution("stalled", details={"s": time_limit})
    )
    assert ltgs.solve(furnas, "mine").details["s"] == 50
    result = ltgs.solve(filling, "mine")
    assert 0 < result.details["s"] < 50 == result.options["time_limit"]


def test_the_search_gets_the_time_that_the_method_left(dry):
    add_failing_fast(lambda _, time_limit=50.0: ltgs.Solution("infeasible", seconds=60))
    assert ltgs.solve(dry, "mine").status == "time_limit"
    assert ltgs.solve(dry, "mine", time_limit=200).status == "infeasible"


def test_a_search_that_fails_decides_nothing(dry):
    beyond_highs = dry.replace(inflow_m3s=-1e30)
    with pytest.raises(Undecided):
        describe_shortage(beyond_highs)
    ltgs.register_method("mine", lambda _: ltgs.Solution("infeasible"))
    result = ltgs.solve(beyond_highs, "mine")
    assert result.status == "stalled"
    assert "not known whether" in result.message


def test_a_small_program_starts_no_process(dry, filling, monkeypatch):
    monkeypatch.delattr(subprocess, "run")
    assert ltgs.solve(dry, "linprog").status == "infeasible"
    assert ltgs.solve(filling, "linprog").status == "optimal"


def test_a_large_program_gives_the_same_answer_from_a_child_process(dry, monkeypatch):
    here = describe_shortage(dry)
    monkeypatch.setattr(highs, "_SMALL_ROWS", 0)
    assert describe_shortage(dry) == here


def test_a_slow_program_gives_the_same_answer_from_a_child_process(furnas, monkeypatch):
    here = ltgs.solve(furnas, "linprog").objective
    monkeypatch.setattr(highs, "_MOMENT_SECONDS", 0)
    assert ltgs.solve(furnas, "linprog").objective == here


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
@pytest.mark.parametrize("words", [["check"], ["solve", "--method", "linprog"]])
def test_ctrl_c_ends_a_long_search_and_its_process(slow_case, words):
    with psutil.Popen(
        [sys.executable, "-m", "ltgs", *words, slow_case],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as command:
        try:
            deadline = time.monotonic() + HANG_SECONDS
            while not (children := [c for c in command.children() if highs.__name__ in c.cmdline()]):
                assert time.monotonic() < deadline
                time.sleep(0.05)
            time.sleep(0.5)
            command.send_signal(signal.SIGINT)
            assert b"Traceback" not in command.communicate(timeout=HANG_SECONDS)[1]
        finally:
            if command.poll() is None:
                command.kill()
    assert command.returncode == 130
    with suppress(psutil.NoSuchProcess):
        while children[0].status() != psutil.STATUS_ZOMBIE:
            assert time.monotonic() < deadline
            time.sleep(0.05)


def test_ctrl_c_inside_ipopt_is_not_a_result(furnas, monkeypatch):
    iterates = []

    def interrupting_clock():
        iterates.append(signal.raise_signal(signal.SIGINT))
        return 0.0

    monkeypatch.setattr(ipopt, "perf_counter", interrupting_clock)
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            ltgs.compare(furnas, "ipopt")
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, usual)
    assert len(iterates) == 1


def raise_memory_error(*_):
    raise MemoryError("it needs 9 GB")


def test_a_method_without_memory_is_too_large_and_starts_no_search(dry, monkeypatch):
    monkeypatch.delattr(checked_run, "describe_shortage")
    add_failing_fast(raise_memory_error)
    result = ltgs.solve(dry, "mine")
    assert (result.status, result.objective) == ("too_large", None)
    assert "it needs 9 GB" in result.message
    add_failing_fast(lambda _: ltgs.Solution("too_large"))
    assert ltgs.solve(dry, "mine").status == "too_large"


@pytest.mark.parametrize("method", ["newton", "ipm-diagonal"])
def test_a_search_without_memory_is_too_large(dry, method, monkeypatch):
    monkeypatch.setattr("ltgs.model.water_balance.equalities", raise_memory_error)
    assert ltgs.solve(dry, method).status == "too_large"


def test_casadi_without_memory_is_too_large(furnas, monkeypatch):
    def failing(*_):
        raise RuntimeError("Error in Function::call: std::bad_alloc")

    monkeypatch.setattr(ipopt, "build_program", failing)
    assert ltgs.solve(furnas, "ipopt").status == "too_large"


def test_mumps_without_memory_is_too_large(furnas, monkeypatch):
    monkeypatch.setattr(ipopt, "_STATUSES", {})
    assert ltgs.solve(furnas, "ipopt").status == "stalled"
    monkeypatch.setattr(Path, "read_bytes", lambda _: b"MUMPS returned INFO(1) =-13 - out of memory")
    assert ltgs.solve(furnas, "ipopt").status == "too_large"


def test_highs_is_not_left_unlimited_when_no_time_is_left():
    program = {"c": [1, 2, 3], "A_eq": [[1, 1, 1], [1, 2, 4]], "b_eq": [3, 7], "method": "highs-ipm"}
    assert highs.solve_lp(-1.0, **program).status == highs.OUT_OF_TIME
