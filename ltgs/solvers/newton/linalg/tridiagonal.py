"""The reduced system of one reservoir in one area, factored as L D Lᵀ on numbers.

On a chain the matrix is tridiagonal. On a tree it has one entry off the diagonal for each stage and its
parent. Children are eliminated before their parents. The blocks of block_cholesky.py would be nearly all
padding here.
"""

from ltgs._jit import kernel
from ltgs.solvers.newton.linalg.matrix_entries import diagonal_entries
from ltgs.solvers.newton.state.stage_layout import batches, parent
from ltgs.solvers.newton.workspace import Workspace


class Tridiagonal:
    """A `LinearSolver`."""

    def __init__(self, work: Workspace) -> None:
        self.work = work

    def factorize(self, regularization: float) -> bool:
        return _factorize(self.work, regularization)

    def solve(self) -> None:
        _substitute(self.work)


@kernel
def _factorize(work: Workspace, regularization: float) -> bool:
    rho, G_open, G_close = work.system.rho, work.system.G_open, work.system.G_close
    diagonal, off_diagonal = work.system.inverse_D, work.system.L  # the matrix is factored in place
    for t in batches(work):
        K, B = diagonal_entries(work, 0, t)
        rho_G = rho[0, t] * G_close[0, t]
        diagonal[t], off_diagonal[t] = K + rho_G * G_close[0, t], B + rho_G * G_open[0, t]
    diagonal_entry, L = diagonal.scalar, off_diagonal.scalar
    for t in range(1, work.stages):
        diagonal_entry[parent(work, t)] += rho.scalar[0, t] * G_open.scalar[0, t] * G_open.scalar[0, t]
    for t in batches(work):
        diagonal[t] *= 1 + regularization
    for t in range(work.stages - 1, -1, -1):
        pivot, entry = diagonal_entry[t], L[t]
        if not pivot > 0:
            return False
        diagonal_entry[t], L[t] = 1 / pivot, entry / pivot
        if t:
            diagonal_entry[parent(work, t)] -= entry / pivot * entry
    return True


@kernel
def _substitute(work: Workspace) -> None:
    b, x, L = work.system.b_r.scalar, work.direction.dr.scalar, work.system.L.scalar
    for t in range(work.stages - 1, 0, -1):
        b[0, parent(work, t) + 1] -= L[t] * b[0, t + 1]
    for t in range(work.stages):  # the root's parent is column 0, where dr is zero
        x[0, t + 1] = b[0, t + 1] * work.system.inverse_D.scalar[t] - L[t] * x[0, parent(work, t) + 1]
