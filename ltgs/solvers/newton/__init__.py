"""`newton`: a primal-dual interior-point method with the exact Hessian, reduced to the storages."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ltgs.errors import InputError
from ltgs.model.problem import Problem
from ltgs.model.production import Array
from ltgs.solvers.method import Method, Solution
from ltgs.solvers.options import option
from ltgs.solvers.stopwatch import Stopwatch


@dataclass(frozen=True)
class Options:
    tolerance: float = option(1e-8, "The gap s·z at which to stop, relative to the cost.", above=0, below=1)
    max_iterations: int = option(500, "Stop after this many iterations.", at_least=0)
    time_limit: float = option(3600.0, "Stop after this many seconds.", above=0)
    guess_storage_hm3: Any = option(None, "A first guess at the storages, (months, plants); Python only.")
    profile: bool = option(False, "Report the time of each phase in `details`.")


def _guess(problem: Problem, given: Any) -> Array | None:
    if given is None:
        return None
    try:
        guess = np.asarray(given, dtype=float)
        if guess.shape == problem.inflow_m3s.shape and np.isfinite(guess).all():
            return guess
    except (TypeError, ValueError):
        pass
    raise InputError(
        f"option 'guess_storage_hm3' needs finite numbers of the shape {problem.inflow_m3s.shape}"
    )


def run(problem: Problem, options: Options) -> Solution:
    from ltgs.solvers.newton.loop import Newton  # imports Numba, which listing the methods need not

    guess = _guess(problem, options.guess_storage_hm3)
    if not Newton.warm:
        Newton(problem, None, options.tolerance, False).warm_up()
    watch = Stopwatch()
    solution = Newton(problem, guess, options.tolerance, options.profile).run(
        options.max_iterations, options.time_limit
    )
    return replace(solution, **watch.read())


METHODS = (
    Method("newton", "Exact Hessian, reduced space, compiled. The default.", run, Options(), fails_fast=True),
)
