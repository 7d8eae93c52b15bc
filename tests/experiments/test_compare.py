from time import sleep

import numpy as np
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


def idle(problem, **figures):
    """A feasible schedule: the reservoir stays full."""
    discharge = np.minimum(problem.inflow_m3s, problem.plants.discharge_max_m3s)
    storage = 0 * discharge + problem.initial_storage_hm3
    return ltgs.Solution("optimal", storage, discharge, problem.inflow_m3s - discharge, **figures)


@pytest.mark.parametrize("vary", [{"a": [1, 2], "on": (False, True)}, ["a=1, 2", "on=false,true"]], ids=str)
def test_vary_runs_each_combination_of_the_options_that_a_method_has(problem, vary):
    seen = []
    ltgs.register_method("mine", lambda problem, a=0, on=True, b=5: seen.append((a, on, b)) or idle(problem))
    comparison = ltgs.compare(problem, "mine:b=6,newton", vary=vary)
    assert seen == [(1, False, 6), (1, True, 6), (2, False, 6), (2, True, 6)]
    first, *_, last = comparison.summary()
    assert (first["label"], first["differs"]) == ("mine:b=6:a=1:on=false", "a=1, on=false")
    assert first["options"] == {"a": 1, "on": False, "b": 6}
    assert (last["label"], last["differs"], len(comparison.table)) == ("newton", "", 5)


def test_arrays_can_be_varied(problem):
    guesses = [problem.plants.storage_at(np.full((12, 1), share)) for share in (0.2, 0.9)]
    table = ltgs.compare(problem, "newton", vary={"guess_storage_hm3": guesses}).table
    assert table.label.tolist() == ["newton:guess_storage_hm3=#1", "newton:guess_storage_hm3=#2"]
    assert set(table.differs) == {"guess_storage_hm3"} and set(table.status) == {"optimal"}


def test_presets_are_settings_of_one_solver(problem):
    comparison = ltgs.compare(problem, "ipm-diagonal,ipm-full,newton,linprog")
    differs = ["hessian=diagonal, curvature=shift", "hessian=full, curvature=absolute", "", ""]
    assert comparison.table.differs.tolist() == differs
    (legend,) = ltgs.plot(comparison)["convergence"].legends
    assert f"ipm-full ({differs[1]})" in [text.get_text().strip() for text in legend.texts]


def test_repeats_take_turns_and_give_the_median_and_the_ends(problem):
    order, times = [], iter([9, 20, 1, 20, 2, 20])

    def mine(problem, name="a"):
        order.append(name)
        return idle(problem, seconds=(seconds := next(times)), cpu_seconds=seconds / 2)

    ltgs.register_method("mine", mine)
    row = ltgs.compare(problem, "mine", vary="name=a,b", repeat=3).table.iloc[0]
    assert "".join(order) == "ababab"
    assert (row.seconds, row.seconds_least, row.seconds_most) == (2, 1, 9)
    assert (row.cpu_seconds, row.cpu_seconds_least, row.cpu_seconds_most) == (1, 0.5, 4.5)


def test_waiting_is_not_cpu_time(problem):
    ltgs.register_method("sleepy", lambda problem: sleep(0.3) or idle(problem))
    row = ltgs.compare(problem, "sleepy", repeat=3).table.iloc[0]
    assert row.cpu_seconds_least < 0.3 <= row.seconds_least


def test_a_failure_in_a_later_round_is_not_hidden(problem):
    solvers = iter([idle, broken, idle])
    ltgs.register_method("flaky", lambda problem: next(solvers)(problem))
    assert ltgs.compare(problem, "flaky", repeat=3).table.status.tolist() == ["stalled"]


def test_windows_change_the_inflows_alone_and_are_judged_apart(problem):
    ltgs.register_method("idle", idle)
    table = ltgs.compare(problem.replace(demand_mw=2000), "newton,idle", windows=2).table
    assert table.start.tolist() == ["1931-05"] * 2 + ["2018-05"] * 2
    assert table.solved.tolist() == [True, False] * 2
    assert table.objective[2] == ltgs.solve(problem.window("2018-05").replace(demand_mw=2000)).objective
    assert ltgs.compare(problem, "idle", windows="all").table.start.nunique() == 88


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"vary": "sgima=0.1"}, "none of the methods has an option 'sgima'. Did you mean 'sigma'"),
        ({"vary": "sigma=0.1,2"}, "below 1"),
        ({"vary": "sigma=0.1,"}, "needs an option and its values"),
        ({"vary": {"sigma": []}}, "needs an option and its values"),
        ({"vary": 3}, "needs an option and its values"),
        ({"vary": "sigma=0.1,0.1"}, "'0.1' twice"),
        ({"vary": ["mu_floor=0.1", "mu-floor=0.2"]}, "varied twice"),
        ({"vary": "start=paper,midpoint"}, "also set in 'ipm-full:start=paper'"),
        ({"repeat": 1.5}, "repeat: expected a whole number"),
        ({"windows": 89}, "from 1 to 88"),
    ],
)
def test_bad_arguments_are_refused_before_any_solve(problem, arguments, cause):
    calls = []
    ltgs.register_method("first", lambda problem: calls.append(problem))
    with pytest.raises(ltgs.InputError, match=cause):
        ltgs.compare(problem, "first,ipm-full:start=paper", **arguments)
    assert not calls
