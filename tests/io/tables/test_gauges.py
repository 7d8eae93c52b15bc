"""The plants' column `gauge`, and the warning that ids were matched to gauge numbers."""

import io

import pandas as pd
import pytest

import ltgs
from ltgs.io.scenario_folder import read_scenarios
from ltgs.io.starter_case import write_starter

MONTHS = [f"2000-{month:02}" for month in range(1, 13)]
TWELVE = "jan,fev,mar,abr,mai,jun,jul,ago,set,out,nov,dez"
FLOWS = {"6": 900, "14": 50, "15": 70}
RIVERS = {"6": "FURNAS", "14": "CACONDE", "15": "CUNHA"}
MATCHED = "ids were matched to gauge numbers, for plant 14"


def wide(flows, label="{number}"):
    header = ",".join(label.format(number=number, river=RIVERS.get(number)) for number in flows)
    return f"month,{header}\n" + "".join(f"{m},{','.join(map(str, flows.values()))}\n" for m in MONTHS)


def long(flows, heading):
    return f"date,{heading},value\n" + "".join(
        f"{m},{n},{flow}\n" for m in MONTHS for n, flow in flows.items()
    )


def by_year(flows):
    return "".join(f"{number},2000{f',{flow}' * 12}\n" for number, flow in flows.items())


def blocks(flows):
    return "".join(f"{RIVERS[n]} ({n})\nANO,{TWELVE}\n2000{f',{flow}' * 12}\n" for n, flow in flows.items())


OF_GAUGES = {
    "by year": f"Posto,Ano,{TWELVE}\n{by_year(FLOWS)}",
    "no header": by_year(FLOWS),
    "blocks": blocks(FLOWS),
    "long": long(FLOWS, "cod_posto"),
    "the daily workbook's headings": wide(FLOWS, "{river} ({number})"),
    "a deck's columns": wide({str(number): 1 for number in range(1, 321)} | FLOWS),
}
OF_PLANTS = {
    "wide": wide(FLOWS),
    "wide, with a remark": wide(FLOWS | {"Sum (2000)": 1}),
    "long, by plant": long(FLOWS, "cod_usina"),
    "by plant and year": f"plant,year,{TWELVE}\n{by_year(FLOWS)}",
}


def plants(*rows):
    """Each row is an id, a name, a downstream plant and a gauge."""
    sizes = "capacity_mw,storage_min_hm3,storage_max_hm3,discharge_max_m3s,k,forebay_0,tailrace_0"
    return f"id,name,downstream,gauge,{sizes}\n" + "".join(f"{r},900,0,900,900,0.01,200,100\n" for r in rows)


@pytest.fixture
def flows(tmp_path):
    """Write a case, and return each plant's incremental flow in its first month."""

    def load(table, *rows, settings='inflow_kind = "incremental"'):
        (tmp_path / "plants.csv").write_text(plants(*rows))
        (tmp_path / "inflows.csv").write_text(table)
        (tmp_path / "case.toml").write_text(f"demand_mw = 500\n{settings}")
        return ltgs.load(tmp_path).inflow_m3s[0].tolist()

    return load


@pytest.mark.parametrize("table", (OF_GAUGES | OF_PLANTS).values(), ids=list(OF_GAUGES | OF_PLANTS))
def test_a_gauge_labels_the_flows_in_any_layout(flows, caplog, table):
    assert flows(table, "14,Big Dam,6,06", "6,Small Dam,,14.0") == [900, 50]
    assert all("ignored the" in message or "no header" in message for message in caplog.messages)


@pytest.mark.parametrize("version", [1, 2])
def test_a_plant_with_an_empty_cell_is_found_by_its_id_or_name(flows, version):
    rows = "1,Caconde,,6", "15,,,", "2,Caconde,, "
    table = OF_GAUGES["the daily workbook's headings"]
    assert flows(table, *rows, settings=f"format = {version}") == [900, 70, 50]


def test_a_gauge_may_be_a_name(flows):
    assert flows(OF_GAUGES["blocks"], "14,,,Furnas", "a,,,CUNHA (15)") == [900, 70]


