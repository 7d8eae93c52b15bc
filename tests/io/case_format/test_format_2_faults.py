"""Each fault of format 2 is named with its file, place and cause."""

from dataclasses import replace

import pytest

from ltgs.io import size_limits
from ltgs.io.case_format import limit_table

FAULTS = {
    "limits.csv": [
        ("Açude,2", "Acudo,2", "row 5, column 'plant': unknown plant 'Acudo'. Did you mean 'Açude'?"),
        ("Açude,2", "Fozz,2", "row 5, column 'plant': unknown plant 'Fozz'. Did you mean '3'?"),
        ("Açude,2", "Foz (1),2", "row 5, column 'plant': 'Foz (1)' could be plant 3 (Foz) or plant 1 (São"),
        ("Açude,2", "9,2", "row 5, column 'plant': unknown plant '9'. Choose from: 3, 1, Açude, 4."),
        ("Açude,2", ",2", "row 5, column 'plant': the cell is empty"),
        ("Açude,2", "Açude,13", "row 5, column 'month': '13' is not a month"),
        ("Açude,2", "Açude,0", "row 5, column 'month': '0' is not a month"),
        ("Açude,2", "Açude,2031", "row 5, column 'month': '2031' is not a month"),
        ("Açude,2", "Açude,jan-mar", "row 5, column 'month': 'jan-mar'"),
        ("2031-03", "01/03/2031", "row 6, column 'month': the order of day and month is unclear"),
        ("1,2031-01", "1,jan", "row 4, column 'storage_max_hm3': row 3 also gives it for plant 1 in January"),
        ("1,1,", "01,,", "row 3, column 'storage_max_hm3': row 2 also gives it for plant 1 in every month"),
        (
            "2000",
            "2501",
            "row 3, column 'storage_max_hm3': 2501 is outside the plant's own range, 500 to 2500.5",
        ),
        ("600", "499", "row 3, column 'storage_min_hm3': 499 is outside"),
        (
            "1900",
            "599",
            "row 3, column 'storage_min_hm3': 600 is above storage_max_hm3, which is 599 by row 4, "
            "for plant 1 in 2031-01",
        ),
        (
            "1,,,2400.5,,",
            "1,,,2400.5,,39",
            "row 2, column 'discharge_max_m3s': 39 is below discharge_min_m3s, which is 40 by the table of",
        ),
        (",30,", ",-30,", "row 5, column 'release_min_m3s': -30 must not be negative"),
        ("release_min_m3s", "release_min", "header: unknown column 'release_min'. Did you mean"),
        ("month", "period", "header: there is no column 'month'"),
        ("plant", "usina", "header: there is no column 'plant'"),
        (
            "capacity_mw",
            "capacity_mw (kW)",
            "header: column 'capacity_mw (kW)': its unit is 'kW', and must be MW",
        ),
    ],
    "thermal.csv": [
        ("coal,,,", "coal,,Hub,", "row 3, column 'area': 'Hub' differs from 'Sul' in row 2"),
        ("coal,,,", "COAL,Gas,,", "row 3, column 'name': 'Gas' differs from 'Carvão' in row 2"),
        ("Carvão,Sul", "Carvão,Sull", "row 2, column 'area': unknown area 'Sull'. Did you mean 'Sul'?"),
        ("Carvão,Sul", "Carvão,", "row 2, column 'area': the cell is empty; with several areas"),
        ("7,,Sertão,12", "Total,,Sertão,12", "row 4, column 'id': a row of totals"),
        ("coal,,,", "\u200b,,,", "row 3, column 'id': the cell is empty"),
        ("area", "region", "header: there is no column 'area'"),
        (
            "250",
            "",
            "row 5, column 'cost_per_mwh': the cell is empty, and no other row gives it for thermal plant 7",
        ),
        ("20,300", "20,", "row 2, column 'generation_max_mw': the cell is empty, and no other row"),
        ("80.5", "-1", "row 2, column 'cost_per_mwh': -1 must not be negative"),
        ("80.5", "n/a", "row 2, column 'cost_per_mwh': 'n/a' is not a finite number"),
        ("Sul,,", "Sul,always,", "row 2, column 'month': 'always' is not a month"),
        (
            ",0,0",
            ",,0",
            "row 2, column 'generation_min_mw': 20 is above generation_max_mw, which is 0 by row 3, "
            "for thermal plant coal in 2031-02",
        ),
        ("cost_per_mwh", "price", "header: there is no column 'cost_per_mwh'"),
        ("month", "months", "header: unknown column 'months'. Did you mean 'month'?"),
    ],
    "links.csv": [
        ("Sul,Hub", "Sul,SUL", "row 2, column 'to': the link ends where it starts"),
        ("Sul,Hub", "Sul,Mars", "row 2, column 'to': unknown area 'Mars'. Choose from: Sul, Sertão, Hub."),
        ("Sul,Hub", ",Hub", "row 2, column 'from': the cell is empty"),
        (",4,10", ",,10", "row 4, column 'capacity_mw': row 3 also gives it for the link from Hub to Sertão"),
        ("100.5", "", "row 2, column 'capacity_mw': the cell is empty, and no other row"),
        ("100.5", "-5", "row 2, column 'capacity_mw': -5 must not be negative"),
    ],
    "plants.csv": [
        ("Sul,12.5", ",12.5", "row 2, column 'area': the cell is empty; with several areas"),
        ("12.5", "-1", "row 2, column 'release_min_m3s': -1 must not be negative"),
        ("area", "areas", "header: unknown column 'areas'. Did you mean 'area'?"),
    ],
    "demand.csv": [
        ("160", "-160", "row 3, column 'Sertão': -160 must not be negative"),
        ("160", "", "row 3, column 'Sertão': the cell is empty"),
        ("month", "when", "header: there is no column 'month'"),
    ],
    "case.toml": [
        ("format = 2", "format = 1", "key 'format': format 1 has no limits, thermal, links, inflow_start"),
        ("format = 2", "", "key 'format': format 1 has no"),
        ("format = 2", 'format = "2"', "key 'format': expected 1 or 2"),
        ("deficit_per_mwh = 900", "", "key 'cost.deficit_per_mwh': it is missing"),
        ("discount_rate", "linear", "key 'cost.linear': it cannot be used with thermal"),
        ("0.1", "-0.1", "key 'cost.discount_rate': -0.1 must not be negative"),
        ("final_storage", "discount_rate", "key 'discount_rate': unknown key. It belongs under [cost]."),
        ("discount_rate", "limits", "key 'cost.limits': unknown key. Move it above"),
        ('"thermal.csv"', "5", "key 'thermal': expected one line of text"),
        ('"1951-11"', '"soon"', "key 'inflow_start': 'soon' is not a month"),
        ("= true", "= 1", "key 'cap_generation': expected true or false"),
    ],
}


