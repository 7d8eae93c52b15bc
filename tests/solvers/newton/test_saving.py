"""Where water is free, the schedule keeps it."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import ltgs
from bench.random_systems import random_problem
from ltgs.solvers.newton import schedule


def test_a_reservoir_fills_before_it_spills_or_makes_surplus():
    plant = {"id": "a", "downstream": None, "capacity_mw": 90, "storage_min_hm3": 0, "storage_max_hm3": 1000}
    plant |= {"discharge_max_m3s": 100, "k": 0.01, "forebay_0": 90, "tailrace_0": 0}
    inflows = pd.DataFrame({"a": 150.0}, pd.period_range("2020-01", periods=6, freq="M"))
    result = ltgs.solve(
        ltgs.build(pd.DataFrame([plant]), inflows, demand_mw=45, initial_storage=0, final_storage=0)
    )
    assert (result.status, result.objective) == ("optimal", 0)
    kept = 100 * 2.628  # a month's inflow less the 50 m³/s that meet the demand
    assert_allclose(result.totals.storage_hm3, [kept, 2 * kept, 3 * kept, 1000, 1000, 1000], rtol=1e-6)
    assert_allclose(result.schedule.spill_m3s, [0, 0, 0, 0, 50, 50], atol=1e-4)
    assert_allclose(result.totals.surplus_mw, [0, 0, 0, 0.9 * (4 * kept - 1000) / 2.628, 45, 45], atol=1e-4)


def test_a_lake_does_not_spill_only_to_fill_the_next():
    plants = pd.DataFrame(
        {
            "id": ["lake", "dam"],
            "downstream": ["dam", None],
            "discharge_max_m3s": [0, 100],
            "capacity_mw": [0, 90],
        }
        | {"storage_min_hm3": 0, "storage_max_hm3": 5000, "k": 0.01, "forebay_0": 90, "tailrace_0": 0}
    )
    inflows = pd.DataFrame({"lake": 150.0, "dam": 150.0}, pd.period_range("2020-01", periods=6, freq="M"))
    result = ltgs.solve(ltgs.build(plants, inflows, demand_mw=45, initial_storage=0, final_storage=0))
    assert_allclose(result.array("storage_hm3"), np.outer(np.arange(1, 7), [262.8, 0]), atol=1e-3)


@pytest.mark.parametrize(("case", "demand_mw"), [("furnas", 700), ("grande", 4500), ("brazil", 40_000)])
def test_at_no_cost_only_full_reservoirs_spill(case, demand_mw):
    result = ltgs.solve(ltgs.load(case, "wet").replace(demand_mw=demand_mw))
    assert (result.status, result.objective) == ("optimal", 0)
    spills = result.array("spill_m3s") > 0.01
    assert spills.any()
    assert (result.problem.plants.storage_max_hm3 - result.array("storage_hm3"))[spills].max() < 0.1


@pytest.mark.parametrize("seed", range(30))
def test_keeping_water_costs_nothing_and_no_more_can_be_kept(seed, monkeypatch):
    problem = random_problem(seed, max_months=12)
    plants, result = problem.plants, ltgs.solve(problem)
    assert result.status == "optimal"
    storage, discharge = result.array("storage_hm3"), result.array("discharge_m3s")
    needed = np.minimum(result.totals.hydro_mw, problem.demand_mw * (1 + 1e-6))
    wasteful = (result.array("spill_m3s") > 0.1) | (result.totals.surplus_mw.to_numpy()[:, None] > 0.1)
    for place in np.argwhere(wasteful & (storage < plants.storage_max_hm3 - 0.1)):
        fuller = storage.copy()
        fuller[tuple(place)] += 0.1
        drawn = (problem.opening_storage_hm3(fuller) - fuller) / problem.hm3_per_m3s[:, None]
        release = plants.natural(problem.inflow_m3s + drawn)
        turbined = np.clip(
            np.minimum(release, discharge + 1), plants.discharge_min_m3s, plants.discharge_max_m3s
        )
        other = ltgs.evaluate(problem, fuller, turbined, release - turbined)
        assert not other.feasible or (other.generation_mw.sum(axis=1) < needed - 1e-9).any(), place

    monkeypatch.setattr(schedule, "keep_water", lambda work: None)
    assert result.objective <= ltgs.solve(problem).objective * (1 + 1e-12)
