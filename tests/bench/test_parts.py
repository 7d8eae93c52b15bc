import subprocess
import sys
from pathlib import Path

import pytest

import ltgs
from bench.growth import copies
from bench.random_systems import random_problem
from bench.speed import seconds_to_accuracy


def bench(*arguments):
    command = [sys.executable, "-m", "bench", *map(str, arguments)]
    return subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True, check=False)


def test_three_copies_cost_nine_times_one():
    problem = random_problem(0).replace(cost=(0.04, 0))
    assert ltgs.solve(copies(problem, 3)).objective == pytest.approx(9 * ltgs.solve(problem).objective)


def test_ipopt_is_charged_no_more_than_its_solve_and_not_before_it_is_accurate():
    result = ltgs.solve(ltgs.load("furnas"), "ipopt")
    assert result.history["seconds"][5] < seconds_to_accuracy(result) <= result.seconds


def test_the_command_writes_the_pages_asked_for(tmp_path):
    done = bench("speed", "sureness", "global", "reliability", "--quick", "--out", tmp_path)
    assert done.returncode == 0, done.stderr
    assert {path.stem for path in tmp_path.iterdir()} == {"global", "reliability", "speed", "sureness"}
    assert "python -m bench global --quick" in (tmp_path / "global.md").read_text(encoding="utf-8")


def test_the_deck_part_needs_a_deck_and_takes_any_case(tmp_path):
    assert "needs --deck" in bench("deck", "--out", tmp_path).stderr
    assert bench("speed", "--deck", tmp_path, "--out", tmp_path).returncode == 2
    done = bench(
        "deck", "--quick", "--deck", Path(__file__).parents[2] / "data/cases/grande", "--out", tmp_path
    )
    assert done.returncode == 0, done.stderr
    assert "15 plants" in (tmp_path / "deck.md").read_text(encoding="utf-8")


def test_the_study_part_needs_a_case_with_thermal_plants(tmp_path):
    assert "needs --study" in bench("study", "--out", tmp_path).stderr
    cases = Path(__file__).parents[2] / "data/cases"
    assert bench("study", "--study", cases / "grande", "--out", tmp_path).returncode == 2
    done = bench("study", "--quick", "--study", cases / "grande-thermal", "--out", tmp_path)
    assert done.returncode == 0, done.stderr
    assert "8 thermal plants" in (tmp_path / "study.md").read_text(encoding="utf-8")


def test_a_misspelt_part_is_refused_before_any_work(tmp_path):
    done = bench("speed", "grwth", "--out", tmp_path / "out")
    assert done.returncode == 2
    assert "'growth'" in done.stderr
    assert not (tmp_path / "out").exists()
