"""The evaluator's costs and messages, on cases that are worked out by hand."""

import numpy as np
import pandas as pd
import pytest

import ltgs
from ltgs.model.staging import with_weeks
from tests.model.small_cases import HM3, dam, in_february, two_plants, two_plants_schedule


def test_a_feasible_schedule_is_priced():
    problem = two_plants()
    priced = ltgs.evaluate(problem, *two_plants_schedule())
    assert priced.feasible
    assert priced.thermal_mw == pytest.approx([0, 85])
    assert priced.objective == pytest.approx(0.04 * 85**2)


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({(1, 1, 0): 1}, "water balance is off by 1 m³/s at plant low in 2001-02"),
        ({(1, 1, 0): -33, (2, 1, 0): 33}, "discharge is out of bounds by 3 m³/s at plant low in 2001-02"),
        ({(1, 0, 1): 2, (2, 0, 1): -2}, "spill is below zero by 2 m³/s at plant top in 2001-01"),
        (
            {(0, 1, 1): -HM3, (2, 1, 1): 1, (2, 1, 0): 1},
            "storage is out of bounds by 2.63 hm³ at plant top",
        ),
        ({(2, 1, 0): np.nan}, "not finite at plant low in 2001-02"),
    ],
)
def test_each_kind_of_violation_is_named_with_its_place(changes, fault):
    problem = two_plants()
    arrays = two_plants_schedule()
    for place, change in changes.items():
        arrays[place] += change
    assert fault in ltgs.evaluate(problem, *arrays).fault


def test_a_schedule_of_the_wrong_shape_is_refused():
    problem = two_plants()
    with pytest.raises(ltgs.InputError, match="shape"):
        ltgs.evaluate(problem, *two_plants_schedule()[:, :1])


def steady(problem):
    return ltgs.evaluate(problem, np.full((3, 1), 100 * HM3), np.full((3, 1), 100.0), np.zeros((3, 1)))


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


def test_the_largest_relative_violation_is_the_one_that_is_named():
    problem = dam(cap_generation=True)
    assert "above capacity by 50" in steady(in_february(problem, discharge_max_m3s=99, capacity_mw=50)).fault
    assert "discharge is out" in steady(in_february(problem, discharge_max_m3s=50, capacity_mw=99)).fault


def test_the_shape_error_counts_stages_if_the_problem_has_them():
    with pytest.raises(ltgs.InputError, match=r"\(months, plants\) = \(2, 2\), not \(1, 2\)"):
        ltgs.evaluate(two_plants(), *two_plants_schedule()[:, :1])
    with pytest.raises(ltgs.InputError, match=r"\(stages, plants\) = \(5, 2\), not \(2, 2\).*week or node"):
        ltgs.evaluate(with_weeks(two_plants()), *two_plants_schedule())


def test_monthly_rows_are_not_taken_for_the_studys_stages_when_they_are_as_many():
    """The study has four weeks and three months, and the horizon has seven months."""
    result = ltgs.solve(ltgs.load("grande", months=7).replace(post_study_months=3), weeks=True)
    names = ("storage_hm3", "discharge_m3s", "spill_m3s")
    with pytest.raises(ltgs.InputError, match="a row for each of the horizon's 7 months"):
        ltgs.evaluate(result.problem, *map(result.horizon.array, names))
    by_stage = np.array([result.array(name, by_stage=True) for name in names])
    assert ltgs.evaluate(result.problem, *by_stage).objective == pytest.approx(result.objective)
    by_stage[0, 1, 0] += 500
    assert "water balance is off" in ltgs.evaluate(result.problem, *by_stage).fault
