"""The optimum of a tree, against other solvers, equivalent trees, finite differences and its own tables."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import ltgs
from bench.random_studies import random_study
from bench.random_systems import random_problem
from ltgs.solvers import registry
from tests.hedging.small_trees import fan, random_tree

THREE = {"a": (0.2, 0.8), "b": (0.5, 1.0), "c": (0.3, 1.4)}


def is_typical(problem):
    """A tailrace curve with a kink among the turbines' flows gives many local optima, and can stall IPOPT."""
    plants = problem.plants
    return problem.months > 2 and (plants.curves.tailrace_max_flow_m3s >= plants.discharge_max_m3s).all()


@pytest.mark.parametrize("make", [random_problem, random_study])
def test_newton_agrees_with_ipopt(make):
    """The model is not convex, so the two may end at different local optima. One such tree is allowed."""
    gaps = []
    for seed in range(20):
        if is_typical(problem := make(seed, 5, 12)):
            options = {"tree": random_tree(problem, seed), "weeks": bool(seed % 2), "foresight": False}
            ours, theirs = (ltgs.hedge(problem, method=method, **options) for method in ("newton", "ipopt"))
            assert ours.status == theirs.status == "optimal", seed
            gaps.append(abs(ours.objective - theirs.objective) / max(theirs.objective, 100))
    assert len(gaps) >= 8 and sorted(gaps)[-2] < 1e-5 and max(gaps) < 1e-3


@pytest.mark.parametrize("period", ["dry", "wet"])
@pytest.mark.parametrize("case", ["furnas", "grande", "brazil", "grande-thermal"])
def test_identical_branches_give_the_deterministic_optimum_at_the_default_price(case, period):
    problem = ltgs.load(case, period)
    price = ltgs.hedge(problem.window(months=2), branches=1).summary()["shortfalls"]["price_per_mwh"]
    hedged = ltgs.hedge(problem, fan(problem, {"a": (0.3, 1), "b": (0.7, 1)}), shortfall_price=price)
    assert hedged.objective == approx(ltgs.solve(problem).objective, rel=1e-5)
    assert hedged.shortfalls.empty
    assert hedged.summary()["foresight"]["cost_of_uncertainty"] < 1e-5 * hedged.objective


@pytest.mark.parametrize("case", ["grande", "grande-thermal"])
def test_identical_branches_have_the_tables_of_solve_in_every_node(case):
    problem = ltgs.load(case, months=10).replace(post_study_months=3)
    solved = ltgs.solve(problem, weeks=True)
    hedged = ltgs.hedge(problem, fan(problem, {"a": (0.25, 1), "b": (0.75, 1)}), weeks=True)
    assert (hedged.objective, hedged.horizon_objective) == approx(
        (solved.objective, solved.horizon_objective)
    )
    assert hedged.horizon.objective == hedged.horizon_objective > hedged.objective
    assert hedged.costs.cost.to_numpy() == approx(solved.costs.cost.to_numpy(), rel=1e-4, abs=1)
    assert hedged.weeks.hours.tolist() == solved.weeks.hours.tolist()
    for ours, theirs in (("nodes", "schedule"), ("totals", "totals"), ("areas", "areas")):
        table, expected = getattr(hedged, ours), getattr(solved, theirs)
        along_a = table[~table.node.str.startswith("b")].reset_index(drop=True)[expected.columns]
        pd.testing.assert_frame_equal(along_a, expected, rtol=1e-3, atol=0.5, check_dtype=False)


@pytest.mark.parametrize("case", ["grande", "grande-thermal"])
def test_neither_copies_of_a_branch_nor_the_order_of_rows_change_anything(case):
    problem = ltgs.load(case, "wet", months=12)
    tree = fan(problem, THREE)
    whole, shuffled = ltgs.hedge(problem, tree), ltgs.hedge(problem, tree.sample(frac=1, random_state=0))
    pd.testing.assert_frame_equal(shuffled.decision, whole.decision, check_exact=True)
    copied = ltgs.hedge(problem, fan(problem, THREE | {"b": (0.1, 1.0), "d": (0.4, 1.0)}))
    assert copied.objective == approx(whole.objective, rel=1e-7)
    pd.testing.assert_frame_equal(copied.decision, whole.decision, rtol=1e-3, atol=0.05)
    pd.testing.assert_frame_equal(copied.fans, whole.fans, rtol=1e-3, atol=10)


@pytest.mark.parametrize("case", ["grande", "grande-thermal"])
def test_the_roots_water_value_and_price_match_finite_differences(case):
    problem = ltgs.load(case, "wet", months=12)
    tree, is_first = fan(problem, THREE), np.arange(12) == 0
    hedged = ltgs.hedge(problem, tree)

    def cost(extra_m3s=0.0, extra_mw=0.0):
        wetter, demand = tree.copy(), problem.area_demand_mw.copy()
        wetter.iloc[0, 3:] += problem.plants.natural(np.eye(15)[[3]])[0] * extra_m3s
        demand[is_first, 0] += extra_mw
        changed = problem.replace(demand_mw=demand.reshape(problem.demand_mw.shape))
        return ltgs.hedge(changed, wetter, foresight=False, tolerance=1e-10).objective

    value = (cost(extra_m3s=-0.5) - cost(extra_m3s=0.5)) / problem.hm3_per_m3s[0]
    assert hedged.decision.water_value_per_hm3[3] == approx(value, rel=1e-3)
    price = (
        hedged.areas.marginal_cost_per_mwh[0] * problem.hours[0]
        if problem.grid
        else hedged.totals.marginal_cost[0]
    )
    assert price == approx(cost(extra_mw=0.5) - cost(extra_mw=-0.5), rel=1e-3)


