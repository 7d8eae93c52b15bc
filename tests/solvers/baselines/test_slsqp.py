"""SLSQP's derivatives, and its limits on time and memory."""

import subprocess

import numpy as np
import pytest
from scipy.optimize import approx_fprime

import ltgs
from bench.random_systems import random_problem
from ltgs.solvers.baselines.slsqp.program import ScaledProgram


@pytest.mark.parametrize("seed", [0, 4, 5, 6])
def test_slsqps_derivatives_match_finite_differences(seed):
    model = ScaledProgram(random_problem(seed, 3, 12))
    z = np.random.default_rng(seed).uniform(0.1, 0.9, len(model.start)) * np.minimum(model.upper, 1)
    pairs = [(model.objective, model.gradient), *((c["fun"], c["jac"]) for c in model.constraints())]
    for function, derivative in pairs:
        assert derivative(z) == pytest.approx(approx_fprime(z, function, 1e-7), rel=1e-4, abs=1e-5)


def test_slsqp_is_stopped_within_its_first_iteration_and_keeps_its_start():
    result = ltgs.solve(ltgs.load("grande"), "slsqp", time_limit=0.05)
    assert (result.status, result.iterations, result.feasible) == ("time_limit", 0, True)


def test_slsqp_declines_brazil_without_starting_a_process(monkeypatch):
    monkeypatch.delattr(subprocess, "run")
    result = ltgs.solve(ltgs.load("brazil"), "slsqp")
    assert (result.status, result.objective) == ("too_large", None)
    assert "GB" in result.message
