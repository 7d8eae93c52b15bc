import math
from types import SimpleNamespace

from reproduce.solver_runs import Runs, cpu_ratio


def test_a_run_is_solved_once_under_any_of_its_names():
    runs = Runs()
    first = runs.solve("furnas", "dry", "ipm-full")
    assert runs.solve("furnas", "1952-05", "ipm-diagonal", hessian="full", curvature="absolute") is first
    assert runs.solve("furnas", "dry", "ipm-full", sigma=0.3) is not first
    assert runs.solve("furnas", "wet", "ipm-full") is not first


def test_a_time_ratio_pairs_the_rounds_and_needs_both_to_finish():
    def timing(status):
        times = {"a": [2, 30, 8], "b": [1, 10, 2]}
        repeats = {k: [SimpleNamespace(status=status, cpu_seconds=t) for t in v] for k, v in times.items()}
        return SimpleNamespace(repeats=repeats, results={k: v[0] for k, v in repeats.items()})

    assert cpu_ratio(timing("optimal"), "a", "b") == (3, 2, 4)
    assert math.isnan(cpu_ratio(timing("stalled"), "a", "b").median)


def test_a_timed_comparison_repeats_each_setting():
    comparison = Runs().begin_timing("furnas", "dry", ["newton", "newton:starts=2"], rounds=2)()
    assert [len(repeats) for repeats in comparison.repeats.values()] == [2, 2]
