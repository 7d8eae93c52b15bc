"""The process that runs SLSQP. It reads a problem and options, and writes a `Solution` per iterate."""

import faulthandler
import pickle
import sys
from itertools import count

from scipy.optimize import Bounds, minimize
from threadpoolctl import threadpool_limits

from ltgs.model.evaluate import evaluate
from ltgs.model.problem import Problem
from ltgs.model.production import Array
from ltgs.solvers.baselines.slsqp import Options
from ltgs.solvers.baselines.slsqp.scaled import Scaled
from ltgs.solvers.method import Solution
from ltgs.stopwatch import Stopwatch

_STATUSES = {0: "optimal", 9: "iteration_limit"}
_LONGEST_SECONDS = 1e6  # within the watchdog's range on every platform


def _send(solution: Solution) -> None:
    pickle.dump(solution, sys.stdout.buffer)
    sys.stdout.buffer.flush()


def _solve(problem: Problem, options: Options) -> None:
    model, counter = Scaled(problem), count()
    form, constraints = model.form, model.constraints()
    watch = Stopwatch()

    def report(z: Array) -> None:
        x, times = model.x(z), watch.read()
        priced = evaluate(problem, *form.schedule(x))
        row = {
            "seconds": times["seconds"],
            "objective": priced.objective,
            "primal_infeasibility": priced.violation,
        }
        _send(Solution("stalled", **form.answer(x, None), iterations=next(counter), history=[row], **times))

    report(model.start)
    # This watchdog needs no interpreter lock, and still fires if the parent process has gone.
    faulthandler.dump_traceback_later(min(max(options.time_limit, 1e-6), _LONGEST_SECONDS), exit=True)
    found = minimize(
        model.objective,
        model.start,
        jac=model.gradient,
        method="SLSQP",
        bounds=Bounds(0, model.upper),
        constraints=constraints,
        callback=report,
        options={"ftol": options.tolerance, "maxiter": options.max_iterations},
    )
    faulthandler.cancel_dump_traceback_later()
    _send(
        Solution(
            _STATUSES.get(found.status, "stalled"),
            **form.answer(model.x(found.x), model.fall_per_m3s(found.multipliers)),
            iterations=found.nit,
            message="" if found.success else f"SLSQP: {found.message}",
            **watch.read(),
        )
    )


if __name__ == "__main__":
    # BLAS threads wait for each other, which makes a solve many times slower on a busy machine.
    with threadpool_limits(1):
        _solve(*pickle.load(sys.stdin.buffer))
