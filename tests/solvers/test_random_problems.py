"""`newton` against IPOPT and against itself on random problems. bench/properties.py states the checks."""

import pandas as pd
import pytest

from bench.properties import breaches, study_breaches
from bench.random_studies import random_study
from bench.random_systems import random_tables
from ltgs.model.features import FEATURES, STAGE_FEATURES

# The last two tests check that these seeds cover every feature. The benchmarks run many more.
TREE_SEEDS = (1, 2, 3, 6, 8, 11, 12, 14, 16, 19)
STUDY_SEEDS = (0, 2, 3, 8, 11, 12, 14, 21)


@pytest.mark.parametrize("seed", TREE_SEEDS)
def test_newton_on_a_random_river_tree(seed):
    assert breaches(seed) == {}


@pytest.mark.parametrize("seed", STUDY_SEEDS)
def test_newton_on_a_random_case_of_format_2(seed):
    assert study_breaches(seed) == {}


def test_the_random_studies_use_every_feature_and_most_have_areas():
    problems = [random_study(seed) for seed in STUDY_SEEDS]
    for name in FEATURES.keys() - STAGE_FEATURES:
        assert any(FEATURES[name].used_by(problem) for problem in problems), name
    assert sum(problem.demand_mw.ndim > 1 for problem in problems) > len(problems) / 2
    assert {problem.release_shortfall_per_hm3 is None for problem in problems} == {True, False}


def test_the_random_systems_use_every_optional_feature():
    tables = [random_tables(seed) for seed in TREE_SEEDS]
    plants = pd.concat(table[0] for table in tables)
    for column in plants.filter(regex="head_loss|discharge_|l_storage"):
        assert set(plants[column] == 0) == {True, False}, column
    assert (plants["storage_min_hm3"] == plants["storage_max_hm3"]).any()
    assert "lake0" in set(plants["id"])
    assert (2 * plants["tailrace_2"] * plants["tailrace_max_flow_m3s"] < -1.01 * plants["tailrace_1"]).any()
    assert any(
        plant.tailrace_max_flow_m3s in inflows[plant.id].to_numpy()
        for table, inflows, _ in tables
        for plant in table.itertuples()
    )
    assert any((inflows == 0).all(axis=1).any() for _, inflows, _ in tables)
    for key in ("inflow_kind", "calendar_months", "cost"):
        assert len({str(settings[key]) for *_, settings in tables}) > 1
