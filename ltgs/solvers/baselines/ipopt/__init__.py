"""The baseline `ipopt`: the general-purpose solver IPOPT, called through CasADi with exact derivatives.

`program` states the model. This file sets up IPOPT and its linear solver MUMPS, times the solve, and turns
IPOPT's answer into a `Solution`.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any

import numpy as np

from ltgs.errors import import_extra
from ltgs.model.features import EVERY_FEATURE
from ltgs.model.problem import Problem
from ltgs.model.production import Array
from ltgs.solvers.baselines.interrupts import held_interrupt
from ltgs.solvers.baselines.ipopt.program import build_program
from ltgs.solvers.blas_threads import one_blas_thread
from ltgs.solvers.method import Method, Solution
from ltgs.solvers.option_checks import option
from ltgs.stopwatch import Stopwatch, estimate_cpu_seconds

_STATUSES = {
    "Solve_Succeeded": "optimal",
    "Maximum_Iterations_Exceeded": "iteration_limit",
    "Maximum_WallTime_Exceeded": "time_limit",
    "Insufficient_Memory": "too_large",
}
_LARGE_PLANT_MONTHS = 2000  # above this many plants times months, `_settings` treats a grid as large
# The columns of our history, and IPOPT's names for them.
_MEASURES = {"objective": "obj", "primal_infeasibility": "inf_pr", "dual_infeasibility": "inf_du", "mu": "mu"}


@dataclass(frozen=True)
class Options:
    tolerance: float = option(1e-8, "IPOPT's `tol`, on its scaled optimality error.", above=0, below=1)
    max_iterations: int = option(3000, "Stop after this many iterations.", at_least=0, below=2**31)
    time_limit: float = option(3600.0, "Stop after this many seconds of solving.", above=0)
    mu_strategy: str = option("adaptive", "The barrier's update rule.", choices=("adaptive", "monotone"))


def run(problem: Problem, options: Options) -> Solution:
    casadi = import_extra("casadi", "ipopt")
    with _python_errors():
        program = build_program(casadi, problem)
        model, arguments = program.model(), program.arguments()
    with (
        _python_errors() as interrupts,
        TemporaryDirectory(prefix="ltgs-", ignore_cleanup_errors=True) as folder,
    ):
        callback, error_log = _iteration_callback(casadi, interrupts), Path(folder, "errors")
        error_log.touch()
        solver = casadi.nlpsol("ltgs", "ipopt", model, _settings(problem, options, callback, error_log))
        with one_blas_thread("ipopt"):  # only now, since `nlpsol` is what loads CasADi's own BLAS
            watch = Stopwatch()
            found = {} if interrupts else solver(**arguments)
            times = watch.read()
        out_of_memory = b"out of memory" in error_log.read_bytes()  # IPOPT's status does not show this
    stats = solver.stats()
    status = _STATUSES.get(stats["return_status"], "stalled")
    if out_of_memory and status == "stalled":
        raise MemoryError("MUMPS could not hold IPOPT's factorization")
    log = stats.get("iterations", {})
    # The time spent in our callback is not charged to IPOPT.
    callback_seconds = stats.get("t_wall_callback_fun", 0.0)
    callback_cpu_seconds = estimate_cpu_seconds(callback_seconds, stats.get("t_proc_callback_fun", 0.0))
    return Solution(
        status,
        **program.answer(found["x"].full().ravel(), found["lam_g"].full().ravel()),
        iterations=stats["iter_count"] if log else 0,
        history=_history(log, np.array(callback.call_times) - watch.began, callback_seconds),
        seconds=times["seconds"] - callback_seconds,
        cpu_seconds=max(times["cpu_seconds"] - callback_cpu_seconds, 0.0),
        message="" if status == "optimal" else f"IPOPT ended with {stats['return_status']}",
    )


def _history(log: dict[str, list[float]], elapsed: Array, callback_seconds: float) -> list[dict[str, float]]:
    """Return a row per iterate, from IPOPT's log and the seconds elapsed at each call of the callback.

    Only the callback's total time is known, so an equal part is subtracted for each call. That could make
    the times decrease, which the running maximum prevents.
    """
    seconds = np.maximum.accumulate(elapsed - np.linspace(0, callback_seconds, len(elapsed)))
    return [
        {"seconds": moment} | {ours: log[theirs][k] for ours, theirs in _MEASURES.items()}
        for k, moment in enumerate(seconds[: len(log.get("obj", ()))].tolist())
    ]


@contextmanager
def _python_errors() -> Iterator[list[BaseException]]:
    """Raise `KeyboardInterrupt` for Ctrl-C, and `MemoryError` for a lack of memory, within a `with` block.

    CasADi would turn the first into a failed solve, and the second into a `RuntimeError`.
    """
    try:
        with held_interrupt() as interrupts:
            yield interrupts
    except RuntimeError as error:
        if "bad_alloc" in str(error):
            raise MemoryError("CasADi could not hold the model") from None
        raise


def _settings(problem: Problem, options: Options, callback: Any, error_log: Path) -> dict[str, Any]:
    is_large_grid = problem.grid is not None and problem.inflow_m3s.size > _LARGE_PLANT_MONTHS
    return {
        "print_time": False,
        "record_time": True,
        "show_eval_warnings": False,
        "calc_lam_p": False,
        "iteration_callback": callback,
        "ipopt": {
            "print_level": 0,
            "output_file": str(error_log),
            "file_print_level": 1,
            "sb": "yes",  # suppress IPOPT's banner
            "option_file_name": "",  # otherwise a stray ipopt.opt in the working folder would be obeyed
            "tol": options.tolerance,
            "acceptable_iter": 0,  # never stop at IPOPT's looser "acceptable" tolerance
            "max_iter": options.max_iterations,
            "max_wall_time": min(options.time_limit, 1e19),
            "mu_strategy": options.mu_strategy,
            "bound_relax_factor": 1e-10,
            # With areas, MUMPS's default ordering and scaling take many times as long.
            "mumps_pivot_order": 2,
            "mumps_permuting_scaling": 0,
            "mumps_scaling": 0,
            # Where prices are zero, MUMPS delays so many pivots that one iteration of a large case takes
            # a minute. So pivoting is turned off there. Small cases keep it, and converge more often with it.
            "mumps_pivtol": 0.0 if is_large_grid else 1e-6,
        },
    }


def _iteration_callback(casadi: Any, interrupts: list[BaseException]) -> Any:
    """Return a callback that records the time of each iterate in `call_times`, and stops IPOPT after Ctrl-C.

    It declares all its inputs empty, so that CasADi does not copy the iterate for it.
    """

    class Clock(casadi.Callback):
        def __init__(self) -> None:
            super().__init__()
            self.call_times: list[float] = []
            self.construct("clock", {})

        def get_n_in(self) -> int:
            return casadi.nlpsol_n_out()

        def get_sparsity_in(self, _: int) -> Any:
            return casadi.Sparsity(0, 0)

        def eval(self, _: Any) -> list[int]:
            self.call_times.append(perf_counter())
            return [len(interrupts)]  # anything but 0 stops IPOPT

    return Clock()


METHODS = (
    Method(
        "ipopt",
        "IPOPT through CasADi (the extra `ipopt`): a general-purpose solver, for comparison.",
        run,
        Options(),
        features=EVERY_FEATURE,
    ),
)
