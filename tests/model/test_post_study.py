"""Post-study months, against the same case loaded as one long study; and inflows that wrap around."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.dates import date2num

import ltgs
from ltgs.io.scenario_folder import read_scenarios
from ltgs.io.starter_case import write_starter
from ltgs.operation.information import Information, Terms
from ltgs.operation.plan_log import PlanLog

pytestmark = pytest.mark.usefixtures("empty_images")

STORED = Path(__file__).parents[1] / "stored/4021ab2"
SCHEDULE = ("storage_hm3", "discharge_m3s", "spill_m3s")
LONG = ltgs.load(STORED / "case")  # six months, with thermal plants, two areas and priced releases
KEYS = "months = 4\npost_study_months = 2"


@pytest.fixture
def edited(tmp_path):
    """A copy of a stored case, with other keys in place of its six months."""
    shutil.copytree(STORED, tmp_path / "cases")

    def edit(keys=KEYS, case="case"):
        text = (STORED / case / "case.toml").read_text("utf-8")
        (tmp_path / "cases" / case / "case.toml").write_text(text.replace("months = 6", keys), "utf-8")
        return tmp_path / "cases" / case

    return edit


@pytest.fixture
def problem(edited):
    return ltgs.load(edited())


def numbered(first, count, **settings):
    """A lake whose inflow in each month of the record is 100 plus the number of the row."""
    plant = {"id": ["a"], "downstream": None, "storage_min_hm3": 0, "storage_max_hm3": 1000, "k": 0.009}
    plant |= {"capacity_mw": 450, "discharge_max_m3s": 500, "forebay_0": 100, "tailrace_0": 0}
    record = pd.DataFrame({"a": 100.0 + np.arange(count)}, pd.period_range(first, periods=count, freq="M"))
    return ltgs.build(pd.DataFrame(plant), record, **{"demand_mw": 400} | settings)


def test_the_results_are_the_first_months_of_the_long_study(problem):
    result, long = ltgs.solve(problem), ltgs.solve(LONG)
    assert (problem.months, problem.study_months, result.summary()["months"]) == (6, 4, 4)
    assert result.horizon_objective == result.horizon.objective == long.objective
    assert result.objective == pytest.approx(long.totals.cost[:4].sum())
    assert sum(result.summary()["costs"].values()) == pytest.approx(result.objective)
    assert result.evaluation.dispatch.flow_mw.shape == (4, 2)
    for name in ("schedule", "totals", "costs", "areas", "dispatch", "exchanges"):
        table = getattr(long, name)
        pd.testing.assert_frame_equal(getattr(result, name), table[table.month < "2031"])
        pd.testing.assert_frame_equal(getattr(result.horizon, name), table)


def test_a_release_that_is_missed_after_the_study_is_left_out(problem):
    problem.inflow_m3s[-1, 0] = 0
    missed = [ltgs.solve(problem).missed_releases, ltgs.sweep(problem, {"a": problem}).missed_releases]
    in_study = (35 - 22) * 30 * 0.0864 + (35 - 30) * 31 * 0.0864
    assert [table.unavoidable_hm3[0] for table in missed] == pytest.approx([in_study] * 2)


def test_a_result_builds_its_study_once_and_keeps_it_through_edits(problem):
    result = ltgs.solve(problem)
    study = result.tables().problem
    assert result.tables().problem is study
    storage_max = problem.plants.storage_max_hm3.tolist()
    problem.plants.storage_max_hm3[:] += 1
    problem.demand_mw[:] += 1
    kept = result.tables().problem
    assert kept.plants.storage_max_hm3.tolist() == storage_max
    assert kept.demand_mw.tolist() == LONG.demand_mw[:4].tolist()


def test_evaluate_judges_the_months_that_it_is_given(problem):
    result = ltgs.solve(problem)
    assert (result.array("storage_hm3")[-1] < problem.final_storage_hm3).any()
    for part in (result, result.horizon):
        table = part.schedule.pivot(index="month", columns="plant")
        evaluation = ltgs.evaluate(problem, *(table[name] for name in SCHEDULE))
        assert evaluation.feasible and evaluation.objective == pytest.approx(part.objective, rel=1e-12)


def test_a_fault_after_the_study_makes_the_result_infeasible(problem, monkeypatch):
    schedule = list(map(ltgs.solve(LONG).array, SCHEDULE))
    schedule[2][-1] += 10
    monkeypatch.setattr("ltgs.solvers.registry._added", {})
    features = ltgs.methods()["newton"]["features"]
    ltgs.register_method("faulty", lambda _: ltgs.Solution("optimal", *schedule), features=features)
    result = ltgs.solve(problem, "faulty")
    assert (result.status, result.feasible) == ("stalled", False) and "2031-02" in result.message


def test_every_figure_ends_with_the_study(problem):
    sweep = ltgs.sweep(problem).figures()
    figures = [*ltgs.plot(ltgs.solve(problem)).values(), sweep["marginal_cost"]]
    figures.append(ltgs.compare(problem, "newton").figures()["trajectories"])
    assert {figure.axes[0].get_xlim()[1] for figure in figures} == {date2num(np.datetime64("2031-01"))}
    assert sweep["sweep"].axes[1].get_xlim() == (1, 4)


def test_months_are_the_studys_own(edited, problem):
    shorter = [ltgs.load(edited(), months=3), problem.window(months=3)]
    assert [(each.study_months, each.months) for each in shorter] == [(3, 5)] * 2
    assert problem.window(inflow_start="2002-09").months == 6
    assert ltgs.load(edited("post_study_months = 2")).study_months == 4


def test_the_commands_name_both_parts_of_the_horizon(cli, edited):
    printed, result = cli("solve", edited()).stdout, ltgs.solve(ltgs.load(edited()))
    assert "4 months from 2030-09 and 2 post-study months" in printed
    assert f"{result.objective:,.2f}" in printed and f"{result.horizon_objective:,.2f}" in printed
    checked = cli("check", edited()).stdout
    assert "2030-09 to 2030-12" in checked and "to 2031-02, with 2 post-study months" in checked


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ("months = 6\npost_study_months = 1", r"demand\.csv: .* with the 1 post_study_months .* to 2031-02"),
        ("post_study_months = 6", r"demand\.csv: .* with the 6 post_study_months"),
        ("post_study_months = -1", r"case\.toml, key 'post_study_months': -1 must not be negative"),
        ("post_study_months = 1.5", "key 'post_study_months': expected a whole number from 0"),
        ("post_study_months = true", "key 'post_study_months'"),
        ("wrap_inflows = 1", "key 'wrap_inflows': expected true or false"),
    ],
)
def test_a_bad_key_gives_one_fault(edited, keys, cause):
    with pytest.raises(ltgs.InputError, match=cause) as raised:
        ltgs.load(edited(keys))
    assert len(raised.value.faults) == 1


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: LONG.replace(post_study_months=6), "from 0 to 5"),
        (lambda: numbered("2000-01", 24, format=1, wrap_inflows=True), "format 1 has no wrap_inflows"),
        (lambda: numbered("2000-01", 24, months=20, post_study_months=5), "outside the record"),
        (lambda: numbered("2000-01", 11, months=12, wrap_inflows=True), "needs 12 months or more"),
        (lambda: numbered("2000-01", 24, start="2002-01", wrap_inflows=True), "outside the record"),
        (lambda: numbered("2000-01", 24, post_study_months=24_000, wrap_inflows=True), "too large"),
        (lambda: ltgs.sweep(LONG.replace(post_study_months=2), {"a": LONG}), "4 months and 2 post-study"),
    ],
)
def test_bad_arguments_are_refused(call, cause):
    with pytest.raises(ltgs.InputError, match=cause):
        call()


def test_a_sweep_covers_the_study_and_is_not_resumed_as_another(problem, tmp_path):
    sweep, long = ltgs.sweep(problem, out=tmp_path / "out"), ltgs.sweep(LONG)
    assert sweep.table.horizon_objective.tolist() == long.table.objective.tolist()
    costs = [ltgs.solve(LONG.window(inflow_start=year)).totals.cost[:4].sum() for year in long.table.scenario]
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    assert (summary["months"], summary["cost"]["mean"]) == (4, pytest.approx(np.mean(costs)))
    assert summary["horizon_cost"] == long.summary()["cost"]
    assert list(summary["areas"]["city"]["years"]) == ["2030"]
    np.testing.assert_array_equal(sweep.stored_energy_gwh, long.stored_energy_gwh[:, :4])
    pd.testing.assert_frame_equal(sweep.areas, long.areas[:8])
    with pytest.raises(ltgs.InputError, match="different inputs"):
        ltgs.sweep(LONG, out=tmp_path / "out")


def test_a_deficit_after_the_study_is_no_risk(problem):
    problem.demand_mw[-1] += 1000
    assert ltgs.sweep(problem, synthetic=2).summary()["deficit_risk"] == 0


def test_compare_ranks_by_the_whole_horizon(problem, monkeypatch):
    """The hasty method burns less in the study, and pays for it afterwards."""
    cheap_later = LONG.replace(demand_mw=LONG.demand_mw * (np.arange(6) < 4)[:, None])
    schedule = list(map(ltgs.solve(cheap_later).array, SCHEDULE))
    monkeypatch.setattr("ltgs.solvers.registry._added", {})
    features = ltgs.methods()["newton"]["features"]
    ltgs.register_method("hasty", lambda _: ltgs.Solution("optimal", *schedule), features=features)
    table, long = (ltgs.compare(each, "newton,hasty").table for each in (problem, LONG))
    assert table.objective[1] < table.objective[0] and table.above_best[1] > 0
    assert table.above_best.tolist() == long.above_best.tolist()
    assert table.horizon_objective.tolist() == long.objective.tolist()


def test_a_bound_is_on_the_whole_horizon(edited, tmp_path):
    stored = json.loads((STORED / "bound/summary.json").read_text())
    proved = ltgs.bound(ltgs.load(edited(case="bound-case")), multipliers=STORED / "bound", time_limit=5)
    assert proved.objective == pytest.approx(stored["objective"]) and 0 < proved.gap < 0.01
    proved.save(tmp_path / "out")
    assert pd.read_csv(tmp_path / "out/schedule.csv").month.nunique() == 6


def test_a_simulation_with_perfect_foresight_has_no_regret(problem):
    result, best = ltgs.simulate(problem, "perfect"), ltgs.solve(problem)
    assert (result.status, len(result.totals)) == ("optimal", 4)
    assert result.details["optimum"] == best.horizon_objective
    assert result.details["final_storage_hm3"] == pytest.approx(result.totals.storage_hm3.iloc[-1])
    for name in ("regret", "regret_equal_storage"):
        assert abs(result.details[name]) < 1e-5 * best.objective


def test_regret_counts_the_water_that_the_study_leaves():
    """The forecast is too wet, so the operator spends more water than is best, and the study looks cheap."""
    long = ltgs.load("furnas", months=24)
    problem = long.replace(post_study_months=12)
    result, best = ltgs.simulate(problem, "mean"), ltgs.solve(problem)
    storage = result.array("storage_hm3")
    rest = ltgs.solve(long.window("1953-05", 12).replace(initial_storage_hm3=storage[-1]), "ipopt")
    assert result.objective < best.objective
    assert result.horizon_objective == pytest.approx(result.objective + rest.objective, rel=1e-6)
    assert result.details["regret"] == pytest.approx(result.horizon_objective - best.horizon_objective)
    assert result.details["regret"] > 0 and result.details["regret_equal_storage"] > 0
    np.testing.assert_allclose(storage, ltgs.simulate(long, "mean").array("storage_hm3")[:12], rtol=0.05)


def test_a_simulation_reports_a_floor_that_is_missed_after_the_study():
    floor = pd.DataFrame({"plant": ["a"], "month": "2000-04", "storage_min_hm3": 900})
    problem = numbered("2000-01", 4, post_study_months=2, initial_storage=0, final_storage=0, limits=floor)
    result = ltgs.simulate(problem.replace(inflow_m3s=10), "perfect")
    assert (result.status, len(result.totals)) == ("infeasible", 2) and "2000-04" in result.message


@pytest.mark.parametrize(("first", "count"), [("2000-01", 36), ("2000-03", 29), ("2000-11", 13)])
def test_wrapped_inflows_go_on_from_the_first_such_month_of_the_record(first, count):
    record = list(pd.period_range(first, periods=count, freq="M"))
    expected = [count - 3]
    while len(expected) < 70:
        following = record[expected[-1]] + 1
        same_month = [row for row, month in enumerate(record) if month.month == following.month]
        expected.append(record.index(following) if following in record else same_month[0])
    problem = numbered(
        first, count, start=str(record[-3]), months=30, post_study_months=40, wrap_inflows=True
    )
    assert (problem.inflow_m3s[:, 0] - 100).tolist() == expected


def test_wrapping_keeps_every_starting_year():
    window = {"start": "2000-05", "months": 12, "post_study_months": 12}
    plain, wrapped = (ltgs.sweep(numbered("2000-01", 53, **window, wrap_inflows=w)) for w in (False, True))
    assert plain.table.inflow_start.tolist() == ["2000-05", "2001-05", "2002-05"]
    assert wrapped.table.inflow_start.tolist() == [f"{year}-05" for year in range(2000, 2005)]
    assert wrapped.table.objective[:3].tolist() == plain.table.objective.tolist()


def test_without_months_a_wrapped_study_lasts_as_long_as_the_demand_or_else_the_record():
    demand = pd.Series(400, pd.period_range("2000-01", periods=40, freq="M"))
    keys = {"post_study_months": 6, "wrap_inflows": True}
    assert numbered("2000-01", 24, **keys, demand_mw=demand).study_months == 34
    assert numbered("2000-01", 24, **keys).study_months == 24


def test_the_users_own_scenarios_wrap_too(edited, tmp_path):
    case, flows = edited(f"{KEYS}\nwrap_inflows = true"), pd.read_csv(STORED / "case/inflows.csv")[:12]
    (tmp_path / "mine").mkdir()
    flows.to_csv(tmp_path / "mine/a.csv", index=False)
    scenario = read_scenarios(tmp_path / "mine", case, ltgs.load(case))["a"]
    assert scenario.inflow_m3s[:, 0].tolist() == flows.weir[[8, 9, 10, 11, 0, 1]].tolist()


def test_a_copy_of_a_case_keeps_both_keys(edited, tmp_path):
    write_starter(tmp_path / "copy", edited(f"{KEYS}\nwrap_inflows = true"))
    copy = ltgs.load(tmp_path / "copy", inflow_start="2005-09")
    assert (copy.study_months, copy.post_study_months) == (4, 2)


def test_a_forecast_is_fitted_without_the_wrapped_months_that_are_simulated():
    """December 2002 and January 2000 are simulated. February is a post-study month, so all years count."""
    problem = numbered("2000-01", 36, start="2002-12", months=2, post_study_months=1, wrap_inflows=True)
    state = Information(problem, "mean", Terms(False, None), PlanLog()).state(0, problem.initial_storage_hm3)
    assert state.problem.inflow_m3s[:, 0].tolist() == [(111 + 123) / 2, (112 + 124) / 2, 113]
