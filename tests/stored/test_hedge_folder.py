"""A stored hedge still opens, and means the same. Never regenerate it.

It is the output of `ltgs hedge furnas --months 3 --branches 2 --out`, less the plots.
"""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import ltgs

STORED = Path(__file__).parent / "hedge"


def test_its_tree_gives_its_tables_again_in_place_of_the_old_ones(tmp_path, empty_images):
    summary, folder = (
        json.loads((STORED / "summary.json").read_text()),
        shutil.copytree(STORED, tmp_path / "out"),
    )
    price = summary["shortfalls"]["price_per_mwh"]
    hedged = ltgs.hedge(ltgs.load("furnas", months=3), STORED / "tree.csv", shortfall_price=price)
    hedged.save(folder)
    assert hedged.objective == pytest.approx(summary["objective"])
    assert set(summary) <= set(json.loads((folder / "summary.json").read_text()))
    for name in ("decision", "nodes", "totals", "costs", "fans", "shortfalls", "paths", "tree"):
        old, new = (pd.read_csv(place / f"{name}.csv") for place in (STORED, folder))
        pd.testing.assert_frame_equal(new[old.columns], old, rtol=1e-4, atol=1e-2)
