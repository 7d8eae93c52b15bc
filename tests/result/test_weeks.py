"""A solve whose first month is split into weeks: its tables, its files, and what else takes its problem."""

import json
from functools import cache

import numpy as np
import pandas as pd
import pytest

import ltgs
from ltgs.model.stages import PricedFloors
from ltgs.model.staging import on_tree, one_path, with_weeks
from tests.model.small_cases import HM3, dam
from tests.model.test_stages import TREE

HOURS = np.array([168, 168, 168, 226])
DECISIONS = ("storage_hm3", "discharge_m3s", "spill_m3s")
UNEVEN = np.array([[0.2], [1.9], [1.3], [0.5]])  # each week's inflow, as a share of the month's


def week_table(problem):
    flows = pd.DataFrame(UNEVEN * problem.natural_inflow_m3s[0], columns=problem.plants.ids)
    return flows.assign(week=[1, 2, 3, 4])


@cache
def study():
    """Return a weekly result with areas, discounting, missed releases and post-study months."""
    problem = ltgs.load("grande-thermal", months=5)
    minimum = np.full(problem.inflow_m3s.shape, np.nan)
    minimum[0, 0] = 5000
    changes = {"limits": {"release_min_m3s": minimum}, "release_shortfall_per_hm3": 900}
    problem = problem.replace(post_study_months=2, discount_rate=0.3, **changes)
    return ltgs.solve(with_weeks(problem, UNEVEN * problem.inflow_m3s[0]))


def test_an_empty_lake_keeps_each_weeks_flow_in_that_week_or_later():
    """At 1 MW per m³/s, the dry first week gets its own 20 m³/s, and the others share their flows evenly."""
    problem = dam(months=1, cost={"quadratic": 1}).replace(initial_storage_hm3=0)
    result = ltgs.solve(problem, week_inflows=week_table(problem))
    later = (190 * 168 + 130 * 168 + 50 * 226) / 562
    assert result.weeks.generation_mw.tolist() == pytest.approx([20, later, later, later], rel=1e-4)
    assert result.objective == pytest.approx((168 * 130**2 + 562 * (150 - later) ** 2) / 730, rel=1e-5)
    prices = 2 * (150 - np.array([20, later, later, later]))
    assert result.weeks.water_value_per_hm3.tolist() == pytest.approx(prices / HM3, rel=1e-3)
    assert result.totals.marginal_cost.tolist() == pytest.approx([HOURS @ prices / 730], rel=1e-3)


def test_the_files_keep_the_water_balance_and_give_the_cost(cli, tmp_path, empty_images):
    problem = ltgs.load("grande", months=4)
    flows, plants = week_table(problem), problem.plants
    flows.to_csv(tmp_path / "flows.csv", index=False)
    done = cli("solve", "grande", "--months", 4, "--week-inflows", "flows.csv", "--out", "o")
    weeks, months = (pd.read_csv(tmp_path / f"o/{name}.csv") for name in ("weeks", "schedule"))
    assert list(weeks)[:3] == ["week", "hours", "plant"] and set(weeks) == {"week", "hours", *months}
    assert weeks.hours.tolist() == HOURS.repeat(15).tolist() and len(months) == 4 * 15

    stages = pd.concat([weeks, months[15:]])
    storage, discharge, spill, power = (
        stages[name].to_numpy().reshape(7, 15) for name in (*DECISIONS, "generation_mw")
    )
    hours = np.r_[HOURS, 730, 730, 730]
    stored_m3s = np.diff(np.vstack([problem.initial_storage_hm3, storage]), axis=0) / (
        0.0036 * hours[:, None]
    )
    natural = np.vstack([flows[list(plants.ids)], problem.natural_inflow_m3s[1:]])
    np.testing.assert_allclose(discharge + spill + plants.natural(stored_m3s), natural, atol=1e-3)
    shortfall = problem.demand_mw[0] - power.sum(axis=1)
    cost = problem.cost.quadratic * hours @ shortfall**2 / 730
    summary = json.loads((tmp_path / "o/summary.json").read_text())
    assert summary["objective"] == pytest.approx(cost) and (summary["months"], summary["weeks"]) == (4, 4)
    totals = [f"{mw:,.1f}" for mw in power[:4].sum(axis=1)]
    assert ["all", "15", "plants", *totals] in [line.split() for line in done.stdout.splitlines()]


