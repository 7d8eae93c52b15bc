"""The method `slsqp`: SciPy's dense sequential quadratic programming, a substitute for MATLAB's fmincon.

One iteration can take minutes and cannot be interrupted, so SLSQP runs in a child process (see `worker`).
This module checks that there is enough memory, starts the child, and turns its answers into one `Solution`.
"""

from dataclasses import dataclass, replace

import numpy as np
import psutil

from ltgs._process.child import Send, call_in_child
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
    needed_gb = _memory_gb(problem)
    details = {"memory_gb": needed_gb}
    allowed_gb = min(options.memory_limit_gb, psutil.virtual_memory().available / 1e9)
    if needed_gb > allowed_gb:
        limit_name = "the limit" if allowed_gb == options.memory_limit_gb else "the free memory"
        message = f"SLSQP's dense arrays need {needed_gb:.3g} GB, and {limit_name} is {allowed_gb:.3g} GB"
        return Solution("too_large", seconds=0.0, cpu_seconds=0.0, message=message, details=details)
    child = call_in_child(_solve_in_child, problem, options)
    solution = child.answers[-1] if child.answers else Solution("stalled")
    history = [row for answer in child.answers for row in answer.history]
    if child.timed_out:
        message = f"stopped after {options.time_limit:g} s, in iteration {solution.iterations + 1}"
        solution = replace(solution, status="time_limit", seconds=options.time_limit, message=message)
    elif child.failure:
        status = "too_large" if child.out_of_memory else "stalled"
        solution = replace(solution, status=status, message=f"SLSQP's process {child.failure}")
    return replace(solution, history=history, details=details)


def _solve_in_child(send: Send, problem: Problem, options: Options) -> None:
    from ltgs.solvers.baselines.slsqp import worker  # here, so that only the child loads scipy.optimize

    worker.solve(send, problem, options.tolerance, options.max_iterations, options.time_limit)


def _memory_gb(problem: Problem) -> float:
    """Estimate the memory for n free variables and m constraints.

    The estimate counts SciPy's work array, by the leading terms of its formula, and three dense Jacobians.
    With a linear cost, each month's shortfall of hydro adds one variable and one inequality.
    """
    shortfalls = problem.stage_count if problem.cost.linear else 0
    n = int(np.less(*water_balance.bounds(problem)).sum()) + shortfalls
    equalities = problem.inflow_m3s.size
    m = equalities + shortfalls
    work = (8.5 if shortfalls else 10.5) * n * n + 3 * m * n - (m + 5 * n - equalities) * equalities
    return 8 * (work + 3 * m * n) / 1e9


METHODS = (
    Method(
        "slsqp",
        "SciPy's SLSQP, scaled and with exact gradients; stands in for fmincon.",
        run,
        Options(),
        features=PAPER_FORM,
    ),
)
