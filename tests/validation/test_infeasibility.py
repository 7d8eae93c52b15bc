"""The search for a shortage of water, and its messages, on cases that are worked out by hand."""

import numpy as np
import pytest

import ltgs
from ltgs.validation.infeasibility import describe_shortage, shortage_hm3
from tests.model.small_cases import HM3, dam, in_february, two_plants


def test_storage_can_cover_a_dry_month():
    problem = two_plants()
    assert describe_shortage(problem.replace(inflow_m3s=[[0, 0], [0, 40]])) == ""


def test_a_shortage_is_the_water_that_is_lacking_where_it_runs_out():
    problem = two_plants()
    dry = problem.replace(inflow_m3s=[[0, 25], [0, 5]], initial_storage_hm3=[5, 0], final_storage_hm3=[5, 0])
    lack = shortage_hm3(dry)
    assert lack == pytest.approx(np.array([[0, 0], [10 * HM3, 0]]))
    assert "plant low (low) lacks 26.28 hm³ (10 m³/s) in 2001-02" in describe_shortage(dry)
    assert describe_shortage(dry.replace(inflow_m3s=dry.inflow_m3s + lack / HM3)) == ""


@pytest.mark.parametrize("method", ["newton", "ipopt"])
@pytest.mark.parametrize(
    ("limits", "said"),
    [
        (
            {"release_min_m3s": 230},
            f"lacks {30 * HM3:.6g} hm³ (30 m³/s) in 2020-02, when release_min_m3s is 230",
        ),
        (
            {"discharge_min_m3s": 110, "storage_min_hm3": 100 * HM3},
            "(10 m³/s) in 2020-02, when storage_min_hm3",
        ),
        ({"discharge_min_m3s": 50, "capacity_mw": 43}, "exceeds its capacity by 7 MW in 2020-02"),
    ],
)
def test_limits_that_cannot_be_kept_are_explained(method, limits, said):
    result = ltgs.solve(in_february(dam(cap_generation=True), **limits), method)
    assert result.status == "infeasible"
    assert result.message.startswith("plant dam (dam) ")
    assert said in result.message


@pytest.mark.parametrize("method", ["newton", "ipm-diagonal"])
def test_water_that_a_ceiling_forces_out_is_lacking_for_a_later_floor(method):
    limits = {"storage_max_hm3": [[0], [np.nan], [np.nan]], "storage_min_hm3": [[0], [100 * HM3], [0]]}
    result = ltgs.solve(dam().replace(inflow_m3s=60, limits=limits), method)
    assert result.status == "infeasible"
    assert "(40 m³/s) in 2020-02" in result.message