def test_the_first_months_row_joins_its_weeks():
    result = study()
    weeks, first = result.weeks.groupby("plant", sort=False), result.schedule[:15]
    assert result.status == "optimal" and result.array("spill_m3s").shape == (3, 15)
    assert first.storage_hm3.tolist() == weeks.storage_hm3.last().tolist()
    assert first.release_shortfall_hm3[0] == pytest.approx(weeks.release_shortfall_hm3.sum().iloc[0])
    assert first.release_shortfall_hm3[0] == pytest.approx(result.missed_releases.release_shortfall_hm3[0])
    assert first.release_shortfall_hm3[0] > 1000
    for name in ("discharge_m3s", "spill_m3s", "generation_mw", "water_value_per_hm3"):
        by_week = result.weeks[name].to_numpy().reshape(4, 15)
        hours = result.problem.hours[:4]
        np.testing.assert_allclose(first[name], hours @ by_week / hours.sum(), atol=1e-9)
    for name in ("storage_hm3", "generation_mw", "release_shortfall_hm3"):
        np.testing.assert_allclose(result.array(name).ravel(), result.schedule[name])


@pytest.mark.parametrize("with_post_study", [False, True])
def test_every_table_has_the_rows_of_a_monthly_solve_and_the_costs_add_up(with_post_study):
    result = study().horizon if with_post_study else study()
    monthly = ltgs.solve(ltgs.load("grande-thermal", months=5 if with_post_study else 3))
    for name in ("schedule", "totals", "costs", "areas", "dispatch", "exchanges"):
        ours, usual = (getattr(each, name).select_dtypes(exclude="number") for each in (result, monthly))
        pd.testing.assert_frame_equal(ours, usual)
    assert result.totals.demand_mw.tolist() == monthly.totals.demand_mw.tolist()
    for total in (result.totals.cost.sum(), result.costs.cost.sum(), sum(result.summary()["costs"].values())):
        assert total == pytest.approx(result.objective)
    problem = result.tables().problem
    fuel = (
        problem.hours[0]
        * problem.grid.cost_per_mwh[0]
        @ result.tables().array("generation_mw", "dispatch")[0]
    )
    assert result.costs.cost[0] == pytest.approx(fuel)
    assert monthly.weeks.empty and "weeks" not in {*monthly.summary(), *monthly.figures()}


def test_the_months_price_and_water_value_are_the_derivatives_of_the_cost():
    problem = ltgs.load("furnas", months=3)
    weekly = with_weeks(problem, UNEVEN * problem.inflow_m3s[0])
    result, all_month = ltgs.solve(weekly), (weekly.stage_month == 0) * 1.0

    def slope(name, step):
        up, down = (weekly.replace(**{name: getattr(weekly, name) + sign * step}) for sign in (1, -1))
        return (ltgs.solve(up).objective - ltgs.solve(down).objective) / 2

    assert result.totals.marginal_cost[0] == pytest.approx(slope("demand_mw", all_month), rel=1e-2)
    fall = -slope("inflow_m3s", all_month[:, None] / HM3)
    assert result.schedule.water_value_per_hm3[0] == pytest.approx(fall, rel=1e-2)


def test_the_schedule_is_rechecked_by_stage_and_not_by_month():
    result = study()
    for each in (result, result.horizon):
        again = ltgs.evaluate(result.problem, *(each.array(name, by_stage=True) for name in DECISIONS))
        assert again.feasible and again.objective == pytest.approx(each.objective)
    with pytest.raises(ltgs.InputError, match="shape"):
        ltgs.evaluate(result.problem, *map(result.array, DECISIONS))


def test_the_figures_show_the_weeks_and_the_months_mean_inflow():
    result = study()
    figure = ltgs.plot(result)["weeks"]
    order = list(result.problem.plants.upstream_first)
    for panel, name in zip(figure.axes[2:], ("generation_mw", "water_value_per_hm3"), strict=True):
        written = [float(text.get_text().replace(",", "")) for text in panel.texts]
        assert written == pytest.approx(
            result.weeks[name].to_numpy().reshape(4, 15)[:, order].ravel(), abs=0.5
        )
    weekly, monthly = result.problem, result.tables().problem
    volume_hm3 = weekly.hm3_per_m3s[:4] @ weekly.inflow_m3s[:4]
    np.testing.assert_allclose(monthly.hm3_per_m3s[0] * monthly.inflow_m3s[0], volume_hm3)


