"""Solves under monthly limits and caps on generation, on cases that are worked out by hand."""

import pytest

import ltgs
from tests.model.small_cases import HM3, dam, in_february


def test_the_final_target_is_lowered_to_the_last_ceiling_and_raised_to_the_last_floor():
    lowered = dam(final_storage=1).replace(limits={"storage_max_hm3": 50.0})
    assert lowered.bounds.storage_min_hm3[:, 0].tolist() == [0, 0, 50]
    assert ltgs.solve(lowered).array("storage_hm3")[-1, 0] == pytest.approx(50)
    assert dam().replace(limits={"storage_min_hm3": 50.0}).storage_floor_hm3[-1, 0] == 50


def test_no_water_is_kept_that_would_lift_the_minimum_discharge_over_the_cap():
    problem = dam(demand_mw=0, initial_storage=0, cap_generation=True).replace(
        limits={"discharge_min_m3s": 50}
    )
    problem.plants.curves.forebay[1] = 1 / HM3  # 50 m³/s give from 50 MW when empty to 100 MW when full
    problem.plants.capacity_mw[:] = 70
    result = ltgs.solve(problem)
    assert result.status == "optimal"
    assert result.array("generation_mw").max() == pytest.approx(70)


def test_turbines_stand_still_under_a_drowned_head():
    problem = dam(demand_mw=0).replace(inflow_m3s=[[100], [1000], [100]], demand_mw=[0, -1e4, 0])
    problem.plants.curves.tailrace[1] = 0.2
    assert ltgs.solve(problem).array("generation_mw").min() == 0


@pytest.mark.parametrize("method", ["newton", "ipopt"])
def test_a_priced_minimum_is_missed_by_no_more_than_it_must(method):
    problem = in_february(dam(demand_mw=0), release_min_m3s=230).replace(release_shortfall_per_hm3=9.0)
    assert ltgs.solve(problem, method).objective == pytest.approx(9 * 30 * HM3)


@pytest.mark.parametrize("method", ["newton", "ipopt"])
def test_the_cap_holds_where_water_abounds(method):
    result = ltgs.solve(in_february(dam(cap_generation=True), capacity_mw=0), method)
    assert result.array("generation_mw")[:, 0] == pytest.approx([120, 0, 120], abs=1e-4)
