"""The baseline `piecewise` through `ltgs.solve`, against the methods that use the exact model."""

import json
from dataclasses import replace

import numpy as np
import pytest

import ltgs
from bench.random_studies import random_study
from bench.random_systems import random_problem
from ltgs.solvers.baselines.linear_program import ALGORITHMS
from ltgs.solvers.baselines.linprog import with_fixed_productivity
from ltgs.solvers.baselines.piecewise.program import monthly_planes


def at_constant_head(problem):
    plants = problem.plants
    return with_fixed_productivity(
        problem, 0.9 * plants.capacity_mw / np.maximum(plants.discharge_max_m3s, 1)
    )


@pytest.mark.parametrize("seed", [1, 2, 3, 8, 11])
@pytest.mark.parametrize("draw", [random_problem, random_study])
def test_it_is_exact_at_constant_head(draw, seed):
    problem = at_constant_head(draw(seed, 5, 14))
    exact, result = ltgs.solve(problem, "ipopt"), ltgs.solve(problem, "piecewise", points=2)
    assert result.status == exact.status
    if exact.status == "optimal":
        assert result.objective == pytest.approx(exact.objective, rel=1e-4, abs=0.1)
        estimate = result.details["lp_objective"] - result.details["step_error"]
        assert estimate == pytest.approx(result.objective, rel=1e-6, abs=0.1)


@pytest.mark.parametrize(("case", "tolerance"), [("grande", 0.01), ("grande-thermal", 1e-4)])
def test_its_prices_at_constant_head_are_newtons(case, tolerance):
    problem = at_constant_head(ltgs.load(case, months=12)).replace(discount_rate=0.2)
    exact, result = ltgs.solve(problem), ltgs.solve(problem, "piecewise")
    furnas = problem.plants.names.index("FURNAS")
    ours, theirs = (each.array("water_value_per_hm3")[3, furnas] for each in (result, exact))
    assert ours == pytest.approx(theirs, rel=tolerance)
    ours, theirs = (each.areas if problem.grid else each.totals for each in (result, exact))
    ours, theirs = (table.filter(like="marginal_cost").to_numpy() for table in (ours, theirs))
    assert ours.min() > 0 and ours == pytest.approx(theirs, rel=tolerance)


def test_its_estimate_is_the_cost_under_the_planes_and_its_objective_the_exact_one():
    problem = ltgs.load("grande", "wet", months=36)
    result = ltgs.solve(problem, "piecewise", steps=50)
    storage, discharge, spill = map(result.array, ("storage_hm3", "discharge_m3s", "spill_m3s"))
    points = np.stack([np.ones_like(spill), problem.mean_storage_hm3(storage), discharge, spill], axis=-1)
    pairs = zip(monthly_planes(problem, 5), points.reshape(-1, 4), strict=True)
    hydro = np.reshape([min(planes @ point) for planes, point in pairs], spill.shape).sum(axis=1)
    estimate = 0.04 * (np.maximum(problem.demand_mw - hydro, 0) ** 2).sum()
    assert result.details["lp_objective"] - result.details["step_error"] == pytest.approx(estimate, rel=1e-6)
    assert 0 < result.details["step_error"] < 1e-3 * estimate
    assert result.objective == ltgs.evaluate(problem, storage, discharge, spill).objective
    assert result.objective > ltgs.solve(problem).objective


@pytest.mark.parametrize("seed", [0, 1, 2, 41, 76, 80, 143])
def test_its_schedule_keeps_every_limit_of_format_2(seed):
    """In seeds 0, 41, 76 and 143 a minimum discharge would generate above its cap from a full lake."""
    problem = random_study(seed)
    result = ltgs.solve(problem, "piecewise", steps=50, time_limit=60)
    assert result.status == "optimal"
    assert result.objective >= ltgs.solve(problem).objective * (1 - 1e-4) - 1e-3


def test_the_simplex_method_takes_over_from_an_interior_point_method_that_fails(monkeypatch):
    problem = ltgs.load("furnas", months=12)
    usual = ltgs.solve(problem, "piecewise")
    method, settings = ALGORITHMS["ipm"]
    monkeypatch.setitem(ALGORITHMS, "ipm", (method, {name: 2 for name in settings if "limit" in name}))
    assert ltgs.solve(problem, "linprog").status == "iteration_limit"
    rescued = ltgs.solve(problem, "piecewise")
    assert rescued.status == "optimal" and rescued.iterations != usual.iterations
    assert rescued.details["lp_objective"] == pytest.approx(usual.details["lp_objective"])


def test_a_plant_that_generates_nothing_needs_no_planes():
    problem = ltgs.load("furnas", months=6)
    plants = replace(problem.plants, curves=problem.plants.curves._replace(k=np.zeros(1)))
    result = ltgs.solve(problem.replace(plants=plants), "piecewise")
    assert result.objective == pytest.approx(6 * 0.04 * 1312**2)


def test_the_command_takes_the_grid_size(cli):
    words = "solve", "furnas", "--months", 24, "--method", "piecewise", "--json", "--set"
    coarse, fine = (json.loads(cli(*words, f"points={points}").stdout) for points in (2, 9))
    assert coarse["status"] == fine["status"] == "optimal"
    assert abs(fine["details"]["lp_objective"] / coarse["details"]["lp_objective"] - 1) > 1e-3
    assert "at least 2" in cli(*words, "points=1").stderr
