"""What the evaluator and the search for a shortage make of format 2, on round numbers."""

import dataclasses
import pickle

import numpy as np
import pandas as pd
import pytest

import ltgs
from ltgs.model.problem import part

HM3 = 730 * 3600 / 1e6  # of 1 m³/s in a month


def dam(**settings):
    """A constant head that yields 1 MW per m³/s, and an inflow of 100 m³/s for three months."""
    plant = {
        "id": "dam",
        "downstream": None,
        "capacity_mw": 120,
        "k": 0.01,
        "forebay_0": 100,
        "tailrace_0": 0,
    }
    plant |= {"storage_min_hm3": 0, "storage_max_hm3": 100 * HM3, "discharge_max_m3s": 300}
    inflows = pd.DataFrame({"dam": 100.0}, pd.period_range("2020-01", periods=3, freq="M"))
    return ltgs.build(pd.DataFrame([plant]), inflows, **{"demand_mw": 150, "final_storage": 0} | settings)


def steady(problem):
    return ltgs.evaluate(problem, np.full((3, 1), 100 * HM3), np.full((3, 1), 100.0), np.zeros((3, 1)))


def in_february(problem, **limits):
    return problem.replace(limits={name: [[np.nan], [value], [np.nan]] for name, value in limits.items()})


@pytest.mark.parametrize(
    ("limit", "fault"),
    [
        ({"storage_max_hm3": 100 * HM3 - 7}, "storage is out of bounds by 7 hm³"),
        ({"discharge_max_m3s": 93}, "discharge is out of bounds by 7 m³/s"),
        ({"discharge_min_m3s": 107}, "discharge is out of bounds by 7 m³/s"),
        ({"release_min_m3s": 107}, "release is below its minimum by 7 m³/s"),
        ({"capacity_mw": 93}, "generation is above capacity by 7 MW"),
    ],
)
def test_a_broken_limit_is_named(limit, fault):
    problem = dam().replace(cap_generation=True)
    assert steady(problem).feasible
    assert steady(in_february(problem, **limit)).fault == f"{fault} at plant dam in 2020-02"


def test_a_huge_capacity_in_other_months_loosens_nothing():
    problem = in_february(dam(cap_generation=True), capacity_mw=93)
    problem.plants.capacity_mw[:] = 1e12
    assert "above capacity by 7 MW" in steady(problem).fault
    assert ltgs.solve(problem).array("generation_mw")[1, 0] == pytest.approx(93)


def test_capacity_limits_nothing_unless_generation_is_capped():
    assert steady(in_february(dam(), capacity_mw=1)).feasible


def test_the_cost_of_thermal_plants_deficit_and_missed_release_is_discounted():
    thermal = pd.DataFrame({"id": ["dear", "cheap"], "cost_per_mwh": [30, 10], "generation_max_mw": [15, 25]})
    cost = {"deficit_per_mwh": 1000, "discount_rate": 0.1, "release_shortfall_per_hm3": 500}
    found = steady(in_february(dam(thermal=thermal, cost=cost), release_min_m3s=107))
    month = 730 * (25 * 10 + 15 * 30 + 10 * 1000)
    expected = [month, (month + 7 * HM3 * 500) / 1.1 ** (1 / 12), month / 1.1 ** (2 / 12)]
    assert found.feasible
    assert found.cost == pytest.approx(expected)
    assert found.objective == pytest.approx(sum(expected))
    assert found.thermal_mw == pytest.approx([40] * 3)


def test_a_schedule_that_is_not_finite_has_no_cost():
    problem = ltgs.load("grande-thermal")
    found = ltgs.evaluate(problem, *np.full((3, *problem.inflow_m3s.shape), np.nan))
    assert "not finite" in found.fault
    assert np.isnan(found.objective)


def test_the_final_target_is_lowered_to_the_last_ceiling_and_raised_to_the_last_floor():
    lowered = dam(final_storage=1).replace(limits={"storage_max_hm3": 50.0})
    assert lowered.bounds.storage_min_hm3[:, 0].tolist() == [0, 0, 50]
    assert ltgs.solve(lowered).array("storage_hm3")[-1, 0] == pytest.approx(50)
    assert dam().replace(limits={"storage_min_hm3": 50.0}).storage_floor_hm3[-1, 0] == 50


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


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"limits": {"storage_max": 1}}, "storage_max_hm3"),
        ({"limits": {"storage_max_hm3": 1e9}}, "of plant dam in 2020-01: 1e+09 is outside"),
        ({"limits": {"discharge_min_m3s": 301}}, "301 is above the maximum, discharge_max_m3s"),
        ({"limits": {"release_min_m3s": -1}}, "must not be negative"),
        ({"limits": {"capacity_mw": np.inf}}, "inf is not a finite number"),
        ({"limits": 3}, "expected a dict"),
        ({"grid": 3}, "grid: expected"),
        ({"discount_rate": -0.1}, "discount_rate"),
        ({"release_shortfall_per_hm3": "dear"}, "release_shortfall_per_hm3"),
        ({"cap_generation": "no"}, "cap_generation"),
        ({"inflow_start": "May"}, "inflow_start"),
    ],
)
def test_replace_refuses_nonsense(changes, said):
    with pytest.raises(ltgs.InputError) as caught:
        dam().replace(**changes)
    assert said in str(caught.value)


def test_a_grid_is_checked():
    problem = ltgs.load("grande-thermal")
    grid = problem.grid
    for changes, said in (
        ({"cost_per_mwh": -grid.cost_per_mwh}, "cost_per_mwh of"),
        ({"generation_min_mw": grid.generation_max_mw + 1}, "is above the maximum, generation_max_mw"),
        ({"link_capacity_mw": grid.link_capacity_mw[1:]}, "needs an array of the shape"),
        ({"link_to": grid.link_from}, "a link must join two areas"),
        ({"unit_area": grid.unit_area + 9}, "positions in `areas`"),
        ({"deficit_per_mwh": np.nan}, "deficit_per_mwh"),
    ):
        with pytest.raises(ltgs.InputError, match=said):
            problem.replace(grid=dataclasses.replace(grid, **changes))
    with pytest.raises(ltgs.InputError, match="thermal plants"):
        problem.replace(cost=(0.04, 0))


def test_edits_in_place_reach_the_next_solve_but_no_copy_and_no_earlier_result():
    problem = ltgs.load("grande-thermal", months=12)
    before, copies = (
        ltgs.solve(problem),
        (problem.replace(), problem.window(), pickle.loads(pickle.dumps(problem))),
    )
    problem.grid.cost_per_mwh[:] *= 2
    dearer = ltgs.solve(problem).objective
    problem.limits.discharge_max_m3s[:] = problem.plants.discharge_max_m3s / 2
    assert ltgs.solve(problem).objective > dearer > before.objective
    for same in (*copies, before.problem):
        assert ltgs.solve(same).objective == before.objective
    problem.grid.generation_max_mw[3, 0] = -1
    with pytest.raises(ltgs.InputError, match="generation_max_mw"):
        ltgs.solve(problem)


def test_a_part_is_the_window_of_those_months():
    problem = ltgs.load("grande-thermal")
    later = part(problem, 14, 20)
    assert later.snapshot() == problem.window(later.start, 20, later.inflow_start).snapshot()
    assert np.datetime64(later.inflow_start) - np.datetime64(problem.inflow_start) == 14
