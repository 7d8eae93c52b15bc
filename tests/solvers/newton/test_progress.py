"""Problems on which Mehrotra's iteration alone circles or stalls."""

import numpy as np
import pandas as pd
import pytest

import ltgs
from bench.random_studies import random_study
from bench.random_systems import random_problem
from bench.reliability import MOST_ITERATIONS, outcomes_of
from ltgs.model.evaluate import TOLERANCE, flow_scale_m3s


def monthly(**flows):
    table = pd.DataFrame(flows)
    return table.set_index(pd.period_range("2030-01", periods=len(table), freq="M"))


def with_gas(plants, inflows, demand_mw, **cost):
    gas = pd.DataFrame([{"id": "gas", "cost_per_mwh": 100, "generation_max_mw": 2000}])
    cost = {"deficit_per_mwh": 3000} | cost
    return ltgs.build(pd.DataFrame(plants), inflows, demand_mw=demand_mw, thermal=gas, cost=cost)


def held_tailrace(flows, most_m3s, held_m3s):
    """A reservoir above a run-of-river plant whose rising tailrace is held near its largest discharge."""
    both = {"capacity_mw": 900, "k": 0.0088}
    up = {"id": "up", "downstream": "low", "discharge_max_m3s": 500, "forebay_0": 200, "forebay_1": 0.005}
    up |= {"storage_min_hm3": 100, "storage_max_hm3": 2000, "tailrace_0": 100, "tailrace_1": 0}
    low = {"id": "low", "downstream": None, "discharge_max_m3s": most_m3s, "forebay_0": 60, "forebay_1": 0}
    low |= {"storage_min_hm3": 10, "storage_max_hm3": 10, "tailrace_0": 20, "tailrace_1": 0.01}
    low["tailrace_max_flow_m3s"] = held_m3s
    return with_gas([both | up, both | low], monthly(up=flows, low=flows), 900)


@pytest.mark.parametrize("share", [0.999, 1, 1.001])
def test_a_release_near_the_held_flow_reaches_ipopts_cost(share):
    problem = held_tailrace([146, 368, 71, 104, 70, 150], 146, share * 146)
    result, peer = ltgs.solve(problem), ltgs.solve(problem, "ipopt", max_iterations=300)
    assert result.status == "optimal" and result.iterations < 50
    assert peer.feasible and result.objective == pytest.approx(peer.objective, rel=1e-6)


@pytest.mark.parametrize(
    ("generator", "seed"),
    [
        pytest.param(random_study, 1328, id="the corrector jumps to and fro across a kink"),
        pytest.param(random_study, 1594, id="a cap at the minimum discharge draws the release onto a kink"),
        pytest.param(random_study, 12128, id="many such releases, with the kink as narrow as rounding"),
        pytest.param(random_study, 2206, id="a binding cap leaves a kink's unknown without a price"),
        pytest.param(random_study, 2622, id="free water leaves a kink's unknown without a price"),
        pytest.param(random_study, 1384, id="the first start has releases far below zero"),
        pytest.param(
            random_study, 2846, id="a restart with a large gap stalls, and one with a small gap does not"
        ),
        pytest.param(random_study, 1870, id="the water is short by rounding"),
        pytest.param(random_problem, 1129, id="the water is short by rounding, in format 1"),
    ],
)
def test_hard_random_cases(generator, seed):
    result = ltgs.solve(generator(seed), max_iterations=MOST_ITERATIONS)
    assert result.status == "optimal"
    assert len(result.history) == result.iterations + 1


@pytest.mark.parametrize("case_format", ["1", "2", "2, on a tree"])
def test_the_benchmarks_first_cases_all_get_an_answer(case_format):
    outcomes = [outcome for seed in range(0, 200, 10) for outcome in outcomes_of(case_format, seed)]
    assert all(outcome.is_right for outcome in outcomes)
    assert {outcome.status for outcome in outcomes} == {"optimal", "infeasible"}


def test_a_chain_that_creeps_to_its_optimum_is_not_restarted():
    assert all(outcome.status == "optimal" for outcome in outcomes_of("2", 2540))


