import numpy as np
import pytest

import ltgs

CASES = ["furnas", "grande", "brazil"]


@pytest.mark.parametrize(
    ("case", "period", "by_ipopt", "within"),
    [
        ("furnas", "dry", 1433258.98, 1e-6),
        ("furnas", "wet", 196008.111, 1e-6),
        ("grande", "dry", 41968579.3, 1e-6),
        ("grande", "wet", 4753552.52, 1e-6),
        ("brazil", "dry", 1849974256, 1e-6),
        ("brazil", "wet", 529367886, 2e-5),  # several local optima
    ],
)
def test_the_six_runs_reach_the_optima_of_an_independent_model(case, period, by_ipopt, within):
    result = ltgs.solve(ltgs.load(case, period=period))
    assert result.status == "optimal"
    assert result.objective == pytest.approx(by_ipopt, rel=within)


@pytest.mark.parametrize("case", CASES)
def test_every_five_year_window_from_may_is_solved(case):
    problem = ltgs.load(case)
    assert {ltgs.solve(problem.window(f"{year}-05")).status for year in range(1931, 2015)} == {"optimal"}


@pytest.mark.parametrize("case", CASES)
def test_other_horizons_storages_demands_and_costs_are_solved(case):
    base, random = ltgs.load(case), np.random.default_rng(0)
    for trial in range(60):
        problem = base.window(f"{1931 + trial}-{trial % 12 + 1:02}", random.choice([1, 2, 3, 7, 12, 30, 60]))
        initial = random.choice([0, 0.3, 0.7, 1])
        problem = problem.replace(
            initial_storage_hm3=base.plants.storage_at(initial),
            final_storage_hm3=base.plants.storage_at(initial * random.choice([0, 0.5, 1])),
            demand_mw=problem.demand_mw * random.choice([0, 0.2, 0.4, 0.5, 0.6, 0.7, 1]),
            cost=random.choice([(0.04, 0), (0.04, 50), (0, 50), (0, 0)]),
        )
        assert ltgs.solve(problem).status == "optimal", problem


def test_a_demand_that_hydro_meets_costs_nothing():
    result = ltgs.solve(ltgs.load("grande").replace(demand_mw=1000))
    assert (result.status, result.objective) == ("optimal", 0)
    assert not result.array("water_value_per_hm3").any()


@pytest.mark.parametrize("period", ["dry", "wet"])
@pytest.mark.parametrize(("month", "plant"), [(0, 0), (17, 3), (33, 8), (59, 13)])
def test_water_value_is_the_fall_in_cost_from_more_inflow(period, month, plant):
    problem = ltgs.load("grande", period=period)
    extra = np.zeros_like(problem.inflow_m3s)
    extra[month, plant] = 0.1
    less, same, more = (
        ltgs.solve(problem.replace(inflow_m3s=problem.inflow_m3s + sign * extra), tolerance=1e-11)
        for sign in (-1, 0, 1)
    )
    slope = (less.objective - more.objective) / (0.2 * problem.hm3_per_m3s[month])
    assert same.array("water_value_per_hm3")[month, plant] == pytest.approx(slope, rel=1e-3, abs=1e-3)


def test_a_river_with_no_water_leaves_all_demand_to_thermal_plants():
    result = ltgs.solve(ltgs.load("grande", months=12).replace(inflow_m3s=0))
    assert result.status == "optimal"
    assert result.objective == pytest.approx(12 * 0.04 * 7816**2)


def test_an_infeasible_problem_is_named_long_before_the_iteration_limit():
    problem = ltgs.load("furnas", months=2)
    result = ltgs.solve(problem.replace(initial_storage_hm3=problem.plants.storage_min_hm3))
    assert (result.status, result.objective) == ("infeasible", None)
    assert "plant 14" in result.message
    assert result.iterations < 60


@pytest.mark.parametrize(
    ("options", "status"), [({"max_iterations": 3}, "iteration_limit"), ({"time_limit": 1e-9}, "time_limit")]
)
def test_limits_are_reported(options, status):
    assert ltgs.solve(ltgs.load("grande"), **options).status == status


@pytest.mark.parametrize("size", [1e-300, 1e30, 1e300])
def test_absurd_numbers_end_in_a_status_and_never_in_nan(size):
    problem = ltgs.load("grande", months=6)
    for field in ("inflow_m3s", "demand_mw"):
        result = ltgs.solve(problem.replace(**{field: size}))
        assert result.objective is None or np.isfinite(result.objective)
        assert result.feasible or result.status != "optimal"
