"""A simulation's marginal costs, against those of `solve` and against a perturbed load."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import ltgs

SCHEDULE = ("storage_hm3", "discharge_m3s", "spill_m3s")
FLOWS_M3S = [300, 350, 280, 150, 80, 40, 30, 25, 40, 90, 160, 250]


def one_dam(flows_m3s, **supply):
    dam = {"id": "dam", "downstream": None, "capacity_mw": 400, "discharge_max_m3s": 400, "k": 0.01}
    dam |= {
        "storage_min_hm3": 0,
        "storage_max_hm3": 2000,
        "forebay_0": 190,
        "forebay_1": 0.01,
        "tailrace_0": 100,
    }
    inflows = pd.DataFrame({"dam": flows_m3s}, pd.period_range("2030-01", periods=len(flows_m3s), freq="M"))
    return ltgs.build(
        pd.DataFrame([dam]), inflows, demand_mw=170, initial_storage=0.5, final_storage=0.5, **supply
    )


def with_steps(flows_m3s):
    thermal = pd.DataFrame(
        {"id": ["coal", "gas", "oil"], "cost_per_mwh": [50, 120, 400], "generation_max_mw": 100}
    )
    return one_dam(flows_m3s, thermal=thermal, cost={"deficit_per_mwh": 3000, "discount_rate": 0.1})


def prices(result):
    column = result.areas.marginal_cost_per_mwh if result.problem.grid else result.totals.marginal_cost
    return column.to_numpy().reshape(result.problem.area_demand_mw.shape)


def test_a_plans_price_includes_the_value_of_water():
    """Hydro just meets the demand at the end, so without it the price would be the 50 of coal."""
    problem = with_steps(FLOWS_M3S)
    simulated, solved = prices(ltgs.simulate(problem, "perfect")), prices(ltgs.solve(problem))
    assert_allclose(simulated[:-2], solved[:-2], atol=0.5)
    assert ((simulated[-2:] > 1) & (simulated[-2:] < 49)).all()


def without_prices(state):
    plan = ltgs.solve(state.problem)
    return ltgs.Decision(*(plan.array(name)[0] for name in ("discharge_m3s", "spill_m3s", "storage_hm3")))


@pytest.mark.parametrize(
    "problem",
    [
        with_steps(FLOWS_M3S),
        one_dam(FLOWS_M3S, cost={"quadratic": 0, "linear": 50}),
        ltgs.load("grande-thermal"),
    ],
    ids=["steps", "linear", "areas"],
)
def test_without_a_policys_price_it_is_that_of_more_load_at_the_same_releases(problem):
    ltgs.register_policy("no-prices", without_prices)
    result, more_mw = ltgs.simulate(problem, "perfect", policy="no-prices"), 1e-5 * problem.demand_mw.max()
    simulated, solved = prices(result), prices(ltgs.solve(problem))
    assert (simulated >= solved - 0.01 * solved.max()).all()  # hydro that may respond can only lower a price

    storage, discharge, spill = map(result.array, SCHEDULE)
    weight = problem.discount * (problem.hours if problem.grid else 1)
    is_spilling = (spill > 1e-3).any(axis=1) & (solved.min(axis=1) == 0)
    for area, unit in enumerate(np.eye(simulated.shape[1])):
        demand = (problem.area_demand_mw + more_mw * unit).reshape(problem.demand_mw.shape)
        cost = ltgs.evaluate(problem.replace(demand_mw=demand), storage, discharge, spill).cost
        slope = (cost - result.evaluation.cost) / more_mw / weight
        assert_allclose(simulated[~is_spilling, area], slope[~is_spilling], rtol=0.02)


@pytest.mark.parametrize("problem", [with_steps([900] * 3), one_dam([900] * 3, cost={"linear": 50})])
def test_power_is_free_while_idle_turbines_let_water_spill(problem):
    result = ltgs.simulate(problem, "perfect")
    assert_allclose(result.totals.hydro_mw, 170)
    assert not prices(result).any()


def test_a_wet_surprise_is_spilled_and_a_dry_one_draws_on_the_spill():
    """The forecast is the first year's flow. Of two run-of-river plants, one gets far less and one more."""
    plants = pd.DataFrame(
        {"id": ["a", "b"], "downstream": None, "capacity_mw": 300, "discharge_max_m3s": 300, "k": 0.01}
        | {"storage_min_hm3": 1, "storage_max_hm3": 1, "forebay_0": 100, "tailrace_0": 0}
    )
    flows = pd.DataFrame({"a": 200.0, "b": 200.0}, pd.period_range("2030-01", periods=50, freq="M"))
    flows.iloc[-2:] = [[10, 200], [290, 290]]
    problem = ltgs.build(plants, flows, demand_mw=200).window("2034-01", 2)
    result = ltgs.simulate(problem, "mean")
    assert result.objective == 0
    assert_allclose(result.totals.hydro_mw, 200)