def pinned_lake(short_hm3, months=10):
    """It has no inflow, must end where it starts plus `short_hm3`, and pays for its minimum release."""
    lake = {"id": "lake", "downstream": None, "capacity_mw": 10, "discharge_max_m3s": 20, "k": 0.0088}
    lake |= {"storage_min_hm3": 0, "storage_max_hm3": 190, "forebay_0": 50, "tailrace_0": 0}
    problem = with_gas(
        [lake | {"release_min_m3s": 3}], monthly(lake=[0] * months), 100, release_shortfall_per_hm3=1e6
    )
    return problem.replace(initial_storage_hm3=114 - short_hm3, final_storage_hm3=114)


def test_a_lake_a_hair_under_its_target_stays_where_it_is():
    problem = pinned_lake(1e-7)
    cost = 10 * (100 * 100 * 730 + 3 * 2.628 * 1e6)  # gas meets the demand, and no release is made
    result, simulated = ltgs.solve(problem), ltgs.simulate(problem, "perfect")
    assert result.status == simulated.status == "optimal"
    assert result.objective == pytest.approx(cost, rel=1e-8)
    assert simulated.details["months_target_out_of_reach"] == 0


@pytest.mark.parametrize("share", [0.02, 0.1, 0.3, 0.6, 0.79, 0.85, 0.99, 1.2, 5, 1000])
def test_any_lack_of_water_is_either_within_the_tolerance_or_infeasible(share):
    hm3 = TOLERANCE * flow_scale_m3s(pinned_lake(0, 1))[0] * 2.628
    result = ltgs.solve(pinned_lake(share * hm3, months=1))
    assert result.status == ("optimal" if share < 0.8 else "infeasible")


def test_a_cost_of_zero_with_no_power_to_spare():
    """Hydro and the must-run plants meet the demand exactly, over links with far more room than is needed."""
    plants = pd.DataFrame(
        {"id": ["p0", "p1", "p2", "p3"], "downstream": ["p2", None, None, None], "area": list("BACC")}
        | {"storage_min_hm3": 0, "storage_max_hm3": [2000, 300, 2000, 2000], "capacity_mw": 400}
        | {"discharge_max_m3s": 400, "discharge_min_m3s": [0, 10, 0, 0], "release_min_m3s": [0, 0, 80, 0]}
        | {"k": 0.01, "forebay_0": 200, "tailrace_0": 100}
    )
    thermal = {"id": ["u0", "u1"], "area": "B", "cost_per_mwh": 0, "generation_max_mw": [100, 50]}
    problem = ltgs.build(
        plants,
        monthly(p0=[200], p1=[50], p2=[50], p3=[50]),
        inflow_kind="incremental",
        demand_mw=monthly(A=[100], B=[400], C=[200]),
        thermal=pd.DataFrame(thermal | {"generation_min_mw": 50}),
        links=pd.DataFrame({"from": list("ABCC"), "to": list("BAAB"), "capacity_mw": [100, 1e5, 50, 1e5]}),
        cost={"deficit_per_mwh": 3000},
        initial_storage=0.5,
        final_storage=0.5,
    )
    result = ltgs.solve(problem)
    assert result.status == "optimal" and result.iterations < 20
    assert result.objective == pytest.approx(0, abs=1e-5)


def test_a_cap_that_the_way_to_the_target_breaks_is_infeasible():
    """To end full, the lake must stay so high that its minimum discharge generates above its cap."""
    dam = {"id": "dam", "downstream": None, "capacity_mw": 60, "k": 0.01, "tailrace_0": 0}
    dam |= {"storage_min_hm3": 0, "storage_max_hm3": 1000, "forebay_0": 50, "forebay_1": 0.05}
    dam |= {"discharge_min_m3s": 65, "discharge_max_m3s": 100}
    problem = ltgs.build(pd.DataFrame([dam]), monthly(dam=[70] * 4), demand_mw=100, cap_generation=True)
    result = ltgs.solve(problem)
    assert result.status == "infeasible" and "exceeds its capacity" in result.message
    assert ltgs.solve(problem.replace(final_storage_hm3=np.zeros(1), inflow_m3s=200)).status == "optimal"
