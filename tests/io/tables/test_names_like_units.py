"""Plants whose labels end in something that could be a unit, as `dam` (the decametre) could."""

import pandas as pd
import pytest

import ltgs
from ltgs.io.tree_table import read_tree
from ltgs.io.week_inflows import read_week_inflows

MONTHS = [f"2001-{month:02}" for month in range(1, 13)]
NAMES = "jan,feb,mar,apr,may,jun,jul,aug,sep,oct,nov,dec"
LAYOUTS = {
    "wide": "month,{0},low\n" + "".join(f"{month},50,60\n" for month in MONTHS),
    "long": "month,plant,value\n" + "".join(f"{month},{{0}},50\n{month},low,60\n" for month in MONTHS),
    "by year": f"plant,year,{NAMES}\n{{0}},2001{',50' * 12}\nlow,2001{',60' * 12}\n",
    "in blocks": f"year,{NAMES}\n{{0}}\n2001{',50' * 12}\nlow\n2001{',60' * 12}\n",
}
labelled = pytest.mark.parametrize(
    ("plant", "label"),
    [
        ({"name": "Upper dam"}, "Upper dam"),
        ({"name": "Upper dam"}, "UPPER_DAM (m3/s)"),
        ({"name": "Upper dam"}, "Upper dam (6)"),
        ({"name": "Upper dam"}, "6 - Upper dam"),
        ({"name": "Dam"}, "Dam"),
        ({"name": "Low dam"}, "Low dam"),  # without `dam`, it is the other plant's id
        ({"name": "Lake H"}, "Lake H (m3/s)"),  # `H (m3/s)` could be hm³/s
        ({"id": "Plant C"}, "Plant C m3/s"),
        ({"id": "Upper dam"}, "Upper dam"),
        ({"gauge": "Upper dam"}, "Upper dam"),
        ({"gauge": "Upper dam"}, "Upper dam (6)"),
    ],
)


def river(folder, plant, inflows):
    plants = pd.DataFrame([{"id": "6", "downstream": "low"} | plant, {"id": "low"}])
    plants = plants.assign(capacity_mw=50, storage_min_hm3=0, storage_max_hm3=90, discharge_max_m3s=100)
    plants.assign(k=0.01, forebay_0=50, tailrace_0=0).to_csv(folder / "plants.csv", index=False)
    (folder / "inflows.csv").write_text(inflows)
    (folder / "case.toml").write_text('format = 1\nmonths = 1\ndemand_mw = 130\ninflow_kind = "natural"\n')
    return ltgs.load(folder)


@labelled
@pytest.mark.parametrize("layout", LAYOUTS)
def test_inflows_take_the_whole_label(tmp_path, plant, label, layout):
    assert river(tmp_path, plant, LAYOUTS[layout].format(label)).inflow_m3s.tolist() == [[50, 10]]


@labelled
def test_trees_and_weeks_take_the_whole_label(tmp_path, plant, label):
    problem = river(tmp_path, plant, LAYOUTS["wide"].format(plant.get("gauge") or plant.get("id", 6)))
    flows = {label: 5, "low": 7}
    weeks = pd.DataFrame({"week": [1, 2, 3, 4]} | flows)
    tree = pd.DataFrame({"node": ["root"], "parent": "", "probability": 1} | flows)
    assert read_week_inflows(weeks, problem).tolist() == [[5, 2]] * 4
    assert read_tree(tree, problem).inflow_m3s.tolist() == [[5, 2]]


@pytest.mark.parametrize("layout", ["wide", "long", "by year"])
@pytest.mark.parametrize("label", ["Upper dam (cfs)", "6 - Upper dam cfs", "Upper dam (6) cfs", "6 (cfs)"])
def test_a_wrong_unit_after_such_a_label_is_still_refused(tmp_path, label, layout):
    with pytest.raises(ltgs.InputError, match="its unit is 'cfs'"):
        river(tmp_path, {"name": "Upper dam"}, LAYOUTS[layout].format(label))
