"""The layouts of demand, limits, thermal plants and links, and their rows of units and totals."""

import io

import pandas as pd
import pytest

import ltgs

TWELVE = "jan,feb,mar,apr,may,jun,jul,aug,sep,oct,nov,dec"


def demand(system):
    wide = pd.read_csv(io.StringIO(system.text["demand.csv"]), parse_dates=["month"], index_col="month")
    return wide, wide.rename_axis(columns="area").stack().rename("demand_mw").reset_index()


def by_year(long):
    parts = long.assign(year=long.month.dt.year, month=long.month.dt.month)
    table = parts.pivot_table("demand_mw", ["area", "year"], "month", sort=False)
    return table.reindex(columns=range(1, 13)).to_csv()


def daily(wide):
    return wide.reindex(pd.date_range("2030-11-01", "2031-04-30", name="din_instante"), method="ffill")


DEMANDS = {
    "long": lambda wide, long: long.to_csv(index=False),
    "long, by code and name": lambda wide, long: long.assign(id_subsistema=long.area.str[:2])[
        ["id_subsistema", "area", "month", "demand_mw"]
    ].to_csv(
        index=False, header=["id_subsistema", "nom_subsistema", "din_instante", "val_cargaenergiamwmed"]
    ),
    "by year": lambda wide, long: by_year(long),
    "daily": lambda wide, long: daily(wide).to_csv(),
    "dates beside their parts": lambda wide, long: wide.assign(mes=wide.index.month, day=1).to_csv(),
    "unnamed": lambda wide, long: wide.rename_axis(None).to_csv(),
    "units": lambda wide, long: wide.add_suffix(" (MW)").to_csv(),
    "parts": lambda wide, long: wide.assign(ano=wide.index.year, mes=wide.index.month).to_csv(index=False),
}


@pytest.mark.parametrize("layout", DEMANDS)
def test_a_layout_of_demand_reads_like_the_plain_table(system, layout):
    system.write("demand.csv", DEMANDS[layout](*demand(system)))
    system.assert_unchanged()


def test_a_dataframes_index_is_not_taken_for_an_area(system):
    tables = {name[:-4]: pd.read_csv(system.path / name) for name in system.text if name.endswith(".csv")}
    loads = tables.pop("demand").rename_axis("id")
    problem = ltgs.build(**tables, demand_mw=loads, inflow_start="1951-11", cost={"deficit_per_mwh": 1})
    assert problem.grid.areas == ("Sul", "Sertão", "Hub")


def test_areas_in_rows_need_format_2(case, system):
    case.write("demand.csv", demand(system)[1].to_csv(index=False))
    case.edit("case.toml", "demand_mw = ", 'demand_mw = "demand.csv" #')
    assert "the demand of 3 areas, which needs format = 2" in case.faults()[0]


@pytest.mark.parametrize("header", ["month,area,demand_mw", "date,area,demand_mw (MW)", "mês,area,Carga"])
def test_a_column_that_names_one_area_is_allowed_in_format_1(case, header):
    rows = [f"{month},Sul,{load}" for month, load in zip(case.clean.dates, case.clean.demand_mw, strict=True)]
    case.write("demand.csv", "\n".join([header, *rows]))
    case.edit("case.toml", "demand_mw = ", 'demand_mw = "demand.csv" #')
    case.assert_unchanged()


@pytest.mark.parametrize(
    ("name", "table"),
    [
        (
            "links.csv",
            "from,to,ano,mês,capacity_mw (MW)\nSul,Hub,,,100.5\nHub,Sertão,,,90\nHub,Sertão,,abr,10\n"
            "Sertão,Sul,2030,12,50\nTotal,,,,250.5",
        ),
        (
            "links.csv",
            f"from,to,year,{TWELVE}\nSul,Hub,{',100.5' * 12}\nHub,Sertão,,90,90,90,10{',90' * 8}\n"
            f"Sertão,Sul,2030{',0' * 11},50",
        ),
        (
            "links.csv",
            "from,to,date,value\n,,,MW\nSul,Hub,,100.5\nHub,Sertão,,90\nHub,Sertão,4,10\n"
            + "".join(f"Sertão,Sul,{day}/12/2030,{34 + day}\n" for day in range(1, 32)),
        ),
        (
            "limits.csv",
            f"plant,limit,year,{TWELVE}\nSão Simão,storage_max_hm3,,2000{',2400.5' * 11}\n"
            f"1,storage_min_hm3,,600{',' * 11}\n1,storage_max_hm3,2031,1900{',' * 11}\n"
            f"Açude,release_min_m3s,,,30{',' * 10}\nFoz (3),capacity_mw,2030{',' * 12}200\n"
            + "".join(
                f"3,{limit},2031,,,{value}{',' * 9}\n"
                for limit, value in [
                    ("discharge_min_m3s", 5),
                    ("discharge_max_m3s", 300),
                    ("release_min_m3s", 0),
                    ("capacity_mw", 150),
                ]
            ),
        ),
    ],
    ids=range(4),
)
def test_a_monthly_table_in_another_layout(system, name, table):
    system.write(name, table)
    system.assert_unchanged()


