"""Section 4.2's block Cholesky against a generic sparse and a dense factorization of the same matrix."""

from collections.abc import Callable

import numpy as np
import pandas as pd

import ltgs
from ltgs.experiments.comparison import Comparison
from ltgs.experiments.repeated_timing import Spread
from ltgs.solvers.paper import normal
from ltgs.solvers.paper.curvature import diagonal_blocks
from ltgs.solvers.paper.form import Form
from ltgs.solvers.paper.options import Options
from reproduce.exhibit import EXACT, Table, spreads
from reproduce.runs import CASES, IPM, Runs, cpu_ratio

_ITERATIONS = 3  # a whole dense run on Brazil would take minutes
_ROUNDS = {"furnas": 15, "grande": 15, "brazil": 5}  # a short time needs more rounds to be steady
_LABELS = {
    kind: f"{IPM}:max_iterations={_ITERATIONS}:factorization={kind}" for kind in ("block", "sparse", "dense")
}


def begin(runs: Runs) -> dict[str, Callable[[], Comparison]]:
    return {case: runs.race(case, "dry", list(_LABELS.values()), _ROUNDS[case]) for case in CASES}


def slowdown(runs: Runs, case: str, kind: str) -> Spread:
    """The CPU time with that factorization over the time with blocks."""
    return cpu_ratio(begin(runs)[case](), _LABELS[kind], _LABELS["block"], ending="iteration_limit")


def operations(problem: ltgs.Problem) -> dict[str, int]:
    """Of one factorization. A column of L with c entries costs c² in Cholesky's method, and 2c² in LU."""
    (months, plants), form = problem.inflow_m3s.shape, Form(problem, Options())
    triangle = np.arange(plants, 0, -1)
    sparse = normal.superlu(normal.generic_phi(form, diagonal_blocks(form.free.astype(float)), 0.0))
    return {
        "block": int((months - 1) * ((triangle + plants) ** 2).sum() + (triangle**2).sum()),
        "sparse": 2 * int((np.diff(sparse.L.indptr).astype(np.int64) ** 2).sum()),
        "dense": int((np.arange(1, months * plants + 1, dtype=np.int64) ** 2).sum()),
    }


def table(runs: Runs) -> Table:
    rows = [
        {
            "Case": case.title(),
            "Factorization": kind,
            "Operations": counted[kind],
            "Operations over block's": counted[kind] / counted["block"],
            "CPU time (ms)": 1000 * race().table.set_index("label").cpu_seconds[label],
            "CPU time over block's": "1" if kind == "block" else spreads([slowdown(runs, case, kind)]),
        }
        for case, race in begin(runs).items()
        for counted in [operations(runs.problem(case))]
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
    return Table(title, pd.DataFrame(rows), note, keys=keys, held={"Operations": EXACT})
