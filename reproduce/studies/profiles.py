"""Dolan-Moré performance profiles over historical windows."""

from collections.abc import Callable
from functools import partial
from importlib.util import find_spec

import pandas as pd

import ltgs
from ltgs.plots.profiles import profile_figure
from ltgs.studies.comparison import SOLVED_WITHIN
from ltgs.studies.settings import differences, read_settings
from reproduce.exhibit import COST, COUNT, EXACT, Chart, Table
from reproduce.runs import CASES, IPM, Runs, warm_compare

_WINDOWS = 4  # of each case, unless all are asked for
_PAIR = [f"{IPM}:curvature=absolute", "ipm-full"]
_LABELS = ["newton", *(["ipopt"] if find_spec("casadi") else []), *_PAIR, IPM, "ipm-pc"]


def _measure(problem: ltgs.Problem, windows: int | str) -> pd.DataFrame:
    return warm_compare(problem, _LABELS, windows=windows).table


def begin(runs: Runs) -> dict[str, Callable[[], pd.DataFrame]]:
    windows = "all" if runs.all_windows else _WINDOWS
    return {
        case: runs.jobs.begin(("profile", case), partial(_measure, runs.problem(case), windows))
        for case in reversed(CASES)  # the longest first
    }


def _every_run(runs: Runs) -> pd.DataFrame:
    """A row per case, window and method."""
    tables = begin(runs)
    return pd.concat([tables[case]().assign(case=case) for case in CASES], ignore_index=True)


def _sample(frame: pd.DataFrame) -> str:
    years = sorted({start[:4] for start in frame["start"]})
    listed = ", ".join(years) if len(years) <= 10 else f"every year from {years[0]} to {years[-1]}"
    return (
        f"{len(years) * len(CASES)} five-year windows: each case from May of {listed}. Solved means "
        f"`optimal` and within {SOLVED_WITHIN:g} of the best objective found. Each method keeps its "
        "default tolerance, and runs once on each window."
    )


def runs_table(runs: Runs) -> Table:
    frame = _every_run(runs).rename(columns={"label": "method"})
    keys, held = ["case", "start", "method"], {"status": EXACT, "objective": COST, "iterations": COUNT}
    frame = frame[[*keys, *held, "seconds", "solved", "cpu_seconds", "differs"]]
    title, fragile = "Every run behind the profiles", "the length of a run of hundreds of iterations"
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
        }
        for (case, method, differs), group in frame.groupby(["case", "label", "differs"], sort=False)
    ]
    note = f"{_sample(frame)} Medians are over the windows that the method solved, and time is CPU time."
    return Table("Methods over historical windows", pd.DataFrame(rows), note)


def _chart(title: str, labels: list[str], note: str, runs: Runs) -> Chart:
    frame = _every_run(runs)
    frame = frame[frame["label"].isin(labels)]
    differs = frame["label"].map(differences(read_settings(labels)))
    figure = profile_figure("", frame.assign(start=frame["case"] + frame["start"], differs=differs))
    return Chart(title, figure, f"{note} {_sample(frame)}")


chart = partial(
    _chart,
    "Performance profiles",
    _LABELS,
    "Each row picks out one method, with the others in grey. Higher and further left is better; a curve that "
    "ends below 100% has failures.",
)
pair_chart = partial(
    _chart,
    "Performance profiles of the controlled pair",
    _PAIR,
    "Both have `curvature=absolute`, and differ in `hessian` alone.",
)
