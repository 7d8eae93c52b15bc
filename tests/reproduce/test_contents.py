"""The whole report, with one year of Furnas standing in for all three cases."""

import pickle
import re

import pytest

import ltgs
from reproduce import contents, published, solver_runs, webpage
from reproduce.claims import furnas
from reproduce.claims.verdict import VERDICTS
from reproduce.exhibit import Chart, Table
from reproduce.jobs import Jobs
from reproduce.solver_runs import CASES, Runs


class Small(Runs):
    """Answers for all six runs with dry Furnas, so that each setting is solved once."""

    def begin(self, case, window, setting, here=False):
        return super().begin("furnas", "dry", setting, here)

    def begin_timing(self, case, window, labels, rounds=1):
        return super().begin_timing("furnas", "dry", labels, 1)

    def windows(self, case, sample):
        return super().windows(case, 1)


class PicklingJobs(Jobs):
    """Runs every job in this process, but first checks that a worker could receive it."""

    def begin(self, key, work, *, here=False):
        if not here:
            pickle.dumps(work)
        return super().begin(key, work, here=here)


@pytest.fixture(scope="module")
def made():
    """Return the exhibits and the pages. The exhibits that need the real cases are placeholders."""
    cases = dict.fromkeys(CASES, ltgs.load("furnas", months=12))
    runs = Small(draws=1, code="ltgs 9.9, commit abc", cases=cases, jobs=PicklingJobs())
    needs_real_cases = re.compile(r"figure\d+|table[23]|beyond-.*")
    furnas_claims = list(furnas.claims(Runs()))
    short_thermal = ltgs.load("grande-thermal", months=3)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(furnas, "claims", lambda runs: furnas_claims)  # these need all five years
        patch.setattr(ltgs, "load", lambda case, period: short_thermal)  # for `piecewise_setup`
        patch.setattr(solver_runs, "_warm_up", lambda method: None)
        patch.setattr(published, "MEMORY_GB", 1e-9)  # so that SLSQP refuses "Brazil", as it does the real one
        contents.begin(runs)
        shown = {
            name: Table(name, None, csv_only=True) if needs_real_cases.fullmatch(name) else make(runs)
            for name, make in contents.EXHIBITS.items()
        }
        return shown, contents.pages(runs, shown, 1.0)


def test_the_report_is_short_and_counts_every_verdict(made):
    shown, pages = made
    text, verdicts = pages["REPORT.md"], shown["claims"].frame["Verdict"]
    assert len(re.findall(r"\S*\w\S*", text)) < 1700
    assert max(len(line) for line in text.splitlines() if line.startswith("|")) < 160
    for verdict in set(verdicts):
        assert verdict in VERDICTS and f"{(verdicts == verdict).sum()} {verdict}" in text
    for page in pages.values():
        assert "ltgs 9.9, commit abc" in page and not re.search(r"\b(nan|inf|None)\b", page)


def test_the_pages_show_every_exhibit_and_every_criterion(made):
    shown, pages = made
    whole = "".join(pages.values())
    assert [name for name, each in shown.items() if whole.count(each.markdown(name)) != 1] == ["claims"]
    assert all(text in pages["appendix-criteria.md"] for text in shown["claims"].frame["Criterion"])


def test_sqps_memory_and_the_size_of_its_slowdown_are_not_comparable(made):
    claims = made[0]["claims"].frame.query("Verdict == 'not comparable'")
    assert len(claims) == 3 and claims["Claim"].str.startswith("SQP").all()


def test_the_web_page_needs_no_other_file(made, tmp_path):
    shown, pages = made
    charts = [name for name, exhibit in shown.items() if isinstance(exhibit, Chart)]
    for name in charts:
        (tmp_path / f"{name}.png").write_bytes(b"png")
    html = webpage.html(pages | {"more.md": "<script>alert(1)</script>"}, tmp_path)
    assert re.findall(r'src="(.*?)"', html) == ["data:image/png;base64,cG5n"] * len(charts)
    links, anchors = (re.findall(f' {name}="(.*?)"', html) for name in ("href", "id"))
    assert len(links) > 5 and set(links) <= {f"#{anchor}" for anchor in anchors}
    assert "the bibliography (docs/references.bib)" in html
    assert "<table>" in html and "<script>" not in html


def test_latex_tables_hold_nothing_that_pdflatex_refuses(made, tmp_path):
    for name, table in made[0].items():
        if isinstance(table, Table) and not table.csv_only:
            table.save(tmp_path, name)
            assert not re.findall(r"[^\x00-\xff]|[|]", (tmp_path / f"tables/{name}.tex").read_text("utf-8"))


def test_the_keys_of_a_compared_table_identify_its_rows(made):
    compared = {name: each for name, each in made[0].items() if isinstance(each, Table) and each.tolerances}
    assert "claims" in compared
    for name, table in compared.items():
        assert set(table.tolerances) <= set(table.frame), name
        assert not table.frame.duplicated(list(table.keys)).any(), name
