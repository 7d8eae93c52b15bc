"""The part `sddp`. These tests need neither Novomodelo nor a network."""

import json
import sys
from types import SimpleNamespace

import numpy as np
import pytest

import ltgs
from bench.sddp import environment, policy_comparison, report, training
from bench.sddp.case_files import Settings, case_files, prices_of
from bench.sddp.cut_policy import CutPolicy
from ltgs.model.production import generation_mw, monthly_cost

PRODUCTIVITY = 0.8  # MW per m³/s, of the made-up plane for Furnas


def made_up_training(months=12, cuts=(), **fields):
    """Return a training for Furnas with one plane, and with the same cuts in every month but the last."""
    defaults = {
        "bounds": [1.0, 2.0],
        "cpu_seconds": [1.0, 2.0],
        "setup_seconds": 0.0,
        "cuts": [list(cuts)] * (months - 1) + [[]],
        "planes": [[0, 0.0, 0.0, PRODUCTIVITY, 0.0]],
        "simulated": [],
    }
    return training.Training(**defaults | fields)


@pytest.fixture
def old_python(monkeypatch, tmp_path):
    """Pretend to run on Python 3.11, with an empty PATH and no environment yet."""
    monkeypatch.setattr(environment, "sys", SimpleNamespace(version_info=(3, 11), executable="python"))
    monkeypatch.setattr(environment, "FOLDER", tmp_path / "environment")
    monkeypatch.setenv("PATH", str(tmp_path))


def test_without_a_new_python_the_part_is_skipped_and_keeps_its_page(old_python, tmp_path):
    (page := tmp_path / "sddp.md").write_text("as committed")
    message = policy_comparison.run(tmp_path, False)
    assert "Skipped" in message and "Python 3.12 or later" in message
    assert page.read_text() == "as committed"
    assert not environment.FOLDER.exists()


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-ins for Python are shell scripts")
def test_a_python_that_fails_is_passed_over_and_a_failed_installation_is_a_skip(old_python, tmp_path):
    for name, script in (("python3.12", "exit 127"), ("python3.13", '[ "$1" = -c ] || ! echo no venv')):
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / name).chmod(0o755)
    assert environment.find_python() == str(tmp_path / "python3.13")
    assert "no venv" in policy_comparison.run(tmp_path, False)
    assert not (tmp_path / "sddp.md").exists()


def test_the_thermal_steps_cost_what_the_quadratic_does_at_their_ends():
    problem = ltgs.load("grande")
    thermals = case_files(problem, Settings(), [])["system/thermals.json"]["thermals"]
    sizes = np.array([each["generation"]["max_mw"] for each in thermals])
    costs = sizes * [each["cost_per_mwh"] for each in thermals] * problem.hours[0]
    assert sizes.sum() == pytest.approx(problem.demand_mw.max())
    assert costs.cumsum() == pytest.approx(monthly_cost(problem.cost, sizes.cumsum()))


@pytest.mark.parametrize("case", ["furnas", "grande", "brazil"])
def test_the_converted_plants_generate_what_ours_do(case):
    problem = ltgs.load(case, months=12)
    plants, files = problem.plants, json.loads(json.dumps(case_files(problem, Settings(), [])))
    storage, flow = plants.storage_at(0.7), 0.8 * plants.discharge_max_m3s
    expected = generation_mw(plants.curves, storage, flow, flow)
    for i, hydro in enumerate(files["system/hydros.json"]["hydros"]):
        rows = [row for row in files["system/hydro_geometry.parquet"] if row["hydro_id"] == i]
        points = hydro["tailrace"]["points"]
        forebay = np.interp(storage[i], [r["volume_hm3"] for r in rows], [r["height_m"] for r in rows])
        tailrace = np.interp(flow[i], [p["outflow_m3s"] for p in points], [p["height_m"] for p in points])
        head = forebay - tailrace - hydro["hydraulic_losses"]["value_m"]
        generation = hydro["specific_productivity_mw_per_m3s_per_m"] * head * flow[i]
        assert generation == pytest.approx(expected[i], rel=0.005), plants.names[i]
        assert hydro["downstream_id"] == (None if plants.downstream[i] < 0 else plants.downstream[i])


def test_the_case_has_the_record_the_calendar_and_the_targets():
    problem = ltgs.load("grande", months=14)
    files, record = case_files(problem, Settings(), []), problem.case.inflow_m3s
    history, stages = files["scenarios/inflow_history.parquet"], files["stages.json"]["stages"]
    assert [row["value_m3s"] for row in history] == record.values.ravel().tolist()
    assert [stage["season_id"] for stage in stages] == [(4 + t) % 12 for t in range(14)]  # from May
    assert stages[0]["start_date"] > history[-1]["end_date"]
    april = [hydro["recent_inflows"][0]["value_m3s"] for hydro in files["boundary_conditions.json"]["hydros"]]
    assert april == pytest.approx(record.values[3::12].mean(axis=0))
    targets = files["constraints/generic_constraint_bounds.parquet"]
    assert {row["stage_id"] for row in targets} == {13}
    assert [row["bound_lower"] for row in targets] == [
        *problem.final_storage_hm3[problem.plants.is_reservoir]
    ]


