import pandas as pd
import pytest
from typer.testing import CliRunner

import ltgs
from reproduce import paper_tables, solver_runs
from reproduce.__main__ import NAMES, app


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)))


def test_every_table_and_figure_of_the_paper_has_a_name():
    assert {f"table{n}" for n in range(2, 9)} | {f"figure{n}" for n in range(1, 20)} <= set(NAMES)


def test_named_exhibits_are_made_alone(tmp_path, monkeypatch):
    monkeypatch.setitem(paper_tables._ROUNDS, "furnas", 1)
    monkeypatch.setattr(solver_runs, "_warm_up", lambda method: None)
    assert run("table6", "figure5", "--jobs", 1, "--out", tmp_path).exit_code == 0
    assert {path.name for path in tmp_path.rglob("*.*")} == {
        *(f"table6.{kind}" for kind in ("csv", "md", "tex")),
        *(f"figure5.{kind}" for kind in ("png", "pdf")),
    }
    row = pd.read_csv(tmp_path / "tables/table6.csv", index_col=[0, 1]).loc["wet", "newton"]
    ours = ltgs.solve(ltgs.load("furnas", period="wet")).objective
    assert row["Objective, ours"] == pytest.approx(ours)
    assert row["Objective ratio"] == pytest.approx(1.585e7 / ours)


def test_plant_tables_differ_from_the_paper_only_where_corrected(tmp_path, empty_images):
    assert run("table2", "table3", "figure1", "--out", tmp_path).exit_code == 0
    tables = [pd.read_csv(tmp_path / f"tables/table{n}.csv", index_col="Plant") for n in (2, 3)]
    assert list(map(len, tables)) == [42, 32]
    ratios = pd.concat(tables).filter(like="ratio").fillna(1)
    assert list(ratios.index[(ratios != 1).any(axis=1)]) == [28, 31, 58, 59]


@pytest.mark.parametrize("arguments", [["table5", "table9"], ["table5", "--slsqp-seconds", "0"]])
def test_bad_usage_writes_nothing(tmp_path, arguments):
    assert run(*arguments, "--out", tmp_path).exit_code == 2
    assert not list(tmp_path.iterdir())


def test_an_unwritable_folder_is_named(tmp_path):
    (tmp_path / "file").touch()
    result = run("table5", "--out", tmp_path / "file" / "below")
    assert result.exit_code == 2
    assert "Cannot write" in result.output
