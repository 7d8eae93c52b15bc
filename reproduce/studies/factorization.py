"""Compare the paper's block Cholesky factorization (section 4.2) with a generic sparse and a dense one.

All three factorize the same matrix Φ = A D⁻¹ Aᵀ, which is block tridiagonal with one block row for each
month.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd

import ltgs
from ltgs.experiments.comparison import Comparison
from ltgs.experiments.repeated_timing import Spread
from ltgs.solvers.paper import normal_equations
from ltgs.solvers.paper.curvature import diagonal_blocks
from ltgs.solvers.paper.options import Options
from ltgs.solvers.paper.standard_form import StandardForm
from reproduce.exhibit import EXACT, Table
from reproduce.number_formats import as_spreads
from reproduce.solver_runs import CASES, IPM, Runs, cpu_ratio

_ITERATIONS = 3  # a whole dense run on Brazil would take minutes
_ROUNDS = {"furnas": 15, "grande": 15, "brazil": 5}  # a short time needs more rounds to be steady
_LABELS = {
    kind: f"{IPM}:max_iterations={_ITERATIONS}:factorization={kind}" for kind in ("block", "sparse", "dense")
}


def begin(runs: Runs) -> dict[str, Callable[[], Comparison]]:
    return {case: runs.begin_timing(case, "dry", list(_LABELS.values()), _ROUNDS[case]) for case in CASES}


def slowdown(runs: Runs, case: str, kind: str) -> Spread:
    """Return the CPU time with the factorization `kind`, divided by the time with the block factorization."""
    return cpu_ratio(begin(runs)[case](), _LABELS[kind], _LABELS["block"], ending="iteration_limit")


def operations(problem: ltgs.Problem) -> dict[str, int]:
    """Count the floating-point operations of one factorization of each kind.

    A column of the factor L with c nonzero entries costs c² operations in Cholesky's method, and 2c² in LU.
    """
    (months, plants), form = problem.inflow_m3s.shape, StandardForm(problem, Options())
    # The number of entries in each column of a diagonal block of L. In every month but the last, the column
    # also crosses the full block below, which adds `plants` entries.
    triangle = np.arange(plants, 0, -1)
    sparse = normal_equations.superlu(
        normal_equations.generic_phi(form, diagonal_blocks(form.free.astype(float)), 0.0)
    )
    return {
        "block": int((months - 1) * ((triangle + plants) ** 2).sum() + (triangle**2).sum()),
        "sparse": 2 * int((np.diff(sparse.L.indptr).astype(np.int64) ** 2).sum()),
        "dense": int((np.arange(1, months * plants + 1, dtype=np.int64) ** 2).sum()),
    }


def table(runs: Runs) -> Table:
    rows = []
    for case, wait in begin(runs).items():
        counts, seconds = operations(runs.problem(case)), wait().table.set_index("label").cpu_seconds
        rows += [
            {
                "Case": case.title(),
                "Factorization": kind,
                "Operations": counts[kind],
                "Operations over block's": counts[kind] / counts["block"],
                "CPU time (ms)": 1000 * seconds[label],
                "CPU time over block's": "1" if kind == "block" else as_spreads([slowdown(runs, case, kind)]),
            }
            for kind, label in _LABELS.items()
        ]
    note = (
        f"The runs differ in the option `factorization` of `{IPM}` alone, and take the same steps. "
        "Operations are those of one factorization. CPU time is for the start and the first "
        f"{_ITERATIONS} iterations of the dry period: the median (least to most) of "
        f"{_ROUNDS['grande']} interleaved rounds, or {_ROUNDS['brazil']} on Brazil. "
        "`block` and `dense` are LAPACK's Cholesky. `sparse` is SuperLU with minimum-degree "
        "ordering, which also finds the zeros inside the blocks; a sparse Cholesky would halve its "
        "operations. With one plant a block is a single number, so no verdict rests on Furnas."
    )
    title, keys = "Block, sparse and dense factorization", ("Case", "Factorization")
    return Table(title, pd.DataFrame(rows), note, keys=keys, tolerances={"Operations": EXACT})
