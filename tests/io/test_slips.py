"""Likely slips of unit or notation are warned of on loading, and so by every command."""

import io

import pandas as pd
import pytest

import ltgs


def scale(case, name, columns, factor):
    table = pd.read_csv(io.StringIO(case.text[name]))
    table[columns] *= factor
    case.write(name, table.to_csv(index=False))


ALL, STORAGES = ["1", "Açude", "4", "3"], ["storage_min_hm3", "storage_max_hm3"]


@pytest.mark.parametrize(
    ("name", "columns", "factor", "slip"),
    [
        ("inflows.csv", ALL, 86400, "inflows.csv: mean flows are typically 73,956 times"),
        ("inflows.csv", ALL, 35.3, "mean flows are typically 30 times"),
        ("inflows.csv", ALL, 1e-3, "1.450 is read as 1.45"),
        ("inflows.csv", ["3"], 86400, "the mean flow of plant 3 is up to"),
        ("plants.csv", STORAGES, 1e6, "the storage of plants 3, 1, 4 would feed"),
        ("plants.csv", STORAGES, 1e3, "the storage of plants 1, 4 would feed"),
        ("plants.csv", STORAGES, 1e-3, "no reservoir would feed its turbines for more than 1.4 hours"),
    ],
)
def test_flows_and_storages_out_of_scale(case, caplog, name, columns, factor, slip):
    scale(case, name, columns, factor)
    case.load()
    (warning,) = caplog.messages
    assert slip in warning


@pytest.mark.parametrize(
    ("demand", "slip"),
    [
        ("2.500", "demand is 2.5 MW in 1951-11, far below the capacity of 730 MW"),
        ("0", "demand is 0 MW"),
        ("[900, 1.100, 900, 900, 900, 900, 900, 900, 900, 900, 900, 900]", "demand is 1.1 MW in 1952-02"),
        ("650_000", "demand reaches 650000 MW"),
        (
            "[650,55, 640,25, 630,75,\n620,55, 610,25, # dry\n600,75]",
            "650,55 is read as two numbers, 650 and 55",
        ),
        ("[650,55,640,25,630,75,620,55,610,25,600,75]", "650,55 is read as two numbers"),
        ("[650,640,630,620,610,600,\n650,640,630,620,610,600]", None),
        ("[900, 0, 900, 900, 900, 900, 900, 900, 900, 900, 900, 900]", None),
        ("100", None),
    ],
)
def test_demand(case, caplog, demand, slip):
    case.edit("case.toml", "demand_mw = ", f"demand_mw = {demand} #")
    case.load()
    assert [slip in warning for warning in caplog.messages] == [True] * bool(slip)


def test_twelve_numbers_with_decimal_commas_are_refused_with_the_cause(case):
    case.edit("case.toml", "demand_mw = ", f"demand_mw = [{'500,5, ' * 12}] #")
    assert "not 24; a comma parts two numbers" in case.faults()[0]


@pytest.mark.parametrize("name", ["furnas", "grande", "brazil", "grande-thermal"])
def test_a_built_in_case_is_quiet(caplog, name):
    ltgs.load(name)
    assert not caplog.text


def test_solve_and_check_both_warn_once(cli, case):
    case.edit("case.toml", "demand_mw = ", "demand_mw = 2.500 #")
    solved, checked = cli("solve", case.path), cli("check", case.path)
    for done in (solved, checked):
        assert (done.returncode, done.stderr.count("warning: demand is 2.5 MW")) == (0, 1)
    assert f"warnings  {checked.stderr.count('warning:')}\n" in checked.stdout


def test_a_scenario_in_another_unit(cli, case, tmp_path):
    (tmp_path / "mine").mkdir()
    scale(case, "inflows.csv", ALL, 1000)
    (case.path / "inflows.csv").rename(tmp_path / "mine/litres.csv")
    case.write("inflows.csv", case.text["inflows.csv"])
    assert "litres.csv: mean flows" in cli("sweep", case.path, "--scenarios", "mine", "--out", "out").stderr
