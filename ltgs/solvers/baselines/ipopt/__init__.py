"""`ipopt`: the general-purpose peer, through CasADi, with exact sparse derivatives."""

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
from ltgs.solvers.baselines.interrupts import held_interrupt
from ltgs.solvers.baselines.ipopt.program import Program
from ltgs.solvers.baselines.ipopt.threads import one_blas_thread
from ltgs.solvers.baselines.scaled_form import Form
from ltgs.solvers.method import Method, Solution
from ltgs.solvers.option_checks import option
from ltgs.stopwatch import Stopwatch, estimate_cpu_seconds

_STATUSES = {
    "Solve_Succeeded": "optimal",
    "Maximum_Iterations_Exceeded": "iteration_limit",
    "Maximum_WallTime_Exceeded": "time_limit",
    "Insufficient_Memory": "too_large",
}
_LARGE = 2000  # plant-months
_MEASURES = {"objective": "obj", "primal_infeasibility": "inf_pr", "dual_infeasibility": "inf_du", "mu": "mu"}


@dataclass(frozen=True)
class Options:
    tolerance: float = option(1e-8, "IPOPT's `tol`, on its scaled optimality error.", above=0, below=1)
    max_iterations: int = option(3000, "Stop after this many iterations.", at_least=0, below=2**31)
    time_limit: float = option(3600.0, "Stop after this many seconds of solving.", above=0)
    mu_strategy: str = option("adaptive", "How the barrier falls.", choices=("adaptive", "monotone"))


def run(problem: Problem, options: Options) -> Solution:
    casadi = import_extra("casadi", "ipopt")
    with _guarded():
        program = Program(casadi, Form(problem))
    with _guarded() as interrupts, TemporaryDirectory(prefix="ltgs-", ignore_cleanup_errors=True) as folder:
        clock, errors = _clock(casadi, interrupts), Path(folder, "errors")
        errors.touch()
        solver = casadi.nlpsol("ltgs", "ipopt", program.model, _settings(problem, options, clock, errors))
        with one_blas_thread():
            watch = Stopwatch()
            found = {} if interrupts else solver(**program.arguments)
            times = watch.read()
        starved = b"out of memory" in errors.read_bytes()  # which IPOPT's status does not tell
    stats = solver.stats()
    status = _STATUSES.get(stats["return_status"], "stalled")
    if starved and status == "stalled":
        raise MemoryError("MUMPS could not hold IPOPT's factorization")
    log = stats.get("iterations", {})
    watching = stats.get("t_wall_callback_fun", 0.0)  # our clock's own time, which IPOPT is not charged
    watching_cpu = estimate_cpu_seconds(watching, stats.get("t_proc_callback_fun", 0.0))
    moments = np.array(clock.moments) - watch.began - np.linspace(0, watching, len(clock.moments))
    moments = np.maximum.accumulate(moments)  # only the total is known, and the calls are not all equal
    return Solution(
        status,
        **program.answer(found["x"].full().ravel(), found["lam_g"].full().ravel()),
        iterations=stats["iter_count"] if log else 0,
        history=[
            {"seconds": moment} | {ours: log[theirs][k] for ours, theirs in _MEASURES.items()}
            for k, moment in enumerate(moments[: len(log.get("obj", ()))].tolist())
        ],
        seconds=times["seconds"] - watching,
        cpu_seconds=max(times["cpu_seconds"] - watching_cpu, 0.0),
        message="" if status == "optimal" else f"IPOPT ended with {stats['return_status']}",
    )


@contextmanager
def _guarded() -> Iterator[list[BaseException]]:
    """CasADi turns Ctrl-C into a failed solve, and a lack of memory into a RuntimeError. This undoes both."""
    try:
        with held_interrupt() as interrupts:
            yield interrupts
    except RuntimeError as error:
        if "bad_alloc" in str(error):
            raise MemoryError("CasADi could not hold the model") from None
        raise


def _settings(problem: Problem, options: Options, clock: Any, errors: Path) -> dict[str, Any]:
    return {
        "print_time": False,
        "record_time": True,
        "show_eval_warnings": False,
        "calc_lam_p": False,
        "iteration_callback": clock,
        "ipopt": {
            "print_level": 0,
            "output_file": str(errors),
            "file_print_level": 1,
            "sb": "yes",
            "option_file_name": "",  # or a stray ipopt.opt in the working folder would be obeyed
            "tol": options.tolerance,
            "acceptable_iter": 0,
            "max_iter": options.max_iterations,
            "max_wall_time": min(options.time_limit, 1e19),
            "mu_strategy": options.mu_strategy,
            "bound_relax_factor": 1e-10,
            # With areas, MUMPS's default ordering and scaling take many times as long.
            "mumps_pivot_order": 2,
            "mumps_permuting_scaling": 0,
            "mumps_scaling": 0,
            # Where prices are zero it delays so many pivots that an iteration of a large case takes a minute.
            # Without pivoting, small cases converge less often.
            "mumps_pivtol": 0.0 if problem.grid and problem.inflow_m3s.size > _LARGE else 1e-6,
        },
    }


def _clock(casadi: Any, interrupts: list[BaseException]) -> Any:
    """A callback that notes the time of each iterate, is handed none of its numbers, and stops on Ctrl-C."""

    def note(self: Any, _: Any) -> list[int]:
        self.moments.append(perf_counter())
        return [len(interrupts)]

    members = {
        "moments": [],
        "eval": note,
        "get_n_in": lambda _: casadi.nlpsol_n_out(),
        "get_sparsity_in": lambda _, __: casadi.Sparsity(0, 0),
    }
    clock = type("Clock", (casadi.Callback,), members)()
    clock.construct("clock", {})
    return clock


METHODS = (
    Method(
        "ipopt",
        "IPOPT through CasADi (the extra `ipopt`): the general-purpose peer.",
        run,
        Options(),
        features=EVERY_FEATURE,
    ),
)
