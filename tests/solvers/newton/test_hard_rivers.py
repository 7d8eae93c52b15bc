"""Rivers that an interior-point method finds hard, each against an independent answer."""

import numpy as np
import pandas as pd
import pytest

import ltgs
from bench.growth import copies
from bench.random_systems import random_problem
from ltgs import memory
from ltgs.model.production import generation_mw, monthly_cost, thermal_mw
from ltgs.solvers.newton import loop, multistart
from ltgs.solvers.newton.linalg import envelope
from ltgs.solvers.newton.state.river_index import river_index


def dynamic_programming(problem, points):
    """The least cost of one plant whose storage keeps to a grid, and which spills only what it must."""
    plants = problem.plants
    grid = np.linspace(plants.storage_min_hm3.item(), plants.storage_max_hm3.item(), points)
    opening, cost = problem.initial_storage_hm3[:, None], np.zeros(1)
    for inflow, volume, demand in zip(
        problem.inflow_m3s, problem.hm3_per_m3s, problem.demand_mw, strict=True
    ):
        release = inflow + (opening - grid) / volume
        discharge = np.minimum(release, plants.discharge_max_m3s)
        hydro = generation_mw(plants.curves, (opening + grid) / 2, discharge, release)
        step = monthly_cost(problem.cost, thermal_mw(demand, hydro))
        cost = np.where(release >= plants.discharge_min_m3s, cost[:, None] + step, np.inf).min(axis=0)
        opening = grid[:, None]
    return float(cost[grid >= problem.final_storage_hm3].min())


def lakes_at_a_load_barely_unmet(seed, demand_mw):
    problem = random_problem(seed, max_months=60).replace(demand_mw=demand_mw, cost=(0.04, 0))
    assert "lake0" in problem.plants.ids
    return problem


@pytest.mark.parametrize(("seed", "demand_mw"), [(197, 1542), (7290, 325), (7852, 1010)])
def test_rounding_in_a_pivot_is_not_taken_for_indefiniteness(seed, demand_mw):
    problem = lakes_at_a_load_barely_unmet(seed, demand_mw)
    result = ltgs.solve(problem, max_iterations=40)
    assert result.status == "optimal"
    assert result.history.curvature_scale.iloc[-1] > 0
    assert result.objective == pytest.approx(ltgs.solve(problem, "ipopt").objective, rel=1e-4)


def test_the_regularization_grows_until_it_covers_the_rounding(monkeypatch):
    problem = lakes_at_a_load_barely_unmet(7852, 1010)
    optimum = ltgs.solve(problem).objective
    monkeypatch.setattr(loop, "LEAST_REGULARIZATION", 1e-20)
    result = ltgs.solve(problem, max_iterations=60)
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, rel=1e-7))


def test_an_optimum_on_a_tailrace_kink():
    """The level falls up to 100 m³/s and is then held, so the head gains nothing from a larger release."""
    plant = {
        "id": "a",
        "downstream": None,
        "capacity_mw": 200,
        "storage_min_hm3": 0,
        "storage_max_hm3": 1051.2,
    }
    plant |= {"discharge_max_m3s": 200, "k": 0.009, "forebay_0": 160, "forebay_1": 0.002}
    plant |= {"tailrace_0": 100, "tailrace_1": 0.05, "tailrace_2": -0.0005, "tailrace_max_flow_m3s": 100}
    inflows = pd.DataFrame(
        {"a": [150, 140, 100, 70, 60, 90.0] * 2}, pd.period_range("2020-01", periods=12, freq="M")
    )
    settings = {"demand_mw": 150, "initial_storage": 0.5, "final_storage": 0.5}
    problem = ltgs.build(pd.DataFrame([plant]), inflows, **settings)
    result = ltgs.solve(problem, max_iterations=40)
    assert result.status == "optimal"
    assert (abs(result.array("discharge_m3s") + result.array("spill_m3s") - 100) < 1e-4).any()
    assert result.objective == pytest.approx(dynamic_programming(problem, 801), rel=1e-5)


def test_water_value_on_kinks_is_the_fall_in_cost_from_more_inflow():
    problem = random_problem(64)
    extra = 0.001 * np.random.default_rng(0).random(problem.inflow_m3s.shape)
    same, more = (
        ltgs.solve(problem.replace(inflow_m3s=problem.inflow_m3s + k * extra), tolerance=1e-11)
        for k in (1, 2)
    )
    release = same.array("discharge_m3s") + same.array("spill_m3s")
    assert (abs(release - problem.plants.curves.tailrace_max_flow_m3s) < 1e-4).any()
    worth = (same.array("water_value_per_hm3") * extra * problem.hm3_per_m3s[:, None]).sum()
    assert same.objective - more.objective == pytest.approx(worth, rel=1e-3)


@pytest.mark.parametrize("seed", [140, 329, 768, 971])
def test_more_starts_leave_a_local_optimum(seed):
    problem = random_problem(seed)
    one, peer = ltgs.solve(problem), ltgs.solve(problem, "ipopt").objective
    several, again = (ltgs.solve(problem, starts=count) for count in (4, 6))
    assert several.status == "optimal"
    assert several.objective <= peer * (1 + 1e-4)
    costs = several.details["start_objectives"]
    assert max(costs) > peer * (1 + 1e-4)
    assert (costs[0], min(costs)) == pytest.approx((one.objective, several.objective), rel=1e-6)
    assert again.details["start_objectives"][:4] == costs


def test_the_time_limit_covers_all_starts_and_keeps_the_best_so_far(monkeypatch):
    monkeypatch.setattr(multistart, "perf_counter", lambda: np.inf)
    result = ltgs.solve(ltgs.load("furnas"), starts=1000)
    assert (result.status, len(result.details["start_objectives"])) == ("optimal", 1)
    assert "1 of 1000 starts" in result.message


def test_many_basins_are_solved_apart():
    problem = ltgs.load("grande").replace(cost=(0.04, 0))
    many = copies(problem, 20)
    assert envelope.envelope_of(river_index(many.plants), many.months).by_basin
    assert ltgs.solve(many).objective == pytest.approx(400 * ltgs.solve(problem).objective, rel=1e-7)


@pytest.mark.parametrize("seed", [19, 20])
def test_basins_apart_converge_where_hydro_just_meets_a_linear_cost(seed, monkeypatch):
    problem = random_problem(seed)
    together = ltgs.solve(problem).objective
    monkeypatch.setattr(
        multistart, "envelope_of", lambda river, months, _: envelope.envelope_of(river, months, True)
    )
    result = ltgs.solve(problem, max_iterations=60)
    assert (result.status, result.objective) == ("optimal", pytest.approx(together, rel=1e-6))


def test_a_factor_that_would_fill_the_memory_is_not_begun(monkeypatch):
    monkeypatch.setattr(memory, "_UNCHECKED_BYTES", 0)
    monkeypatch.setattr(memory, "_available_bytes", lambda: 1e6)
    result = ltgs.solve(ltgs.load("brazil"))
    assert (result.status, result.objective) == ("too_large", None)
    assert "0.001 GB are free" in result.message
