"""The methods over historical windows: what they solve, and Dolan-Moré profiles at equal accuracy."""

from collections.abc import Callable
from functools import partial
from importlib.util import find_spec

import numpy as np
import pandas as pd

import ltgs
from ltgs.experiments.comparison import SOLVED_WITHIN
from ltgs.plots import style
from ltgs.plots.performance_profiles import axis_end, draw_curve, ratio_axis, ratios
from reproduce.exhibit import COST, COUNT, EXACT, Chart, Table
from reproduce.runs import CASES, IPM, Runs, cost, solved, warm_compare

_WINDOWS = {"furnas": 12, "grande": 4, "brazil": 2}  # unless all are asked for
_PAIR = {f"{IPM}:curvature=absolute": "diagonal D, absolute values", "ipm-full": "full D, absolute values"}
_NAMES = {
    "newton": "newton",
    **({"ipopt": "IPOPT"} if find_spec("casadi") else {}),
    "ipm-printed": "the paper's, as printed",
    IPM: "the paper's, with safeguards",
    **_PAIR,
    "ipm-pc": "with predictor-corrector",
}
_DASHES = ("-", "--", "-.", "-", "--", ":", "-.")  # sparser ones would hide the short steps of a profile
_EFFORTS = {"cpu_seconds_to_accuracy": "CPU time", "iterations_to_accuracy": "Iterations"}
_ACCURACY = (
    f"Each method is charged up to the iterate from which its cost stays within {SOLVED_WITHIN:.1%} of the "
    "best, whatever its own stopping test."
)


def effort_to_accuracy(result: ltgs.Result, best: float) -> tuple[float, float]:
    """The CPU time and the iterations up to the iterate from which the cost stays near `best`.

    The history has wall-clock times, so they decide which share of the CPU time came after that iterate.
    """
    history = result.history
    far = np.flatnonzero(~((history["objective"] / best - 1).abs() <= SOLVED_WITHIN))
    first = min(far[-1] + 1, len(history) - 1) if len(far) else 0
    later_share = (history["seconds"].iloc[-1] - history["seconds"].iloc[first]) / result.seconds
    return result.cpu_seconds * (1 - later_share), history["iteration"].iloc[first]


def _measure(problem: ltgs.Problem) -> pd.DataFrame:
    """A row per method."""
    race = warm_compare(problem, list(_NAMES))
    results = list(race.results.values())
    best = min(results, key=lambda result: np.nan_to_num(cost(result), nan=np.inf))
    good = [solved(result, best) for result in results]
    frame = race.table.assign(start=problem.start, solved=good)
    frame[list(_EFFORTS)] = [
        effort_to_accuracy(result, cost(best)) if is_solved else (np.nan, np.nan)
        for result, is_solved in zip(results, good, strict=True)
    ]
    return frame


def begin(runs: Runs) -> dict[str, list[Callable[[], pd.DataFrame]]]:
    return {
        case: [
            runs.jobs.begin(("profile", case, start), partial(_measure, runs.problem(case, start)))
            for start in runs.windows(case, _WINDOWS[case])
        ]
        for case in reversed(CASES)  # the longest first
    }


def _every_run(runs: Runs) -> pd.DataFrame:
    """A row per case, window and method."""
    waits = begin(runs)
    return pd.concat([wait().assign(case=case) for case in CASES for wait in waits[case]], ignore_index=True)


def solved_by_case(runs: Runs, method: str) -> list[tuple[int, int]]:
    """For each case, the number of windows that the method solved, and the number tried."""
    frame = _every_run(runs)
    by_case = frame[frame["label"] == method].groupby("case", sort=False)["solved"]
    return list(zip(by_case.sum(), by_case.size(), strict=True))


def _sample(frame: pd.DataFrame) -> str:
    first, last = frame["start"].min()[:4], frame["start"].max()[:4]
    return (
        f"The windows last five years and start in May, from {first} to {last}. Solved means `optimal` and "
        f"within {SOLVED_WITHIN:.1%} of the best cost."
    )


def runs_table(runs: Runs) -> Table:
    frame = _every_run(runs).rename(columns={"label": "method"})
    keys, held = ["case", "start", "method"], {"status": EXACT, "objective": COST, "iterations": COUNT}
    frame = frame[[*keys, *held, "seconds", "solved", "cpu_seconds", "differs", *_EFFORTS]]
    title, fragile = "Every run behind the profiles", "the length of a long run, and how `ipm-printed` ends"
    return Table(title, frame, csv_only=True, keys=keys, held=held, fragile=fragile)


def table(runs: Runs) -> Table:
    frame = _every_run(runs)
    rows = [
        {
            "Case": str(case).title(),
            "Method": method,
            "Options that differ": differs,
            "Windows": len(group),
            "Failures": (~group["solved"]).sum(),
            "Median iterations": group["iterations"][group["solved"]].median(),
            "Median time (s)": group["cpu_seconds"][group["solved"]].median(),
            "Time at equal accuracy (s)": group["cpu_seconds_to_accuracy"].median(),
        }
        for (case, method, differs), group in frame.groupby(["case", "label", "differs"], sort=False)
    ]
    note = (
        f"{_sample(frame)} Medians are over the windows that the method solved, with one run on each, and "
        f"time is CPU time. The last column is that of the profiles. {_ACCURACY}"
    )
    whole = pd.DataFrame(rows)
    return Table(
        "Methods over historical windows", whole, note, shown=whole.drop(columns="Options that differ")
    )


def _chart(title: str, names: dict[str, str], note: str, runs: Runs) -> Chart:
    frame = _every_run(runs)
    frame = frame[frame["label"].isin(list(names))]
    figure, panels = style.canvas("", len(_EFFORTS), len(CASES), (10, 5.4), sharey=True)
    for row, effort in zip(panels, _EFFORTS, strict=True):
        for panel, case in zip(row, CASES, strict=True):
            multiples = ratios(frame[frame["case"] == case], effort)
            end = axis_end(multiples)
            for label, look, dash in zip(names, style.looks(), _DASHES, strict=False):
                look |= {"label": names[label], "linestyle": dash, "linewidth": 1.4}
                draw_curve(panel, multiples[label], end, **look)
            ratio_axis(panel, end, f"{_EFFORTS[effort]}, as a multiple of the least")
            if panel in panels[0]:
                panel.set_title(f"{case.title()}, {len(multiples)} window{'s' * (len(multiples) > 1)}")
        row[0].set_ylabel("Windows solved (%)")
    style.legend(figure)
    return Chart(title, figure, f"{note} {_ACCURACY} {_sample(frame)}")


chart = partial(
    _chart,
    "Performance profiles at equal accuracy",
    _NAMES,
    "Higher and further left is better, and a curve that ends below 100% has failures.",
)
pair_chart = partial(
    _chart,
    "Performance profiles of the controlled pair",
    _PAIR,
    "Both have `curvature=absolute`, and differ in `hessian` alone.",
)
