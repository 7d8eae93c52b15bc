"""A case and a result that commit 85155c3 wrote still open, and mean the same. Never regenerate them.

The case is its `ltgs init --from grande`, cut to two years of record and a window of six months. The result
is its `ltgs solve --out`, less the plots. problem.json has the arrays that its `ltgs.load` gave.
"""

import json
import shutil
from operator import attrgetter
from pathlib import Path

import pandas as pd
import pytest

import ltgs

pytestmark = pytest.mark.usefixtures("empty_images")

STORED = Path(__file__).parent / "85155c3"
SUMMARY = json.loads((STORED / "result/summary.json").read_text())


def test_the_case_loads_to_the_same_numbers_without_a_warning(caplog):
    problem = ltgs.load(STORED / "case")
    for name, values in json.loads((STORED / "problem.json").read_text()).items():
        assert attrgetter(name)(problem).tolist() == values, name
    assert (problem.limits, problem.grid, caplog.text) == (None, None, "")


def test_the_schedule_evaluates_to_the_stored_objective():
    schedule = pd.read_csv(STORED / "result/schedule.csv")
    arrays = (
        schedule[name].to_numpy().reshape(6, -1) for name in ("storage_hm3", "discharge_m3s", "spill_m3s")
    )
    evaluation = ltgs.evaluate(ltgs.load(STORED / "case"), *arrays)
    assert evaluation.feasible and evaluation.objective == pytest.approx(SUMMARY["objective"], rel=1e-12)


def test_a_solve_replaces_the_result_with_the_same_optimum_keys_and_columns(cli, tmp_path):
    out = shutil.copytree(STORED / "result", tmp_path / "result")
    assert cli("solve", STORED / "case", "--out", out).returncode == 0
    summary = json.loads((out / "summary.json").read_text())
    assert summary != SUMMARY and summary.keys() >= SUMMARY.keys()
    assert summary["options"].keys() >= SUMMARY["options"].keys()
    for name in ("format", "case", "method", "start", "months", "status", "feasible"):
        assert summary[name] == SUMMARY[name]
    assert summary["objective"] == pytest.approx(SUMMARY["objective"], rel=1e-7)
    for path in (STORED / "result").glob("*.csv"):
        assert set(pd.read_csv(out / path.name)) >= set(pd.read_csv(path))
    old, new = (pd.read_csv(folder / "totals.csv", index_col="month") for folder in (STORED / "result", out))
    pd.testing.assert_frame_equal(new[old.columns], old, rtol=1e-4)
