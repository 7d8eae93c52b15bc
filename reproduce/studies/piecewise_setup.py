"""Whether another set-up would make `piecewise` lose less, and what it loses with thermal plants."""

from collections.abc import Callable
from functools import partial

import pandas as pd

import ltgs
from reproduce.exhibit import COUNT, Table
from reproduce.runs import PERIODS, Runs, cost

THERMAL = "Grande with thermal plants"
_QUICK = [{}, {"points": 3}, {"steps": 60}]
_SLOW = [{"points": 9}, {"points": 17}, {"steps": 1600}]


def _loss_percent(problem: ltgs.Problem, options: dict[str, int]) -> float:
    return 100 * (cost(ltgs.solve(problem, "piecewise", **options)) / cost(ltgs.solve(problem)) - 1)


def begin(runs: Runs) -> dict[str, dict[str, Callable[[], float]]]:
    """By set-up, and then by run."""
    problems = {
        f"{name}, {period}": load(period)
        for name, load in (
            ("Furnas", partial(runs.problem, "furnas")),
            ("Grande", partial(runs.problem, "grande")),
            (THERMAL, partial(ltgs.load, "grande-thermal")),
        )
        for period in PERIODS
    }
    return {
        setup: {
            run: runs.jobs.begin(("set-up", setup, run), partial(_loss_percent, problem, options))
            for run, problem in problems.items()
        }
        for options in _QUICK + _SLOW * runs.all_windows
        for setup in [", ".join(f"{name}={value}" for name, value in options.items()) or "default"]
    }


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
    return Table(title, frame, note, keys=["Set-up"], held=dict.fromkeys(frame.columns[1:], COUNT))
