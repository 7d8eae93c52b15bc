import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import ltgs
from ltgs.model.problem import problem_from_case
from ltgs.model.stored_energy import stored_energy_gwh

GRANDE = ltgs.load("grande", months=24)


def evaluated(problem, result):
    """The realised schedule against the real inflows and every bound but the final target."""
    free = problem.replace(final_storage_hm3=problem.plants.storage_min_hm3)
    return ltgs.evaluate(free, *map(result.array, ("storage_hm3", "discharge_m3s", "spill_m3s")))


@pytest.mark.parametrize("period", ["dry", "wet"])
@pytest.mark.parametrize("case", ["furnas", "grande", "brazil"])
def test_perfect_foresight_gives_the_optimum(case, period):
    problem = ltgs.load(case, period)
    result = ltgs.simulate(problem, "perfect")
    assert result.status == "optimal" and evaluated(problem, result).feasible
    assert result.objective == pytest.approx(ltgs.solve(problem).objective, rel=1e-4)


@pytest.mark.parametrize("case, period, forecast", [("grande", "wet", "mean"), ("brazil", "dry", "par1")])
def test_a_forecast_gives_a_feasible_schedule_and_a_regret(case, period, forecast):
    problem = ltgs.load(case, period)
    result = ltgs.simulate(problem, forecast)
    verdict = evaluated(problem, result)
    assert result.status == "optimal" and verdict.feasible and result.objective == verdict.objective
    assert result.details["regret"] == pytest.approx(result.objective - ltgs.solve(problem).objective)
    assert result.details["regret_equal_storage"] > 0


@pytest.mark.parametrize("forecast", ["mean", "par1"])
def test_no_decision_depends_on_later_months(forecast):
    record = GRANDE.case.inflow_m3s
    values = record.values.copy()
    values[np.isin(record.dates, GRANDE.dates[10:])] *= 0.5
    other = problem_from_case(
        replace(GRANDE.case, inflow_m3s=replace(record, values=values)), GRANDE.start, 24
    )
    one, two = (ltgs.simulate(problem, forecast).array("storage_hm3") for problem in (GRANDE, other))
    np.testing.assert_array_equal(one[:10], two[:10])
    assert abs(one[10] - two[10]).max() > 1


def test_a_missed_final_target_is_reported_and_is_not_a_saving():
    drought = GRANDE.replace(inflow_m3s=GRANDE.inflow_m3s * np.where(np.arange(24) < 12, 1, 0.05)[:, None])
    result = ltgs.simulate(drought, "mean")
    found = result.details
    assert result.status == "optimal" and evaluated(drought, result).feasible
    assert found["months_target_out_of_reach"] > 0 and found["regret_equal_storage"] > 0
    assert found["final_shortfall_hm3"] == pytest.approx(
        (drought.final_storage_hm3 - result.array("storage_hm3")[-1]).sum()
    )
    assert found["final_energy_gwh"] < 0.9 * found["target_energy_gwh"]


def test_running_dry_names_the_place():
    problem = ltgs.load("furnas", months=24)
    plants = replace(problem.plants, discharge_min_m3s=np.array([500.0]))
    result = ltgs.simulate(problem.replace(plants=plants, inflow_m3s=0), "mean")
    assert (result.status, result.objective) == ("infeasible", None)
    assert "ran out" in result.message and "lacks" in result.message


def test_the_warm_start_saves_iterations():
    warm, cold = (ltgs.simulate(GRANDE, "par1", warm_start=flag) for flag in (True, False))
    assert warm.iterations < cold.iterations
    assert warm.objective == pytest.approx(cold.objective, rel=1e-3)


def test_stored_energy_is_what_the_water_would_generate():
    plants = ltgs.load("furnas").plants
    flow, half = plants.discharge_max_m3s, plants.storage_at(0.5)
    problem = ltgs.load("furnas", months=1).replace(initial_storage_hm3=half)
    hours = (half - plants.storage_min_hm3) * 1e6 / flow / 3600
    power = problem.generation_mw(half[None], flow[None], np.zeros((1, 1)))
    assert stored_energy_gwh(plants, half) == pytest.approx((power * hours).item() / 1000)


def test_the_command_prints_and_saves_the_realised_schedule(cli, tmp_path):
    done = cli("simulate", "furnas", "--months", 12, "--forecast", "par1", "--json", "--out", "run")
    assert done.returncode == 0
    expected = ltgs.simulate(ltgs.load("furnas", months=12), "par1").objective
    assert json.loads(done.stdout)["objective"] == pytest.approx(expected)
    assert len(pd.read_csv(tmp_path / "run/schedule.csv")) == 12
    refused = cli("simulate", "furnas", "--forecast", "par")
    assert refused.returncode == 2 and "Did you mean 'par1'" in refused.stderr
