"""The general-purpose solvers run BLAS on one thread, whatever the caller's setting."""

import ctypes
import sys
from pathlib import Path

import psutil
import pytest
import scipy.optimize
from threadpoolctl import threadpool_info, threadpool_limits

import ltgs
from ltgs.solvers.baselines import ipopt
from ltgs.solvers.baselines.slsqp import worker


@pytest.fixture(scope="module")
def problem():
    return ltgs.load("furnas", months=6)


def test_the_slsqp_worker_has_one_blas_thread(problem, monkeypatch, slsqp_in_process):
    seen = []

    def minimize(*arguments, true=scipy.optimize.minimize, **keywords):
        seen.extend(pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas")
        return true(*arguments, **keywords)

    monkeypatch.setattr(worker, "minimize", minimize)
    with threadpool_limits(2):
        ltgs.solve(problem, "slsqp")
    if not seen:
        pytest.skip("threadpoolctl cannot control this platform's BLAS")
    assert set(seen) == {1}


@pytest.mark.skipif(sys.platform != "linux", reason="reads the process's memory maps")
def test_ipopt_has_one_blas_thread_and_restores_the_setting(problem, monkeypatch):
    ltgs.solve(problem, "ipopt")
    paths = [Path(region.path) for region in psutil.Process().memory_maps()]
    (path,) = (path for path in paths if path.parent.name == "casadi" and "openblas" in path.name)
    blas, seen = ctypes.CDLL(str(path)), []
    monkeypatch.setattr(ipopt, "perf_counter", lambda: seen.append(blas.openblas_get_num_threads()) or 0.0)
    usual = blas.openblas_get_num_threads()
    blas.openblas_set_num_threads(2)
    try:
        assert ltgs.solve(problem, "ipopt").status == "optimal"
        assert set(seen) == {1}
        assert blas.openblas_get_num_threads() == 2
    finally:
        blas.openblas_set_num_threads(usual)
