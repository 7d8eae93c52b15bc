"""The options of the paper's method: the choices that the paper leaves open, and the safeguards it lacks.

They can be combined freely. docs/paper-method.md explains each one, and what each safeguard prevents.
Section numbers are those of the paper (Azevedo, Oliveira and Soares, 2008), and `table1` defines D.
"""

import math
from dataclasses import dataclass

from ltgs.solvers.option_checks import option


@dataclass(frozen=True)
class Options:
    hessian: str = option(
        "diagonal",
        "D is diagonal, or has a 3x3 block per plant and month (section 4.3)",
        choices=("diagonal", "full"),
    )
    curvature: str = option(
        "shift",
        "negative eigenvalues are shifted (the paper's rule) or made absolute, or all are shifted uniformly",
        choices=("shift", "absolute", "uniform"),
    )
    sigma: float = option(0.1, "the centering parameter: mu is sigma times the mean gap", above=0, below=1)
    predictor_corrector: bool = option(False, "Mehrotra's method, which chooses its own sigma")
    start: str = option(
        "paper",
        "the starting point of section 4.4, or the middle of the bounds",
        choices=("paper", "midpoint"),
    )
    factorization: str = option(
        "block",
        "the block Cholesky of section 4.2, a generic sparse LU, or a dense Cholesky",
        choices=("block", "sparse", "dense"),
    )
    storage_unit: str = option(
        "hm3",
        "the unit of storage inside the method; m3s-month is 1 m³/s flowing for a mean month",
        choices=("m3", "hm3", "m3s-month", "km3"),
    )
    cost_scale: float = option(1.0, "the method minimizes the cost times this", above=1e-30, below=1e30)
    stopping: str = option(
        "paper",
        "the whole test of section 4.7, or its gap and primal feasibility alone, which can stop early",
        choices=("paper", "gap-primal"),
    )
    mu_floor: float = option(
        0.01,
        "safeguard: keep the target gap above this share of the stopping tolerance; 0 is off",
        at_least=0,
        below=1,
    )
    line_search: bool = option(True, "safeguard: Armijo backtracking on the barrier function")
    strict_gap: bool = option(True, "safeguard: divide the gap by 1 + cost, unlike section 4.7")
    regularize: bool = option(True, "safeguard: if the factorization fails, raise its diagonal and retry")
    relax_spill: bool = option(True, "safeguard: let spill dip just below zero, so that an interior exists")
    tolerance: float = option(1e-3, "the largest relative gap and dual infeasibility", above=0, below=1)
    feasibility_tolerance: float = option(1e-8, "the largest relative primal infeasibility", above=0, below=1)
    max_iterations: int = option(500, "stop with iteration_limit after this many iterations", at_least=0)
    time_limit: float = option(math.inf, "stop with time_limit after this many seconds", above=0)
