"""A dry branch that cannot keep its limits, and the price of missing them."""

import math

import numpy as np
import pytest
from pytest import approx

import ltgs
from tests.hedging.small_trees import fan

HOPELESS = {"usual": (0.95, 1.0), "dry": (0.05, 0.05)}


@pytest.fixture
def furnas():
    """Furnas must end the year full, from a start that is well below full."""
    return ltgs.load("furnas", "wet", months=12).replace(initial_storage_hm3=17_000)


def test_a_hopeless_branch_is_priced_and_does_not_stop_the_first_month(furnas):
    hedged = ltgs.hedge(furnas, fan(furnas, HOPELESS))
    shortfalls = hedged.summary()["shortfalls"]
    assert hedged.status == "optimal" and "infeasible" in hedged.message and "node dry11" in hedged.message
    assert shortfalls["hard_limits_infeasible"] and shortfalls["priced"] == ["storage"]
    assert shortfalls["price_per_mwh"] == approx(2 * 0.04 * 1312 / 730)
    assert hedged.decision.generation_mw[0] > 0.9 * ltgs.solve(furnas).schedule.generation_mw[0]

    (missed,) = hedged.shortfalls.itertuples()
    end_hm3 = hedged.nodes.set_index("node").storage_hm3["dry11"]
    assert (missed.node, missed.storage_shortfall_hm3) == (
        "dry11",
        approx(furnas.final_storage_hm3[0] - end_hm3),
    )
    assert shortfalls["storage_probability"] == approx(0.05)
    assert shortfalls["storage_hm3"] == approx(0.05 * missed.storage_shortfall_hm3)
    mwh_per_hm3 = hedged.totals.stored_energy_gwh[0] * 1000 / (hedged.decision.storage_hm3[0] - 5733)
    cost = shortfalls["storage_hm3"] * mwh_per_hm3 * shortfalls["price_per_mwh"]
    assert hedged.summary()["costs"]["missed_storage"] == approx(cost)


def test_a_higher_price_keeps_more_water_and_an_infinite_one_names_the_node(furnas):
    tree = fan(furnas, HOPELESS)
    cheap, dear, hard = (ltgs.hedge(furnas, tree, shortfall_price=price) for price in (0.01, 10, math.inf))
    assert cheap.summary()["shortfalls"]["storage_probability"] == 1
    assert cheap.decision.storage_hm3[0] < dear.decision.storage_hm3[0] - 100
    assert hard.status == "infeasible" and "node dry11" in hard.message and hard.nodes.empty
    assert hard.summary()["shortfalls"]["price_per_mwh"] is None


def test_a_feasible_table_keeps_its_hard_limits(furnas):
    summary = ltgs.hedge(furnas, fan(furnas, {"a": (0.5, 0.8), "b": (0.5, 1)})).summary()
    assert summary["shortfalls"]["priced"] == [] and "missed_storage" not in summary["costs"]


@pytest.mark.parametrize("weeks", [False, True])
def test_only_the_first_months_floor_stays_hard(furnas, weeks):
    floored = furnas.replace(limits={"storage_min_hm3": 22_900.0}, initial_storage_hm3=22_900)
    hedged = ltgs.hedge(floored, branches=3, shortfall_price=1e-4, weeks=weeks)
    assert hedged.decision.storage_hm3[0] == approx(22_900)
    assert set(hedged.shortfalls.node) == set(hedged.nodes.node) - {"root"}


def test_a_target_above_the_last_ceiling_costs_nothing(furnas):
    hedged = ltgs.hedge(furnas.replace(limits={"storage_max_hm3": 15_000.0}), branches=3)
    assert hedged.status == "optimal" and hedged.shortfalls.empty


@pytest.mark.parametrize(
    ("limit", "kind"), [("release_min_m3s", "release"), ("discharge_min_m3s", "discharge")]
)
def test_minimum_flows_are_priced_only_if_a_branch_lacks_the_water(furnas, limit, kind):
    problem = furnas.replace(limits={limit: 400.0}, initial_storage_hm3=8000, final_storage_hm3=5733)
    wet = ltgs.hedge(problem, fan(problem, {"a": (0.5, 1), "b": (0.5, 1.2)}), shortfall_price=1)
    assert wet.summary()["shortfalls"]["priced"] == [] and "release_shortfall_hm3" not in wet.nodes

    hedged = ltgs.hedge(problem, fan(problem, HOPELESS))
    shortfalls, nodes = hedged.summary()["shortfalls"], hedged.nodes
    assert hedged.status == "optimal" and shortfalls["priced"] == [f"minimum_{kind}"]
    assert shortfalls["release_probability"] == approx(0.05)
    lack_hm3 = np.maximum(400 - nodes.discharge_m3s - nodes.spill_m3s, 0) * problem.hm3_per_m3s[0]
    assert shortfalls["release_hm3"] == approx(lack_hm3 @ nodes.reach_probability, rel=1e-4)
    assert hedged.shortfalls.node.str.startswith("dry").all()


def test_a_drawn_tree_keeps_the_droughts_that_miss_a_minimum_flow():
    problem = ltgs.load("furnas", months=24)
    limited = ltgs.hedge(problem.replace(limits={"discharge_min_m3s": 1200.0}), foresight=False)
    assert limited.status == "optimal" and limited.summary()["shortfalls"]["release_probability"] > 0
    assert limited.tree.equals(ltgs.hedge(problem, foresight=False).tree)


def test_a_minimum_release_that_the_first_month_misses_is_named(furnas):
    problem = furnas.replace(limits={"release_min_m3s": 3000.0}, initial_storage_hm3=6000)
    assert "first month itself misses the minimum release of these plants: 14" in ltgs.hedge(problem).message


def test_a_target_after_the_post_study_months_is_reported_but_is_not_in_the_objective(furnas):
    problem = furnas.replace(post_study_months=4)
    hedged = ltgs.hedge(problem, fan(problem, HOPELESS))
    summary = hedged.summary()
    assert hedged.shortfalls.node.tolist() == ["dry11"] and "dry11" not in set(hedged.nodes.node)
    assert summary["costs"]["missed_storage"] == 0 < hedged.horizon.summary()["costs"]["missed_storage"]
    assert summary["objective"] < summary["foresight"]["objective"] < summary["horizon_objective"]
