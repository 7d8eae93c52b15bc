"""Every supported layout of flows gives the same series as the plain table, and the others are refused."""

import csv
import io
import random
import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ltgs
from ltgs.io.tables import workbooks

MONTHS = pd.period_range("2019-01", "2020-12", freq="M", name="month")
FLOWS = pd.DataFrame(np.random.default_rng(0).integers(200, 1200, (24, 2)) / 4, MONTHS, ["6", "7"])
SUMMER = FLOWS["2019-12":"2020-02"]  # enough for daily rows: a new year and a leap day
NAMES = {"6": "Furnas", "7": "Peixoto"}
PT = "JAN FEV MAR ABR MAI JUN JUL AGO SET OUT NOV DEZ".split()  # noqa: SIM905
PLANTS = """\
id,name,downstream,capacity_mw,storage_min_hm3,storage_max_hm3,discharge_max_m3s,k,forebay_0,tailrace_0
6,Furnas,7,200,500,2000,240,0.009,490,400
7,Peixoto,,300,100,100,360,0.009,395,300
"""


def long(frame=FLOWS):
    return frame.rename_axis(columns="plant").stack().rename("value").reset_index()


def in_parts(frame):
    dates = frame.month.dt
    return frame.drop(columns="month").assign(year=dates.year, month=dates.month)


def by_year(frame=FLOWS):
    return in_parts(long(frame)).pivot(index=["plant", "year"], columns="month", values="value").reset_index()


def daily(frame=SUMMER):
    """Return daily values that vary, and whose monthly means are those of `frame`."""
    days = pd.date_range(frame.index[0].start_time, frame.index[-1].end_time, name="date")
    ramp = (days.day - (days.days_in_month + 1) / 2).to_numpy()
    return frame.loc[days.to_period("M")].set_axis(days).add(ramp, axis=0)


def blocks(name_beside=False):
    """The operator's workbook: a block per gauge, with means to its right and statistics below."""
    lines = ["Vazões médias mensais (m³/s)"]
    every = by_year(FLOWS.assign(**{"9": 5.0}))
    for plant, block in every.groupby("plant"):
        name, lead = f"{NAMES.get(plant, 'Jaguara').upper()} ({plant})", "," * name_beside
        header = f"{lead}ANO,{','.join(PT)},MED"
        rows = [f"{lead}{','.join(map(str, row[1:]))},1" for row in block.itertuples(index=False)]
        lines += [header] * (plant == "6") + [name + rows[0]] if name_beside else [name, header, rows[0]]
        lines += [*rows[1:], *(f"{lead}{word}{',1' * 13}" for word in ("MIN", "MED", "MAX")), ""]
    return "\n".join(lines)


def open_data():
    """The operator's daily file: many reservoirs, named three ways, and many flows of each."""
    rows = long(daily(SUMMER.assign(**{"9": 5.0})))
    return pd.DataFrame(
        {
            "id_subsistema": "SE",
            "id_reservatorio": "GR" + rows.plant,
            "nom_reservatorio": rows.plant.map(NAMES).fillna("Jaguara").str.upper(),
            "num_ordemcs": rows.plant.map({"6": 7, "7": 6, "9": 1}),
            "cod_usina": rows.plant.where(rows.plant != "9"),
            "din_instante": rows.date,
            "val_vazaoafluente": 1.0,
            "val_vazaonatural": 2.0,
            "val_vazaoincremental": rows.value,
            "val_vazaoincrementalbruta": 3.0,
        }
    )


def text(frame, **options):
    return frame.to_csv(index=False, **options)


def plain():
    return FLOWS.to_csv()


def with_row(table, row, at=1):
    lines = table.splitlines()
    return "\n".join([*lines[:at], row, *lines[at:]])


