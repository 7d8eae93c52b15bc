"""Reading the table of `--week-inflows`."""

import pandas as pd
import pytest

import ltgs
from ltgs.io.week_inflows import read_week_inflows


def river(inflow_kind):
    plants = {"id": ["low", "top"], "name": ["Lower falls", "Upper falls"], "downstream": [None, "low"]}
    plants |= {"capacity_mw": 50, "storage_min_hm3": 0, "storage_max_hm3": 90, "discharge_max_m3s": 100}
    plants |= {"k": 0.01, "forebay_0": 50, "tailrace_0": 0}
    inflows = pd.DataFrame({"low": [60, 90], "top": [50, 70]}, ["2001-01", "2001-02"])
    return ltgs.build(pd.DataFrame(plants), inflows, demand_mw=130, inflow_kind=inflow_kind)


@pytest.mark.parametrize(("kind", "low"), [("natural", [9, 18, 27, 36]), ("incremental", [10, 20, 30, 40])])
def test_rows_and_columns_may_be_in_any_order_and_flows_are_of_the_cases_kind(kind, low, tmp_path):
    table = pd.DataFrame({"Upper falls": [3, 1, 4, 2], "Week": [3, 1, 4, 2], "low": [30, 10, 40, 20]})
    table.to_csv(tmp_path / "flows.csv", sep=";", index=False)
    for source in (table, table.set_index("Week"), str(tmp_path / "flows.csv")):
        assert read_week_inflows(source, river(kind)).T.tolist() == [low, [1, 2, 3, 4]]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("4,9,5\n", "", "has no row for week 4"),
        ("3,9", "2,9", r"row 4.*week 2 is also in row 3"),
        ("4,9", "5,9", r"row 5.*from 1 to 4, not 5"),
        ("2,9", "1.5,9", r"row 3.*from 1 to 4, not 1.5"),
        ("2,9", "two,9", r"row 3.*'two'"),
        ("2,9", "2,", r"row 3.*low"),
        ("top", "tap", "top"),
        ("week", "day", "week"),
    ],
)
def test_a_fault_is_reported_with_its_place(old, new, cause, tmp_path):
    (tmp_path / "flows.csv").write_text("week,low,top\n1,9,5\n2,9,5\n3,9,5\n4,9,5\n".replace(old, new))
    with pytest.raises(ltgs.InputError, match=rf"flows\.csv.*{cause}"):
        read_week_inflows(tmp_path / "flows.csv", river("natural"))