def test_the_balance_the_expected_cost_and_the_fans_follow_from_the_saved_files(tmp_path, empty_images):
    problem = ltgs.load("grande", months=8)
    hedged = ltgs.hedge(problem, branches="3x2", shortfall_price=0.2)
    hedged.save(tmp_path)
    nodes, tree = (pd.read_csv(tmp_path / f"{x}.csv", keep_default_na=False) for x in ("nodes", "tree"))
    plants, natural = problem.plants, tree.set_index("node")[list(problem.plants.ids)]
    storage, reach, month = {"": problem.initial_storage_hm3}, {"": 1.0}, {"": -1}
    thermal_cost, last_storages = np.zeros(8), []
    for (node, parent, probability), rows in nodes.groupby(["node", "parent", "probability"], sort=False):
        storage[node], reach[node] = rows.storage_hm3.to_numpy(), reach[parent] * probability
        t = month[node] = month[parent] + 1
        assert rows.reach_probability.to_numpy() == approx(reach[node])
        assert set(rows.month) == {str(problem.dates[t])}
        stored_m3s = plants.natural((storage[node] - storage[parent])[None])[0] / problem.hm3_per_m3s[t]
        release = (rows.discharge_m3s + rows.spill_m3s).to_numpy()
        assert release == approx(natural.loc[node].to_numpy() - stored_m3s, abs=1e-4)
        thermal_cost[t] += reach[node] * 0.04 * max(problem.demand_mw[t] - rows.generation_mw.sum(), 0) ** 2
        if t == 7:
            missed = np.maximum(problem.final_storage_hm3 - storage[node], 0)
            assert rows.storage_shortfall_hm3.to_numpy() == approx(missed, abs=1e-6)
            last_storages.append(storage[node].sum())
    parts, costs = hedged.summary()["costs"], hedged.costs
    assert costs[costs.part == "thermal"].cost.to_numpy() == approx(thermal_cost)
    assert parts["missed_storage"] > 0.01 * hedged.objective
    assert hedged.objective == approx(thermal_cost.sum() + parts["missed_storage"]) == sum(parts.values())
    assert hedged.objective == approx(hedged.totals.cost @ hedged.totals.reach_probability)
    last = hedged.fans[hedged.fans.month == str(problem.dates[-1])].set_index("quantity")
    assert last["mean"].cumulative_cost == approx(hedged.objective)
    assert last.loc["storage_hm3", ["p0", "p50", "p100"]].tolist() == approx(
        np.sort(last_storages)[[0, 2, 5]]
    )


def test_percentiles_are_weighted_by_probability():
    problem = ltgs.load("furnas", "wet", months=12)
    hedged = ltgs.hedge(problem, fan(problem, {"a": (0.1, 0.8), "b": (0.1, 1), "c": (0.8, 1.2)}))
    a, b, c = hedged.paths.tree_cost
    last = hedged.fans[hedged.fans.quantity == "cumulative_cost"].iloc[-1]
    assert a > b > c and last[["p0", "p50", "p75", "p95", "p100"]].tolist() == approx([c, c, c, a, a])


def test_foresight_is_the_mean_of_the_paths_solved_alone():
    problem = ltgs.load("grande", "wet", months=12)
    hedged, factors = ltgs.hedge(problem, fan(problem, THREE)), np.ones((12, 1))
    alone = []
    for _, factor in THREE.values():
        factors[1:] = factor
        alone.append(ltgs.solve(problem.replace(inflow_m3s=factors * problem.inflow_m3s)).objective)
    foresight = hedged.summary()["foresight"]
    assert hedged.paths.foresight_cost.tolist() == approx(alone)
    assert foresight["objective"] == approx(np.dot([0.2, 0.5, 0.3], alone))
    assert foresight["cost_of_uncertainty"] == approx(hedged.objective - foresight["objective"])
    assert foresight["cost_of_uncertainty"] > 1e-4 * hedged.objective


@pytest.mark.parametrize("seed", range(10))
def test_foresight_never_costs_more_than_the_tree(seed):
    hedged = ltgs.hedge(random_study(seed, 5, 18), branches="3x2", weeks=bool(seed % 2))
    paths = hedged.paths
    assert paths.probability @ paths.tree_cost == approx(hedged.objective)
    assert paths.probability @ paths.solved_cost <= hedged.objective * (1 + 1e-5) + 1e-3
    assert hedged.summary()["foresight"]["objective"] <= hedged.objective


def test_a_path_that_fails_or_ends_dearer_counts_at_the_trees_cost(monkeypatch):
    newton, calls = registry.find_method("newton"), []

    def erratic(problem):
        calls.append(solution := newton.run(problem, newton.defaults))
        if len(calls) == 2:
            return ltgs.Solution("stalled")
        if len(calls) == 3:
            spill = solution.spill_m3s + solution.discharge_m3s
            return replace(solution, discharge_m3s=0 * spill, spill_m3s=spill)
        return solution

    monkeypatch.setattr(registry, "_added", {})
    ltgs.register_method("erratic", erratic, features=newton.features)
    problem = ltgs.load("furnas", "wet", months=12)
    hedged = ltgs.hedge(problem, fan(problem, THREE), method="erratic")
    paths, foresight = hedged.paths, hedged.summary()["foresight"]
    assert (paths.foresight_cost == paths.tree_cost).tolist() == [True, True, False]
    assert (foresight["failed_paths"], foresight["dearer_paths"]) == (1, 1)
