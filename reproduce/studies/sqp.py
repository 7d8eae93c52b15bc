"""Run SciPy's SLSQP on Grande and Brazil, allowing it the memory of the authors' machine.

The paper reports that sequential quadratic programming (SQP) runs out of memory on both. The runs on Grande
take hours, and no verdict depends on them. So without `--slsqp-seconds`, their rows are copied from the
table that is committed to git, along with the code version and the processor that measured them.
"""

import io
import math
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import pandas as pd

import ltgs
from ltgs.experiments.method_settings import Setting
from reproduce import machine, published
from reproduce.exhibit import Table
from reproduce.solver_runs import CASES, PERIODS, RUN_COLUMNS, Runs, cost

# One heading for each field of `Trial`, in the same order.
_HEADINGS = ["Status", "Arrays (GB)", "Iterations", "CPU time (s)", "Objective", "Measured by"]


class Trial(NamedTuple):
    status: str
    memory_gb: float
    iterations: float = math.nan
    seconds: float = math.nan
    objective: float = math.nan
    origin: str = "-"  # the code version and the processor that measured this run


def _is_left_out(runs: Runs, case: str) -> bool:
    return case == "grande" and runs.slsqp_seconds is None


def _begin(runs: Runs, case: str, period: str) -> Callable[[], ltgs.Result]:
    """Begin one run. A run that is left out gets almost no memory, so it only reports how much it needs."""
    memory_gb = 1e-9 if _is_left_out(runs, case) else published.MEMORY_GB
    limits = {"memory_limit_gb": memory_gb, "time_limit": runs.slsqp_seconds or math.inf}
    return runs.begin(case, period, Setting("slsqp", limits))


def begin(runs: Runs) -> None:
    for period in PERIODS:
        _begin(runs, "grande", period)


def trial(runs: Runs, case: str, period: str) -> Trial:
    """Return the outcome of one run, or for a run that is left out, its row of the earlier table."""
    result = _begin(runs, case, period)()
    memory_gb = result.details["memory_gb"]
    if not _is_left_out(runs, case):
        origin = f"{runs.code}, on {machine.processor()}"
        return Trial(result.status, memory_gb, result.iterations, result.cpu_seconds, cost(result), origin)
    with suppress(KeyError, ValueError):  # there is no earlier table, or it has another layout
        earlier = pd.read_csv(io.StringIO(runs.earlier_sqp), index_col=list(RUN_COLUMNS))
        return Trial(*earlier.loc[(case.title(), period), _HEADINGS])
    return Trial("not run", memory_gb)


def trials(runs: Runs, case: str) -> list[Trial]:
    return [trial(runs, case, period) for period in PERIODS]


def remarks(runs: Runs, case: str) -> str:
    """Return the sentences that go under any table with SLSQP's results on this case."""
    first = trials(runs, case)[0]
    text = (
        f"On {case.title()}, `slsqp` needs {first.memory_gb:.2g} GB "
        f"and is allowed {published.MEMORY_GB:g} GB."
    )
    if _is_left_out(runs, case):
        text += " Only `make reproduce-all` runs it there, since it takes hours."
        if first.status != "not run":
            text += f" Its figures are carried over from {first.origin}."
    return text


def table(runs: Runs) -> Table:
    rows = [[case.title(), period, *trial(runs, case, period)] for case in CASES[1:] for period in PERIODS]
    note = (
        "SciPy's SLSQP, scaled and with exact gradients, is not the fmincon of 2008, so these figures "
        "neither confirm nor refute the paper's. " + " ".join(remarks(runs, case) for case in CASES[1:])
    )
    return Table("SLSQP on the larger cases", pd.DataFrame(rows, columns=[*RUN_COLUMNS, *_HEADINGS]), note)
