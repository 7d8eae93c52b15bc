"""What format 2 means, from files and from DataFrames."""

import tomllib

import numpy as np
import pandas as pd
import pytest

import ltgs
from ltgs.io.scenario_folder import read_scenarios

NO_MONTHS = ('start = "2030-11"\nmonths = 6\n', "")


def frames(case):
    """The arguments of `ltgs.build` for a case on disk."""
    settings = tomllib.loads(case.text["case.toml"]) | {"plants": "plants.csv", "inflows": "inflows.csv"}
    del settings["format"]
    return {k: pd.read_csv(case.path / v) if str(v).endswith(".csv") else v for k, v in settings.items()}


def one_area(system, **changes):
    given = frames(system) | {"links": None, "demand_mw": 600}
    return given | {name: given[name].drop(columns="area") for name in ("plants", "thermal")} | changes


def test_every_field_lands_where_the_format_says(system):
    problem, grid, bounds = system.clean, system.clean.grid, system.clean.bounds
    assert (problem.start, problem.inflow_m3s[2].tolist()) == ("2030-11", [-4, 120.5, 5, 30])
    assert problem.demand_mw[3].tolist() == [1450, 180, 0]
    assert bounds.storage_max_hm3[:, 1].tolist() == [2400.5, 2400.5, 1900, 2400.5, 2400.5, 2400.5]
    assert bounds.storage_min_hm3[:5, 1].tolist() == [500, 500, 600, 500, 500]
    assert bounds.release_min_m3s[:, 0].tolist() == [12.5, 12.5, 12.5, 12.5, 0, 12.5]
    assert bounds.release_min_m3s[:, 2].tolist() == [0, 0, 0, 30, 0, 0]
    assert [bound[4, 0] for bound in bounds] == [50, 50, 5, 300, 0, 150]
    assert (grid.areas, grid.plant_area.tolist()) == (("Sul", "Sertão", "Hub"), [0, 1, 1, 0])
    assert (grid.unit_ids, grid.unit_names, grid.unit_area.tolist()) == (
        ("coal", "7"),
        ("Carvão", "7"),
        [0, 1],
    )
    assert grid.cost_per_mwh.T.tolist() == [[80.5] * 6, [0, 200, 0, 0, 250, 0]]
    assert grid.generation_min_mw.T.tolist() == [[20, 20, 20, 0, 20, 20], [0] * 6]
    assert grid.generation_max_mw.T.tolist() == [[300, 300, 300, 0, 300, 300], [0, 100, 0, 0, 120, 0]]
    assert (grid.link_from.tolist(), grid.link_to.tolist()) == ([0, 2, 1], [2, 1, 0])
    assert grid.link_capacity_mw.T.tolist() == [[100.5] * 6, [90] * 5 + [10], [0, 50, 0, 0, 0, 0]]
    assert (problem.cost, grid.deficit_per_mwh, problem.cap_generation) == ((0, 0), 900, True)
    assert (problem.discount_rate, problem.release_shortfall_per_hm3) == (0.1, 5e4)


@pytest.mark.parametrize(
    ("yearly", "dated"),
    [
        ("1.0", "01/2031"),
        ("01", "2031-01-15"),
        ("Jan.", "jan/2031"),
        ("janeiro", "203101"),
        ("1", "13/01/2031"),
    ],
)
def test_month_spellings(system, yearly, dated):
    system.edit("limits.csv", "1,1,", f"1,{yearly},")
    system.edit("limits.csv", "2031-01", dated)
    system.edit("limits.csv", "month", "Mês")
    system.assert_unchanged()


@pytest.mark.parametrize("dates", [("01/01", "01/03", "01/04"), ("01/01", "03/01", "04/01")])
def test_first_days_of_different_months_show_the_order_of_day_and_month(system, dates):
    rows = "4,{}/2031,5\n4,{}/2031,6\n4,{}/2031,7\n".format(*dates)
    system.write("limits.csv", f"plant,month,capacity_mw\n{rows}")
    assert system.load().bounds.capacity_mw[:, 3].tolist() == [80, 80, 5, 80, 6, 7]


def test_build_equals_the_files_and_does_not_change_its_arguments(system):
    given = frames(system)
    system.assert_unchanged(ltgs.build(**given))
    pd.testing.assert_frame_equal(given["limits"], frames(system)["limits"])
    for name, index in (("limits", ["plant", "month"]), ("thermal", "id"), ("links", ["from", "to"])):
        given[name] = given[name].set_index(index)
    given["demand_mw"].index = pd.PeriodIndex(given["demand_mw"].pop("month").tolist(), freq="M")
    system.assert_unchanged(ltgs.build(**given))


