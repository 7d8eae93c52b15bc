"""What a sweep says of each area."""

import json
import sqlite3
from contextlib import closing
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import ltgs
from ltgs.experiments.area_risks import AreaRisks

EXAMPLE = ltgs.load("grande-thermal", months=14)


def scenarios():
    """Two with a deficit, in the coast's 2030 and its 2031; one without; and one that has no schedule."""

    def surge(month):
        demand = EXAMPLE.demand_mw.copy()
        demand[month, 2] += 10_000
        return EXAMPLE.replace(demand_mw=demand)

    return {"early": surge(1), "late": surge(12), "calm": EXAMPLE, "dry": EXAMPLE.replace(inflow_m3s=-1e4)}


@pytest.fixture(scope="module")
def sweep():
    return ltgs.sweep(EXAMPLE, scenarios())


def test_prices_are_those_of_the_single_solves(sweep):
    areas = pd.concat(ltgs.solve(problem).areas for problem in list(scenarios().values())[:3])
    by_month = areas.groupby(["month", "area"], sort=False)
    table = sweep.areas.set_index(["month", "area"])
    np.testing.assert_allclose(table.marginal_cost_per_mwh, by_month.marginal_cost_per_mwh.mean())
    np.testing.assert_allclose(table.marginal_cost_p95, by_month.marginal_cost_per_mwh.quantile(0.95))
    np.testing.assert_allclose(table.deficit_mw, by_month.deficit_mw.mean())
    coast = areas[(areas.area == "Coast") & (areas.month >= "2031")].marginal_cost_per_mwh.mean()
    assert sweep.summary()["areas"]["Coast"]["years"]["2031"]["marginal_cost_per_mwh"] == pytest.approx(coast)
    assert np.isnan(sweep.marginal_cost_per_mwh[3]).all()


def test_a_risk_is_the_share_of_solved_scenarios_with_any_deficit(sweep):
    summary = sweep.summary()
    coast = summary["areas"]["Coast"]
    assert summary["deficit_risk"] == coast["deficit_risk"] == 2 / 3
    assert [year["deficit_risk"] for year in coast["years"].values()] == [1 / 3, 1 / 3]
    assert summary["areas"]["Upper"]["deficit_risk"] == 0
    at_risk = sweep.areas.query("deficit_risk > 0")[["month", "area", "deficit_risk"]]
    assert at_risk.to_numpy().tolist() == [["2030-06", "Coast", 1 / 3], ["2031-05", "Coast", 1 / 3]]


def test_the_figure_shows_risks_only_if_there_are_any(sweep):
    titles = [panel.get_title() for panel in sweep.figures()["marginal_cost"].axes]
    assert titles[-1] == "Deficit in 66.7% of scenarios"
    calm = ltgs.sweep(EXAMPLE, {"calm": EXAMPLE}).figures()["marginal_cost"]
    assert (len(calm.axes), "none with a deficit" in calm.get_suptitle()) == (3, True)


def test_without_a_scenario_of_the_same_areas_there_are_no_statistics(tmp_path):
    renamed = EXAMPLE.replace(grid=replace(EXAMPLE.grid, areas=("a", "b", "c")))
    sweep = ltgs.sweep(EXAMPLE, {"renamed": renamed}, out=tmp_path)
    assert (sweep.summary()["areas"], len(sweep.areas)) == (None, 0)


def test_scenarios_stored_without_their_areas_are_solved_again(tmp_path):
    whole = ltgs.sweep(EXAMPLE, synthetic=2, out=tmp_path).summary()
    with closing(sqlite3.connect(tmp_path / "sweep.sqlite")) as database, database:
        row = json.loads(database.execute("SELECT outcome FROM scenario WHERE position = 0").fetchone()[0])
        del row["areas"]
        database.execute("UPDATE scenario SET outcome = ? WHERE position = 0", [json.dumps(row)])
    assert ltgs.sweep(EXAMPLE, synthetic=2, out=tmp_path).summary() == whole


def test_the_command_prints_and_writes_each_areas_statistics(cli, tmp_path):
    done = cli("sweep", "grande-thermal", "--months", 6, "--synthetic", 2, "--jobs", 1, "--out", "out")
    price = json.loads((tmp_path / "out/summary.json").read_text())["areas"]["Coast"]["marginal_cost_per_mwh"]
    assert done.stdout.splitlines()[-1].split() == ["Coast", f"{price:.2f}", "0.0%"]
    assert len(pd.read_csv(tmp_path / "out/areas.csv")) == 6 * 3
    assert (tmp_path / "out/marginal_cost.png").exists()


def test_a_solvers_rounding_is_no_risk():
    deficit = np.zeros((2, EXAMPLE.months, 3))
    deficit[:, 0, 0] = 1e-4, 1
    assert AreaRisks(EXAMPLE, 0 * deficit, deficit).summary()["deficit_risk"] == 0.5
