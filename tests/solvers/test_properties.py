import pandas as pd
import pytest

from bench.properties import breaches
from bench.random_systems import random_tables


@pytest.mark.parametrize("seed", range(20))
def test_newton_on_a_random_river_tree(seed):
    assert breaches(seed) == {}


def test_the_random_systems_use_every_optional_feature():
    tables = [random_tables(seed) for seed in range(20)]
    plants = pd.concat(table[0] for table in tables)
    for column in plants.filter(regex="head_loss|discharge_|l_storage"):
        assert set(plants[column] == 0) == {True, False}, column
    assert (plants["storage_min_hm3"] == plants["storage_max_hm3"]).any()
    assert "lake0" in set(plants["id"])
    assert (2 * plants["tailrace_2"] * plants["tailrace_max_flow_m3s"] < -1.01 * plants["tailrace_1"]).any()
    assert any((inflows == 0).all(axis=1).any() for _, inflows, _ in tables)
    for key in ("inflow_kind", "calendar_months", "cost"):
        assert len({str(settings[key]) for *_, settings in tables}) > 1
