"""Solve linear programs with HiGHS, in such a way that a time limit and Ctrl-C take effect.

Python cannot interrupt HiGHS. So a small program is first tried in this process, for a moment only. A large
program, or a small one that needs longer, is solved in a child process, which can be killed.
"""

import warnings
from time import perf_counter
from typing import Any

from scipy.optimize import OptimizeResult, OptimizeWarning, linprog

from ltgs._process.child import Send, call_in_child
from ltgs.stopwatch import Stopwatch

OUT_OF_TIME, FAILED = 1, 4  # statuses of SciPy's `linprog`
OUT_OF_ITERATIONS = 5  # our own status: SciPy uses 1 for both the iteration limit and the time limit
_SMALL_ROWS = 10_000  # a program with at most this many rows is first tried in this process
_MOMENT_SECONDS = 1.5  # the time limit of that first try


def solve_lp(time_limit: float, **program: Any) -> OptimizeResult:
    """Return SciPy's `linprog(**program)`, with `seconds` and `cpu_seconds` added. May raise MemoryError."""
    began = perf_counter()
    if len(program["b_eq"]) + len(program.get("b_ub", ())) <= _SMALL_ROWS:
        answer = _solve(program, min(time_limit, _MOMENT_SECONDS))
        if answer.status != OUT_OF_TIME or time_limit <= _MOMENT_SECONDS:
            return answer
    seconds_left = max(time_limit - (perf_counter() - began), 0.0)
    child = call_in_child(_solve_and_send, program, seconds_left, timeout=seconds_left)
    if child.timed_out:
        return _no_answer(OUT_OF_TIME, "HiGHS reached the time limit", began)
    if child.failure:
        cause = f"HiGHS's process {child.failure}"
        if child.out_of_memory:
            raise MemoryError(cause)
        return _no_answer(FAILED, cause, began)
    return child.answers[0]


def _solve_and_send(send: Send, program: dict[str, Any], time_limit: float) -> None:
    send(_solve(program, time_limit))


def _solve(program: dict[str, Any], time_limit: float) -> OptimizeResult:
    # HiGHS may read a limit of 0 as no limit.
    options = program.get("options", {}) | {"time_limit": max(time_limit, 1e-9)}
    watch = Stopwatch()
    with warnings.catch_warnings():
        # SciPy warns about options that only HiGHS knows, but does pass them on.
        warnings.simplefilter("ignore", OptimizeWarning)
        answer = linprog(**program | {"options": options})
    answer.update(watch.read())
    if "Iteration limit" in answer.message:
        answer.status = OUT_OF_ITERATIONS
    if "memory limit" in answer.message.lower():
        raise MemoryError("HiGHS could not hold the linear program")
    return answer


def _no_answer(status: int, message: str, began: float) -> OptimizeResult:
    return OptimizeResult(
        status=status, success=False, message=message, nit=0, seconds=perf_counter() - began, cpu_seconds=None
    )
