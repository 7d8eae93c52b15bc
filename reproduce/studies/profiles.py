"""Dolan-Moré performance profiles over historical windows."""

from importlib.util import find_spec

import numpy as np
import pandas as pd

from reproduce import style
from reproduce.exhibit import Chart, Table
from reproduce.runs import CASES, IPM, SAME_OBJECTIVE, Runs, cost
from reproduce.studies.periods import starts

STRIDE = 14  # years between the windows of the sample


def _measure(runs: Runs) -> pd.DataFrame:
    """A row per window and method."""
    methods = [
        "newton",
        IPM,
        "ipm-full",
        "ipm-pc",
        "ipm-printed",
        *(["ipopt"] if find_spec("casadi") else []),
    ]
    rows = [
        (case, start, method, result.status, cost(result), result.iterations, result.seconds)
        for case in CASES
        for start in starts(runs.problem(case))[:: 1 if runs.all_windows else STRIDE]
        for method in methods
        for result in [runs.solve(case, start, method)]
    ]
    frame = pd.DataFrame(
        rows, columns=["case", "start", "method", "status", "objective", "iterations", "seconds"]
    )
    best = frame.groupby(["case", "start"])["objective"].transform("min")
    return frame.assign(solved=frame["objective"] <= best * (1 + SAME_OBJECTIVE))


def ratios(frame: pd.DataFrame, effort: str) -> pd.DataFrame:
    """Each method's effort over the least that solved the window; infinite for a failure."""
    spent = frame.assign(effort=frame[effort].where(frame["solved"]))
    wide = spent.pivot(index=["case", "start"], columns="method", values="effort")
    return wide.div(wide.min(axis=1), axis=0).fillna(np.inf)[list(frame["method"].unique())]


def _sample(frame: pd.DataFrame) -> str:
    years = sorted({start[:4] for start in frame["start"]})
    listed = ", ".join(years) if len(years) <= 10 else f"every year from {years[0]} to {years[-1]}"
    return (
        f"{len(years) * len(CASES)} five-year windows: each case from May of {listed}. Solved means "
        f"`optimal` and within {SAME_OBJECTIVE:g} of the best objective found. Each method keeps its "
        "default tolerance."
    )


def runs_table(runs: Runs) -> Table:
    return Table("Every run behind the profiles", _measure(runs), csv_only=True)


def table(runs: Runs) -> Table:
    frame = _measure(runs)
    rows = [
        {
            "Case": str(case).title(),
            "Method": method,
            "Windows": len(group),
            "Failures": (~group["solved"]).sum(),
            "Median iterations": group["iterations"][group["solved"]].median(),
            "Median time (s)": group["seconds"][group["solved"]].median(),
        }
        for (case, method), group in frame.groupby(["case", "method"], sort=False)
    ]
    note = f"{_sample(frame)} Medians are over the windows that the method solved."
    return Table("Methods over historical windows", pd.DataFrame(rows), note)


def chart(runs: Runs) -> Chart:
    frame = _measure(runs)
    figure, panels = style.canvas(1, 2, size=(10, 4))
    for axes, effort, word in zip(panels, ("seconds", "iterations"), ("Time", "Iterations"), strict=True):
        wide = ratios(frame, effort)
        end = 1.5 * wide.replace(np.inf, 1).max(axis=None)
        for method, look in zip(wide, style.SERIES, strict=False):
            factors = np.r_[1, np.sort(wide[method][np.isfinite(wide[method])]), end]
            shares = [100 * (wide[method] <= factor).mean() for factor in factors]
            axes.step(factors, shares, where="post", label=method, **look)
        axes.set(xscale="log", xlim=(1, end), ylim=(-2, 102), xlabel=f"{word}, as a multiple of the best")
        axes.xaxis.set_major_formatter("{x:g}")
    panels[0].set_ylabel("Windows solved (%)")
    style.legend(figure)
    note = "Higher and further left is better; a curve that ends below 100% has failures."
    return Chart("Performance profiles", figure, note)
