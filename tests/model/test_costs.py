"""The cost by its parts, and the missed releases by plant, against cases that are worked by hand."""

import json

import numpy as np
import pandas as pd
import pytest

import ltgs
from ltgs.cli.display import print_costs
from ltgs.model.costs import release_is_fixed

pytestmark = pytest.mark.usefixtures("empty_images")

PARTS = ["thermal", "deficit", "missed_releases", "unavoidable_missed_releases"]
MONTHS = ["2001-01", "2001-02", "2001-03", "2001-04"]
HM3 = 2.628  # of 1 m³/s in a month of 730 hours
WEIGHT = 1.3 ** (-np.arange(4) / 12)


def river(**changes):
    """A weir above a lake above another weir. Each gets 50 m³/s, and only the upper weir generates: 45 MW.

    The upper weir always lacks 10 m³/s. The lake starts empty, so the lower weir lacks 20 m³/s on average.
    """
    plants = pd.DataFrame(
        {
            "id": ["=upper", "lake", "lower"],
            "downstream": ["lake", "lower", None],
            "storage_max_hm3": [0, 1000, 0],
            "discharge_max_m3s": [100, 0, 0],
            "capacity_mw": [90, 0, 0],
            "release_min_m3s": [60, 0, 70],
        }
    ).assign(storage_min_hm3=0, k=0.009, forebay_0=100, tailrace_0=0)
    units = {"id": ["dear", "cheap"], "cost_per_mwh": [80, 30], "generation_max_mw": [50, 100]}
    settings = {
        "demand_mw": [50, 100, 170, 220] * 3,
        "thermal": pd.DataFrame(units),
        "initial_storage": 0,
        "final_storage": 0,
        "cost": {"deficit_per_mwh": 900, "discount_rate": 0.3, "release_shortfall_per_hm3": 70_000},
    }
    return ltgs.build(plants, pd.DataFrame(50, MONTHS, plants.id.tolist()), **settings | changes)


BY_HAND = {
    "thermal": 730 * np.array([150, 1650, 5000, 7000]) * WEIGHT,
    "deficit": 730 * np.array([0, 0, 0, 25 * 900]) * WEIGHT,
    "missed_releases": 70_000 * 20 * HM3 * WEIGHT,
    "unavoidable_missed_releases": 70_000 * 10 * HM3 * WEIGHT,
}
TOTALS = {part: cost.sum() for part, cost in BY_HAND.items()}


@pytest.mark.parametrize("run", [ltgs.solve, lambda problem: ltgs.simulate(problem, "perfect")])
def test_parts_worked_by_hand(run):
    result = run(river())
    assert list(result.costs) == ["month", "part", "cost"]
    table = result.costs.pivot(index="month", columns="part").cost
    for part, cost in BY_HAND.items():
        assert table[part].tolist() == pytest.approx(cost, rel=1e-5, abs=1), part
    assert table.sum(axis=1).tolist() == pytest.approx(result.totals.cost.tolist(), rel=1e-12)
    assert result.summary()["costs"] == pytest.approx(TOTALS, rel=1e-5)
    upper, lower = TOTALS["unavoidable_missed_releases"], TOTALS["missed_releases"]
    np.testing.assert_allclose(
        result.missed_releases[["release_shortfall_hm3", "cost", "unavoidable_hm3", "unavoidable_cost"]],
        [[40 * HM3, upper, 40 * HM3, upper], [0, 0, 0, 0], [80 * HM3, lower, 0, 0]],
        rtol=1e-5,
    )


def test_the_quadratic_cost_is_all_thermal():
    result = ltgs.solve(ltgs.load("furnas", months=12).replace(discount_rate=0.2))
    assert result.summary()["costs"] == dict.fromkeys(PARTS, 0) | {"thermal": pytest.approx(result.objective)}
    assert result.missed_releases.empty


def test_a_lake_that_its_limits_pin_counts_only_in_the_months_that_it_cannot_change():
    """It is pinned at the ends of January, February and April, so it has a choice in March and in April."""
    pinned = pd.DataFrame({"plant": "lake", "month": [1, 2, 4], "storage_max_hm3": 0})
    result = ltgs.solve(river(limits=pinned))
    unavoidable = result.costs.query("part == 'unavoidable_missed_releases'").cost
    assert unavoidable.tolist() == pytest.approx(70_000 * HM3 * WEIGHT * [30, 30, 10, 10], rel=1e-5)


@pytest.fixture(scope="module")
def grande():
    return ltgs.load("grande", months=6)


