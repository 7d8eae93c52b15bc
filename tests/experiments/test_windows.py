"""Sweeps and comparisons of format 2, whose inflows move while the calendar stays."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import ltgs
from ltgs.experiments.scenarios import Historical, fingerprint
from ltgs.model.grid import GRID_ARRAYS

EXAMPLE = ltgs.load("grande-thermal", months=12)
GRANDE = ltgs.load("grande", months=24)


def test_a_sweep_moves_the_inflows_alone():
    problem = EXAMPLE.replace(demand_mw=1.25 * EXAMPLE.demand_mw)
    sweep = ltgs.sweep(problem)
    assert set(sweep.table.start) == {"2030-05"} and set(sweep.table.status) == {"optimal"}
    assert list(sweep.table.inflow_start) == [f"{year}-05" for year in range(1931, 2019)]
    dry = ltgs.solve(EXAMPLE.window(inflow_start="1954-05").replace(demand_mw=problem.demand_mw))
    assert sweep.table.objective[1954 - 1931] == dry.objective and dry.totals.deficit_mw.max() > 100
    np.testing.assert_allclose(sweep.thermal_mw[1954 - 1931], dry.totals.thermal_mw)
    np.testing.assert_allclose(sweep.deficit_mw[1954 - 1931], dry.totals.deficit_mw)
    assert sweep.figure().axes[-1].get_ylabel() == "Deficit (MW)"


def test_anything_of_format_2_keeps_the_calendar():
    plain, capped = (Historical(p).problem(0) for p in (GRANDE, GRANDE.replace(cap_generation=True)))
    assert (plain.start, plain.inflow_start) == ("1931-05", None)
    assert (capped.start, capped.inflow_start) == ("1952-05", "1931-05")


def test_synthetic_scenarios_on_two_workers(cli, tmp_path):
    done = cli("sweep", "grande-thermal", "--months", 12, "--synthetic", 3, "--jobs", 2, "--out", "run")
    assert done.returncode == 0
    expected = ltgs.sweep(EXAMPLE, synthetic=3).table.objective
    assert list(pd.read_csv(tmp_path / "run/sweep.csv").objective) == pytest.approx(list(expected))


def test_the_digest_of_format_1_is_that_of_earlier_releases():
    assert fingerprint(GRANDE) == "ea458fe3c551fe85f8611197fcc164d3726a47e874fd94010469728ea95f5e35"


def test_whatever_format_2_adds_changes_the_digest():
    grid = EXAMPLE.grid
    changes = [{"inflow_start": "1952-05"}, {"cap_generation": True}, {"discount_rate": 1.0}]
    changes += [{"release_shortfall_per_hm3": price} for price in (0.0, 1.0)]
    changes += [{"limits": {name: GRANDE.bounds[k]}} for k, name in enumerate(GRANDE.bounds._fields)]
    problems = [GRANDE, EXAMPLE, *(GRANDE.replace(**change) for change in changes)]
    grids = [replace(grid, **{name: getattr(grid, name) + 1}) for name in (*GRID_ARRAYS, "deficit_per_mwh")]
    problems += [replace(EXAMPLE, grid=other) for other in grids]
    assert len(set(map(fingerprint, problems))) == len(problems)
    assert fingerprint(EXAMPLE) == fingerprint(ltgs.load("grande-thermal", months=12).replace())


def test_compare_tells_the_windows_apart(cli, tmp_path):
    words = ["compare", "grande-thermal", "--months=12", "--methods=newton,ipopt", "--out=out"]
    assert cli(*words).returncode == 0
    assert pd.read_csv(tmp_path / "out/areas.csv").label.value_counts().to_dict() == {
        "newton": 36,
        "ipopt": 36,
    }
    done = cli(*words, "--windows", 2)
    assert done.returncode == 0 and "2018-05" in done.stdout
    assert not (tmp_path / "out/areas.csv").exists() and (tmp_path / "out/profiles.png").exists()
    rows = json.loads((tmp_path / "out/summary.json").read_text())["results"]
    windows = ["1931-05", "1931-05", "2018-05", "2018-05"]
    assert [(row["start"], row["inflow_start"]) for row in rows] == [("2030-05", each) for each in windows]
    assert list(pd.read_csv(tmp_path / "out/comparison.csv").inflow_start) == windows
    last = ltgs.solve(EXAMPLE.window(inflow_start="2018-05"))
    assert rows[2]["objective"] == pytest.approx(last.objective)


def test_only_some_scenarios_may_have_thermal_plants():
    short = EXAMPLE.replace(demand_mw=2 * EXAMPLE.demand_mw)
    plain = GRANDE.window(months=12)
    sweep = ltgs.sweep(plain, {"plain": plain, "short": short})
    assert not sweep.deficit_mw[0].any() and sweep.deficit_mw[1].all()
    assert len(sweep.figure().axes) == 4
