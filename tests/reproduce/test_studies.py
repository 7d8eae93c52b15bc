import numpy as np
import pandas as pd

from reproduce.runs import CASES, Runs
from reproduce.studies import linear, periods, profiles


def test_a_run_is_solved_once_under_any_of_its_names():
    runs = Runs()
    first = runs.solve("furnas", "dry", "ipm-full")
    assert runs.solve("furnas", "1952-05", "ipm-diagonal", hessian="full", curvature="absolute") is first
    assert runs.solve("furnas", "dry", "ipm-full", sigma=0.3) is not first
    assert runs.solve("furnas", "wet", "ipm-full") is not first
    assert len(runs) == 3


def test_the_record_holds_252_windows():
    runs = Runs()
    assert sum(len(periods.starts(runs.problem(case))) for case in CASES) == 252


def test_a_quick_failure_is_not_the_best():
    frame = pd.DataFrame(
        [
            ("c", "1", "a", 2.0, True),
            ("c", "1", "b", 6.0, True),
            ("c", "2", "a", 0.1, False),
            ("c", "2", "b", 5.0, True),
            ("c", "3", "a", 1.0, False),
            ("c", "3", "b", 1.0, False),
        ],
        columns=["case", "start", "method", "seconds", "solved"],
    )
    assert profiles.ratios(frame, "seconds").to_numpy().tolist() == [[1, 3], [np.inf, 1], [np.inf, np.inf]]


def test_no_simplified_model_beats_the_true_optimum(monkeypatch):
    monkeypatch.setattr(linear, "SIX", [("furnas", "dry"), ("furnas", "wet")])
    runs = Runs()
    for table in (linear.parts_table(runs), linear.algorithms_table(runs)):
        multiples = table.frame.filter(regex="[cC]ost").to_numpy()
        assert multiples.size >= 6
        assert (multiples >= 1).all()