def test_a_failed_solve_names_the_week_and_has_empty_tables(tmp_path):
    problem = dam().replace(initial_storage_hm3=0, limits={"discharge_min_m3s": 30})
    result = ltgs.solve(problem, week_inflows=week_table(problem))
    assert result.status == "infeasible" and "week 1 of 2020-01" in result.message
    result.save(tmp_path)
    assert pd.read_csv(tmp_path / "weeks.csv").empty and result.totals.empty and not result.figures()


def test_edits_after_the_solve_do_not_reach_the_result():
    problem = dam()
    result, untouched = (ltgs.solve(each, weeks=True) for each in (problem, dam()))
    weekly = result.problem
    problem.plants.capacity_mw[:] = weekly.demand_mw[:] = weekly.hm3_per_m3s[:] = 1
    pd.testing.assert_frame_equal(result.weeks, untouched.weeks)
    pd.testing.assert_frame_equal(result.totals, untouched.totals)
    assert result.tables().problem.plants.capacity_mw == 120


def test_stale_weeks_files_are_removed_and_a_users_own_are_kept(cli, tmp_path, empty_images):
    solve, folder = ("solve", "furnas", "--months", 2, "--out", "o"), tmp_path / "o"
    assert cli(*solve, "--weeks").returncode == 0 and len(list(folder.glob("weeks.*"))) == 2
    assert cli(*solve).returncode == 0 and not list(folder.glob("weeks.*"))
    (folder / "weeks.csv").write_text("week,6\n")
    refused = cli(*solve, "--weeks")
    assert refused.returncode == 2 and "weeks.csv" in refused.stderr
    assert cli(*solve).returncode == 0 and (folder / "weeks.csv").read_text() == "week,6\n"


def test_a_methods_own_option_called_weeks_still_reaches_it(monkeypatch):
    monkeypatch.setattr("ltgs.solvers.registry._added", {})

    def mine(problem, weeks=52):
        return ltgs.Solution("stalled", details={"seen": (weeks, problem.stage_count)})

    ltgs.register_method("mine", mine, features=["weeks"])
    assert ltgs.solve(dam(), "mine").details["seen"] == (52, 3)
    assert ltgs.solve(dam(), "mine", weeks=0).details["seen"] == (0, 3)
    assert ltgs.solve(dam(), "mine", weeks=8, week_inflows=week_table(dam())).details["seen"] == (8, 6)
    with pytest.raises(ltgs.InputError, match="weeks: expected True or False"):
        ltgs.solve(dam(), weeks=8)


def test_compare_takes_weeks(tmp_path, empty_images):
    ltgs.compare(with_weeks(dam()), ["newton", "ipm-pc"]).save(tmp_path)
    assert pd.read_csv(tmp_path / "weeks.csv").label.tolist() == ["newton"] * 4 + ["ipm-pc"] * 4


STAGED = [
    ("weeks", with_weeks(dam())),
    ("scenario_tree", on_tree(dam(), TREE)),
    ("scenario_tree", one_path(on_tree(dam(), TREE), 2)),
    ("priced_floors", dam().replace(priced_floors=PricedFloors(np.ones((3, 1)), [5]))),
]


@pytest.mark.parametrize(("feature", "problem"), STAGED)
def test_what_knows_only_whole_months_refuses_stages_by_name(feature, problem):
    for call in (
        ltgs.bound,
        ltgs.simulate,
        ltgs.sweep,
        lambda staged: ltgs.sweep(dam(), {"mine": staged}),
        lambda staged: ltgs.compare(staged, "newton", windows=1),
    ):
        with pytest.raises(ltgs.InputError, match=f"does not support the feature '{feature}'"):
            call(problem)


def test_a_result_holds_one_path_and_not_a_tree():
    tree = on_tree(dam(), TREE)
    for call in (ltgs.solve, ltgs.compare):
        with pytest.raises(ltgs.InputError, match=r"ltgs\.hedge"):
            call(tree, "newton")
    path = one_path(tree, 2).replace(priced_floors=PricedFloors(np.full((3, 1), 101 * HM3), [1e-3]))
    result = ltgs.solve(path, weeks=True)
    assert result.summary()["costs"]["missed_storage"] > 0 and "weeks" in result.figures()
    assert result.costs.cost.sum() == pytest.approx(result.objective)
