"""Each fault of format 1 is named with its file, place and cause."""

import os

import pytest

import ltgs
from ltgs.io import size_limits

PLANT_FAULTS = [
    ("3,Foz,0", "3,Foz,1", "row 4, column 'downstream': the river runs in a loop: 3 -> 1 -> Açude -> 3"),
    ("Fria,3", "Fria,4", "row 5, column 'downstream': the river runs in a loop: 4 -> 4"),
    ("3,Foz,0", "3,Foz,-1", "row 2, column 'downstream': unknown id '-1'"),
    ("4,Água", "01,Água", "row 5, column 'id': the id '01' is repeated from row 3"),
    ("4,Água", "0,Água", "row 5, column 'id': '0' cannot be an id"),
    ("0.0085", "", "row 5, column 'k': the cell is empty"),
    ("0.0085", "NaN", "row 5, column 'k': 'NaN' is not a finite number"),
    ("0.0085", "1e999", "row 5, column 'k': inf is not a finite number"),
    ("0.0085", "1e13", "row 5, column 'k': 10000000000000.0 is too large"),
    ("0.0085", "-1", "row 5, column 'k': -1 must not be negative"),
    ("0.0085", '"0,0085"', "row 5, column 'k': '0,0085' does not use '.'"),
    ("0.0085", "0,0085", "row 5: the header has 20 cells but this row has 21"),
    ("0.0085,", "", "row 5: the header has 20 cells but this row has 19"),
    (",0.3\n", ',"0.3\n', "row 3: a quote is not closed"),
    ("20,420", "421,420", "row 5, column 'storage_min_hm3': 421 is above the maximum"),
    ("350,40", "350,401", "row 3, column 'discharge_min_m3s': 401 is above the maximum"),
    ("0.9,0.3", "90,0.3", "row 3, column 'initial_storage': 90 is above 1"),
    (",0.02,,,", ",2,,,", "row 2, column 'head_loss_fraction': 2 must be below 1"),
    (
        "discharge_min_m3s",
        "discharge_min",
        "header: unknown column 'discharge_min'. Did you mean 'discharge_min_m3s'?",
    ),
    ("tailrace_2", "tailrace_5", "header: unknown column 'tailrace_5'"),
    ("head_loss_m,", "K,", "header: column 'k' is repeated"),
    (",k,", ",rho,", "header: there is no column 'k'"),
]
INFLOW_FAULTS = [
    ("1951-12,0,0,0,0\n", "", "row 3, column 'month': 1951-12 is missing"),
    ("1952-04", "1952-03", "row 7, column 'month': 1952-03 is repeated from row 6"),
    ("1951-12", "1951-13", "row 3, column 'month': '1951-13' is not a month"),
    ("1951-12", "dez/51", "row 3, column 'month': 'dez/51' has no four-digit year"),
    ("1951-12", "18963", "row 3, column 'month': '18963' is not a month"),
    ("120.5", "", "row 4, column '1': the cell is empty"),
    (",4,3", ",5,3", "header: there is no column for the flows of plant '4'"),
    ("month", "when", "header: there is no column 'month'"),
]
SETTING_FAULTS = [
    ("format = 1", "format = 3\nfuture = 1", "key 'format': 3 is newer than this ltgs reads"),
    (
        "initial_storage",
        "inital_storage",
        "key 'inital_storage': unknown key. Did you mean 'initial_storage'?",
    ),
    ("linear", "months", "key 'cost.months': unknown key. Move it above"),
    ("12.5", "nan", "key 'cost.linear': nan is not a finite number"),
    ("12.5", "-1", "key 'cost.linear': -1 must not be negative"),
    ("0.25", "25", "key 'final_storage': 25 is above 1"),
    ("[800, ", "[", "key 'demand_mw': expected 12 numbers, January first, not 11"),
    ("demand_mw", "# ", "key 'demand_mw': it is missing"),
    ("months = 6", "months = 1_000_000_000", "key 'months': expected a whole number from 1 to the limit"),
    ("months = 6", "months = true", "key 'months': True is not a number"),
    ('"1951-11"', '"01/11/1951"', "key 'start': '01/11/1951' could be 1951-01 or 1951-11"),
    ("= true", '= "no"', "key 'calendar_months': expected true or false"),
]


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [("plants.csv", *fault) for fault in PLANT_FAULTS]
    + [("inflows.csv", *fault) for fault in INFLOW_FAULTS]
    + [("case.toml", *fault) for fault in SETTING_FAULTS],
)
def test_one_mistake_gives_one_fault(case, name, old, new, message):
    case.edit(name, old, new)
    (fault,) = case.faults()
    assert f"{name}, {message}" in fault


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("case.toml", b"format = 1\ndemand_mw = 0,5", "line 2"),
        ("case.toml", rb'plants = "data\plants.csv"', "Use / in paths"),
        ("plants.csv", b"", "no header found"),
        ("plants.csv", b"id,k\n", "no rows under the header"),
        ("plants.csv", b"PK\x03\x04 cut short", "not a readable .xlsx"),
        ("plants.csv", b"\xd0\xcf\x11\xe0", "save it as .xlsx or CSV"),
        ("inflows.csv", b"month,1\n\x81", "line 2: the text's encoding is unknown"),
    ],
)
def test_an_unreadable_file(case, name, content, message):
    case.write(name, content)
    (fault,) = case.faults()
    assert name in fault and message in fault


