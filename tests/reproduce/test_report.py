"""The whole report, with Furnas standing in for all three cases."""

import re

import pytest

import ltgs
from reproduce import report
from reproduce.claims.verdict import VERDICTS
from reproduce.exhibit import Table
from reproduce.runs import CASES, Runs


class Small(Runs):
    def begin(self, case, window, setting, here=False):
        return super().begin("furnas", window, setting, here)

    def race(self, case, window, labels, rounds=1):
        return super().race("furnas", window, labels, 1)


@pytest.fixture(scope="module")
def made():
    runs = Small(draws=1, cases=dict.fromkeys(CASES, ltgs.load("furnas")))
    report.begin(runs)
    elsewhere = re.compile(r"figure\d+|table[23]|beyond-.*")
    shown = {
        name: make(runs) if not elsewhere.fullmatch(name) else Table(name, None, csv_only=True)
        for name, make in report.EXHIBITS.items()
    }
    return shown, report.compose(runs, shown, "ltgs 9.9, commit abc", 1.0)


def test_the_first_screen_is_short_and_counts_every_verdict(made):
    shown, text = made
    screen, verdicts = text.partition("\n## ")[0], shown["claims"].frame["Verdict"]
    assert len(screen.split()) < 500
    assert "ltgs 9.9, commit abc" in screen
    counts = [int(count) for count in re.findall(r"\((\d+)\):\*\*", screen)]
    assert counts == [(verdicts == verdict).sum() for verdict in VERDICTS if verdict in set(verdicts)]
    assert not re.search(r"\b(nan|None)\b", text)


def test_latex_tables_hold_nothing_that_pdflatex_refuses(made, tmp_path):
    for name, table in made[0].items():
        if isinstance(table, Table) and not table.csv_only:
            table.save(tmp_path, name)
            assert not re.findall(r"[^\x00-\xff]|[|]", (tmp_path / f"tables/{name}.tex").read_text("utf-8"))


def test_held_tables_have_keys_that_name_their_rows(made):
    held = {name: table for name, table in made[0].items() if isinstance(table, Table) and table.held}
    assert "claims" in held
    for name, table in held.items():
        assert set(table.held) <= set(table.frame), name
        assert not table.frame.duplicated(list(table.keys)).any(), name