def test_months_that_could_be_days_get_a_warning(system, caplog):
    system.write(
        "links.csv", "from,to,month,capacity_mw\n" + "".join(f"Sul,Hub,0{n}/01/2031,{n}\n" for n in "123")
    )
    assert system.load().grid.link_capacity_mw[:, 0].tolist() == [0, 0, 1, 2, 3, 0]
    assert "months 2031-01 to 2031-03, but could be the days 2031-01-01 to 2031-01-03" in caplog.text


def test_an_unnamed_column_of_dates_is_not_ignored(system):
    system.write("links.csv", ",from,to,capacity_mw\n2030-12-01,Sul,Hub,50\n")
    assert system.load().grid.link_capacity_mw[:, 0].tolist() == [0, 50, 0, 0, 0, 0]


@pytest.mark.parametrize(
    ("name", "units", "totals"),
    [
        ("plants.csv", ",,,MW,hm3,hm³,m3/s,MW/(m3/s)/m,m" + "," * 13, "Total,,,730" + ",1" * 18),
        ("thermal.csv", "-,-,-,-,R$/MWh,MW,MW", "TOTAL,,,,176.8,20,520"),
        ("limits.csv", ",,hm3,hm3,m3/s,m3/s,m3/s,MW", "Soma,,600,,,,,"),
        ("links.csv", ",,,MWmed", "Total,,,1"),
        ("links.csv", ",,,-", "Total,,,250.5"),
        ("demand.csv", "YYYY-MM,MW,MW,MW", "Mean,1,1,1"),
    ],
)
def test_rows_of_units_and_totals_are_skipped_with_a_note(system, caplog, name, units, totals):
    system.write(name, system.text[name].replace("\n", f"\n{units}\n", 1) + totals)
    system.assert_unchanged()
    assert "row 2, which holds units" in caplog.text and "skipped the totals" in caplog.text


def test_a_negative_day_is_refused_though_its_months_mean_is_positive(system):
    rows = "".join(f"Sul,Hub,2030-12-{day:02},{-1 if day == 9 else 50}\n" for day in range(1, 32))
    system.write("links.csv", f"from,to,date,capacity_mw\n{rows}")
    (fault,) = system.faults()
    assert "row 10, column 'capacity_mw': -1 must not be negative" in fault


def test_a_plant_may_be_called_total(case):
    case.edit("plants.csv", "4,Água Fria", "Total,")
    case.edit("inflows.csv", ",4,", ",Total,")
    assert case.load().plants.ids[-1] == "Total"


@pytest.mark.parametrize(
    ("name", "table", "cause"),
    [
        ("links.csv", "from,to,capacity_mw\n,,GW\nSul,Hub,1", "its unit is 'GW', and must be MW"),
        ("links.csv", "from,to,year,capacity_mw\nSul,Hub,2031,1", "has the year 2031 but no month"),
        ("links.csv", "from,to,year,month,capacity_mw\nSul,Hub,2031,2030-01,1", "2031 is not the year"),
        ("links.csv", "from,to,year,month,capacity_mw\nSul,Hub,31,1,1", "'31' is not a year"),
        (
            "links.csv",
            "from,to,month,capacity_mw\nSul,Hub,2031-01-01,1\nSul,Hub,2031-01-02,1",
            "2031-01 has a value for only 2 of its 31 days",
        ),
        ("links.csv", f"from,to,year,dec,{TWELVE[:-4]}\nSul,Hub,2030{',9' * 12}", "or in the next"),
        ("limits.csv", f"plant,{TWELVE}\n1{',900' * 12}", "could be storage_min_hm3 or storage_max_hm3"),
        ("thermal.csv", "id,cost_per_mwh ($/kWh),generation_max_mw\ngas,1,1", "must be a price per MWh"),
        ("demand.csv", "month,Sul (GWh),Sertão,Hub\n2030-11,1,1,1", "its unit is 'GWh'"),
        ("demand.csv", "month,Sul,Sertão,Hub,Norte (kW)\n2030-11,1,1,1,1", "its unit is 'kW'"),
    ],
    ids=range(10),
)
def test_what_cannot_be_read_is_named(system, name, table, cause):
    system.write(name, table)
    assert cause in system.faults(months=1)[0]
