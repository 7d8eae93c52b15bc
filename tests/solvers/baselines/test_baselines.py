"""What holds for several baselines alike: their optima, water values and limits."""

import numpy as np
import pytest

import ltgs
from bench.random_systems import random_problem

pytestmark = pytest.mark.usefixtures("slsqp_in_process")


@pytest.fixture(scope="module")
def furnas():
    return ltgs.load("furnas", months=18)


@pytest.mark.parametrize("method", ["ipopt", "slsqp"])
def test_the_optimum_is_newtons_and_the_history_leads_to_it(furnas, method):
    result = ltgs.solve(furnas, method)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(ltgs.solve(furnas).objective, rel=1e-6)
    assert result.history["objective"].iloc[-1] == pytest.approx(result.objective, rel=1e-6)
    assert result.cpu_seconds > 0
    assert result.history["seconds"].is_monotonic_increasing


@pytest.mark.parametrize("seed", [0, 4, 5, 6])
def test_slsqp_and_linprog_solve_a_random_river_tree(seed):
    problem = random_problem(seed, 3, 12)
    best = ltgs.solve(problem).objective
    assert ltgs.solve(problem, "slsqp").objective == pytest.approx(best, rel=1e-6)
    for cost in ("absolute", "quadratic"):
        result = ltgs.solve(problem, "linprog", cost=cost)
        assert result.status == "optimal"
        assert result.objective >= best * (1 - 1e-7)


def with_more_inflow(problem, m3s):
    inflow = problem.inflow_m3s.copy()
    inflow[4, 0] += m3s
    return problem.replace(inflow_m3s=inflow)


@pytest.mark.parametrize("method", ["ipopt", "slsqp"])
def test_the_water_value_is_the_fall_in_cost_from_more_inflow(furnas, method):
    less, more = (ltgs.solve(with_more_inflow(furnas, m3s)).objective for m3s in (-1, 1))
    value = ltgs.solve(furnas, method).array("water_value_per_hm3")[4, 0]
    assert value == pytest.approx((less - more) / 2 / furnas.hm3_per_m3s[4], rel=1e-3)


@pytest.mark.parametrize("options", [{}, {"algorithm": "dual-simplex"}, {"cost": "quadratic"}])
def test_linprogs_water_value_is_the_fall_in_its_own_objective(furnas, options, monkeypatch):
    result = ltgs.solve(furnas, "linprog", **options)
    productivity = np.array(result.details["productivity"])
    monkeypatch.setattr("ltgs.solvers.baselines.linprog._mean_productivity", lambda *_: productivity)
    less, more = (
        ltgs.solve(with_more_inflow(furnas, m3s), "linprog", **options).details["lp_objective"]
        for m3s in (-1, 1)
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