@pytest.mark.parametrize("seed", range(5))
def test_a_release_is_fixed_exactly_where_random_schedules_agree(grande, seed):
    random = np.random.default_rng(seed)
    pinned = np.where(random.random((6, 15)) < 0.8, grande.plants.storage_max_hm3, np.nan)
    problem = grande.replace(limits={"storage_min_hm3": pinned})

    def release():
        storage = random.uniform(problem.bounds.storage_min_hm3, problem.bounds.storage_max_hm3)
        stored = (storage - problem.opening_storage_hm3(storage)) / problem.hm3_per_m3s[:, None]
        return np.linalg.solve(problem.plants.incidence.toarray(), (problem.inflow_m3s - stored).T).T

    agree = np.isclose(release(), release(), rtol=1e-12)
    assert 0 < agree.sum() < agree.size and (release_is_fixed(problem) == agree).all()


def test_a_solve_does_not_work_out_the_parts_until_they_are_wanted(monkeypatch):
    monkeypatch.setattr("ltgs.result.cost_parts", None)
    monkeypatch.setattr("ltgs.result.table_columns.cost_parts", None)
    assert ltgs.solve(river()).status == "optimal"


def test_the_command_prints_and_writes_the_same_parts(cli, tmp_path):
    cli("init", "case", "--from", "grande-thermal")
    plants = pd.read_csv(tmp_path / "case/plants.csv")
    plants.assign(release_min_m3s=400).to_csv(tmp_path / "case/plants.csv", index=False)
    printed = cli("solve", "case", "--months", 6, "--out", "out").stdout
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    totals = pd.read_csv(tmp_path / "out/costs.csv").groupby("part").cost.sum()
    assert summary["costs"] == pytest.approx(totals.to_dict())
    assert totals.sum() == pytest.approx(summary["objective"], rel=1e-12)
    worst = pd.read_csv(tmp_path / "out/missed_releases.csv").nlargest(1, "cost").iloc[0]
    lines = [" ".join(line.split()) for line in printed.splitlines()]
    assert any(
        line.startswith(f"missed releases {summary['costs']['missed_releases']:,.2f}") for line in lines
    )
    assert f"{worst.plant} {worst['name']} {worst.release_shortfall_hm3:,.2f} {worst.cost:,.2f} 0.00" in lines


def test_a_users_own_table_of_costs_is_never_replaced_or_removed(cli, tmp_path):
    problem, out = ltgs.load("furnas", months=2), tmp_path / "out"
    ltgs.compare(problem, "newton", windows=1).save(out)
    (out / "costs.csv").write_text("mine")
    done = cli("solve", "furnas", "--out", out)
    assert done.returncode == 2 and "costs.csv: is not a result of ltgs" in done.stderr
    ltgs.compare(problem, "newton", windows=1).save(out)
    assert (out / "costs.csv").read_text() == "mine"


def test_a_sweep_has_each_series_parts_and_their_statistics(tmp_path):
    """With twice the water no release is missed. Without any, there is no schedule."""
    problem = river()
    scenarios = {
        name: problem.replace(inflow_m3s=k * problem.inflow_m3s)
        for name, k in zip("abc", (1, 2, -1), strict=True)
    }
    sweep = ltgs.sweep(problem, scenarios, out=tmp_path)
    table = pd.read_csv(tmp_path / "sweep.csv")[[f"{part}_cost" for part in PARTS]]
    assert table.iloc[0].tolist() == pytest.approx(list(TOTALS.values()), rel=1e-5)
    assert table.iloc[1].sum() == pytest.approx(sweep.table.objective[1]) and table.iloc[2].isna().all()
    costs, unavoidable = sweep.summary()["costs"], TOTALS["unavoidable_missed_releases"]
    assert sum(part["mean"] for part in costs.values()) == pytest.approx(sweep.summary()["cost"]["mean"])
    assert costs["unavoidable_missed_releases"]["max"] == pytest.approx(unavoidable)
    by_plant = pd.read_csv(tmp_path / "missed_releases.csv")
    assert by_plant.plant.tolist() == ["'=upper", "lake", "lower"]
    assert by_plant.release_shortfall_hm3.tolist() == pytest.approx([20 * HM3, 0, 40 * HM3], abs=1e-3)
    assert by_plant.unavoidable_cost.tolist() == pytest.approx([unavoidable / 2, 0, 0])


def test_a_plants_name_is_printed_as_text(capsys):
    result = ltgs.solve(river())
    print_costs(result.summary()["costs"], result.missed_releases.assign(name="[bold]:dog:"), "cost")
    assert "lower [bold]:dog:" in capsys.readouterr().out
