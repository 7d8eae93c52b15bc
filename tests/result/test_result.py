"""The tables of a result with thermal plants, and marginal costs."""

import json
from functools import cache

import numpy as np
import pandas as pd
import pytest

import ltgs

pytestmark = pytest.mark.usefixtures("empty_images")

EXAMPLE = ltgs.load("grande-thermal", months=18)
DISCOUNTED_FURNAS = ltgs.load("furnas", months=18).replace(discount_rate=0.3)


@pytest.fixture(autouse=True)
def no_added_methods(monkeypatch):
    monkeypatch.setattr("ltgs.solvers.registry._added", {})


def small(**changes):
    """A river that gives 45 MW, a unit of 100 MW at 30 and one of 50 MW at 80, in one area."""
    plant = {"id": ["a"], "downstream": None, "storage_min_hm3": 0, "storage_max_hm3": 0, "k": 0.009}
    plant |= {"capacity_mw": 90, "discharge_max_m3s": 100, "forebay_0": 100, "tailrace_0": 0}
    units = {"id": ["=dear", "cheap"], "cost_per_mwh": [80, 30], "generation_max_mw": [50, 100]}
    return ltgs.build(
        pd.DataFrame(plant | changes),
        pd.DataFrame({"a": 50}, ["2001-01", "2001-02", "2001-03", "2001-04"]),
        demand_mw=[40, 100, 170, 220] * 3,
        thermal=pd.DataFrame(units).assign(generation_min_mw=[0, 10]),
        cost={"deficit_per_mwh": 900, "discount_rate": 0.3, "release_shortfall_per_hm3": 7},
    )


def turbining(problem, status="optimal", price=None):
    def solver(_):
        flow = problem.inflow_m3s
        prices = None if price is None else np.full((4, 1), price)
        return ltgs.Solution(status, 0 * flow, flow, 0 * flow, price_per_mw=prices)

    ltgs.register_method("turbining", solver, features=ltgs.methods()["ipopt"]["features"])
    return ltgs.solve(problem, "turbining")


def test_a_dispatch_worked_by_hand():
    result = turbining(small(release_min_m3s=60))
    totals, missed = result.totals, 10 * 2.628
    assert list(totals)[-3:] == ["surplus_mw", "marginal_cost", "deficit_mw"]
    assert totals.thermal_mw.tolist() == pytest.approx([10, 55, 125, 150])
    assert totals.surplus_mw.tolist() == pytest.approx([15, 0, 0, 0])
    assert totals.deficit_mw.tolist() == pytest.approx([0, 0, 0, 25])
    assert totals.marginal_cost.tolist() == result.areas.marginal_cost_per_mwh.tolist() == [0, 30, 80, 900]
    hourly = np.array([300, 1650, 3000 + 2000, 3000 + 4000 + 22_500])
    assert totals.cost.tolist() == pytest.approx((730 * hourly + 7 * missed) / 1.3 ** (np.arange(4) / 12))
    assert totals.cost.sum() == pytest.approx(result.objective)
    assert result.schedule.release_shortfall_hm3.tolist() == pytest.approx([missed] * 4)
    assert result.dispatch.iloc[4:6].to_numpy().tolist() == [
        ["2001-03", "=dear", pytest.approx(25)],
        ["2001-03", "cheap", 100],
    ]
    assert result.exchanges.empty


def test_a_multiplier_counts_only_at_an_optimum():
    assert turbining(small(), price=730.0).totals.marginal_cost.tolist() == pytest.approx(
        1.3 ** (np.arange(4) / 12)
    )
    assert turbining(small(), "stalled", 730.0).totals.marginal_cost.tolist() == [0, 30, 80, 900]


def test_without_a_multiplier_the_quadratic_gives_its_slope():
    totals = turbining(small().replace(grid=None, cost=(0.5, 3))).totals
    assert totals.marginal_cost.tolist() == pytest.approx([0, 58, 128, 178])


@cache
def rise_per_mw(problem, place):
    """Return the undiscounted cost of one more MW of demand at `place`, by central differences."""
    step = np.zeros(problem.demand_mw.shape)
    step[place] = 0.5
    less, more = (
        ltgs.solve(problem.replace(demand_mw=problem.demand_mw + s), "ipopt") for s in (-step, step)
    )
    return (more.objective - less.objective) * (1 + problem.discount_rate) ** (place[0] / 12)


@pytest.mark.parametrize("method", ["newton", "ipopt"])
def test_each_areas_marginal_cost_is_the_cost_of_more_load(method):
    areas = ltgs.solve(EXAMPLE, method).areas
    prices = areas.marginal_cost_per_mwh.to_numpy().reshape(18, 3)
    between = abs(prices[..., None] - np.unique(EXAMPLE.grid.cost_per_mwh)).min(axis=2) > 1
    apart = abs(prices - prices[:, :1]) > 1
    for place in map(tuple, (np.argwhere(between)[-1], np.argwhere(~between)[-1], np.argwhere(apart)[-1])):
        assert prices[place] == pytest.approx(rise_per_mw(EXAMPLE, place) / 730, rel=1e-3)


