import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress

import numpy as np
import pandas as pd
import psutil
import pytest

import ltgs
from ltgs.experiments import scenario_row
from ltgs.io.sweep_journal import Journal, open_journal
from tests.process.local_cluster import local_cluster

FURNAS = ltgs.load("furnas", months=24)


def assert_same(one, other):
    pd.testing.assert_frame_equal(
        one.drop(columns="seconds"), other.drop(columns="seconds"), check_exact=True
    )


def at_scenario(monkeypatch, number, action):
    """Call `action` once, just after the journal takes that many scenarios. Returns all that it takes."""
    add, seen = Journal.add, []

    def watched(self, index, row):
        add(self, index, row)
        seen.append(index)
        if len(seen) == number:
            action()

    monkeypatch.setattr(Journal, "add", watched)
    return seen


def test_every_historical_window_is_solved():
    sweep = ltgs.sweep(ltgs.load("furnas"))
    assert list(sweep.table.start) == [f"{year}-05" for year in range(1931, 2015)]
    wet = ltgs.solve(ltgs.load("furnas", "wet"))
    assert sweep.table.objective[1980 - 1931] == wet.objective
    np.testing.assert_allclose(sweep.thermal_mw[1980 - 1931], wet.totals.thermal_mw)
    costs, found = sweep.table.objective.to_numpy(), sweep.summary()["cost"]
    assert found["cvar95"] == pytest.approx(min(v + np.maximum(costs - v, 0).mean() / 0.05 for v in costs))
    assert found["p50"] == pytest.approx(np.median(costs))
    assert sum("paper" in text.get_text() for text in sweep.figure().legends[0].texts) == 2


def test_a_sweep_begun_by_the_first_release_is_resumed(tmp_path):
    with open_journal(
        tmp_path, "09df292af8f34e0cd0d61c0ae9e0b69dff9b00ac3038b1fe743344c419e1e98e"
    ) as journal:
        journal.add(0, {"status": "stalled", "message": "kept"})
    sweep = ltgs.sweep(FURNAS, out=tmp_path)
    assert sweep.table.message[0] == "kept"
    assert json.loads((tmp_path / "summary.json").read_text())["version"] == ltgs.__version__


@pytest.mark.parametrize("status", ["error", "too_large"])
def test_an_error_or_a_lack_of_memory_is_tried_again(tmp_path, status):
    with open_journal(tmp_path, "inputs") as journal:
        journal.add(0, {"status": status})
        journal.add(1, {"status": "stalled"})
        assert journal.finished() == {1}


def test_a_draw_depends_on_its_seed_and_number_alone():
    few, many, other = (ltgs.sweep(FURNAS, synthetic=n, seed=s).table for n, s in [(3, 1), (6, 1), (3, 2)])
    assert_same(few, many[:3])
    assert len({*many.objective, *other.objective}) == 9


def test_a_dask_cluster_gives_the_same_rows():
    with local_cluster(n_workers=1, processes=False) as cluster:
        sweep = ltgs.sweep(FURNAS, synthetic=5, scheduler=cluster.scheduler_address)
    assert_same(sweep.table, ltgs.sweep(FURNAS, synthetic=5).table)


def test_failed_scenarios_are_recorded_and_errors_tried_again(monkeypatch, tmp_path):
    empty = FURNAS.replace(inflow_m3s=0, initial_storage_hm3=FURNAS.plants.storage_min_hm3)
    scenarios = {"=empty": empty, "faulty": FURNAS.window("1980-05"), "usual": FURNAS}
    with monkeypatch.context() as patch:
        patch.setattr(scenario_row, "solve", lambda p: 1 / 0 if p.start == "1980-05" else ltgs.solve(p))
        sweep = ltgs.sweep(FURNAS, scenarios, out=tmp_path)
    assert list(sweep.table.status) == ["infeasible", "error", "optimal"]
    assert "ZeroDivisionError" in sweep.table.message[1]
    assert sweep.summary()["cost"]["mean"] == ltgs.solve(FURNAS).objective
    assert "\n=empty" not in (tmp_path / "sweep.csv").read_text(encoding="utf-8")
    assert list(ltgs.sweep(FURNAS, scenarios, out=tmp_path).table.status) == [
        "infeasible",
        "optimal",
        "optimal",
    ]
    assert ltgs.sweep(FURNAS, {"empty": empty}, out=tmp_path / "none").summary()["cost"] is None


def test_resuming_repeats_nothing_and_refuses_other_inputs(monkeypatch, tmp_path):
    whole = ltgs.sweep(FURNAS, synthetic=9)
    seen = at_scenario(monkeypatch, 4, lambda: signal.default_int_handler(signal.SIGINT, None))
    with pytest.raises(KeyboardInterrupt):
        ltgs.sweep(FURNAS, synthetic=9, out=tmp_path)
    assert not (tmp_path / "sweep.csv").exists()
    for problem, seed in [(FURNAS, 1), (FURNAS.replace(demand_mw=1300), 0), (FURNAS.window(months=12), 0)]:
        with pytest.raises(ltgs.InputError, match="different inputs"):
            ltgs.sweep(problem, synthetic=9, seed=seed, out=tmp_path)
    for _ in range(2):
        assert_same(ltgs.sweep(FURNAS, synthetic=9, out=tmp_path).table, whole.table)
    assert seen == list(range(9))