@pytest.mark.parametrize(
    ("name", "old", "new", "message"), [(name, *fault) for name, faults in FAULTS.items() for fault in faults]
)
def test_one_mistake_gives_one_fault(system, name, old, new, message):
    system.edit(name, old, new)
    (fault,) = system.faults()
    assert f"{name}, {message}" in fault


def test_the_faults_of_all_files_come_at_once(system):
    for name, ((old, new, _), *_) in FAULTS.items():
        system.edit(name, old, new)
    assert len(system.faults()) == len(FAULTS)


def test_areas_links_and_deficit_need_thermal_plants(system):
    system.edit("case.toml", 'thermal = "thermal.csv"', "")
    deficit, links, areas = system.faults()
    assert "'cost.deficit_per_mwh': it needs thermal" in deficit and "'links': it needs thermal" in links
    assert "demand.csv, header: its 3 columns of demand are areas, and several areas need thermal" in areas


def test_a_table_of_limits_needs_a_column_of_limits(system):
    system.write("limits.csv", "plant,month,ceiling\n1,1,2000\n")
    assert "header: expected any of storage_min_hm3" in system.faults()[0]


def test_size_limits(system, monkeypatch):
    system.write("demand.csv", "month" + "".join(f",A{n}" for n in range(51)) + "\n2030-11" + ",1" * 51)
    rows = "".join(f"{n},1,1\n" for n in range(10_001))
    system.write("thermal.csv", f"id,cost_per_mwh,generation_max_mw\n{rows}")
    system.write("links.csv", "from,to,capacity_mw\n" + "".join(f"A{n},B,1\n" for n in range(2_451)))
    for fault, size in zip(
        system.faults(), ("10,001 thermal plants", "2,451 links", "51 areas"), strict=True
    ):
        assert f"too large: {size}" in fault
    assert limit_table._SCHEMA.max_rows == size_limits.MONTHLY_ROWS
    monkeypatch.setattr(limit_table, "_SCHEMA", replace(limit_table._SCHEMA, max_rows=4))
    assert "limits.csv: too large: 6 rows" in system.faults()[0]


def test_a_small_table_cannot_make_a_huge_problem(system):
    rows = "".join(f"{n},Sul,1,1\n" for n in range(300))
    system.write("thermal.csv", f"id,area,cost_per_mwh,generation_max_mw\n{rows}")
    assert "7,344,000 values (24,000 months of 306 thermal plants" in system.faults(months=24_000)[-1]
