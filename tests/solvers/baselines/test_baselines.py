import subprocess
import sys

import numpy as np
import pytest
from scipy.optimize import approx_fprime

import ltgs
from bench.random_systems import random_problem
from ltgs.solvers.baselines.slsqp.scaled import Scaled


@pytest.fixture(scope="module")
def furnas():
    return ltgs.load("furnas", months=18)


@pytest.mark.parametrize("method", ["ipopt", "slsqp"])
@pytest.mark.parametrize("period", ["dry", "wet"])
def test_the_furnas_optima_are_newtons(method, period):
    problem = ltgs.load("furnas", period)
    result = ltgs.solve(problem, method)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(ltgs.solve(problem).objective, rel=1e-6)
    assert result.history["objective"].iloc[-1] == pytest.approx(result.objective, rel=1e-6)
    assert result.cpu_seconds > 0
    assert result.history["seconds"].is_monotonic_increasing


@pytest.mark.parametrize("seed", [0, 4, 5, 6])
def test_every_baseline_takes_the_whole_case_format(seed):
    problem = random_problem(seed, 3, 12)
    best = ltgs.solve(problem).objective
    assert ltgs.solve(problem, "slsqp").objective == pytest.approx(best, rel=1e-6)
    for cost in ("absolute", "quadratic"):
        result = ltgs.solve(problem, "linprog", cost=cost)
        assert result.status == "optimal"
        assert result.objective >= best * (1 - 1e-7)


@pytest.mark.parametrize("seed", [0, 4, 5, 6])
def test_slsqps_derivatives_match_finite_differences(seed):
    model = Scaled(random_problem(seed, 3, 12))
    z = np.random.default_rng(seed).uniform(0.1, 0.9, len(model.start)) * np.minimum(model.upper, 1)
    pairs = [(model.objective, model.gradient), *((c["fun"], c["jac"]) for c in model.constraints())]
    for function, derivative in pairs:
        assert derivative(z) == pytest.approx(approx_fprime(z, function, 1e-7), rel=1e-4, abs=1e-5)


def nudged(problem, m3s):
    inflow = problem.inflow_m3s.copy()
    inflow[4, 0] += m3s
    return problem.replace(inflow_m3s=inflow)


@pytest.mark.parametrize("method", ["ipopt", "slsqp"])
def test_the_water_value_is_the_fall_in_cost_from_more_inflow(furnas, method):
    less, more = (ltgs.solve(nudged(furnas, m3s)).objective for m3s in (-1, 1))
    value = ltgs.solve(furnas, method).array("water_value_per_hm3")[4, 0]
    assert value == pytest.approx((less - more) / 2 / furnas.hm3_per_m3s[4], rel=1e-3)


@pytest.mark.parametrize("options", [{}, {"algorithm": "dual-simplex"}, {"cost": "quadratic"}])
def test_linprogs_water_value_is_the_fall_in_its_own_objective(furnas, options, monkeypatch):
    result = ltgs.solve(furnas, "linprog", **options)
    productivity = np.array(result.details["productivity"])
    monkeypatch.setattr("ltgs.solvers.baselines.linprog._mean_productivity", lambda *_: productivity)
    less, more = (
        ltgs.solve(nudged(furnas, m3s), "linprog", **options).details["lp_objective"] for m3s in (-1, 1)
    )
    value = result.array("water_value_per_hm3")[4, 0]
    assert value == pytest.approx((less - more) / 2 / furnas.hm3_per_m3s[4], rel=1e-3)


@pytest.mark.parametrize("algorithm", ["ipm", "ipm-crossover", "dual-simplex"])
def test_the_lp_optimum_is_the_shortfall_when_every_drop_is_turbined(algorithm):
    problem = ltgs.load("furnas", "dry")
    result = ltgs.solve(problem, "linprog", algorithm=algorithm)
    shortfall = problem.demand_mw.sum() - result.details["productivity"][0] * problem.inflow_m3s.sum()
    assert result.status == "optimal"
    assert result.details["lp_objective"] == pytest.approx(shortfall, rel=1e-6)


@pytest.mark.parametrize("method", ["ipopt", "slsqp"])
def test_an_iteration_limit_is_reported(furnas, method):
    result = ltgs.solve(furnas, method, max_iterations=2)
    assert (result.status, result.iterations) == ("iteration_limit", 2)


@pytest.mark.parametrize("method", ["ipopt", "linprog"])
def test_a_time_limit_is_reported(furnas, method):
    assert ltgs.solve(furnas, method, time_limit=1e-9).status == "time_limit"


def test_slsqp_is_stopped_within_its_first_iteration_and_keeps_its_start():
    result = ltgs.solve(ltgs.load("grande"), "slsqp", time_limit=0.05)
    assert (result.status, result.iterations, result.feasible) == ("time_limit", 0, True)


def test_slsqp_declines_brazil_without_starting_a_process(monkeypatch):
    monkeypatch.delattr(subprocess, "run")
    result = ltgs.solve(ltgs.load("brazil"), "slsqp")
    assert (result.status, result.objective) == ("too_large", None)
    assert "GB" in result.message


def test_ipopt_is_silent_and_ignores_a_stray_options_file(furnas, tmp_path, monkeypatch, capfd, recwarn):
    (tmp_path / "ipopt.opt").write_text("max_iter 1\n")
    monkeypatch.chdir(tmp_path)
    assert ltgs.solve(furnas, "ipopt").status == "optimal"
    assert capfd.readouterr() == ("", "")
    assert not recwarn


def test_without_casadi_the_error_names_the_extra(furnas, monkeypatch):
    monkeypatch.setitem(sys.modules, "casadi", None)
    with pytest.raises(ltgs.InputError, match="extra 'ipopt'"):
        ltgs.solve(furnas, "ipopt")
