"""`newton` on thermal plants, areas, caps and minimum releases."""

import dataclasses

import numpy as np
import pytest

import ltgs
from bench.random_studies import random_study


@pytest.fixture
def example():
    return ltgs.load("grande-thermal")


@pytest.mark.parametrize("period", ["dry", "wet"])
def test_it_agrees_with_ipopt_on_the_cost_and_the_prices(period):
    ours, peer = (ltgs.solve(ltgs.load("grande-thermal", period), method) for method in ("newton", "ipopt"))
    assert (ours.status, peer.status) == ("optimal", "optimal")
    assert ours.objective == pytest.approx(peer.objective, rel=1e-6)
    price = "marginal_cost_per_mwh"
    assert (ours.areas[price] - peer.areas[price]).abs().quantile(0.9) < 0.1


@pytest.mark.parametrize("case", ["furnas", "grande"])
def test_it_agrees_with_ipopt_on_a_capped_and_discounted_quadratic(case):
    problem = ltgs.load(case, "wet").replace(cap_generation=True, discount_rate=0.3)
    problem.plants.capacity_mw[:] *= 0.7
    ours = ltgs.solve(problem)
    assert ours.objective == pytest.approx(ltgs.solve(problem, "ipopt").objective, rel=1e-6)
    assert ours.objective > 1.01 * ltgs.solve(problem.replace(cap_generation=False)).objective


def test_the_value_of_water_is_the_slope_of_the_cost(example):
    """With caps and minimum releases that bind."""
    least = np.quantile(example.natural_inflow_m3s, 0.5, axis=0)
    problem = example.replace(
        limits={"release_min_m3s": least, "capacity_mw": 0.6 * example.plants.capacity_mw}
    )
    problem = problem.replace(release_shortfall_per_hm3=2e4)
    value = ltgs.solve(problem, tolerance=1e-10).array("water_value_per_hm3")
    more = 0.01 * np.random.default_rng(0).random(value.shape)
    wetter, drier = (
        ltgs.solve(problem.replace(inflow_m3s=problem.inflow_m3s + change), tolerance=1e-10).objective
        for change in (more, -more)
    )
    assert (drier - wetter) / 2 == pytest.approx(
        (value * more * problem.hm3_per_m3s[:, None]).sum(), rel=1e-3
    )


def test_where_hydro_abounds_every_price_is_zero_and_water_is_kept(example):
    problem, grid = example.replace(demand_mw=0.1 * example.demand_mw), example.grid
    problem = problem.replace(
        limits={"release_min_m3s": np.nan}, final_storage_hm3=problem.plants.storage_min_hm3
    )
    result = ltgs.solve(problem)
    must_run = (problem.discount * problem.hours) @ (grid.cost_per_mwh * grid.generation_min_mw).sum(axis=1)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(must_run, rel=1e-12)
    assert not result.areas["marginal_cost_per_mwh"].any()
    assert result.array("storage_hm3")[-1] == pytest.approx(problem.bounds.storage_max_hm3[-1], rel=1e-6)


@pytest.mark.parametrize(
    "changes",
    [
        lambda grid: {"deficit_per_mwh": 0.0},
        lambda grid: {"deficit_per_mwh": 1e9},
        lambda grid: {"generation_max_mw": 1e12 + grid.generation_max_mw},
        lambda grid: {"generation_max_mw": grid.generation_min_mw},
        lambda grid: {"cost_per_mwh": 0 * grid.cost_per_mwh},
        lambda grid: {"link_capacity_mw": 0 * grid.link_capacity_mw},
        lambda grid: {"plant_area": 0 * grid.plant_area + 2},
    ],
)
def test_extreme_grids(changes):
    problem = ltgs.load("grande-thermal", months=18)
    problem = problem.replace(grid=dataclasses.replace(problem.grid, **changes(problem.grid)))
    ours, peer = ltgs.solve(problem), ltgs.solve(problem, "ipopt", max_iterations=300)
    assert ours.status == "optimal"
    assert peer.feasible
    assert ours.objective <= peer.objective * (1 + 1e-6) + 1


def test_a_cap_beyond_reach_is_no_cap(example):
    free = ltgs.solve(example.replace(cap_generation=False)).objective
    assert ltgs.solve(example.replace(limits={"capacity_mw": 1e12})).objective == pytest.approx(
        free, rel=1e-7
    )


@pytest.mark.parametrize("seed", [17, 105, 158, 281, 804, 900, 1175])
def test_kinks_at_closed_or_capped_turbines_and_flat_valleys_along_a_cap(seed):
    result = ltgs.solve(random_study(seed))
    assert result.status == "optimal"
    assert result.iterations < 50