LAYOUTS = {
    "year and month": lambda: text(in_parts(FLOWS.reset_index())),
    "ano e mês": lambda: (
        "Ano,Mês,6,7\n" + "".join(f"{m.year},{PT[m.month - 1]},{a},{b}\n" for m, a, b in FLOWS.itertuples())
    ),
    "merged years": lambda: (
        "year,month,6,7\n"
        + "".join(f"{m.year if m.month == 1 else ''},{m.month},{a},{b}\n" for m, a, b in FLOWS.itertuples())
    ),
    "numbered months": lambda: text(by_year()),
    "named months": lambda: text(by_year(), header=["Posto", "Ano", *PT]),
    "an unknown heading": lambda: text(by_year(), header=["Barragem", "", *PT]),
    "no header": lambda: "Flows\n" + text(by_year(), header=False),
    "blocks": blocks,
    "names beside blocks": lambda: blocks(name_beside=True),
    "long": lambda: text(long()),
    "long, shuffled": lambda: text(long().sample(frac=1, random_state=0)[["value", "plant", "month"]]),
    "long, with others": lambda: long().assign(id=range(48), flag=1, unit="m3/s").to_csv(),
    "long, in parts": lambda: text(in_parts(long())),
    "long, by name": lambda: text(long(FLOWS.rename(columns=NAMES)), header=["data", "barragem", "Qm"]),
    "long, with totals": lambda: text(long(FLOWS.assign(Total=1))) + "Total,,5\n",
    "unnamed dates": lambda: FLOWS.rename_axis(None).to_csv(),
    "unnamed and read again": lambda: FLOWS.rename_axis("Unnamed: 0").to_csv(),
    "names and numbers": lambda: FLOWS.to_csv(header=["FURNAS (6)", "7 - Peixoto"]),
    "names": lambda: FLOWS.to_csv(header=["FURNAS", "peixoto"]),
    "units in headings": lambda: FLOWS.to_csv(header=["6 (m3/s)", "Peixoto (7) [m³/s]"]),
    "volumes beside flows": lambda: FLOWS.assign(v=1).to_csv(header=["6_m3s", "7 (m3/s)", "6 (hm3)"]),
    "a row of units": lambda: with_row(plain(), "-,m3/s,m³/s"),
    "rows of totals": lambda: with_row(plain(), "Total 2019,9,9", 13) + "\nMédia,1,1",
    "daily": lambda: daily().to_csv(),
    "daily, beside months": lambda: daily().assign(month=daily().index.to_period("M")).to_csv(),
    "daily, day first": lambda: daily().to_csv(date_format="%d/%m/%Y"),
    "daily, month first": lambda: daily().to_csv(date_format="%m/%d/%Y"),
    "daily, in parts": lambda: (
        "dia,mes,ano,6,7\n" + "".join(f"{d:%d,%m,%Y},{a},{b}\n" for d, a, b in daily().itertuples())
    ),
    "the daily workbook": lambda: (
        "Vazões diárias\n ,FURNAS (6),PEIXOTO (7)\nData,(m³/s),(m³/s)\n"
        + "".join(f"{d.day}/{PT[d.month - 1].lower()}/{d.year},{a},{b}\n" for d, a, b in daily().itertuples())
    ),
    "open data": lambda: text(open_data()),
}


DAILY_LAYOUTS = [name for name in LAYOUTS if "daily" in name or name == "open data"]


def as_workbook(table):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in csv.reader(io.StringIO(table)):
        book.active.append([float(cell) if re.fullmatch(r"[\d.]+", cell) else cell or None for cell in row])
    book.save(saved)
    return saved.getvalue()


SAVED = {
    "csv": str.encode,
    "Brazilian csv": lambda table: table.replace(",", ";").replace(".", ",").encode("cp1252"),
    "xlsx": as_workbook,
}


