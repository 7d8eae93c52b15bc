"""`ltgs.backtest`: its runs against `simulate`, its statistics, its missed limits, and its folder."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import ltgs
from ltgs.experiments.backtesting import backtest as backtest_module
from ltgs.experiments.cost_statistics import mean_margin, overlap_span
from ltgs.hedging.shortfalls import shortfall_prices_per_hm3
from tests.process.local_cluster import local_cluster

FURNAS = ltgs.load("furnas", months=12)
POLICIES = "forecast,forecast:scale=0.8"


def full_power(state):
    return ltgs.Decision(state.problem.bounds.discharge_max_m3s[0])


def fails_in_1931(state):
    return 1 / (not state.problem.start.startswith("1931")) and full_power(state)


@pytest.mark.parametrize("case", ["furnas", "grande-thermal"])
def test_a_run_is_the_simulation_of_its_window(case):
    problem = ltgs.load(case, "wet", months=12)
    tested = ltgs.backtest(problem, "tree:branches=3", ["1980-05"], observe=True, horizon=6)
    result = ltgs.simulate(problem, policy="tree:branches=3", observe=True, horizon=6)
    (run,) = tested.runs.itertuples()
    assert (run.status, run.cost) == (result.status, pytest.approx(result.objective))
    assert run.regret == pytest.approx(result.details["regret_equal_storage"], rel=1e-4)
    assert run.final_energy_gwh == pytest.approx(result.details["final_energy_gwh"])
    assert run.spill_hm3 == pytest.approx(problem.hm3_per_m3s @ result.array("spill_m3s").sum(axis=1))
    assert run.cost == pytest.approx(
        tested.runs.filter(regex="(thermal|deficit|releases|storage)_cost").sum().sum()
    )
    if not problem.grid:
        assert tested.months.marginal_cost.tolist() == pytest.approx(result.totals.marginal_cost.tolist())


def test_without_overlap_a_difference_has_the_paired_t_interval():
    tested = ltgs.backtest(FURNAS, POLICIES, 10)
    regret = tested.runs.pivot(index="window", columns="policy", values="regret")
    (row,) = tested.differences.query("measure == 'regret'").itertuples()
    expected = stats.ttest_rel(regret[row.policy], regret[row.minus]).confidence_interval()
    assert (row.policy, row.low, row.high) == ("forecast:scale=0.8", *map(pytest.approx, expected))
    assert tested.table.cvar95.tolist() == tested.runs.groupby("policy").cost.max().tolist()


def test_the_interval_keeps_its_coverage_over_overlapping_windows():
    years = np.random.default_rng(0).standard_normal((2000, 88))
    windows = sum(years[:, k : k + 84] for k in range(5))
    span = overlap_span(12 * np.arange(84), 60)

    def coverage(span):
        return np.mean([abs(row.mean()) < mean_margin(row, span) for row in windows])

    assert span == 5 and 0.93 < coverage(span) < 0.97 and coverage(1) < 0.7


def test_a_missed_floor_is_counted_and_priced():
    problem = FURNAS.replace(initial_storage_hm3=6000, limits={"storage_min_hm3": 9000})
    (run,) = ltgs.backtest(problem, "forecast", ["1954-05"]).runs.itertuples()
    result = ltgs.simulate(
        problem.replace(
            inflow_m3s=ltgs.load("furnas", start="1954-05", months=12).inflow_m3s, inflow_start="1954-05"
        )
    )
    missed = result.details["limits_missed"]
    assert run.status == "infeasible" and run.limits_missed == len(missed) > 0
    price = shortfall_prices_per_hm3(problem)[0].item()
    assert run.missed_storage_cost == pytest.approx(price * sum(miss["by"] for miss in missed))
    assert run.cost == pytest.approx(result.objective + run.missed_storage_cost) and run.regret >= 0


def test_a_series_in_which_the_water_runs_out_stays_in_the_comparison():
    ltgs.register_policy("full-power", full_power)
    problem = FURNAS.replace(
        limits={"discharge_min_m3s": 700}, final_storage_hm3=FURNAS.plants.storage_min_hm3
    )
    tested = ltgs.backtest(problem, "full-power,forecast", ["1952-05"])
    assert ltgs.simulate(problem, policy="full-power").objective is None
    # Every policy can release only the water that there is: the inflow, and the storage at the start.
    lack_hm3 = 700 * problem.hm3_per_m3s.sum() - problem.hm3_per_m3s @ problem.inflow_m3s[:, 0]
    lack_hm3 -= (problem.initial_storage_hm3 - problem.plants.storage_min_hm3).item()
    least_cost = shortfall_prices_per_hm3(problem)[1] * max(lack_hm3, 1)
    assert tested.runs.missed_releases_cost.ge(0.999 * least_cost).all() and tested.runs.regret.ge(0).all()


def test_a_failed_run_takes_its_window_out_for_every_policy():
    ltgs.register_policy("fragile", fails_in_1931)
    tested = ltgs.backtest(FURNAS, "forecast,fragile", 3)
    assert (
        tested.runs.status.tolist()[:2] == ["optimal", "error"] and "ZeroDivision" in tested.runs.message[1]
    )
    assert (
        tested.table.windows.tolist() == [2, 2] and tested.table.mean_cost[0] == tested.runs.cost[2::2].mean()
    )


def test_workers_give_the_same_rows_and_need_a_policy_that_can_be_sent():
    ltgs.register_policy("full-power", full_power)
    alone, shared = (ltgs.backtest(FURNAS, "forecast,full-power", 3, jobs=jobs).runs for jobs in (1, 2))
    pd.testing.assert_frame_equal(*(runs.drop(columns="cpu_seconds") for runs in (alone, shared)))
    ltgs.register_policy("local", lambda state: full_power(state))
    with pytest.raises(ltgs.InputError, match="cannot be sent to a worker"):
        ltgs.backtest(FURNAS, "local", 3, jobs=2)


def test_an_interrupted_backtest_resumes_but_only_with_the_same_inputs(tmp_path, monkeypatch, empty_images):
    run_row, calls = backtest_module.run_row, []

    def interrupted(runs, index):
        calls.append(index)
        if calls == [0, 1, 2, 3]:
            raise KeyboardInterrupt
        return run_row(runs, index)

    monkeypatch.setattr(backtest_module, "run_row", interrupted)
    ltgs.register_policy("mine", full_power)
    with pytest.raises(KeyboardInterrupt):
        ltgs.backtest(FURNAS, "forecast,mine", 3, out=tmp_path)
    ltgs.backtest(FURNAS, "forecast,mine", 3, out=tmp_path)
    assert calls == [0, 1, 2, 3, 3, 4, 5] and len(pd.read_csv(tmp_path / "runs.csv")) == 6
    with pytest.raises(ltgs.InputError, match="holds a backtest of different inputs"):
        ltgs.backtest(FURNAS, "forecast,mine", 3, observe=True, out=tmp_path)
    ltgs.register_policy("mine", fails_in_1931)
    with pytest.raises(ltgs.InputError, match="holds a backtest of different inputs"):
        ltgs.backtest(FURNAS, "forecast,mine", 3, out=tmp_path)
    with pytest.raises(ltgs.InputError, match="holds a backtest"):
        ltgs.solve(FURNAS).save(tmp_path)


def test_the_command_prints_and_saves_what_the_function_returns(cli, tmp_path):
    options = [
        "backtest",
        "furnas",
        "--months",
        12,
        "--policies",
        POLICIES,
        "--windows",
        1,
        "--jobs",
        1,
        "--observe",
    ]
    summary = json.loads(cli(*options, "--json", "--out", tmp_path / "out").stdout)
    expected = ltgs.backtest(FURNAS, POLICIES, 1, observe=True).table
    assert [policy["mean_cost"] for policy in summary["policies"].values()] == expected.mean_cost.tolist()
    assert summary["differences"][0]["low"] is None and not summary["fitted_in_sample"]
    assert {"costs.png", "operation.png", "policies.csv"} <= {
        path.name for path in (tmp_path / "out").iterdir()
    }
    done = cli(*options)
    assert (
        done.returncode == 0
        and "forecast:scale=0.8" in done.stdout
        and "Differences in regret" in done.stdout
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--policies", "tree,tree"], "listed twice"),
        (["--policies", ","], "name at least one"),
        (["--policies", "forecast,sdp"], "at most 1 plant"),
        (["--policies", "tree", "--windows", "0"], "'all' takes every window"),
        (["--policies", "tree", "--windows", "1952-06"], "no window starts in '1952-06'"),
        (["--policies", "tree", "--jobs", "2", "--scheduler", "x"], "not both"),
    ],
)
def test_bad_usage_is_named_and_writes_nothing(cli, tmp_path, options, words):
    done = cli("backtest", "grande", *options, "--out", tmp_path / "out")
    assert done.returncode == 2 and words in done.stderr and not (tmp_path / "out").exists()


def test_a_dask_cluster_gives_the_same_rows():
    with local_cluster(n_workers=1, processes=False) as cluster:
        remote = ltgs.backtest(FURNAS, POLICIES, 2, scheduler=cluster.scheduler_address)
    assert remote.runs.cost.tolist() == ltgs.backtest(FURNAS, POLICIES, 2).runs.cost.tolist()


def test_a_record_too_short_to_fit_is_refused_before_any_run():
    record = FURNAS.case.inflow_m3s
    case = replace(FURNAS.case, inflow_m3s=replace(record, values=record.values[:30]))
    with pytest.raises(ltgs.InputError, match="too short to fit"):
        ltgs.backtest(FURNAS.replace(case=case), "forecast")
