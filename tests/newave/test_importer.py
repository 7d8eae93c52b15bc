"""The command and the function as a whole: their options, and cases that go on to be solved."""

import json
import subprocess

import pytest
from pytest import approx

import ltgs
from bench import official_studies
from ltgs.experiments.sweep_result import Sweep


@pytest.fixture
def no_sweep_charts(monkeypatch):
    """Skip a sweep's charts, which take seconds to draw and which no test here reads."""
    monkeypatch.setattr(Sweep, "figures", lambda sweep: {})


@pytest.mark.parametrize(("size", "record_bytes"), [(320, 792), (600, 832)])
def test_a_deck_becomes_a_case_that_solves(deck, cli, size, record_bytes):
    deck.gauges, deck.registry_records, deck.record_bytes = size, size, record_bytes
    done = cli("import-newave", deck.write(), "case", "--demand", 200)
    assert done.returncode == 0, done.stderr
    assert "9 FICT.TRES" in done.stdout
    assert "3 PLANNED" in done.stdout
    assert "sistema.dat" in done.stdout
    plants = deck.table("plants")
    assert plants["downstream"].to_dict() == {1: 2, 2: 4, 4: 0}
    shown = [
        "name",
        "capacity_mw",
        "discharge_max_m3s",
        "storage_min_hm3",
        "tailrace_0",
        "head_loss_fraction",
    ]
    assert plants.loc[1, shown].tolist() == ["TRÊS", 50, 100, 100, 100, 0.02]
    assert plants.loc[2, ["storage_min_hm3", "head_loss_m"]].tolist() == [900, 2]
    assert deck.table("inflows").iloc[-1].tolist() == [50, 100, 200]
    assert "format = 1" in (deck.case / "case.toml").read_text()
    problem = ltgs.load(deck.case, months=48)
    assert set(problem.demand_mw) == {200}
    assert ltgs.solve(problem).objective == pytest.approx(ltgs.solve(problem, "ipopt").objective, rel=1e-6)


def test_the_study_can_be_swept_solved_and_simulated(deck, cli, tmp_path, no_sweep_charts):
    done = cli("import-newave", deck.write(), "case", "--full")
    assert done.returncode == 0, done.stderr
    assert "not NEWAVE's stochastic policy" in done.stdout
    assert (deck.case / "import.txt").read_text("utf-8") == done.stdout.partition("\n")[2]
    assert cli("sweep", "case", "--out", "series", "--jobs", 1).returncode == 0
    summary = json.loads((tmp_path / "series" / "summary.json").read_text())
    assert (summary["optimal"], list(summary["areas"])) == (4, ["HILLS", "COAST", "NODE"])
    problem = ltgs.load(deck.case)
    assert ltgs.solve(problem).objective == approx(ltgs.solve(problem, "ipopt").objective, rel=1e-5)
    assert ltgs.simulate(problem, "mean").status == "optimal"


def test_flags_choose_the_inflows_and_the_final_storage(deck, cli):
    flags = "--full", "--inflow-start", "1951-10", "--final-storage", 0.25
    assert cli("import-newave", deck.write(), "case", *flags).returncode == 0
    problem = ltgs.load(deck.case)
    assert problem.inflow_start == "1951-10"
    assert (problem.initial_storage_hm3[0], problem.final_storage_hm3[0]) == (500, 300)


@pytest.mark.parametrize(
    ("options", "fault"),
    [
        ({"full": True, "demand_mw": 5}, "demand_mw: is not for the deck's own study"),
        ({"final_storage": 0.5}, "final_storage: is only for"),
        ({"full": True, "final_storage": 50}, "above 1"),
        ({"full": True, "inflow_start": "1952"}, "YYYY-MM"),
        ({"full": True, "inflow_start": "1952-05"}, "such as 1952-10"),
        ({"full": True, "inflow_start": "1954-10"}, "outside the record"),
        ({"quadratic": float("nan")}, "finite"),
    ],
)
def test_an_invalid_option_is_refused(deck, options, fault):
    assert fault in deck.refusal(**options)


@pytest.mark.parametrize("years", [-1, 1.5, True, "5", None, 101])
def test_a_bad_number_of_years_is_refused(deck, years):
    refusal = deck.refusal(full=True, post_study_years=years)
    assert refusal == f"post_study_years: expected a whole number from 0 to 100, not {years!r}"


def test_the_papers_model_has_no_post_study_years(deck):
    assert "post_study_years: is only for the deck's own study (--full)" in deck.refusal(post_study_years=1)
    assert deck.load(post_study_years=0).months == 60


def test_a_case_folder_that_is_not_empty_is_refused(deck):
    with pytest.raises(ltgs.InputError, match="is not empty"):
        ltgs.import_newave(deck.write(), deck.folder)


def test_without_a_source_the_keyword_deck_is_the_path(deck):
    assert ltgs.import_newave(deck=deck.write(), folder=deck.case)[0].startswith("Wrote 3 hydro plants")


def test_the_papers_model_needs_only_three_files(deck):
    deck.texts = {}
    assert deck.load().case.inflow_m3s.start == "1931-01"
    assert all(f"the deck has no {name}.dat" in deck.notes for name in ("dger", "modif", "exph"))


@pytest.mark.parametrize("name", ["dger", "sistema", "conft", "term", "clast", "expt", "modif"])
def test_a_missing_file_that_the_study_needs_is_named(deck, name):
    del deck.texts[f"{name}.dat"]
    assert f"needs one file named {name}.dat" in deck.refusal(full=True)


def test_the_benchmark_of_official_decks_runs_on_any_deck(deck, cli, tmp_path, monkeypatch, no_sweep_charts):
    # The benchmark starts new processes to time the commands, which would take most of this test's time.
    run_process = subprocess.run

    def run_ltgs_in_this_process(command, **options):
        if list(command[1:3]) != ["-m", "ltgs"]:
            return run_process(command, **options)
        arguments = list(command[3:])
        done = cli(*arguments, "--jobs", 1) if arguments[0] == "sweep" else cli(*arguments)
        assert done.returncode == 0, done.stderr
        return done

    monkeypatch.setattr(subprocess, "run", run_ltgs_in_this_process)
    page = official_studies.run(tmp_path, True, official_studies.load([deck.write()]))
    assert page.count("| optimal ") == 3  # newton, IPOPT and the simulation
    assert page.count("| 2030-10 | ") == 6