@pytest.mark.parametrize("layout", ["blocks", "long", "the daily workbook's headings"])
def test_a_gauge_that_is_absent_is_refused_though_the_id_and_name_are_there(flows, layout):
    with pytest.raises(ltgs.InputError, match="for the flows of plant '14', whose gauge is '99'"):
        flows(OF_GAUGES[layout], "14,Caconde,,99")


@pytest.mark.parametrize("table", [wide({"6": 900}), long({"6": 900}, "gauge"), by_year({"6": 900})])
def test_a_shared_gauge_is_counted_once_only_as_natural_flow_along_one_river(flows, caplog, table):
    in_series, natural = ("a,,b,6", "b,,,6"), 'inflow_kind = "natural"'
    assert flows(table, *in_series, settings=natural) == [900, 0]
    assert "warning" not in caplog.text.replace("WARNING", "")
    assert flows(table, *in_series) == [900, 900]
    assert flows(table, "a,,,6", "b,,,06", settings=natural) == [900, 900]
    assert flows(table, "a,,,6", "6,,,") == [900, 900]
    assert caplog.text.count("share the gauge '6' and each receives all of its flow") == 3


def test_a_dry_gauge_may_be_shared_freely(flows, caplog):
    assert flows(wide({"6": 900, "dry": 0}), "6,,a,", "a,,b,dry", "b,,,dry") == [900, 0, 0]
    assert not caplog.text


def test_a_fault_in_a_shared_column_is_reported_once(flows):
    with pytest.raises(ltgs.InputError) as caught:
        flows(wide({"6": 900}).replace("900", "n/a", 1), "a,,b,6", "b,,,6")
    assert len(caught.value.faults) == 1


def test_build_takes_gauges_that_pandas_has_made_floats():
    table, inflows = (pd.read_csv(io.StringIO(x)) for x in (plants("14,,,6", "15,,,"), wide(FLOWS)))
    assert ltgs.build(table, inflows, demand_mw=500).inflow_m3s[0].tolist() == [900, 70]


def test_a_copy_and_a_scenario_keep_the_gauges(flows, tmp_path):
    flows(wide(FLOWS), "14,,,6")
    write_starter(tmp_path / "copy", str(tmp_path))
    problem = ltgs.load(tmp_path / "copy")
    (tmp_path / "scenarios").mkdir()
    (tmp_path / "scenarios/dry.csv").write_text(wide({"14": 40, "6": 800}))
    scenario = read_scenarios(tmp_path / "scenarios", str(tmp_path / "copy"), problem)["dry"]
    assert (problem.inflow_m3s[0, 0], scenario.inflow_m3s[0, 0]) == (900, 800)


@pytest.mark.parametrize("layout", OF_GAUGES)
def test_ids_that_are_matched_to_gauge_numbers_get_one_warning(flows, caplog, layout):
    assert flows(OF_GAUGES[layout], "14,,,", "15,,,") == [50, 70]
    assert caplog.text.count("gauge numbers") == 1 and f"{MATCHED}, plant 15;" in caplog.text


def test_a_name_that_the_table_cannot_confirm_does_not_stop_the_warning(flows, caplog):
    flows(OF_GAUGES["by year"], "14,Big Dam,,")
    assert f"{MATCHED} (Big Dam)" in caplog.text


@pytest.mark.parametrize(
    ("table", "row"),
    [
        *((table, "14,,,") for table in OF_PLANTS.values()),
        (OF_GAUGES["blocks"], "14,Caconde,,"),
        (OF_GAUGES["blocks"], "Caconde,,,"),
        (OF_GAUGES["by year"], "14,,,14"),
        (long({"14": 50}, "posto"), "14,,,"),
    ],
    ids=[*OF_PLANTS, "the name agrees", "the id is a name", "the gauge is given", "there is no other gauge"],
)
def test_an_ordinary_match_gets_no_such_warning(flows, caplog, table, row):
    assert flows(table, row) == [50]
    assert "gauge numbers" not in caplog.text
