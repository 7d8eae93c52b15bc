"""Count the iterations of the paper's method under other interpretations of what the paper leaves open.

The paper does not fix the unit of storage, the scale of the cost, the centring parameter σ, or all of its
stopping test. The report calls one choice of these a *reading*.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.ticker import LogLocator

from ltgs.experiments.method_settings import Setting
from ltgs.plots import style
from reproduce import published
from reproduce.exhibit import Chart, Table
from reproduce.number_formats import as_range
from reproduce.solver_runs import IPM, Runs, distinct, excess, iterations, solved
from reproduce.studies import iteration_rows

_METHODS = ("ipm-printed", IPM)
_UNITS = ("m3", "hm3", "m3s-month", "km3")  # of storage
_COLUMNS = {"storage_unit": "Storage in", "cost_scale": "Cost times", "stopping": "Test", "sigma": "sigma"}

_SIGMAS = [Setting(method, {"sigma": sigma}) for method in _METHODS for sigma in (0.05, 0.1, 0.3, 0.5)]
_READINGS = [
    *(
        Setting(method, {"storage_unit": unit, "stopping": stopping})
        for method in _METHODS
        for stopping in ("paper", "gap-primal")
        for unit in _UNITS
    ),
    *(Setting("ipm-printed", {"storage_unit": u, "stopping": "gap-primal", "sigma": 0.3}) for u in _UNITS),
    Setting(IPM, {"cost_scale": 70}),  # the paper's costs are about 70 times ours
]
SETTINGS = distinct([*_SIGMAS, *_READINGS])


def _table(title: str, settings: Sequence[Setting], shown: Sequence[str], note: str, runs: Runs) -> Table:
    rows = [
        {"Method": setting.method}
        | {_COLUMNS[name]: setting.options[name] for name in shown}
        | iteration_rows.row(runs, six)
        for setting, six in zip(settings, runs.solve_six_each(settings), strict=True)
    ]
    methods_note = "The two methods differ only in the safeguards, which `ipm-printed` has off."
    return Table(title, pd.DataFrame(rows), f"{note} {methods_note} {iteration_rows.LEGEND_WITH_PRINTED}")


def table(runs: Runs) -> Table:
    note = (
        "The paper's notation has storage in m³ and its tables in hm³. `gap-primal` is its stopping test "
        "without the dual infeasibility. The scale of 70 is about that of its objectives over ours."
    )
    return _table("Readings of the units and the stopping test", _READINGS, list(_COLUMNS), note, runs)


def sigma_table(runs: Runs) -> Table:
    return _table("Sensitivity to sigma", _SIGMAS, ["sigma"], "The paper gives no value for sigma.", runs)


def _outcomes(runs: Runs) -> pd.DataFrame:
    """Return one row for each reading and run. `iterations` is NaN unless the run ended `optimal`."""
    return pd.DataFrame(
        {"run": name, "iterations": iterations(result), "solved": solved(result, best)}
        | {"excess": excess(result, best)}
        for six in runs.solve_six_each(SETTINGS)
        for name, result, best in zip(iteration_rows.NAMES, six, runs.solve_six("newton"), strict=True)
    )


def range_table(runs: Runs) -> Table:
    by_run = _outcomes(runs).groupby("run", sort=False)
    rows = []
    for (name, outcomes), paper, shipped in zip(
        by_run, published.iterations()[0], runs.solve_six(), strict=True
    ):
        stopped = outcomes.dropna(subset="iterations")
        rows.append(
            {
                "Run": name,
                "Paper": paper,
                "As shipped": iterations(shipped),
                "Readings that stop": len(stopped),
                "Their iterations": as_range(stopped.iterations, ".0f"),
                "Their worst above newton": stopped.excess.max(),
                "Readings that solve": stopped.solved.sum(),
                "Iterations to solve": as_range(stopped.iterations[stopped.solved], ".0f"),
            }
        )
    note = (
        f"Over the {len(SETTINGS)} readings in the next two tables. A reading stops if it passes its own "
        "test, and solves if it then has `newton`'s objective too. They are a sample, not every combination, "
        "and none is put forward as the authors'."
    )
    return Table("The range of the iteration count", pd.DataFrame(rows), note)


def chart(runs: Runs) -> Chart:
    outcomes = _outcomes(runs).dropna(subset="iterations")
    # Each run has a row. The readings that solve it are just above the row's centre, and the others below.
    height = outcomes.run.map(iteration_rows.NAMES.index) + np.where(outcomes.solved, -0.14, 0.14)
    figure, ((axes,),) = style.new_figure("", 1, 1, (8, 4))
    for is_solved, label, marker_style in (
        (True, "a reading that solves", {"color": style.BLUE, "marker": "o", "alpha": 0.55}),
        (False, "one that stops early", {"color": style.VERMILION, "marker": "x"}),
    ):
        chosen = outcomes.solved == is_solved
        axes.plot(outcomes.iterations[chosen], height[chosen], linestyle="", label=label, **marker_style)
    rows = range(len(iteration_rows.NAMES))
    axes.plot(published.iterations()[0], rows, "k|", markersize=24, markeredgewidth=2, label="the paper")
    axes.set(xscale="log", xlabel="Iterations", ylim=(len(rows) - 0.5, -0.5))
    axes.set_yticks(rows, iteration_rows.NAMES)
    style.plain_ticks(axes.xaxis, LogLocator(subs=(1, 2, 5)))
    style.legend(figure)
    return Chart("Iterations under each reading", figure, "A run that never passes its test has no mark.")