@pytest.fixture
def read(tmp_path):
    def read(table, plants=PLANTS, kind="incremental", name="inflows.csv"):
        (tmp_path / "plants.csv").write_text(plants)
        (tmp_path / "case.toml").write_text(f'demand_mw = 500\ninflow_kind = "{kind}"\ninflows = "{name}"')
        (tmp_path / name).write_bytes(table if isinstance(table, bytes) else table.encode())
        problem = ltgs.load(tmp_path)
        dates = pd.period_range(problem.start, periods=problem.months, freq="M", name="month")
        return pd.DataFrame(problem.inflow_m3s, dates, list(problem.plants.ids))

    return read


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_reads_like_the_plain_table(read, layout, saved):
    assert read(SAVED[saved](LAYOUTS[layout]())).equals(SUMMER if layout in DAILY_LAYOUTS else FLOWS)


@pytest.mark.parametrize(
    ("frame", "flows"),
    [
        (long(), FLOWS),
        (by_year(), FLOWS),
        (by_year().set_index(["plant", "year"]), FLOWS),
        (daily(), SUMMER),
        (open_data(), SUMMER),
        (pd.read_csv(io.StringIO(LAYOUTS["a row of units"]())), FLOWS),
    ],
    ids=range(6),
)
def test_a_dataframe_may_be_laid_out_likewise(frame, flows):
    problem = ltgs.build(pd.read_csv(io.StringIO(PLANTS)), frame, demand_mw=500, inflow_kind="incremental")
    assert (problem.start, problem.inflow_m3s.tolist()) == (str(flows.index[0]), flows.to_numpy().tolist())


@pytest.mark.parametrize("header", ["", "POSTO ANO " + " ".join(PT) + "\n"])
def test_the_flow_editors_text(read, header):
    whole = FLOWS.round()
    rows = by_year(whole).to_numpy()
    lines = [f"{row[0]:>3}{row[1]:5}" + "".join(f"{flow:6.0f}" for flow in row[2:]) for row in rows]
    assert read(header + "\r\n".join(lines)).equals(whole)


def test_a_file_is_decoded_once(read, caplog):
    read(("Vazões\n" + text(by_year(), header=False)).encode("cp1252"))
    assert caplog.text.count("Windows-1252") == 1


@pytest.mark.parametrize(
    ("layout", "said"),
    [
        ("a row of units", "skipped row 2, which holds units"),
        ("rows of totals", "skipped the totals or statistics ('Total 2019', 'Média') in rows 14, 27"),
        ("blocks", "skipped the totals or statistics ('MIN', 'MED', 'MAX') in rows 6, 7, 8, 14"),
        ("blocks", "ignored the rows of 'JAGUARA (9)'"),
        ("no header", "it has no header"),
        ("daily", "its daily rows are averaged into months"),
        ("open data", "the values are read from column 'val_vazaoincremental'"),
    ],
)
def test_what_is_skipped_or_assumed_is_reported(read, caplog, layout, said):
    read(LAYOUTS[layout]())
    assert caplog.text.count(said) == 1


@pytest.mark.parametrize("layout", ["year and month", "named months", "long", "names and numbers"])
def test_a_layout_that_needs_no_guess_is_quiet(read, caplog, layout):
    read(LAYOUTS[layout]())
    assert not caplog.text


def test_the_kind_of_inflow_chooses_among_the_operators_flows(read):
    assert read(text(open_data()), kind="natural").to_numpy().tolist() == [[2, 0]] * len(SUMMER)


@pytest.mark.parametrize(
    "table",
    [
        FLOWS[["6"]].to_csv(header=["Vazão (m³/s)"]),
        "My river\n" + text(by_year(FLOWS[["6"]]).drop(columns="plant"), header=["year", *PT]),
        blocks(),
    ],
    ids=range(3),
)
def test_a_single_plant_needs_no_name(read, table):
    assert read(table, "\n".join(PLANTS.splitlines()[:2]).replace("Furnas,7", "Furnas,")).equals(FLOWS[["6"]])


