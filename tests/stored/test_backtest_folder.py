"""A stored backtest still resumes, and means the same. Never regenerate it.

It is the output of `ltgs backtest furnas --months 3 --policies forecast,sdp --windows 2 --out`, less the
plots.
"""

import json
import shutil
from pathlib import Path

import pandas as pd

import ltgs

STORED = Path(__file__).parent / "backtest"


def test_its_journal_gives_its_tables_again_without_a_run(tmp_path, monkeypatch, empty_images):
    folder = shutil.copytree(STORED, tmp_path / "out")
    monkeypatch.setattr("ltgs.experiments.backtesting.backtest.run_row", lambda *arguments: 1 / 0)
    ltgs.backtest(ltgs.load("furnas", months=3), "forecast,sdp", 2, out=folder)
    old, new = (json.loads((place / "summary.json").read_text()) for place in (STORED, folder))
    assert set(old) <= set(new)
    for name in ("policies", "runs", "differences", "months"):
        old, new = (pd.read_csv(place / f"{name}.csv") for place in (STORED, folder))
        pd.testing.assert_frame_equal(new[old.columns], old)
