"""Measure the loss of `piecewise` under other options, and on a case with thermal plants.

`piecewise` is the method that solves a piecewise-linear model. Its *loss* is the exact cost of its schedule
divided by the optimum, minus 1. A *set-up* is a choice of its options: the `points` of the grid that
approximates production, and the `steps` that approximate the cost.
"""

from collections.abc import Callable
from functools import partial

import pandas as pd

import ltgs
from reproduce.exhibit import COUNT_RTOL, Table
from reproduce.solver_runs import PERIODS, Runs, cost

THERMAL = "Grande with thermal plants"
_QUICK = [{}, {"points": 3}, {"steps": 60}]
_SLOW = [{"points": 9}, {"points": 17}, {"steps": 1600}]


def _loss_percent(problem: ltgs.Problem, options: dict[str, int]) -> float:
    return 100 * (cost(ltgs.solve(problem, "piecewise", **options)) / cost(ltgs.solve(problem)) - 1)


def begin(runs: Runs) -> dict[str, dict[str, Callable[[], float]]]:
    """Begin the solves, and return {set-up: {run: function that waits for the loss in percent}}."""
    problems = {
        f"{name}, {period}": load(period)
        for name, load in (
            ("Furnas", partial(runs.problem, "furnas")),
            ("Grande", partial(runs.problem, "grande")),
            (THERMAL, partial(ltgs.load, "grande-thermal")),
        )
        for period in PERIODS
    }
    waits = {}
    for options in (_QUICK + _SLOW) if runs.all_windows else _QUICK:
        setup = ", ".join(f"{name}={value}" for name, value in options.items()) or "default"
        waits[setup] = {
            run: runs.jobs.begin(("set-up", setup, run), partial(_loss_percent, problem, options))
            for run, problem in problems.items()
        }
    return waits


def table(runs: Runs) -> Table:
    rows = [
        {"Set-up": setup} | {run: wait() for run, wait in waits.items()}
        for setup, waits in begin(runs).items()
    ]
    defaults = {name: option["default"] for name, option in ltgs.methods()["piecewise"]["options"].items()}
    note = (
        f"By default each plant's grid has {defaults['points']} `points` in storage and in discharge, and "
        f"the quadratic cost has {defaults['steps']} `steps`. The last two columns are the example "
        "`grande-thermal`, which is not in the paper. Its thermal plants are invented, and their cost is "
        "piecewise linear already, so `steps` does not apply."
    )
    frame = pd.DataFrame(rows)
    title = "The loss of piecewise under other set-ups, in %"
    return Table(title, frame, note, keys=["Set-up"], tolerances=dict.fromkeys(frame.columns[1:], COUNT_RTOL))
