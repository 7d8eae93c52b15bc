"""Run the nonlinear methods on historical windows, count their failures, and draw performance profiles.

A performance profile (Dolan and Moré) shows the share of windows that a method solves within a given multiple
of the least effort of any method. The methods have different stopping tests, so effort is counted only until
each reaches the same accuracy.
"""

from collections.abc import Callable
from functools import partial
from importlib.util import find_spec

import numpy as np
import pandas as pd

import ltgs
from ltgs.experiments.comparison import SOLVED_WITHIN
from ltgs.plots import style
from ltgs.plots.performance_profiles import axis_end, draw_curve, performance_ratios, ratio_axis
from reproduce.exhibit import COST_RTOL, COUNT_RTOL, EXACT, Chart, Table
from reproduce.solver_runs import CASES, IPM, Runs, cost, solved, warm_compare

_WINDOWS = {"furnas": 12, "grande": 4, "brazil": 2}  # the sample without --all-windows
# Both of these are {a setting's label: its name in the legend}. `_PAIR` is the controlled pair of
# `full_vs_diagonal`: two settings that differ only in the form of the Newton matrix D.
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
    """Return the CPU time and the iterations after which the cost stays within `SOLVED_WITHIN` of `best`.

    `bench.speed.seconds_to_accuracy` has a different rule: it takes the first iterate that is accurate and
    feasible. That rule cannot serve here, because these methods scale their infeasibility differently.
    Here the cost must stay accurate, which excludes an infeasible iterate that has the right cost by chance.

    The history has only wall-clock times, so the CPU time is divided in proportion to them.
    """
    history = result.history
    inaccurate_rows = np.flatnonzero(~((history["objective"] / best - 1).abs() <= SOLVED_WITHIN))
    first = min(inaccurate_rows[-1] + 1, len(history) - 1) if len(inaccurate_rows) else 0
    later_share = (history["seconds"].iloc[-1] - history["seconds"].iloc[first]) / result.seconds
    return result.cpu_seconds * (1 - later_share), history["iteration"].iloc[first]


def _measure(problem: ltgs.Problem) -> pd.DataFrame:
    """Solve one window with every method, and return one row for each method."""
    comparison = warm_compare(problem, list(_NAMES))
    results = list(comparison.results.values())
    best = min(results, key=lambda result: np.nan_to_num(cost(result), nan=np.inf))
    solved_flags = [solved(result, best) for result in results]
    frame = comparison.table.assign(start=problem.start, solved=solved_flags)
    frame[list(_EFFORTS)] = [
        effort_to_accuracy(result, cost(best)) if is_solved else (np.nan, np.nan)
        for result, is_solved in zip(results, solved_flags, strict=True)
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
    """Return one row for each case, window and method."""
    waits = begin(runs)
    return pd.concat([wait().assign(case=case) for case in CASES for wait in waits[case]], ignore_index=True)


def solved_by_case(runs: Runs, method: str) -> list[tuple[int, int]]:
    """Return (windows that the method solved, windows tried) for each case."""
    frame = _every_run(runs)
    by_case = frame[frame["label"] == method].groupby("case", sort=False)["solved"]
    return list(zip(by_case.sum(), by_case.size(), strict=True))


def _describe_windows(frame: pd.DataFrame) -> str:
    first, last = frame["start"].min()[:4], frame["start"].max()[:4]
    return (
        f"The windows last five years and start in May, from {first} to {last}. Solved means `optimal` and "
        f"within {SOLVED_WITHIN:.1%} of the best cost."
    )


def runs_table(runs: Runs) -> Table:
    frame = _every_run(runs).rename(columns={"label": "method"})
    keys = ["case", "start", "method"]
    tolerances = {"status": EXACT, "objective": COST_RTOL, "iterations": COUNT_RTOL}
    frame = frame[[*keys, *tolerances, "seconds", "solved", "cpu_seconds", "differs", *_EFFORTS]]
    title = "Every run behind the profiles"
    rounding_affects = "the length of a long run, and how `ipm-printed` ends"
    return Table(
        title, frame, csv_only=True, keys=keys, tolerances=tolerances, rounding_affects=rounding_affects
    )


def table(runs: Runs) -> Table:
    frame = _every_run(runs)
    rows = [
        {
            "Case": str(case).title(),
            "Method": method,
            "Options that differ": options,
            "Windows": len(group),
            "Failures": (~group["solved"]).sum(),
            "Median iterations": group["iterations"][group["solved"]].median(),
            "Median time (s)": group["cpu_seconds"][group["solved"]].median(),
            "Time at equal accuracy (s)": group["cpu_seconds_to_accuracy"].median(),
        }
        for (case, method, options), group in frame.groupby(["case", "label", "differs"], sort=False)
    ]
    note = (
        f"{_describe_windows(frame)} Medians are over the windows that the method solved, with one run on "
        f"each, and time is CPU time. The last column is that of the profiles. {_ACCURACY}"
    )
    whole = pd.DataFrame(rows)
    return Table(
        "Methods over historical windows", whole, note, compact=whole.drop(columns="Options that differ")
    )


def _chart(title: str, names: dict[str, str], note: str, runs: Runs) -> Chart:
    frame = _every_run(runs)
    frame = frame[frame["label"].isin(list(names))]
    figure, panels = style.new_figure("", len(_EFFORTS), len(CASES), (10, 5.4), sharey=True)
    for row, effort in zip(panels, _EFFORTS, strict=True):
        for panel, case in zip(row, CASES, strict=True):
            multiples = performance_ratios(frame[frame["case"] == case], effort)
            end = axis_end(multiples)
            for label, line_style, dash in zip(names, style.line_styles(), _DASHES, strict=False):
                line_style |= {"label": names[label], "linestyle": dash, "linewidth": 1.4}
                draw_curve(panel, multiples[label], end, **line_style)
            ratio_axis(panel, end, f"{_EFFORTS[effort]}, as a multiple of the least")
            if panel in panels[0]:
                noun = "windows" if len(multiples) > 1 else "window"
                panel.set_title(f"{case.title()}, {len(multiples)} {noun}")
        row[0].set_ylabel("Windows solved (%)")
    style.legend(figure)
    return Chart(title, figure, f"{note} {_ACCURACY} {_describe_windows(frame)}")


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