@pytest.mark.parametrize(
    ("name", "window", "message"),
    [
        ("furnas", {"start": "2019-05"}, "outside the record, which runs from 1931-01 to 2019-12"),
        ("furnas", {"months": 0}, "months: expected a whole number"),
        ("furnas", {"period": "wett"}, "Did you mean 'wet'?"),
        ("furnas", {"period": "wet", "start": "1960-01"}, "not both"),
        ("brasil", {}, "Did you mean 'brazil'?"),
    ],
)
def test_a_wrong_case_or_window(name, window, message):
    with pytest.raises(ltgs.InputError) as caught:
        ltgs.load(name, **window)
    assert message in str(caught.value)


def test_only_built_in_cases_have_periods(case):
    assert ltgs.load("furnas", period="wet").start == "1980-05"
    assert "only built-in cases have periods" in case.faults(period="wet")[0]


def test_a_fault_repeated_down_a_table_is_counted(case):
    case.write("inflows.csv", "month,1,Açude,4,3\n" + "".join(f"1951-{m},x,x,x,x\n" for m in range(1, 13)))
    faults = case.faults(months=1)
    assert len(faults) == 21 and "28 more faults" in faults[-1]


def test_a_faulty_format_is_reported_when_the_demand_is_a_table(case):
    case.write("load.csv", "month,demand_mw\n" + "".join(f"{month},500\n" for month in case.clean.dates))
    case.edit("case.toml", "demand_mw = ", 'demand_mw = "load.csv" # ')
    case.edit("case.toml", "format = 1", 'format = "1"')
    (fault,) = case.faults()
    assert "key 'format': expected 1 or 2" in fault


def test_size_limits(case):
    os.truncate(case.path / "inflows.csv", size_limits.TABLE_BYTES + 1)
    header, row = case.text["plants.csv"].splitlines(keepends=True)[:2]
    case.write("plants.csv", header + row * (size_limits.PLANTS + 1))
    plants, size = case.faults()
    assert "2,001 plants, and the limit is 2,000" in plants and "100,000,001 bytes" in size
    case.write("inflows.csv", "," * (size_limits.TABLE_CELLS + 1))
    assert "5,000,001 cells" in case.faults()[1]


def test_a_negligible_number_is_read_as_zero(case):
    case.edit("plants.csv", "0.002,,350", "0.002,1e-320,")
    assert case.load().plants.curves.tailrace[2, 1] == 0
