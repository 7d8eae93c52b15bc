"""Simulations with the features of format 2: monthly limits, minimum releases, caps and thermal plants."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import ltgs
from ltgs.model.problem import problem_from_case
from ltgs.operation.information import Information, Terms
from ltgs.operation.plan_log import PlanLog
from ltgs.operation.planning import with_reachable_limits

EXAMPLE = ltgs.load("grande-thermal", months=18)


def evaluated(problem, result):
    """The realised schedule against the real inflows and every limit but the final target."""
    free = problem.replace(final_storage_hm3=problem.plants.storage_min_hm3)
    return ltgs.evaluate(free, *map(result.array, ("storage_hm3", "discharge_m3s", "spill_m3s")))


def lake(inflows_m3s, limits, storage=0.5, **settings):
    """A lake of 1,000 hm³ whose record has 100 m³/s in every month, but for these from January 2001."""
    plant = {"id": ["a"], "downstream": None, "storage_min_hm3": 0, "storage_max_hm3": 1000, "k": 0.009}
    plant |= {"capacity_mw": 500, "discharge_max_m3s": 500, "forebay_0": 100, "tailrace_0": 0}
    record = pd.DataFrame({"a": 100.0}, pd.period_range("2000-01", "2002-12", freq="M").astype(str))
    record.iloc[12 : 12 + len(inflows_m3s), 0] = inflows_m3s
    return ltgs.build(
        pd.DataFrame(plant | settings.pop("plant", {})),
        record,
        start="2001-01",
        months=len(inflows_m3s),
        demand_mw=400,
        initial_storage=storage,
        final_storage=0,
        limits=pd.DataFrame({"plant": "a", "month": None} | limits),
        **settings,
    )


@pytest.mark.parametrize(("price", "times"), [(None, 1), (1e6, 1), (1e4, 2)])
def test_perfect_foresight_gives_the_optimum(price, times):
    """At the low price it pays to miss the minimum releases."""
    floor = np.full(EXAMPLE.inflow_m3s.shape, np.nan)
    floor[13, EXAMPLE.plants.ids.index("14")] = 22_000
    limits = {"storage_min_hm3": floor, "release_min_m3s": times * EXAMPLE.bounds.release_min_m3s}
    problem = EXAMPLE.replace(release_shortfall_per_hm3=price, limits=limits)
    result = ltgs.simulate(problem, "perfect")
    assert result.status == "optimal" and evaluated(problem, result).feasible
    assert result.objective == pytest.approx(ltgs.solve(problem, "ipopt").objective, rel=1e-5)


@pytest.mark.parametrize(("forecast", "inflow_start"), [("mean", "1952-05"), ("par1", "1982-05")])
def test_a_forecast_keeps_the_limits_and_is_priced_from_the_start(forecast, inflow_start):
    problem = EXAMPLE.window(inflow_start=inflow_start)
    result = ltgs.simulate(problem, forecast)
    assert result.status == "optimal" and result.details["limits_missed"] == []
    assert evaluated(problem, result).feasible and result.details["regret_equal_storage"] > 0
    plain = evaluated(problem.replace(discount_rate=0), result).cost
    assert result.objective == pytest.approx(plain @ 1.08 ** (-np.arange(18) / 12))


@pytest.mark.parametrize("forecast", ["mean", "par1"])
def test_a_forecast_follows_the_inflows_dates_and_does_not_see_them(forecast):
    record = EXAMPLE.case.inflow_m3s
    values = record.values.copy()
    values[
        (record.dates >= np.datetime64("1952-05") + 10) & (record.dates < np.datetime64("1952-05") + 18)
    ] *= 3
    other = problem_from_case(
        replace(EXAMPLE.case, inflow_m3s=replace(record, values=values)), EXAMPLE.start, 18
    )
    for month in (0, 10):
        expected, *rest = (
            Information(p, forecast, Terms(False, None), PlanLog()).state(month, p.initial_storage_hm3)
            for p in (ltgs.load("grande", months=18), EXAMPLE, other)
        )
        for state in rest:
            np.testing.assert_allclose(state.problem.inflow_m3s, expected.problem.inflow_m3s, atol=1e-9)


def test_a_dry_month_does_not_spend_what_a_later_floor_needs():
    """The plan releases 45 m³/s in each month. To do so in a January without rain would miss the floor."""
    problem = lake([0, 100], {"month": [2], "storage_min_hm3": 990}, storage=0.7)
    result = ltgs.simulate(problem, "mean")
    assert result.status == "infeasible"  # even with all held back, 700 + 262.8 hm³ is too little
    assert result.array("storage_hm3").ravel() == pytest.approx([700, 962.8], rel=1e-5)
    result = ltgs.simulate(problem.replace(inflow_m3s=[[20], [100]]), "mean")
    assert result.status == "optimal"
    assert result.array("storage_hm3").ravel() == pytest.approx([990 - 262.8, 990], rel=1e-5)


def test_one_floor_out_of_reach_leaves_the_other_targets_standing():
    """Marimbondo can fill only with water from Furnas, and Caconde cannot fill at all."""
    problem, plants = EXAMPLE.window(months=3), EXAMPLE.plants
    low, floor = np.isin(plants.ids, ["21", "24"]), np.full(problem.inflow_m3s.shape, np.nan)
    floor[-1, caconde] = plants.storage_max_hm3[caconde := plants.ids.index("21")]
    problem = problem.replace(
        inflow_m3s=0.2 * problem.inflow_m3s,
        initial_storage_hm3=plants.storage_at(np.where(low, 0, 1)),
        final_storage_hm3=plants.storage_at(0.5),
        limits={"storage_min_hm3": floor, "release_min_m3s": 0},
    )
    result = ltgs.simulate(problem, "perfect")
    assert [miss["plant"] for miss in result.details["limits_missed"]] == ["21"]
    short = problem.final_storage_hm3 - with_reachable_limits(problem).final_storage_hm3
    assert np.flatnonzero(short > 0.1).tolist() == [caconde]


def test_a_missed_floor_is_reported_and_the_run_goes_on():
    problem = lake([0, 0, 100], {"month": [2], "storage_min_hm3": 800, "release_min_m3s": 10})
    result = ltgs.simulate(problem, "mean")
    assert (result.status, result.feasible, len(result.schedule)) == ("infeasible", False, 3)
    (miss,) = result.details["limits_missed"]
    left = result.array("storage_hm3")[1, 0]
    assert miss == {"month": "2001-02", "plant": "a", "limit": "storage_min_hm3", "by": 800 - left}
    assert (
        left == pytest.approx(500 - 26.28)
        and "plant a missed its storage_min_hm3 by 326.28" in result.message
    )


@pytest.mark.parametrize(
    ("cost", "status"), [({}, "infeasible"), ({"release_shortfall_per_hm3": 1e4}, "optimal")]
)
def test_a_release_that_the_lake_cannot_give_is_missed_or_paid_for(cost, status):
    """The turbines are small, so most of the minimum is spill."""
    problem = lake([0, 0], {"release_min_m3s": [30]}, 0.1, cost=cost, plant={"discharge_max_m3s": 5})
    result = ltgs.simulate(problem, "mean")
    assert result.status == status and result.array("storage_hm3")[1] == 0
    release = (result.array("discharge_m3s") + result.array("spill_m3s")).ravel()
    assert release == pytest.approx([30, 100 / 2.628 - 30], rel=1e-6)
    lack = (
        result.array("release_shortfall_hm3").sum() / 2.628
        if cost
        else result.details["limits_missed"][0]["by"]
    )
    assert lack == pytest.approx(60 - 100 / 2.628, rel=1e-6)


def test_a_flood_raises_the_head_but_not_the_output():
    problem = lake([400, 400], {"capacity_mw": [60]}, cap_generation=True, plant={"forebay_1": 0.05})
    result = ltgs.simulate(problem, "mean")
    assert result.status == "optimal" and result.feasible
    assert result.array("generation_mw") == pytest.approx(60)


def test_a_minimum_discharge_above_the_cap_is_reported():
    limits = {"capacity_mw": [60], "discharge_min_m3s": 52}
    result = ltgs.simulate(lake([400, 400], limits, cap_generation=True, plant={"forebay_1": 0.05}), "mean")
    assert result.status == "infeasible" and not result.feasible
    assert result.details["limits_missed"][0]["limit"] == "capacity_mw"


def test_the_command_reports_the_missed_limits(cli, tmp_path):
    done = cli("simulate", "grande-thermal", "--months", 6, "--forecast", "par1", "--out", "run")
    assert done.returncode == 0 and done.stdout.split()[-2:] == ["limits_missed", "0"]
    assert json.loads((tmp_path / "run/summary.json").read_text())["details"]["limits_missed"] == []
    assert len(pd.read_csv(tmp_path / "run/areas.csv")) == 18
