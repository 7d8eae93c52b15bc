"""Bound how far the schedules of the six runs can be from the global optimum.

The problem is not convex, so a solver finds only a local optimum. `ltgs.bound` proves a lower bound on the
cost of every schedule; docs/bound.md has the proof.
"""

from collections.abc import Callable
from functools import partial

import pandas as pd

import ltgs
from ltgs.lower_bound.certificate import Bound
from reproduce.exhibit import COST_RTOL, Table
from reproduce.solver_runs import IPM, RUN_COLUMNS, SIX_RUNS, Runs, cost

_TIME_LIMIT_SECONDS = 3600  # generous, so that the bounds do not depend on the machine's speed


def begin(runs: Runs) -> list[Callable[[], Bound]]:
    waits = []
    for case, period in SIX_RUNS:
        problem = runs.problem(case, period)
        stored = runs.certificates / f"{case}-{period}.csv" if runs.certificates else None
        work = partial(ltgs.bound, problem, multipliers=stored, time_limit=_TIME_LIMIT_SECONDS)
        waits.append(runs.jobs.begin(("bound", problem.name, period), work))
    return waits


def gaps(runs: Runs, method: str) -> list[float]:
    """Return 1 - lower bound / the method's cost for the six runs, or NaN where it did not end `optimal`."""
    return [
        1 - (wait().lower_bound or 0) / cost(result)
        for wait, result in zip(begin(runs), runs.solve_six(method), strict=True)
    ]


def table(runs: Runs) -> Table:
    bounds = [wait() for wait in begin(runs)]
    frame = pd.DataFrame([(case.title(), period) for case, period in SIX_RUNS], columns=RUN_COLUMNS)
    frame["Lower bound"] = [bound.lower_bound for bound in bounds]
    for method in ("newton", IPM):
        frame[f"Cost, {method}"] = list(map(cost, runs.solve_six(method)))
        frame[f"Gap, {method}, %"] = [100 * gap for gap in gaps(runs, method)]
    # `parts` divides the gap among groups of plants, and lists the largest part first.
    frame["Largest part of the gap"] = [next(iter(bound.parts["names"]), "-") for bound in bounds]
    origin = "the multipliers in data/certificates" if runs.certificates else "a new search for multipliers"
    note = (
        "No schedule costs less than the lower bound, over continuous storages and releases. The gap is the "
        "share of a method's cost that another schedule could at most save. The bounds were proved in this "
        f"run from {origin}, in {sum(bound.seconds for bound in bounds):.0f} s of clock time altogether."
    )
    return Table(
        "Certified gaps to the global optimum",
        frame,
        note,
        keys=RUN_COLUMNS,
        tolerances={"Lower bound": COST_RTOL},
    )
