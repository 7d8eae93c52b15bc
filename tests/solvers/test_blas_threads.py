"""IPOPT runs BLAS on one thread, whatever the caller's setting. tests/process checks SLSQP."""

import ctypes
import sys
from pathlib import Path

import psutil
import pytest

import ltgs
from ltgs.solvers.baselines import ipopt


@pytest.fixture(scope="module")
def problem():
    return ltgs.load("furnas", months=6)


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
