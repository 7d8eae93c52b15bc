"""From the paper's linear program to the exact model: what each production function and cost loses."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

import ltgs
from ltgs.experiments.comparison import Comparison
from ltgs.model.production import Array, monthly_cost, thermal_mw
from reproduce import printed
from reproduce.exhibit import COUNT, Table, rounded
from reproduce.runs import CASES, PERIODS, SIX, Runs, cost, warm_compare

PAPERS_LP, TRUE_COST, PIECEWISE, EXACT_MODEL = "linprog", "linprog:cost=quadratic", "piecewise", "newton"
MODELS = {
    PAPERS_LP: "The paper's LP",
    TRUE_COST: "Fixed productivity, true cost",
    PIECEWISE: "Piecewise linear",
    EXACT_MODEL: "Exact",
}
_LOSS, _ESTIMATE, TIME = "Loss, %", "Error of its estimate, %", "CPU time (s)"
_ROUNDS = {"furnas": 3, "grande": 1, "brazil": 1}
_WINDOWS = {"furnas": 8, "grande": 4, "brazil": 1}  # unless all are asked for; Brazil's LP is slow


def _race(runs: Runs, case: str, period: str) -> Callable[[], Comparison]:
    return runs.race(case, period, list(MODELS), _ROUNDS[case])


def _loss(race: Comparison, label: str) -> float:
    return cost(race.results[label]) / cost(race.results[EXACT_MODEL]) - 1


def _window_losses(problem: ltgs.Problem) -> dict[str, float]:
    race = warm_compare(problem, list(MODELS))
    return {label: _loss(race, label) for label in MODELS}


def _begin_windows(runs: Runs, case: str) -> dict[str, Callable[[], dict[str, float]]]:
    return {
        start: runs.jobs.begin(("models", case, start), partial(_window_losses, runs.problem(case, start)))
        for start in runs.windows(case, _WINDOWS[case])
    }


def begin(runs: Runs) -> None:
    for case, period in reversed(SIX):  # the longest first
        _race(runs, case, period)
        _begin_windows(runs, case)


def losses(runs: Runs, label: str) -> Array:
    """In each of the six runs, the exact cost of a model's schedule over the optimum, less 1."""
    return np.array([_loss(_race(runs, *run)(), label) for run in SIX])


def printed_losses() -> Array:
    return printed.over_ipm("Linprog", "objective").to_numpy() - 1


def window_losses(runs: Runs) -> pd.DataFrame:
    """The same, with a row per case and historical window and a column per model."""
    waits = {(case, start): wait for case in CASES for start, wait in _begin_windows(runs, case).items()}
    return pd.DataFrame({place: wait() for place, wait in waits.items()}).T.rename_axis(["case", "start"])


def own_estimate(result: ltgs.Result) -> float:
    """The cost that a model expects of its own schedule.

    The paper's LP minimizes MW-months, so for fixed productivity this prices the generation that it expects.
    """
    if result.status != "optimal" or "productivity" not in result.details:
        return result.details.get("lp_objective", cost(result))
    problem, hydro = result.problem, result.array("discharge_m3s") @ result.details["productivity"]
    return float(problem.discount @ monthly_cost(problem.cost, thermal_mw(problem.demand_mw, hydro)))


def six_runs(runs: Runs) -> pd.DataFrame:
    """A row per case, model and period."""
    rows = [
        {
            "case": case,
            "label": label,
            "period": period,
            _LOSS: 100 * _loss(race, label),
            _ESTIMATE: 100 * (own_estimate(race.results[label]) / cost(race.results[EXACT_MODEL]) - 1),
            TIME: race.table.set_index("label").cpu_seconds[label],
        }
        for case, period in SIX
        for race in [_race(runs, case, period)()]
        for label in MODELS
    ]
    return pd.DataFrame(rows).set_index(["case", "label", "period"])


def estimate_errors(runs: Runs, label: str) -> Array:
    return six_runs(runs)[_ESTIMATE].xs(label, level="label").to_numpy() / 100


def _sample(windows: pd.DataFrame) -> str:
    counts = [f"{len(windows.loc[case])} of {case.title()}" for case in CASES]
    return f"five-year windows from May: {', '.join(counts)}"


def table(runs: Runs) -> Table:
    six, windows, rows, shown = six_runs(runs), 100 * window_losses(runs), [], []
    for case in CASES:
        for label, model in MODELS.items():
            pair, seen = six.xs((case, label), level=("case", "label")), windows.loc[case, label]
            spread = seen.agg(["median", "min", "max"])
            names = {"Case": case.title(), "Model": model}
            rows.append(
                names
                | {f"{column}, {period}": pair[column][period] for column in pair for period in PERIODS}
                | {"Windows solved": seen.count()}
                | {f"{_LOSS}, {name} of windows": value for name, value in spread.items()}
            )
            cells = {column: " / ".join(map(partial(_cell, column), pair[column])) for column in pair}
            median, least, most = (_cell(_LOSS, value) for value in spread)
            over_windows = "0" if label == EXACT_MODEL else f"{median} ({least} to {most})"
            shown.append(names | {_LOSS: cells[_LOSS], "Loss over windows, %": over_windows} | cells)
    unsolved = int(windows.isna().sum(axis=None))
    note = (
        "Pairs are dry / wet. The loss is the exact cost of a model's schedule, and the estimate is the cost "
        "that the model itself expects; both are relative to the exact optimum. The spread is the median "
        f"(least to most) over {_sample(windows)}. HiGHS solves the two LPs, and `newton` the other two "
        "models."
    ) + f" {unsolved} solves on windows failed, and are left out." * bool(unsolved)
    return Table(
        "From the paper's linear model to the exact one",
        pd.DataFrame(rows),
        note,
        keys=("Case", "Model"),
        held={f"{_LOSS}, {period}": COUNT for period in PERIODS},
        fragile="which of its many optima the paper's LP returns",
        shown=pd.DataFrame(shown),
    )


def _cell(column: str, value: float) -> str:
    if column == TIME or not value or abs(value) >= 10 or np.isnan(value):
        return rounded(value)
    return f"{value:.1f}"


def windows_table(runs: Runs) -> Table:
    frame = window_losses(runs).drop(columns=EXACT_MODEL).reset_index()
    title = "The loss of each model in each window, as a share of the optimum"
    return Table(title, frame, csv_only=True, keys=("case", "start"), held={PIECEWISE: COUNT})
