"""`newton`: a primal-dual interior-point method with the exact Hessian, reduced to the storages."""

from typing import Any

import numpy as np

from ltgs.errors import InputError
from ltgs.model.features import EVERY_FEATURE
from ltgs.model.problem import Problem, by_plant
from ltgs.model.production import Array
from ltgs.solvers.method import Method, Solution
from ltgs.solvers.newton.options import Options


def _guess(problem: Problem, given: Any) -> Array | None:
    if given is None:
        return None
    given = by_plant(problem, "guess_storage_hm3", given)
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
    from ltgs.solvers.newton.search import search  # imports Numba, which listing the methods need not

    return search(problem, _guess(problem, options.guess_storage_hm3), options)


METHODS = (
    Method(
        "newton",
        "Exact Hessian, reduced space, compiled. The default.",
        run,
        Options(),
        fails_fast=True,
        features=EVERY_FEATURE,
    ),
)
