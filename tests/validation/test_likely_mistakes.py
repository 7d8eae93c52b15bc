"""Likely mistakes of unit or notation give a warning on loading, and so in every command."""

import io

import pandas as pd
import pytest

import ltgs

TABLES = {
    "plants.csv": """\
id,downstream,capacity_mw,storage_min_hm3,storage_max_hm3,discharge_max_m3s,k,forebay_0,tailrace_0
3,0,300,50,50,600,0.009,260,200
1,Açude,350,500,2500.5,400,0.0088,505,400
Açude,3,0,100,900,0,0,350,300
4,3,80,20,420,150,0.0085,340,270
""",
    "inflows.csv": """\
month,1,Açude,4,3
1951-11,310,20,90,35
1951-12,0,0,0,0
1952-01,120.5,5,30,-4
1952-02,1450,60,400,80
1952-03,260,15,70,20
1952-04,90,0,25,5
""",
}
ALL, STORAGES = ["1", "Açude", "4", "3"], ["storage_min_hm3", "storage_max_hm3"]


@pytest.fixture
def case(tmp_path):
    """The folder of a case that gives no warning."""
    folder = tmp_path / "river"
    folder.mkdir()
    for name, text in TABLES.items():
        (folder / name).write_text(text, "utf-8")
    set_demand(folder, "700")
    return folder


def set_demand(case, demand):
    (case / "case.toml").write_text(f'inflow_kind = "incremental"\ndemand_mw = {demand}\n')


def write_scaled(path, name, columns, factor):
    table = pd.read_csv(io.StringIO(TABLES[name]))
    table[columns] *= factor
    table.to_csv(path, index=False)


@pytest.mark.parametrize(
    ("name", "columns", "factor", "expected"),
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
def test_flows_and_storages_out_of_scale(case, caplog, name, columns, factor, expected):
    write_scaled(case / name, name, columns, factor)
    ltgs.load(case)
    (warning,) = caplog.messages
    assert expected in warning


@pytest.mark.parametrize(
    ("demand", "expected"),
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
def test_demand_out_of_scale_or_with_decimal_commas(case, caplog, demand, expected):
    set_demand(case, demand)
    ltgs.load(case)
    assert len(caplog.messages) == (1 if expected else 0)
    assert all(expected in warning for warning in caplog.messages)


def test_twelve_numbers_with_decimal_commas_are_refused_with_the_cause(case):
    set_demand(case, f"[{'500,5, ' * 12}]")
    with pytest.raises(ltgs.InputError, match="not 24; a comma"):
        ltgs.load(case)


@pytest.mark.parametrize("name", ["furnas", "grande", "brazil", "grande-thermal"])
def test_a_built_in_case_is_quiet(caplog, name):
    ltgs.load(name)
    assert not caplog.text


def test_solve_and_check_both_warn_once(cli, case):
    set_demand(case, "2.500")
    solved, checked = cli("solve", case), cli("check", case)
    for done in (solved, checked):
        assert (done.returncode, done.stderr.count("warning: demand is 2.5 MW")) == (0, 1)
    assert f"warnings  {checked.stderr.count('warning:')}\n" in checked.stdout


@pytest.mark.usefixtures("empty_images")
def test_a_scenario_in_another_unit_gives_a_warning(cli, case, tmp_path):
    (tmp_path / "mine").mkdir()
    write_scaled(tmp_path / "mine/litres.csv", "inflows.csv", ALL, 1000)
    assert "litres.csv: mean flows" in cli("sweep", case, "--scenarios", "mine", "--out", "out").stderr
