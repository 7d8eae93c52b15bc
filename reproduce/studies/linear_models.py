"""Compare four models, from the paper's linear program (LP) to the exact nonlinear one.

A model's *loss* is the exact cost of its schedule divided by the exact optimum, minus 1. Its *estimate* is
the cost that the model itself predicts for that schedule.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

import ltgs
from ltgs.experiments.comparison import Comparison
from ltgs.model.production import Array, monthly_cost, thermal_mw
from reproduce import published
from reproduce.exhibit import COUNT_RTOL, Table
from reproduce.number_formats import two_digits
from reproduce.solver_runs import CASES, PERIODS, SIX_RUNS, Runs, cost, warm_compare

# Each model is identified by the label of the setting that solves it. The first two have fixed productivity,
# which means that generation is proportional to discharge.
PAPERS_LP, TRUE_COST, PIECEWISE, EXACT_MODEL = "linprog", "linprog:cost=quadratic", "piecewise", "newton"
MODELS = {
    PAPERS_LP: "The paper's LP",
    TRUE_COST: "Fixed productivity, true cost",
    PIECEWISE: "Piecewise linear",
    EXACT_MODEL: "Exact",
}
_LOSS, _ESTIMATE, TIME = "Loss, %", "Error of its estimate, %", "CPU time (s)"
_ROUNDS = {"furnas": 3, "grande": 1, "brazil": 1}
_WINDOWS = {"furnas": 8, "grande": 4, "brazil": 1}  # the sample without --all-windows; Brazil's LP is slow


def _begin_timing(runs: Runs, case: str, period: str) -> Callable[[], Comparison]:
    return runs.begin_timing(case, period, list(MODELS), _ROUNDS[case])


def _loss(timing: Comparison, label: str) -> float:
    return cost(timing.results[label]) / cost(timing.results[EXACT_MODEL]) - 1


def _window_losses(problem: ltgs.Problem) -> dict[str, float]:
    timing = warm_compare(problem, list(MODELS))
    return {label: _loss(timing, label) for label in MODELS}


def _begin_windows(runs: Runs, case: str) -> dict[str, Callable[[], dict[str, float]]]:
    return {
        start: runs.jobs.begin(("models", case, start), partial(_window_losses, runs.problem(case, start)))
        for start in runs.windows(case, _WINDOWS[case])
    }


def begin(runs: Runs) -> None:
    for case, period in reversed(SIX_RUNS):  # the longest first
        _begin_timing(runs, case, period)
        _begin_windows(runs, case)


def losses(runs: Runs, label: str) -> Array:
    """Return the loss of the model `label` on each of the six runs."""
    return np.array([_loss(_begin_timing(runs, *run)(), label) for run in SIX_RUNS])


def printed_losses() -> Array:
    """Return the loss of the LP on each of the six runs, according to the paper's Tables 6-8."""
    return published.over_ipm("Linprog", "objective").to_numpy() - 1


def window_losses(runs: Runs) -> pd.DataFrame:
    """Return the losses with one row for each case and historical window, and one column for each model."""
    waits = {(case, start): wait for case in CASES for start, wait in _begin_windows(runs, case).items()}
    return pd.DataFrame({place: wait() for place, wait in waits.items()}).T.rename_axis(["case", "start"])


def own_estimate(result: ltgs.Result) -> float:
    """Return the cost that a model predicts for its own schedule.

    The objective of the paper's LP is in MW-months, not in money. So for the models with fixed productivity,
    this applies the true cost function to the generation that they predict.
    """
    if result.status != "optimal" or "productivity" not in result.details:
        return result.details.get("lp_objective", cost(result))
    problem, hydro = result.problem, result.array("discharge_m3s") @ result.details["productivity"]
    return float(problem.discount @ monthly_cost(problem.cost, thermal_mw(problem.demand_mw, hydro)))


def six_runs(runs: Runs) -> pd.DataFrame:
    """Return the loss, the error of the estimate and the time, indexed by case, model and period."""
    rows = []
    for case, period in SIX_RUNS:
        timing = _begin_timing(runs, case, period)()
        optimum = cost(timing.results[EXACT_MODEL])
        rows += [
            {
                "case": case,
                "label": label,
                "period": period,
                _LOSS: 100 * _loss(timing, label),
                _ESTIMATE: 100 * (own_estimate(timing.results[label]) / optimum - 1),
                TIME: timing.table.set_index("label").cpu_seconds[label],
            }
            for label in MODELS
        ]
    return pd.DataFrame(rows).set_index(["case", "label", "period"])


def estimate_errors(runs: Runs, label: str) -> Array:
    return six_runs(runs)[_ESTIMATE].xs(label, level="label").to_numpy() / 100


def _describe_windows(windows: pd.DataFrame) -> str:
    counts = [f"{len(windows.loc[case])} of {case.title()}" for case in CASES]
    return f"five-year windows from May: {', '.join(counts)}"


def table(runs: Runs) -> Table:
    six, windows = six_runs(runs), 100 * window_losses(runs)
    rows, compact = [], []
    for case in CASES:
        for label, model in MODELS.items():
            pair = six.xs((case, label), level=("case", "label"))  # the rows of the dry and the wet period
            loss_by_window = windows.loc[case, label]
            spread = loss_by_window.agg(["median", "min", "max"])
            names = {"Case": case.title(), "Model": model}
            rows.append(
                names
                | {f"{column}, {period}": pair[column][period] for column in pair for period in PERIODS}
                | {"Windows solved": loss_by_window.count()}
                | {f"{_LOSS}, {name} of windows": value for name, value in spread.items()}
            )
            cells = {column: " / ".join(map(partial(_cell, column), pair[column])) for column in pair}
            median, least, most = (_cell(_LOSS, value) for value in spread)
            over_windows = "0" if label == EXACT_MODEL else f"{median} ({least} to {most})"
            # `_LOSS` is named early only to place its column before that of the windows.
            compact.append(names | {_LOSS: cells[_LOSS], "Loss over windows, %": over_windows} | cells)
    unsolved = int(windows.isna().sum(axis=None))
    note = (
        "Pairs are dry / wet. The loss is the exact cost of a model's schedule, and the estimate is the cost "
        "that the model itself expects; both are relative to the exact optimum. The spread is the median "
        f"(least to most) over {_describe_windows(windows)}. HiGHS solves the two LPs, and `newton` the "
        "other two models."
    )
    if unsolved:
        note += f" {unsolved} solves on windows failed, and are left out."
    return Table(
        "From the paper's linear model to the exact one",
        pd.DataFrame(rows),
        note,
        keys=("Case", "Model"),
        tolerances={f"{_LOSS}, {period}": COUNT_RTOL for period in PERIODS},
        rounding_affects="which of its many optima the paper's LP returns",
        compact=pd.DataFrame(compact),
    )


def _cell(column: str, value: float) -> str:
    """Format a nonzero percentage below 10 with one decimal, and any other number with `two_digits`."""
    if column == TIME or not value or abs(value) >= 10 or np.isnan(value):
        return two_digits(value)
    return f"{value:.1f}"


def windows_table(runs: Runs) -> Table:
    frame = window_losses(runs).drop(columns=EXACT_MODEL).reset_index()
    title = "The loss of each model in each window, as a share of the optimum"
    return Table(title, frame, csv_only=True, keys=("case", "start"), tolerances={PIECEWISE: COUNT_RTOL})
