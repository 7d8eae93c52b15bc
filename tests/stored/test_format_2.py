"""The files that commit 4021ab2 wrote still open, and mean the same. Never regenerate them.

Both cases are invented. `result`, `sweep` and `bound` are the folders of its commands, less the plots.
`interrupted-sweep` was stopped after two of the four windows. problem.json has the arrays that its
`ltgs.load` gave.
"""

import json
import shutil
import sqlite3
from contextlib import closing
from operator import attrgetter
from pathlib import Path

import pandas as pd
import pytest

import ltgs
from ltgs.experiments import scenario_row

pytestmark = pytest.mark.usefixtures("empty_images")

STORED = Path(__file__).parent / "4021ab2"
WINDOWS = ["2001-09", "2002-09", "2003-09", "2004-09"]


def summary_in(folder):
    return json.loads((folder / "summary.json").read_text())


def evaluated(problem, folder):
    table = pd.read_csv(folder / "schedule.csv").pivot(index="month", columns="plant")
    return ltgs.evaluate(problem, table.storage_hm3, table.discharge_m3s, table.spill_m3s)


def assert_keeps_keys_and_columns(old, new):
    assert summary_in(new).keys() >= summary_in(old).keys()
    for path in old.glob("*.csv"):
        columns = list(pd.read_csv(path))
        assert list(pd.read_csv(new / path.name))[: len(columns)] == columns


@pytest.fixture
def solved(monkeypatch):
    """The windows that a sweep solves."""
    windows = []
    monkeypatch.setattr(scenario_row, "solve", lambda p: windows.append(p.inflow_start) or ltgs.solve(p))
    return windows


def test_the_case_loads_to_the_same_numbers_without_a_warning(caplog):
    problem = ltgs.load(STORED / "case")
    for name, values in json.loads((STORED / "problem.json").read_text()).items():
        found = attrgetter(name)(problem)
        assert found.tolist() == (pytest.approx(values, rel=1e-15) if name == "discount" else values), name
    assert (problem.post_study_months, caplog.text) == (0, "")


def test_the_schedule_evaluates_to_the_stored_objective():
    evaluation = evaluated(ltgs.load(STORED / "case"), STORED / "result")
    assert evaluation.feasible
    assert evaluation.objective == pytest.approx(summary_in(STORED / "result")["objective"], rel=1e-7)


def test_a_solve_replaces_the_result_with_the_same_optimum_keys_and_columns(cli, tmp_path):
    out = shutil.copytree(STORED / "result", tmp_path / "result")
    assert cli("solve", STORED / "case", "--out", out).returncode == 0
    old, new = summary_in(STORED / "result"), summary_in(out)
    assert new != old and set(new["files"]) >= set(old["files"])
    for name in ("format", "case", "method", "start", "inflow_start", "months", "status", "feasible"):
        assert new[name] == old[name]
    assert new["objective"] == pytest.approx(old["objective"], rel=1e-7)
    assert_keeps_keys_and_columns(STORED / "result", out)


def test_a_users_costs_table_beside_the_stored_result_is_kept(tmp_path):
    out = shutil.copytree(STORED / "result", tmp_path / "result")
    (out / "costs.csv").write_text("mine")
    with pytest.raises(ltgs.InputError, match=r"costs\.csv: is not a result"):
        ltgs.solve(ltgs.load(STORED / "case")).save(out)
    assert (out / "costs.csv").read_text() == "mine"


@pytest.mark.parametrize(("folder", "stored"), [("sweep", 4), ("interrupted-sweep", 2)])
def test_a_sweep_resumes_and_gains_its_cost_parts(tmp_path, solved, caplog, folder, stored):
    problem, out = ltgs.load(STORED / "case"), shutil.copytree(STORED / folder, tmp_path / "out")
    table = ltgs.sweep(problem, out=out).table
    assert solved == WINDOWS and f"stored {stored} of the scenarios without" in caplog.text
    assert list(table.objective) == pytest.approx(list(pd.read_csv(STORED / "sweep/sweep.csv").objective))
    assert list(table.filter(like="_cost").sum(axis=1, skipna=False)) == pytest.approx(list(table.objective))
    old = pd.read_csv(STORED / "result/schedule.csv").query("plant == 'weir'").release_shortfall_hm3
    assert table.unavoidable_missed_releases_cost[0] == pytest.approx(20_000 * old @ problem.discount)
    assert_keeps_keys_and_columns(STORED / "sweep", out)
    ltgs.sweep(problem, out=out)
    assert solved == WINDOWS


def test_a_stored_failure_is_not_solved_again(tmp_path, solved):
    out = shutil.copytree(STORED / "sweep", tmp_path / "out")
    row = {"status": "stalled", "objective": 5.0, "message": "kept"}
    with closing(sqlite3.connect(out / "sweep.sqlite")) as database, database:
        database.execute("REPLACE INTO scenario VALUES (0, 'stalled', ?)", [json.dumps(row)])
    table = ltgs.sweep(ltgs.load(STORED / "case"), out=out).table
    assert solved == WINDOWS[1:] and table.message[0] == "kept"
    assert table.filter(like="_cost").iloc[0].isna().all()


def test_the_certificate_still_proves_its_bound(tmp_path):
    """The short time limit makes the proof coarser than the stored one, and so a little weaker."""
    problem, old = ltgs.load(STORED / "bound-case"), summary_in(STORED / "bound")
    out = shutil.copytree(STORED / "bound", tmp_path / "bound")
    assert evaluated(problem, out).objective == pytest.approx(old["objective"], rel=1e-12)
    proved = ltgs.bound(problem, multipliers=out, time_limit=5)
    assert 0.99 * old["lower_bound"] < proved.lower_bound < old["objective"]
    proved.save(out)
    assert (out / "multipliers.csv").read_text() == (STORED / "bound/multipliers.csv").read_text()
    assert_keeps_keys_and_columns(STORED / "bound", out)
