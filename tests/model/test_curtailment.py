"""Which plants spill the water whose power nobody can use."""

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose

import ltgs
from ltgs.model.curtailment import curtail_surplus

MONTH = pd.period_range("2030-01", periods=1, freq="M")


def discharges(storage_hm3, demand_mw, areas=("a", "a", "a")):
    """Three plants each turbine 100 m³/s for 100 MW. Their lakes hold 1000 hm³, and ample links join them."""
    plants = pd.DataFrame(
        {"id": ["x", "y", "z"], "area": areas, "downstream": None, "capacity_mw": 100, "k": 0.01}
        | {"storage_min_hm3": 0, "storage_max_hm3": 1000, "forebay_0": 100, "tailrace_0": 0}
        | {"discharge_min_m3s": [0, 0, 50], "discharge_max_m3s": 100}
    )
    problem = ltgs.build(
        plants,
        pd.DataFrame(100, MONTH, ["x", "y", "z"]),
        demand_mw=pd.DataFrame([demand_mw], MONTH, ["a", "b"]),
        thermal=pd.DataFrame([{"id": "gas", "area": "a", "cost_per_mwh": 100, "generation_max_mw": 500}]),
        links=pd.DataFrame({"from": ["a", "b"], "to": ["b", "a"], "capacity_mw": 1000}),
        cost={"deficit_per_mwh": 3000},
    )
    discharge, spill = curtail_surplus(
        problem, np.array([storage_hm3]), np.full((1, 3), 100.0), np.zeros((1, 3))
    )
    assert_allclose(discharge + spill, 100)
    return discharge[0]


def test_full_lakes_spill_first_and_share_by_their_output_above_the_minimum():
    assert_allclose(discharges([500, 1000, 1000], [200, 40]), [100, 60, 80], atol=1e-6)
    assert_allclose(discharges([500, 1000, 1000], [50, 40]), [40, 0, 50], atol=1e-6)


def test_an_area_serves_itself_before_it_imports():
    assert_allclose(discharges([1000] * 3, [60, 90], areas=("a", "b", "b")), [60, 80 / 3, 190 / 3], atol=1e-6)
