"""The reduced system of a chain with one reservoir and one area, which is tridiagonal.

It is factored as L D Lᵀ on numbers, from the last stage to the first. The blocks of block_cholesky.py would
be nearly all padding here.
"""

from ltgs._jit import kernel
from ltgs.solvers.newton.linalg.matrix_entries import diagonal_entries
from ltgs.solvers.newton.state.stage_layout import batches, masked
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
        rho_G, child_term = rho[0, t] * G_close[0, t], rho[0, t + 1] * G_open[0, t + 1] * G_open[0, t + 1]
        diagonal[t] = (K + rho_G * G_close[0, t] + masked(work, t + 1, child_term)) * (1 + regularization)
        off_diagonal[t] = B + rho_G * G_open[0, t]
    from_child = 0.0
    for t in range(work.stages - 1, -1, -1):
        pivot, entry = diagonal.scalar[t] - from_child, off_diagonal.scalar[t]
        if not pivot > 0:
            return False
        diagonal.scalar[t], off_diagonal.scalar[t] = 1 / pivot, entry / pivot
        from_child = entry / pivot * entry
    return True


@kernel
def _substitute(work: Workspace) -> None:
    x, L, from_child = work.direction.dr.scalar, work.system.L.scalar, 0.0
    for t in range(work.stages - 1, -1, -1):
        x[0, t + 1] = y = work.system.b_r.scalar[0, t + 1] - from_child
        from_child = L[t] * y
    parent_x = 0.0
    for t in range(work.stages):
        x[0, t + 1] = parent_x = x[0, t + 1] * work.system.inverse_D.scalar[t] - L[t] * parent_x
