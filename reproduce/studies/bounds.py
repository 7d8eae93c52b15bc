"""How far the schedules can be from the global optimum, by the proof of docs/bound.md."""

from collections.abc import Callable
from functools import partial

import pandas as pd

import ltgs
from ltgs.lower_bound.certificate import Bound
from reproduce.exhibit import COST, Table
from reproduce.runs import IPM, RUN, SIX, Runs, cost

_NO_HURRY_SECONDS = 3600


def begin(runs: Runs) -> list[Callable[[], Bound]]:
    waits = []
    for case, period in SIX:
        problem, stored = (
            runs.problem(case, period),
            runs.certificates and runs.certificates / f"{case}-{period}.csv",
        )
        work = partial(ltgs.bound, problem, multipliers=stored, time_limit=_NO_HURRY_SECONDS)
        waits.append(runs.jobs.begin(("bound", problem.name, period), work))
    return waits


def gaps(runs: Runs, method: str) -> list[float]:
    """Of the method's own cost. NaN if it did not end `optimal`."""
    return [
        1 - (wait().lower_bound or 0) / cost(result)
        for wait, result in zip(begin(runs), runs.six(method), strict=True)
    ]


def table(runs: Runs) -> Table:
    bounds = [wait() for wait in begin(runs)]
    frame = pd.DataFrame([(case.title(), period) for case, period in SIX], columns=RUN)
    frame["Lower bound"] = [found.lower_bound for found in bounds]
    for method in ("newton", IPM):
        frame[f"Cost, {method}"] = list(map(cost, runs.six(method)))
        frame[f"Gap, {method}, %"] = [100 * gap for gap in gaps(runs, method)]
    frame["Largest part of the gap"] = [next(iter(found.parts["names"]), "-") for found in bounds]
    origin = "the multipliers in data/certificates" if runs.certificates else "a new search for multipliers"
    note = (
        "No schedule costs less than the lower bound, over continuous storages and releases. The gap is the "
        "share of a method's cost that another schedule could at most save. The bounds were proved in this "
        f"run from {origin}, in {sum(found.seconds for found in bounds):.0f} s of clock time altogether."
    )
    return Table("Certified gaps to the global optimum", frame, note, keys=RUN, held={"Lower bound": COST})
