"""Zeros in place of unpublished load, two-digit years, and labels that are written once for many rows."""

import pandas as pd
import pytest

MONTHS = pd.period_range("2030-11", periods=6, freq="M", name="month")


def loads(south, north=(150,) * 6):
    return pd.DataFrame({"Sul": south, "Sertão": north, "Hub": 0}, MONTHS)


def by_year(frame):
    rows = frame.rename_axis(columns="area").stack().rename("load").reset_index()
    rows = rows.assign(year=rows.month.dt.year, month=rows.month.dt.month)
    return rows.pivot_table("load", ["area", "year"], "month").reindex(columns=range(1, 13))


ENDS_IN_ZEROS = loads([500] * 4 + [0] * 2, [150] * 4 + [0] * 2)


@pytest.mark.parametrize(
    ("table", "said"),
    [
        (ENDS_IN_ZEROS, "the load is 0 in 2031-03, 2031-04;"),
        (by_year(ENDS_IN_ZEROS), "the load is 0 in 2031-03, 2031-04;"),
        (loads([500, 0, 500, 0, 0, 500], [9, 0, 9, 0, 0, 9]), "the load is 0 in 2030-12, 2031-02, 2031-03;"),
        (loads([500] * 6, [9, 9, 0, 0, 0, 0]), "the load of area Sertão is 0 in 2031-01 to 2031-04;"),
        (loads([500] * 5 + [0], [0, 9, 9, 9, 9, 0]), "2031-04, and the load of area Sertão is 0 in 2030-11;"),
        (loads([500] * 6), None),  # the hub is a junction
        (loads([500] * 6, [9, 0, 9, 9, 0, 0]), None),  # a net load
    ],
    ids=range(7),
)
def test_months_of_zero_load_are_named(system, caplog, table, said):
    system.write("demand.csv", table.to_csv())
    system.load()
    assert [said in message for message in caplog.messages] == [True] * bool(said)


def test_zero_load_outside_the_window_gets_no_warning(system, caplog):
    system.write("demand.csv", ENDS_IN_ZEROS.to_csv())
    system.load(months=4)
    assert not caplog.text


def test_zero_load_in_format_1(case, caplog):
    case.edit("case.toml", "demand_mw = ", 'demand_mw = "demand.csv" #')
    rows = (f"{month},{700 * (t < 5)}\n" for t, month in enumerate(case.clean.dates))
    case.write("demand.csv", "month,demand_mw\n" + "".join(rows))
    case.load()
    assert "demand.csv: the load is 0 in 1952-04;" in caplog.text


def test_days_of_zero_load_that_fill_out_a_month_are_named(system, caplog):
    days = pd.DataFrame({"Sul": 600, "Sertão": 150, "Hub": 0}, pd.date_range("2030-11-01", "2031-04-30"))
    days.loc["2031-04-21":] = 0
    system.write("demand.csv", days.to_csv(index_label="date"))
    assert system.load().demand_mw[-1].tolist() == [400, 100, 0]
    assert "every value from 2031-04-21 on is 0" in caplog.text


@pytest.mark.parametrize("heading", ["din_instante", "period", "", "quando"])
@pytest.mark.parametrize("spelling", ["%d-%m-%y 00:00:00", "%d.%m.%y", "%m/%y", "%b-%y"])
def test_two_digit_years_are_refused_as_such(system, heading, spelling):
    table = loads([500] * 6).set_axis(MONTHS.strftime(spelling))
    system.write("demand.csv", table.to_csv(index_label=heading))
    faults = system.faults()
    assert len(faults) == 6 and "demand.csv, row 2, column" in faults[0] and "two-digit year" in faults[0]


def test_other_faults_under_a_heading_of_dates_are_named_too(case):
    case.write("inflows.csv", "din_instante,1,Açude,4,3\n47817,1,1,1,1\n")
    assert "row 2, column 'din_instante': '47817' is not a month" in case.faults()[0]


def test_an_unnamed_column_with_two_digit_years_is_not_ignored(system):
    system.write("links.csv", ",from,to,capacity_mw\n01/12/30,Sul,Hub,50\n")
    assert "two-digit year" in system.faults()[0]


@pytest.fixture
def lake(case):
    header = "id,name,downstream,capacity_mw,storage_min_hm3,storage_max_hm3,discharge_max_m3s,k"
    case.write("plants.csv", f"{header},forebay_0,tailrace_0\n7,Lake,,400,0,2000,400,0.01,200,100\n")
    case.write("case.toml", "demand_mw = 300")
    return case


@pytest.mark.parametrize("line", [0, 1, 2, 59])
@pytest.mark.parametrize("heading", ["", "posto"])
def test_a_label_beside_a_daily_table(lake, line, heading):
    days = pd.date_range("2030-01-01", "2030-02-28")
    rows = [["DATA", "VAZAO", heading], *([f"{day:%d/%m/%Y}", str(100 * day.month), ""] for day in days)]
    rows[line][2] = "LAKE (7)"
    lake.write("inflows.csv", "\n".join(map(",".join, rows)))
    assert lake.load().inflow_m3s.tolist() == [[100], [200]]


def test_a_long_table_may_name_each_block_once(case, caplog):
    table = pd.read_csv(case.path / "inflows.csv").melt("month", var_name="plant")
    case.write(
        "inflows.csv", table.assign(plant=table.plant.mask(table.plant.duplicated())).to_csv(index=False)
    )
    case.assert_unchanged()
    assert "a row that names no plant is read as part of the block" in caplog.text


def test_labels_at_the_foot_of_their_blocks_are_refused(case):
    table = pd.read_csv(case.path / "inflows.csv").melt("month", var_name="plant")
    labels = table.plant.mask(table.plant.duplicated(keep="last"))
    case.write("inflows.csv", table.assign(plant=labels).to_csv(index=False))
    assert "is repeated from row" in case.faults()[0]


def test_a_plants_column_that_is_repeated_is_refused(case):
    case.write("inflows.csv", "month,1,Açude,4,3,04\n1951-11,1,1,1,1,1\n")
    assert case.faults(months=1) == (
        f"{case.path / 'inflows.csv'}, header: column '4' is repeated, as columns 4 and 6",
    )