def test_a_number_tells_plants_of_one_name_apart(read):
    twins = PLANTS.replace("Peixoto", "Furnas")
    assert read(FLOWS.to_csv(header=["FURNAS (6)", "FURNAS (7)"]), twins).equals(FLOWS)
    with pytest.raises(ltgs.InputError, match="no column for the flows of plant '7'"):
        read(FLOWS[["6"]].to_csv(header=["FURNAS (6)"]), twins)


def test_days_missing_are_named(read, caplog):
    days = daily(FLOWS).loc["2019-01-02":"2020-12-30"].drop(pd.Timestamp("2019-03-31"))
    days.loc["2020-02-01", "7"] = np.nan
    for table in (days.to_csv(), text(long(days)), days.to_csv(na_rep="-9999")):
        caplog.clear()
        pd.testing.assert_frame_equal(
            read(table),
            days.groupby(days.index.to_period("M").rename("month")).mean()[1:-1],
            check_freq=False,
        )
        assert "left out 2019-01, 2020-12, with days missing" in caplog.text
        assert "2019-03 has 30 of its 31 days, 2020-02 has 28 of its 29 days for plant 7" in caplog.text


def test_records_of_unequal_length_are_cut_to_what_all_have(read, caplog):
    flows = FLOWS.copy()
    flows.iloc[:2, 0] = flows.iloc[-3:, 1] = np.nan
    for table in (long(flows), by_year(flows)):
        assert read(text(table)).equals(FLOWS[2:-3])
    assert caplog.text.count("only 2019-03 to 2020-09 is read") == 2


def test_a_year_that_is_filled_out_with_zeros_gets_a_warning(read, caplog):
    flows = FLOWS.copy()
    flows.iloc[-4:] = 0
    assert read(text(by_year(flows))).equals(flows)
    assert "every value from 2020-09 on is 0" in caplog.text


@pytest.mark.parametrize("spelling", ["{:02}/01/2020", "01/{:02}/2020"])
def test_dates_that_could_be_twelve_days_are_read_as_months(read, caplog, spelling):
    assert (
        len(read("Data;6;7\n" + "".join(f"{spelling.format(n)};100,5;200,5\n" for n in range(1, 13)))) == 12
    )
    assert (
        "read as the months 2020-01 to 2020-12, but could be the days 2020-01-01 to 2020-01-12" in caplog.text
    )


def test_a_gauges_number_that_is_another_plants_id_gets_a_warning(read, caplog):
    read(FLOWS.to_csv(header=["CACONDE (6)", "M. PEIXOTO (7)"]))
    read(text(open_data().replace("FURNAS", "CACONDE")))
    assert caplog.text.count("is read as plant 6 (Furnas), by its id, though the names differ") == 2
    assert "as plant 7" not in caplog.text


def hidroweb():
    """The layout of Brazil's water agency: a row per month, and a column per day."""
    days = daily(FLOWS)["6"]
    return days.set_axis([days.index.to_period("M").rename("Data"), days.index.day]).unstack()


