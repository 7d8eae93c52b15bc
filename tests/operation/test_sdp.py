"""The policy `sdp`, against `newton` where the inflows are certain and against a tree where they are not."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.special import roots_hermitenorm

import ltgs
from ltgs.operation.conditional_model import ConditionalModel
from ltgs.operation.forecasts import record_for_fitting
from ltgs.operation.inflow_model import Autoregression, calendar

YEAR_M3S = [300, 350, 280, 150, 80, 40, 30, 25, 40, 90, 160, 250]
THERMAL = pd.DataFrame(
    {"id": ["coal", "gas", "oil"], "cost_per_mwh": [50, 120, 400], "generation_max_mw": 60}
)


def same_every_year(dam=(), **settings):
    plant = {"id": "dam", "downstream": None, "capacity_mw": 250, "discharge_max_m3s": 400, "k": 0.01}
    plant |= {
        "storage_min_hm3": 0,
        "storage_max_hm3": 900,
        "forebay_0": 170,
        "forebay_1": 0.04,
        "tailrace_0": 100,
    }
    inflows = pd.DataFrame({"dam": YEAR_M3S * 8}, pd.period_range("2030-01", periods=96, freq="M"))
    storages = {"initial_storage": 0.5, "final_storage": 0.5}
    return ltgs.build(
        pd.DataFrame([plant | dict(dam)]), inflows, demand_mw=260, months=18, **storages, **settings
    )


@pytest.mark.parametrize("observe", [False, True])
@pytest.mark.parametrize(
    "problem",
    [
        same_every_year(),
        same_every_year({"discharge_min_m3s": 90}, cost={"discount_rate": 0.5}),
        same_every_year({"capacity_mw": 180}, cap_generation=True),
        same_every_year({"release_min_m3s": 120}, cost={"release_shortfall_per_hm3": 1.0}),
        same_every_year(thermal=THERMAL, cost={"deficit_per_mwh": 3000}),
    ],
    ids=["plain", "discounted", "capped", "priced release", "thermal plants"],
)
def test_with_certain_inflows_it_reaches_the_deterministic_optimum(problem, observe):
    result, optimum = (
        ltgs.simulate(problem, policy="sdp:inflows=3:releases=201", observe=observe),
        ltgs.solve(problem),
    )
    assert result.feasible and result.details["final_shortfall_hm3"] < 1
    assert result.objective == pytest.approx(optimum.objective, rel=0.005)


def test_its_first_decision_and_prices_are_those_of_a_fine_tree_of_the_same_model():
    problem = ltgs.load("furnas", start="1952-12", months=3).replace(
        initial_storage_hm3=9000, final_storage_hm3=9000
    )
    model = ConditionalModel(Autoregression(record_for_fitting(problem, 3)).lognormal_moments())
    months, (shocks, weights) = calendar(problem.start, 3), roots_hermitenorm(15)
    rows = [("root", "", 1.0, problem.inflow_m3s.item(0))]

    def branch(parent, anomaly, t):
        correlation = model.correlation[months[t]]
        for k, (shock, weight) in enumerate(zip(shocks, weights / weights.sum(), strict=True)):
            own = correlation * anomaly + np.sqrt(1 - correlation**2) * shock
            rows.append((f"{parent}.{k}", parent, weight, model.flows(months[t], own).item()))
            if t == 1:
                branch(f"{parent}.{k}", own, 2)

    branch("root", model.anomaly(months[0], problem.inflow_m3s[0]), 1)
    tree = pd.DataFrame(rows, columns=["node", "parent", "probability", "14"])
    hedged = ltgs.hedge(problem, tree, foresight=False, shortfall_price=2 * 0.02 * problem.demand_mw[0] / 730)
    result = ltgs.simulate(problem, policy="sdp:storages=301", observe=True)
    assert_allclose(result.array("discharge_m3s")[0], hedged.decision.discharge_m3s, rtol=0.02)
    assert_allclose(result.array("water_value_per_hm3")[0], hedged.decision.water_value_per_hm3, rtol=0.03)
    assert result.totals.marginal_cost[0] == pytest.approx(hedged.totals.marginal_cost[0], rel=0.03)


def test_it_beats_replanning_on_a_long_series_of_its_own_model():
    problem = ltgs.load("furnas", start="1931-05", months=1056)
    model = ConditionalModel(Autoregression(record_for_fitting(problem, 0)).lognormal_moments())
    shocks = np.random.default_rng(0).standard_normal((1, 1056, 1))
    drawn = problem.replace(
        inflow_m3s=model.follow(np.zeros((1, 1)), calendar("1931-05", 1056), shocks)[0][0]
    )
    regrets = {
        (policy, observe): ltgs.simulate(drawn, policy=policy, observe=observe, horizon=horizon).details[
            "regret"
        ]
        for policy, horizon in (("sdp:storages=41:inflows=11:releases=31", None), ("forecast", 24))
        for observe in (True, False)
    }
    sdp_seeing, sdp_blind, forecast_seeing, forecast_blind = regrets.values()
    assert sdp_seeing < forecast_seeing < forecast_blind and sdp_seeing < sdp_blind < forecast_blind


def test_it_keeps_the_target_of_a_limited_horizon():
    problem = same_every_year()
    result = ltgs.simulate(problem, policy="sdp:inflows=3", observe=True, horizon=1)
    assert result.objective == pytest.approx(ltgs.solve(problem).objective, rel=0.005)
