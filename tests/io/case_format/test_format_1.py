"""What format 1 means, and that every method honours all of it."""

import numpy as np
import pandas as pd
import pytest

import ltgs


def test_every_field_lands_where_the_format_says(case):
    problem, plants = case.clean, case.clean.plants
    assert plants.ids == ("3", "1", "Açude", "4")
    assert plants.downstream.tolist() == [-1, 2, 0, 0]
    assert problem.inflow_m3s[2].tolist() == [-4, 120.5, 5, 30]
    assert problem.demand_mw.tolist() == [650, 720, 800, 150, 750, 700]
    assert problem.hm3_per_m3s == pytest.approx(np.array([30, 31, 31, 29, 31, 30]) * 0.0864)
    assert problem.initial_storage_hm3 == pytest.approx([50, 2300.45, 500, 220])
    assert problem.final_storage_hm3 == pytest.approx([50, 1100.15, 300, 20])
    assert plants.discharge_min_m3s.tolist() == [0, 40, 0, 10]
    assert plants.curves.tailrace_max_flow_m3s == pytest.approx([1000, 350, np.inf, np.inf])
    assert problem.cost == (0.03, 12.5)


def test_natural_flows_are_differenced_along_the_river(case):
    flows = pd.read_csv(case.path / "inflows.csv")
    flows["Açude"] += flows["1"]
    flows["3"] += flows["Açude"] + flows["4"]
    flows.to_csv(case.path / "inflows.csv", index=False)
    case.edit("case.toml", "incremental", "natural")
    case.assert_unchanged()


def test_demand_from_a_table_and_the_default_window(case):
    rows = zip(case.clean.dates, case.clean.demand_mw, strict=True)
    case.write("load.csv", "Month;Demand (MW)\n1951-10;5\n" + "".join(f"{m};{d:g}\n" for m, d in rows))
    case.edit("case.toml", "demand_mw = [", 'demand_mw = "load.csv" # ')
    case.edit("case.toml", 'start = "1951-11"\nmonths = 6\n', "")
    case.assert_unchanged()
    assert case.load(start="1952-02").demand_mw.tolist() == [150, 750, 700]
    case.edit("load.csv", "1952-04;700\n", "")
    assert "load.csv: the window of 6 months from 1951-11 is outside" in case.faults(months=6)[0]


@pytest.mark.parametrize("index", [None, pd.DatetimeIndex, lambda months: pd.PeriodIndex(months, freq="M")])
def test_build_from_dataframes_equals_the_files(case, index):
    plants, inflows = (pd.read_csv(case.path / name) for name in ("plants.csv", "inflows.csv"))
    demand = pd.DataFrame({"month": inflows["month"], "demand_mw": case.clean.demand_mw})
    if index:
        inflows.index = index(inflows.pop("month").tolist())
        plants, demand = plants.set_index("id"), pd.Series(case.clean.demand_mw, inflows.index)
    untouched = plants.copy()
    settings = {"initial_storage": 0.5, "final_storage": 0.25, "cost": {"quadratic": 0.03, "linear": 12.5}}
    case.assert_unchanged(
        ltgs.build(
            plants,
            inflows,
            name="Paraná",
            inflow_kind="incremental",
            demand_mw=demand,
            calendar_months=True,
            **settings,
        )
    )
    pd.testing.assert_frame_equal(plants, untouched)


def test_build_names_the_row_label_and_the_keyword(case):
    plants, inflows = (pd.read_csv(case.path / name) for name in ("plants.csv", "inflows.csv"))
    plants.loc[1, "k"] = np.inf
    with pytest.raises(ltgs.InputError) as caught:
        ltgs.build(plants, inflows.to_numpy(), demand_mw=500, month=3)
    assert caught.value.faults == (
        "setting 'month': unknown key. Did you mean 'months'?",
        "plants, row 1, column 'k': inf is not a finite number",
        "inflows: expected a DataFrame, not ndarray",
    )


def cost_by_hand(result):
    """The small case's cost from the documented formulas, with its water balance and bounds asserted."""
    r, q, v = (result.array(name).T for name in ("storage_hm3", "discharge_m3s", "spill_m3s"))
    u, opening = q + v, np.c_[[50, 2300.45, 500, 220], r[:, :-1]]
    arriving = np.array([u[2] + u[3], 0 * u[0], u[1], 0 * u[0]]) + result.problem.inflow_m3s.T
    assert r - opening == pytest.approx((arriving - u) * [30, 31, 31, 29, 31, 30] * 0.0864, abs=1e-3)
    assert (q.min(axis=1) > np.array([0, 40, 0, 10]) - 1e-4).all() and q[2].max() < 1e-4
    assert (r[:, -1] > np.array([50, 1100.15, 300, 20]) - 1e-3).all()
    mean, held = (r + opening) / 2, np.minimum(u[0], 1000)
    hydro = (
        0.009 * q[0] * (60 - 0.004 * held + 2e-6 * held**2) * 0.98
        + 0.0088 * q[1] * (80 + 0.01 * mean[1] - 0.002 * np.minimum(u[1], 350) - 1.5 - 1e-5 * q[1] ** 2)
        + 0.0085 * q[3] * (60.125 + 0.02 * mean[3])
    )
    thermal = np.maximum(result.problem.demand_mw - hydro, 0)
    return (0.03 * thermal**2 + 12.5 * thermal).sum()


@pytest.mark.parametrize("method", ["newton", "ipm-diagonal", "ipm-full", "ipm-pc", "slsqp", "ipopt"])
def test_every_nonlinear_method_solves_the_whole_format(case, method):
    result = ltgs.solve(case.clean, method)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(cost_by_hand(result))
    assert result.objective == pytest.approx(ltgs.solve(case.clean, "ipopt").objective, rel=1e-3)
    assert result.totals["thermal_mw"][3] == pytest.approx(0, abs=1e-2)  # the flood month


def test_the_linear_model_is_feasible_and_priced_on_the_whole_format(case):
    result = ltgs.solve(case.clean, "linprog")
    assert result.status == "optimal"
    assert result.objective == pytest.approx(cost_by_hand(result))
    assert result.objective >= ltgs.solve(case.clean, "ipopt").objective * (1 - 1e-6)


def test_the_method_as_printed_claims_no_false_optimum(case):
    result = ltgs.solve(case.clean, "ipm-printed")
    assert result.status in ("optimal", "iteration_limit", "stalled")
    assert result.status != "optimal" or result.objective == pytest.approx(cost_by_hand(result))


@pytest.mark.parametrize("method", ["newton", "ipm-diagonal", "ipm-full", "slsqp", "linprog", "ipopt"])
def test_every_method_reports_how_much_water_is_lacking(case, method):
    case.edit("plants.csv", "270,,,,10,,,,,0", "270,,,,10,,,,0,0")
    result = ltgs.solve(case.load(start="1951-12", months=1), method)
    assert result.status == "infeasible"
    assert "plant 4 (Água Fria) lacks 26.784 hm³ (10 m³/s) in 1951-12" in result.message


def test_the_example_in_the_docs_runs(request):
    page = (request.config.rootpath / "docs" / "cases.md").read_text("utf-8")
    exec(page.split("```python")[1].split("```")[0], names := {})
    assert ltgs.solve(names["problem"]).status == "optimal"