REFUSED = {
    # Two readings.
    "could be the column 'CACONDE (6)' or 'FURNAS (9)'": lambda: FLOWS.assign(x=1).to_csv(
        header=["CACONDE (6)", "7", "FURNAS (9)"]
    ),
    "'FURNAS (7)' could be plant 6 (Furnas) or plant 7 (Peixoto)": lambda: FLOWS.to_csv(
        header=["FURNAS (7)", "other"]
    ),
    "could be 'FURNAS' in column 'nom_reservatorio' or '6' in column 'cod_usina'": lambda: text(
        open_data().replace({"cod_usina": {"6": "7", "7": "6"}})
    ),
    "the row could be plant 6 (Furnas) or plant 7 (Peixoto)": lambda: text(
        long(FLOWS[["6"]]).assign(name="Peixoto")
    ),
    "the values could be in column 'observed' or 'modelled'": lambda: text(
        long().assign(x=1), header=["date", "plant", "observed", "modelled"]
    ),
    "'JAN' could be in the row's year or in the next": lambda: text(
        by_year(), header=["Posto", "Ano", *PT[9:], *PT[:9]]
    ),
    "it could be 2019-11 or 2019-01": lambda: "month,6,7\n01/11/2019,1,1\n",
    "if the columns 1 to 12 are plants instead": lambda: text(by_year().drop(columns="plant")[:2]),
    # Units and kinds.
    "column '7 (cfs)': its unit is 'cfs', and must be m³/s": lambda: FLOWS.to_csv(header=["6", "7 (cfs)"]),
    "column '6': its unit is 'hm3/month'": lambda: with_row(plain(), ",hm3/month,m3/s"),
    "row 2, column 'unit': its unit is 'l/s'": lambda: text(long().assign(unit="l/s")),
    "column 'flow (m3/day)': its unit is": lambda: text(long(), header=["date", "plant", "flow (m3/day)"]),
    "has natural flows, but inflow_kind is 'incremental'": lambda: text(
        open_data()[["cod_usina", "din_instante", "val_vazaonatural"]].dropna()
    ),
    # Gaps and repeats.
    "2019-03 is missing before 2019-04 for plant 7": lambda: text(long().drop(5)),
    "2019-02 is missing before 2019-03 for plant 6": lambda: text(by_year()).replace(
        f",{FLOWS.iloc[1, 0]},", ",,", 1
    ),
    "2019-01 for plant 6 (Furnas) is repeated from row 2": lambda: text(long().iloc[[*range(48), 0]]),
    "2019 for plant 6 (Furnas) is repeated from row 2": lambda: text(by_year().iloc[[0, 1, 2, 3, 0]]),
    "2019-01-05 is repeated from row 6": lambda: daily(FLOWS).iloc[[*range(59), 4]].to_csv(),
    "2019-02 has 10 of its 28 days, too few": lambda: (
        daily(FLOWS).iloc[[*range(41), *range(59, 90)]].to_csv()
    ),
    "no whole month": lambda: daily(FLOWS)[:20].to_csv(),
    "no rows for the flows of plant '7'": lambda: blocks(name_beside=True).replace("PEIXOTO (7)", ""),
    "row 3, column 'plant': the cell is empty": lambda: text(long()).replace(",7,", ",,", 1),
    "row 14, column 'year': the cell is empty": lambda: LAYOUTS["merged years"]().split("2020")[0] + ",1,5,5",
    "row 3, column 'year': '20' is not a year": lambda: text(by_year()).replace("2020", "20", 1),
    # Layouts that are not read.
    "the dates run across the columns": lambda: FLOWS.T.to_csv(),
    "the dates and values have no header": lambda: FLOWS.to_csv(header=False),
    "a row every 7 days": lambda: daily()[::7].to_csv(),
    "a row every 3 months": lambda: FLOWS[::3].to_csv(),
    "a row several times a day": lambda: daily()[:70].resample("6h").ffill().to_csv(),
    "a row per year": lambda: "year,6,7\n2019,1,1\n2020,1,1\n",
    "seems to have a row per year": lambda: f"year,{','.join(map(str, range(1, 20)))}\n2019{',1' * 19}",
    "its months have no years": lambda: FLOWS[:12].set_axis(PT).to_csv(index_label="month"),
    "a column per month but none of years": lambda: text(
        by_year().drop(columns="year"), header=["plant", *PT]
    ),
    "a row per month and a column per day": lambda: hidroweb().add_prefix("Vazao").to_csv(),
    "a column per day;": lambda: hidroweb().to_csv(),
    "if column 'quando' has the dates": lambda: FLOWS.to_csv(index_label="quando"),
}


@pytest.mark.parametrize("saved", ["csv", "xlsx"])
@pytest.mark.parametrize("cause", REFUSED)
def test_what_cannot_be_read_is_named(read, cause, saved):
    with pytest.raises(ltgs.InputError) as caught:
        read(SAVED[saved](REFUSED[cause]()))
    assert cause in caught.value.faults[0] and len(caught.value.faults) <= 2