def test_a_killed_command_resumes_and_leaves_no_worker(cli, tmp_path):
    """The first scenarios are solved by two workers, and the rest in this process."""
    arguments = ["sweep", "grande-thermal", "--months=6", "--synthetic=100", "--out=run"]
    command = [sys.executable, "-m", "ltgs", *arguments, "--jobs=2"]
    log = tmp_path / "run/sweep.sqlite-wal"
    with subprocess.Popen(command, cwd=tmp_path, env=os.environ | {"TMPDIR": str(tmp_path)}) as first:
        while first.poll() is None and not (log.exists() and log.stat().st_size > 100_000):
            time.sleep(0.005)
        children = psutil.Process(first.pid).children()
        first.kill()
    assert children
    deadline = time.monotonic() + 30
    for child in children:
        with suppress(psutil.NoSuchProcess):
            while child.status() != psutil.STATUS_ZOMBIE:
                assert time.monotonic() < deadline
                time.sleep(0.02)
    done = cli(*arguments, "--jobs=1")
    assert done.returncode == 0 and "Resuming" in done.stderr
    table = pd.read_csv(tmp_path / "run/sweep.csv", converters={"objective": float})
    expected = ltgs.sweep(ltgs.load("grande-thermal", months=6), synthetic=100).table
    assert list(table.objective) == list(expected.objective)
    assert list(table.iterations) == list(expected.iterations)


def test_a_folder_takes_one_sweep_at_a_time(tmp_path):
    with open_journal(tmp_path, "inputs"), pytest.raises(ltgs.InputError, match="another sweep"):
        ltgs.sweep(FURNAS, out=tmp_path)


def test_the_command_solves_a_folder_of_the_users_inflow_tables(cli, tmp_path):
    (tmp_path / "mine").mkdir()
    problems = [ltgs.load("grande", start=start, months=12) for start in ("1952-05", "1990-05", "1990-06")]
    arguments = ["sweep", "grande", "--months", 12, "--scenarios", "mine", "--jobs", 1, "--out", "run"]
    for problem in problems:
        table = pd.DataFrame(problem.natural_inflow_m3s, problem.dates.astype(str), list(problem.plants.ids))
        table.to_csv(tmp_path / f"mine/{problem.start}.csv", index_label="month")
    refused = cli(*arguments)
    assert refused.returncode == 2 and "1990-06.csv: starts in 1990-06" in refused.stderr
    (tmp_path / "mine/1990-06.csv").unlink()
    assert cli(*arguments).returncode == 0
    costs = [ltgs.solve(problem).objective for problem in problems[:2]]
    assert list(pd.read_csv(tmp_path / "run/sweep.csv").objective) == pytest.approx(costs)
    assert json.loads((tmp_path / "run/summary.json").read_text())["cost"]["mean"] == pytest.approx(
        np.mean(costs)
    )


@pytest.mark.parametrize(
    "keywords, cause",
    [
        ({"jobs": 0}, "jobs"),
        ({"synthetic": 10**9}, "synthetic"),
        ({"synthetic": 2, "seed": -1}, "seed"),
        ({"seed": 1}, "only synthetic"),
        ({"scenarios": {}}, "at least one"),
        ({"scenarios": {"short": FURNAS.window(months=3)}}, "'short' is not a problem of 24 months"),
        ({"scenarios": {"a": FURNAS}, "synthetic": 2}, "not both"),
        ({"out": __file__}, "cannot write"),
    ],
)
def test_bad_arguments_are_refused(keywords, cause):
    with pytest.raises(ltgs.InputError, match=cause):
        ltgs.sweep(FURNAS, **keywords)


def test_a_sweep_refuses_a_folder_before_it_solves_anything(monkeypatch, tmp_path):
    ltgs.solve(FURNAS).save(tmp_path / "solved")
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/sweep.png").write_text("mine")
    before, seen = sorted(tmp_path.rglob("*")), at_scenario(monkeypatch, 0, None)
    for folder, cause in (("solved", "holds a result"), ("mine", "not a result of ltgs")):
        with pytest.raises(ltgs.InputError, match=cause):
            ltgs.sweep(FURNAS, out=tmp_path / folder)
    assert not seen and sorted(tmp_path.rglob("*")) == before


def test_a_result_does_not_go_among_the_files_of_a_sweep_or_a_bound(cli, tmp_path):
    short = FURNAS.window(months=3)
    ltgs.sweep(short, synthetic=2).save(tmp_path / "sweep")
    ltgs.bound(short, time_limit=0.01).save(tmp_path / "bound")
    with open_journal(tmp_path / "unfinished", "inputs"):
        pass
    before = {path: path.read_bytes() for path in tmp_path.glob("*/*")}
    for folder in ("sweep", "bound", "unfinished"):
        with pytest.raises(ltgs.InputError, match="whose files would mix"):
            ltgs.solve(short).save(tmp_path / folder)
    assert "holds a sweep" in cli("solve", "furnas", "--out", "sweep").stderr
    assert {path: path.read_bytes() for path in tmp_path.glob("*/*")} == before