@pytest.mark.parametrize(
    "months",
    [
        [np.nan, 2.0],
        pd.array([None, 2], dtype="Int64"),
        pd.PeriodIndex([None, "2031-02"], freq="M"),
        pd.to_datetime([None, "2031-02-01"]),
        pd.Categorical([None, "February"]),
    ],
)
def test_a_column_of_months_may_have_any_type(system, months):
    limits = pd.DataFrame({"plant": [4.0, 4.0], "month": months, "capacity_mw": [5, 6]})
    problem = ltgs.build(**frames(system) | {"limits": limits})
    assert problem.bounds.capacity_mw[:, 3].tolist() == [5, 5, 5, 6, 5, 5]


def test_one_area_takes_the_name_that_the_tables_give_it(system):
    given = one_area(system)
    named = {"thermal": given["thermal"].assign(area="Norte")}
    dated = {"demand_mw": frames(system)["demand_mw"][["month", "Sul"]]}
    for change, name in (({}, "system"), (named, "Norte"), (dated, "Sul")):
        problem = ltgs.build(**given | change)
        assert problem.grid.areas == (name,) and problem.demand_mw.shape == (6,)
    for change, fault in (
        (named | dated, "unknown area 'Norte'"),
        ({"plants": frames(system)["plants"]}, "second"),
    ):
        with pytest.raises(ltgs.InputError, match=fault):
            ltgs.build(**given | change)
    with pytest.raises(ltgs.InputError, match="links need areas to join"):
        ltgs.build(**given | {"links": frames(system)["links"]})


def test_tables_may_have_no_rows(system):
    for name in ("limits.csv", "thermal.csv", "links.csv"):
        system.write(name, system.text[name].partition("\n")[0])
    system.edit("plants.csv", "12.5", "0")
    problem = system.load()
    assert problem.limits is None
    assert problem.grid.generation_max_mw.shape == problem.grid.link_capacity_mw.shape == (6, 0)


def test_the_default_window_with_inflow_start(system):
    system.edit("case.toml", *NO_MONTHS)
    system.assert_unchanged()
    later = system.load(inflow_start="1952-02")
    assert (later.start, later.months, later.inflow_m3s[0, 1]) == ("2031-02", 3, 1450)
    system.edit("demand.csv", "2031-04,480,200,0\n", "")
    assert system.load().months == 5
    undated = ltgs.build(**one_area(system, start=None, months=None, inflow_start="1952-01"))
    assert (undated.start, undated.months) == ("1952-01", 4)


def test_inflows_keep_their_month_of_the_year(system):
    assert "1951-11 is not the same month of the year" in system.faults(start="2030-12", months=2)[0]
    assert "inflows.csv: the window of 6 months from 1952-11" in system.faults(inflow_start="1952-11")[0]


def test_a_period_moves_the_inflows_of_the_example():
    example, grande = ltgs.load("grande-thermal", "wet"), ltgs.load("grande", "wet")
    assert (example.start, example.inflow_start) == ("2030-05", "1980-05")
    np.testing.assert_equal(
        (example.inflow_m3s, example.plants.curves), (grande.inflow_m3s, grande.plants.curves)
    )
    assert all(name.startswith("Invented") for name in example.grid.unit_names)
    with pytest.raises(ltgs.InputError, match="not both"):
        ltgs.load("grande-thermal", "wet", inflow_start="1960-05")


def test_format_1_ignores_the_new_columns_of_plants_and_says_so(case, system, caplog):
    case.write("plants.csv", system.text["plants.csv"])
    case.assert_unchanged()
    assert "ignored the column 'release_min_m3s', which needs format = 2" in caplog.text
    given = frames(case)
    case.assert_unchanged(ltgs.build(**given))
    for newer in ({"format": 2}, {"cap_generation": True}):
        assert ltgs.build(**given | newer).bounds.release_min_m3s[0].tolist() == [12.5, 0, 0, 0]
    assert "ignored the column 'area', which needs thermal" in caplog.text


def test_a_scenario_moves_the_inflows_and_keeps_the_calendar(system, tmp_path):
    (tmp_path / "own.csv").write_text(system.text["inflows.csv"], "utf-8")
    (tmp_path / "other.csv").write_text(system.text["inflows.csv"].replace("195", "196"), "utf-8")
    scenarios = read_scenarios(tmp_path, str(system.path), system.clean)
    system.assert_unchanged(scenarios["own"])
    assert (scenarios["other"].start, scenarios["other"].inflow_start) == ("2030-11", "1961-11")


def test_the_example_in_the_docs_runs(request):
    page = (request.config.rootpath / "docs" / "format-2.md").read_text("utf-8")
    exec(page.split("```python")[1].split("```")[0], names := {})
    assert names["problem"].grid.generation_max_mw[:, 0].tolist() == [150, 0, 150, 150]