def test_a_case_beyond_the_papers_model_is_refused():
    with pytest.raises(ValueError, match="only the paper's model"):
        case_files(ltgs.load("grande-thermal"), Settings(), [])


def test_the_policy_generates_until_the_thermal_price_equals_the_value_of_water():
    problem, settings, value = ltgs.load("furnas", months=12), Settings(thermal_steps=400), 15.0
    cut = [1e6, -value, -20.0]
    policy = CutPolicy(problem, settings, made_up_training(cuts=[cut]))
    solution, total = policy.solve(0, np.array([15000.0]), np.array([500.0]))
    thermal = problem.demand_mw[0] - PRODUCTIVITY * solution["discharge"][0]
    balanced = value * problem.hm3_per_m3s[0] / PRODUCTIVITY / (2 * problem.cost.quadratic)
    assert thermal == pytest.approx(balanced, abs=prices_of(problem, 400).step_mw)
    storage = 15000 + problem.hm3_per_m3s[0] * (500 - solution["discharge"][0])
    assert total == pytest.approx(monthly_cost(problem.cost, thermal) + np.dot(cut, [1, storage, 500]))


def test_the_policy_keeps_water_for_the_target_and_survives_a_negative_inflow():
    problem = ltgs.load("furnas", months=12)
    policy = CutPolicy(problem, Settings(), made_up_training())
    before, last = (policy.solve(t, np.array([15000.0]), np.array([500.0]))[0]["discharge"] for t in (10, 11))
    assert last < 0.1 * before  # without cuts, water is worth nothing until the last month
    assert policy.solve(0, problem.plants.storage_min_hm3, np.array([-5.0]))[0]["added"] >= 5 - 1e-6


def test_the_policy_needs_the_months_inflow():
    problem = ltgs.load("furnas", months=12)
    with pytest.raises(ltgs.InputError, match="observe=True"):
        CutPolicy(problem, Settings(), made_up_training())(SimpleNamespace(observed=False))


def test_the_page_reports_a_backtest_and_warns_of_an_unfinished_training(monkeypatch):
    monkeypatch.setattr("ltgs.operation.policies.policy_registry._added", {})
    problem = ltgs.load("furnas", months=6)
    empty = problem.plants.storage_min_hm3[0]
    dry_month = {"month": 0, "storage_hm3": [empty], "inflow_m3s": [0.0]}
    value = monthly_cost(problem.cost, problem.demand_mw[0]) + 1e6 - 15 * empty
    trained = made_up_training(6, [[1e6, -15.0, 0.0]], simulated=[dry_month | {"value": value}])
    page = "\n".join(
        report.sections([policy_comparison.compare(problem, trained, 2)], Settings(), trained, 4000)
    )
    assert "`sdp`" in page and "whole record" in page and "before the bound levelled off" in page
    assert "have no regret" not in page
    with pytest.raises(RuntimeError, match="is not Novomodelo's"):
        policy_comparison.compare(problem, trained._replace(simulated=[dry_month | {"value": 1.0}]), 2)


def test_a_policy_is_better_only_if_the_interval_excludes_zero():
    intervals = ((-2, -1), (1, 2), (-1, 1), (np.nan, np.nan))
    assert [report.verdict("tree", *each) for each in intervals] == ["`sddp`", "`tree`", *["undecided"] * 2]


def test_the_bound_levels_off_only_after_a_whole_flat_span():
    assert not training.has_levelled_off([100.0] * training.SPAN)
    assert not training.has_levelled_off([99.0] + [100.0] * training.SPAN)
    assert training.has_levelled_off([50.0, 99.9] + [100.0] * training.SPAN)


def test_the_extrapolation_scales_the_iterations_and_not_the_set_up():
    trial = made_up_training(bounds=[1, 2], cpu_seconds=[20, 40], setup_seconds=10)
    reference = made_up_training(bounds=[1, 2, 3, 4], cpu_seconds=[2, 4, 7, 11], setup_seconds=1)
    assert training.projected_seconds(trial, reference) == pytest.approx(10 + 10 * 10)


@pytest.mark.parametrize("text", ["soon", "0", "-1", "nan", "inf"])
def test_a_bad_time_limit_is_refused(text, monkeypatch):
    monkeypatch.setenv(training.MINUTES_VARIABLE, text)
    with pytest.raises(ltgs.InputError, match=training.MINUTES_VARIABLE):
        training.most_minutes()
