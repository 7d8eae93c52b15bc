"""Linear programs on HiGHS, within reach of a time limit and of Ctrl-C.

Python cannot interrupt HiGHS. So only a small program runs in this process, and only for a moment; any
other runs in a child, which is this module run as a script.
"""

import os
import pickle
import subprocess
import sys
import threading
import warnings
from time import perf_counter, sleep
from typing import Any

import psutil
from scipy.optimize import OptimizeResult, OptimizeWarning, linprog

from ltgs._process.child import last_words, run_module
from ltgs.stopwatch import Stopwatch

OUT_OF_TIME, FAILED = 1, 4  # SciPy's statuses
OUT_OF_ITERATIONS = 5  # ours: SciPy reports this as it does the time limit
_SMALL_ROWS = 10_000
_MOMENT_SECONDS = 1.5
_LONGEST_WAIT_SECONDS = 1e6  # within the range of a timeout on every platform
_KILLED = -9  # as by a system that has run out of memory


def solve_lp(time_limit: float, **program: Any) -> OptimizeResult:
    """SciPy's `linprog(**program)`, with its `seconds` and `cpu_seconds` added. May raise MemoryError."""
    began = perf_counter()
    if len(program["b_eq"]) + len(program.get("b_ub", ())) <= _SMALL_ROWS:
        answer = _solve(program, min(time_limit, _MOMENT_SECONDS))
        if answer.status != OUT_OF_TIME or time_limit <= _MOMENT_SECONDS:
            return answer
    left = max(time_limit - (perf_counter() - began), 0.0)
    try:
        child = run_module(
            __name__, (program, left, os.getpid()), left if left < _LONGEST_WAIT_SECONDS else None
        )
    except subprocess.TimeoutExpired:
        return _no_answer(OUT_OF_TIME, "HiGHS reached the time limit", began)
    if not child.returncode:
        return pickle.loads(child.stdout)
    cause = f"HiGHS's process ended with status {child.returncode}. {last_words(child)}".strip()
    if child.returncode == _KILLED or "MemoryError" in cause or "bad_alloc" in cause:
        raise MemoryError(cause)
    return _no_answer(FAILED, cause, began)


def _solve(program: dict[str, Any], time_limit: float) -> OptimizeResult:
    options = program.get("options", {}) | {"time_limit": max(time_limit, 1e-9)}  # HiGHS can take 0 for none
    watch = Stopwatch()
    with warnings.catch_warnings():
        warnings.simplefilter(
            "ignore", OptimizeWarning
        )  # SciPy passes HiGHS's own options on, with a warning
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


def _exit_without(parent: int) -> None:
    while psutil.pid_exists(parent):
        sleep(1)
    os._exit(1)


def _serve(program: dict[str, Any], time_limit: float, parent: int) -> None:
    threading.Thread(target=_exit_without, args=(parent,), daemon=True).start()
    with os.fdopen(os.dup(1), "wb") as output:
        os.dup2(2, 1)  # whatever HiGHS prints must not mix with the answer
        pickle.dump(_solve(program, time_limit), output)


if __name__ == "__main__":
    _serve(*pickle.load(sys.stdin.buffer))