def zipped(name):
    with zipfile.ZipFile(saved := io.BytesIO(), "w") as archive:
        archive.writestr(name, "")
    return saved.getvalue()


@pytest.mark.parametrize(
    ("name", "content", "kind"),
    [
        ("vazoes.dat", np.arange(1, 321, dtype="<i4").tobytes(), "import-newave"),
        ("flows.parquet", b"PAR1\x15", "a Parquet file"),
        ("flows.xls", b"<html><table>", "a web page"),
        ("flows.ods", zipped("content.xml"), "an OpenDocument file"),
        ("flows.zip", zipped("flows.csv"), "a zip archive"),
    ],
    ids=range(5),
)
def test_a_file_of_another_kind_is_named(read, name, content, kind):
    with pytest.raises(ltgs.InputError, match=kind):
        read(content, name=name)


def test_a_workbook_is_refused_from_its_first_rows(read, monkeypatch):
    parsed, values = [], workbooks._values
    monkeypatch.setattr(workbooks, "_values", lambda sheet: (parsed.append(r) or r for r in values(sheet)))
    with pytest.raises(ltgs.InputError, match="no header found"):
        read(as_workbook("what,else\n" + "1.5,2.5\n" * 1000))
    assert 0 < len(parsed) <= 100


def test_any_days_give_pandas_means(read):
    @given(
        st.dates(*pd.to_datetime(["1931-01-01", "2030-01-01"]).date),
        st.integers(62, 200),
        st.integers(0, 999),
    )
    def check(first, count, seed):
        rng = random.Random(seed)
        days = pd.date_range(first, periods=count, name="date")
        flows = pd.DataFrame([[rng.randrange(900) for _ in NAMES] for _ in days], days, list(NAMES))
        months = flows.groupby(days.to_period("M"))
        whole = months.mean()[months.size() == months.size().index.days_in_month]
        rows = long(flows).sample(frac=1, random_state=count)
        found = read(text(rows, date_format=rng.choice(["%d/%m/%Y", "%m/%d/%Y", "%Y-%m-%d", "%Y%m%d"])))
        assert list(found.index) == list(whole.index)
        np.testing.assert_allclose(found, whole, rtol=1e-14)

    check()


def test_damage_to_any_layout_gives_flows_or_a_message(read, tmp_path):
    tables = [make() for name, make in LAYOUTS.items() if name not in DAILY_LAYOUTS]
    rng = random.Random(0)
    for table in tables * 15:
        at = rng.randrange(len(table) // rng.choice([1, 10]))
        junk = "".join(rng.choices('0912-.,,,;"\n\n(é', k=rng.randrange(4)))
        try:
            flows = read(table[:at] + junk + table[at + rng.randrange(30) :])
        except ltgs.InputError as error:
            assert error.faults and all(str(tmp_path) in fault for fault in error.faults)
        else:
            assert np.isfinite(flows).all(axis=None)


def test_one_workbook_may_hold_other_layouts_too(tmp_path):
    demand = by_year(2 * FLOWS[["7"]]).drop(columns="plant")
    with pd.ExcelWriter(tmp_path / "all.xlsx") as book:
        pd.read_csv(io.StringIO(PLANTS)).to_excel(book, sheet_name="A", index=False)
        long().astype({"month": str}).to_excel(book, sheet_name="Inflows", index=False)
        demand.to_excel(book, sheet_name="B", index=False)
        demand.to_excel(book, sheet_name="Demand", index=False)
    keys = "".join(f'{key} = "all.xlsx"\n' for key in ("plants", "inflows", "demand_mw"))
    (tmp_path / "case.toml").write_text(keys + 'inflow_kind = "incremental"')
    problem = ltgs.load(tmp_path)
    assert problem.inflow_m3s.tolist() == FLOWS.to_numpy().tolist()
    assert problem.demand_mw.tolist() == (2 * FLOWS["7"]).tolist()
