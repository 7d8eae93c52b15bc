"""`slsqp`: SciPy's dense SQP. It runs in a process of its own, since one iteration can take minutes."""

import io
import pickle
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import psutil

from ltgs._process.child import last_words, run_module
from ltgs.model import water_balance
from ltgs.model.features import PAPER_FORM
from ltgs.model.problem import Problem
from ltgs.solvers.method import Method, Solution
from ltgs.solvers.option_checks import option


@dataclass(frozen=True)
class Options:
    tolerance: float = option(1e-9, "SLSQP's `ftol`, on the scaled cost.", above=0, below=1)
    max_iterations: int = option(1000, "Stop after this many iterations.", at_least=1, below=2**31)
    time_limit: float = option(60.0, "Stop after this many seconds, even in mid-iteration.", above=0)
    memory_limit_gb: float = option(2.0, "Decline a problem whose dense arrays need more.", above=0)


def run(problem: Problem, options: Options) -> Solution:
    need = _memory_gb(problem)
    details = {"memory_gb": need}
    if need > (room := min(options.memory_limit_gb, psutil.virtual_memory().available / 1e9)):
        bound = "the limit" if room == options.memory_limit_gb else "the free memory"
        message = f"SLSQP's dense arrays need {need:.3g} GB, and {bound} is {room:.3g} GB"
        return Solution("too_large", seconds=0.0, cpu_seconds=0.0, message=message, details=details)
    child = run_module(f"{__name__}.worker", (problem, options))
    solution = Solution("stalled")
    history: list[Mapping[str, float]] = []
    for solution in _reports(child.stdout):
        history.extend(solution.history)
    if b"Timeout (" in child.stderr:
        message = f"stopped after {options.time_limit:g} s, in iteration {solution.iterations + 1}"
        solution = replace(solution, status="time_limit", seconds=options.time_limit, message=message)
    elif child.returncode:
        cause = last_words(child)
        solution = replace(
            solution,
            status="too_large" if "MemoryError" in cause else "stalled",
            message=f"SLSQP's process ended with status {child.returncode}. {cause}".strip(),
        )
    return replace(solution, history=history, details=details)


def _memory_gb(problem: Problem) -> float:
    """SciPy's work array, by the leading terms of its own formula, and three copies of the Jacobian."""
    shortfalls = problem.months if problem.cost.linear else 0
    n = int(np.less(*water_balance.bounds(problem)).sum()) + shortfalls
    equalities = problem.inflow_m3s.size
    m = equalities + shortfalls
    work = (8.5 if shortfalls else 10.5) * n * n + 3 * m * n - (m + 5 * n - equalities) * equalities
    return 8 * (work + 3 * m * n) / 1e9


def _reports(output: bytes) -> Iterator[Solution]:
    """What the worker wrote, less a last report that was cut short."""
    stream = io.BytesIO(output)
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            yield pickle.load(stream)


METHODS = (
    Method(
        "slsqp",
        "SciPy's SLSQP, scaled and with exact gradients; stands in for fmincon.",
        run,
        Options(),
        features=PAPER_FORM,
    ),
)