@pytest.mark.parametrize("method", ["newton", "ipopt", "ipm-diagonal"])
def test_the_quadratics_marginal_cost_is_the_cost_of_more_load(method):
    found = ltgs.solve(DISCOUNTED_FURNAS, method, tolerance=1e-7).totals.marginal_cost[13]
    assert found == pytest.approx(rise_per_mw(DISCOUNTED_FURNAS, (13,)), rel=1e-3)


@pytest.mark.parametrize("method", ["newton", "ipopt", "piecewise"])
def test_at_a_kink_the_price_lies_between_the_costs_of_less_and_of_more_load(method):
    """The river's 45 MW and the cheap unit's 100 MW meet the demand exactly, so the slope jumps there."""
    problem = small().replace(demand_mw=145, discount_rate=0)
    less, same, more = (ltgs.solve(problem.replace(demand_mw=145 + step), method) for step in (-1, 0, 1))
    hours = problem.hours.sum()
    saved, added = (same.objective - less.objective) / hours, (more.objective - same.objective) / hours
    assert (saved, added) == pytest.approx((30, 80), rel=1e-4)
    assert same.totals.marginal_cost.between(saved - 0.01, added + 0.01).all()


def test_the_tables_of_several_areas_agree():
    result = ltgs.solve(EXAMPLE)
    areas, links, totals = result.areas.set_index(["month", "area"]), result.exchanges, result.totals
    supply = areas.hydro_mw + areas.thermal_mw + areas.import_mw + areas.deficit_mw - areas.surplus_mw
    np.testing.assert_allclose(supply, areas.demand_mw)
    arriving, leaving = (links.groupby(["month", end]).flow_mw.sum() for end in ("to", "from"))
    np.testing.assert_allclose(areas.import_mw.sort_index(), arriving - leaving.to_numpy(), atol=1e-9)
    assert (links.flow_mw <= links.capacity_mw).all()
    for name in ("demand_mw", "hydro_mw", "thermal_mw"):
        np.testing.assert_allclose(areas[name].groupby("month").sum(), totals[name])
    np.testing.assert_allclose(result.dispatch.groupby("month").generation_mw.sum(), totals.thermal_mw)
    assert "marginal_cost" not in totals


def test_a_later_result_leaves_none_of_the_new_files(cli, tmp_path):
    done = cli("solve", "grande-thermal", "--months", 12, "--inflow-start", "1980-05", "--out", "out")
    assert done.returncode == 0 and "from 2030-05, with the inflows from 1980-05" in done.stdout
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    assert (summary["start"], summary["inflow_start"]) == ("2030-05", "1980-05")
    before = {path.name for path in tmp_path.glob("out/*")}
    ltgs.solve(ltgs.load("furnas", months=2)).save(tmp_path / "out")
    assert before - {path.name for path in tmp_path.glob("out/*")} == {
        *("areas.csv", "dispatch.csv", "exchanges.csv", "missed_releases.csv"),
        *("dispatch.png", "marginal_cost.png", "exchanges.png", "limits.png"),
    }


def test_a_users_own_file_under_a_new_name_is_neither_removed_nor_replaced(tmp_path):
    plain = ltgs.solve(ltgs.load("furnas", months=2))
    plain.save(tmp_path)
    (tmp_path / "areas.csv").write_text("mine")
    plain.save(tmp_path)
    with pytest.raises(ltgs.InputError, match=r"areas\.csv: is not a result"):
        ltgs.solve(ltgs.load("grande-thermal", months=12)).save(tmp_path)
    assert (tmp_path / "areas.csv").read_text() == "mine"


def test_without_a_schedule_the_tables_keep_their_columns(tmp_path):
    failed, solved = (ltgs.solve(each, "ipopt") for each in (EXAMPLE.replace(inflow_m3s=-100), EXAMPLE))
    failed.save(tmp_path)
    for name in ("schedule", "totals", "costs", "missed_releases", "areas", "dispatch", "exchanges"):
        saved = pd.read_csv(tmp_path / f"{name}.csv")
        assert saved.empty and list(saved) == list(getattr(solved, name))


def test_a_month_whose_discount_underflows_has_a_finite_marginal_cost():
    result = ltgs.solve(ltgs.load("furnas", months=336).replace(discount_rate=1e12))
    last = result.totals.iloc[-1]
    assert result.status == "optimal" and result.problem.discount[-1] == 0
    assert last.marginal_cost == pytest.approx(0.08 * last.thermal_mw)
