"""Where water is free, the schedule keeps it, and spills what it can neither keep nor use."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import ltgs
from bench.random_studies import random_study
from bench.random_systems import random_problem
from ltgs.solvers.newton.postsolve import final_schedule


def test_a_reservoir_fills_before_it_spills():
    plant = {"id": "a", "downstream": None, "capacity_mw": 90, "storage_min_hm3": 0, "storage_max_hm3": 1000}
    plant |= {"discharge_max_m3s": 100, "k": 0.01, "forebay_0": 90, "tailrace_0": 0}
    inflows = pd.DataFrame({"a": 150.0}, pd.period_range("2020-01", periods=6, freq="M"))
    result = ltgs.solve(
        ltgs.build(pd.DataFrame([plant]), inflows, demand_mw=45, initial_storage=0, final_storage=0)
    )
    assert (result.status, result.objective) == ("optimal", 0)
    kept = 100 * 2.628  # a month's inflow less the 50 m³/s that meet the demand
    assert_allclose(result.totals.storage_hm3, [kept, 2 * kept, 3 * kept, 1000, 1000, 1000], rtol=1e-6)
    assert_allclose(result.schedule.spill_m3s, [0, 0, 0, (4 * kept - 1000) / 2.628, 100, 100], atol=1e-4)
    assert_allclose(result.totals.hydro_mw, 45, atol=1e-6)


def south_and_north(link_mw, wind_mw=0.0, south_storage=0.5):
    """A lake in the south, and in the north a river that could generate 396 MW for a demand of 46."""
    plants = pd.DataFrame(
        {"id": ["lake", "river"], "area": ["south", "north"], "downstream": None, "capacity_mw": 400}
        | {"storage_min_hm3": [0, 1], "storage_max_hm3": [10_000, 1], "discharge_max_m3s": 450}
        | {"k": 0.0088, "forebay_0": 100, "tailrace_0": 0}
    )
    months = pd.period_range("2030-01", periods=4, freq="M")
    thermal = {"id": ["gas", "wind"], "area": "south", "cost_per_mwh": [100, 0], "generation_min_mw": [10, 0]}
    return ltgs.build(
        plants,
        pd.DataFrame({"lake": 200, "river": 450}, months),
        demand_mw=pd.DataFrame({"south": 200, "north": 46, "junction": 0}, months),
        thermal=pd.DataFrame(thermal | {"generation_max_mw": [200, wind_mw]}),
        links=pd.DataFrame(
            {"from": ["north", "junction"], "to": ["junction", "south"], "capacity_mw": link_mw}
        ),
        cost={"deficit_per_mwh": 3000},
        initial_storage=south_storage,
        final_storage=south_storage,
    )


@pytest.mark.parametrize("run", [ltgs.solve, lambda problem: ltgs.simulate(problem, "perfect")])
@pytest.mark.parametrize(
    ("link_mw", "wind_mw", "lake_mw", "river_mw"), [(1000, 0, 0, 236), (120, 0, 70, 166), (120, 30, 40, 166)]
)
def test_a_lake_keeps_its_water_while_free_power_can_reach_its_area(run, link_mw, wind_mw, lake_mw, river_mw):
    result = run(south_and_north(link_mw, wind_mw))
    assert result.status == "optimal"
    assert result.objective == pytest.approx(4 * 730 * 100 * 10)  # the gas plant's minimum
    assert_allclose(result.array("generation_mw"), [[lake_mw, river_mw]] * 4, atol=1e-4)
    assert_allclose(result.array("spill_m3s"), [[0, 450 - river_mw / 0.88]] * 4, atol=1e-4)
    kept = (200 - lake_mw / 0.88) * 2.628
    assert_allclose(result.array("storage_hm3")[:, 0], 5000 + kept * np.arange(1, 5), rtol=1e-7)


def test_a_full_lake_serves_its_own_area_first():
    result = ltgs.solve(south_and_north(1000, south_storage=1.0))
    assert_allclose(result.array("generation_mw"), [[176, 46 + 190 - 176]] * 4, atol=1e-4)


@pytest.mark.parametrize("seed", range(30))
def test_on_a_grid_it_costs_nothing_and_no_hydro_is_discarded(seed, monkeypatch):
    problem = random_study(seed, max_months=12)
    problem = problem.replace(demand_mw=problem.demand_mw / 2)
    result = ltgs.solve(problem)
    assert result.status == "optimal"

    # Turning any plant down, to its minimum at most, must raise the cost or leave the surplus as it is.
    storage, discharge, spill = (result.array(name) for name in ("storage_hm3", "discharge_m3s", "spill_m3s"))
    peak_mw = problem.area_demand_mw.sum(axis=1).max()
    for plant in np.eye(len(problem.plants)):
        less = plant * np.minimum(discharge - problem.bounds.discharge_min_m3s, 1e-4 * discharge.max())
        other = ltgs.evaluate(problem, storage, discharge - less, spill + less)
        lost_mw = (result.evaluation.generation_mw - other.generation_mw).sum(axis=1)
        thermal_mw = other.thermal_mw - result.evaluation.thermal_mw
        if problem.grid:
            thermal_mw += (other.dispatch.deficit_mw - result.evaluation.dispatch.deficit_mw).sum(axis=1)
        assert (lost_mw - thermal_mw < 1e-8 * peak_mw + 1e-9).all()

    monkeypatch.setattr(final_schedule, "keep_water", lambda work: None)
    monkeypatch.setattr(final_schedule, "curtail_surplus", lambda problem, storage, *flows: flows)
    plain = ltgs.solve(problem)
    assert result.objective <= plain.objective * (1 + 1e-12) + 1e-9
    assert storage.sum() >= plain.array("storage_hm3").sum() * (1 - 1e-12)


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
    storage = result.array("storage_hm3")
    needed = np.minimum(result.totals.hydro_mw, problem.demand_mw * (1 + 1e-6))
    wasteful = (result.array("spill_m3s") > 0.1) | (result.totals.thermal_mw.to_numpy()[:, None] == 0)
    for place in np.argwhere(wasteful & (storage < plants.storage_max_hm3 - 0.1)):
        fuller = storage.copy()
        fuller[tuple(place)] += 0.1
        drawn = (problem.opening_storage_hm3(fuller) - fuller) / problem.hm3_per_m3s[:, None]
        release = plants.natural(problem.inflow_m3s + drawn)
        turbined = np.clip(release, plants.discharge_min_m3s, plants.discharge_max_m3s)
        other = ltgs.evaluate(problem, fuller, turbined, release - turbined)
        assert not other.feasible or (other.generation_mw.sum(axis=1) < needed - 1e-9).any(), place

    monkeypatch.setattr(final_schedule, "keep_water", lambda work: None)
    assert result.objective <= ltgs.solve(problem).objective * (1 + 1e-12)


@pytest.mark.parametrize("rise_m_per_hm3", [0, 0.002])
def test_a_lake_keeps_what_its_capped_turbines_cannot_use(rise_m_per_hm3):
    """Power has a price in every month, but the cap leaves the water with none."""
    plant = {"id": "a", "downstream": None, "capacity_mw": 90, "storage_min_hm3": 0, "storage_max_hm3": 5000}
    plant |= {"discharge_max_m3s": 400, "k": 0.01, "tailrace_0": 0, "tailrace_1": rise_m_per_hm3}
    plant |= {"forebay_0": 90, "forebay_1": rise_m_per_hm3}
    inflows = pd.DataFrame({"a": 300.0}, pd.period_range("2020-01", periods=6, freq="M"))
    result = ltgs.solve(
        ltgs.build(
            pd.DataFrame([plant]),
            inflows,
            demand_mw=200,
            cap_generation=True,
            initial_storage=0.2,
            final_storage=0,
        )
    )
    assert result.status == "optimal"
    assert result.objective == pytest.approx(6 * 0.04 * 110**2, rel=1e-8)
    assert_allclose(result.array("spill_m3s"), 0, atol=1e-3)
