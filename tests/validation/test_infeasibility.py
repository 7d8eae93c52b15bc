"""The evaluator, the matrix form and the shortage, on two plants worked out by hand."""

import numpy as np
import pandas as pd
import pytest

import ltgs
from ltgs.model import water_balance
from ltgs.validation.infeasibility import describe_shortage, shortage_hm3

MONTH = 2.628  # hm³ per m³/s


@pytest.fixture(scope="module")
def problem():
    plants = pd.DataFrame(
        {
            "id": ["low", "top"],
            "downstream": [None, "low"],
            "capacity_mw": 50,
            "storage_min_hm3": [5, 0],
            "storage_max_hm3": [5, 100 * MONTH],
            "discharge_min_m3s": [20, 0],
            "discharge_max_m3s": 100,
            "k": 0.01,
            "forebay_0": [50, 100],
            "tailrace_0": 0,
        }
    )
    inflows = pd.DataFrame({"low": [60, 90], "top": [50, 70]}, ["2001-01", "2001-02"])
    return ltgs.build(plants, inflows, demand_mw=130)


def schedule():
    """The reservoir gives 40 m³/s in January and takes it back in February."""
    storage = [[5, 60 * MONTH], [5, 100 * MONTH]]
    return np.array([storage, [[100, 90], [50, 20]], [[0, 0], [0, 10]]], dtype=float)


def test_a_feasible_schedule_is_priced(problem):
    priced = ltgs.evaluate(problem, *schedule())
    assert priced.feasible
    assert priced.thermal_mw == pytest.approx([0, 85])
    assert priced.objective == pytest.approx(0.04 * 85**2)


def test_the_matrix_form_admits_the_same_schedule(problem):
    (matrix, right), (lower, upper), x = (
        water_balance.equalities(problem),
        water_balance.bounds(problem),
        schedule().ravel(),
    )
    assert matrix @ x == pytest.approx(right)
    assert x == pytest.approx(np.clip(x, lower, upper))


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({(1, 1, 0): 1}, "water balance is off by 1 m³/s at plant low in 2001-02"),
        ({(1, 1, 0): -33, (2, 1, 0): 33}, "discharge is out of bounds by 3 m³/s at plant low in 2001-02"),
        ({(1, 0, 1): 2, (2, 0, 1): -2}, "spill is below zero by 2 m³/s at plant top in 2001-01"),
        (
            {(0, 1, 1): -MONTH, (2, 1, 1): 1, (2, 1, 0): 1},
            "storage is out of bounds by 2.63 hm³ at plant top",
        ),
        ({(2, 1, 0): np.nan}, "not finite at plant low in 2001-02"),
    ],
)
def test_each_kind_of_violation_is_named_with_its_place(problem, changes, fault):
    arrays = schedule()
    for place, change in changes.items():
        arrays[place] += change
    assert fault in ltgs.evaluate(problem, *arrays).fault


def test_a_schedule_of_the_wrong_shape_is_refused(problem):
    with pytest.raises(ltgs.InputError, match="shape"):
        ltgs.evaluate(problem, *schedule()[:, :1])


def test_storage_can_cover_a_dry_month(problem):
    assert describe_shortage(problem.replace(inflow_m3s=[[0, 0], [0, 40]])) == ""


def test_a_shortage_is_the_water_that_is_lacking_where_it_runs_out(problem):
    dry = problem.replace(inflow_m3s=[[0, 25], [0, 5]], initial_storage_hm3=[5, 0], final_storage_hm3=[5, 0])
    lack = shortage_hm3(dry)
    assert lack == pytest.approx(np.array([[0, 0], [10 * MONTH, 0]]))
    assert "plant low (low) lacks 26.28 hm³ (10 m³/s) in 2001-02" in describe_shortage(dry)
    assert describe_shortage(dry.replace(inflow_m3s=dry.inflow_m3s + lack / MONTH)) == ""
