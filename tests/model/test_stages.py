"""Stages, and the problems that `staging` makes on them: weeks, trees and single paths."""

import numpy as np
import pytest

import ltgs
from ltgs.model.features import unsupported
from ltgs.model.stages import PricedFloors, Stages
from ltgs.model.staging import ScenarioTree, on_tree, one_path, with_weeks
from tests.model.small_cases import HM3, dam

# The root has the children "dry" and "wet", and "dry" has two of its own.
TREE = ScenarioTree(
    nodes=("now", "dry", "drier", "relief", "wet", "wetter"),
    parent=np.array([-1, 0, 1, 1, 0, 4]),
    probability=np.array([1, 0.4, 0.25, 0.75, 0.6, 1]),
    inflow_m3s=np.array([[100.0], [50], [10], [90], [140], [200]]),
)


def stages(parent, probability=1.0, share=1.0):
    ones = np.ones(len(parent))
    return Stages(parent, 0 * ones, probability * ones, share * ones)


def test_leaves_subtrees_and_paths_follow_the_parents():
    tree = stages(TREE.parent)
    assert np.flatnonzero(tree.is_leaf).tolist() == [2, 3, 5]
    assert tree.subtree_end.tolist() == [6, 4, 3, 4, 6, 6]
    assert [tree.path_to(t).tolist() for t in (0, 3, 5)] == [[0], [0, 1, 3], [0, 4, 5]]
    assert tree.subset(np.array([0, 1, 3, 4])).parent.tolist() == [-1, 0, 1, 0]
    assert tree.has_branches and not stages([-1, 0, 1]).has_branches
    with pytest.raises(ValueError, match="read-only"):
        tree.parent[1] = 3


@pytest.mark.parametrize("parent", [[], [0], [-1, -1], [-1, 2, 0], [-1, 0, 0, 1]])
def test_stages_that_are_not_in_depth_first_order_are_refused(parent):
    with pytest.raises(ltgs.InputError, match="depth-first"):
        stages(parent)


def test_weights_and_prices_must_be_positive():
    for make in (lambda: stages([-1], 0), lambda: stages([-1], 1, 0), lambda: PricedFloors([[1]], [0])):
        with pytest.raises(ltgs.InputError, match="above 0"):
            make()


def test_a_node_has_its_months_data_and_the_product_of_the_probabilities():
    problem = on_tree(dam(cost={"discount_rate": 2.0**12 - 1}).replace(demand_mw=[150, 160, 170]), TREE)
    assert (problem.months, problem.stage_count) == (3, 6)
    assert problem.demand_mw.tolist() == [150, 160, 170, 170, 160, 170]
    assert problem.weight == pytest.approx([1, 0.4 / 2, 0.1 / 4, 0.3 / 4, 0.6 / 2, 0.6 / 4])
    assert problem.opening_storage_hm3(np.arange(6.0)[:, None])[1:, 0].tolist() == [0, 1, 1, 0, 4]


def test_the_final_target_is_due_at_every_leaf_and_a_path_is_certain():
    problem = on_tree(dam().replace(final_storage_hm3=7), TREE)
    assert problem.storage_floor_hm3[:, 0].tolist() == [0, 0, 7, 7, 0, 7]
    path = one_path(problem, 3)
    assert path.inflow_m3s[:, 0].tolist() == [100, 50, 90]
    assert path.weight.tolist() == [1, 1, 1] and path.storage_floor_hm3[:, 0].tolist() == [0, 0, 7]


@pytest.mark.parametrize(
    ("settings", "last"),
    [({}, 226), ({"calendar_months": True}, 240), ({"calendar_months": True, "start": "2020-02"}, 192)],
)
def test_the_last_week_has_the_rest_of_the_month(settings, last):
    monthly = dam(months=2, **settings)
    weekly = with_weeks(monthly)
    assert weekly.hours == pytest.approx([168, 168, 168, last, monthly.hours[1]])
    assert weekly.curve_weight == pytest.approx([*weekly.hours[:4] / (504 + last), 1])
    assert set(unsupported(weekly, frozenset())) == {"weeks", *unsupported(monthly, frozenset())}


def test_the_weeks_of_a_tree_are_at_its_root():
    problem = with_weeks(on_tree(dam(), TREE), np.array([[1], [2], [3], [4]]))
    assert problem.stages.parent.tolist() == [-1, 0, 1, 2, 3, 4, 4, 3, 7]
    assert problem.inflow_m3s[:, 0].tolist() == [1, 2, 3, 4, 50, 10, 90, 140, 200]
    assert problem.describe_stage(2) == "week 3 of 2020-01 (node now)"


def test_a_storage_limit_is_due_at_the_months_end():
    half_full = dam().replace(initial_storage_hm3=50 * HM3)
    for name, level, early in [("min", 80, 50), ("min", 20, 20), ("max", 20, 50), ("max", 80, 80)]:
        name = f"storage_{name}_hm3"
        weekly = with_weeks(half_full.replace(limits={name: level * HM3}))
        assert getattr(weekly.bounds, name)[:, 0] / HM3 == pytest.approx([early] * 3 + [level] * 3)


def test_a_month_is_split_only_once_and_never_by_editing_its_length():
    with pytest.raises(ltgs.InputError, match="already split"):
        with_weeks(with_weeks(dam()))
    with pytest.raises(ltgs.InputError, match="only 365 hours"):
        with_weeks(dam().replace(hm3_per_m3s=HM3 / 2))
    with pytest.raises(ltgs.InputError, match="weeks=True"):
        dam().replace(hm3_per_m3s=[HM3 / 4, HM3, HM3])
