import pandas as pd
import pytest

import ltgs
from ltgs.solvers import registry


@pytest.fixture
def problem(monkeypatch):
    monkeypatch.setattr(registry, "_added", {})
    return ltgs.load("furnas", months=12)


def broken(problem):
    raise ZeroDivisionError("oops")


def cheat(problem):
    plenty = problem.inflow_m3s * 0 + problem.plants.discharge_max_m3s
    return ltgs.Solution("optimal", plenty * 0 + problem.initial_storage_hm3, plenty, plenty * 0)


def test_options_reach_the_method(problem):
    label = "ipm-diagonal:sigma=0.3:curvature=absolute"
    results = ltgs.compare(problem, f"ipm-diagonal, {label}").results
    direct = ltgs.solve(problem, "ipm-diagonal", sigma=0.3, curvature="absolute")
    assert results[label].options == direct.options
    assert results[label].objective == direct.objective != results["ipm-diagonal"].objective


def test_failures_neither_stop_the_rest_nor_count_as_best(problem):
    ltgs.register_method("broken", broken)
    ltgs.register_method("cheat", cheat)
    table = ltgs.compare(problem, ["broken", "cheat", "newton"]).table
    assert table.status.tolist() == ["stalled", "stalled", "optimal"]
    assert table.message[0] == "ZeroDivisionError: oops"
    assert table.objective[1] < table.objective[2]
    assert table.above_best.isna().tolist() == [True, True, False]
    assert table.above_best[2] == 0


def test_a_comparison_without_any_schedule_is_saved(problem, tmp_path):
    ltgs.register_method("broken", broken)
    ltgs.compare(problem, ["broken"]).save(tmp_path)
    schedule = pd.read_csv(tmp_path / "schedule.csv")
    assert schedule.empty and list(schedule)[:3] == ["label", "month", "plant"]
    assert not list(tmp_path.glob("*.png"))


@pytest.mark.parametrize(
    ("spelling", "cause"),
    [
        ("newtn", "Did you mean 'newton'"),
        ("ipm-full:sgima=0.3", "Did you mean 'sigma'"),
        ("ipm-full:sigma=2", "below 1"),
        ("ipm-full:sigma", "OPTION=VALUE"),
        ("first", "listed twice"),
    ],
)
def test_a_bad_spelling_is_refused_before_any_solve(problem, spelling, cause):
    calls = []
    ltgs.register_method("first", lambda problem: calls.append(problem))
    with pytest.raises(ltgs.InputError, match=cause):
        ltgs.compare(problem, ["first", spelling])
    assert not calls
